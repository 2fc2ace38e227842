package selection

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Candidate is a plan with its value.
type Candidate = bnb.Candidate[Plan]

// localSearch finds good plans among some items. It uses its tangents, at t = 0, for the items' single gains.
type localSearch struct {
	*tangents
	// fixed are in every plan, and items may be.
	fixed Plan
	items []int
	// evaluations counts the batches of gains that were computed.
	evaluations int64
}

func (t *tangents) candidate(plan Plan) Candidate {
	plan = slices.Clone(plan)
	slices.Sort(plan)
	value, parts := t.Value(plan, t.pull)
	return Candidate{Solution: plan, Value: value, Parts: parts}
}

// offer is an item with its merit as last computed. Gains only fall as a plan grows, so that bounds its present merit.
type offer struct {
	item  int
	merit float64
	fresh bool
}

// fill adds items to a plan, one at a time, for as long as one has a profit. It takes the one with the highest profit,
// or with perCost the highest for its cost. The barred item stays out.
func (s *localSearch) fill(ctx context.Context, plan Plan, barred int, perCost bool) Plan {
	// batch is how many of the highest merits are computed again at a time.
	const batch = 32
	plan = slices.Clone(plan)
	left := s.roomAfter(plan)
	var offers []offer
	for _, item := range s.items {
		if item != barred && s.admits(plan, left, item) {
			offers = append(offers, offer{item: item})
		}
	}
	clear(s.point)
	s.setPlan(plan)
	offers = s.rate(ctx, offers, len(offers), perCost)
	for len(offers) > 0 && ctx.Err() == nil {
		if !offers[0].fresh {
			offers = s.rate(ctx, offers, min(batch, len(offers)), perCost)
			continue
		}
		best := offers[0].item
		plan = append(plan, best)
		addTo(s.pull, s.Items[best].Pull)
		s.refresh()
		left = s.roomAfter(plan)
		offers = slices.DeleteFunc(offers, func(o offer) bool { return !s.admits(Plan{best}, left, o.item) })
		for k := range offers {
			offers[k].fresh = false
		}
	}
	return plan
}

// rate computes the merits of the first offers. It returns all offers that may have a profit, the highest merit first.
func (s *localSearch) rate(ctx context.Context, offers []offer, first int, perCost bool) []offer {
	items := make([]int, first)
	for k := range items {
		items[k] = offers[k].item
	}
	gains := make([]float64, first)
	s.price(ctx, items, gains)
	s.evaluations++
	for k, item := range items {
		merit := gains[k] - s.Items[item].Cost
		if perCost {
			merit /= s.Items[item].Cost + negligibleCost*s.Budget + core.Underflow
		}
		offers[k] = offer{item: item, merit: merit, fresh: true}
	}
	offers = slices.DeleteFunc(offers, func(o offer) bool { return !(o.merit > 0) })
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(b.merit, a.merit) })
	return offers
}

// negligibleCost is the share of the budget that is added to each cost, so that free items rank by their profit.
const negligibleCost = 1e-9

// filled returns the better of the two ways to fill a plan.
func (s *localSearch) filled(ctx context.Context, plan Plan, barred int) Candidate {
	best := s.candidate(s.fill(ctx, plan, barred, false))
	if !math.IsInf(s.Budget, 1) {
		if other := s.candidate(s.fill(ctx, plan, barred, true)); other.Value > best.Value {
			return other
		}
	}
	return best
}

// improve drops each item of a plan in turn and fills the room, until that gains nothing.
func (s *localSearch) improve(ctx context.Context, best Candidate) Candidate {
	// Nearly all the gain comes from the first sweeps, and the proof finds the rest.
	const mostSweeps, mostDrops = 5, 250
	drops := 0
	for range mostSweeps {
		before := best.Value
		for _, item := range best.Solution {
			if ctx.Err() != nil || drops == mostDrops {
				return best
			}
			if slices.Contains(s.fixed, item) {
				continue
			}
			drops++
			if next := s.filled(ctx, best.Solution.without(item), item); next.Value > best.Value {
				best = next
			}
		}
		if best.Value == before {
			break
		}
	}
	return best
}

// round turns a node's fractional choice into a plan: it takes the items in the order of their shares, while they fit.
// An item that has a cost needs at least half a share.
func (p *Problem) round(n *node) Plan {
	order := slices.Clone(n.free)
	slices.SortStableFunc(order, func(a, b freeItem) int { return cmp.Compare(b.share, a.share) })
	plan := slices.Clone(n.chosen)
	left := p.roomAfter(plan)
	for _, f := range order {
		item := int(f.item)
		wanted := f.share >= 0.5 || p.Items[item].Cost == 0
		if wanted && p.admits(plan[len(n.chosen):], left, item) {
			plan = append(plan, item)
			left = p.roomAfter(plan)
		}
	}
	return plan
}

// Exchange is the best way to bring an item into a plan by one move.
type Exchange struct {
	// Out is the item that makes room for In, or −1 if none has to.
	In, Out int
	// Value is that of the plan after the move.
	Value float64
}

// BestExchanges returns up to that many counted items that a plan leaves out, the best first. It returns nil if ctx
// ends first.
func (p *Problem) BestExchanges(ctx context.Context, pool *parallel.Pool, plan Plan, most int) []Exchange {
	if len(plan) == len(p.Items) {
		return nil
	}
	t := newTangents(p, pool)
	best := map[int]Exchange{}
	for _, out := range append(Plan{-1}, plan...) {
		if out >= 0 && (p.Items[out].Required || !p.Items[out].Counted) {
			continue
		}
		rest := plan.without(out)
		isNoMove := func(item int) bool { return item == out || !p.Items[item].Counted }
		items := slices.DeleteFunc(p.freeAfter(rest), isNoMove)
		value := t.candidate(rest).Value
		gains := make([]float64, len(items))
		t.setPlan(rest)
		t.price(ctx, items, gains)
		if ctx.Err() != nil {
			return nil
		}
		for k, item := range items {
			move := Exchange{In: item, Out: out, Value: value + gains[k] - p.Items[item].Cost}
			if known, found := best[item]; !found || move.Value > known.Value {
				best[item] = move
			}
		}
	}
	byValue := func(a, b Exchange) int { return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(a.In, b.In)) }
	moves := slices.SortedFunc(maps.Values(best), byValue)
	moves = moves[:min(len(moves), most)]
	for k, move := range moves { // An elastic gain may have been only a bound.
		moves[k].Value = t.candidate(append(plan.without(move.Out), move.In)).Value
	}
	slices.SortFunc(moves, byValue)
	return moves
}

func (plan Plan) without(item int) Plan {
	return slices.DeleteFunc(slices.Clone(plan), func(other int) bool { return other == item })
}
