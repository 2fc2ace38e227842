package plane

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// borderStep is the distance, as a fraction of the region, at which heldBack looks past the border.
const borderStep = 1e-5

// RegionWarnings is that of a Profit, for any function of the plan.
func (g *FeasibleSet) RegionWarnings(objective Objective, answer core.Answer, field string) []string {
	widen := "the default region, the bounding box of the demand; give " + field + ".region to search further"
	switch plan, found := answer.Solution.(Plan); {
	case !g.Entrant.DefaultRegion:
	case found && g.heldBack(objective, plan):
		return []string{"the site is held back by the border of " + widen}
	case answer.Proven == core.Infeasible:
		return []string{"no place is allowed within " + widen}
	}
	return nil
}

// heldBack reports whether the plan is on the border of its region, with more profit just outside.
func (g *FeasibleSet) heldBack(objective Objective, plan Plan) bool {
	projection := g.Market.Projection
	bounds, at := g.Entrant.Region.Bounds(), projection.Inverse(plan.At)
	if projection != nil {
		at.X = geo.WrapLongitude(at.X, bounds.Centre().X)
	}
	step, profit := borderStep*bounds.Size().Magnitude(), objective(plan).Profit()
	if step == 0 {
		return true
	}
	for _, direction := range []geo.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		beyond := at.Add(direction.Scale(step))
		if !bounds.Meets(geo.BoxAt(beyond)) && objective(Plan{projection.Forward(beyond), plan.Quality}).Profit() > profit {
			return true
		}
	}
	return false
}
