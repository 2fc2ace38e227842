package geo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomPoint(rng *rand.Rand) Point { return Point{rng.NormFloat64(), rng.NormFloat64()} }

func TestIndexAgainstAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 8, 9, 700} {
		segments := make([]Segment, n)
		for i := range segments {
			a := randomPoint(rng)
			segments[i] = Segment{a, a.Add(randomPoint(rng).Scale(0.1))}
		}
		index := NewIndex(n, func(i int) Box { return segments[i].Bounds() })
		for range 100 {
			p := randomPoint(rng)
			query := BoxAt(p).Grow(Point{0.2, 0.3})
			least := math.Inf(1)
			var got, want []int
			for i, s := range segments {
				least = min(least, s.squaredDistance(p))
				if s.Bounds().Meets(query) {
					want = append(want, i)
				}
			}
			index.Search(query, func(i int) bool { got = append(got, i); return true })
			_, nearest := index.Nearest(p, func(i int) float64 { return segments[i].squaredDistance(p) })
			slices.Sort(got)
			if !slices.Equal(got, want) {
				t.Fatalf("found the segments %v, want %v", got, want)
			}
			if nearest != least {
				t.Fatalf("the least squared distance is %v, want %v", nearest, least)
			}
		}
	}
}

func TestCellMaximumAgainstSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var cell Cell
	for range 500 {
		cell.Reset(Box{Point{-1, -2}, Point{1, 2}})
		cuts := make([]HalfPlane, rng.IntN(4))
		for k := range cuts {
			cuts[k] = HalfPlane{randomPoint(rng), rng.NormFloat64() - 0.5}
			cell.Cut(cuts[k])
		}
		slope, curve := randomPoint(rng), Point{1, 0.5}.Scale(rng.NormFloat64())
		top, at := cell.Maximise(slope, curve)
		inside := func(z Point, slack float64) bool {
			return !slices.ContainsFunc(cuts, func(h HalfPlane) bool { return h.slack(z) < -slack })
		}
		if !cell.Empty() && !inside(at, 1e-12) {
			t.Fatalf("the maximum at %v is cut off", at)
		}
		for range 300 {
			z := cell.Box.Clamp(randomPoint(rng))
			value := slope.Dot(z) + curve.Dot(Point{z.X * z.X, z.Y * z.Y})
			if inside(z, 0) && value > top+1e-14 {
				t.Fatalf("%v has %v, above the maximum %v", z, value, top)
			}
		}
	}
}

func TestProjectionKeepsDistancesFromItsCentre(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, centre := range []Point{{7.8, 48}, {180, -17}, {-40, 90}} {
		projection := NewProjection([]float64{centre.X}, []float64{centre.Y})
		for range 200 {
			place := Point{360*rng.Float64() - 180, 160*rng.Float64() - 80}
			z := projection.Forward(place)
			arc := EarthRadius * math.Acos(OnSphere(place).Dot(OnSphere(centre)))
			if math.Abs(z.Length()-arc) > 1e-6 {
				t.Fatalf("%v is %v km from %v, want %v km", place, z.Length(), centre, arc)
			}
			back := projection.Inverse(z)
			if back.Sub(place).Length() > 1e-9 {
				t.Fatalf("about %v, %v maps back to %v", centre, place, back)
			}
		}
	}
}

func TestLongitudeSpanTakesTheShortWay(t *testing.T) {
	if west, east := LongitudeSpan([]float64{-179, 177, 179.5}); west != 177 || east != 181 {
		t.Errorf("%v to %v", west, east)
	}
}

func TestCentroid(t *testing.T) {
	square := func(x, y, side float64) Ring { return Ring{{x, y}, {x, y + side}, {x + side, y + side}, {x + side, y}} }
	got := Centroid([]Polygon{{square(0, 0, 4), square(2, 2, 2)}}, false)
	want := Point{5.0 / 3, 5.0 / 3}
	if got.Sub(want).Length() > 1e-14 {
		t.Errorf("with a hole: %v, want %v", got, want)
	}
	got = Centroid([]Polygon{{square(179, 0, 1)}, {square(-180, 0, 1)}}, true)
	want = Point{180, 0.5}
	if got.Sub(want).Length() > 1e-12 {
		t.Errorf("across the antimeridian: %v, want %v", got, want)
	}
}
