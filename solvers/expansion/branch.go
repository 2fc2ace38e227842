package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// testSet is one of the sets of discarding tests of the paper's section 6.4. Each has those before it.
type testSet int

const (
	basicTests testSet = iota
	monoTests
	newtonTests
	nonconcTests
)

var testSets = map[string]testSet{
	"basic":   basicTests,
	"mono":    monoTests,
	"newton":  newtonTests,
	"nonconc": nonconcTests,
}

// intervalExplorer is one thread's bnb.Explorer for the paper's interval branch and bound (section 3).
type intervalExplorer struct {
	*workspace
	// overBox has the inclusions over the box at hand, and overPart those over its centre or a slice of it.
	overBox, overPart extension
	cell              geo.Cell
	tests             testSet
	// whole is the box of all plans, whose widths make those of the variables comparable.
	whole intervalBox
}

func (c *chain) intervalProblem(tests testSet) bnb.Problem[intervalBox, plan] {
	whole := c.wholeBox()
	start := c.cheapestCandidate()
	return bnb.Problem[intervalBox, plan]{
		Root:     whole.clone(),
		BoxBytes: intervalBoxBytes * len(whole.ranges),
		Start:    &start,
		NewExplorer: func() bnb.Explorer[intervalBox, plan] {
			return &intervalExplorer{
				workspace: c.newWorkspace(),
				overBox:   extension{chain: c},
				overPart:  extension{chain: c},
				tests:     tests,
				whole:     whole,
			}
		},
	}
}

// mostLateRanges is how many ranges, over all boxes, are merged into an enclosure after the solve has been stopped,
// which takes a small part of a second. The boxes beyond them have the lowest bounds, and become one.
const mostLateRanges = 300_000

// searchIntervals runs the interval method, and returns the boxes that hold every optimal plan if they were asked for.
func (c *chain) searchIntervals(ctx context.Context, run *core.Run) (_ core.Answer, enclosure []Box) {
	problem := c.intervalProblem(testSets[run.Options.Choice("tests")])
	limit := run.Options.Count("boxes")
	var hulls []bnb.Hull
	var rest *intervalBox
	if limit > 0 {
		problem.Survivor = func(b *intervalBox, _ float64) {
			switch {
			case len(hulls)*len(b.ranges) < mostLateRanges || !c.stopped():
				hulls = append(hulls, c.hullOf(b))
			case rest == nil:
				rest = new(b.clone())
			default:
				rest.absorb(b)
			}
		}
	}
	reserveRound(run, boxParts, problem.BoxBytes)
	answer := bnb.Search(ctx, run, problem)
	if rest != nil {
		hulls = append(hulls, c.hullOf(rest))
	}
	for _, h := range bnb.Merge(hulls, limit) {
		enclosure = append(enclosure, boxOf(h))
	}
	return answer, enclosure
}

// hullOf returns a box as the user sees it: the new facility's two coordinates, and then each facility's quality.
func (c *chain) hullOf(b *intervalBox) bnb.Hull {
	low, high := c.feasible.Extent(b.place())
	h := bnb.Hull{Low: make([]float64, len(b.ranges)), High: make([]float64, len(b.ranges))}
	h.Low[0], h.Low[1] = low.X, low.Y
	h.High[0], h.High[1] = high.X, high.Y
	for j, allowed := range b.allowed {
		if !allowed.has(closed) {
			h.Low[2+j] = b.ranges[j].low
		}
		h.High[2+j] = b.ranges[j].high
	}
	return h
}

func boxOf(h bnb.Hull) Box {
	var qualities [][2]float64
	for v := 2; v < len(h.Low); v++ {
		qualities = append(qualities, [2]float64{h.Low[v], h.High[v]})
	}
	entrant := len(qualities) - 1
	return Box{
		Location:  [2][]float64{h.Low[:2], h.High[:2]},
		Quality:   qualities[entrant],
		Qualities: qualities[:entrant],
	}
}

const (
	// narrowings bounds how often a box is narrowed and enclosed again, since each time gains less.
	narrowings = 3
	// intervalNoise is about how many times the relative error the operations of one inclusion add up to.
	intervalNoise = 8
)

// Bound applies the feasibility test (section 3.3.1), narrows the box, and returns the lower of the natural extension's
// bound and the mean value form's.
func (ex *intervalExplorer) Bound(b *intervalBox, enough float64) (bound, noise float64) {
	order := firstOrder
	if !b.smooth() {
		order = valueOnly
	} else if ex.tests >= newtonTests {
		order = secondOrder
	}
	over := &ex.overBox
	for round := 0; ; round++ {
		if b.allowed[ex.entrant] == only(raised) && !ex.feasible.Clip(b.place(), &ex.cell) {
			return math.Inf(-1), 0
		}
		over.include(b, order)
		if ex.stopped() {
			return ex.wholeMarket(), 0
		}
		if over.cost.value.low > ex.costLimit {
			return math.Inf(-1), 0
		}
		b.profit = over.sales.value.sub(over.cost.value)
		if order == valueOnly || ex.tests == basicTests || b.profit.high <= enough || round == narrowings {
			break
		}
		shrunk := ex.narrow(b)
		if !shrunk {
			break
		}
	}
	b.trial = ex.middlePlan(b)
	if order != valueOnly && b.profit.high > enough {
		b.profit.high = min(b.profit.high, ex.meanValueBound(b))
	}
	return b.profit.high, intervalNoise * ex.relativeError * (over.sales.value.low + over.cost.value.low)
}

// middlePlan is the middle of a box, but keeps each facility that may be kept.
func (c *chain) middlePlan(b *intervalBox) plan {
	p := plan{at: b.place().Centre(), quality: make([]float64, len(b.allowed))}
	for j, allowed := range b.allowed {
		if allowed.has(kept) {
			p.quality[j] = c.facilities[j].present
		} else if allowed != only(closed) {
			p.quality[j] = b.ranges[j].middle()
		}
	}
	return p
}

// newtonShare is the share of its whole range below which a quality gets the Newton method. The paper's rule is a width
// of 1, in a range of 4.5.
const newtonShare = 0.25

// narrow applies the monotonicity test, the projected Newton method and the non-concavity test (sections 3.3.3 to
// 3.3.5) to each variable that no constraint can block. It reports whether the box has shrunk much.
func (ex *intervalExplorer) narrow(b *intervalBox) (shrunk bool) {
	over := &ex.overBox
	affordable := over.cost.value.high <= ex.budget
	placeIsFree := b.mayOpen() && ex.feasible.Clear(b.place())
	for v := range b.ranges {
		if !b.free(v) || (!b.isQuality(v) && !placeIsFree) {
			continue
		}
		slope := over.profitSlope(v)
		curve := over.sales.curve[v].sub(over.cost.curve[v])
		span := &b.ranges[v]
		width := span.width()
		suitsNewton := b.isQuality(v) && curve.high < 0 && width < newtonShare*ex.whole.ranges[v].width()
		switch {
		case slope.low > 0 && (affordable || over.cost.slope[v].high <= 0):
			span.low = span.high
			shrunk = true
		case slope.high < 0 && (affordable || over.cost.slope[v].low >= 0):
			span.high = span.low
			shrunk = true
		case !affordable: // The budget may block any other move.
		case ex.tests >= newtonTests && suitsNewton:
			ex.newtonStep(b, v, curve)
			shrunk = shrunk || span.width() < width/2
		case ex.tests >= nonconcTests && curve.low > 0:
			b.convexIn = v
		}
	}
	return shrunk
}

// newtonStep narrows a quality in which the profit f is concave. Its best is the root of f′, or the nearer end, and the
// root lies in m − f′(m)/f″(box), where m is the middle of the range.
func (ex *intervalExplorer) newtonStep(b *intervalBox, v int, curve interval) {
	span := b.ranges[v]
	middle := exactly(span.middle())
	b.ranges[v] = middle
	ex.overPart.include(b, firstOrder)
	if ex.stopped() {
		b.ranges[v] = span
		return
	}
	root := middle.add(ex.overPart.profitSlope(v).mul(curve.negated().inverse()))
	b.ranges[v] = interval{span.clamp(root.low), span.clamp(root.high)}
}

// meanValueBound bounds the Lagrangian L = sales − λ·cost + (λ − 1)·budget, which for λ ≥ 1 is at least the profit of
// every plan within the budget. By the mean value form about the centre c of the box (Hansen and Walster 2004),
//
//	L(z) ∈ L(c) + Σᵥ L′ᵥ(box)·(zᵥ − cᵥ).
//
// It also notes each variable's slack, and moves the box's trial towards where the bound is reached.
func (ex *intervalExplorer) meanValueBound(b *intervalBox) float64 {
	centre := b.clone()
	for v, span := range b.ranges {
		centre.ranges[v] = exactly(span.middle())
	}
	ex.overPart.include(&centre, valueOnly)
	if ex.stopped() {
		return math.Inf(1)
	}
	price := ex.levellingPrice(b)
	sum := ex.overPart.sales.value.sub(ex.overPart.cost.value.times(price))
	if price > 1 {
		sum = sum.add(exactly(price).sub(exactly(1)).times(ex.costLimit))
	}

	var placeSlope [2]float64
	b.slack = make([]float64, len(b.ranges))
	for v, span := range b.ranges {
		if !b.free(v) {
			continue
		}
		slope := ex.overBox.sales.slope[v].sub(ex.overBox.cost.slope[v].times(price))
		b.slack[v] = slope.width() * span.width()
		switch {
		case !b.isQuality(v) && !math.IsInf(slope.width(), 0):
			// The middle of the slope is taken out, and maximised below over the allowed places alone.
			placeSlope[v-len(b.allowed)] = slope.middle()
			slope = slope.sub(exactly(slope.middle()))
		case b.isQuality(v) && slope.low > 0:
			b.trial.quality[v] = span.high
		case b.isQuality(v) && slope.high < 0:
			b.trial.quality[v] = span.low
		}
		sum = sum.add(slope.mul(span.sub(centre.ranges[v])))
	}
	if b.mayOpen() {
		rise, at := ex.highestRise(geo.Point{X: placeSlope[0], Y: placeSlope[1]}, centre.place().Low)
		sum = sum.add(rise)
		b.trial.at = b.place().Clamp(at)
	}
	return sum.high
}

// levellingPrice is the price λ at which the Lagrangian is most level across a box, in the sense of least squares.
func (ex *intervalExplorer) levellingPrice(b *intervalBox) float64 {
	over := &ex.overBox
	var costBySales, costByCost float64
	for v, span := range b.ranges {
		if b.free(v) {
			cost := over.cost.slope[v].middle() * span.width()
			costBySales += cost * over.sales.slope[v].middle() * span.width()
			costByCost += cost * cost
		}
	}
	if over.cost.value.high > ex.budget && costBySales > costByCost {
		return min(costBySales/costByCost, highestPrice)
	}
	return 1
}

// highestRise encloses the maximum over the cell of slope·(z − from), and returns the place that reaches it.
func (ex *intervalExplorer) highestRise(slope, from geo.Point) (interval, geo.Point) {
	cell := &ex.cell
	rise, offset := cell.Maximise(slope, geo.Point{})
	shift := cell.Centre.Sub(from)
	errorX := driftRoom*cell.Drift()*cell.Half.X + math.Abs(shift.X)
	errorY := driftRoom*cell.Drift()*cell.Half.Y + math.Abs(shift.Y)
	room := math.Abs(slope.X)*errorX + math.Abs(slope.Y)*errorY
	return interval{rise, rise + room}, cell.Centre.Add(offset)
}

// Split divides a box along two variables (section 3.2), or into its two faces if the profit is convex in a variable.
func (ex *intervalExplorer) Split(b *intervalBox, _, _ float64, parts []intervalBox) []intervalBox {
	if v := b.convexIn; v >= 0 && b.ranges[v].width() > 0 {
		lower, upper := b.clone(), b.clone()
		lower.ranges[v] = exactly(b.ranges[v].low)
		upper.ranges[v] = exactly(b.ranges[v].high)
		return append(parts, lower, upper)
	}
	var memory [3]intervalBox
	for _, part := range ex.divide(b, memory[:0]) {
		before := len(parts)
		parts = ex.divide(&part, parts)
		if len(parts) == before {
			parts = append(parts, part)
		}
	}
	return parts
}

// divide appends the parts of a box along one variable, or nothing if the box is too small. It first decides whether
// each facility is open, the new one first. It then trisects each quality at the present one, and then halves ranges.
func (ex *intervalExplorer) divide(b *intervalBox, parts []intervalBox) []intervalBox {
	byRegimes := func(j int, sets ...regimes) []intervalBox {
		for _, allowed := range sets {
			part := b.clone()
			if part.restrict(&ex.facilities[j], j, allowed) {
				parts = append(parts, part)
			}
		}
		return parts
	}
	for step := range b.allowed {
		j := (ex.entrant + step) % len(b.allowed)
		if b.allowed[j].has(closed) && !b.allowed[j].single() {
			return byRegimes(j, only(closed), ^only(closed))
		}
	}
	if j := firstUndecided(b.allowed); j >= 0 {
		return byRegimes(j, only(lowered), only(kept), only(raised))
	}
	v := ex.widest(b)
	if v < 0 {
		return parts
	}
	lower, upper := b.clone(), b.clone()
	lower.ranges[v].high = b.ranges[v].middle()
	upper.ranges[v].low = b.ranges[v].middle()
	if b.slack != nil {
		lower.slack = slices.Clone(b.slack)
		lower.slack[v] /= slackPerHalving
		upper.slack = lower.slack
	}
	return append(parts, lower, upper)
}

const (
	// slackPerHalving is how much a variable's slack is expected to fall when it is halved: by a factor of 2 for its
	// width, and by up to 2 again for the width of its slope.
	slackPerHalving = 3
	// widthDiscount makes the widths count only where the slacks are equal or say nothing.
	widthDiscount = 1e3
	// narrowest is the relative width below which the halves of a range would differ by little more than rounding.
	narrowest = 64 * rounding.Unit
)

// widest returns the variable whose width adds most to the bound, or −1 if none can be halved.
func (ex *intervalExplorer) widest(b *intervalBox) int {
	totalSlack := underflow
	for _, slack := range b.slack {
		totalSlack = min(totalSlack+slack, math.MaxFloat64)
	}
	widest := -1
	most := 0.0
	for v, span := range b.ranges {
		share := span.width() / ex.whole.ranges[v].width()
		if b.slack != nil {
			share = min(b.slack[v]/totalSlack, 1) + share/widthDiscount
		}
		divisible := b.free(v) && span.width() > narrowest*max(-span.low, span.high)
		if divisible && share > most {
			widest = v
			most = share
		}
	}
	return widest
}

// trialTolerance is far below any gap that the interval method closes in good time.
const trialTolerance = 1e-10

// Try tunes the qualities of the box's trial, and also takes the trial as it is, as far as the budget allows.
func (ex *intervalExplorer) Try(b *intervalBox) (candidate, bool) {
	if ex.stopped() {
		return noPlan(), false
	}
	p := b.trial.clone()
	if p.opens() {
		at, allowed := ex.feasible.Repair(p.at)
		if !allowed {
			return noPlan(), false
		}
		p.at = at
	}
	best, _ := ex.tune(p, trialTolerance)
	plain := ex.underBudget(ex.afford(ex.cheapened(p), p))
	if plain.Value > best.Value {
		best = plain
	}
	return best, !math.IsInf(best.Value, -1)
}
