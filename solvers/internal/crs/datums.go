package crs

import (
	"slices"
	"strings"
)

const parisMeridian = 2.33722917 // degrees east of Greenwich

// Datums, by the EPSG code of their geographic system.
const (
	amersfoort = 4289
	bd72       = 4313
	cgcs2000   = 4490
	ch1903     = 4149
	ch1903Plus = 4150
	dhdn       = 4314
	ed50       = 4230
	etrf2000PL = 9702
	etrs89     = 4258
	gda2020    = 7844
	gda94      = 4283
	ggrs87     = 4121
	irenet95   = 4173
	jgd2000    = 4612
	jgd2011    = 6668
	korea2000  = 4737
	mgi        = 4312
	monteMario = 4265
	nad83      = 4269
	nad83CSRS  = 4617
	nad83HARN  = 4152
	nad83NSRS  = 4759
	nad83Y2011 = 6318
	ntf        = 4275
	nzgd2000   = 4167
	osgb36     = 4277
	rdn2008    = 6706
	rgf93      = 4171
	sirgas2000 = 4674
	svy21      = 4757
	sweref99   = 4619
	tm65       = 4299
	tm75       = 4300
	twd97      = 3824
	wgs84Code  = 4326
)

// Shifts to WGS 84, each with the code of its transformation in EPSG.
var (
	noShift           = helmert{}
	austrianShift     = helmert{577.326, 90.129, 463.919, 5.137, 1.474, 5.297, 2.4232}             // 1618
	belgianShift      = helmert{-106.8686, 52.2978, -103.7239, 0.3366, -0.457, 1.8422, -1.2747}    // 15929
	britishShift      = helmert{446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489}            // 1314
	dutchShift        = helmert{565.4171, 50.3319, 465.5524, -0.398957, 0.343988, -1.8774, 4.0725} // 4833
	frenchShift       = helmert{-168, -60, 320}                                                    // 1193
	germanShift       = helmert{598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7}                     // 1777
	greekShift        = helmert{-199.87, 74.79, 246.62}                                            // 1272
	irishShift        = helmert{482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15}                // 1641
	italianShift      = helmert{-104.1, -49.1, -9.9, 0.971, -2.917, 0.714, -11.68}                 // 1660
	swissShift        = helmert{674.374, 15.056, 405.346}                                          // 1676
	harnShift         = helmert{-0.991, 1.9072, 0.5129, 0.02579, 0.00965, 0.01166}                 // 1901
	hawaiianShift     = helmert{1, 1, -1}                                                          // 1252
	ed50Shift         = helmert{-87, -98, -121}                                                    // 1133
	ed50AtSeaShift    = helmert{-89.5, -93.8, -123.1, 0, 0, -0.156, 1.2}                           // 1311
	ed50PortugalShift = helmert{-74.292, -135.889, -104.967, -0.524, -0.136, 0.61, -3.761}         // 1989
	ed50SpainShift    = helmert{-131, -100.3, -163.4, -1.244, -0.02, -1.144, 9.39}                 // 1633
	ed50TurkeyShift   = helmert{-84.1, -101.8, -129.7, 0, 0, 0.468, 1.05}                          // 1784
)

var wgs84 = datum{code: wgs84Code, ellipsoid: wgs84Ellipsoid}

// datums holds each datum with the names that EPSG, ESRI, GDAL and PROJ give it, as simplify leaves them.
var datums = map[int]struct {
	ellipsoid ellipsoid
	shift     helmert
	names     string
}{
	amersfoort: {bessel1841, dutchShift, "amersfoort"},
	bd72:       {international1924, belgianShift, "bd72 belge1972 reseaunationalbelge1972"},
	cgcs2000:   {grs80, noShift, "cgcs2000 china2000"},
	ch1903:     {bessel1841, swissShift, "ch1903"},
	ch1903Plus: {bessel1841, swissShift, "ch1903+"},
	dhdn:       {bessel1841, germanShift, "dhdn deutscheshauptdreiecksnetz potsdam"},
	ed50:       {international1924, ed50Shift, "ed50 european1950 europeandatum1950"},
	etrf2000PL: {grs80, noShift, "etrf2000pl etrf2000poland"},
	etrs89:     {grs80, noShift, "etrs89 etrs1989 europeanterrestrialreferencesystem1989"},
	gda2020:    {grs80, noShift, "gda2020 geocentricdatumofaustralia2020"},
	gda94:      {grs80, noShift, "gda94 gda1994 geocentricdatumofaustralia1994"},
	ggrs87:     {grs80, greekShift, "ggrs87 ggrs1987 greekgeodeticreferencesystem1987"},
	irenet95:   {grs80, noShift, "irenet95"},
	jgd2000:    {grs80, noShift, "jgd2000 japanesegeodeticdatum2000"},
	jgd2011:    {grs80, noShift, "jgd2011 japanesegeodeticdatum2011"},
	korea2000:  {grs80, noShift, "korea2000 geocentricdatumofkorea kgd2002 koreangeodeticdatum2002"},
	mgi:        {bessel1841, austrianShift, "mgi militargeographischeinstitut militargeographischesinstitut"},
	monteMario: {international1924, italianShift, "montemario montemariorome"},
	nad83:      {grs80, noShift, "nad83 northamerican1983 northamericandatum1983"},
	nad83CSRS:  {grs80, harnShift, "nad83csrs northamerican1983csrs nad83canadianspatialreferencesystem"},
	nad83HARN: {grs80, harnShift,
		"nad83harn northamerican1983harn nad83highaccuracyreferencenetwork nad83highaccuracyregionalnetwork"},
	nad83NSRS:  {grs80, noShift, "nad1983nsrs2007 nad83nationalspatialreferencesystem2007"},
	nad83Y2011: {grs80, noShift, "nad832011 nad19832011 nad83nationalspatialreferencesystem2011"},
	ntf: {clarke1880IGN, frenchShift,
		"ntf nouvelletriangulationfrancaise nouvelletriangulationfrancaiseparis"},
	nzgd2000: {grs80, noShift, "nzgd2000 newzealandgeodeticdatum2000"},
	osgb36:   {airy1830, britishShift, "osgb36 osgb1936 ordnancesurveyofgreatbritain1936"},
	rdn2008:  {grs80, noShift, "rdn2008 retedinamicanazionale2008"},
	rgf93: {grs80, noShift,
		"rgf93 rgf1993 reseaugeodesiquefrancais1993 reseaugeodesiquefrancais1993v1"},
	sirgas2000: {grs80, noShift, "sirgas2000 sistemadereferenciageocentricoparalasamericas2000"},
	svy21:      {wgs84Ellipsoid, noShift, "svy21"},
	sweref99:   {grs80, noShift, "sweref99"},
	tm65:       {airyModified, irishShift, "tm65 ire65"},
	tm75:       {airyModified, irishShift, "tm75 geodeticdatumof1965"},
	twd97:      {grs80, noShift, "twd97 twd1997 taiwandatum1997"},
	wgs84Code:  {wgs84Ellipsoid, noShift, "wgs84 wgs1984 worldgeodeticsystem1984"},
}

func datumByCode(code int) (datum, bool) {
	d, known := datums[code]
	return datum{code: code, ellipsoid: d.ellipsoid, shift: d.shift}, known
}

func datumByName(name string) (datum, bool) {
	name = strings.TrimPrefix(strings.ToLower(name), "d_")
	name = strings.TrimSuffix(simplify(name), "ensemble")
	for code, d := range datums {
		if slices.Contains(strings.Fields(d.names), name) {
			return datumByCode(code)
		}
	}
	return datum{}, false
}

// simplify keeps the letters, in lower case, the digits and the plus signs of a name.
func simplify(name string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' || r == '+' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}
