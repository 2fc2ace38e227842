package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// These kernels mirror the Go loops in package selection.

// priceItem sums b = slope·a where the pull a is at most the point t, and stake·a/(total + a) − intercept elsewhere.
func (m *machine) priceItem() {
	pull := m.load(k.Pull)
	share := m.div(pull, m.add(m.load(k.Total), pull))
	alone := m.sub(m.mul(m.load(k.Stake), share), m.load(k.Intercept))
	m.count(0, m.ifLess(m.load(k.Point), pull, alone, m.mul(m.load(k.Slope), pull)))
}

// coverRows adds x·min(a, t) to Covered, and x·a to CoveredBelow where a is at most t.
func (m *machine) coverRows() {
	pull := m.load(k.Pull)
	point := m.load(k.Point)
	chosen := m.scalar(k.Chosen)
	m.store(k.Covered, m.fma(chosen, m.atMost(pull, point), m.load(k.Covered)))
	below := m.ifLess(point, pull, m.constant(0), pull)
	m.store(k.CoveredBelow, m.fma(chosen, below, m.load(k.CoveredBelow)))
}
