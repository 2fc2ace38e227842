package plane

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Warnings says what a planner should know about the map that the problem was solved on.
func (f *FeasibleSet) Warnings() []string {
	m := f.Market
	if m.Projection == nil {
		return nil
	}
	radius := f.area.Radius()
	for row := range m.X {
		radius = max(radius, m.Place(row).Length())
	}
	for _, at := range m.FacilityPlaces {
		radius = max(radius, at.Length())
	}
	return geo.DistortionWarnings(geo.Distortion(radius))
}

// RegionWarnings says if the default region has held back an answer to an objective. The answer's Solution is a Plan
// or nil, and the field is the entrant's in the problem.
func (f *FeasibleSet) RegionWarnings(objective Objective, answer core.Answer, field string) []string {
	if !f.Entrant.DefaultRegion {
		return nil
	}
	widen := "the default region, the bounding box of the demand; give " + field + ".region to search further"
	plan, found := answer.Solution.(Plan)
	switch {
	case found && f.heldBack(objective, plan):
		return []string{"the site is held back by the border of " + widen}
	case answer.Proven == core.Infeasible:
		return []string{"no place is allowed within " + widen}
	}
	return nil
}

// borderStep is the distance, as a fraction of the region, at which heldBack looks past the border. It is short enough
// to see the slope there, and long enough for the change of profit to stand out from rounding.
const borderStep = 1e-5

// heldBack reports whether the plan is on the border of its region, with more profit just outside.
func (f *FeasibleSet) heldBack(objective Objective, plan Plan) bool {
	bounds := f.Entrant.Region.Bounds()
	step := borderStep * bounds.Size().Magnitude()
	if step == 0 {
		return true
	}
	at := f.unproject(plan.At)
	profit := objective(plan).Profit()
	for _, direction := range []geo.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		beyond := at.Add(direction.Scale(step))
		if bounds.Meets(geo.BoxAt(beyond)) {
			continue
		}
		moved := Plan{At: f.Market.Projection.Forward(beyond), Quality: plan.Quality}
		if objective(moved).Profit() > profit {
			return true
		}
	}
	return false
}
