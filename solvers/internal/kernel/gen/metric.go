package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// These kernels mirror the Go loops in packages metric and ordered.

// distance returns the vector from a row to the point at AtX, AtY and AtZ, and its Euclidean length.

func (m *machine) distance() (offsets [3]vector, distance vector) {
	dx, dy := m.offsets()
	dz := m.mul(m.scalar(k.AxisZ), m.sub(m.scalar(k.AtZ), m.load(k.Z)))
	squared := m.mul(dx, dx)
	squared = m.fma(dy, dy, squared)
	squared = m.fma(dz, dz, squared)
	return [3]vector{dx, dy, dz}, m.sqrt(squared)
}

func (m *machine) distances() {
	_, distance := m.distance()
	m.store(k.Out, m.mul(m.load(k.Weight), distance))
}

// sift encloses each weighted distance over a ball, between low and high. A row whose enclosure lies within one of
// three runs of the order has that run's level as its factor, and is summed. Any other row stays open, as does one
// that is no further than Near from the centre.
func (m *machine) sift() {
	offsets, distance := m.distance()
	low := m.mul(m.load(k.Weight), m.sub(m.mul(distance, m.scalar(k.Shorter)), m.scalar(k.Radius)))
	high := m.mul(m.load(k.Weight), m.fma(distance, m.scalar(k.Longer), m.scalar(k.Radius)))
	far := m.onlyIfLess(m.scalar(k.Near), distance, m.constant(1))
	open := m.constant(1)
	level := m.constant(0)
	// Each gives 1 for a row in its run, and otherwise 0. The run of the largest distances comes first.
	members := []func() vector{
		func() vector { return m.onlyIfLess(m.scalar(k.Above), low, far) },
		func() vector {
			below := m.scalar(k.Below)
			aboveLast := m.onlyIfLess(m.scalar(k.Above+1), low, far)
			return m.onlyIfLess(high, below, aboveLast)
		},
		func() vector { return m.onlyIfLess(high, m.scalar(k.Below+1), far) },
	}
	for run, member := range members {
		in := member()
		m.count(k.SiftedCounts+run, in)
		open = m.sub(open, in)
		level = m.fma(in, m.scalar(k.Levels+run), level)
	}
	m.store(k.Out, open)
	level = m.mul(level, m.load(k.Weight))
	factor := m.div(level, m.atLeast(distance, m.scalar(k.Near)))
	m.sum(k.SiftedValue, level, distance)
	m.count(k.SiftedPull, level)
	for axis, offset := range offsets {
		m.sum(k.SiftedSlope+axis, factor, offset)
	}
	push := m.positivePart(m.neg(level))
	m.count(k.SiftedPush, push)
	m.sum(k.SiftedPushed, push, distance)
	m.count(k.SiftedBend, m.positivePart(m.neg(factor)))
}

func (m *machine) countAbove() {
	const countSlot, excessSlot = 0, 1
	x := m.load(k.X)
	threshold := m.scalar(k.AtX)
	above := m.onlyIfLess(threshold, x, m.constant(1))
	m.count(countSlot, above)
	m.sum(excessSlot, above, m.sub(x, threshold))
}
