package moment

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// A norm r/s has equations of the degrees r and 2·s. Beyond these limits no relaxation could hold them.
	largestNumerator   = 32
	largestDenominator = 8
	// lengthMargin lifts a computed length well clear of its rounding, which includes that of powers and roots.
	lengthMargin = 1 + 1e-12
	// tangentMargin lowers a tangent, as a share of the highest distance, by more than the rounding of its slope.
	tangentMargin = 1e-13
	// kinkWidth is the share of a row's reach within which a place is level with it. A polished place is far closer
	// than this to a kink that it lies on.
	kinkWidth = 1e-6
)

// Fraction returns r and s with p = r/s, or zeros if p is no fraction of small numbers. Infinity is 1/0.
func Fraction(p float64) (r, s int) {
	if math.IsInf(p, 1) {
		return 1, 0
	}
	for s := 1.0; s <= largestDenominator; s++ {
		r := math.Round(p * s)
		if r <= largestNumerator && math.Abs(p*s-r) <= 4*rounding.Unit*r {
			return int(r), int(s)
		}
	}
	return 0, 0
}

// Distance returns the weighted distance to a row, and its highest value.
func (c *Clique) Distance(norm *metric.Norm, row int) (distance Polynomial, highest float64) {
	offsets := make([]Polynomial, len(c.Place))
	reach := make([]float64, len(c.Place))
	for axis, x := range c.Place {
		offsets[axis] = x.Sub(Constant(norm.Coords[axis][row])).Scale(norm.Scale[axis])
		reach[axis] = offsets[axis].size() + offsets[axis].slack
	}
	longest := norm.Length(reach) * lengthMargin
	if longest == 0 {
		return Polynomial{}, 0
	}
	for axis := range offsets { // From here on, lengths are at most 1.
		offsets[axis] = offsets[axis].Scale(1 / longest)
	}
	var length Polynomial
	if math.IsInf(norm.P(), 1) {
		length = c.maximumLength(offsets)
	} else {
		length = c.powerLength(norm, row, offsets)
	}
	if c.tangentAt != nil && norm.Weights[row] > 0 {
		c.requireTangent(norm, row, length, offsets)
	}
	highest = longest * norm.Weights[row]
	return length.Scale(highest), highest
}

// maximumLength returns the largest magnitude of the offsets: it is no less than any, and equal to one.
func (c *Clique) maximumLength(offsets []Polynomial) Polynomial {
	_, root := c.fraction()
	length := root.Pow(1) // As zˢ in powerLength, with the slack of a product.
	product := Constant(1)
	for _, offset := range offsets {
		c.require(length.Sub(offset))
		c.require(length.Add(offset))
		product = product.Mul(length.Pow(2).Sub(offset.Pow(2)))
	}
	c.zeros = append(c.zeros, product)
	return length
}

// powerLength returns the length of the offsets in the norm r/s. The magnitude of an offset is vⱼˢ for a variable
// vⱼ ≥ 0 with vⱼ²ˢ = offsetⱼ², and the length is zˢ with zʳ = Σ vⱼʳ. An even whole norm needs no v, and norm 1 no z.
func (c *Clique) powerLength(norm *metric.Norm, row int, offsets []Polynomial) Polynomial {
	r, s := Fraction(norm.P())
	var sum Polynomial
	for axis, offset := range offsets {
		if s == 1 && r%2 == 0 {
			sum = sum.Add(offset.Pow(r))
			continue
		}
		v, root := c.fraction()
		c.rules = append(c.rules, rule{power(v, 2*s), offset.Pow(2)})
		sum = sum.Add(root.Pow(r))
		// On a kink of norm 1 there is a tangent for each side, and the optimum may need both.
		if r == s && c.tangentAt != nil && c.onKink(norm, row, axis) {
			c.require(root.Sub(offset))
			c.require(root.Add(offset))
		}
	}
	if r == s {
		return sum
	}
	z, root := c.fraction()
	c.rules = append(c.rules, rule{power(z, r), sum})
	return root.Pow(s)
}

// requireTangent adds length ≥ g·offsets, where g is the norm's subgradient at tangentAt. That holds everywhere by
// Hölder's inequality, as g has a dual norm of at most 1.
func (c *Clique) requireTangent(norm *metric.Norm, row int, length Polynomial, offsets []Polynomial) {
	slope := make([]float64, len(offsets))
	norm.Tangent(row, c.tangentAt, slope)
	above := length.Add(Constant(tangentMargin))
	for axis, offset := range offsets {
		above = above.Sub(offset.Scale(slope[axis] / (norm.Weights[row] * norm.Scale[axis])))
	}
	c.require(above)
}

// onKink reports whether the place of the tangents is level with a row along an axis.
func (c *Clique) onKink(norm *metric.Norm, row, axis int) bool {
	coordinate := norm.Coords[axis][row]
	reach := c.Place[axis].Sub(Constant(coordinate)).size()
	return math.Abs(c.tangentAt[axis]-coordinate) <= kinkWidth*reach
}
