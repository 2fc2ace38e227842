package anywhere

import "gonum.org/v1/gonum/floats"

// Median is the Model in which a row is worth minus its weight times the distance to its nearest site. That is also
// the site's pull.
type Median struct {
	weight []float64
	// worst is below any allowed site's pull.
	worst []float64
}

// NewMedian returns the model of rows with those weights.
func NewMedian(g *Geometry, weight []float64) *Median {
	m := &Median{weight: weight, worst: make([]float64, len(weight))}
	for row := range weight {
		m.worst[row] = -weight[row] * g.Farthest(row)
	}
	return m
}

// Alone implements Model.
func (m *Median) Alone(row int) float64 { return m.worst[row] }

// Pull implements Model.
func (m *Median) Pull(row int, distance float64) float64 { return -m.weight[row] * distance }

// Join implements Model.
func (*Median) Join(pull, other float64) float64 { return max(pull, other) }

// Value implements Model.
func (*Median) Value(_ int, pull float64) float64 { return pull }

// Most implements Model.
func (*Median) Most() float64 { return 0 }

// Beside implements Model: a site saves each row what it costs less than the others.
func (m *Median) Beside(others []float64) Gain {
	return &savings{weight: m.weight, costs: floats.ScaleTo(make([]float64, len(others)), -1, others)}
}

// FirstMultipliers implements Model. A row offers a little more than it costs, but no more than at its second site.
func (m *Median) FirstMultipliers(strongest, others []float64) []float64 {
	const shareOfMean = 0.5
	meanDistance := -floats.Sum(strongest) / floats.Sum(m.weight)
	multipliers := make([]float64, len(strongest))
	for row, weight := range m.weight {
		multipliers[row] = min(shareOfMean*meanDistance*weight-strongest[row], -others[row])
	}
	return multipliers
}

// Price implements Model. For any λ, a row's cost is at least λ − Σ over the sites of max(λ − cost, 0).
func (m *Median) Price(multipliers []float64, softness float64) Prices {
	return &savings{weight: m.weight, costs: multipliers, softness: softness}
}

// savings has the terms max(cost − weight·distance, 0).
type savings struct {
	weight, costs []float64
	softness      float64
}

func (s *savings) Term(row int, distance float64) float64 {
	return positive(s.costs[row] - s.weight[row]*distance)
}

// Line is the chord, since the term is convex in the squared distance.
func (s *savings) Line(row int, near, far float64) (atNear, atFar, belowRidge float64) {
	atFar = s.Term(row, far)
	return s.Term(row, near), atFar, atFar
}

func (*savings) Ridge(int) float64 { return 0 }

func (s *savings) Constant(slopes []float64) (constant, size float64) {
	for row := range slopes {
		slopes[row] = -1
	}
	size = floats.Sum(s.costs)
	return -size, size
}

// Sum rounds off max(x, 0) by the parabola (x + δ)²/4δ for |x| < δ, where δ is the softness times the multiplier.
func (s *savings) Sum(c *Column) (sum float64) {
	for k, row := range c.Rows {
		saving, width := s.costs[row]+c.Pulls[k], s.softness*s.costs[row]
		if saving >= width {
			sum += saving
		} else if saving > -width {
			sum += (saving + width) * (saving + width) / (4 * width)
		}
	}
	return sum
}

func (s *savings) AddSlopes(c *Column, factor float64, slopes []float64) {
	for k, row := range c.Rows {
		saving, width := s.costs[row]+c.Pulls[k], s.softness*s.costs[row]
		if saving >= width {
			slopes[row] += factor
		} else if saving > -width {
			along := (saving + width) / (2 * width)
			slopes[row] += factor * (along + s.softness*along*(1-along))
		}
	}
}

func (s *savings) Stake(row int) float64 { return s.costs[row] }
