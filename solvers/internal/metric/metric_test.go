package metric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// checkLine holds the first term's line over a random box about the centre against its true value at some points.
func checkLine(
	t *testing.T, rng *rand.Rand, terms ordered.Terms, centre []float64, width, slack float64, truth func(x []float64) exact.Number,
) {
	t.Helper()
	n := len(centre)
	low, high, x, slope := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for axis, c := range centre {
		low[axis], high[axis] = c-width*rng.Float64(), c+width*rng.Float64()
	}
	cell, lines := ordered.NewCell(n), make([]ordered.Line, 1)
	cell.Set(low, high)
	terms.Enclose(cell, []int{0}, lines, slope)
	line := lines[0]
	if math.IsNaN(line.Low + line.High + line.Below + line.Above) {
		t.Fatalf("%+v from %v to %v has the line %+v", terms, low, high, line)
	}
	for range 6 {
		linear := exact.Of(line.Value)
		for axis := range x {
			x[axis] = min(max(cell.Centre[axis]+width*rng.NormFloat64(), low[axis]), high[axis])
			linear = linear.Add(exact.Of(slope[axis]).Mul(exact.Of(x[axis]).Sub(exact.Of(cell.Centre[axis]))))
		}
		value, allowance := truth(x), 32*rounding.Unit*line.Size+slack
		if miss := value.Sub(linear).Float(); miss > line.Above+allowance || -miss > line.Below+allowance {
			t.Fatalf("%+v from %v to %v: %+v is off by %v at %v", terms, low, high, line, miss, x)
		}
		if value.Cmp(exact.Of(line.Low-slack)) < 0 || value.Cmp(exact.Of(line.High+slack)) > 0 {
			t.Fatalf("%+v from %v to %v: the range of %+v misses %v at %v", terms, low, high, line, value.Float(), x)
		}
	}
}

func TestNormLinesEncloseTheExactDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		p, origin := []float64{1, 1.2, 1.5, 2, 2, 3, 40, math.Inf(1)}[rng.IntN(8)], []float64{0, 5e6}[rng.IntN(2)]
		var coords [][]float64
		var centre []float64
		for range 1 + rng.IntN(4) {
			coords, centre = append(coords, []float64{origin}), append(centre, origin+float64(rng.IntN(3))*rng.NormFloat64())
		}
		width := math.Pow(10, 1-17*rng.Float64()*rng.Float64())
		checkLine(t, rng, NewNorm(coords, []float64{1.7}, p, nil).Terms(), centre, width, 0, func(x []float64) exact.Number {
			return exactDistance(x, origin, p).Mul(exact.Of(1.7))
		})
	}
}

// exactDistance is the p-norm of x less a point whose coordinates all equal origin.
func exactDistance(x []float64, origin, p float64) exact.Number {
	var sizes []exact.Number
	for _, coordinate := range x {
		sizes = append(sizes, exact.Of(coordinate).Sub(exact.Of(origin)).Abs())
	}
	return exactLength(sizes, p)
}

// exactLength is the p-norm of a vector of sizes.
func exactLength(sizes []exact.Number, p float64) exact.Number {
	largest := slices.MaxFunc(sizes, exact.Number.Cmp)
	if math.IsInf(p, 1) || largest.Cmp(exact.Of(0)) == 0 {
		return largest
	}
	sum := exact.Of(0)
	for _, size := range sizes {
		const negligibleLog = -200
		share := size.Div(largest)
		if share.Cmp(exact.Of(1)) == 0 {
			sum = sum.Add(share)
		} else if p*math.Log1p(share.Sub(exact.Of(1)).Float()) > negligibleLog {
			sum = sum.Add(share.Pow(exact.Of(p)))
		}
	}
	if p == 2 {
		return largest.Mul(sum.Sqrt())
	}
	return largest.Mul(sum.Pow(exact.Of(1).Div(exact.Of(p))))
}

func TestNormsAtExtremeScalesAndExponents(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 800 {
		p := []float64{1, 1 + 1e-9, 2, 2, 2, 700, 1e9, 1e16, 1e30, math.Inf(1)}[rng.IntN(10)]
		scale := []float64{1e-250, 1e-165, 1e-155, 1e-100, 1, 1e29}[rng.IntN(6)]
		weight := []float64{1e-30, 1.7, 1e30}[rng.IntN(3)]
		origin := scale * float64(rng.IntN(2))
		var coords [][]float64
		var centre []float64
		for range 1 + rng.IntN(3) {
			coords = append(coords, []float64{origin})
			centre = append(centre, origin+scale*[]float64{0, 1, rng.NormFloat64()}[rng.IntN(3)])
		}
		terms := NewNorm(coords, []float64{weight}, p, nil).Terms()
		truth := func(x []float64) exact.Number { return exactDistance(x, origin, p).Mul(exact.Of(weight)) }
		checkLine(t, rng, terms, centre, scale*math.Pow(10, 1-17*rng.Float64()), 0, truth)

		got := make([]float64, 1)
		terms.Values(centre, 0, got)
		if want := truth(centre).Float(); !(math.Abs(got[0]-want) <= 1e-14*want) {
			t.Fatalf("the %v-norm from %v to %v is %v, want %v", p, origin, centre, got[0], want)
		}
	}
}

func TestSphereLinesEncloseTheDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 30000 {
		width := math.Pow(10, 1.9-5*rng.Float64())
		centre := []float64{360 * rng.Float64(), (90 - width) * math.Sin(7*rng.Float64())}
		lon, lat := centre[0]+180*float64(rng.IntN(2))+4*width*rng.NormFloat64(), 90*math.Sin(7*rng.Float64())
		if rng.IntN(2) == 0 {
			lat = min(90, max(-90, math.Copysign(centre[1], rng.NormFloat64())+4*width*rng.NormFloat64()))
		}
		checkLine(t, rng, NewSphere([]float64{lon}, []float64{lat}, []float64{1}), centre, width, 1e-10, func(x []float64) exact.Number {
			sinLon, cosLon := math.Sincos((x[0] - lon) * radians)
			sinA, cosA := math.Sincos(lat * radians)
			sinB, cosB := math.Sincos(x[1] * radians)
			return exact.Of(6371.0088 * math.Atan2(math.Hypot(cosB*sinLon, cosA*sinB-sinA*cosB*cosLon), sinA*sinB+cosA*cosB*cosLon))
		})
	}
}
