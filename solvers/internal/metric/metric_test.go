package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// checkLine holds the first term's line over a random box about the centre against its true value at some points.
func checkLine(t *testing.T, rng *rand.Rand, terms ordered.Terms, centre []float64, width, slack float64, truth func(x []float64) exact.Number) {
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
	for range 6 {
		linear := exact.Of(line.Value)
		for axis := range x {
			x[axis] = min(max(cell.Centre[axis]+width*rng.NormFloat64(), low[axis]), high[axis])
			linear = linear.Add(exact.Of(slope[axis]).Mul(exact.Of(x[axis]).Sub(exact.Of(cell.Centre[axis]))))
		}
		value, rounding := truth(x), 32*0x1p-53*line.Size+slack
		if miss := value.Sub(linear).Float(); miss > line.Above+rounding || -miss > line.Below+rounding ||
			value.Cmp(exact.Of(line.Low-slack)) < 0 || value.Cmp(exact.Of(line.High+slack)) > 0 {
			t.Fatalf("%+v from %v to %v: %+v misses %v at %v", terms, low, high, line, value.Float(), x)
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
		checkLine(t, rng, NewNorm(coords, []float64{1.7}, p, nil).Terms(), centre, math.Pow(10, 1-17*rng.Float64()*rng.Float64()), 0, func(x []float64) exact.Number {
			sum := exact.Of(0)
			for _, coordinate := range x {
				if size := exact.Of(coordinate).Sub(exact.Of(origin)).Abs(); !math.IsInf(p, 1) {
					sum = sum.Add(size.Pow(exact.Of(p)))
				} else if size.Cmp(sum) > 0 {
					sum = size
				}
			}
			if !math.IsInf(p, 1) {
				sum = sum.Pow(exact.Of(1).Div(exact.Of(p)))
			}
			return sum.Mul(exact.Of(1.7))
		})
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
