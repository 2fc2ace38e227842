package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// These kernels mirror the Go loops of a chain's model, in packages siting and expansion.

// boundReach bounds a reach by its chord in D, or by its value at the near end if it is cut off there.
func (m *machine) boundReach() {
	s := m.measure()
	reach := func(squared vector) vector {
		// In this order a NaN gives MostReach.
		return m.atMost(m.scalar(k.MostReach), m.div(m.load(k.ReachScale), m.add(squared, m.constant(leastLogArgument))))
	}
	near, far := reach(s.low), reach(s.high)
	length := m.sub(s.high, s.low)
	slope := m.onlyIfLess(m.times(k.ThinSpan, s.high), length, m.div(m.sub(far, near), length))
	slope = m.onlyIfLess(near, m.scalar(k.MostReach), slope)
	m.store(k.NearReach, near)
	m.store(k.FarReach, far)
	m.store(k.TypicalReach, m.touch(near, far))
	m.store(k.ReachChord, m.fma(slope, m.sub(s.centre, s.low), near))
	m.store(k.ReachChord+1, m.mul(slope, s.dx))
	m.store(k.ReachChord+2, m.mul(slope, s.dy))
	m.store(k.ReachChord+3, slope)
}

func (m *machine) shareTangents() {
	attraction := m.load(k.Attraction)
	inverse := m.inverse(m.add(attraction, m.constant(1)))
	share := m.mul(attraction, inverse)
	worth := m.load(k.Worth)
	sales := m.mul(worth, share)
	marginal := m.mul(m.mul(worth, inverse), inverse)
	m.count(0, sales)
	m.sum(1, sales, share)
	m.store(k.Marginal, marginal)
	m.store(k.Bend, m.mul(m.add(marginal, marginal), share))
}

func (m *machine) closedCurvature() {
	reach := m.load(k.Reach)
	total := m.fma(m.scalar(k.Appeal), reach, m.add(m.load(k.Attraction), m.constant(1)))
	m.count(0, m.div(m.mul(m.mul(m.load(k.Marginal), reach), reach), total))
}
