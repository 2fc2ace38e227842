package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// node is a set of plans for the decomposition: the regimes that each facility may have, and a box of places and
// qualities for the new one. The other fields are the notes of its last bound.
type node struct {
	plane.Box
	allowed []regimes

	// appeal and price are the relaxation's solution, and trial is the place that reached the bound.
	appeal []float64
	price  float64
	trial  geo.Point

	// The bound's slack is about byPlace from the width of the place, byQuality from the new facility's range of
	// quality, and byRegime from the facility worst, whose regimes are best divided after cut. If every facility has
	// one regime, worst is −1.
	byPlace, byQuality, byRegime float64
	worst                        int
	cut                          regime
	// placeRange is how far the profit varies across the place, which is the most that splitting it can gain.
	placeRange float64
	// placeMeetsBudget is true if the budget binds, and the site cost may be all that can move to meet it.
	placeMeetsBudget bool
}

// nodeBytes is what a node points to for each facility: a set of regimes and an appeal.
const nodeBytes = 1 + 8

// clone returns a node that shares no memory with this one.
func (n *node) clone() node {
	child := *n
	child.allowed = slices.Clone(n.allowed)
	child.appeal = slices.Clone(n.appeal)
	return child
}

// with returns a copy of the node in which one facility has other regimes.
func (n *node) with(j int, allowed regimes) node {
	child := n.clone()
	child.allowed[j] = allowed
	return child
}

// opening is the new facility's regimes: raised if it opens, and closed if not.
func (n *node) opening() regimes { return n.allowed[len(n.allowed)-1] }

// opens reports whether every plan of the node opens the new facility.
func (n *node) opens() bool { return n.opening() == only(raised) }

// decomposer is one thread's bnb.Explorer for the decomposition. It bounds a node by the tangents of the rows' sales
// and a price on the budget. The bound then falls apart into a choice for each facility and a quadratic for the place.
type decomposer struct {
	*workspace
	// cell holds the allowed part of the node's place, and cellBounds has the new facility's reach and site cost there.
	cell       geo.Cell
	cellBounds siting.CellBounds
	// entrantIncome belongs to the last tangents of a node that opens the new facility.
	entrantIncome cellIncome
	gap           float64
}

// decompose proves the best plan, for a quality exponent of at most 1.
func (c *chain) decompose(ctx context.Context, run *core.Run) core.Answer {
	root := node{Box: c.feasible.Whole()}
	canKeepAll := true
	for j := range c.facilities {
		f := &c.facilities[j]
		root.allowed = append(root.allowed, f.possible())
		root.appeal = append(root.appeal, c.Appeal(max(f.present, f.least)))
		if j != c.entrant && !f.possible().has(kept) {
			canKeepAll = false
		}
	}
	w := c.newWorkspace()
	start := w.underBudget(c.cheapest())
	keep := w.underBudget(c.present())
	if canKeepAll && keep.Value > start.Value {
		start = keep
	}
	boxBytes := nodeBytes * len(root.allowed)
	reserveRound(run, nodeParts, boxBytes)
	return bnb.Search(ctx, run, bnb.Problem[node, plan]{
		Root:     root,
		BoxBytes: boxBytes,
		Start:    &start,
		NewExplorer: func() bnb.Explorer[node, plan] {
			return &decomposer{workspace: c.newWorkspace(), gap: run.Options.Gap}
		},
	})
}

// Split divides whichever of the regimes, the place and the new facility's quality causes most of the bound's slack.
func (d *decomposer) Split(n *node, bound, incumbent float64, parts []node) []node {
	if !n.opening().single() {
		return append(parts, n.with(d.entrant, only(closed)), n.with(d.entrant, only(raised)))
	}
	lead := bound - incumbent
	if n.opens() && (n.worst < 0 || n.boxMatters(lead)) {
		for _, box := range d.splitBox(n.Box, n.qualityMatters(lead)) {
			child := n.clone()
			child.Box = box
			parts = append(parts, child)
		}
	}
	if len(parts) > 0 || n.worst < 0 {
		return parts
	}
	allowed := n.allowed[n.worst]
	return append(parts, n.with(n.worst, allowed&upTo(n.cut)), n.with(n.worst, allowed&^upTo(n.cut)))
}

// A node's lead is its bound less the incumbent's value, all of which must go before the node can be dropped. A cause
// of slack is judged by the number of times that it goes into the lead.
const (
	// A cause that is a third of the lead is a main one, as there are three: place, quality and regimes.
	mainCause = 3
	// A facility whose slack is below a hundredth of the lead is not worth doubling the nodes for.
	negligibleRegime = 100
	// The quality is not worth a split below an eighth of the lead, and always is above half of it.
	negligibleQuality = 8
	decisiveQuality   = 2
)

// boxMatters reports whether to split the new facility's box before any regimes.
func (n *node) boxMatters(lead float64) bool {
	canGain := n.placeRange+n.byQuality > lead/mainCause
	regimesMatterFrom := max(min(n.byPlace+n.byQuality, lead/mainCause), lead/negligibleRegime)
	return canGain && n.byRegime < regimesMatterFrom
}

// qualityMatters reports whether to split the new facility's quality and not its place. The quality gives two parts
// where the place gives four, so half the slack is enough.
func (n *node) qualityMatters(lead float64) bool {
	return n.byQuality > max(min(n.byPlace/2, lead/decisiveQuality), lead/negligibleQuality)
}

// splitBox divides the new facility's place or its qualities. A wide range of those is cut at its geometric mean.
func (d *decomposer) splitBox(b plane.Box, quality bool) []plane.Box {
	if !quality || b.High < wideRatio*b.Low {
		return d.feasible.Split(b, quality, nil)
	}
	lower, upper := b, b
	lower.High = math.Sqrt(b.Low) * math.Sqrt(b.High)
	upper.Low = lower.High
	return []plane.Box{lower, upper}
}

// trialShare is the share of the gap to which a trial plan is tuned, so that its error never keeps the gap open.
const trialShare = 1e-3

// Try rounds the relaxation to the nearest regimes, or if they are over the budget, to the cheaper ones.
func (d *decomposer) Try(n *node) (candidate, bool) {
	if !n.opening().single() || d.stopped() {
		return noPlan(), false
	}
	p := plan{quality: make([]float64, len(n.allowed))}
	if n.opens() {
		at, allowed := d.feasible.Repair(n.trial)
		if !allowed {
			return noPlan(), false
		}
		p.at = at
	}
	for _, round := range [2]func(position) regime{position.nearest, position.cheaper} {
		for j, allowed := range n.allowed {
			relaxed := d.curves[j][allowed].at(n.appeal[j])
			p.quality[j] = d.qualityOf(j, round(relaxed), relaxed.appeal)
		}
		best, _ := d.tune(p, max(trialShare*d.gap, polishTolerance))
		moveMayHelp := n.placeMeetsBudget || math.IsInf(best.Value, -1)
		if p.opens() && moveMayHelp && !d.stopped() {
			moved := d.spendOnSite(d.snapped(p))
			if moved.Value > best.Value {
				best = moved
			}
		}
		if !math.IsInf(best.Value, -1) {
			return best, true
		}
	}
	return noPlan(), false
}
