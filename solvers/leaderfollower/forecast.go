package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market"
)

const (
	// sameReply is the distance, in the follower's cube, within which two replies count as one local optimum.
	sameReply = 0.25
	// sameTop is that distance for two replies that were both climbed against the same plan.
	sameTop = 0.01
	// climbedReplies is how many of the pool's best replies may be climbed for each plan.
	climbedReplies = 4
	// anchoredReplies is how many of them a forecast climbs once, so that its later climbs are short.
	anchoredReplies = 12
	// A reply that was climbed trustedClimbs times is passed over where gainMargin times the most that a climb has
	// added to it would not make it the best. Most replies are far behind, and climbing is most of the search's time.
	trustedClimbs = 6
	gainMargin    = 2
)

// replies is a pool of the follower's local optima.
type replies []market.Plan

// placesApart is the distance between the places of two plans, in the units of a cube.
func placesApart(cube market.Cube, a, b market.Plan) float64 {
	from, to := cube.Point(a), cube.Point(b)
	return math.Hypot(to[0]-from[0], to[1]-from[1])
}

// with returns the pool with a reply added, or put in the place of the entry that it is near.
func (r replies) with(cube market.Cube, reply market.Plan) replies {
	for k, known := range r {
		if placesApart(cube, known, reply) < sameReply {
			r[k] = reply
			return r
		}
	}
	return append(r, reply)
}

// forecast estimates the outcomes of plans on the assumption that the follower's best reply is a short climb from one
// in a pool. It learns from the plans that it sees, so those should lie close together.
type forecast struct {
	*player
	starts []replyStart
}

// replyStart is a reply from which a forecast climbs.
type replyStart struct {
	plan market.Plan
	// value is the follower's profit there, against the latest plan of the leader.
	value float64
	// gain is the most that any of its climbs has added to that profit.
	gain   float64
	climbs int
}

func (p *player) forecast(pool replies) *forecast {
	f := &forecast{player: p, starts: make([]replyStart, len(pool))}
	for k, reply := range pool {
		f.starts[k].plan = reply
	}
	return f
}

// rank sorts the starts by the follower's profit against a plan, best first. It fails if ctx ends.
func (f *forecast) rank(ctx context.Context, plan market.Plan) bool {
	if ctx.Err() != nil {
		return false
	}
	f.follower.Face(&plan)
	for k := range f.starts {
		if ctx.Err() != nil {
			return false
		}
		f.starts[k].value = f.follower.At(f.starts[k].plan).Profit()
		f.evaluations++
	}
	slices.SortStableFunc(f.starts, func(a, b replyStart) int { return cmp.Compare(b.value, a.value) })
	return true
}

func (f *forecast) climb(ctx context.Context, reply market.Plan) market.Candidate {
	top, evaluations := f.follower.Climb(ctx, reply)
	f.evaluations += int64(evaluations)
	return top
}

// anchor moves the best starts to their local optima against a plan, and drops those that meet there.
func (f *forecast) anchor(ctx context.Context, plan market.Plan) {
	if !f.rank(ctx, plan) {
		return
	}
	var anchored []replyStart
	for k, start := range f.starts {
		if k < anchoredReplies && ctx.Err() == nil {
			start = replyStart{plan: f.climb(ctx, start.plan).Solution}
		}
		meets := func(other replyStart) bool { return placesApart(f.replyCube, other.plan, start.plan) < sameTop }
		if !slices.ContainsFunc(anchored, meets) {
			anchored = append(anchored, start)
		}
	}
	f.starts = anchored
}

// estimate is the outcome of an allowed plan, or unknown if ctx ends.
func (f *forecast) estimate(ctx context.Context, plan market.Plan) outcome {
	if !f.rank(ctx, plan) {
		return unknown
	}
	var best market.Candidate
	for k := range min(climbedReplies, len(f.starts)) {
		start := &f.starts[k]
		if k > 0 && start.climbs >= trustedClimbs && start.value+gainMargin*start.gain < best.Value {
			continue
		}
		top := f.climb(ctx, start.plan)
		if ctx.Err() != nil {
			return unknown
		}
		start.climbs++
		start.gain = max(start.gain, top.Value-start.value)
		if k == 0 || top.Value > best.Value {
			best = top
		}
	}
	return f.settle(plan, best, true)
}
