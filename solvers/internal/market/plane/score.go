package plane

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// ReadPlan reads a plan that the user gives, and lists the rules that it breaks. A fixed quality may be left out.
func (g *FeasibleSet) ReadPlan(v input.Value) (plan Plan, violations []string) {
	if !v.Is(input.Object) {
		return plan, nil
	}
	e, at := g.Entrant, v.Get("location").Floats(2, input.Any)
	if plan.Quality = e.MaxQuality; e.MinQuality < e.MaxQuality || v.Get("quality").Given() {
		plan.Quality = v.Get("quality").Float(input.Positive)
	}
	if v.FaultCount() > 0 {
		return plan, nil
	}
	if g.Market.Projection != nil {
		at = []float64{v.Get("location").Index(0).Float(geo.Longitudes), v.Get("location").Index(1).Float(geo.Latitudes)}
	}
	if cost, _ := e.QualityCost(plan.Quality); !(cost < input.Largest) && plan.Quality > e.MaxQuality {
		v.Get("quality").Faultf("is so far above the most, %v, that its cost overflows", e.MaxQuality)
	}
	if plan.Quality < e.MinQuality || plan.Quality > e.MaxQuality {
		violations = append(violations, fmt.Sprintf("the quality %v is outside the range from %v to %v", plan.Quality, e.MinQuality, e.MaxQuality))
	}
	plan.At = g.Market.ontoRow(g.Market.Projection.Forward(geo.Point{X: at[0], Y: at[1]}))
	if row := g.crowded(plan.At); row >= 0 {
		m := g.Market
		violations = append(violations, fmt.Sprintf("the location is %.6g from demand row %d, within its min_distance of %.6g",
			math.Sqrt(m.SquaredDistance(row, plan.At)), row, math.Sqrt(m.FloorSquared[row])))
	}
	if g.outside(plan.At) {
		violations = append(violations, "the location is outside the region, or in an excluded area")
	}
	if len(violations) == 0 {
		plan.At, violations = g.ontoBorder(plan.At)
	}
	return plan, violations
}

// ontoBorder moves a place that is over a border by no more than the leeway to the allowed place beside it, which is
// then scored. So no plan that counts as feasible can beat a bound.
func (g *FeasibleSet) ontoBorder(p geo.Point) (allowed geo.Point, violations []string) {
	allowed, found := g.Repair(p)
	if !found {
		return p, []string{"the location is between borders or min_distance circles that leave no room"}
	}
	return allowed, nil
}

// Site is a plan as the user would give it.
func (g *FeasibleSet) Site(plan Plan) core.Site {
	return core.Site{Location: g.Location(plan.At), Quality: plan.Quality}
}

// leeway is the share of a length by which a plan may break a rule: an optimum on a border must pass after its
// coordinates were printed and projected again.
const leeway = 1e-6

// crowded returns a demand row whose forbidden circle holds p, or −1.
func (g *FeasibleSet) crowded(p geo.Point) int {
	m, row := g.Market, -1
	m.Circles.Search(geo.BoxAt(p), func(i int) bool {
		if m.SquaredDistance(i, p) < m.FloorSquared[i]*(1-leeway) {
			row = i
		}
		return row < 0
	})
	return row
}

func (g *FeasibleSet) outside(p geo.Point) bool {
	near, allowed := g.area.Repair(g.area.Bounds.Clamp(p), g.area.Escape)
	return !allowed || near.Sub(p).Length() > leeway*g.area.Bounds.Size().Length()+g.area.Resolution
}

// Surface is a core.Score's, for a function of the plan at one quality. That function must be safe for concurrent use.
func (g *FeasibleSet) Surface(objective Objective, quality, offset float64) func() func(x, y float64) float64 {
	at := func(x, y float64) float64 {
		p := g.Market.Projection.Forward(geo.Point{X: x, Y: y})
		if _, blocked := g.Escape(p); blocked || g.area.Bounds.Clamp(p) != p {
			return math.NaN()
		}
		return objective(Plan{p, quality}).Profit() + offset
	}
	return func() func(x, y float64) float64 { return at }
}

// mapError is the distance, in kilometres, by which a place may move when it is turned into degrees and back.
const mapError = 1e-9

// ontoRow undoes the map's rounding for a place that was given in degrees: it returns the place of the demand row
// that it was meant to be, if that row has no forbidden circle. Who gets a row can turn on the last digit.
func (m *Market) ontoRow(at geo.Point) geo.Point {
	if m.Projection == nil {
		return at
	}
	meant, nearest := at, math.Inf(1)
	m.Circles.Search(geo.BoxAt(at).Grow(geo.Point{X: mapError, Y: mapError}), func(row int) bool {
		squared := m.SquaredDistance(row, at)
		if m.FloorSquared[row] == 0 && squared < nearest {
			meant, nearest = m.Place(row), squared
		}
		return true
	})
	return meant
}
