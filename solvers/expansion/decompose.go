package expansion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// node is a set of plans: the regimes that each facility may have, and a box for the new one.
type node struct {
	plane.Box
	allowed []regimes
	// appeal is where the last bound took its tangents, and trial the place that reached it.
	appeal []float64
	trial  geo.Point
	// The last bound's slack is byPlace from the place, byQuality from the new facility's quality, and byRegime from
	// the facility worst, which stands between the regime cut and the next.
	byPlace, byQuality, byRegime float64
	worst                        int
	// swing is how far the sales vary across the place.
	swing float64
	// pinned is true if the place may be what makes the cost meet the budget.
	pinned bool
	cut    regime
}

// decomposer bounds a node by the tangents of the rows' sales and a price on the budget. The bound then falls apart into
// a choice for each facility and a quadratic for the place.
type decomposer struct {
	*workspace
	cell   geo.Cell
	survey siting.CellBounds
	gap    float64
}

func (c *chain) decompose(ctx context.Context, run *core.Run) core.Answer {
	root := node{Box: c.feasible.Whole(), allowed: make([]regimes, len(c.facilities)), appeal: c.present().quality}
	for j := range root.allowed {
		root.allowed[j], root.appeal[j] = c.facilities[j].possible(), c.Appeal(max(root.appeal[j], c.facilities[j].least))
	}
	d := c.newWorkspace()
	start := d.underBudget(c.cheapest())
	if keep := d.underBudget(c.present()); keep.Value > start.Value && !slices.ContainsFunc(root.allowed[:c.entrant], func(s regimes) bool { return !s.has(kept) }) {
		start = keep
	}
	return bnb.Search(ctx, run, bnb.Problem[node, plan]{
		Root: root, BoxBytes: 9 * len(root.allowed), Start: &start,
		NewExplorer: func() bnb.Explorer[node, plan] { return &decomposer{workspace: c.newWorkspace(), gap: run.Options.Gap} },
	})
}

const (
	boundSteps = 12
	// settledSteps is for a node with no place left to split, whose bound has to converge.
	settledSteps = 400
	// flatCost is how many times more the sales must curve than the cost, for a leap of the new facility's best answer to
	// count as slack from its range of quality.
	flatCost = 8
)

func (d *decomposer) Bound(n *node, enough float64) (bound, noise float64) {
	opening := n.allowed[d.entrant]
	if n.byRegime, n.worst = -1, -1; !opening.single() || d.stopped() {
		return d.wholeMarket(), 0
	}
	r := relaxation{allowed: n.allowed, appeal: n.appeal, low: d.Appeal(n.Low), high: d.Appeal(n.High)}
	least, steps := 0.0, settledSteps
	for j, allowed := range n.allowed {
		f := &d.facilities[j]
		cheapest := f.bestOf(allowed, 0, 1, f.least)
		if j == d.entrant && opening != only(closed) {
			cheapest, r.appeal[j] = f.best(raised, n.Low, n.High, 0, 1, n.Low), min(max(r.appeal[j], r.low), r.high)
		}
		least, r.appeal[j] = least-cheapest.bound, d.curves[j][allowed].at(r.appeal[j]).appeal
	}
	if opening != only(closed) {
		if !d.BoundCell(n.Place, &d.cell, &d.survey) {
			return math.Inf(-1), 0
		}
		saving, _ := d.survey.Saving.Maximise(&d.cell, d.Axis())
		// The tangents are taken for the cost at the centre, unless only a cheaper place fits the budget.
		if r.site = -d.survey.Saving.Constant; least+r.site > d.costLimit {
			r.site = -saving
		}
		least -= saving + (d.relativeError+4*d.cell.Drift())*d.survey.Size
		d.reach[d.entrant], steps = d.survey.Typical, boundSteps
	}
	if least*(1-d.relativeError) > d.costLimit+d.relativeError*d.costLimit {
		return math.Inf(-1), 0
	}
	if opening == only(closed) && !slices.ContainsFunc(n.allowed, func(s regimes) bool { return s != only(closed) && s != only(kept) }) {
		only, _ := d.Try(n)
		return only.Value + d.relativeError*only.Parts, d.relativeError * only.Parts
	}

	// A leaf cannot be split, so its bound is final, and must be close to its own optimum whatever the incumbent.
	leaf := opening == only(closed) && !slices.ContainsFunc(n.allowed, func(s regimes) bool { return !s.single() })
	bound = math.Inf(1)
	solved := false
	for step := range steps {
		d.linearise(&r)
		d.step(&r)
		dual := d.dual(n, &r, r.price)
		if n.pinned = opening != only(closed) && (r.price > 1 || dual.cost > d.costLimit) && d.elastic(&r) <= 1; n.pinned && dual.bound > enough {
			dual = d.lowestDual(n, &r, dual)
		}
		if dual.bound < bound {
			bound, noise, n.trial, n.byPlace, n.byQuality = dual.bound, dual.noise, dual.at, dual.byPlace, dual.byQuality
		}
		// unsolved is what more steps could gain. They stop when that could not decide the node.
		unsolved := dual.bound - dual.byPlace - dual.byQuality - r.value
		lead := bound - enough
		if leaf {
			lead = min(lead, d.gap*math.Abs(r.value))
		}
		solved = step > 0 && (unsolved <= 0.2*lead || unsolved <= 2*dual.noise)
		if bound <= enough || d.stopped() {
			return bound, noise
		}
		if solved || step == steps-1 {
			break
		}
		copy(r.appeal, d.next)
	}
	defer copy(r.appeal, d.next)
	if d.findWorst(n, &r, solved); n.worst >= 0 {
		noise /= r.price // A high price inflates the rounding, and a split of the regimes may bring it down.
	}
	if n.swing = n.byPlace; opening != only(closed) && bound > enough {
		for i, a := range d.attraction {
			others := max(a-r.appeal[d.entrant]*d.survey.Typical[i], 0) + 1
			n.swing += d.Worth[i] * (1/(others+r.high*d.survey.Least[i]) - 1/(others+r.high*d.survey.Most[i]))
		}
	}
	return bound, noise
}

// elastic counts the facilities whose quality is free to follow the price. With none or one, the place may be what sets it.
func (d *decomposer) elastic(r *relaxation) (count int) {
	for j, allowed := range r.allowed {
		p := d.curves[j][allowed].at(d.next[j])
		if p.left.appeal < p.appeal && (j != d.entrant || (r.low < p.appeal && p.appeal < r.high)) {
			count++
		}
	}
	return count
}

// dual is the bound at one price of cost.
type dual struct {
	bound, noise float64
	// cost is that of the choices that reach the bound, at the place at.
	cost               float64
	at                 geo.Point
	byPlace, byQuality float64
}

// dual computes the Lagrangian bound at a price λ ≥ 1 of cost, where λ − 1 is the multiplier of the budget B.
//
// Row i buys wᵢ·A/(A+1) at the chain's attraction A = Σⱼ aⱼ·rᵢⱼ, for appeals aⱼ and reaches rᵢⱼ. That is concave in A,
// so it is at most its tangent at the relaxation's attraction Āᵢ, which is tᵢ + mᵢ·A with tᵢ = wᵢ·(Āᵢ/(Āᵢ+1))² and
// mᵢ = wᵢ/(Āᵢ+1)². Adding (λ−1)·(B − cost) ≥ 0 gives, by weak duality, for every plan of the node within the budget,
//
//	profit ≤ Σᵢ tᵢ + (λ−1)·B + Σⱼ max_q [πⱼ·qᵖ − λ·Cⱼ(q)] + max_{x,q} [π(x)·qᵖ − λ·C(q) − λ·S(x)].
//
// Here p is the quality exponent, Cⱼ the cost of existing facility j and πⱼ = Σᵢ mᵢ·rᵢⱼ its income for a unit of appeal.
// The last term is the new facility's, at the place x with the site cost S(x), and is absent if it does not open.
func (d *decomposer) dual(n *node, r *relaxation, price float64) (result dual) {
	sum, size := 0.0, 0.0
	if price > 1 {
		sum, size = (price-1)*d.costLimit, (price-1)*d.costLimit
	}
	for j, allowed := range n.allowed[:d.entrant] {
		c := d.facilities[j].bestOf(allowed, d.income[j]/price, d.Exponent(), r.appeal[j])
		sum, size, result.cost = sum+price*c.bound, size+price*c.size, result.cost+c.cost
	}
	drift := 0.0
	if s := &d.survey; n.allowed[d.entrant] != only(closed) {
		// The new facility's best answer is convex in its income for a unit of appeal, so its chord bounds it.
		income := siting.Quadratic{
			Constant: floats.Dot(d.marginal, s.Chords[0]), X: floats.Dot(d.marginal, s.Chords[1]), Y: floats.Dot(d.marginal, s.Chords[2]), Curve: floats.Dot(d.marginal, s.Chords[3]),
		}
		answer := func(income float64) choice {
			return d.facilities[d.entrant].best(raised, n.Low, n.High, max(income, 0)/price, d.Exponent(), r.appeal[d.entrant])
		}
		most, _ := income.Maximise(&d.cell, d.Axis())
		least, _ := siting.Quadratic{}.Plus(-1, income).Maximise(&d.cell, d.Axis())
		least = max(-least, 0)
		low, high, slope := answer(least), answer(most), 0.0
		if most-least > 1e-13*most {
			slope = max(price*(high.bound-low.bound)/(most-least), 0)
		} else {
			low = high
		}
		top, at := siting.Quadratic{Constant: price*low.bound - slope*least}.Plus(slope, income).Plus(price, s.Saving).Maximise(&d.cell, d.Axis())
		there := answer(income.At(at, d.Axis()))
		reached := price * (there.bound + s.Saving.At(at, d.Axis()))
		result.at, result.byQuality, result.byPlace = n.Place.Clamp(d.cell.Centre.Add(at)), top-reached, max(reached-price*(answer(d.income[d.entrant]).bound-r.site), 0)
		held := d.curves[d.entrant][only(raised)].at(r.appeal[d.entrant])
		leap := d.Appeal(there.quality) - held.appeal
		gained := price*(there.bound+held.cost) - income.At(at, d.Axis())*held.appeal
		if d.curvature[d.entrant]*leap*leap/2 > flatCost*gained {
			moved := min(max(gained, 0), result.byPlace)
			result.byPlace -= moved
			result.byQuality += moved
		}
		result.cost, drift = result.cost+there.cost-s.Saving.At(at, d.Axis()), 4*d.cell.Drift()
		// The rounding of the chords grows with the highest appeal. What a split of the qualities removes is no noise.
		chordSize := 16 * floats.Dot(d.marginal, s.Most)
		removable := (d.relativeError + drift) * chordSize * max(r.high-2*held.appeal, 0)
		result.byQuality += removable
		sum += top + removable
		size += price*(s.Size+high.size) + chordSize*min(r.high, 2*held.appeal)
	}
	result.noise = (d.relativeError+drift)*(size+r.intercept) + core.Underflow
	result.bound = sum + r.intercept + result.noise
	return result
}

// lowestDual finds the price by bisection, for a budget that only the place can meet.
func (d *decomposer) lowestDual(n *node, r *relaxation, best dual) dual {
	low, high := 1.0, r.price
	if best.cost > d.costLimit {
		low, high = r.price, highestPrice
	}
	for range 16 {
		if d.stopped() {
			return best
		}
		price := math.Sqrt(low * high)
		next := d.dual(n, r, price)
		if next.bound < best.bound {
			best = next
		}
		if next.cost > d.costLimit {
			low = price
		} else {
			high = price
		}
	}
	// If the lowest bound is where a facility changes its mind, only a split of its regimes removes the gap.
	for j, allowed := range n.allowed[:d.entrant] {
		f := &d.facilities[j]
		choose := func(price float64) regime {
			return f.regimeOf(f.bestOf(allowed, d.income[j]/price, d.Exponent(), r.appeal[j]).quality)
		}
		if dear, cheap := choose(low), choose(high); dear != cheap {
			n.byRegime, n.worst, n.cut = math.Inf(1), j, min(dear, cheap)
		}
	}
	return best
}

// findWorst finds the facility that gains most from standing between two regimes: the loss from moving it to the
// nearer, or from paying its real cost where it is.
func (d *decomposer) findWorst(n *node, r *relaxation, solved bool) {
	for j, allowed := range n.allowed[:d.entrant] {
		if allowed.single() {
			continue
		}
		p, f, loss, cut := d.curves[j][allowed].at(r.appeal[j]), &d.facilities[j], 0.0, allowed.first()
		if p.bridged() {
			way := min(p.appeal-p.left.appeal, p.right.appeal-p.appeal)
			change := way
			if p.nearest() == p.left.regime {
				change = -way
			}
			loss, cut = d.tangentError(j, change), p.left.regime
			if quality := math.Pow(p.appeal, 1/d.Exponent()); quality >= f.least && quality <= f.most && allowed.has(f.regimeOf(quality)) {
				loss = min(loss, r.price*max(f.cost(quality)-p.cost, 0))
			}
			if way > 0 && r.price > 1 { // Under a budget, the others must make up for its rounding.
				loss = max(loss, 0.02*r.price*math.Abs(p.right.cost-p.left.cost)*way/(p.right.appeal-p.left.appeal))
			}
		}
		if !solved {
			c := f.bestOf(allowed, d.income[j]/r.price, d.Exponent(), r.appeal[j])
			loss += r.price*(c.bound+p.cost) - d.income[j]*p.appeal
		}
		if loss > n.byRegime || n.worst < 0 {
			n.byRegime, n.worst, n.cut = loss, j, cut
		}
	}
}

// tangentError is how far the sales fall below their tangent when a facility's appeal changes.
func (d *workspace) tangentError(j int, change float64) (sum float64) {
	for i, reach := range d.reach[j] {
		step := change * reach
		sum += d.marginal[i] * step * (step / max(d.attraction[i]+step+1, 1))
	}
	return sum
}

func (n *node) with(j int, allowed regimes) node {
	child := *n
	child.allowed, child.appeal = slices.Clone(n.allowed), slices.Clone(n.appeal)
	child.allowed[j] = allowed
	return child
}

// Split works on the largest cause of slack.
func (d *decomposer) Split(n *node, bound, incumbent float64, parts []node) []node {
	opening, lead := n.allowed[d.entrant], bound-incumbent
	if !opening.single() {
		return append(parts, n.with(d.entrant, only(closed)), n.with(d.entrant, only(raised)))
	}
	siteMatters := n.swing+n.byQuality > lead/3 && n.byRegime < max(min(n.byPlace+n.byQuality, lead/3), lead/100)
	if opening != only(closed) && (n.worst < 0 || siteMatters) {
		for _, part := range d.splitBox(n.Box, n.byQuality > max(min(n.byPlace/2, lead/2), lead/8)) {
			parts = append(parts, *n)
			parts[len(parts)-1].Box, parts[len(parts)-1].appeal = part, slices.Clone(n.appeal)
		}
	}
	if len(parts) == 0 && n.worst >= 0 {
		below := n.allowed[n.worst] & (only(n.cut+1) - 1)
		return append(parts, n.with(n.worst, below), n.with(n.worst, n.allowed[n.worst]&^below))
	}
	return parts
}

// Try rounds the relaxation to the nearest regimes, or failing the budget, to the cheaper ones.
func (d *decomposer) Try(n *node) (candidate, bool) {
	p, best := plan{quality: make([]float64, len(n.allowed))}, candidate{Value: math.Inf(-1)}
	if opening := n.allowed[d.entrant]; !opening.single() || d.stopped() {
		return best, false
	} else if opening != only(closed) {
		var allowed bool
		if p.at, allowed = d.feasible.Repair(n.trial); !allowed {
			return best, false
		}
	}
	for _, thrifty := range [2]bool{false, true} {
		for j, allowed := range n.allowed {
			at := d.curves[j][allowed].at(n.appeal[j])
			chosen := at.nearest()
			if thrifty {
				if chosen = at.left.regime; at.right.cost < at.left.cost {
					chosen = at.right.regime
				}
			}
			p.quality[j] = d.qualityOf(j, chosen, at.appeal)
		}
		if best, _ = d.tune(p, max(1e-3*d.gap, polishTolerance)); !d.stopped() && p.quality[d.entrant] > 0 && (n.pinned || math.IsInf(best.Value, -1)) {
			if moved := d.spendOnSite(d.snapped(p)); moved.Value > best.Value {
				best = moved
			}
		}
		if !math.IsInf(best.Value, -1) {
			return best, true
		}
	}
	return best, false
}

// splitBox halves the new facility's place or its qualities. A wide range of those is cut at its geometric mean.
func (d *decomposer) splitBox(b plane.Box, quality bool) []plane.Box {
	if !quality || b.High < wideRatio*b.Low {
		return d.feasible.Split(b, quality, nil)
	}
	lower, upper := b, b
	lower.High = math.Sqrt(b.Low) * math.Sqrt(b.High)
	upper.Low = lower.High
	return []plane.Box{lower, upper}
}
