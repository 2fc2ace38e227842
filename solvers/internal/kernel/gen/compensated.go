package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// These kernels mirror the Go loops in package semiobnoxious.

// addCompensated adds a term to High, and the rounding error of that to Low, by Knuth's two-sum.
func (m *machine) addCompensated(term vector) {
	high := m.load(k.High)
	sum := m.add(high, term)
	part := m.sub(sum, high)
	lost := m.add(m.sub(high, m.sub(sum, part)), m.sub(term, part))
	m.store(k.High, sum)
	m.store(k.Low, m.add(lost, m.load(k.Low)))
}

func (m *machine) addBetween() {
	x := m.load(k.X)
	belowEnd := m.onlyIfLess(x, m.scalar(k.AtY), m.load(k.Weight))
	m.addCompensated(m.onlyIfLess(m.scalar(k.AtX), x, belowEnd))
}

func (m *machine) addGaps() {
	gap := m.abs(m.sub(m.scalar(k.AtX), m.load(k.X)))
	m.addCompensated(m.mul(m.load(k.Weight), gap))
}
