package ordered_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// orderedSum is an ordered median in the 1-norm or the 2-norm.
type orderedSum struct {
	coords          [][]float64
	weights, lambda []float64
	norm            float64
}

// randomSum has a λ of up to so many runs. Some have their points on a grid, so that distances tie.
func randomSum(rng *rand.Rand, mostRuns int) orderedSum {
	rows := 16 + rng.IntN(50)
	s := orderedSum{coords: make([][]float64, 1+rng.IntN(3)), norm: float64(1 + rng.IntN(2))}
	onGrid, weighted := rng.IntN(4) == 0, rng.IntN(2) == 0
	level := 0.0
	for row := range rows {
		for axis := range s.coords {
			x := rng.Float64()
			if onGrid {
				x = math.Round(4*x) / 4
			}
			s.coords[axis] = append(s.coords[axis], x)
		}
		s.weights = append(s.weights, 1)
		if weighted {
			s.weights[row] = math.Exp(rng.NormFloat64())
		}
		if row == 0 || row*mostRuns/rows > (row-1)*mostRuns/rows {
			level = rng.NormFloat64()
		}
		s.lambda = append(s.lambda, level)
	}
	return s
}

func (s orderedSum) at(x []float64) exact.Number {
	var terms []exact.Number
	for row, weight := range s.weights {
		sum := exact.Of(0)
		for axis, column := range s.coords {
			sum = sum.Add(exact.Of(x[axis]).Sub(exact.Of(column[row])).Abs().Pow(exact.Of(s.norm)))
		}
		if s.norm == 2 {
			sum = sum.Sqrt()
		}
		terms = append(terms, sum.Mul(exact.Of(weight)))
	}
	slices.SortFunc(terms, func(a, b exact.Number) int { return b.Cmp(a) })
	total := exact.Of(0)
	for rank, term := range terms {
		total = total.Add(term.Mul(exact.Of(s.lambda[rank])))
	}
	return total
}

func (s orderedSum) problem(t *testing.T, low, high []float64) *ordered.Problem {
	t.Helper()
	text, err := json.Marshal(map[string]any{"kind": "custom", "lambda": s.lambda})
	if err != nil {
		t.Fatal(err)
	}
	document, err := input.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return &ordered.Problem{
		Objective: ordered.ReadObjective(document.Root(), len(s.lambda), nil),
		Domain:    ordered.NewDomain(geo.Region{Low: low, High: high}, nil, nil),
		Count:     len(s.lambda),
		NewTerms:  metric.NewNorm(s.coords, s.weights, s.norm, nil).Terms,
	}
}

// The boxes range from the whole space, which takes the smoothest λ, to a few floats, where only rounding is left.
func TestBoundsOverBoxesAgainstExactArithmetic(t *testing.T) {
	kernel.EachLevel(func() {
		rng := rand.New(rand.NewPCG(1, 4))
		for round := range 240 {
			s := randomSum(rng, []int{3, 6, 100}[round%3])
			width := math.Pow(10, -16*math.Pow(rng.Float64(), 3))
			var low, high []float64
			for axis := range s.coords {
				low = append(low, rng.Float64()*(1-width))
				high = append(high, low[axis]+width*rng.Float64())
			}
			least := s.at(low)
			for sample := range 12 {
				x := slices.Clone(low)
				for axis := range x {
					share := float64(sample >> axis & 1)
					if sample >= 1<<len(x) {
						share = rng.Float64()
					}
					x[axis] = min(low[axis]+share*(high[axis]-low[axis]), high[axis])
				}
				if value := s.at(x); value.Cmp(least) < 0 {
					least = value
				}
			}
			bound := s.problem(t, low, high).BoundOver(low, high, least.Float(), round%2 == 0)
			if exact.Of(bound).Cmp(least) > 0 {
				t.Fatalf("level %d, round %d: the bound is %v, but a point has %v", kernel.Active, round, bound, least.Float())
			}
			if loss := least.Float() - bound; loss > 1e3*width+1e-7 {
				t.Errorf("level %d, round %d: the bound loses %v on a width of %v", kernel.Active, round, loss, width)
			}
		}
	})
}

func TestNoTermFallsByMoreRanksThanTheSlip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	useful := 0
	for round := range 300 {
		s := randomSum(rng, 100)
		terms := metric.NewNorm(s.coords, s.weights, s.norm, nil)
		// above counts, for each term, the terms that are larger at a point.
		above := func(x []float64) []int {
			values := make([]float64, len(s.weights))
			terms.Values(x, 0, values)
			counts := make([]int, len(values))
			for row, value := range values {
				for _, other := range values {
					counts[row] += kernel.Bit(other > value)
				}
			}
			return counts
		}
		half := math.Pow(10, -1-2*rng.Float64())
		var low, centre, high []float64
		for axis := range s.coords {
			centre = append(centre, rng.Float64())
			low = append(low, centre[axis]-half)
			high = append(high, centre[axis]+half)
		}
		slip := s.problem(t, low, high).SlipOver(low, high)
		useful += kernel.Bit(slip < len(s.weights)/3)
		atCentre := above(centre)
		for corner := range 1 << len(centre) {
			x := slices.Clone(low)
			for axis := range x {
				x[axis] += 2 * half * float64(corner>>axis&1)
			}
			for row, rank := range above(x) {
				if rank > atCentre[row]+slip {
					t.Fatalf("round %d: a term falls from rank %d to %d, with a slip of %d", round, atCentre[row], rank, slip)
				}
			}
		}
	}
	if useful < 100 {
		t.Errorf("the slip was small only %d times", useful)
	}
}
