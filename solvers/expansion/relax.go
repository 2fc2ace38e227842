package expansion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
)

const (
	// highestPrice bounds the price of a unit of cost, which is 1 plus the budget's multiplier.
	highestPrice = 1e7
	// eagerness scales the curvature that a step assumes. At 1 it is the most that the other facilities' steps could add.
	eagerness = 0.6
	tuneSteps = 200
)

// relaxation is the choice of appeals with the place fixed and each cost replaced by its convex envelope: a concave
// problem under one convex budget.
type relaxation struct {
	allowed []regimes
	appeal  []float64
	// The new facility's appeal is from low to high, and it pays site.
	low, high, site float64

	// price is that of a unit of cost, and value the objective at the appeals. caution scales the steps' curvature.
	price, value, caution float64
	// intercept is the constant of the sales' tangent.
	intercept float64
}

// linearise takes the tangent of each row's sales at the relaxation's appeals. It leaves each facility's price for its
// appeal, and a curvature that allows for its neighbours moving the same way.
func (d *workspace) linearise(r *relaxation) {
	d.evaluations++
	d.attract(func(j int) float64 { return r.appeal[j] })
	sales, intercept := 0.0, 0.0
	for i, a := range d.attraction {
		inverse := 1 / (a + 1)
		share, marginal := a*inverse, d.Worth[i]*inverse*inverse
		sales, intercept = sales+d.Worth[i]*share, intercept+d.Worth[i]*share*share
		d.marginal[i], d.bend[i] = marginal, 2*marginal*share
	}
	value := sales - r.site
	for j, reach := range d.reach {
		if d.income[j], d.curvature[j] = 0, 0; r.allowed[j] == only(closed) {
			value -= d.facilities[j].closing
			continue
		}
		value -= d.curves[j][r.allowed[j]].at(r.appeal[j]).cost
		scale := max(r.appeal[j], d.Appeal(d.facilities[j].least))
		d.income[j], d.curvature[j] = floats.Dot(d.marginal, reach), floats.Dot(d.bend, reach)/scale
		for i := 0; i < len(reach) && r.appeal[j] < scale/2; i++ { // Its own curvature, which its small appeal hides.
			d.curvature[j] += d.marginal[i] * reach[i] * reach[i] / (d.attraction[i] + 1 + scale*reach[i])
		}
	}
	if r.caution == 0 {
		r.caution = eagerness
	} else if value < r.value-1e-14*sales {
		r.caution = min(1.5*r.caution, 4)
	}
	r.value, r.intercept = value, intercept
}

// respond writes the appeals that maximise the quadratic model at a price of cost, and returns their cost.
func (d *workspace) respond(r *relaxation, price float64) (cost float64) {
	for j, allowed := range r.allowed {
		stiffness := r.caution * d.curvature[j]
		p := d.curves[j][allowed].meet((d.income[j]+stiffness*r.appeal[j])/price, stiffness/price)
		if j == d.entrant && allowed != only(closed) && (p.appeal < r.low || p.appeal > r.high) {
			p = d.curves[j][allowed].at(min(max(p.appeal, r.low), r.high))
		}
		d.next[j], cost = p.appeal, cost+p.cost
	}
	return cost + r.site
}

// step finds the price at which the model's appeals fit the budget, by the Illinois method in its reciprocal, and
// leaves those appeals in next.
func (d *workspace) step(r *relaxation) {
	dear, cheap := 1.0, 1/highestPrice
	over := d.respond(r, 1) - d.costLimit
	if r.price = 1; over <= 0 {
		return
	}
	under := d.respond(r, highestPrice) - d.costLimit
	for k, side := 0, 0; k < 60 && !d.stopped() && under < -1e-13*d.costLimit && dear-cheap > 1e-12*dear; k++ {
		middle := cheap + (dear-cheap)*under/(under-over)
		if k%3 == 2 {
			middle = math.Sqrt(cheap * dear)
		}
		if miss := d.respond(r, 1/middle) - d.costLimit; miss > 0 {
			if dear, over = middle, miss; side > 0 {
				under /= 2
			}
			side = 1
		} else {
			if cheap, under = middle, miss; side < 0 {
				over /= 2
			}
			side = -1
		}
	}
	r.price = 1 / cheap
	d.respond(r, r.price)
}

// qualityOf turns an appeal into a quality of the regime.
func (c *chain) qualityOf(j int, r regime, appeal float64) float64 {
	low, high := c.facilities[j].span(r)
	if c.Exponent() == 0 {
		return c.facilities[j].best(r, low, high, 0, 1, low).quality
	}
	quality := math.Pow(appeal, 1/c.Exponent())
	for _, end := range [2]float64{low, high} {
		if math.Abs(quality-end) <= 1e-13*end {
			return end
		}
	}
	return min(max(quality, low), high)
}

// tune gives each facility of a plan its best quality within its regime, under the budget, to about a relative
// tolerance. It returns the price of cost too. The value is −Inf if no such qualities fit.
func (d *workspace) tune(p plan, tolerance float64) (candidate, float64) {
	e := &d.facilities[d.entrant]
	r := relaxation{allowed: make([]regimes, len(p.quality)), appeal: make([]float64, len(p.quality)), low: d.Appeal(e.least), high: d.Appeal(e.most), site: d.place(p)}
	cheap, dear := d.cheapened(p), p.clone()
	for j, quality := range p.quality {
		r.allowed[j], r.appeal[j] = only(d.facilities[j].regimeOf(quality)), d.Appeal(quality)
	}
	if r.site+d.costOf(cheap.quality) > d.costLimit {
		return candidate{Value: math.Inf(-1)}, highestPrice
	}
	steps := tuneSteps
	if d.Exponent() > 1 { // The costs are then not convex in the appeals, and the steps need not settle.
		steps /= 10
	}
	for range steps {
		if d.stopped() {
			return candidate{Value: math.Inf(-1)}, highestPrice
		}
		d.linearise(&r)
		d.step(&r)
		moved := 0.0
		for j, next := range d.next {
			moved, r.appeal[j] = moved+d.curvature[j]*(next-r.appeal[j])*(next-r.appeal[j]), next
		}
		if moved <= tolerance*math.Abs(r.value) {
			break
		}
	}
	for j, allowed := range r.allowed {
		dear.quality[j] = d.qualityOf(j, allowed.first(), r.appeal[j])
	}
	return d.underBudget(d.afford(cheap, dear)), r.price
}

const (
	polishRounds    = 8
	polishTolerance = 1e-13
)

// Polish tunes the qualities and climbs with the new facility at the budget's price, by turns. It also tries to spare
// each facility its cost of change.
func (d *workspace) Polish(ctx context.Context, best candidate) (candidate, int64) {
	before := d.evaluations
	offer := func(p plan) (price float64) {
		tuned, price := d.tune(p, polishTolerance)
		if tuned.Value > best.Value {
			best = tuned
		}
		return price
	}
	price := offer(best.Solution)
	best = d.keepUnchanged(best)
	for round, last := 0, math.Inf(-1); round < polishRounds && best.Solution.quality[d.entrant] > 0 && best.Value > last && ctx.Err() == nil; round++ {
		p := best.Solution.clone()
		top, evaluations := localsearch.Climb(ctx, d.feasible, d.siteObjective(p, price), p.site())
		last, p.at, d.evaluations = best.Value, top.Solution.At, d.evaluations+int64(evaluations)
		price = offer(p)
	}
	return best, d.evaluations - before
}

// unchanged is the relative change of a quality that is no more than the rounding of a search.
const unchanged = 1e-9

// keepUnchanged keeps the facilities whose change is no more than rounding, if that loses nothing. Where the budget does
// not allow for them all, it keeps those that cost no more as they are.
func (w *workspace) keepUnchanged(best candidate) candidate {
	for _, cheaperOnly := range [2]bool{false, true} {
		p := best.Solution.clone()
		for j, quality := range p.quality[:w.entrant] {
			f := &w.facilities[j]
			near := f.possible().has(kept) && math.Abs(quality-f.present) < unchanged*f.present
			if near && (!cheaperOnly || f.cost(f.present) <= f.cost(quality)) {
				p.quality[j] = f.present
			}
		}
		if slices.Equal(p.quality, best.Solution.quality) {
			break
		}
		if same := w.underBudget(p); same.Value >= best.Value-polishTolerance*same.Parts {
			return same
		}
	}
	return best
}

// snapped returns a plan with the qualities that are nearly at an end of their regime put there.
func (c *chain) snapped(p plan) plan {
	const nearly = 0.02
	p = p.clone()
	for j, quality := range p.quality {
		if low, high := c.facilities[j].span(c.facilities[j].regimeOf(quality)); high-quality < nearly*(high-low) {
			p.quality[j] = high
		} else if quality-low < nearly*(high-low) {
			p.quality[j] = low
		}
	}
	return p
}

// spendOnSite moves the new facility, by Newton's method, to where its site cost uses up the budget exactly.
func (d *workspace) spendOnSite(p plan) candidate {
	const steps, spare = 3, 1e-11
	room, nobody := d.budget*(1-spare)-d.costOf(p.quality), make([]float64, len(d.Worth))
	for range steps {
		free, priced := d.Objective(nobody, 0)(p.site()), d.Objective(nobody, 1)(p.site())
		pull := free.PlaceSlope.Sub(priced.PlaceSlope)
		slope := geo.Point{X: 2 * d.Axis().X * pull.X, Y: 2 * d.Axis().Y * pull.Y}
		step := slope.Scale((room - priced.Site) / slope.Dot(slope))
		if !(step.Magnitude() < math.Inf(1)) {
			break
		}
		if at, allowed := d.feasible.Repair(p.at.Add(step)); allowed {
			p.at = at
		}
	}
	return d.underBudget(p)
}
