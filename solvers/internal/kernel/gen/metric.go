package main

import (
	"math"

	k "github.com/locus-solver/locus/solvers/internal/kernel"
)

// These kernels mirror the Go loops in packages metric and ordered. No offset may be so small that its square
// underflows, unless it is 0.

// space has a value for each of three axes.
type space [3]vector

// scaledOffsets is the vector from a row to the point at AtX, AtY and AtZ, times the axes' factors.
func (m *machine) scaledOffsets() space {
	dx, dy := m.offsets()
	dz := m.sub(m.scalar(k.AtZ), m.load(k.Z))
	return space{m.mul(m.scalar(k.AxisX), dx), m.mul(m.scalar(k.AxisY), dy), m.mul(m.scalar(k.AxisZ), dz)}
}

// length returns a norm of a vector, and a function that emits its gradient. That means nothing where the length is 0.
func (m *machine) length(norm k.Kernel, v space) (length vector, gradient func() space) {
	if norm == k.Euclidean {
		length = m.sqrt(m.fma(v[2], v[2], m.fma(v[1], v[1], m.mul(v[0], v[0]))))
		return length, func() space {
			inverse := m.perLength(length)
			return space{m.mul(v[0], inverse), m.mul(v[1], inverse), m.mul(v[2], inverse)}
		}
	}
	x, y, z := m.abs(v[0]), m.abs(v[1]), m.abs(v[2])
	// slope emits the size of the gradient's entry on an axis.
	var slope func(axis int) vector
	switch norm {
	case k.Manhattan:
		length = m.add(m.add(x, y), z)
		slope = func(axis int) vector { return m.onlyIfLess(m.constant(0), m.abs(v[axis]), m.constant(1)) }
	case k.Chebyshev:
		length = m.atLeast(m.atLeast(x, y), z)
		slope = func(axis int) vector { // Of equal entries, the first counts.
			isLargest := m.ifLess(m.abs(v[axis]), length, m.constant(0), m.constant(1))
			for _, earlier := range v[:axis] {
				isLargest = m.onlyIfLess(m.abs(earlier), length, isLargest)
			}
			return isLargest
		}
	default:
		length, slope = m.minkowski(v, x, y, z)
	}
	return length, func() (u space) {
		for axis := range u {
			u[axis] = m.withSign(slope(axis), v[axis])
		}
		return u
	}
}

// perLength is the reciprocal of a length, and finite even where that is 0.
func (m *machine) perLength(length vector) vector { return m.inverse(m.aboveZero(length)) }

func (m *machine) aboveZero(length vector) vector {
	return m.atLeast(length, m.constant(leastLogArgument))
}

// minkowski is length for the p-norm of v, whose entries have the sizes x, y and z. With each size as the share t of
// the largest, and S = Σ tᵖ, the length is largest·S^(1/p), and a slope is tᵖ⁻¹·S^(1/p)/S. The largest size needs no
// power, and in a plane nor does the least.
func (m *machine) minkowski(v space, x, y, z vector) (length vector, slope func(axis int) vector) {
	lower, higher := m.atMost(x, y), m.atLeast(x, y)
	largest := m.atLeast(higher, z)
	middle := m.atLeast(lower, m.atMost(higher, z))
	least := m.atMost(lower, z)
	// raise returns tᵖ⁻¹ for a size, and adds tᵖ to a sum.
	raise := func(size, sum vector) (power, newSum vector) {
		share := m.div(size, m.aboveZero(largest))
		power = m.exp(m.mul(m.log(share), m.sub(m.scalar(k.Exponent), m.constant(1))))
		return power, m.fma(power, share, sum)
	}
	middlePower, sum := raise(middle, m.constant(1))
	leastPower := m.sub(middle, middle)
	m.ifSet(k.AxisZ, func() {
		power, newSum := raise(least, sum)
		m.assign(leastPower, power)
		m.assign(sum, newSum)
	})
	root := m.exp(m.mul(m.log(sum), m.scalar(k.PerExponent)))
	var factor vector
	return m.mul(largest, root), func(axis int) vector {
		if factor == nil {
			factor = m.div(root, sum)
		}
		size := m.abs(v[axis])
		return m.mul(factor, m.ifLess(size, middle, leastPower, m.ifLess(size, largest, middlePower, m.constant(1))))
	}
}

func (m *machine) distances(norm k.Kernel) {
	distance, _ := m.length(norm, m.scaledOffsets())
	m.store(k.Out, m.mul(m.load(k.Weight), distance))
}

func (m *machine) tangents(norm k.Kernel) {
	distance, gradient := m.length(norm, m.scaledOffsets())
	u := gradient()
	weight := m.mul(m.positivePart(m.load(k.Factor)), m.load(k.Weight))
	elsewhere := m.onlyIfLess(m.constant(0), distance, weight)
	m.sum(k.TangentValue, weight, distance)
	m.count(k.WeightHere, m.sub(weight, elsewhere))
	m.count(k.WeightElsewhere, elsewhere)
	for axis := range u {
		m.sum(k.TangentSlope+axis, elsewhere, u[axis])
	}
	m.ifSet(k.WithNearest, func() {
		counted := m.ifLess(m.constant(0), weight, distance, m.constant(math.Inf(1)))
		m.store(k.Out, counted)
		m.most(k.Nearness, m.neg(counted))
	})
	if norm != k.Euclidean {
		return
	}
	m.ifSet(k.WithHessian, func() {
		curvature := m.mul(elsewhere, m.perLength(distance))
		m.count(k.Curvature, curvature)
		slot := k.Outer
		for row := range u {
			scaled := m.mul(curvature, u[row])
			for column := range row + 1 {
				m.sum(slot, scaled, u[column])
				slot++
			}
		}
	})
}

func (m *machine) countAbove() {
	const countSlot, excessSlot = 0, 1
	x := m.load(k.X)
	threshold := m.scalar(k.AtX)
	m.count(countSlot, m.onlyIfLess(threshold, x, m.constant(1)))
	m.count(excessSlot, m.positivePart(m.sub(x, threshold)))
}

func (m *machine) extremes() {
	x := m.load(k.X)
	m.count(0, x)
	m.most(1, x)
	m.most(2, m.neg(x))
}

// chooseLevel takes AtX to be at most AtY.
func (m *machine) chooseLevel() {
	x := m.load(k.X)
	level := m.ifLess(m.scalar(k.AtX), x, m.scalar(k.Levels+1), m.scalar(k.Levels))
	m.store(k.Out, m.ifLess(m.scalar(k.AtY), x, m.scalar(k.Levels+2), level))
}

func (m *machine) products() {
	x := m.load(k.X)
	product := m.mul(x, m.load(k.Y))
	m.count(0, product)
	m.count(1, m.abs(product))
	m.count(2, m.onlyIfLess(x, m.constant(0), product))
}
