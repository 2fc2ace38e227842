package expansion

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
)

const (
	// The paper's lengths are for a square of side paperWidth, and for qualities whose range is paperQualities.
	paperWidth     = 10
	paperQualities = 4.5
	// similar is the paper's ε, within which a plan counts as one of the tabu list.
	similar = 0.1
	// closedRadius is the radius round a closed facility within which the new one does not start.
	closedRadius = 0.3
	// placeAttempts is the paper's number of draws of an allowed place.
	placeAttempts = 100

	// mostRounds ends a start whose rounds keep gaining a little.
	mostRounds = 8
	// tightShare is the share of the budget below which what is spare counts as nothing.
	tightShare = 1e-3
	// startTolerance tunes a plan closely enough to rank it. The best plans are polished afterwards.
	startTolerance = 1e-8
)

// heuristic is one start of the paper's heuristic (section 4), inside a box. Its plans are never changed once made.
type heuristic struct {
	*workspace
	ctx context.Context
	box *intervalBox
	// units measures the new facility's plans in the paper's lengths.
	units localsearch.Cube
	rng   *rand.Rand
	// tabu is the plans of earlier starts, and visited those of this one.
	tabu, visited []plan
}

// run is one pass of algorithm 1. It returns the best plan that it met within the budget, tuned.
func (h *heuristic) run(fromPresent bool) candidate {
	best := noPlan()
	if h.stopped() {
		return best
	}
	// record reports whether to go on from a plan.
	record := func(p plan) bool {
		tuned, _ := h.tune(p, startTolerance)
		if tuned.Value > best.Value {
			best = tuned
		}
		return h.visit(p) && h.ctx.Err() == nil
	}
	p, found := h.firstPlan(fromPresent)
	if !found || !record(p) {
		return best
	}
	p = h.closeLosers(p)
	for h.spare(p) < 0 {
		cheaper, saved := h.getMoreBudget(p)
		if !saved {
			return best
		}
		p = cheaper
	}

	last := math.Inf(-1)
	for round := range mostRounds {
		if !record(p) {
			break
		}
		profit := h.profit(p)
		tight := h.spare(p) <= tightShare*h.budget && h.budget < math.Inf(1)
		if profit <= last || (round > 0 && !tight) {
			break
		}
		last = profit
		if tight {
			p, _ = h.getMoreBudget(p)
		}
		p = h.spend(p)
	}
	return best
}

// firstPlan is the chain as it is, or a random plan, as far as the box allows.
func (h *heuristic) firstPlan(fromPresent bool) (p plan, found bool) {
	p.quality = make([]float64, len(h.facilities))
	for j := range p.quality {
		if fromPresent {
			p.quality[j] = h.presentQuality(j)
		} else {
			p.quality[j] = h.randomQuality(j)
		}
	}
	p.at, found = h.randomPlace(p)
	if !found && h.box.allowed[h.entrant].has(closed) {
		p.quality[h.entrant] = 0
	}
	return p, found || !p.opens()
}

// presentQuality is a facility's present quality if the box has it, and otherwise the middle of its range.
func (h *heuristic) presentQuality(j int) float64 {
	allowed := h.box.allowed[j]
	switch {
	case allowed == only(closed), j == h.entrant && allowed.has(closed):
		return 0
	case allowed.has(kept):
		return h.facilities[j].present
	}
	return h.box.ranges[j].middle()
}

// randomQuality closes a facility one time in three, and else keeps it one time in three, where the box allows.
// No draw from its range would do either.
func (h *heuristic) randomQuality(j int) float64 {
	oneInThree := func() bool { return h.rng.IntN(3) == 0 }
	allowed := h.box.allowed[j]
	switch {
	case allowed == only(closed), allowed.has(closed) && oneInThree():
		return 0
	case allowed.has(kept) && oneInThree():
		return h.facilities[j].present
	}
	span := h.box.ranges[j]
	return span.clamp(span.low + h.rng.Float64()*span.width())
}

// randomPlace draws an allowed place of the box that is not beside a facility that the plan closes.
func (h *heuristic) randomPlace(p plan) (_ geo.Point, found bool) {
	place := h.box.place()
	radius := closedRadius / paperWidth * h.feasible.Whole().Place.Size().Magnitude()
	for range placeAttempts {
		offset := geo.Point{X: h.rng.Float64() * place.Size().X, Y: h.rng.Float64() * place.Size().Y}
		at, allowed := h.feasible.Repair(place.Low.Add(offset))
		for j, existing := range h.places {
			if p.quality[j] == 0 && existing.Sub(at).Length() < radius {
				allowed = false
			}
		}
		if allowed {
			return at, true
		}
	}
	return geo.Point{}, false
}

// visit is the paper's CHECKTABULIST: it records a plan, and reports whether it is new.
func (h *heuristic) visit(p plan) bool {
	h.visited = append(h.visited, p)
	at := h.units.Point(p.site())
	return !slices.ContainsFunc(h.tabu, func(old plan) bool {
		for j, quality := range p.quality {
			f := &h.facilities[j]
			oneIsClosed := (quality == 0) != (old.quality[j] == 0)
			if oneIsClosed || math.Abs(quality-old.quality[j]) > similar/paperQualities*(f.most-f.least) {
				return false
			}
		}
		other := h.units.Point(old.site())
		return !p.opens() || max(math.Abs(at[0]-other[0]), math.Abs(at[1]-other[1])) < similar
	})
}

// closeLosers closes, in turn, each facility without which the chain earns more.
func (h *heuristic) closeLosers(p plan) plan {
	for j := range p.quality {
		if p.quality[j] == 0 || !h.box.allowed[j].has(closed) || h.stopped() {
			continue
		}
		without := p.with(j, 0)
		if h.profit(without) > h.profit(p) {
			p = without
		}
	}
	return p
}

// spend uses a plan's spare budget in two orders, improving before opening and opening before improving, and returns
// the best result. The first step gets all that is spare, then a random share above 3/4, then one from 1/2 to 3/4.
func (h *heuristic) spend(p plan) plan {
	funded := h.fundOpening(p)
	best := p
	for _, share := range [3]float64{1, 0.75 + h.rng.Float64()/4, 0.5 + h.rng.Float64()/4} {
		improvedFirst := h.open(h.improve(p, share), 1)
		best = h.better(best, h.reopen(improvedFirst))
		openedFirst := h.improve(h.open(funded, share), 1)
		best = h.better(best, h.reopen(openedFirst))
	}
	return best
}

// fundOpening frees budget until the new facility could open, or no more can be freed.
func (h *heuristic) fundOpening(p plan) plan {
	possible := h.box.allowed[h.entrant].has(raised)
	for possible && !p.opens() && h.spare(p) < h.leastOpening() {
		p, possible = h.getMoreBudget(p)
	}
	return p
}

// spare is the budget that a plan leaves.
func (h *heuristic) spare(p plan) float64 { return h.costLimit - h.place(p) - h.costOf(p.quality) }

// profit evaluates a plan, whatever its cost, and leaves its attraction. It is −Inf once the solve has been stopped.
func (h *heuristic) profit(p plan) float64 {
	if h.stopped() {
		return math.Inf(-1)
	}
	c, _ := h.evaluate(p)
	return c.Value
}

// better returns b if it is within the budget and a is either not or earns less.
func (h *heuristic) better(a, b plan) plan {
	if h.spare(b) >= 0 && (h.spare(a) < 0 || h.profit(b) > h.profit(a)) {
		return b
	}
	return a
}
