// Package cutting bounds a function from below by planes, over a box and under linear constraints.
//
// A small quadratic program proposes multipliers for the planes. The bound is then computed from those multipliers
// alone, with an allowance for rounding, so it is a proof however inexact they are.
package cutting

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// depth is how far below the planes Minimise aims, in units of their variation over the box. Projecting from there
	// solves the linear program to about its reciprocal.
	depth = 1e7
	// tiny covers the underflow of the products in a sum, each of which is off by at most 2⁻¹⁰⁷⁵.
	// It also keeps a divisor from being 0.
	tiny = 1e-300
	// leastSpan keeps the unit of height well above the rounding of the planes' values, relative to those.
	leastSpan = 1e3 * rounding.Unit
	// rescaleAbove is the variation of a new plane, in units of height, from which that unit is chosen afresh.
	rescaleAbove = 16
	// notStarted is Model.given while the projector does not hold the program of Minimise.
	notStarted = -1
)

// plane is all of a plane but its slope.
type plane struct {
	value     float64
	objective bool
	// slack is how far a constraint was moved out for the sake of a tolerance.
	slack float64
}

// multiplier is the factor of one plane in a proof.
type multiplier struct {
	plane  int
	factor float64
}

// Model is a set of planes value + slope·x over a box. An objective plane is nowhere above the function, and a
// constraint plane is nowhere above 0 at a feasible point. It reuses its memory after Reset.
type Model struct {
	// reach is the box's largest size on each axis.
	low, high, reach []float64
	planes           []plane
	slopes           []float64
	slackCost        float64

	// The projector has two rows for each axis of the box, and then one for each of the first given planes.
	// In Minimise, its coordinates are in units of reach, and one more is the height above base, in units of span.
	projector  Projector
	given      int
	base, span float64

	// support has the planes of the proof at hand.
	support []multiplier
	// row and scaledBox are scratch memory.
	row, scaledBox []float64
}

// Reset empties the model. The box holds the origin, and must not change while the model is in use.
func (m *Model) Reset(low, high []float64) {
	if len(m.row) != len(low)+1 {
		m.allocate(len(low))
	}
	m.low, m.high = low, high
	m.planes = m.planes[:0]
	m.slopes = m.slopes[:0]
	m.given = notStarted
	for axis := range low {
		m.reach[axis] = max(-low[axis], high[axis])
	}
}

// allocate makes room for a dimension, and for the first few planes.
func (m *Model) allocate(n int) {
	m.reach = make([]float64, n)
	m.row = make([]float64, n+1)
	m.scaledBox = make([]float64, 2*n)
	m.planes = make([]plane, 0, fewRows)
	m.slopes = make([]float64, 0, fewRows*n)
}

// SetGiveUp sets the Projector's GiveUp. A bound is still proven after it has said true, but may be weak.
func (m *Model) SetGiveUp(giveUp func(work int) bool) { m.projector.GiveUp = giveUp }

// Objective adds a plane under the function.
func (m *Model) Objective(value float64, slope []float64) {
	m.add(plane{value: value, objective: true}, slope)
}

// Constraint adds the condition value + slope·x ≤ 0.
func (m *Model) Constraint(value float64, slope []float64) { m.add(plane{value: value}, slope) }

// RelaxedConstraint is Constraint for a value that has been lowered by a slack, whose cost SlackCost then reports.
func (m *Model) RelaxedConstraint(value float64, slope []float64, slack float64) {
	m.add(plane{value: value, slack: slack}, slope)
}

// SlackCost is how much higher the last bound would be, with the same multipliers, if no constraint were relaxed.
func (m *Model) SlackCost() float64 { return m.slackCost }

func (m *Model) add(p plane, slope []float64) {
	m.planes = append(m.planes, p)
	m.slopes = append(m.slopes, slope...)
}

func (m *Model) slope(k int) []float64 { return m.slopes[k*len(m.low):][:len(m.low)] }

// variation is the most that a plane moves from its value within the box.
func (m *Model) variation(k int) (sum float64) {
	for axis, slope := range m.slope(k) {
		sum += math.Abs(slope) * m.reach[axis]
	}
	return sum
}

// Minimise returns a proven lower bound, which is +Inf if no point is feasible, and writes a point that about reaches
// it. The model needs an objective plane. Planes may be added between calls.
func (m *Model) Minimise(point []float64) float64 {
	if len(m.planes) == 1 {
		return m.minimiseOnlyPlane(point)
	}
	last := len(m.planes) - 1
	if m.given == notStarted || (m.planes[last].objective && m.variation(last) > rescaleAbove*m.span) {
		m.start()
	}
	for ; m.given < len(m.planes); m.given++ {
		m.giveScaled(m.given)
	}
	solved := m.projector.Solve()
	for axis := range point {
		point[axis] = min(max(m.projector.Point[axis]*m.reach[axis], m.low[axis]), m.high[axis])
		if math.IsNaN(point[axis]) {
			point[axis] = 0
		}
	}
	if !solved {
		return m.refute()
	}
	return m.prove(m.multipliers())
}

// minimiseOnlyPlane is Minimise for a single plane, which is lowest at a corner.
func (m *Model) minimiseOnlyPlane(point []float64) float64 {
	for axis, slope := range m.slopes {
		switch {
		case slope > 0:
			point[axis] = m.low[axis]
		case slope < 0:
			point[axis] = m.high[axis]
		default:
			point[axis] = 0
		}
	}
	return m.prove([]multiplier{{plane: 0, factor: 1}})
}

// start gives the projector the box, scaled to about 1 on each axis, and a target far below it.
func (m *Model) start() {
	n := len(m.low)
	m.given = 0
	m.base = math.Inf(-1)
	m.span = 0
	for k, p := range m.planes {
		if p.objective {
			m.base = max(m.base, p.value)
			m.span = max(m.span, m.variation(k))
		}
	}
	m.span = max(m.span, leastSpan*math.Abs(m.base), tiny)
	clear(m.row)
	m.row[n] = -depth
	m.projector.Reset(m.row)
	low, high := m.scaledBox[:n], m.scaledBox[n:]
	for axis, reach := range m.reach {
		low[axis] = m.low[axis] / max(reach, tiny)
		high[axis] = m.high[axis] / max(reach, tiny)
	}
	m.projector.AddBox(low, high)
}

// giveScaled gives the projector a plane in the coordinates of Minimise.
func (m *Model) giveScaled(k int) {
	height := len(m.low)
	for axis, slope := range m.slope(k) {
		m.row[axis] = -slope * m.reach[axis]
	}
	value := m.planes[k].value
	m.row[height] = 0
	if m.planes[k].objective {
		m.row[height] = m.span
		value -= m.base
	}
	m.projector.Add(m.row, value)
}

// Project writes the point nearest to the origin where no objective plane is above the level, which may be +Inf.
// If there is none, it returns false and a proven lower bound, which is about the level or more.
func (m *Model) Project(level float64, point []float64) (found bool, bound float64) {
	row := m.row[:len(m.low)]
	clear(row)
	m.given = notStarted
	m.projector.Reset(row)
	m.projector.AddBox(m.low, m.high)
	for k, p := range m.planes {
		for axis, slope := range m.slope(k) {
			row[axis] = -slope
		}
		if p.objective {
			p.value -= level
		}
		m.projector.Add(row, p.value)
	}
	if !m.projector.Solve() {
		return false, m.refute()
	}
	copy(point, m.projector.Point)
	return true, math.Inf(-1)
}

// Used visits the planes, by their order of adding, that the last Project rested on.
func (m *Model) Used(visit func(plane int)) {
	for _, used := range m.multipliers() {
		visit(used.plane)
	}
}

// multipliers lists the planes that have one in the projector. A proof does not need those of the box.
func (m *Model) multipliers() []multiplier {
	m.support = m.support[:0]
	m.projector.Multipliers(func(row int, factor float64) {
		if k := row - 2*len(m.low); k >= 0 {
			m.support = append(m.support, multiplier{plane: k, factor: factor})
		}
	})
	return m.support
}

// refute returns the bound from a combination of planes that no point satisfies. It tries the constraints alone too,
// since rounding can leave an objective plane a tiny multiplier.
func (m *Model) refute() float64 {
	m.given = notStarted
	all := m.multipliers()
	bound := m.prove(all)
	ofConstraints := slices.DeleteFunc(all, func(used multiplier) bool { return m.planes[used.plane].objective })
	return max(m.prove(ofConstraints), bound)
}

// prove returns the bound of weak duality. For any multipliers μ ≥ 0 of the planes ℓ, a feasible x has
//
//	f(x)·Σ μ over the objective planes ≥ Σ μ·ℓ(x) over all planes ≥ the least of that sum over the box.
//
// If no objective plane has a multiplier, a positive right side proves that nothing is feasible, and gives +Inf.
func (m *Model) prove(multipliers []multiplier) float64 {
	n := len(m.low)
	slope := m.row[:n]
	clear(slope)
	var value, size, slack, weight float64
	for _, used := range multipliers {
		p := &m.planes[used.plane]
		value += used.factor * p.value
		size += used.factor * (math.Abs(p.value) + m.variation(used.plane))
		slack += used.factor * p.slack
		for axis, s := range m.slope(used.plane) {
			slope[axis] += used.factor * s
		}
		if p.objective {
			weight += used.factor
		}
	}
	farthest := 1.0
	for axis, s := range slope {
		value += min(s*m.low[axis], s*m.high[axis])
		farthest = max(farthest, m.reach[axis])
	}
	m.slackCost = slack / weight
	// At most n + 2 planes have a multiplier. They are summed into the value, the slope and the weight, and then the
	// axes are summed.
	roundings := float64(4*n + 16)
	bound := (value - roundings*rounding.Unit*size - tiny*farthest) / weight
	if math.IsNaN(bound) {
		return math.Inf(-1)
	}
	return bound
}
