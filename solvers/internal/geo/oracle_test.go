package geo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// inRing is the even-odd rule, written without any of the package's geometry.
func inRing(ring Ring, p Point) bool {
	inside := false
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) {
			inside = !inside
		}
	}
	return inside
}

func inSomePolygon(polygons []Polygon, p Point) bool {
	holdsP := func(ring Ring) bool { return inRing(ring, p) }
	return slices.ContainsFunc(polygons, func(polygon Polygon) bool {
		return holdsP(polygon[0]) && !slices.ContainsFunc(polygon[1:], holdsP)
	})
}

// inInterior is the oracle for polygons with small whole coordinates, whose sides meet at angles of 0.7° or more:
// a point is interior if every point of a small circle about it is in some polygon.
func inInterior(polygons []Polygon, p Point) bool {
	const radius, directions = 1e-6, 600
	for k := range directions {
		sine, cosine := math.Sincos(2 * math.Pi * (float64(k) + 0.37) / directions)
		if !inSomePolygon(polygons, Point{p.X + radius*cosine, p.Y + radius*sine}) {
			return false
		}
	}
	return true
}

func latticePoint(rng *rand.Rand) Point {
	return Point{float64(rng.IntN(gridSide + 1)), float64(rng.IntN(gridSide + 1))}
}

// latticePolygons share corners and slanted stretches of sides, and meet in T-junctions. Among them are concave ones,
// copies, holes, and polygons that fill a hole in whole or in part.
func latticePolygons(rng *rand.Rand) []Polygon {
	var polygons []Polygon
	for range 2 + rng.IntN(5) {
		switch rng.IntN(6) {
		case 0:
			hole := Ring{{1, 1}, {5, 2}, {4, 5}, {2, 3}}
			fillings := []Ring{hole, hole[:3], {{0, 0}, {1, 0}, {0, 1}}}
			frame := Ring{{0, 0}, {6, 0}, {6, 6}, {0, 6}}
			polygons = append(polygons, Polygon{frame, hole}, Polygon{fillings[rng.IntN(3)]})
		case 1:
			comb := Ring{{0, 0}, {6, 0}, {6, 1}, {1, 2}, {6, 3}, {1, 4}, {6, 5}, {0, 6}}
			polygons = append(polygons, Polygon{comb})
		case 2:
			if len(polygons) > 0 {
				polygons = append(polygons, polygons[rng.IntN(len(polygons))])
			}
		default:
			polygons = append(polygons, Polygon{{latticePoint(rng), latticePoint(rng), latticePoint(rng)}})
		}
	}
	return polygons
}

// parcels cuts a triangle again and again, from a corner to a point of the side opposite, which leaves T-junctions.
func parcels(rng *rand.Rand, whole Ring, count int) []Polygon {
	pieces := []Polygon{{whole}}
	for len(pieces) < count {
		ring := pieces[0][0]
		foot := ring[1].Towards(ring[2], 0.3+0.4*rng.Float64())
		pieces = append(pieces[1:], Polygon{{foot, ring[0], ring[1]}}, Polygon{{foot, ring[2], ring[0]}})
	}
	return pieces
}

func mapped(polygons []Polygon, place func(Point) Point) Region {
	r := Region{Polygons: []Polygon{}}
	for _, polygon := range polygons {
		var image Polygon
		for _, ring := range polygon {
			var corners Ring
			for _, p := range ring {
				corners = append(corners, place(p))
			}
			image = append(image, corners)
		}
		r.Polygons = append(r.Polygons, image)
	}
	return r
}

// checkPoint requires that an area forbids all near z if z is interior to an exclusion, and otherwise not.
func checkPoint(t *testing.T, area *Area, z Point, reach float64, interior bool, about func() string) {
	t.Helper()
	var cell Cell
	cell.Reset(BoxAt(z).Grow(Point{reach, reach}))
	area.Clip(&cell)
	if cell.Empty() != interior {
		t.Fatalf("%s: interior %v, but clipped away %v", about(), interior, cell.Empty())
	}
	if _, blocked := area.Escape(z); interior && !blocked {
		t.Fatalf("%s: interior, but allowed", about())
	}
}

// checkSides holds an area against the oracle at the polygons' corners, on their sides and at random points.
func checkSides(t *testing.T, rng *rand.Rand, polygons []Polygon, area *Area, place func(Point) Point, reach float64) {
	t.Helper()
	for _, polygon := range polygons {
		for _, side := range polygon.edges() {
			anywhere := Point{rng.Float64(), rng.Float64()}.Scale(gridSide)
			for _, p := range []Point{side.A, side.A.Towards(side.B, rng.Float64()), anywhere} {
				about := func() string { return fmt.Sprint(p, " among ", polygons) }
				checkPoint(t, area, place(p), reach, inInterior(polygons, p), about)
			}
		}
	}
}

func TestLatticePolygonsAgainstAnOracle(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 150 {
		polygons := latticePolygons(rng)
		sine, cosine := math.Sincos(float64(trial%2) * rng.Float64())
		origin := randomPoint(rng).Scale(float64(trial%3) * 1e3)
		place := func(p Point) Point { return origin.Add(Point{cosine*p.X - sine*p.Y, sine*p.X + cosine*p.Y}) }
		region := boxRegion(BoxAt(origin).Grow(Point{10, 10}))
		area := NewArea(region, []Region{mapped(polygons, place)}, nil)
		checkSides(t, rng, polygons, area, place, 1e-8)
	}
}

func TestPolygonsCutByAWindowAgainstAnOracle(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	// The region has two windows, which meet at the longitude 0 and are cut off at −1 and at 1.
	region := boxRegion(Box{Point{-100, 30}, Point{100, 60}})
	projection := NewProjection([]float64{0}, []float64{45})
	for trial := range 12 {
		polygons := latticePolygons(rng)
		west := -1.5 + float64(trial%2)*rng.Float64()
		degrees := func(p Point) Point { return Point{west + p.X/2, 44 + p.Y/2} }
		area := NewArea(region, []Region{mapped(polygons, degrees)}, projection)
		checkSides(t, rng, polygons, area, func(p Point) Point { return projection.Forward(degrees(p)) }, 1e-4)
	}
}

func TestParcelsUniteToTheirWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	whole := Ring{{0.1, 0.3}, {5.7, 1.1}, {2.3, 5.9}}
	polygons := parcels(rng, whole, 3000)
	place := func(p Point) Point { return Point{4e5 + 100*p.X, 5e6 + 100*p.Y} }
	region := boxRegion(Box{place(Point{0, 0}), place(Point{6, 6})})
	area := NewArea(region, []Region{mapped(polygons, place)}, nil)
	outer := Polygon{whole}.edges()
	for _, polygon := range polygons {
		for _, side := range polygon.edges() {
			for _, p := range []Point{side.A, side.A.Towards(side.B, 0.5)} {
				onBorder := slices.ContainsFunc(outer, func(s Segment) bool { return s.squaredDistance(p) < 1e-20 })
				checkPoint(t, area, place(p), 1e-6, !onBorder, func() string { return fmt.Sprint(p) })
			}
		}
	}
}

func TestALongSideStaysTrueAmongManyShortOnes(t *testing.T) {
	const corners = 20_000
	ring := Ring{{7, 48}, {8, 48}}
	for k := range corners {
		ring = append(ring, Point{8 - float64(k)/corners, 49})
	}
	projection := NewProjection([]float64{7.5}, []float64{48})
	area := NewArea(boxRegion(Box{Point{6, 47}, Point{9, 50}}), []Region{{Polygons: []Polygon{{ring}}}}, projection)
	const centimetre = 1e-7 // In degrees, roughly.
	for _, north := range []float64{-centimetre, centimetre} {
		_, blocked := area.Escape(projection.Forward(Point{7.37, 48 + north}))
		if blocked != (north > 0) {
			t.Errorf("%v° north of the southern side is blocked: %v", north, blocked)
		}
	}
}

func TestASideAlongAPoleNeedNotMakeACap(t *testing.T) {
	region := boxRegion(Box{Point{-180, 75}, Point{180, 90}})
	triangle := []Polygon{{{{-180, 90}, {0, 80}, {180, 90}}}}
	projection := NewProjection([]float64{30}, []float64{85})
	area := NewArea(region, []Region{{Polygons: triangle}}, projection)
	for _, place := range []Point{{170, 87}, {-150, 88}, {0, 87}, {100, 89}} {
		_, blocked := area.Escape(projection.Forward(place))
		if want := inSomePolygon(triangle, place); blocked != want {
			t.Errorf("%v is blocked: %v, want %v", place, blocked, want)
		}
	}
}

func TestATwistedRingOpensNoHoleInItsNeighbours(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	region := boxRegion(Box{Point{-1, -1}, Point{7, 7}})
	for range 200 {
		twisted := Polygon{{latticePoint(rng), latticePoint(rng), latticePoint(rng), latticePoint(rng)}}
		polygons := append(latticePolygons(rng), twisted)
		area := NewArea(region, []Region{{Polygons: polygons}}, nil)
		checkSides(t, rng, polygons, area, func(p Point) Point { return p }, 1e-8)
	}
}
