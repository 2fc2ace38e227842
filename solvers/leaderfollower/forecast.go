package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	// sameReply is the distance, in the follower's cube, within which two replies count as one local optimum.
	sameReply = 0.15
	// sameTop is that distance for two replies that were both climbed against the same plan.
	sameTop = 0.01
	// climbedReplies is how many different local optima the climbs for one plan may reach.
	climbedReplies = 4
	// anchoredReplies is how many of the best replies may be climbed to find those, and how many a forecast climbs
	// once at the outset so that its later climbs are short.
	anchoredReplies = 12
	// A reply that was climbed trustedClimbs times is passed over where gainMargin times the most that a climb has
	// added to it would not make it the best, or where it has always led to another's top. Climbing is most of the
	// search's time.
	trustedClimbs = 6
	gainMargin    = 2
	// rivalReplies is how many of the follower's next best replies count towards a merit.
	rivalReplies = 4
	// deterrencePenalty is the demand that a leader is taken to give up, at most, to cost the follower one unit.
	deterrencePenalty = 4
	// An exploration climbs from the rims of the exploredStarts heaviest rows, and from as many random plans within
	// exploredRadius of the best reply.
	exploredStarts = 24
	exploredRadius = 1.5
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

// with returns the pool with a reply added, or put in the place of the entry that it is near.
func (r replies) with(cube localsearch.Cube, reply plane.Plan) replies {
	if k := r.near(cube, reply); k >= 0 {
		r[k] = reply
		return r
	}
	return append(r, reply)
}

// forecast estimates the outcomes of plans on the assumption that the follower's best reply is a short climb from one
// in a pool. It learns from the plans that it sees, so those should lie close together.
type forecast struct {
	*player
	starts []replyStart
	// lenient makes estimate give a plan's merit in place of its profit.
	lenient bool
	// best is the most profitable of the outcomes estimated, whatever their merit.
	best outcome
}

// replyStart is a reply from which a forecast climbs.
type replyStart struct {
	plan plane.Plan
	// value is the follower's profit there, against the latest plan of the leader.
	value float64
	// top is where it has climbed against that plan, or the start itself if it was passed over.
	top plane.Candidate
	// gain is the most that any of its climbs has added to that profit.
	gain   float64
	climbs int
	// repeats counts the climbs that only reached the top of a better start.
	repeats int
}

func (p *player) forecast(pool replies) *forecast {
	f := &forecast{player: p, best: unknown, starts: make([]replyStart, len(pool))}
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
		start.top = plane.Candidate{Solution: start.plan, Value: start.value}
		f.evaluations++
	}
	slices.SortStableFunc(f.starts, func(a, b replyStart) int { return cmp.Compare(b.value, a.value) })
	return true
}

func (f *forecast) climb(ctx context.Context, reply plane.Plan) plane.Candidate {
	top, evaluations := f.follower.Climb(ctx, reply)
	f.evaluations += int64(evaluations)
	return top
}

// anchor moves the best starts to their local optima against a plan, and drops those that meet there.
func (f *forecast) anchor(ctx context.Context, plan plane.Plan) {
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

// explore returns the best few of the follower's local optima against an outcome's plan. Those that are not the best
// reply are where the leader could drive the follower, and no proof reports them.
func (p *player) explore(ctx context.Context, o outcome, rows []geo.Point, rng *rand.Rand) (optima replies) {
	cube := p.replyCube
	reply := cube.Point(o.reply.Solution)
	var points []uego.Point
	for _, row := range rows {
		centre := cube.Point(plane.Plan{At: row, Quality: o.reply.Solution.Quality})
		points = append(points, uego.Within(rng, cube.Size, centre, screenJitter))
	}
	for range exploredStarts {
		points = append(points, uego.Within(rng, cube.Size, reply, exploredRadius))
	}

	f := p.forecast(nil)
	p.follower.SetRival(&o.plan)
	var tops []plane.Candidate
	for _, point := range points {
		if start, allowed := cube.Plan(point); allowed && ctx.Err() == nil {
			tops = append(tops, f.climb(ctx, start))
		}
	}
	slices.SortStableFunc(tops, func(a, b plane.Candidate) int { return cmp.Compare(b.Value, a.Value) })
	for _, top := range tops {
		if len(optima) <= rivalReplies && optima.near(cube, top.Solution) < 0 {
			optima = append(optima, top.Solution)
		}
	}
	return optima
}

// estimate is the outcome of an allowed plan, or unknown if ctx ends.
func (f *forecast) estimate(ctx context.Context, plan plane.Plan) outcome {
	if !f.rank(ctx, plan) {
		return unknown
	}
	var best plane.Candidate
	tops := make([]plane.Plan, 0, climbedReplies)
	for k := 0; k < min(anchoredReplies, len(f.starts)) && len(tops) < climbedReplies; k++ {
		start := &f.starts[k]
		trusted := k > 0 && start.climbs >= trustedClimbs
		if trusted && start.repeats == start.climbs {
			continue
		}
		if trusted && start.value+gainMargin*start.gain < best.Value {
			tops = append(tops, start.plan)
			continue
		}
		top := f.climb(ctx, start.plan)
		if ctx.Err() != nil {
			return unknown
		}
		meets := func(other plane.Plan) bool { return placesApart(f.replyCube, other, top.Solution) < sameTop }
		if slices.ContainsFunc(tops, meets) {
			start.repeats++
		} else {
			tops = append(tops, top.Solution)
		}
		start.top = top
		start.climbs++
		start.gain = max(start.gain, top.Value-start.value)
		if k == 0 || top.Value > best.Value {
			best = top
		}
	}
	o := f.settle(plan, best, true)
	f.best = better(f.best, o)
	if f.lenient {
		o.profit = f.merit(ctx, o)
	}
	return o
}

// merit is an outcome's profit, or more if the follower nearly prefers a reply that is better for the leader:
//
//	max over replies r of  leader(r) − penalty·(follower(best reply) − follower(r)).
//
// This is the exact penalty of the constraint that r is the best reply. It turns each cliff into a ramp, which leads
// a search into a pocket of deterrence that is too small to meet by chance.
func (f *forecast) merit(ctx context.Context, o outcome) float64 {
	if f.market.Follower.Margin == 0 { // The leader cannot sway such a follower.
		return o.profit
	}
	penalty := deterrencePenalty * f.market.Entrant.Margin / f.market.Follower.Margin
	merit := o.profit
	rivals := 0
	for _, start := range f.starts {
		if rivals == rivalReplies || ctx.Err() != nil {
			break
		}
		if placesApart(f.replyCube, start.top.Solution, o.reply.Solution) < sameReply {
			continue
		}
		rivals++
		shortfall := max(o.reply.Value-start.top.Value, 0)
		merit = max(merit, f.settle(o.plan, start.top, true).profit-penalty*shortfall)
	}
	return merit
}
