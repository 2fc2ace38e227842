package ordered

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// tallied are terms that all equal the first coordinate. They count their uses, and cancel the search at one of them.
type tallied struct {
	uses     atomic.Int64
	cancelAt int64
	cancel   context.CancelFunc
}

func (t *tallied) use() {
	if t.uses.Add(1) == t.cancelAt {
		t.cancel()
	}
}

func (t *tallied) Values(x []float64, _ int, values []float64) {
	for i := range values {
		t.use()
		values[i] = x[0]
	}
}

func (t *tallied) Enclose(c *Cell, rows []int, lines []Line, slopes []float64) {
	for i := range rows {
		t.use()
		lines[i] = Line{Value: c.Centre[0], Low: c.low[0], High: c.high[0], Size: 2 * c.high[0]}
		slopes[i] = 1
	}
}

func (t *tallied) Width(low, high []float64, axis int) float64 { return high[axis] - low[axis] }

func TestACancelInterruptsAPointAndABound(t *testing.T) {
	const count, steps = 10000, 20000
	for name, cancelAt := range map[string]int64{"the first point": 10, "the first bound": count + 10} {
		ctx, cancel := context.WithCancel(t.Context())
		terms := &tallied{cancelAt: cancelAt, cancel: cancel}
		objective := &Objective{Kind: "weber"}
		objective.setLambda(runs{ends: []int{count}, levels: []float64{1}})
		p := Problem{
			Objective:   objective,
			Domain:      NewDomain(geo.Region{Low: []float64{1}, High: []float64{2}}, nil, nil),
			Count:       count,
			NewTerms:    func() Terms { return terms },
			LongestTerm: steps,
		}
		run := &core.Run{Options: core.Options{Gap: 1e-6}, Pool: parallel.Serial(), MemoryLimit: math.MaxInt64}
		answer := p.Minimise(ctx, run, []float64{2})
		cancel()
		if late := terms.uses.Load() - cancelAt; late*steps > 2*graceWork {
			t.Errorf("%s: %d terms were computed after the cancel", name, late)
		}
		if answer.StoppedBy != core.StopCancel {
			t.Errorf("%s: stopped by %s", name, answer.StoppedBy)
		}
		if answer.Bound > count {
			t.Errorf("%s: the bound %v is above the optimum %v", name, answer.Bound, count)
		}
	}
}
