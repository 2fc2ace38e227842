package roads

import (
	"math"
	"strings"
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
)

// step1km is the degrees of a kilometre on the equator, to the precision of a file.
const step1km = 0.0089932

var noWay = math.Inf(1)

func cost(t *testing.T, n *Network, p Profile, from, to Point) float64 {
	return find(t, Trips{Network: n, Profile: p, Rows: []Point{from}, Sites: []Point{to}}).Costs[0][0]
}

func about(got, want float64) bool { return got == want || math.Abs(got-want) < 1e-3 }

func TestTagsSayWhoMayPassAndHowFast(t *testing.T) {
	for _, c := range []struct {
		way, node   string
		mode        Mode
		there, back float64
	}{
		{"highway=residential", "", Car, 2.4, 2.4},
		{"highway=primary maxspeed=50", "", Car, 1.5, 1.5},
		{"highway=primary maxspeed=30~mph", "", Car, 1.5534, 1.5534},
		{"highway=tertiary maxspeed=DE:urban maxspeed:backward=25", "", Car, 1.5, 3},
		{"highway=tertiary oneway=-1", "", Car, noWay, 1.5},
		{"highway=tertiary junction=roundabout", "", Car, 1.5, noWay},
		{"highway=motorway", "", Car, 0.6667, noWay},
		{"highway=motorway", "", Foot, noWay, noWay},
		{"highway=tertiary oneway=yes", "", Foot, 12, 12},
		{"highway=tertiary oneway=yes", "", Bike, 4, noWay},
		{"highway=tertiary oneway=yes oneway:bicycle=no", "", Bike, 4, 4},
		{"highway=tertiary access=private foot=yes", "", Car, noWay, noWay},
		{"highway=tertiary access=no motorcar=yes", "", Car, 1.5, 1.5},
		{"highway=tertiary motorcar=unknown motor_vehicle=no", "", Car, noWay, noWay},
		{"highway=steps vehicle=destination", "", Car, noWay, noWay},
		{"highway=footway access=yes", "", Car, noWay, noWay},
		{"highway=footway bicycle=yes", "", Bike, 4, 4},
		{"highway=tertiary", "barrier=gate", Car, 1.5, 1.5},
		{"highway=tertiary", "barrier=gate access=private", Car, noWay, noWay},
		{"highway=tertiary", "barrier=bollard", Car, noWay, noWay},
		{"highway=tertiary", "barrier=bollard", Bike, 4, 4},
		{"route=ferry duration=01:10", "", Car, 70, 70},
		{"route=ferry duration=PT20M", "", Foot, 20, 20},
		{"route=ferry", "", Bike, 6, 6},
	} {
		var e osmtest.Extract
		e.Way(c.way, e.Node(0, 0, ""), e.Node(step1km/2, 0, c.node), e.Node(step1km, 0, ""))
		n := stored(t, &e)
		west, east := Point{0, 0}, Point{step1km, 0}
		there, back := cost(t, n, Profile{Mode: c.mode}, west, east), cost(t, n, Profile{Mode: c.mode}, east, west)
		if !about(there, c.there) || !about(back, c.back) {
			t.Errorf("%+v: got %v and %v", c, there, back)
		}
	}
}

func TestAPlaceJoinsTheNearestPointOfAUsableRoad(t *testing.T) {
	var e osmtest.Extract
	at := func(x, y float64) int64 { return e.Node(x*step1km, y*step1km, "") }
	place := func(x, y float64) Point { return Point{x * step1km, y * step1km} }
	west, east := at(0, 0), at(4, 0)
	e.Way("highway=residential", west, east)
	e.Way("highway=residential", at(0.9, 0.25), at(1.1, 0.25)) // An island.
	e.Way("highway=primary bridge=yes", east, at(4, 0.3), at(2, 0.3))
	n := stored(t, &e)
	for _, c := range []struct {
		profile Profile
		to      Point
		want    float64
	}{
		{Profile{Kilometres: true}, place(1, 0.2), 0.7},
		{Profile{Kilometres: true, WithoutAccess: true}, place(1, 0.2), 0.5},
		{Profile{}, place(1, 0.2), 0.5/25*60 + 0.2/5*60},
		{Profile{Kilometres: true}, place(3, 0.29), 2.79},
		{Profile{Kilometres: true}, place(3, 0.298), 4.802},
		{Profile{}, place(50, 0), noWay},
	} {
		if got := cost(t, n, c.profile, place(0.5, 0), c.to); !about(got, c.want) {
			t.Errorf("to %v: got %v, want %v", c.to, got, c.want)
		}
	}
}

func TestARestrictionBindsOnlyItsModes(t *testing.T) {
	for tags, want := range map[string][modeCount]float64{
		"restriction=only_straight_on":                {0.6, 0.6, 0.2},
		"restriction=only_straight_on except=bicycle": {0.6, 0.2, 0.2},
		"restriction:hgv=only_straight_on":            {0.2, 0.2, 0.2},
	} {
		var e osmtest.Extract
		at := func(x, y float64) int64 { return e.Node(x*step1km, y*step1km, "") }
		middle := at(0, 0)
		from := e.Way("highway=residential", at(-0.1, 0), middle)
		straight := e.Way("highway=residential", middle, at(0.2, 0)) // A dead end, to turn back in.
		e.Way("highway=residential", middle, at(0, 0.1))
		e.Restrict(tags, middle, from, straight)
		n := stored(t, &e)
		for mode := range modeCount {
			got := cost(t, n, Profile{Mode: mode, Kilometres: true}, Point{-0.1 * step1km, 0}, Point{0, 0.1 * step1km})
			if !about(got, want[mode]) {
				t.Errorf("%s, mode %d: got %v, want %v", tags, mode, got, want[mode])
			}
		}
	}
}

func TestAWayIsCutWhereTheExtractLacksANode(t *testing.T) {
	var e osmtest.Extract
	const missing = 99
	e.Way("highway=primary", e.Node(0, 0, ""), e.Node(step1km, 0, ""), missing, e.Node(2*step1km, 0, ""), e.Node(3*step1km, 0, ""))
	if got := cost(t, stored(t, &e), Profile{}, Point{}, Point{3 * step1km, 0}); got != noWay {
		t.Errorf("the gap is crossed in %v", got)
	}
}

func TestABadFileIsNamed(t *testing.T) {
	good := osmtest.Grid(5, 1).PBF()
	damaged := append([]byte{}, good...)
	damaged[len(damaged)-9] ^= 0xff
	var river osmtest.Extract
	river.Way("waterway=river", river.Node(0, 0, ""), river.Node(1, 1, ""))
	for want, file := range map[string][]byte{
		"empty":                    nil,
		"cut short":                good[:len(good)-5],
		"damaged":                  damaged,
		"not an OpenStreetMap PBF": []byte("x,y\n1,2\n"),
		"XML":                      []byte(`<?xml version="1.0"?><osm></osm>`),
		"no roads":                 river.PBF(),
	} {
		if _, err := Read(t.Context(), file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	e := osmtest.Grid(3, 1)
	e.Restrict("restriction=no_left_turn", 1, 1, 2)
	f.Add(e.UncompressedPBF())
	f.Fuzz(func(t *testing.T, file []byte) {
		n, err := Read(t.Context(), file)
		if err != nil {
			return
		}
		places := randomPlaces(3, 3, 1)
		for _, costs := range find(t, Trips{Network: n, Rows: places, Sites: places}).Costs {
			if !(min(costs[0], costs[1], costs[2]) >= 0) {
				t.Errorf("the costs are %v", costs)
			}
		}
	})
}
