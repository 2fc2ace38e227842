package plane

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// leeway is the share of a length by which a plan may break a rule: an optimum on a border must pass after its
// coordinates were printed and projected again.
const leeway = 1e-6

// ReadPlan reads a plan that the user gives, and lists the rules that it breaks. A fixed quality may be left out.
func (f *FeasibleSet) ReadPlan(v input.Value) (plan Plan, violations []string) {
	if !v.Is(input.Object) {
		return plan, nil
	}
	e := f.Entrant
	location, quality := v.Get("location"), v.Get("quality")
	coordinates := location.Floats(2, input.Any)
	plan.Quality = e.MaxQuality
	if e.MinQuality < e.MaxQuality || quality.Given() {
		plan.Quality = quality.Float(input.Positive)
	}
	if v.FaultCount() > 0 {
		return plan, nil
	}
	given := geo.Point{X: coordinates[0], Y: coordinates[1]}
	if f.Market.Projection != nil {
		given.X = location.Index(0).Float(geo.Longitudes)
		given.Y = location.Index(1).Float(geo.Latitudes)
	}
	cost, _ := e.QualityCost(plan.Quality)
	if plan.Quality > e.MaxQuality && !(cost < input.Largest) {
		quality.Faultf("is so far above the most, %v, that its cost overflows", e.MaxQuality)
	}
	plan.At = f.Market.ontoRow(f.Market.Projection.Forward(given))
	violations = f.violations(plan)
	if len(violations) == 0 {
		plan.At, violations = f.ontoBorder(plan.At)
	}
	return plan, violations
}

// violations lists the rules that a plan breaks by more than the leeway.
func (f *FeasibleSet) violations(plan Plan) (broken []string) {
	m, e := f.Market, f.Entrant
	if plan.Quality < e.MinQuality || plan.Quality > e.MaxQuality {
		broken = append(broken,
			fmt.Sprintf("the quality %v is outside the range from %v to %v", plan.Quality, e.MinQuality, e.MaxQuality))
	}
	if row := m.circleHolding(plan.At, 1-leeway); row >= 0 {
		distance := math.Sqrt(m.SquaredDistance(row, plan.At))
		broken = append(broken, fmt.Sprintf("the location is %.6g from demand row %d, within its min_distance of %.6g",
			distance, row, math.Sqrt(m.FloorSquared[row])))
	}
	if f.outside(plan.At) {
		broken = append(broken, "the location is outside the region, or in an excluded area")
	}
	return broken
}

// outside reports whether p is outside the region, or in an exclusion, by more than the leeway.
func (f *FeasibleSet) outside(p geo.Point) bool { return f.area.Misses(p, leeway) }

// ontoBorder moves a place that is over a border by no more than the leeway to the allowed place beside it, which is
// then scored. So no plan that counts as feasible can beat a bound.
func (f *FeasibleSet) ontoBorder(p geo.Point) (allowed geo.Point, violations []string) {
	allowed, found := f.Repair(p)
	if !found {
		return p, []string{"the location is between borders or min_distance circles that leave no room"}
	}
	return allowed, nil
}

// Surface returns a core.Score's Surface: the objective at one quality, plus an offset, or NaN where the place is not
// allowed. The objective must be safe for concurrent use.
func (f *FeasibleSet) Surface(objective Objective, quality, offset float64) func() func(x, y float64) float64 {
	at := func(x, y float64) float64 {
		p := f.Market.Projection.Forward(geo.Point{X: x, Y: y})
		_, blocked := f.Escape(p)
		if blocked || f.area.Bounds.Clamp(p) != p {
			return math.NaN()
		}
		return objective(Plan{At: p, Quality: quality}).Profit() + offset
	}
	return func() func(x, y float64) float64 { return at }
}
