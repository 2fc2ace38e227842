package bnb

import (
	"math"
	"testing"
	"time"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// waves is sin x + sin(10x/3) on the parts of a line that it allows, bounded by its Lipschitz constant.
type waves struct {
	allowed  [2]float64
	shortest float64
}

func height(x float64) float64 { return math.Sin(x) + math.Sin(10*x/3) }

func (w waves) Bound(b *[2]float64, _ float64) (float64, float64) {
	if b[1] < w.allowed[0] || b[0] > w.allowed[1] {
		return math.Inf(-1), 0
	}
	return height((b[0]+b[1])/2) + (b[1]-b[0])*13/6, 0
}

func (w waves) Split(b *[2]float64, _, _ float64, parts [][2]float64) [][2]float64 {
	if middle := (b[0] + b[1]) / 2; b[1]-b[0] > w.shortest {
		return append(parts, [2]float64{b[0], middle}, [2]float64{middle, b[1]})
	}
	return parts
}

func (w waves) Try(b *[2]float64) (Candidate[float64], bool) {
	x := (b[0] + b[1]) / 2
	return Candidate[float64]{Solution: x, Value: height(x)}, w.allowed[0] <= x && x <= w.allowed[1]
}

func searchWaves(t *testing.T, w waves, memory int64) *core.Result {
	run := &core.Run{Options: core.Options{Gap: 1e-6}, Pool: parallel.New(3), MemoryLimit: memory, Started: time.Now()}
	defer run.Pool.Close()
	return run.Conclude(Search(t.Context(), run, Problem[[2]float64, float64]{
		Root: [2]float64{0, 20}, NewExplorer: func() Explorer[[2]float64, float64] { return w },
	}))
}

func TestEveryEndingKeepsATrueBound(t *testing.T) {
	everywhere, best := [2]float64{0, 20}, math.Inf(-1)
	for x := 0.0; x <= 20; x += 1e-4 {
		best = max(best, height(x))
	}
	for name, c := range map[string]struct {
		waves   waves
		memory  int64
		outcome core.Outcome
		stop    core.Stop
	}{
		"proven":              {waves{everywhere, 0}, 1 << 30, core.Optimal, core.StopGap},
		"out of memory":       {waves{everywhere, 0}, 3000, core.Feasible, core.StopMemoryLimit},
		"boxes cannot split":  {waves{everywhere, 0.01}, 1 << 30, core.Feasible, core.StopConverged},
		"nothing found":       {waves{[2]float64{math.Pi, math.Pi}, 0.01}, 1 << 30, core.Unknown, core.StopConverged},
		"nothing to be found": {waves{[2]float64{30, 31}, 0}, 1 << 30, core.Infeasible, core.StopConverged},
	} {
		result := searchWaves(t, c.waves, c.memory)
		if result.Outcome != c.outcome || result.StoppedBy != c.stop {
			t.Errorf("%s: %s, stopped by %s", name, result.Outcome, result.StoppedBy)
		}
		if c.waves.allowed == everywhere && (*result.Bound < best || *result.Objective > best+1e-7) {
			t.Errorf("%s: %v to %v does not hold the optimum %v", name, *result.Objective, *result.Bound, best)
		}
	}
}
