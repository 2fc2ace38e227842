package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	// sameReply is the distance, in the follower's cube, within which two replies count as one local optimum.
	sameReply = 0.15
	// sameOptimum is that distance for two replies that were both climbed against the same plan.
	sameOptimum = 0.01
	// reachedOptima is how many different local optima the climbs for one plan may reach.
	reachedOptima = 4
	// startsClimbed is how many of the best replies may be climbed to find those, and how many recentre climbs so
	// that the later climbs are short.
	startsClimbed = 12
	// A reply that was climbed trustedClimbs times is passed over where gainMargin times the most that a climb has
	// added to it would not make it the best, or where it has always led to another's optimum. Climbing is most of
	// the search's time.
	trustedClimbs = 6
	gainMargin    = 2
)

// replies is a pool of the follower's local optima.
type replies []plane.Plan

// placesApart is the distance between the places of two plans, in the units of a cube.
func placesApart(cube localsearch.Cube, a, b plane.Plan) float64 {
	from, to := cube.Point(a), cube.Point(b)
	return math.Hypot(to[0]-from[0], to[1]-from[1])
}

// near returns the first entry that counts as the same as a reply, or −1.
func (r replies) near(cube localsearch.Cube, reply plane.Plan) int {
	return slices.IndexFunc(r, func(known plane.Plan) bool { return placesApart(cube, known, reply) < sameReply })
}

// holds reports whether a local optimum is one of the entries, which were climbed against the same plan.
func (r replies) holds(cube localsearch.Cube, optimum plane.Plan) bool {
	return slices.ContainsFunc(r, func(known plane.Plan) bool { return placesApart(cube, known, optimum) < sameOptimum })
}

// with returns the pool with a reply added, or put in the place of the entry that it is near.
func (r replies) with(cube localsearch.Cube, reply plane.Plan) replies {
	if k := r.near(cube, reply); k >= 0 {
		r[k] = reply
		return r
	}
	return append(r, reply)
}

// forecast estimates the outcomes of plans on the assumption that the follower's best reply is a short climb (a local
// search by BFGS) from one in a pool. It learns from the plans that it sees, so those should lie close together.
type forecast struct {
	*evaluator
	starts []replyStart
	// useMerit makes estimate give a plan's merit in place of its profit.
	useMerit bool
	// best is the most profitable of the outcomes estimated, whatever their merit.
	best outcome
}

// replyStart is a reply from which a forecast climbs.
type replyStart struct {
	plan plane.Plan
	// value is the follower's profit there, against the latest plan of the leader.
	value float64
	// optimum is where it has climbed against that plan, or the start itself if it was passed over.
	optimum plane.Candidate
	// gain is the most that any of its climbs has added to that profit.
	gain   float64
	climbs int
	// repeats counts the climbs that only reached the optimum of a better start.
	repeats int
}

func (e *evaluator) newForecast(pool replies) *forecast {
	f := &forecast{evaluator: e, best: unknown, starts: make([]replyStart, len(pool))}
	for k, reply := range pool {
		f.starts[k].plan = reply
	}
	return f
}

// rank sorts the starts by the follower's profit against a plan, best first. It fails if ctx ends.
func (f *forecast) rank(ctx context.Context, plan plane.Plan) bool {
	if ctx.Err() != nil {
		return false
	}
	f.follower.SetRival(&plan)
	for k := range f.starts {
		if ctx.Err() != nil {
			return false
		}
		start := &f.starts[k]
		start.value = f.follower.At(start.plan).Profit()
		start.optimum = plane.Candidate{Solution: start.plan, Value: start.value}
		f.evaluations++
	}
	slices.SortStableFunc(f.starts, func(a, b replyStart) int { return cmp.Compare(b.value, a.value) })
	return true
}

// recentre moves the best starts to their local optima against a plan, and drops those that meet there.
func (f *forecast) recentre(ctx context.Context, plan plane.Plan) {
	if !f.rank(ctx, plan) {
		return
	}
	var moved []replyStart
	for k, start := range f.starts {
		if k < startsClimbed && ctx.Err() == nil {
			start = replyStart{plan: f.climb(ctx, start.plan).Solution}
		}
		meets := func(other replyStart) bool { return placesApart(f.replyCube, other.plan, start.plan) < sameOptimum }
		if !slices.ContainsFunc(moved, meets) {
			moved = append(moved, start)
		}
	}
	f.starts = moved
}

// estimate is the outcome of an allowed plan, or unknown if ctx ends.
func (f *forecast) estimate(ctx context.Context, plan plane.Plan) outcome {
	if !f.rank(ctx, plan) {
		return unknown
	}
	var best plane.Candidate
	optima := make(replies, 0, reachedOptima)
	for k := 0; k < min(startsClimbed, len(f.starts)) && len(optima) < reachedOptima; k++ {
		start := &f.starts[k]
		trusted := k > 0 && start.climbs >= trustedClimbs
		if trusted && start.repeats == start.climbs {
			continue
		}
		if trusted && start.value+gainMargin*start.gain < best.Value {
			optima = append(optima, start.plan)
			continue
		}
		optimum := f.climb(ctx, start.plan)
		if ctx.Err() != nil {
			return unknown
		}
		if optima.holds(f.replyCube, optimum.Solution) {
			start.repeats++
		} else {
			optima = append(optima, optimum.Solution)
		}
		start.optimum = optimum
		start.climbs++
		start.gain = max(start.gain, optimum.Value-start.value)
		if k == 0 || optimum.Value > best.Value {
			best = optimum
		}
	}
	o := f.against(plan, best, true)
	f.best = better(f.best, o)
	if f.useMerit {
		o.Profit = f.merit(ctx, o)
	}
	return o
}
