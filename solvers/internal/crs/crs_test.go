package crs

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func mustParse(t *testing.T, text string) *System {
	t.Helper()
	s, err := Parse(text)
	if err != nil {
		t.Fatalf("Parse(%q): %v", text, err)
	}
	return s
}

// apart returns the metres between two places that are close to each other.
func apart(lon1, lat1, lon2, lat2 float64) float64 {
	return wgs84Ellipsoid.a * degree * math.Hypot(wrapDegrees(lon1-lon2)*math.Cos(lat1*degree), lat1-lat2)
}

// placeIn returns a random place within two degrees of the central meridian, and near the standard parallels or
// the origin where those say where the system is used.
func placeIn(p parameters, random *rand.Rand) (lon, lat float64) {
	lat = p.latitude
	switch {
	case p.method == lambertConic || p.method == albers:
		lat = p.parallels[0]
	case lat == 0:
		lat = 160*random.Float64() - 80
	}
	lon = p.longitude + p.datum.meridian + 4*random.Float64() - 2
	return wrapDegrees(lon), lat + 4*random.Float64() - 2
}

// unshifted returns the system with its projection alone. A datum shift drops the height, so far from the datum's
// area it has no exact inverse.
func unshifted(s *System) *System {
	c := *s
	c.parameters.datum = wgs84
	return &c
}

func TestShiftMakesRoundTrips(t *testing.T) {
	const tolerance = 0.01 // metres
	for _, c := range samples {
		s := mustParse(t, codeName(c.code))
		lon, lat := s.ToDegrees(s.FromDegrees(c.lon, c.lat))
		if !(apart(lon, lat, c.lon, c.lat) < tolerance) {
			t.Errorf("%v comes back as %v, %v", c, lon, lat)
		}
	}
}

func TestEveryCodeMakesRoundTrips(t *testing.T) {
	const tolerance = 0.001 // metres
	random := rand.New(rand.NewPCG(1, 2))
	if len(known().order) != len(known().systems) {
		t.Error("a code is entered twice")
	}
	for code, p := range known().systems {
		err := p.check()
		if err != nil || p.datum.code == 0 {
			t.Errorf("%d has bad parameters: %v", code, err)
		}
	}
	for _, code := range slices.Sorted(maps.Keys(known().systems)) {
		s := mustParse(t, codeName(code))
		if !s.Equal(mustParse(t, s.Definition())) {
			t.Errorf("%s differs from its definition", s.Name())
		}
		s = unshifted(s)
		for range 20 {
			lon, lat := placeIn(s.parameters, random)
			backLon, backLat := s.ToDegrees(s.FromDegrees(lon, lat))
			if !(apart(lon, lat, backLon, backLat) < tolerance) {
				t.Fatalf("%s: %v, %v comes back as %v, %v", s.Name(), lon, lat, backLon, backLat)
			}
		}
	}
}

// Far from its area a projection gives NaN or a point that leads back, and never another place.
func TestRoundTripsOverTheGlobe(t *testing.T) {
	const tolerance = 0.01 // metres
	random := rand.New(rand.NewPCG(3, 4))
	for _, text := range append([]string{
		"32632", "32760", "3857", "3395", "4087", "2154", "3112", "5070", "3577", "3035", "28992", "2056",
		"+proj=laea +lat_0=45 +R=6370997 +towgs84=0,0,0",
	}, unregistered...) {
		s := unshifted(mustParse(t, text))
		for range 2000 {
			lon := 360*random.Float64() - 180
			lat := 178*random.Float64() - 89
			x, y := s.FromDegrees(lon, lat)
			if math.IsNaN(x) && math.IsNaN(y) {
				continue
			}
			backLon, backLat := s.ToDegrees(x, y)
			if !(apart(lon, lat, backLon, backLat) < tolerance) {
				t.Fatalf("%s: %v, %v comes back as %v, %v", text, lon, lat, backLon, backLat)
			}
		}
	}
}

func TestOutsideTheDomain(t *testing.T) {
	type place struct {
		system string
		x, y   float64
	}
	for _, c := range []place{
		{"4326", 0, 91}, {"4326", 500000, 10}, {"4326", math.NaN(), 0}, {"25832", 5e7, 0}, {"25832", 5e5, 2e7},
		{"25832", math.NaN(), 0}, {"3857", 3e7, 0}, {"3857", 0, math.Inf(1)}, {"4087", 0, 2e7}, {"3035", 3e7, 0},
		{"5070", 0, -3e7}, {"2154", 700000, 3e7}, {"2154", 0, math.Inf(-1)}, {"28992", 1e300, 0}, {"2056", 1e8, 0},
	} {
		lon, lat := mustParse(t, c.system).ToDegrees(c.x, c.y)
		if !math.IsNaN(lon) || !math.IsNaN(lat) {
			t.Errorf("ToDegrees of %v = %v, %v, want NaN", c, lon, lat)
		}
	}
	for _, c := range []place{
		{"4326", 0, -91}, {"3857", 0, 90}, {"3395", 0, -90}, {"25832", 99, 0}, {"25832", -171, 50},
		{"2154", 3, -90}, {"3035", -170, -52}, {"27700", math.Inf(1), 50},
	} {
		x, y := mustParse(t, c.system).FromDegrees(c.x, c.y)
		if !math.IsNaN(x) || !math.IsNaN(y) {
			t.Errorf("FromDegrees of %v = %v, %v, want NaN", c, x, y)
		}
	}
}

func TestDegreesAreUnchanged(t *testing.T) {
	for _, lon := range []float64{-180, -0.1276, 7.123456789012345, 180} {
		x, y := Degrees.FromDegrees(Degrees.ToDegrees(lon, 51.5072))
		if x != lon || y != 51.5072 {
			t.Errorf("%v, 51.5072 became %v, %v", lon, x, y)
		}
	}
}

func TestProperties(t *testing.T) {
	type properties struct {
		unit                    string
		metres                  float64
		geographic, trueToScale bool
	}
	for code, want := range map[string]properties{
		"4277":  {"degrees", 0, true, true},
		"25832": {"metres", 1, false, true},
		"2263":  {"US survey feet", 1200.0 / 3937, false, true},
		"2913":  {"feet", 0.3048, false, true},
		"3857":  {"metres", 1, false, false},
		"3395":  {"metres", 1, false, false},
		"4087":  {"metres", 1, false, false},
	} {
		s := mustParse(t, code)
		got := properties{geographic: s.Geographic(), trueToScale: s.TrueToScale()}
		got.unit, got.metres = s.Unit()
		if got != want {
			t.Errorf("%s: got %+v, want %+v", code, got, want)
		}
	}
}

func TestEqual(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"25832", "32632", true}, {"4258", "4326", true}, {"900913", "ESRI:102100", true}, {"2263", "102718", true},
		{"25832", "25833", false}, {"25832", "23032", false}, {"2263", "32118", false}, {"3857", "3395", false},
		{"4326", "4277", false}, {"4326", "4087", false}, {"2281", "3566", false},
	} {
		if mustParse(t, c.a).Equal(mustParse(t, c.b)) != c.want {
			t.Errorf("%s equals %s: want %v", c.a, c.b, c.want)
		}
	}
}
