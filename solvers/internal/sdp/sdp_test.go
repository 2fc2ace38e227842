package sdp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func solve(ctx context.Context, p *Problem) Result {
	pool := parallel.New(2)
	defer pool.Close()
	return Solve(ctx, pool, p, func(float64) {})
}

// eigenProblem minimises t with t·I − A ⪰ 0 for a random matrix A in each group, so t is their largest eigenvalue. It
// reaches each block through a variable of the group and an equality.
func eigenProblem(rng *rand.Rand, groups, size int) (*Problem, float64) {
	p := &Problem{Shared: 1}
	largest := math.Inf(-1)
	for range groups {
		a := mat.NewSymDense(size, nil)
		block := Block{Size: size}
		for r := range size {
			block.Entries = append(block.Entries, Entry{1, int32(r), int32(r), 1})
			for c := r; c < size; c++ {
				a.SetSym(r, c, (2*rng.Float64()-1)/float64(size))
				block.Entries = append(block.Entries, Entry{Constant, int32(r), int32(c), -a.At(r, c)})
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(a, false)
		largest = max(largest, eigen.Values(nil)[size-1])
		p.Groups = append(p.Groups, Group{
			Variables:  1,
			Costs:      []Term{{0, 1 / float64(groups)}},
			Blocks:     []Block{block},
			Equalities: []Equality{{Terms: []Term{{0, 1}, {1, -1}}}},
		})
	}
	return p, largest
}

func TestLargestEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		p, want := eigenProblem(rng, 1+rng.IntN(6), 1+rng.IntN(7))
		got := solve(t.Context(), p)
		if got.Status != Solved {
			t.Errorf("the status is %s", got.Status)
		}
		if got.Bound > want || want-got.Bound > 1e-6 {
			t.Errorf("the bound is %v, want just below %v", got.Bound, want)
		}
		if math.Abs(got.Shared[0]-want) > 1e-6 {
			t.Errorf("the variable is %v, want %v", got.Shared[0], want)
		}
	}
}

// countdown is a context that ends at a given look at it.
type countdown struct {
	context.Context
	looks, end int
}

func (c *countdown) Err() error {
	c.looks++
	if c.looks > c.end {
		return context.Canceled
	}
	return nil
}

func TestACancelAtAnyLookLeavesATrueBound(t *testing.T) {
	p, want := eigenProblem(rand.New(rand.NewPCG(3, 3)), 3, 4)
	whole := &countdown{Context: t.Context(), end: math.MaxInt}
	Solve(whole, parallel.Serial(), p, func(float64) {})
	last := math.Inf(-1)
	for end := range whole.looks {
		ctx := &countdown{Context: t.Context(), end: end}
		got := Solve(ctx, parallel.Serial(), p, func(float64) {})
		if got.Status != Interrupted {
			t.Fatalf("look %d: the status is %s", end, got.Status)
		}
		if !(last <= got.Bound && got.Bound <= want) {
			t.Fatalf("look %d: %+v, after the bound %v and with the optimum %v", end, got, last, want)
		}
		if late := ctx.looks - end; late > 12 {
			t.Fatalf("look %d: the solve went on for %d more", end, late)
		}
		last = got.Bound
	}
}

func TestDenseStepsStopBetweenRows(t *testing.T) {
	const n = 3 * panelRows
	a := make([]float64, n*n)
	for k := range a {
		a[k] = 1
	}
	for r := range n {
		a[r*n+r] = n
	}
	product := make([]float64, n*n)
	multiply(&countdown{Context: t.Context(), end: 1}, n, a, a, product)
	if done := slices.Index(product, 0) / n; done != panelRows {
		t.Errorf("the product has %d rows after one look", done)
	}
	factor := slices.Clone(a)
	eliminate(&countdown{Context: t.Context(), end: 5}, n, n, factor, positiveBefore(n))
	if slices.Equal(factor[4*n:5*n], a[4*n:5*n]) || !slices.Equal(factor[5*n:], a[5*n:]) {
		t.Error("five looks did not eliminate exactly five rows")
	}
}

func TestStatuses(t *testing.T) {
	// y ≥ 1 and y ≤ 0.
	p := &Problem{Shared: 1, Groups: []Group{{
		Costs: []Term{{Variable: 0, Value: 1}},
		Blocks: []Block{
			{Size: 1, Entries: []Entry{{Variable: Constant, Value: -1}, {Variable: 0, Value: 1}}},
			{Size: 1, Entries: []Entry{{Variable: 0, Value: -1}}},
		},
	}}}
	if got := solve(t.Context(), p); got.Status != Infeasible {
		t.Errorf("want infeasible, got %+v", got)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, want := eigenProblem(rand.New(rand.NewPCG(2, 2)), 3, 4)
	if got := solve(ctx, p); got.Status != Interrupted || got.Bound > want {
		t.Errorf("want interrupted with a bound below %v, got %+v", want, got)
	}
}
