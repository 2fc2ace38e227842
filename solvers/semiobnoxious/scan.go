package semiobnoxious

import "math"

// Numbers in brackets are the equations of Wagner 2019.

// entry is a weight at a coordinate. A list of them is sorted, and repeated coordinates stand for their sum (5–10).
type entry struct{ at, weight float64 }

// minimum is the least value on an axis, and a range that holds every coordinate within the tolerance of it.
type minimum struct {
	least     double
	from, to  float64
	tolerance float64
}

func newMinimum(tolerance float64) *minimum {
	return &minimum{least: double{high: math.MaxFloat64}, tolerance: tolerance}
}

// note takes a value that the coordinates from and to stand for. Calls come in rising order.
func (m *minimum) note(value double, from, to float64) {
	above := (value.high - m.least.high) + (value.low - m.least.low)
	if above < -m.tolerance {
		m.from = from
	}
	if above <= m.tolerance {
		m.to = to
	}
	if above < 0 {
		m.least = value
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
	// ahead has the entries that are still to be passed.
	ahead []entry
	// at is the coordinate reached. The value is that at it, and the slope that to its right.
	at           float64
	value, slope double
}

// newWalker starts at a coordinate that no entry is left of.
func newWalker(entries []entry, start float64) *walker {
	return &walker{
		ahead: entries,
		at:    start,
		value: valueAt(entries, start),
		slope: double{}.sub(totalWeight(entries)),
	}
}

// step moves right along one linear piece: value += slope·(to − at).
func (w *walker) step(to float64) {
	if to > w.at {
		w.value = w.value.add(w.slope.mul(exactSum(to, -w.at)))
		w.at = to
	}
}

// advance moves right to a coordinate and returns the value there. Each entry passed adds 2·weight to the slope.
func (w *walker) advance(to float64) double {
	for len(w.ahead) > 0 && w.ahead[0].at <= to {
		w.step(w.ahead[0].at)
		w.slope = w.slope.add(double{high: 2 * w.ahead[0].weight})
		w.ahead = w.ahead[1:]
	}
	w.step(to)
	return w.value
}

// scanPrimal is algorithm 1: some attracting coordinate is optimal, so it compares g − h at those.
func scanPrimal(attract, repel []entry, m *minimum) {
	g := newWalker(attract, attract[0].at)
	h := newWalker(repel, attract[0].at)
	for len(g.ahead) > 0 {
		x := g.ahead[0].at
		m.note(g.advance(x).sub(h.advance(x)), x, x)
	}
}

// scanMerged is algorithm 3: one recursion over all coordinates with signed weights, (28)–(32).
func scanMerged(entries []entry, m *minimum) {
	w := newWalker(entries, entries[0].at)
	for len(w.ahead) > 0 {
		x := w.ahead[0].at
		m.note(w.advance(x), x, x)
	}
}

// conjugate follows the conjugate of Σ weight·|x − at| through its grid points, by (14), (16), (24) and (25).
// Coordinates are relative to an origin, which adds the same linear term to both conjugates.
type conjugate struct {
	origin       float64
	slope, value double
}

// newConjugate starts at the least slope, −Σ weight, for an origin that no entry is left of.
func newConjugate(entries []entry, origin float64) conjugate {
	return conjugate{
		origin: origin,
		slope:  double{}.sub(totalWeight(entries)),
		value:  double{}.sub(valueAt(entries, origin)),
	}
}

// past returns the grid point after an entry: slope + 2·weight, and value + 2·weight·(at − origin).
func (c conjugate) past(e entry) conjugate {
	twice := double{high: 2 * e.weight}
	return conjugate{
		origin: c.origin,
		slope:  c.slope.add(twice),
		value:  c.value.add(exactSum(e.at, -c.origin).mul(twice)),
	}
}

// cursor is a linear piece of g*. The piece starts at a grid point, and its gradient is the coordinate of ahead[0].
type cursor struct {
	start conjugate
	ahead []entry
}

// seek moves right to the piece that holds the slope y + shift, or to the last piece.
func (c *cursor) seek(y double, shift float64) {
	for len(c.ahead) > 1 {
		next := c.start.past(c.ahead[0])
		if next.slope.sub(y).float() >= shift {
			return
		}
		c.start = next
		c.ahead = c.ahead[1:]
	}
}

// valueAt is g*(y), for a slope y on the piece.
func (c *cursor) valueAt(y double) double {
	gradient := exactSum(c.ahead[0].at, -c.start.origin)
	return c.start.value.add(gradient.mul(y.sub(c.start.slope)))
}

// scanDual is algorithm 2: some slope of h is optimal in the dual, so it compares h* − g* at those (26), and maps each
// back to the coordinates where g has that slope (27). Slopes within slack of each other count as equal.
func scanDual(attract, repel []entry, slack float64, m *minimum) {
	origin := attract[0].at
	h := newConjugate(repel, origin)
	// Three cursors move along g*: to the piece that holds h's slope, and to those that hold slack less and more.
	g := cursor{start: newConjugate(attract, origin), ahead: attract}
	below := g
	above := g
	for k := 0; ; k++ {
		g.seek(h.slope, 0)
		below.seek(h.slope, -slack)
		above.seek(h.slope, slack)
		m.note(h.value.sub(g.valueAt(h.slope)), below.ahead[0].at, above.ahead[0].at)
		if k == len(repel) {
			return
		}
		h = h.past(repel[k])
	}
}
