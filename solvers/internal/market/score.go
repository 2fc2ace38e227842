package market

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// ReadPlan reads a plan that the user gives, and lists the rules that it breaks. A fixed quality may be left out.
func (g *Ground) ReadPlan(v input.Value) (plan Plan, violations []string) {
	if !v.Is(input.Object) {
		return plan, nil
	}
	e, at := g.entrant, v.Get("location").Floats(2, input.Any)
	if plan.Quality = e.MaxQuality; e.MinQuality < e.MaxQuality || v.Get("quality").Given() {
		plan.Quality = v.Get("quality").Float(input.Positive)
	}
	if v.FaultCount() > 0 {
		return plan, nil
	}
	if g.market.projection != nil {
		at = []float64{v.Get("location").Index(0).Float(geo.Longitudes), v.Get("location").Index(1).Float(geo.Latitudes)}
	}
	if cost, _ := e.QualityCost(plan.Quality); !(cost < input.Largest) && plan.Quality > e.MaxQuality {
		v.Get("quality").Faultf("is so far above the most, %v, that its cost overflows", e.MaxQuality)
	}
	if plan.Quality < e.MinQuality || plan.Quality > e.MaxQuality {
		violations = append(violations, fmt.Sprintf("the quality %v is outside the range from %v to %v", plan.Quality, e.MinQuality, e.MaxQuality))
	}
	plan.At = g.market.ontoRow(g.market.projection.Forward(geo.Point{X: at[0], Y: at[1]}))
	if row := g.crowded(plan.At); row >= 0 {
		m := g.market
		violations = append(violations, fmt.Sprintf("the location is %.6g from demand row %d, within its min_distance of %.6g",
			math.Sqrt(m.squaredDistance(row, plan.At)), row, math.Sqrt(m.floorSquared[row])))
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
func (g *Ground) ontoBorder(p geo.Point) (allowed geo.Point, violations []string) {
	allowed, found := g.Repair(p)
	if !found {
		return p, []string{"the location is between borders or min_distance circles that leave no room"}
	}
	return allowed, nil
}

// Site is a plan as the user would give it.
func (g *Ground) Site(plan Plan) core.Site {
	return core.Site{Location: g.Location(plan.At), Quality: plan.Quality}
}

// leeway is the share of a length by which a plan may break a rule: an optimum on a border must pass after its
// coordinates were printed and projected again.
const leeway = 1e-6

// crowded returns a demand row whose forbidden circle holds p, or −1.
func (g *Ground) crowded(p geo.Point) int {
	m, row := g.market, -1
	m.circles.Search(geo.BoxAt(p), func(i int) bool {
		if m.squaredDistance(i, p) < m.floorSquared[i]*(1-leeway) {
			row = i
		}
		return row < 0
	})
	return row
}

func (g *Ground) outside(p geo.Point) bool {
	near, allowed := g.area.Repair(g.area.Bounds.Clamp(p), g.area.Escape)
	return !allowed || near.Sub(p).Length() > leeway*g.area.Bounds.Size().Length()+g.area.Resolution
}

// Surface is a core.Score's, for a function of the plan at one quality. That function must be safe for concurrent use.
func (g *Ground) Surface(hill Hill, quality, offset float64) func() func(x, y float64) float64 {
	at := func(x, y float64) float64 {
		p := g.market.projection.Forward(geo.Point{X: x, Y: y})
		if _, blocked := g.escape(p); blocked || g.area.Bounds.Clamp(p) != p {
			return math.NaN()
		}
		return hill(Plan{p, quality}).Profit() + offset
	}
	return func() func(x, y float64) float64 { return at }
}
