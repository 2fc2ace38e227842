package moment

import (
	"math"
	"slices"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// box is a part of the domain, with what is known there of each row's term.
type box struct {
	low, high []float64
	cell      *ordered.Cell
	// lines enclose the terms, and slopes has their slopes one after another.
	lines  []ordered.Line
	slopes []float64
}

// boxBytes is the memory of a box's lines and slopes, and of the two sorted lists of the ends of their ranges.
func (p *Problem) boxBytes() int64 {
	const floatBytes = 8
	floats := len(p.Search.Domain.Low) + 2
	return int64(p.Search.Count) * int64(int(unsafe.Sizeof(ordered.Line{}))+floatBytes*floats)
}

// within returns the problem with its place held to the box from low to high.
func (p *Problem) within(low, high []float64) *Problem {
	count := p.Search.Count
	b := &box{
		low:    low,
		high:   high,
		cell:   ordered.NewCell(len(low)),
		lines:  make([]ordered.Line, count),
		slopes: make([]float64, count*len(low)),
	}
	b.cell.Set(low, high)
	terms := p.Search.NewTerms()
	rows := make([]int, 0, ordered.BlockRows)
	for from := 0; from < count; from += ordered.BlockRows {
		to := min(from+ordered.BlockRows, count)
		rows = rows[:0]
		for row := from; row < to; row++ {
			rows = append(rows, row)
		}
		terms.Enclose(b.cell, rows, b.lines[from:to], b.slopes[from*len(low):to*len(low)])
	}
	part := *p
	part.box = b
	return &part
}

// corners returns those of the box that the place is held to, which is the domain's unless within has given another.
func (p *Problem) corners() (low, high []float64) {
	if p.box == nil {
		return p.Search.Domain.Low, p.Search.Domain.High
	}
	return p.box.low, p.box.high
}

// rankRanges returns the range of the term of each rank, from 0: the k-th largest term lies from the k-th largest of the
// terms' lower ends to the k-th largest of their upper ends.
func (b *box) rankRanges() (lows, highs []float64) {
	lows = make([]float64, len(b.lines))
	highs = make([]float64, len(b.lines))
	for row, line := range b.lines {
		lows[row] = line.Low
		highs[row] = line.High
	}
	for _, ends := range [][]float64{lows, highs} {
		slices.Sort(ends)
		slices.Reverse(ends)
	}
	return lows, highs
}

// enclosureMargin widens a line, as a share of its Size, by far more than the rounding of its value and slope.
const enclosureMargin = 1e-12

// requireEnclosure adds the cuts that hold a row's distance d close to its tangent T at the centre of the box. With d
// from l to h, T ≥ m and d − T at most A in the box, they are
//
//	d − T ≥ 0,  T + A − d ≥ 0,  (d − T)·(2·h − d − T) ≥ 0,  (d − T)·(d + T − l − m) ≥ 0.
//
// The last two say that (d² − T²)/(2·h) ≤ d − T ≤ (d² − T²)/(l + m). A Euclidean d² is a polynomial in the place, so
// they tie d to the second moments that all rows share, with an error of the third order in the box's width.
//
// For each binary variable w of the row, the clique also gets the products of w and of 1 − w with the first two cuts
// and with the sides of the box. Without them nothing but the moment matrix would tie L(w·d) to L(w) and L(d).
func (b *box) requireEnclosure(c *Clique, row int, distance Polynomial, binaries []Polynomial) {
	line := b.lines[row]
	if line.Size == 0 { // The distance is 0 all over the box.
		return
	}
	margin := enclosureMargin * line.Size
	tangent := Constant(line.Value - margin)
	leastTangent := line.Value - 2*margin
	for axis, x := range c.Place {
		slope := b.slopes[row*len(c.Place)+axis]
		tangent = tangent.Add(x.Sub(Constant(b.cell.Centre[axis])).Scale(slope))
		leastTangent -= math.Abs(slope) * b.cell.Half[axis]
	}
	// Each factor is divided by the line's size, so that no product overflows or underflows.
	unit := 1 / line.Size
	overTangent := distance.Sub(tangent).Scale(unit)
	underRoof := tangent.Add(Constant(line.Above + 2*margin)).Sub(distance).Scale(unit)
	sum := distance.Add(tangent)
	c.require(overTangent.Mul(Constant(2*line.High + margin).Sub(sum).Scale(unit)))
	c.require(overTangent.Mul(sum.Sub(Constant(line.Low + leastTangent - margin)).Scale(unit)))

	factors := []Polynomial{overTangent, underRoof}
	if len(binaries) == 0 { // Otherwise each is the sum of its two products.
		c.require(overTangent)
		c.require(underRoof)
		return
	}
	for axis := range c.Place {
		x := single(power(axis, 1))
		factors = append(factors, Constant(1).Add(x), Constant(1).Sub(x))
	}
	for _, w := range binaries {
		for _, factor := range factors {
			c.require(w.Mul(factor))
			c.require(Constant(1).Sub(w).Mul(factor))
		}
	}
}
