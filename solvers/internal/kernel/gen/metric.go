package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// The names here are those of the Go loops in packages metric and ordered.

func (m *machine) distance() (offsets [3]vector, distance vector) {
	dx, dy := m.offsets()
	dz := m.mul(m.scalar(k.AxisZ), m.sub(m.scalar(k.AtZ), m.load(k.Z)))
	return [3]vector{dx, dy, dz}, m.sqrt(m.fma(dz, dz, m.fma(dy, dy, m.mul(dx, dx))))
}

func (m *machine) distances() {
	_, distance := m.distance()
	m.store(k.Out, m.mul(m.load(k.Weight), distance))
}

func (m *machine) sift() {
	offsets, distance := m.distance()
	low := m.mul(m.load(k.Weight), m.sub(m.mul(distance, m.scalar(k.Shorter)), m.scalar(k.Radius)))
	high := m.mul(m.load(k.Weight), m.fma(distance, m.scalar(k.Longer), m.scalar(k.Radius)))
	where := func(a, b, then vector) vector { return m.ifLess(a, b, then, m.constant(0)) }
	far, open, level := where(m.scalar(k.Near), distance, m.constant(1)), m.constant(1), m.constant(0)
	for run, member := range []func() vector{
		func() vector { return where(m.scalar(k.Above), low, far) },
		func() vector { return where(high, m.scalar(k.Below), where(m.scalar(k.Above+1), low, far)) },
		func() vector { return where(high, m.scalar(k.Below+1), far) },
	} {
		in := member()
		m.count(k.SiftedCounts+run, in)
		open, level = m.sub(open, in), m.fma(in, m.scalar(k.Levels+run), level)
	}
	m.store(k.Out, open)
	level = m.mul(level, m.load(k.Weight))
	factor := m.div(level, m.atLeast(distance, m.scalar(k.Near)))
	m.sum(k.SiftedValue, level, distance)
	m.count(k.SiftedPull, level)
	for axis, offset := range offsets {
		m.sum(k.SiftedSlope+axis, factor, offset)
	}
	push := m.atLeast(m.neg(level), m.constant(0))
	m.count(k.SiftedPush, push)
	m.sum(k.SiftedPushed, push, distance)
	m.count(k.SiftedBend, m.atLeast(m.neg(factor), m.constant(0)))
}

func (m *machine) countAbove() {
	x, t := m.load(k.X), m.scalar(k.AtX)
	above := m.ifLess(t, x, m.constant(1), m.constant(0))
	m.count(0, above)
	m.sum(1, above, m.sub(x, t))
}
