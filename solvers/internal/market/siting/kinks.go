package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

const (
	// mostKinks is how many rows at their point of saturation get a multiplier of their own. More than one for each
	// variable meet only in large boxes.
	mostKinks = 3
	// mixSteps is how many halvings find a kink's multiplier. It needs a precision in proportion to the box's width.
	mixSteps = 18
	// qualityDominance is how many times more the quality must move a kink than the place does, to ask for a split of
	// the quality.
	qualityDominance = 2
)

// mixture is a bound with kinks: the differences between the two lines that bound a row's linear spending.
// The bound holds with any multiple of each kink from 0 to 1 added to it.
type mixture struct {
	base        boxBound
	kinks       []boxBound
	multipliers [mostKinks]float64
}

func (m *mixture) sum() boxBound {
	sum := m.base
	for j := range m.kinks {
		sum.add(m.multipliers[j], &m.kinks[j])
	}
	return sum
}

// tune sets one multiplier so that the bound's maximum is lowest, by bisection. That maximum is convex in the
// multiplier, and its slope is the kink's value where the maximum is reached.
func (m *mixture) tune(j int, cell *geo.Cell, axis geo.Point) {
	low, high := 0.0, 1.0
	best := 0.0
	lowest := math.Inf(1)
	for step := 0; step < mixSteps && low < high; step++ {
		multiplier := (low + high) / 2
		if step < 2 { // The ends first, since one of them is usually best.
			multiplier = float64(step)
		}
		m.multipliers[j] = multiplier
		sum := m.sum()
		highest := sum.maximise(cell, axis)
		top := highest.top()
		if highest.value[top] < lowest {
			best = multiplier
			lowest = highest.value[top]
		}
		if m.kinks[j].quadratics[top].At(highest.at[top], axis) > 0 {
			high = multiplier
		} else {
			low = multiplier
		}
	}
	m.multipliers[j] = best
}

// mixKinks adds to the bound the multiple of each kink that lowers its maximum most, by coordinate descent.
func (b *boxBound) mixKinks(kinks []majorant, growth [3]float64, cell *geo.Cell, axis geo.Point) {
	if len(kinks) == 0 {
		return
	}
	var room [mostKinks]boxBound
	m := mixture{base: *b, kinks: room[:len(kinks)]}
	for j := range kinks {
		m.kinks[j] = kinks[j].at(growth)
	}
	passes := min(len(kinks), 2) // Several multipliers affect each other, so they get a second pass.
	for range passes {
		for j := range kinks {
			m.tune(j, cell, axis)
		}
	}
	*b = m.sum()

	// A mixture levels the bound across the qualities, which hides what a split of the quality would gain. To ask for
	// one, the quadratic at the anchor is lowered. It is no part of the bound.
	for _, kink := range kinks {
		byPlace := 4 * (axis.X*math.Abs(kink.level.X)*cell.Half.X + axis.Y*math.Abs(kink.level.Y)*cell.Half.Y)
		byQuality := math.Abs(kink.gain.Constant) * (growth[atHigh] - growth[atLow])
		if byQuality > qualityDominance*byPlace {
			b.quadratics[atAnchor].Constant -= b.size
		}
	}
}
