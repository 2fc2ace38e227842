package semiobnoxious

import "math"

// entry is a weight at a coordinate. A list of them is sorted, and repeated coordinates stand for their sum (5–10).
type entry struct{ at, weight float64 }

// finding is the least value on an axis, and a range that holds every coordinate within the tolerance of it.
type finding struct {
	least     double
	from, to  float64
	tolerance float64
}

func newFinding(tolerance float64) *finding {
	return &finding{least: double{high: math.MaxFloat64}, tolerance: tolerance}
}

// note takes a value that the coordinates from and to stand for. Calls come in rising order.
func (f *finding) note(value double, from, to float64) {
	above := (value.high - f.least.high) + (value.low - f.least.low)
	if above < -f.tolerance {
		f.from = from
	}
	if above <= f.tolerance {
		f.to = to
	}
	if above < 0 {
		f.least = value
	}
}

// valueAt is Σ weight·|x − at|, as in (18) and (19).
func valueAt(entries []entry, x float64) (sum double) {
	for _, e := range entries {
		sum = sum.add(exactSum(max(x, e.at), -min(x, e.at)).mul(double{high: e.weight}))
	}
	return sum
}

func totalWeight(entries []entry) (sum double) {
	for _, e := range entries {
		sum = sum.add(double{high: e.weight})
	}
	return sum
}

// walker follows Σ weight·|x − at| from left to right, by the recursions (14), (16) and (20)–(22).
type walker struct {
	ahead        []entry
	at           float64
	value, slope double
}

// newWalker starts at a coordinate that no entry is left of.
func newWalker(entries []entry, start float64) *walker {
	return &walker{entries, start, valueAt(entries, start), double{}.sub(totalWeight(entries))}
}

func (w *walker) step(to float64) {
	if to > w.at {
		w.value, w.at = w.value.add(w.slope.mul(exactSum(to, -w.at))), to
	}
}

func (w *walker) advance(to float64) double {
	for ; len(w.ahead) > 0 && w.ahead[0].at <= to; w.ahead = w.ahead[1:] {
		w.step(w.ahead[0].at)
		w.slope = w.slope.add(double{high: 2 * w.ahead[0].weight})
	}
	w.step(to)
	return w.value
}

// scanPrimal is algorithm 1: some attracting coordinate is optimal, so it compares g − h at those.
func scanPrimal(attract, repel []entry, f *finding) {
	g, h := newWalker(attract, attract[0].at), newWalker(repel, attract[0].at)
	for len(g.ahead) > 0 {
		x := g.ahead[0].at
		f.note(g.advance(x).sub(h.advance(x)), x, x)
	}
}

// scanMerged is algorithm 3: one recursion over all coordinates with signed weights, (28)–(32).
func scanMerged(entries []entry, f *finding) {
	for w := newWalker(entries, entries[0].at); len(w.ahead) > 0; {
		x := w.ahead[0].at
		f.note(w.advance(x), x, x)
	}
}

// conjugate follows the conjugate of Σ weight·|x − at| through its grid points, by (14), (16), (24) and (25).
// Coordinates are relative to an origin, which adds the same linear term to both conjugates.
type conjugate struct {
	origin       float64
	slope, value double
}

func newConjugate(entries []entry, origin float64) conjugate {
	return conjugate{origin, double{}.sub(totalWeight(entries)), double{}.sub(valueAt(entries, origin))}
}

func (c conjugate) past(e entry) conjugate {
	twice := double{high: 2 * e.weight}
	return conjugate{c.origin, c.slope.add(twice), c.value.add(exactSum(e.at, -c.origin).mul(twice))}
}

// scanDual is algorithm 2: some slope of h is optimal in the dual, so it compares h* − g* at those (26), and maps each
// back to the coordinates where g has that slope (27). Slopes within slack of each other count as equal.
func scanDual(attract, repel []entry, slack float64, f *finding) {
	origin, last := attract[0].at, len(attract)-1
	h, start := newConjugate(repel, origin), newConjugate(attract, origin)
	// Three cursors move along g*: to the piece that holds y, and to those that hold y − slack and y + slack.
	g, piece := [3]conjugate{start, start, start}, [3]int{}
	for k := 0; ; k++ {
		for c, shift := range [3]float64{0, -slack, slack} {
			for piece[c] < last {
				next := g[c].past(attract[piece[c]])
				if next.slope.sub(h.slope).float() >= shift {
					break
				}
				g[c], piece[c] = next, piece[c]+1
			}
		}
		between := exactSum(attract[piece[0]].at, -origin).mul(h.slope.sub(g[0].slope))
		f.note(h.value.sub(g[0].value.add(between)), attract[piece[1]].at, attract[piece[2]].at)
		if k == len(repel) {
			return
		}
		h = h.past(repel[k])
	}
}
