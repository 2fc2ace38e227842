package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
)

// noPlan is the candidate of a search that has found nothing.
func noPlan() candidate { return candidate{Value: math.Inf(-1)} }

// powerError is the relative error of a quality that was raised to the exponent and back.
const powerError = 1e-13

// qualityOf turns an appeal into a quality of the regime.
func (c *chain) qualityOf(j int, r regime, appeal float64) float64 {
	f := &c.facilities[j]
	low, high := f.span(r)
	if c.Exponent() == 0 {
		return f.cheapestIn(r, low, high).quality
	}
	quality := math.Pow(appeal, 1/c.Exponent())
	for _, end := range [2]float64{low, high} {
		if math.Abs(quality-end) <= powerError*end {
			return end
		}
	}
	return min(max(quality, low), high)
}

const (
	// tuneSteps ends a tuning whose steps converge slowly, as they do for facilities that share all their rows.
	tuneSteps = 200
	// nonConvexSteps is for an exponent above 1. The costs are then not convex in the appeals, and the steps need not
	// converge at all.
	nonConvexSteps = 20
)

// tune gives each facility of a plan its best quality within its regime, under the budget, to about a relative
// tolerance of the profit. It returns the price of cost too. The value is −Inf if no such qualities fit.
func (w *workspace) tune(p plan, tolerance float64) (_ candidate, price float64) {
	entrant := &w.facilities[w.entrant]
	r := relaxation{
		allowed: make([]regimes, len(p.quality)),
		appeal:  make([]float64, len(p.quality)),
		low:     w.Appeal(entrant.least),
		high:    w.Appeal(entrant.most),
		site:    w.place(p),
	}
	for j, quality := range p.quality {
		r.allowed[j] = only(w.facilities[j].regimeOf(quality))
		r.appeal[j] = w.Appeal(quality)
	}
	cheap := w.cheapened(p)
	if r.site+w.costOf(cheap.quality) > w.costLimit {
		return noPlan(), highestPrice
	}

	steps := tuneSteps
	if w.Exponent() > 1 {
		steps = nonConvexSteps
	}
	for range steps {
		if w.stopped() {
			return noPlan(), highestPrice
		}
		w.linearise(&r)
		w.step(&r)
		gain := 0.0 // Twice what the model expects of the step.
		for j, next := range w.next {
			gain += w.curvature[j] * (next - r.appeal[j]) * (next - r.appeal[j])
			r.appeal[j] = next
		}
		if gain <= tolerance*math.Abs(r.value) {
			break
		}
	}

	tuned := p.clone()
	for j, allowed := range r.allowed {
		tuned.quality[j] = w.qualityOf(j, allowed.first(), r.appeal[j])
	}
	return w.underBudget(w.afford(cheap, tuned)), r.price
}

const (
	// polishRounds bounds the turns of tuning and climbing, each of which gains much less than the last.
	polishRounds = 8
	// polishTolerance is a relative change of the profit that is near its rounding.
	polishTolerance = 1e-13
)

// Polish implements bnb.Polisher. By turns, it tunes the qualities and climbs with the new facility at the budget's
// price.
func (w *workspace) Polish(ctx context.Context, best candidate) (_ candidate, evaluations int64) {
	before := w.evaluations
	offer := func(p plan) (price float64) {
		tuned, price := w.tune(p, polishTolerance)
		if tuned.Value > best.Value {
			best = tuned
		}
		return price
	}
	price := offer(best.Solution)
	best = w.keepUnchanged(best)
	last := math.Inf(-1)
	for range polishRounds {
		if !best.Solution.opens() || best.Value <= last || ctx.Err() != nil {
			break
		}
		last = best.Value
		p := best.Solution.clone()
		top, climbed := localsearch.Climb(ctx, w.feasible, w.siteObjective(p, price), p.site())
		w.evaluations += int64(climbed)
		p.at = top.Solution.At
		price = offer(p)
	}
	return best, w.evaluations - before
}

// unchanged is the relative change of a quality that is no more than the rounding of a search.
const unchanged = 1e-9

// keepUnchanged keeps the facilities whose change is no more than rounding, if that loses nothing. Where the budget
// does not allow for them all, it keeps those that cost no more as they are.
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
		same := w.underBudget(p)
		if same.Value >= best.Value-polishTolerance*same.Parts {
			return same
		}
	}
	return best
}

// snapShare is the share of its regime's range within which a quality is taken to be on its way to an end.
const snapShare = 0.02

// snapped returns a plan with the qualities that are nearly at an end of their regime put there.
func (c *chain) snapped(p plan) plan {
	p = p.clone()
	for j, quality := range p.quality {
		f := &c.facilities[j]
		low, high := f.span(f.regimeOf(quality))
		if high-quality < snapShare*(high-low) {
			p.quality[j] = high
		} else if quality-low < snapShare*(high-low) {
			p.quality[j] = low
		}
	}
	return p
}

const (
	// siteSteps of Newton's method suffice from a place that nearly meets the budget.
	siteSteps = 3
	// spareShare of the budget is left unspent, so that the error of the last step does not break it.
	spareShare = 1e-11
)

// spendOnSite moves the new facility, by Newton's method, to where its site cost uses up the budget exactly.
func (w *workspace) spendOnSite(p plan) candidate {
	room := w.budget*(1-spareShare) - w.costOf(p.quality)
	for range siteSteps {
		cost, gradient := w.SiteCost(p.at)
		step := gradient.Scale((room - cost) / gradient.Dot(gradient))
		if !(step.Magnitude() < math.Inf(1)) {
			break
		}
		if at, allowed := w.feasible.Repair(p.at.Add(step)); allowed {
			p.at = at
		}
	}
	return w.underBudget(p)
}
