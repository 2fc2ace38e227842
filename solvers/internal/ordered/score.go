package ordered

import (
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// leeway is the share of the domain's width by which a given place may lie outside it.
const leeway = 1e-7

// Score rates a place, whether or not it is feasible. The caller sets the Solution.
func (p *Problem) Score(x []float64) core.Score {
	c, _ := p.newExplorer().value(x)
	score, d := core.Score{Standing: core.Standing{Objective: 0 - c.Value, Bound: math.NaN(), Parts: c.Parts}}, p.Domain
	if ground := (Domain{Low: d.Low, High: d.High, area: d.area, holes: d.holes}); !ground.NewKeeper().holds(x) {
		score.Violations = append(score.Violations, "the location is outside the region, or in an excluded area")
	}
	for k := range d.Constraints {
		one := Domain{Low: slices.Clone(d.Low), High: slices.Clone(d.High), Constraints: d.Constraints[k : k+1]}
		for axis := range x {
			one.Low[axis], one.High[axis] = min(one.Low[axis], x[axis]), max(one.High[axis], x[axis])
		}
		if !one.NewKeeper().holds(x) {
			score.Violations = append(score.Violations, fmt.Sprintf("the location breaks constraint %d", k))
		}
	}
	if len(x) > 1 {
		score.Surface = func() func(x, y float64) float64 {
			e, at := p.newExplorer(), slices.Clone(x)
			return func(x, y float64) float64 {
				if at[0], at[1] = x, y; !e.keeper.holds(at) {
					return math.NaN()
				}
				c, _ := e.value(at)
				return -c.Value
			}
		}
	}
	return score
}

// holds reports whether a feasible point is within the leeway of x.
func (k *Keeper) holds(x []float64) bool {
	near := slices.Clone(x)
	found := k.Repair(near)
	for axis := range x {
		found = found && math.Abs(near[axis]-x[axis]) <= leeway*(k.High[axis]-k.Low[axis])+1e-14*math.Abs(x[axis])
	}
	return found
}
