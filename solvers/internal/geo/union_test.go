package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

// gridSide is the number of cells along each side of the grid on which the tests lay rectangles.
const gridSide = 6

// tiling is some rectangles with corners on a grid, which share sides, meet in T-junctions and overlap.
type tiling struct {
	rectangles []Box
	filled     map[[2]int]bool
}

func randomTiling(rng *rand.Rand) tiling {
	t := tiling{filled: map[[2]int]bool{}}
	for range 2 + rng.IntN(8) {
		left, bottom := rng.IntN(gridSide), rng.IntN(gridSide)
		right, top := left+1+rng.IntN(min(3, gridSide-left)), bottom+1+rng.IntN(min(3, gridSide-bottom))
		t.rectangles = append(t.rectangles, Box{Point{float64(left), float64(bottom)}, Point{float64(right), float64(top)}})
		for x := left; x < right; x++ {
			for y := bottom; y < top; y++ {
				t.filled[[2]int{x, y}] = true
			}
		}
	}
	return t
}

// interior reports whether all the cells that touch a point are filled.
func (t tiling) interior(p Point) bool {
	for _, corner := range BoxAt(p).Grow(Point{0.1, 0.1}).Corners() {
		if !t.filled[[2]int{int(math.Floor(corner.X)), int(math.Floor(corner.Y))}] {
			return false
		}
	}
	return true
}

// region maps each rectangle, given its number, to a polygon.
func (t tiling) region(place func(k int, p Point) Point) Region {
	var r Region
	for k, rectangle := range t.rectangles {
		var ring Ring
		for _, corner := range rectangle.Corners() {
			ring = append(ring, place(k, corner))
		}
		r.Polygons = append(r.Polygons, Polygon{ring})
	}
	return r
}

// check holds an area against the tiling at the corners, the middles of the sides and the centres of all cells.
func (t tiling) check(test *testing.T, area *Area, place func(p Point) Point, reach float64) {
	test.Helper()
	var cell Cell
	for i := range 2*gridSide + 1 {
		for j := range 2*gridSide + 1 {
			p := Point{float64(i) / 2, float64(j) / 2}
			z := place(p)
			near, found := area.Repair(z, area.Escape)
			allowed := found && near.Sub(z).Length() <= reach
			cell.Reset(BoxAt(z).Grow(Point{reach, reach}))
			area.Clip(&cell)
			if allowed == t.interior(p) || cell.Empty() != t.interior(p) {
				test.Fatalf("%v of %v: interior %v, allowed %v, clipped away %v", p, t.rectangles, t.interior(p), allowed, cell.Empty())
			}
		}
	}
}

func boxRegion(b Box) Region {
	return Region{Low: []float64{b.Low.X, b.Low.Y}, High: []float64{b.High.X, b.High.Y}}
}

func TestAnExclusionIsTheUnionOfItsPolygons(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 400 {
		tiles := randomTiling(rng)
		scale := math.Pow(10, float64(rng.IntN(19)-9))
		sine, cosine := math.Sincos(float64(trial%2) * rng.Float64())
		origin := randomPoint(rng).Scale(scale * math.Pow(10, float64(rng.IntN(7))))
		place := func(p Point) Point {
			return origin.Add(Point{cosine*p.X - sine*p.Y, sine*p.X + cosine*p.Y}.Scale(scale))
		}
		region := boxRegion(BoxAt(origin).Grow(Point{10 * scale, 10 * scale}))
		excluded := tiles.region(func(_ int, p Point) Point { return place(p) })
		tiles.check(t, NewArea(region, []Region{excluded}, nil), place, 1e-5*scale)
	}
}

func TestAnExclusionHasNoSeamAtTheAntimeridian(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	projection := NewProjection([]float64{180}, []float64{-17})
	place := func(p Point) Point { return Point{179.97 + 0.01*p.X, -17 + 0.01*p.Y} }
	region := boxRegion(Box{Point{179.9, -17.1}, Point{180.1, -16.9}})
	for range 25 {
		tiles := randomTiling(rng)
		excluded := tiles.region(func(k int, p Point) Point { return place(p).Sub(Point{360 * float64(k%2), 0}) })
		tiles.check(t, NewArea(region, []Region{excluded.Unrolled(179.9, 180.1)}, nil), place, 1e-7)
		tiles.check(t, NewArea(region, []Region{excluded}, projection), func(p Point) Point { return projection.Forward(place(p)) }, 1e-5)
	}
}

func TestAPolarCapCoversItsPoleAndItsCut(t *testing.T) {
	region := boxRegion(Box{Point{-180, 88}, Point{180, 90}})
	polarCap := boxRegion(Box{Point{-180, 89}, Point{180, 90}})
	projection := NewProjection([]float64{30}, []float64{88.5})
	unrolled := NewArea(region, []Region{polarCap.Unrolled(-180, 180)}, nil)
	projected := NewArea(region, []Region{polarCap}, projection)
	for _, longitude := range []float64{-180, -1, 0, 1, 77, 179, 180} {
		for _, latitude := range []float64{88.5, 89.2, 90} {
			place := Point{longitude, latitude}
			_, blockedFlat := unrolled.Escape(place)
			_, blockedProjected := projected.Escape(projection.Forward(place))
			if want := latitude > 89; blockedFlat != want || blockedProjected != want {
				t.Errorf("%v is blocked: unrolled %v, projected %v, want %v", place, blockedFlat, blockedProjected, want)
			}
		}
	}
}

func TestCrossingTrianglesAgainstEachAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	region := boxRegion(Box{Point{-9, -9}, Point{9, 9}})
	for range 100 {
		var together Region
		var alone []Region
		for range 5 {
			triangle := Polygon{{randomPoint(rng), randomPoint(rng), randomPoint(rng)}}
			together.Polygons = append(together.Polygons, triangle)
			alone = append(alone, Region{Polygons: []Polygon{triangle}})
		}
		union, separate := NewArea(region, []Region{together}, nil), NewArea(region, alone, nil)
		for range 200 {
			// Points on the sides are the hard ones. Triangles in general position share no stretch of a side.
			sides := together.Polygons[rng.IntN(5)].edges()
			side := sides[rng.IntN(3)]
			for _, p := range []Point{side.A.Towards(side.B, rng.Float64()), randomPoint(rng)} {
				_, got := union.Escape(p)
				if _, want := separate.Escape(p); got != want {
					t.Fatalf("%v among %v: blocked %v, want %v", p, together.Polygons, got, want)
				}
			}
		}
	}
}
