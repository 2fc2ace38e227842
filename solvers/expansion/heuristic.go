package expansion

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	// similar is the paper's ε for the tabu list, and shunned the radius round a closed facility where none opens.
	// Both are in the units of a intervalBox 10 wide, as in the paper.
	similar, shunned = 0.1, 0.3
	// raiseStep is how much of its range a quality rises before the facilities are ranked again.
	raiseStep = 0.2
	// openTries is how many places an opening starts from.
	openTries  = 2
	bisections = 14
	mostRounds = 8
)

var weiszfeld = localsearch.Weiszfeld{Iterations: 12, Tolerance: 0.01, Monotone: true}

// walk is one start of the paper's heuristic (section 4), inside a intervalBox. Its plans are never changed once made.
type walk struct {
	*workspace
	ctx   context.Context
	box   *intervalBox
	units localsearch.Cube
	rng   *rand.Rand
	// tabu is the plans of earlier starts, and trail this one's.
	tabu, trail []plan
}

func (w *walk) spare(p plan) float64 { return w.costLimit - w.place(p) - w.costOf(p.quality) }

func (w *walk) profit(p plan) float64 {
	if w.stopped() {
		return math.Inf(-1)
	}
	c, _ := w.evaluate(p)
	return c.Value
}

// visit is CHECKTABULIST: it records a plan, and reports whether it is new.
func (w *walk) visit(p plan) bool {
	w.trail = append(w.trail, p)
	at := w.units.Point(p.site())
	return !slices.ContainsFunc(w.tabu, func(old plan) bool {
		for j, quality := range p.quality {
			if (quality == 0) != (old.quality[j] == 0) || math.Abs(quality-old.quality[j]) > similar/4.5*(w.facilities[j].most-w.facilities[j].least) {
				return false
			}
		}
		other := w.units.Point(old.site())
		return p.quality[w.entrant] == 0 || max(math.Abs(at[0]-other[0]), math.Abs(at[1]-other[1])) < similar
	})
}

// profitability is an open facility's sales over its cost.
func (w *walk) profitability(p plan, j int) float64 {
	sales, cost := 0.0, w.facilities[j].cost(p.quality[j])
	if j == w.entrant {
		cost += w.placedCost
	}
	for i, a := range w.attraction {
		sales += w.Worth[i] * w.reach[j][i] / (a + 1)
	}
	return w.Appeal(p.quality[j]) * sales / (cost + 1e-300)
}

// ranking lists the open facilities that pass a test, least profitable first, with the profitability of each.
func (w *walk) ranking(p plan, pass func(j int) bool) (order []int, ratios []float64) {
	if w.stopped() {
		return nil, nil
	}
	w.evaluate(p)
	ratios = make([]float64, len(p.quality))
	for j, quality := range p.quality {
		if quality > 0 && pass(j) {
			order, ratios[j] = append(order, j), w.profitability(p, j)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ratios[a], ratios[b]) })
	return order, ratios
}

// lowest is the cheapest quality that a facility can be reduced to.
func (w *walk) lowest(j int) float64 {
	f, span := &w.facilities[j], w.box.ranges[j]
	low, high := f.span(lowered)
	if low, high = max(low, span.low), min(high, span.high); low <= high {
		return f.best(lowered, low, high, 0, 1, low).quality
	}
	return span.low
}

// reduce is algorithm 3. It goes to the lowest quality where no level of equal profitability saves anything.
func (w *walk) reduce(p plan) (plan, bool) {
	order, ratios := w.ranking(p, func(j int) bool {
		return p.quality[j] > w.lowest(j) && w.facilities[j].cost(w.lowest(j)) < w.facilities[j].cost(p.quality[j])
	})
	if len(order) == 0 {
		return p, false
	}
	j := order[0]
	low, high := w.lowest(j), p.quality[j]
	for k := 0; k < bisections/2 && !w.stopped() && len(order) > 1; k++ {
		trial := p.with(j, (low+high)/2)
		if w.evaluate(trial); w.profitability(trial, j) > ratios[order[1]] {
			low = trial.quality[j]
		} else {
			high = trial.quality[j]
		}
	}
	if f := &w.facilities[j]; f.cost(low) > 0.98*f.cost(p.quality[j]) {
		low = w.lowest(j)
	}
	return p.with(j, low), true
}

// close is algorithm 4.
func (w *walk) close(p plan) (plan, bool) {
	order, _ := w.ranking(p, func(j int) bool { return w.box.allowed[j].has(closed) })
	if len(order) == 0 {
		return p, false
	}
	return p.with(order[0], 0), true
}

// getMoreBudget is algorithm 2. It judges each way by the profit once the freed budget has been spent again.
func (w *walk) getMoreBudget(p plan) (plan, bool) {
	reduced, canReduce := w.reduce(p)
	shut, canClose := w.close(p)
	if canReduce && (!canClose || w.profit(w.improve(reduced, 1)) >= w.profit(w.improve(shut, 1))) {
		return reduced, true
	}
	return shut, canClose
}

// regrade gives a facility its most profitable quality from low to high that costs at most the allowance more.
// It returns the plan itself if none is better.
func (w *walk) regrade(p plan, j int, low, high, allowance float64) plan {
	if w.stopped() {
		return p
	}
	f, best, most := &w.facilities[j], p, w.profit(p)
	limit, others := f.cost(p.quality[j])+allowance, make([]float64, len(w.attraction))
	for i, a := range w.attraction {
		others[i] = max(a-w.Appeal(p.quality[j])*w.reach[j][i], 0) + 1
	}
	for r := lowered; r <= raised; r++ {
		from, to := f.span(r)
		if from, to = max(from, low), min(to, high); from > to {
			continue
		}
		end := to
		for k := 0; k < bisections && from < to; k++ {
			quality := (from + to) / 2
			if k == 0 {
				quality = end
			}
			cost, slope, _ := f.costIn(r, quality)
			appeal, gain := w.Appeal(quality), 0.0
			for i, reach := range w.reach[j] {
				total := others[i] + appeal*reach
				gain += w.Worth[i] * reach / (total * total)
			}
			if (cost <= limit || slope < 0) && gain*w.Exponent()*appeal/quality > slope {
				from = quality
			} else {
				to = quality
			}
		}
		if trial := p.with(j, from); f.cost(from) <= limit {
			if profit := w.profit(trial); profit > most {
				best, most = trial, profit
			}
		}
	}
	return best
}

// improve is algorithm 5, with a share of the spare budget.
func (w *walk) improve(p plan, share float64) plan {
	reserve, done := 0.0, make([]bool, len(p.quality))
	if spare := w.spare(p); spare < math.Inf(1) {
		reserve = (1 - share) * spare
	}
	for w.spare(p) > reserve {
		order, _ := w.ranking(p, func(j int) bool { return !done[j] && p.quality[j] < w.box.ranges[j].high })
		if len(order) == 0 {
			break
		}
		j := order[len(order)-1]
		f, before := &w.facilities[j], p.quality[j]
		if j == w.entrant {
			p = w.better(p, w.locate(p, p.site(), w.spare(p)-reserve))
		}
		next := w.regrade(p, j, p.quality[j], min(p.quality[j]+raiseStep*(f.most-f.least), w.box.ranges[j].high), w.spare(p)-reserve)
		if next.quality[j] == p.quality[j] { // A short step may not repay the cost of change where a long one does.
			next = w.regrade(p, j, p.quality[j], w.box.ranges[j].high, w.spare(p)-reserve)
		}
		p, done[j] = next, next.quality[j]-before < 0.1*raiseStep*(f.most-f.least)
	}
	return p
}

func (w *walk) better(a, b plan) plan {
	if w.spare(b) >= 0 && (w.spare(a) < 0 || w.profit(b) > w.profit(a)) {
		return b
	}
	return a
}

// locate runs the Weiszfeld-like method from a start, and cuts the quality to the allowance. While that cut is needed, it runs
// again with dearer costs, which drives it to a cheaper place, until the profit falls.
func (w *walk) locate(p plan, start plane.Plan, allowance float64) plan {
	floor := w.spare(p) - allowance
	if math.IsNaN(floor) {
		floor = 0
	}
	best, most := p, math.Inf(-1)
	for price := 1.0; price < 200 && !w.stopped(); price *= 1.5 + 2*w.rng.Float64() {
		top, evaluations := weiszfeld.Search(w.ctx, w.siteObjective(p, price), w.units, start, math.Inf(1), math.MaxInt)
		span := w.box.ranges[w.entrant]
		next := plan{top.Solution.At, p.with(w.entrant, span.low).quality}
		if w.evaluations, start = w.evaluations+int64(evaluations), top.Solution; w.spare(next) < floor {
			continue
		}
		next = w.regrade(next, w.entrant, span.low, span.high, w.spare(next)-floor)
		profit := w.profit(next)
		if profit <= most {
			break
		}
		if best, most = next, profit; next.quality[w.entrant] >= top.Solution.Quality {
			break
		}
	}
	return best
}

// randomPlace draws an allowed place of the intervalBox that is not beside a facility that the plan closes.
func (w *walk) randomPlace(p plan) (geo.Point, bool) {
	const attempts = 100
	place, radius := w.box.place(), shunned/10*w.feasible.Whole().Place.Size().Magnitude()
	for range attempts {
		at, allowed := w.feasible.Repair(place.Low.Add(geo.Point{X: w.rng.Float64() * place.Size().X, Y: w.rng.Float64() * place.Size().Y}))
		for j := range w.entrant {
			allowed = allowed && (p.quality[j] > 0 || w.places[j].Sub(at).Length() >= radius)
		}
		if allowed {
			return at, true
		}
	}
	return geo.Point{}, false
}

// leastOpening is B_new^min.
func (w *walk) leastOpening() float64 {
	return w.facilities[w.entrant].cost(w.box.ranges[w.entrant].low)
}

// open is algorithm 6, with a share of the spare budget. A facility that is open already tries other places.
func (w *walk) open(p plan, share float64) plan {
	without, best := p.with(w.entrant, 0), p
	if allowance := share * w.spare(without); w.box.allowed[w.entrant].has(raised) && allowance >= w.leastOpening() {
		for range openTries {
			if at, found := w.randomPlace(p); found {
				if next := w.locate(without, plane.Plan{At: at, Quality: w.box.ranges[w.entrant].middle()}, allowance); next.quality[w.entrant] > 0 {
					best = w.better(best, next)
				}
			}
		}
	}
	return best
}

// reopen is algorithm 7.
func (w *walk) reopen(p plan) plan {
	for {
		best := p
		for j, span := range w.box.ranges[:w.entrant] {
			if p.quality[j] == 0 && w.box.allowed[j] != only(closed) && !w.stopped() {
				best = w.better(best, w.regrade(p, j, span.low, span.high, w.spare(p)))
			}
		}
		if slices.Equal(best.quality, p.quality) {
			return p
		}
		p = best
	}
}

// start is the present setting, or a random plan, as far as the intervalBox allows.
func (w *walk) start(present bool) (p plan, found bool) {
	p.quality = make([]float64, len(w.facilities))
	for j, allowed := range w.box.allowed {
		switch span := w.box.ranges[j]; {
		case allowed == only(closed), allowed.has(closed) && ((present && j == w.entrant) || (!present && w.rng.IntN(3) == 0)):
		case allowed.has(kept) && (present || w.rng.IntN(3) == 0):
			p.quality[j] = w.facilities[j].present
		case present:
			p.quality[j] = span.middle()
		default:
			p.quality[j] = span.clamp(span.low + w.rng.Float64()*span.width())
		}
	}
	if p.at, found = w.randomPlace(p); !found && w.box.allowed[w.entrant].has(closed) {
		p.quality[w.entrant] = 0
	}
	return p, found || p.quality[w.entrant] == 0
}

// run is one pass of algorithm 1. It returns the best plan that it met within the budget, tuned.
func (w *walk) run(ctx context.Context, present bool) candidate {
	best := candidate{Value: math.Inf(-1)}
	note := func(p plan) bool {
		if tuned, _ := w.tune(p, 1e-8); tuned.Value > best.Value {
			best = tuned
		}
		return w.visit(p) && ctx.Err() == nil
	}
	p, going := w.start(present)
	if !going || !note(p) {
		return best
	}
	for j, quality := range p.quality {
		if w.stopped() {
			return best
		}
		if shut := p.with(j, 0); quality > 0 && w.box.allowed[j].has(closed) && w.profit(shut) > w.profit(p) {
			p = shut
		}
	}
	for going && w.spare(p) < 0 {
		p, going = w.getMoreBudget(p)
	}
	for round, last := 0, math.Inf(-1); going && round < mostRounds && note(p); round++ {
		profit, tight := w.profit(p), w.spare(p) <= 1e-3*w.budget && w.budget < math.Inf(1)
		if profit <= last || (round > 0 && !tight) {
			break
		}
		if last = profit; tight {
			p, _ = w.getMoreBudget(p)
		}
		funded := p
		for can := w.box.allowed[w.entrant].has(raised); can && funded.quality[w.entrant] == 0 && w.spare(funded) < w.leastOpening(); {
			funded, can = w.getMoreBudget(funded)
		}
		next := p
		for _, share := range [3]float64{1, 0.75 + w.rng.Float64()/4, 0.5 + w.rng.Float64()/4} {
			next = w.better(next, w.reopen(w.open(w.improve(p, share), 1)))
			next = w.better(next, w.reopen(w.improve(w.open(funded, share), 1)))
		}
		p = next
	}
	return best
}
