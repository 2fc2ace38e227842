// Package cutting bounds a function from below by planes, over a box and under linear constraints.
//
// A small quadratic program proposes multipliers for the planes. The bound is then computed from those multipliers
// alone, with an allowance for rounding, so it is a proof however inexact they are.
package cutting

import "math"

const (
	unit = 0x1p-53
	// depth is how far below the planes Minimise aims, in units of their variation over the box. Projecting from there
	// solves the linear program to about its reciprocal.
	depth = 1e7
	// tiny covers the underflow of the products in a sum, each of which is off by at most 2⁻¹⁰⁷⁵.
	tiny = 1e-300
)

type plane struct {
	value     float64
	objective bool
	// slack is how far a constraint was moved out for the sake of a tolerance.
	slack float64
}

// Model is a set of planes value + slope·x over a box. An objective plane is nowhere above the function, and a
// constraint plane is nowhere above 0 at a feasible point. It reuses its memory after Reset.
type Model struct {
	low, high []float64
	planes    []plane
	slopes    []float64

	projector Projector
	// given is how many planes the projector has, or −1 if Minimise has to start it afresh. Its last coordinate is the
	// height above base, in units of span.
	given            int
	base, span       float64
	reach, row, edge []float64
	slackCost        float64
}

// Reset empties the model. The box holds the origin, and must not change while the model is in use.
func (m *Model) Reset(low, high []float64) {
	m.low, m.high, m.planes, m.slopes, m.given, m.reach = low, high, m.planes[:0], m.slopes[:0], -1, m.reach[:0]
	for axis := range low {
		m.reach = append(m.reach, max(-low[axis], high[axis]))
	}
	if len(m.row) != len(low)+1 {
		m.row, m.edge = make([]float64, len(low)+1), make([]float64, 2*len(low))
	}
}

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

// SetGiveUp sets the Projector's GiveUp. A bound is still proven after it has said true, but may be weak.
func (m *Model) SetGiveUp(giveUp func(work int) bool) { m.projector.GiveUp = giveUp }

func (m *Model) add(p plane, slope []float64) {
	m.planes, m.slopes = append(m.planes, p), append(m.slopes, slope...)
}

func (m *Model) slope(k int) []float64 { return m.slopes[k*len(m.low):][:len(m.low)] }

func (m *Model) variation(k int) (sum float64) {
	for axis, slope := range m.slope(k) {
		sum += math.Abs(slope) * m.reach[axis]
	}
	return sum
}

// Minimise returns a proven lower bound, which is +Inf if no point is feasible, and writes a point that about reaches
// it. The model needs an objective plane. Planes may be added between calls.
func (m *Model) Minimise(point []float64) float64 {
	n := len(m.low)
	if len(m.planes) == 1 {
		for axis, slope := range m.slopes {
			if point[axis] = 0; slope > 0 {
				point[axis] = m.low[axis]
			} else if slope < 0 {
				point[axis] = m.high[axis]
			}
		}
		return m.prove(func(visit func(int, float64)) { visit(2*n, 1) })
	}
	if last := len(m.planes) - 1; m.given < 0 || (m.planes[last].objective && m.variation(last) > 16*m.span) {
		m.start()
	}
	for ; m.given < len(m.planes); m.given++ {
		p := m.planes[m.given]
		for axis, slope := range m.slope(m.given) {
			m.row[axis] = -slope * m.reach[axis]
		}
		if m.row[n] = 0; p.objective {
			m.row[n], p.value = m.span, p.value-m.base
		}
		m.projector.Add(m.row, p.value)
	}
	solved := m.projector.Solve()
	for axis := range point {
		if point[axis] = min(max(m.projector.Point[axis]*m.reach[axis], m.low[axis]), m.high[axis]); math.IsNaN(point[axis]) {
			point[axis] = 0
		}
	}
	if !solved {
		return m.refute()
	}
	return m.prove(m.projector.Multipliers)
}

// refute returns the bound from a combination of planes that no point satisfies. It tries the constraints alone first,
// since rounding can leave an objective plane a tiny multiplier.
func (m *Model) refute() float64 {
	m.given = -1
	constraints := func(visit func(int, float64)) {
		m.projector.Multipliers(func(row int, multiplier float64) {
			if k := row - 2*len(m.low); k >= 0 && !m.planes[k].objective {
				visit(row, multiplier)
			}
		})
	}
	return max(m.prove(constraints), m.prove(m.projector.Multipliers))
}

// start gives the projector the box, scaled to about 1 on each axis, and a target far below it.
func (m *Model) start() {
	n := len(m.low)
	m.given, m.base, m.span = 0, math.Inf(-1), 0
	for k, p := range m.planes {
		if p.objective {
			m.base, m.span = max(m.base, p.value), max(m.span, m.variation(k))
		}
	}
	m.span = max(m.span, 1e3*unit*math.Abs(m.base), 1e-300)
	clear(m.row)
	m.row[n] = -depth
	m.projector.Reset(m.row)
	for axis, reach := range m.reach {
		m.edge[axis], m.edge[n+axis] = m.low[axis]/max(reach, 1e-300), m.high[axis]/max(reach, 1e-300)
	}
	m.projector.AddBox(m.edge[:n], m.edge[n:])
}

// Project writes the point nearest to the origin where no objective plane is above the level, which may be +Inf.
// If there is none, it returns false and a proven lower bound, which is about the level or more.
func (m *Model) Project(level float64, point []float64) (found bool, bound float64) {
	n := len(m.low)
	clear(m.row)
	m.given = -1
	m.projector.Reset(m.row[:n])
	m.projector.AddBox(m.low, m.high)
	for k, p := range m.planes {
		for axis, slope := range m.slope(k) {
			m.row[axis] = -slope
		}
		if p.objective {
			p.value -= level
		}
		m.projector.Add(m.row[:n], p.value)
	}
	if !m.projector.Solve() {
		return false, m.refute()
	}
	copy(point, m.projector.Point)
	return true, math.Inf(-1)
}

// Used visits the planes, by their order of adding, that the last Project rested on.
func (m *Model) Used(visit func(plane int)) {
	m.projector.Multipliers(func(row int, _ float64) {
		if row >= 2*len(m.low) {
			visit(row - 2*len(m.low))
		}
	})
}

// prove combines the planes and minimises the result over the box. The box's own rows come first, and are not needed.
func (m *Model) prove(multipliers func(visit func(row int, multiplier float64))) float64 {
	n := len(m.low)
	slope := m.row[:n]
	clear(slope)
	value, weight, size, slack, underflow := 0.0, 0.0, 0.0, 0.0, tiny
	multipliers(func(row int, multiplier float64) {
		k := row - 2*n
		if k < 0 {
			return
		}
		value, size = value+multiplier*m.planes[k].value, size+multiplier*(math.Abs(m.planes[k].value)+m.variation(k))
		for axis, s := range m.slope(k) {
			slope[axis] += multiplier * s
		}
		slack += multiplier * m.planes[k].slack
		if m.planes[k].objective {
			weight += multiplier
		}
	})
	for axis, s := range slope {
		value += min(s*m.low[axis], s*m.high[axis])
		underflow = max(underflow, tiny*max(m.reach[axis], 1))
	}
	m.slackCost = slack / weight
	if bound := (value - float64(4*n+16)*unit*size - underflow) / weight; !math.IsNaN(bound) {
		return bound
	}
	return math.Inf(-1)
}
