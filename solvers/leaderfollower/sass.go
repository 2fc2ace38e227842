package leaderfollower

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// sassTrials is the number of plans that SASS+WLMv tries. It is small because a tracked reply becomes less reliable
// with every move (thesis, section 3.2.2).
const sassTrials = 15

// tracker is the WLMv that follows a reply, with the settings of the thesis's section 3.2.2.
var tracker = localsearch.Weiszfeld{Iterations: 400, Tolerance: 1e-4, Monotone: true}

// sass is SASS+WLMv (thesis, algorithm 6): the leader takes random steps while WLMv tracks the reply, and then the
// reply is solved globally. The move counts only if the leader still gains. If another reply undoes it, that reply
// becomes the outcome's Threat, which later searches track too, or they would all cross the same jump.
func (e *evaluator) sass(ctx context.Context, start outcome, radius float64, rng *rand.Rand) outcome {
	best := start
	trials := 0
	accept := func(at uego.Point) bool {
		trials++
		plan, allowed := e.cube.Plan(at)
		if !allowed || ctx.Err() != nil {
			return false
		}
		best = better(best, e.track(ctx, plan, best))
		return best.Plan == plan
	}
	walk := uego.NewSASS(rng, radius)
	for trials < sassTrials && ctx.Err() == nil {
		walk.Step(rng, e.cube.Point(best.Plan), accept)
	}
	if best.Plan == start.Plan {
		return start
	}
	solved := e.solve(ctx, best.Plan, &best.Reply)
	if solved.Profit > start.Profit {
		solved.Threat = best.Threat
		return solved
	}
	start.Threat = solved.Reply.Solution
	return start
}

// track estimates the outcome of a plan from that of one nearby. It follows the reply and the threat with WLMv, and
// takes the better for the follower as the new reply.
func (e *evaluator) track(ctx context.Context, plan plane.Plan, from outcome) outcome {
	if !from.Replied {
		return e.against(plan, from.Reply, false)
	}
	e.follower.SetRival(&plan)
	follow := func(start plane.Plan) plane.Candidate {
		optimum, evaluations := tracker.Search(ctx, e.follower.At, e.replyCube, start, math.Inf(1), math.MaxInt)
		e.evaluations += int64(evaluations)
		return optimum
	}
	reply := follow(from.Reply.Solution)
	var threat plane.Candidate
	if from.Threat.Quality > 0 {
		threat = follow(from.Threat)
		if threat.Value > reply.Value {
			reply, threat = threat, reply
		}
	}
	o := e.against(plan, reply, true)
	o.Threat = threat.Solution
	return o
}
