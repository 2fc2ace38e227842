package siting

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// A Reference is one reply of the follower, as a box of the leader's plans affects it. Its memory is reused.
type Reference struct {
	rows []referenceRow
	cost float64
}

// referenceRow is the follower's sales from a row with a reference, as a function of the leader's pull.
type referenceRow struct {
	pull float64
	// least is their lowest value.
	least float64
	// The tangent in the middle is below them, and the chord above. The tangent's value is −Inf if there are no such lines.
	tangent, chord pullLine
}

// pullLine is value + slope·(pull − its middle).
type pullLine struct{ value, slope float64 }

// Refer makes a reference that of an allowed reply.
func (d *Duel) Refer(reply plane.Plan, leader *Footprint, r *Reference) {
	p := d.profits[Follower]
	appeal, logAppeal := p.entrantAppeal(reply.Quality), p.entrantLogAppeal(reply.Quality)
	r.rows = slices.Grow(r.rows[:0], d.Rows())
	for row := range d.unit {
		squared := d.Corrected(row, d.SquaredDistance(row, reply.At))
		own := min(d.pullAt(row, squared, appeal, logAppeal), hugePull)
		r.rows = append(r.rows, d.referRow(row, own, &leader.pulls[row]))
	}
	accounts := p.At(reply)
	r.cost = accounts.Site + accounts.Design
}

func (d *Duel) referRow(row int, own float64, rival *pull) referenceRow {
	r := referenceRow{pull: own, tangent: pullLine{value: math.Inf(-1)}}
	ours := d.FollowerShare[row] + own
	without := d.existing(row) + own
	low, high := without+rival.least, without+rival.most
	if high >= 1/hugePull && !math.IsInf(high, 1) {
		total := high
		if d.Spending.Model == market.LogisticSpending {
			total = low
		}
		r.least = ours / high * d.Spending.Spent(row, d.unit[row]*total)
	}
	if !d.smooth(row, low, high) {
		return r
	}
	middle, slope := d.yield(row, without+rival.middle())
	_, second := d.bends(row, low, high)
	width := rival.most - rival.least
	r.tangent = pullLine{value: ours * (middle - second*width*width/8), slope: ours * slope}
	r.chord = r.tangent
	if width > kernel.ThinSpan*high {
		weak, _ := d.yield(row, low)
		strong, _ := d.yield(row, high)
		r.chord = pullLine{value: ours * 0.5 * (weak + strong), slope: ours * (strong - weak) / width}
	}
	return r
}

// SetReplies bounds the follower's sales over two boxes, for Lead.
func (d *Duel) SetReplies(boxes Boxes) {
	for row := range d.replySales {
		own, rival := &boxes[Follower].pulls[row], &boxes[Leader].pulls[row]
		d.replySales[row] = d.salesAbove(row, d.FollowerShare[row], own, rival)
	}
}

// cancelledTerms counts the terms that may cancel in a row's lead: the value and the rise of a plane and of two lines.
// None is more than the row's spending.
const cancelledTerms = 6

// Lead returns a ceiling of how much more the follower earns in its box than with a reference, against the same plan of
// the leader.
//
// Most of the leader's effect on the two cancels. If the sales f less c times the reference's sales g are convex in the
// leader's pull, then f − g is at most the chord of f − c·g, less 1 − c times the tangent of g.
func (d *Duel) Lead(boxes Boxes, reference *Reference) Ceiling {
	var lead terms
	for row := range reference.rows {
		own, rival := &boxes[Follower].pulls[row], &boxes[Leader].pulls[row]
		g := &reference.rows[row]
		above := d.replySales[row]
		lead.size += cancelledTerms * d.mostSpent[row]
		above.most -= g.least
		if !math.IsInf(above.value-g.tangent.value, 1) {
			c := d.sharedBend(row, own, rival, g.pull)
			above.value -= c * (g.chord.value - g.tangent.value)
			above.byRival -= g.tangent.slope + c*(g.chord.slope-g.tangent.slope)
		}
		above.value -= g.tangent.value
		lead.addRow(Follower, &above, own, rival)
	}
	ceiling := d.profitOf(Follower, &lead, boxes)
	ceiling.addConstant(reference.cost)
	ceiling.size += reference.cost
	return ceiling
}

// sharedBend is a factor c for Lead. With the held share B, the pulls v and t of the reply and of the reference, and
// the rest U of the row's attraction, the two second derivatives are (B + v)·R″(U + v) and (B + t)·R″(U + t). R″ falls,
// but no faster than the inverse cube, so their ratio is at least
//
//	(B + v)/(B + t)·min(1, (U + t)/(U + v))³.
func (d *Duel) sharedBend(row int, own, rival *pull, reference float64) float64 {
	rest := d.existing(row) + rival.least
	switch d.Spending.Model {
	case market.LogisticSpending:
		return 0
	case market.LinearSpending:
		if !d.smooth(row, rest+min(own.least, reference), d.existing(row)+rival.most+max(own.most, reference)) {
			return 0
		}
	}
	held := d.FollowerShare[row]
	c := 1.0
	if own.least < reference {
		c = (held + own.least) / (held + reference)
	}
	if own.most > reference {
		ratio := (rest + reference) / (rest + own.most)
		c *= ratio * ratio * ratio
	}
	return c
}
