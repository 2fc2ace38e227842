package moment

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// boxStep is a step of λ after the rank k, within a box. A row is decided if it is among the k largest all over the
// box, or nowhere in it, and is otherwise open. If j rows are decided to be among them,
//
//	Sₖ = the sum of those j + the sum of the k − j largest open rows.
//
// Either no row is open, or more than k − j ≥ 1 are.
type boxStep struct {
	// leastInside is the least that the k-th largest term can be, and mostOutside the most that the next one can be.
	leastInside, mostOutside float64
	// part writes an open row, and is nil if there is none.
	part orderingPart
	// selects is true if part gives the row a binary variable, and with it a link.
	selects bool
}

func (s *boxStep) inside(line ordered.Line) bool  { return line.Low > s.mostOutside }
func (s *boxStep) outside(line ordered.Line) bool { return line.High < s.leastInside }
func (s *boxStep) open(line ordered.Line) bool    { return !s.inside(line) && !s.outside(line) }

// boxOrdering is the compact form of an ordered sum within a box, where only open rows need the ordering's variables.
type boxOrdering struct {
	*box
	steps []boxStep
	// levels has λ before each step, and after the last.
	levels []float64
}

// newBoxOrdering adds the shared variables of the steps that have open rows to the head.
//
// An open row may be larger than one that is decided to be among the k largest, or less than one that is decided not to
// be. So the largest open row may exceed the k-th largest term, and the least may fall below the next one.
func (f *formulation) newBoxOrdering(b *box) *boxOrdering {
	ends, levels := f.problem.Search.Steps()
	o := &boxOrdering{box: b, levels: levels}
	lows, highs := b.rankRanges()
	for index, k := range ends[:len(ends)-1] {
		step := boxStep{leastInside: lows[k-1], mostOutside: highs[k]}
		wanted := k
		open := 0
		leastOpen, mostOpen := math.Inf(1), math.Inf(-1)
		for _, line := range b.lines {
			if step.inside(line) {
				wanted--
			} else if step.open(line) {
				open++
				leastOpen = min(leastOpen, line.Low)
				mostOpen = max(mostOpen, line.High)
			}
		}
		drop := levels[index] - levels[index+1]
		switch {
		case open == 0:
		case drop < 0:
			step.part = f.subtractLargest(wanted, drop)
			step.selects = true
		case wanted == 1:
			step.part = f.addMaximum(drop, lows[k-1], mostOpen)
		case wanted == open-1:
			step.part = f.addAllButLeast(drop, leastOpen, highs[k])
		default: // The k-th largest term is a best threshold, as it parts the wanted open rows from the others.
			step.part = f.addLargest(wanted, drop, lows[k-1], highs[k-1])
		}
		o.steps = append(o.steps, step)
	}
	return o
}

// addAllButLeast adds a multiple of the sum of the terms less the least, which lies from low to high.
func (f *formulation) addAllButLeast(weight, low, high float64) orderingPart {
	subtract := f.subtractMinimum(weight, low, high)
	return func(c *Clique, value Polynomial, most float64) {
		c.objective = c.objective.Add(value.Scale(weight))
		subtract(c, value, most)
	}
}

// sureWeight is the weight that a row has apart from its open steps: λ at the last rank that it may take.
func (o *boxOrdering) sureWeight(row int) float64 {
	for index := range o.steps {
		if o.steps[index].inside(o.lines[row]) {
			return o.levels[index]
		}
	}
	return o.levels[len(o.steps)]
}

// needs reports whether a row may count anywhere in the box.
func (o *boxOrdering) needs(row int) bool {
	for index := range o.steps {
		if o.steps[index].open(o.lines[row]) {
			return true
		}
	}
	return o.sureWeight(row) != 0
}

// write adds a row's part of the objective, and its cuts, to its clique.
func (o *boxOrdering) write(c *Clique, row int, distance Polynomial) {
	line := o.lines[row]
	c.objective = distance.Scale(o.sureWeight(row))
	var binaries []Polynomial
	for _, step := range o.steps {
		switch {
		case step.open(line):
			step.part(c, distance, line.High)
			if step.selects {
				binaries = append(binaries, c.links[len(c.links)-1])
			}
		case step.selects: // A clique has a part in every link, even if that is zero.
			c.links = append(c.links, Polynomial{})
		}
	}
	o.requireEnclosure(c, row, distance, binaries)
}
