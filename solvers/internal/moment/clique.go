package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/metric"
)

// rule is an equality used to rewrite a monomial. Working modulo such equalities makes the matrices smaller, and gives
// the relaxation the interior that they would otherwise take from it.
type rule struct {
	from monomial
	to   Polynomial
}

// Clique is some variables with their constraints, and a part of the objective.
type Clique struct {
	// Place is the coordinates, as polynomials in the first variables.
	Place []Polynomial

	variables          int
	rules              []rule
	nonNegative, zeros []Polynomial
	objective          Polynomial
	// links are the clique's parts of sums over all cliques.
	links []Polynomial
	// tangentAt, if not nil, is where distances get their tangents as further constraints.
	tangentAt []float64
	// ended, if not nil, is closed when the solve is to stop.
	ended <-chan struct{}
}

// abandoned is a panic that means that a clique has too many variables, or that the solve is to stop.
// formulate recovers it.
type abandoned struct{}

func (c *Clique) abandonIfEnded() {
	select {
	case <-c.ended:
		panic(abandoned{})
	default:
	}
}

func (c *Clique) next() int {
	if c.variables == mostVariables {
		panic(abandoned{})
	}
	c.variables++
	return c.variables - 1
}

// between adds a variable for a value from low to high.
func (c *Clique) between(low, high float64) Polynomial {
	middle := low + (high-low)/2
	return single(power(c.next(), 1)).Scale(max(middle-low, high-middle) * (1 + 4*unit)).Add(Constant(middle))
}

// fraction adds a variable from 0 to 1.
func (c *Clique) fraction() (int, Polynomial) {
	v := c.next()
	c.require(single(power(v, 1)))
	return v, single(power(v, 1))
}

// binary adds a variable that is 0 or 1.
func (c *Clique) binary() (int, Polynomial) {
	v := c.next()
	c.rules = append(c.rules, rule{power(v, 2), single(power(v, 1))})
	return v, single(power(v, 1))
}

func (c *Clique) require(p Polynomial) { c.nonNegative = append(c.nonNegative, p) }

// Ratio returns a variable for numerator/denominator, which the caller knows to be from low to high.
func (c *Clique) Ratio(numerator, denominator Polynomial, low, high float64) Polynomial {
	ratio := c.between(low, high)
	c.zeros = append(c.zeros, ratio.Mul(denominator).Sub(numerator))
	return ratio
}

// Expand turns an expression into a polynomial. variable gives its variables, and span the range of a quotient in it.
func (c *Clique) Expand(x *expr.Expression, variable func(k int) Polynomial, span func(*expr.Expression) (low, high float64)) Polynomial {
	named := func(k int) Polynomial {
		c.abandonIfEnded()
		return variable(k)
	}
	return expr.Fold(x, Constant, named, func(numerator, denominator Polynomial, quotient *expr.Expression) Polynomial {
		if denominator.degree() == 0 && len(denominator.terms) == 1 {
			return numerator.overConstant(denominator)
		}
		low, high := span(quotient)
		return c.Ratio(numerator, denominator, low, high)
	})
}

// Fraction returns r and s with p = r/s, or zeros if p is no fraction of small numbers. Infinity is 1/0.
func Fraction(p float64) (r, s int) {
	if math.IsInf(p, 1) {
		return 1, 0
	}
	for s := 1.0; s <= 8; s++ {
		if r := math.Round(p * s); r <= 32 && math.Abs(p*s-r) <= 4*unit*r {
			return int(r), int(s)
		}
	}
	return 0, 0
}

// Distance returns the weighted distance to a row, and its highest value. For the norm r/s, each |xⱼ − aⱼ| is some vⱼˢ, and
// the distance is zˢ with zʳ = Σ vⱼʳ.
func (c *Clique) Distance(norm *metric.Norm, row int) (distance Polynomial, highest float64) {
	r, s := Fraction(norm.P())
	offsets, reach := make([]Polynomial, len(c.Place)), make([]float64, len(c.Place))
	for axis, x := range c.Place {
		offsets[axis] = x.Sub(Constant(norm.Coords[axis][row])).Scale(norm.Scale[axis])
		reach[axis] = offsets[axis].size() + offsets[axis].slack
	}
	if highest = norm.Length(reach) * (1 + 1e-12); highest == 0 {
		return Polynomial{}, 0
	}
	var sum Polynomial
	for axis := range offsets {
		switch offsets[axis] = offsets[axis].Scale(1 / highest); {
		case s == 0:
		case s == 1 && r%2 == 0:
			sum = sum.Add(offsets[axis].Pow(r))
		default:
			v, size := c.fraction()
			c.rules, sum = append(c.rules, rule{power(v, 2*s), offsets[axis].Pow(2)}), sum.Add(size.Pow(r))
			// On a crease of norm 1 there is a tangent for each side, and the optimum may need both.
			if r == s && c.tangentAt != nil && c.onCrease(norm, row, axis) {
				c.require(size.Sub(offsets[axis]))
				c.require(size.Add(offsets[axis]))
			}
		}
	}
	if distance = sum; r != s {
		z, root := c.fraction()
		if distance = root.Pow(max(s, 1)); s > 0 {
			c.rules = append(c.rules, rule{power(z, r), sum})
		}
	}
	if product := Constant(1); s == 0 { // The largest offset: no less than any, and equal to one.
		for _, offset := range offsets {
			c.require(distance.Sub(offset))
			c.require(distance.Add(offset))
			product = product.Mul(distance.Pow(2).Sub(offset.Pow(2)))
		}
		c.zeros = append(c.zeros, product)
	}
	if slope := make([]float64, len(offsets)); c.tangentAt != nil && norm.Weights[row] > 0 {
		norm.Tangent(row, c.tangentAt, slope)
		above := distance.Add(Constant(1e-13))
		for axis, offset := range offsets {
			above = above.Sub(offset.Scale(slope[axis] / (norm.Weights[row] * norm.Scale[axis])))
		}
		c.require(above)
	}
	return distance.Scale(highest * norm.Weights[row]), highest * norm.Weights[row]
}

// onCrease reports whether the place of the tangents is level with a row along an axis.
func (c *Clique) onCrease(norm *metric.Norm, row, axis int) bool {
	const level = 1e-6 // As a share of the row's reach. A polished place is far closer to its crease than this.
	coordinate := norm.Coords[axis][row]
	reach := c.Place[axis].Sub(Constant(coordinate)).size()
	return math.Abs(c.tangentAt[axis]-coordinate) <= level*reach
}

// reducer rewrites monomials by a clique's rules, and remembers the results.
type reducer struct {
	rules []rule
	known map[monomial]Polynomial
}

func (r *reducer) standard(m monomial) bool {
	return !slices.ContainsFunc(r.rules, func(rule rule) bool { _, divides := m.over(rule.from); return divides })
}

// product returns m·p, rewritten. It means nothing once ctx has ended.
func (r *reducer) product(ctx context.Context, m monomial, p Polynomial) Polynomial {
	if ctx.Err() != nil {
		return Polynomial{}
	}
	terms, slack := make([]term, 0, 2*len(p.terms)), p.slack
	for _, t := range p.terms {
		reduced := r.reduce(ctx, m.times(t.monomial))
		for _, part := range reduced.terms {
			terms = append(terms, term{part.monomial, t.value * part.value})
		}
		slack += math.Abs(t.value) * (reduced.slack + unit*reduced.size())
	}
	return collect(terms, slack+underflow)
}

func (r *reducer) reduce(ctx context.Context, m monomial) Polynomial {
	p, known := r.known[m]
	if !known {
		p = single(m)
		for _, rule := range r.rules {
			if rest, divides := m.over(rule.from); divides {
				p = r.product(ctx, rest, rule.to)
				break
			}
		}
		r.known[m] = p
	}
	return p
}
