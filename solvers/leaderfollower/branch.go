package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"slices"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/heap"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

const (
	// mostReferences is how many replies a box compares the follower's boxes with.
	mostReferences = 4
	// mostSplits is how many of the follower's boxes one bound may split.
	mostSplits = 2000
	// A box of the follower's is split until its slack is followerShare of the leader's. That is cheaper than to split the
	// leader's box, whose parts must each bound the whole list again.
	followerShare = 1.0 / 3
)

// box is a box of the leader's plans, with what is known of the replies to them.
type box struct {
	plane.Box
	// replies are the follower's boxes that may hold a best reply and leave the leader more than the incumbent. Each key
	// bounds the leader's profit if the reply is there. The parts of a box share them until they are bounded.
	replies heap.Max[replyBox]
	// settled bounds the leader's profit if the reply is in a box that has left the list for its low bound.
	settled float64
	// references are good replies to the box's plans.
	references replies
	// trial is the leader's plan at the peak of the bound, and hope the follower's.
	trial, hope plane.Plan
	byQuality   bool
	// promising is the outcome of the trial plan, if it may beat the incumbent.
	promising *outcome
}

// replyBox is a box of the follower's plans.
type replyBox struct {
	plane.Box
	// current is true if the key is that for the leader's box at hand, not for one that holds it.
	current bool
	// slack is the box's part in the key's error, which byQuality says how to halve.
	slack     float32
	byQuality bool
}

// branch searches the leader's plans by branch and bound. It ends after mostNodes, unless that is 0.
func (g *game) branch(ctx context.Context, mostNodes int64) core.Answer {
	duels := int64(g.run.Pool.Threads()) * siting.DuelMemory(g.market.Rows(), mostReferences)
	if ctx.Err() != nil || duels > g.run.MemoryLimit {
		return core.Answer{StoppedBy: cmp.Or(core.Interrupted(ctx), core.StopMemoryLimit)}
	}
	g.run.MemoryLimit -= duels
	root := box{Box: g.leaderSet.Whole(), settled: math.Inf(-1), references: []plane.Plan{g.best.Reply.Solution}}
	root.replies.Push(heap.Entry[replyBox]{Key: g.bound, Value: replyBox{Box: g.followerSet.Whole()}})
	start := g.best.asSolution()
	answer := bnb.Search(ctx, g.run, bnb.Problem[box, outcome]{
		Root:        root,
		BytesOf:     (*box).bytes,
		Start:       &start,
		MostNodes:   mostNodes,
		NewExplorer: func() bnb.Explorer[box, outcome] { return g.newExplorer(ctx) },
	})
	g.best, _ = answer.Solution.(outcome)
	g.tighten(answer.Bound)
	return answer
}

func (b *box) bytes() int {
	return cap(b.replies)*int(unsafe.Sizeof(b.replies[0])) + cap(b.references)*int(unsafe.Sizeof(b.references[0]))
}

func (o outcome) asSolution() bnb.Candidate[outcome] {
	return bnb.Candidate[outcome]{Solution: o, Value: o.Profit, Parts: o.Parts}
}

// explorer is one thread's bnb.Explorer.
type explorer struct {
	*evaluator
	ctx   context.Context
	duel  *siting.Duel
	boxes siting.Boxes
	// references are those of the leader's box at hand, in memory for the most.
	references []siting.Reference
	work       heap.Max[replyBox]
}

func (g *game) newExplorer(ctx context.Context) *explorer {
	e := g.spareEvaluator()
	duel := siting.NewDuel(e.leader, e.follower)
	return &explorer{evaluator: e, ctx: ctx, duel: duel, boxes: siting.Boxes{{}, {}}}
}

// Bound takes the follower's box with the highest key, and bounds or splits it, until that key owes most of its error
// to the leader's box.
func (e *explorer) Bound(b *box, enough float64) (bound, noise float64) {
	leader := e.boxes[siting.Leader]
	if !e.duel.Trace(siting.Leader, b.Box, leader) {
		return math.Inf(-1), 0
	}
	e.findReferences(b)
	e.work = append(e.work[:0], b.replies...)
	for k := range e.work {
		e.work[k].Value.current = false
	}
	allowedSlack := followerShare * (leader.PlaceSlack + leader.QualitySlack)
	var room [4]plane.Box
	for splits := 0; e.work.Top() > enough && e.ctx.Err() == nil; {
		top := e.work[0]
		if !top.Value.current {
			e.admit(e.work.Pop().Value.Box, top.Key, enough)
			continue
		}
		parts := e.followerSet.Split(top.Value.Box, top.Value.byQuality, room[:0])
		if len(parts) == 0 || splits == mostSplits || !(float64(top.Value.slack) > allowedSlack) {
			break
		}
		splits++
		e.work.Pop()
		for _, part := range parts {
			e.admit(part, top.Key, enough)
		}
	}
	b.byQuality = leader.QualitySlack > leader.PlaceSlack
	noise = e.keepReplies(b, enough)
	return max(b.settled, b.replies.Top()), noise
}

// admit bounds one of the follower's boxes and adds it to the work, unless it holds no best reply.
func (e *explorer) admit(replies plane.Box, inherited, enough float64) {
	peak, possible := e.boundPair(replies, enough)
	if !possible {
		return
	}
	follower := e.boxes[siting.Follower]
	e.work.Push(heap.Entry[replyBox]{Key: min(peak.Value, inherited), Value: replyBox{
		Box:       replies,
		current:   true,
		slack:     float32(follower.PlaceSlack + follower.QualitySlack),
		byQuality: follower.QualitySlack > follower.PlaceSlack,
	}})
}

// keepReplies stores the work in the box, with the plans at the peak of its bound. It returns the noise there.
func (e *explorer) keepReplies(b *box, enough float64) (noise float64) {
	open := 0
	for _, entry := range e.work {
		if entry.Key > enough {
			open++
		}
	}
	b.replies = make(heap.Max[replyBox], 0, open)
	for _, entry := range e.work {
		if entry.Key > enough {
			b.replies.Push(entry)
		} else {
			b.settled = max(b.settled, entry.Key)
		}
	}
	b.trial = plane.Plan{At: b.Place.Centre(), Quality: b.High}
	b.hope = b.references[0]
	if open == 0 {
		return 0
	}
	peak, possible := e.boundPair(b.replies[0].Value.Box, enough)
	if possible {
		b.trial = peak.Plan(siting.Leader, e.boxes)
		b.hope = peak.Plan(siting.Follower, e.boxes)
	}
	return peak.Noise
}

// findReferences moves the box's references to local optima against its middle plan, and keeps the best.
func (e *explorer) findReferences(b *box) {
	middle := plane.Plan{At: b.Place.Centre(), Quality: 0.5 * (b.Low + b.High)}
	e.follower.SetRival(&middle)
	optima := make([]plane.Candidate, len(b.references))
	for k, reference := range b.references {
		optima[k] = e.climb(e.ctx, reference)
	}
	sortReplies(optima)
	b.references = make([]plane.Plan, 0, mostReferences)
	for _, optimum := range optima {
		if len(b.references) < mostReferences && !b.references.holds(e.replyCube, optimum.Solution) {
			b.references = append(b.references, optimum.Solution)
		}
	}
	e.references = slices.Grow(e.references[:0], mostReferences)
	for _, reply := range b.references {
		if k := len(e.references); k == 0 || !e.isOutdone(reply) {
			e.references = e.references[:k+1]
			e.duel.Refer(reply, e.boxes[siting.Leader], &e.references[k])
		}
	}
}

// isOutdone reports whether the first reference is better than a reply against all the leader's plans at hand. A lead
// over that reply would then add nothing.
func (e *explorer) isOutdone(reply plane.Plan) bool {
	alone := plane.Box{Place: geo.BoxAt(reply.At), Low: reply.Quality, High: reply.Quality}
	if !e.duel.Trace(siting.Follower, alone, e.boxes[siting.Follower]) {
		return false
	}
	lead := e.duel.Lead(e.boxes, &e.references[0])
	return e.duel.Peak(&lead, e.boxes).Value < 0
}

// Split gives the parts two more references: the reply to the trial plan, and the one on which the bound rests.
func (e *explorer) Split(b *box, _, incumbent float64, parts []box) []box {
	references := slices.Clone(b.references)
	if at, allowed := e.followerSet.Repair(b.hope.At); allowed {
		references = append(references, plane.Plan{At: at, Quality: b.hope.Quality})
	}
	if at, allowed := e.leaderSet.Repair(b.trial.At); allowed {
		trial := plane.Plan{At: at, Quality: b.trial.Quality}
		tried, solved := e.prove(e.ctx, trial, &plane.Candidate{Solution: b.references[0]}, e.rough)
		if solved && tried.Replied {
			references = append(references, tried.Reply.Solution)
		}
		if solved && tried.Profit > incumbent {
			b.promising = &tried
		}
	}
	var room [4]plane.Box
	for _, part := range e.leaderSet.Split(b.Box, b.byQuality, room[:0]) {
		parts = append(parts, box{Box: part, replies: b.replies, settled: b.settled, references: references})
	}
	return parts
}

// Try proves the reply to a promising plan.
func (e *explorer) Try(b *box) (bnb.Candidate[outcome], bool) {
	if b.promising == nil {
		return bnb.Candidate[outcome]{}, false
	}
	o, proven := e.prove(e.ctx, b.promising.Plan, &b.promising.Reply, e.exact)
	return o.asSolution(), proven
}
