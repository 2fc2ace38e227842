package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// A Reference is one reply of the follower, as a box of the leader's plans affects it. Its memory is reused.
type Reference struct {
	// rows are as the kernels take them.
	rows [kernel.ReferenceColumns][]float64
	cost float64
}

// referenceRow is the follower's sales from a row with a reference, as a function of the leader's pull.
type referenceRow struct {
	pull float64
	// least is their lowest value.
	least float64
	// The tangent in the middle is below them, and the chord above. Both are lines about that middle. The tangent's value
	// is −Inf if there are no such lines.
	tangent, chord line
}

func (r *Reference) at(row int) referenceRow {
	return referenceRow{
		pull:    r.rows[kernel.ReferencePull][row],
		least:   r.rows[kernel.ReferenceLeast][row],
		tangent: line{r.rows[kernel.ReferenceTangent][row], r.rows[kernel.ReferenceTangent+1][row]},
		chord:   line{r.rows[kernel.ReferenceChord][row], r.rows[kernel.ReferenceChord+1][row]},
	}
}

func (r *Reference) set(row int, g referenceRow) {
	r.rows[kernel.ReferencePull][row] = g.pull
	r.rows[kernel.ReferenceLeast][row] = g.least
	r.rows[kernel.ReferenceTangent][row], r.rows[kernel.ReferenceTangent+1][row] = g.tangent.value, g.tangent.slope
	r.rows[kernel.ReferenceChord][row], r.rows[kernel.ReferenceChord+1][row] = g.chord.value, g.chord.slope
}

// Refer makes a reference that of an allowed reply.
func (d *Duel) Refer(reply plane.Plan, leader *Footprint, r *Reference) {
	p := d.profits[Follower]
	appeal, logAppeal := p.entrantAppeal(reply.Quality), p.entrantLogAppeal(reply.Quality)
	allocate(r.rows[:], d.Rows())
	for row := range d.unit {
		squared := d.Corrected(row, d.SquaredDistance(row, reply.At))
		own := min(d.pullAt(row, squared, appeal, logAppeal), hugePull)
		rival := leader.pulls.at(row)
		r.set(row, d.referRow(row, own, &rival))
	}
	accounts := p.At(reply)
	r.cost = accounts.Site + accounts.Design
}

func (d *Duel) referRow(row int, own float64, rival *pull) referenceRow {
	r := referenceRow{pull: own, tangent: line{value: math.Inf(-1)}}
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
	r.tangent = line{value: ours * (middle - second*width*width/8), slope: ours * slope}
	r.chord = r.tangent
	if width > kernel.ThinSpan*high {
		weak, _ := d.yield(row, low)
		strong, _ := d.yield(row, high)
		r.chord = line{value: ours * 0.5 * (weak + strong), slope: ours * (strong - weak) / width}
	}
	return r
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
	d.boundSales(Follower, boxes)
	for row := d.vectorLead(boxes, reference); row < d.Rows(); row++ {
		own, rival := boxes[Follower].pulls.at(row), boxes[Leader].pulls.at(row)
		g := reference.at(row)
		above := d.bounds.at(row)
		above.most -= g.least
		if !math.IsInf(above.value-g.tangent.value, 1) {
			c := d.sharedBend(row, &own, &rival, g.pull)
			above.value -= c * (g.chord.value - g.tangent.value)
			above.byRival -= g.tangent.slope + c*(g.chord.slope-g.tangent.slope)
		}
		above.value -= g.tangent.value
		d.bounds.set(row, above)
	}
	lead := d.sumBounds(Follower, boxes)
	lead.size += cancelledTerms * d.allSpent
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
