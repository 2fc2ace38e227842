package expansion

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// intervalBox is a set of plans for the interval method: each facility's regimes, and a range for each variable.
// The other fields are the notes of its last bound.
type intervalBox struct {
	allowed []regimes
	// ranges has the quality of each facility if it is open, and then the new one's x and y.
	ranges []interval

	// profit encloses the profit, and trial is a plan to try.
	profit interval
	trial  plan
	// convexIn is a variable in which the profit is convex, so that its optimum is at one of its ends, or −1.
	convexIn int
	// slack is what each variable's width adds to the bound, or nil if that is not known.
	slack []float64
}

// intervalBoxBytes is what a box points to for each variable: a set of regimes, a range, a trial value and a slack.
const intervalBoxBytes = 1 + 16 + 8 + 8

// wholeBox is the box of all plans.
func (c *chain) wholeBox() intervalBox {
	b := intervalBox{convexIn: -1}
	for j := range c.facilities {
		f := &c.facilities[j]
		b.allowed = append(b.allowed, f.possible())
		b.ranges = append(b.ranges, interval{f.least, f.most})
	}
	place := c.feasible.Whole().Place
	b.ranges = append(b.ranges, interval{place.Low.X, place.High.X}, interval{place.Low.Y, place.High.Y})
	return b
}

// clone returns the same set of plans, without the notes.
func (b *intervalBox) clone() intervalBox {
	return intervalBox{allowed: slices.Clone(b.allowed), ranges: slices.Clone(b.ranges), convexIn: -1}
}

// absorb widens the box to hold another too.
func (b *intervalBox) absorb(other *intervalBox) {
	for v, span := range other.ranges {
		b.ranges[v] = b.ranges[v].hull(span)
	}
	for j, allowed := range other.allowed {
		b.allowed[j] |= allowed
	}
}

// place is where the new facility may stand.
func (b *intervalBox) place() geo.Box {
	x, y := b.ranges[len(b.allowed)], b.ranges[len(b.allowed)+1]
	return geo.Box{Low: geo.Point{X: x.low, Y: y.low}, High: geo.Point{X: x.high, Y: y.high}}
}

// isQuality reports whether a variable is a quality, and not a coordinate.
func (b *intervalBox) isQuality(v int) bool { return v < len(b.allowed) }

// mayOpen reports whether some plan of the box opens the new facility.
func (b *intervalBox) mayOpen() bool { return b.allowed[len(b.allowed)-1] != only(closed) }

// free reports whether a variable takes part in the box's plans, and has a width.
func (b *intervalBox) free(v int) bool {
	owner := min(v, len(b.allowed)-1) // The coordinates are the new facility's.
	return b.ranges[v].width() > 0 && b.allowed[owner] != only(closed)
}

// smooth reports whether every facility has one regime, so that profit and cost have derivatives.
func (b *intervalBox) smooth() bool { return firstUndecided(b.allowed) < 0 }

// restrict leaves a facility only some of its regimes, and reports whether it has any qualities left.
func (b *intervalBox) restrict(f *facility, j int, allowed regimes) bool {
	allowed &= b.allowed[j]
	left := allowed & only(closed)
	span := emptyInterval()
	for r := lowered; r <= raised; r++ {
		low, high := f.spanWithin(r, b.ranges[j])
		if allowed.has(r) && low <= high {
			span = span.hull(interval{low, high})
			left |= only(r)
		}
	}
	if left == only(closed) {
		span = interval{}
	}
	b.allowed[j] = left
	b.ranges[j] = span
	return left != 0
}

// spanWithin is the part of a regime's range that lies within some qualities. It is empty if low is above high.
func (f *facility) spanWithin(r regime, qualities interval) (low, high float64) {
	low, high = f.span(r)
	return max(low, qualities.low), min(high, qualities.high)
}

// size is the product of a box's widths that are not 0, each as a share of the whole box's.
func (b *intervalBox) size(whole *intervalBox) float64 {
	size := 1.0
	for v, span := range b.ranges {
		if span.width() > 0 {
			size *= span.width() / whole.ranges[v].width()
		}
	}
	return max(size, underflow)
}
