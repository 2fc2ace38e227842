package crs

// The parameters in this file are those of the EPSG and ESRI registers. The tests hold them against PROJ's.

func (c *catalog) addWorld() {
	c.add(wgs84Code, geographic(wgs84), 4979) // with heights
	c.add(wgs84Code, centered(webMercator, 0, 0, 1, 0, 0), webMercatorCode, googleCode, 3785, 102100, 102113)
	c.add(wgs84Code, centered(mercator, 0, 0, 1, 0, 0), 3395)
	c.add(wgs84Code, centered(plateCarree, 0, 0, 1, 0, 0), 4087, 32662)
}

func (c *catalog) addUTM() {
	for _, run := range []struct {
		datum               int
		firstCode           int
		firstZone, lastZone int
		hemisphere          float64
	}{
		{wgs84Code, 32601, 1, utmZones, northern},
		{wgs84Code, 32701, 1, utmZones, southern},
		{etrs89, 25828, 28, 38, northern},
		{etrs89, 3040, 28, 37, northern}, // registered with the northing first
		{ed50, 23028, 28, 38, northern},
		{rdn2008, 7791, 32, 34, northern},
		{rdn2008, 6707, 32, 34, northern},
		{nad83, 26901, 1, 23, northern},
		{nad83Y2011, 6330, 1, 19, northern},
		{sirgas2000, 31965, 11, 22, northern},
		{sirgas2000, 6210, 23, 24, northern},
		{sirgas2000, 31977, 17, 25, southern},
		{sirgas2000, 5396, 26, 26, southern},
		{gda94, 28348, 48, 58, southern},
		{gda2020, 7846, 46, 59, southern},
		{jgd2000, 3097, 51, 55, northern},
		{jgd2011, 6688, 51, 55, northern},
	} {
		for zone := run.firstZone; zone <= run.lastZone; zone++ {
			c.add(run.datum, utm(zone, run.hemisphere), run.firstCode+zone-run.firstZone)
		}
	}
	c.reshift(ed50AtSeaShift, 23028)
	c.reshift(ed50PortugalShift, 23029)
	c.reshift(ed50SpainShift, 23030)
	c.reshift(ed50TurkeyShift, 23036, 23037, 23038)
}

func (c *catalog) addEurope() {
	c.add(etrs89, centered(lambertAzimuthal, 52, 10, 1, 4321000, 3210000), 3035)
	c.add(etrs89, conic(lambertConic, 52, 10, 35, 65, 4000000, 2800000), 3034)

	// Germany and Austria
	for zone := 2; zone <= 5; zone++ {
		c.add(dhdn, prefixed(zone, gaussKrueger(3*zone)), 31464+zone)
	}
	c.add(etrs89, prefixed(32, utm(32, northern)), 4647)
	c.add(etrs89, prefixed(33, utm(33, northern)), 5650)
	c.add(etrs89, conic(lambertConic, 51, 10.5, dms(48, 40, 0), dms(53, 40, 0), 0, 0), 4839, 5243)
	austria := conic(lambertConic, 47.5, dms(13, 20, 0), 46, 49, 400000, 400000)
	c.add(mgi, austria, 31287)
	c.add(etrs89, austria, 3416)
	for i := range 3 {
		lon := dms(10, 20, 0) + float64(3*i)
		c.add(mgi, tmerc(0, lon, 1, 0, -5000000), 31254+i)
		c.add(mgi, tmerc(0, lon, 1, float64(150000+300000*i), -5000000), 31257+i)
	}

	// Great Britain and Ireland
	c.add(osgb36, tmerc(49, -2, 0.9996012717, 400000, -100000), 27700)
	irishGrid := tmerc(53.5, -8, 1.000035, 200000, 250000)
	c.add(tm65, irishGrid, 29902)
	c.add(tm75, irishGrid, 29903)
	c.add(irenet95, tmerc(53.5, -8, 0.99982, 600000, 750000), 2157)

	// France
	c.add(rgf93, conic(lambertConic, 46.5, 3, 44, 49, 700000, 6600000), 2154)
	for zone := 1; zone <= 9; zone++ {
		lat := float64(41 + zone)
		north := float64(zone)*zonePrefix + 200000
		c.add(rgf93, conic(lambertConic, lat, 3, lat-0.75, lat+0.75, 1700000, north), 3941+zone)
	}
	lambertII := conic(lambertConic, 46.8, 0, 46.8, 46.8, 600000, 2200000)
	lambertII.scale = 0.99987742
	lambertII.datum.meridian = parisMeridian
	c.add(ntf, lambertII, 27572)

	// Belgium, the Netherlands and Switzerland
	c.add(bd72, conic(lambertConic, 90, dms(4, 22, 2.952), dms(49, 50, 0.00204), dms(51, 10, 0.00204),
		150000.013, 5400088.438), 31370)
	c.add(etrs89, conic(lambertConic, dms(50, 47, 52.134), dms(4, 21, 33.177), dms(49, 50, 0), dms(51, 10, 0),
		649328, 665262), 3812)
	c.add(amersfoort, centered(obliqueStereographic, dms(52, 9, 22.178), dms(5, 23, 15.5), 0.9999079,
		155000, 463000), 28992)
	c.add(ch1903, centered(swissMercator, dms(46, 57, 8.66), dms(7, 26, 22.5), 1, 600000, 200000), 21781)
	c.add(ch1903Plus, centered(swissMercator, dms(46, 57, 8.66), dms(7, 26, 22.5), 1, 2600000, 1200000), 2056)

	// Poland, Sweden and Finland
	c.add(etrf2000PL, tmerc(0, 19, 0.9993, 500000, -5300000), 2180)
	for zone := 5; zone <= 8; zone++ {
		c.add(etrf2000PL, prefixed(zone, tmerc(0, float64(3*zone), 0.999923, zoneEasting, 0)), 2171+zone)
	}
	c.add(sweref99, utm(33, northern), 3006)
	c.add(etrs89, utm(35, northern), 3067)

	// Italy, Portugal and Greece
	c.add(monteMario, tmerc(0, 9, utmScale, 1500000, 0), 3003)
	c.add(monteMario, tmerc(0, 15, utmScale, 2520000, 0), 3004)
	c.add(etrs89, tmerc(dms(39, 40, 5.73), -dms(8, 7, 59.19), 1, 0, 0), 3763)
	c.add(ggrs87, tmerc(0, 24, utmScale, zoneEasting, 0), 2100)
}

func (c *catalog) addAsiaPacific() {
	// The origins of Japan's zones I to XIX: the latitude, and the degrees and minutes of longitude.
	for i, origin := range [][3]float64{
		{33, 129, 30}, {33, 131, 0}, {36, 132, 10}, {33, 133, 30}, {36, 134, 20}, {36, 136, 0}, {36, 137, 10},
		{36, 138, 30}, {36, 139, 50}, {40, 140, 50}, {44, 140, 15}, {44, 142, 15}, {44, 144, 15}, {26, 142, 0},
		{26, 127, 30}, {26, 124, 0}, {26, 131, 0}, {20, 136, 0}, {26, 154, 0},
	} {
		zone := tmerc(origin[0], dms(origin[1], origin[2], 0), 0.9999, 0, 0)
		c.add(jgd2000, zone, 2443+i)
		c.add(jgd2011, zone, 6669+i)
	}

	// China has zones of 6° and of 3°, each with and without its number in the eastings.
	for zone := 13; zone <= 23; zone++ {
		c.add(cgcs2000, prefixed(zone, gaussKrueger(6*zone-3)), 4491+zone-13)
		c.add(cgcs2000, gaussKrueger(6*zone-3), 4502+zone-13)
	}
	for zone := 25; zone <= 45; zone++ {
		c.add(cgcs2000, prefixed(zone, gaussKrueger(3*zone)), 4513+zone-25)
		c.add(cgcs2000, gaussKrueger(3*zone), 4534+zone-25)
	}

	c.add(korea2000, tmerc(38, 127.5, utmScale, 1000000, 2000000), 5179)
	for i := range 4 {
		c.add(korea2000, tmerc(38, float64(125+2*i), 1, 200000, 600000), 5185+i)
	}
	c.add(twd97, tmerc(0, 121, 0.9999, 250000, 0), 3826)
	c.add(svy21, tmerc(dms(1, 22, 0), dms(103, 50, 0), 1, 28001.642, 38744.572), 3414)
	c.add(gda94, conic(albers, 0, 132, -18, -36, 0, 0), 3577)
	c.add(gda2020, conic(albers, 0, 132, -18, -36, 0, 0), 9473)
	c.add(gda94, conic(lambertConic, 0, 134, -18, -36, 0, 0), 3112)
	c.add(nzgd2000, tmerc(0, 173, utmScale, 1600000, southern), 2193)
}

func (c *catalog) addNorthAmerica() {
	contiguous := conic(albers, 23, -96, 29.5, 45.5, 0, 0)
	c.add(nad83, contiguous, 5070, 102039)
	c.add(nad83Y2011, contiguous, 6350)
	c.add(nad83, conic(albers, 37.5, -96, 29.5, 45.5, 0, 0), 102003)
	c.add(nad83, conic(lambertConic, 39, -96, 33, 45, 0, 0), 102004)
	c.add(nad83, conic(albers, 40, -96, 20, 60, 0, 0), 102008)
	c.add(nad83, conic(lambertConic, 40, -96, 20, 60, 0, 0), 102009)
	c.add(nad83, conic(albers, 0, -120, 34, 40.5, 0, -4000000), 3310) // California
	c.add(nad83, conic(albers, 50, -154, 55, 65, 0, 0), 3338)         // Alaska

	// Canada
	c.add(nad83, conic(lambertConic, 63.390675, -dms(91, 52, 0), 49, 77, 6200000, 3000000), 3347)
	c.add(nad83, conic(lambertConic, 49, -95, 49, 77, 0, 0), 3978)
	c.add(nad83, conic(albers, 40, -96, 50, 70, 0, 0), 102001)
	c.add(nad83, conic(albers, 45, -126, 50, 58.5, 1000000, 0), 3005) // British Columbia
}
