package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// The sets of discarding tests of the paper's section 6.4. Each has those before it.
const (
	basicTests = iota
	monoTests
	newtonTests
	nonconcTests
)

// brancher is the paper's interval branch and bound (section 3).
type brancher struct {
	*workspace
	in, centre includer
	cell       geo.Cell
	tests      int
	// whole is the first intervalBox, whose widths make those of the variables comparable.
	whole intervalBox
}

func (c *chain) intervalProblem(tests string) bnb.Problem[intervalBox, plan] {
	level, whole := slices.Index([]string{"basic", "mono", "newton", "nonconc"}, tests), c.wholeBox()
	if level < 0 {
		level = nonconcTests
	}
	start := c.newWorkspace().underBudget(c.cheapest())
	return bnb.Problem[intervalBox, plan]{
		Root: whole.clone(), BoxBytes: 32 * len(whole.ranges), Start: &start,
		NewExplorer: func() bnb.Explorer[intervalBox, plan] {
			return &brancher{workspace: c.newWorkspace(), in: includer{chain: c}, centre: includer{chain: c}, tests: level, whole: whole}
		},
	}
}

func (c *chain) searchIntervals(ctx context.Context, run *core.Run) (core.Answer, []Box) {
	problem, limit := c.intervalProblem(run.Options.Choice("tests")), run.Options.Count("boxes")
	var hulls []bnb.Hull
	if limit > 0 {
		problem.Survivor = func(b *intervalBox, _ float64) {
			low, high := c.feasible.Extent(b.place())
			h := bnb.Hull{Low: []float64{low.X, low.Y}, High: []float64{high.X, high.Y}}
			for j, allowed := range b.allowed {
				if h.Low, h.High = append(h.Low, b.ranges[j].low), append(h.High, b.ranges[j].high); allowed.has(closed) {
					h.Low[2+j] = 0
				}
			}
			hulls = append(hulls, h)
		}
	}
	answer, boxes := bnb.Search(ctx, run, problem), []Box(nil)
	for _, h := range bnb.Merge(hulls, limit) {
		box := Box{Location: [2][]float64{h.Low[:2], h.High[:2]}, Quality: [2]float64{h.Low[2+c.entrant], h.High[2+c.entrant]}, Qualities: [][2]float64{}}
		for j := range c.entrant {
			box.Qualities = append(box.Qualities, [2]float64{h.Low[2+j], h.High[2+j]})
		}
		boxes = append(boxes, box)
	}
	return answer, boxes
}

// free reports whether a variable takes part in the intervalBox's plans, and has a width.
func (br *brancher) free(b *intervalBox, v int) bool {
	return b.ranges[v].width() > 0 && b.allowed[min(v, br.entrant)] != only(closed)
}

func (br *brancher) Bound(b *intervalBox, enough float64) (bound, noise float64) {
	const narrowings = 3
	opening, order := b.allowed[br.entrant], 0
	if b.smooth() {
		order = 1 + min(br.tests/newtonTests, 1)
	}
	for round := 0; ; round++ {
		if opening == only(raised) && !br.feasible.Clip(b.place(), &br.cell) {
			return math.Inf(-1), 0
		}
		br.in.include(b, order)
		if br.stopped() {
			return br.wholeMarket(), 0
		}
		if br.in.cost.value.low > br.costLimit {
			return math.Inf(-1), 0
		}
		b.profit = br.in.sales.value.sub(br.in.cost.value)
		if order == 0 || br.tests == basicTests || b.profit.high <= enough || round == narrowings || !br.narrow(b) {
			break
		}
	}
	b.trial = plan{at: b.place().Centre(), quality: make([]float64, len(b.allowed))}
	for j, allowed := range b.allowed {
		if f := &br.facilities[j]; allowed.has(kept) {
			b.trial.quality[j] = f.present
		} else if allowed != only(closed) {
			b.trial.quality[j] = b.ranges[j].middle()
		}
	}
	if order > 0 && b.profit.high > enough {
		b.profit.high = min(b.profit.high, br.centred(b))
	}
	return b.profit.high, 8 * br.relativeError * (br.in.sales.value.low + br.in.cost.value.low)
}

// narrow applies the monotonicity test, the projected Newton method and the non-concavity test (sections 3.3.3 to 3.3.5)
// to each variable that no constraint can block. It reports whether the intervalBox has shrunk much.
func (br *brancher) narrow(b *intervalBox) (shrunk bool) {
	in, k := &br.in, len(b.allowed)
	affordable, open := in.cost.value.high <= br.budget, b.allowed[br.entrant] != only(closed) && br.feasible.Clear(b.place())
	for v := range b.ranges {
		if !br.free(b, v) || (v >= k && !open) {
			continue
		}
		slope, curve, span := in.sales.slope[v].sub(in.cost.slope[v]), in.sales.curve[v].sub(in.cost.curve[v]), &b.ranges[v]
		switch width := span.width(); {
		case slope.low > 0 && (affordable || in.cost.slope[v].high <= 0):
			span.low, shrunk = span.high, true
		case slope.high < 0 && (affordable || in.cost.slope[v].low >= 0):
			span.high, shrunk = span.low, true
		case !affordable:
		case br.tests >= newtonTests && v < k && curve.high < 0 && width < br.whole.ranges[v].width()/4:
			// The profit is concave in this quality, so its best is the root of its slope, or the nearer end.
			middle, whole := span.middle(), *span
			*span = exactly(middle)
			br.centre.include(b, 1)
			if br.stopped() {
				*span = whole
				return false
			}
			root := exactly(middle).add(br.centre.sales.slope[v].sub(br.centre.cost.slope[v]).mul(interval{-curve.high, -curve.low}.inverse()))
			*span = interval{whole.clamp(root.low), whole.clamp(root.high)}
			shrunk = shrunk || span.width() < width/2
		case br.tests >= nonconcTests && curve.low > 0:
			b.facets = v
		}
	}
	return shrunk
}

// centred is the mean value form of sales − price·cost + (price − 1)·budget, which is at least the profit of every plan
// within the budget. The price is the one that makes that most level. It also aims the intervalBox's trial.
func (br *brancher) centred(b *intervalBox) float64 {
	in, k, price := &br.in, len(b.allowed), 1.0
	point := b.clone()
	along, across := 0.0, 0.0
	for v, span := range b.ranges {
		if point.ranges[v] = exactly(span.middle()); br.free(b, v) {
			cost := in.cost.slope[v].middle() * span.width()
			along, across = along+cost*in.sales.slope[v].middle()*span.width(), across+cost*cost
		}
	}
	if in.cost.value.high > br.budget && along > across {
		price = min(along/across, highestPrice)
	}
	br.centre.include(&point, 0)
	if br.stopped() {
		return math.Inf(1)
	}
	sum := br.centre.sales.value.sub(br.centre.cost.value.times(price))
	if price > 1 {
		sum = sum.add(exactly(price).sub(exactly(1)).times(br.costLimit))
	}
	var lean [2]float64
	b.slack = make([]float64, len(b.ranges))
	for v, span := range b.ranges {
		if !br.free(b, v) {
			continue
		}
		slope := in.sales.slope[v].sub(in.cost.slope[v].times(price))
		if b.slack[v] = slope.width() * span.width(); v >= k && !math.IsInf(slope.width(), 0) { // The middle of the slope is maximised over the allowed ground alone.
			lean[v-k] = slope.middle()
			slope = slope.sub(exactly(lean[v-k]))
		} else if v < k && slope.low > 0 {
			b.trial.quality[v] = span.high
		} else if v < k && slope.high < 0 {
			b.trial.quality[v] = span.low
		}
		sum = sum.add(slope.mul(span.sub(point.ranges[v])))
	}
	if b.allowed[br.entrant] != only(closed) {
		rise, at := br.cell.Maximise(geo.Point{X: lean[0], Y: lean[1]}, geo.Point{})
		shift := br.cell.Centre.Sub(geo.Point{X: point.ranges[k].low, Y: point.ranges[k+1].low})
		slack := math.Abs(lean[0])*(4*br.cell.Drift()*br.cell.Half.X+math.Abs(shift.X)) + math.Abs(lean[1])*(4*br.cell.Drift()*br.cell.Half.Y+math.Abs(shift.Y))
		sum, b.trial.at = sum.add(interval{rise, rise + slack}), b.place().Clamp(br.cell.Centre.Add(at))
	}
	return sum.high
}

// Split divides along two variables (section 3.2): the first binary ones that are left, and then the widest, by
// what their widths add to the bound. A quality's first division is a trisection at the present one.
func (br *brancher) Split(b *intervalBox, _, _ float64, parts []intervalBox) []intervalBox {
	if v := b.facets; v >= 0 && b.ranges[v].width() > 0 {
		parts = append(parts, b.clone(), b.clone())
		parts[0].ranges[v].high, parts[1].ranges[v].low = b.ranges[v].low, b.ranges[v].high
		return parts
	}
	parts = br.divide(b, parts)
	for halves := len(parts); halves > 0; halves-- {
		half, before := parts[0], len(parts)-1
		if parts = br.divide(&half, parts[1:]); len(parts) == before {
			parts = append(parts, half)
		}
	}
	return parts
}

func (br *brancher) divide(b *intervalBox, parts []intervalBox) []intervalBox {
	byRegimes := func(j int, sets ...regimes) []intervalBox {
		for _, allowed := range sets {
			if part := b.clone(); part.restrict(&br.facilities[j], j, allowed) {
				parts = append(parts, part)
			}
		}
		return parts
	}
	for step := range b.allowed {
		if j := (br.entrant + step) % len(b.allowed); b.allowed[j].has(closed) && !b.allowed[j].single() {
			return byRegimes(j, only(closed), ^only(closed))
		}
	}
	if j := slices.IndexFunc(b.allowed, func(s regimes) bool { return !s.single() }); j >= 0 {
		return byRegimes(j, only(lowered), only(kept), only(raised))
	}
	widest, most, total := -1, 0.0, 1e-300
	for _, slack := range b.slack {
		total = min(total+slack, math.MaxFloat64)
	}
	for v, span := range b.ranges {
		share := span.width() / br.whole.ranges[v].width()
		if b.slack != nil {
			share = min(b.slack[v]/total, 1) + share/1e3
		}
		if br.free(b, v) && share > most && span.width() > 64*geo.Unit*max(-span.low, span.high) {
			widest, most = v, share
		}
	}
	if widest < 0 {
		return parts
	}
	lower, upper := b.clone(), b.clone()
	lower.ranges[widest].high, upper.ranges[widest].low = b.ranges[widest].middle(), b.ranges[widest].middle()
	if b.slack != nil {
		lower.slack = slices.Clone(b.slack)
		lower.slack[widest], upper.slack = b.slack[widest]/3, lower.slack
	}
	return append(parts, lower, upper)
}

// Try tunes the qualities of the intervalBox's trial, and also takes the trial as it is, as far as the budget allows.
func (br *brancher) Try(b *intervalBox) (candidate, bool) {
	if br.stopped() {
		return candidate{}, false
	}
	p := b.trial.clone()
	if p.quality[br.entrant] > 0 {
		var allowed bool
		if p.at, allowed = br.feasible.Repair(p.at); !allowed {
			return candidate{}, false
		}
	}
	best, _ := br.tune(p, 1e-10)
	if plain := br.underBudget(br.afford(br.cheapened(p), p)); plain.Value > best.Value {
		best = plain
	}
	return best, !math.IsInf(best.Value, -1)
}
