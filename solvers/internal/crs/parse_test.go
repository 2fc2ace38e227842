package crs

import (
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

const (
	esriDHDN = `GEOGCS["GCS_Deutsches_Hauptdreiecksnetz",DATUM["D_Deutsches_Hauptdreiecksnetz",
		SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`
	esriZone3 = `PROJCS["Zone_3",` + esriDHDN + `,PROJECTION["Gauss_Kruger"],PARAMETER["False_Easting",3500000.0],
		PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",1.0],
		PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`
	ogcWGS84 = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],
		UNIT["degree",0.0174532925199433]]`
	wkt2Zone3 = `PROJCRS["Zone 3",BASEGEOGCRS["DHDN",DATUM["Deutsches Hauptdreiecksnetz",
		ELLIPSOID["Bessel 1841",6377397.155,299.1528128]]],CONVERSION["3",METHOD["Transverse Mercator"],
		PARAMETER["Longitude of natural origin",10,ANGLEUNIT["grad",0.015707963267949]],
		PARAMETER["False easting",3500,LENGTHUNIT["kilometre",1000]]],CS[Cartesian,2],
		AXIS["(X)",north,LENGTHUNIT["metre",1]],AXIS["(Y)",east,LENGTHUNIT["metre",1]]]`
	boundZone3 = `BOUNDCRS[SOURCECRS[` + wkt2Zone3 + `],TARGETCRS[` + ogcWGS84 + `],ABRIDGEDTRANSFORMATION["to WGS 84",
		METHOD["Coordinate Frame rotation (geog2D domain)"],PARAMETER["X-axis translation",598.1],
		PARAMETER["Y-axis translation",73.7],PARAMETER["Z-axis translation",418.2],PARAMETER["X-axis rotation",-0.202],
		PARAMETER["Y-axis rotation",-0.045],PARAMETER["Z-axis rotation",2.455],
		PARAMETER["Scale difference",1.0000067]]]`
)

// zone3 returns esriZone3 with pairs of old and new text replaced.
func zone3(replacements ...string) string {
	return strings.NewReplacer(replacements...).Replace(esriZone3)
}

func mercatorWKT(name, extra string) string {
	return `PROJCS["` + name + `",` + ogcWGS84 + `,PROJECTION["Mercator_1SP"],UNIT["metre",1]` + extra + `]`
}

const webPROJ = "+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs"

var spellings = map[string][]string{
	"EPSG:25832": {
		"EPSG:25832", "epsg 25832", " 25832\n", "EPSG25832", "EPSG::25832", "urn:ogc:def:crs:EPSG::25832",
		"urn:ogc:def:crs:EPSG:6.9:25832", "urn:x-ogc:def:crs:EPSG:25832", "+init=epsg:25832",
		"http://www.opengis.net/def/crs/EPSG/0/25832", "http://www.opengis.net/gml/srs/epsg.xml#25832",
	},
	"EPSG:4326": {
		"4326", "WGS84", "wgs 84", "CRS84", "CRS:84", "OGC:CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84",
		"urn:ogc:def:crs:OGC::CRS84", "http://www.opengis.net/def/crs/OGC/1.3/CRS84", ogcWGS84,
		"+proj=longlat +datum=WGS84 +no_defs",
	},
	"ESRI:102003": {"ESRI:102003", "102003", "EPSG:102003", "urn:ogc:def:crs:ESRI::102003"},
	"EPSG:4314":   {esriDHDN},
	"EPSG:31467": {
		esriZone3, "\ufeff" + esriZone3 + "\r\n\x00", zone3("[", "(", "]", ")"), strings.ToLower(esriZone3),
		esriZone3 + `,VERTCS["DHHN92",VDATUM["DHHN92"],UNIT["Meter",1.0]]`,
		`COMPD_CS["with heights",` + esriZone3 + `,VERT_CS["DHHN92"]]`, wkt2Zone3, boundZone3,
		zone3("8128]", "8128],TOWGS84[598.1,73.7,418.2,0.202,0.045,-2.455,6.7]"),
		zone3(`"Meter",1.0]`, `"Meter",1.0],AUTHORITY["EPSG","25832"]`), // the parameters decide
		"+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam",
	},
	"EPSG:3857": {
		webPROJ, mercatorWKT("WGS_84_Pseudo_Mercator", ""), mercatorWKT("web", `,AUTHORITY["EPSG","3857"]`),
		mercatorWKT("web", `,EXTENSION["PROJ4","`+webPROJ+`"]`),
	},
	"EPSG:3395":  {mercatorWKT("World", "")},
	"EPSG:32733": {"+proj=utm +zone=33 +south +datum=WGS84"},
}

func TestSpellings(t *testing.T) {
	for name, texts := range spellings {
		for _, text := range texts {
			s := mustParse(t, text)
			if s.Name() != name {
				t.Errorf("%s is named %s, want %s", text, s.Name(), name)
			}
			if !s.Equal(mustParse(t, name)) {
				t.Errorf("%s differs from %s", text, name)
			}
		}
	}
}

func TestStatedShiftIsKept(t *testing.T) {
	s := mustParse(t, zone3("8128]", "8128],TOWGS84[582,105,414]", "Zone_3", `Zone ""3""`))
	if s.Name() != `Zone "3"` {
		t.Errorf("the name is %s", s.Name())
	}
	if s.parameters.datum.shift != (helmert{582, 105, 414}) {
		t.Errorf("the shift is %v", s.parameters.datum.shift)
	}
}

// refusals maps a text to what its error must say.
var refusals = map[string]string{
	"":           "empty",
	"EPSG:99999": "EPSG:99999 is not known: give its .prj text, or save the data in EPSG:4326",
	"ESRI:54009": "ESRI:54009",
	"undefined":  `"undefined"`,

	zone3("Gauss_Kruger", "Krovak"):                 `projection "Krovak"`,
	zone3("D_Deutsches_Hauptdreiecksnetz", "D_Foo"): `datum "D_Foo"`,
	zone3("6377397.155", "6378137"):                 "ellipsoid is not that of",
	zone3(`"Meter",1.0`, `"Link",0.201168`):         `unit "Link"`,
	zone3(`,UNIT["Meter",1.0]`, ""):                 "unit of the coordinates is missing",
	zone3("Scale_Factor", "Tilt"):                   `parameter "Tilt"`,
	zone3("Scale_Factor", "Central_Meridian"):       "two values",
	zone3("Scale_Factor", "Azimuth"):                "1 as its azimuth",
	zone3(`Factor",1.0`, `Factor",-1`):              "scale factor",
	zone3("3500000.0", "NaN"):                       `"NaN" is not a number`,
	zone3("8128]", "8128],TOWGS84[1,2]"):            "not 3 or 7",
	zone3("Gauss_Kruger", "Albers"):                 "standard parallels",
	zone3(`UNIT["M`, `AXIS["y",WEST],UNIT["M`):      `points "WEST"`,

	strings.Replace(esriDHDN, `"Degree",0.01745`, `"Grad",0.0157`, 1): `unit "Grad"`,

	esriZone3[:100]:                  "ends too early",
	esriZone3 + esriZone3:            "other text",
	`PROJCS["a",,]`:                  "malformed",
	`LOCAL_CS["site"]`:               `LOCAL_CS "site"`,
	strings.Repeat("A[", 1000):       "nested",
	strings.Repeat(" ", maxLength+1): "longer",

	"+proj=moll +datum=WGS84":                  "+proj=moll",
	"+proj=utm +zone=61 +datum=WGS84":          `zone "61"`,
	"+proj=utm +zone=32 +ellps=intl":           "neither +datum nor +towgs84",
	"+proj=utm +zone=12 +datum=NAD27":          `datum "NAD27"`,
	"+proj=tmerc +datum=WGS84 +axis=wsu":       "+axis",
	"+proj=tmerc +datum=WGS84 +units=km":       `unit "km"`,
	"+proj=tmerc +datum=WGS84 +nadgrids=a.gsb": "+nadgrids",
	"+proj=tmerc +R=1 +towgs84=0,0,0":          "not the Earth's",
	"+proj=lcc +lat_1=40 +datum=WGS84":         "needs +lat_2",

	"+proj=lcc +lat_1=40 +lat_2=50 +lat_0=-90 +datum=WGS84": "own origin",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		_, err := Parse(text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%.400q) gives the error %v, want one with %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	const maxMessage = 2000 // bytes
	for _, texts := range spellings {
		for _, text := range texts {
			f.Add(text, 500000.0, 50.0)
		}
	}
	for _, text := range unregistered {
		f.Add(text, 10.0, 50.0)
	}
	for text := range refusals {
		f.Add(text[:min(len(text), maxMessage)], 0.0, 0.0)
	}
	f.Fuzz(func(t *testing.T, text string, x, y float64) {
		s, err := Parse(text)
		if err != nil {
			if len(err.Error()) > maxMessage || !utf8.ValidString(err.Error()) {
				t.Fatalf("the message is not fit to show: %q", err)
			}
			return
		}
		if s.Name() == "" || !utf8.ValidString(s.Name()) {
			t.Errorf("the name is %q", s.Name())
		}
		if !s.Equal(mustParse(t, s.Definition())) {
			t.Error("the system differs from its definition")
		}
		lon, lat := s.ToDegrees(x, y)
		if math.IsNaN(lon) != math.IsNaN(lat) || math.Abs(lon) > 180 || math.Abs(lat) > 90 {
			t.Errorf("ToDegrees gives %v, %v", lon, lat)
		}
		x, y = s.FromDegrees(x, y)
		if math.IsNaN(x) != math.IsNaN(y) || math.IsInf(x, 0) || math.IsInf(y, 0) {
			t.Errorf("FromDegrees gives %v, %v", x, y)
		}
	})
}
