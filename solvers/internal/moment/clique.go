package moment

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// outwards widens a computed range by more than the rounding of the few operations that gave it.
const outwards = 1 + 4*rounding.Unit

// Clique is a set of variables that get one moment matrix, with their constraints and a part of the objective.
// Every variable lies within ±1.
type Clique struct {
	// Place is the coordinates, as polynomials in the first variables.
	Place []Polynomial

	// variables counts the variables, with the shared ones.
	variables int
	rules     []rule
	// nonNegative and zeros are the constraints g ≥ 0 and h = 0.
	nonNegative, zeros []Polynomial
	objective          Polynomial
	// links are the clique's parts of sums over all cliques.
	links []Polynomial
	// tangentAt, if not nil, is where distances get their tangents as further constraints.
	tangentAt []float64
	// budget is shared by all cliques of a formulation.
	budget *budget
}

// extension returns a clique that starts with the variables of c, and none of its constraints.
func (c *Clique) extension() Clique {
	return Clique{Place: c.Place, variables: c.variables, budget: c.budget}
}

// newVariable adds a variable, and returns its number.
func (c *Clique) newVariable() int {
	if c.variables == mostVariables {
		panic(abandoned{errTooLarge})
	}
	c.variables++
	return c.variables - 1
}

// between adds a variable for a value from low to high.
func (c *Clique) between(low, high float64) Polynomial {
	middle := low + (high-low)/2
	radius := max(middle-low, high-middle) * outwards
	return single(power(c.newVariable(), 1)).Scale(radius).Add(Constant(middle))
}

// fraction adds a variable from 0 to 1.
func (c *Clique) fraction() (int, Polynomial) {
	v := c.newVariable()
	c.require(single(power(v, 1)))
	return v, single(power(v, 1))
}

// binary adds a variable that is 0 or 1.
func (c *Clique) binary() (int, Polynomial) {
	v := c.newVariable()
	c.rules = append(c.rules, rule{power(v, 2), single(power(v, 1))})
	return v, single(power(v, 1))
}

// require adds the constraint p ≥ 0.
func (c *Clique) require(p Polynomial) { c.nonNegative = append(c.nonNegative, p) }

// Ratio returns a variable for numerator/denominator, which the caller knows to be from low to high.
func (c *Clique) Ratio(numerator, denominator Polynomial, low, high float64) Polynomial {
	ratio := c.between(low, high)
	c.zeros = append(c.zeros, ratio.Mul(denominator).Sub(numerator))
	return ratio
}

// Expand turns an expression into a polynomial. variable gives its variables, and span the range of a quotient in it.
func (c *Clique) Expand(
	x *expr.Expression, variable func(k int) Polynomial, span func(*expr.Expression) (low, high float64),
) Polynomial {
	divide := func(numerator, denominator Polynomial, quotient *expr.Expression) Polynomial {
		if denominator.isConstant() {
			return numerator.overConstant(denominator)
		}
		low, high := span(quotient)
		return c.Ratio(numerator, denominator, low, high)
	}
	return foldWithin(c.budget, x, Constant, variable, divide)
}

// polynomials returns all that the clique holds, apart from its rules.
func (c *Clique) polynomials() []Polynomial {
	return slices.Concat(c.nonNegative, c.zeros, c.links, []Polynomial{c.objective})
}

// lowestOrder is the least order whose moments hold the clique's polynomials. It abandons the writing if one of them
// could not be written.
func (c *Clique) lowestOrder() int {
	degree := 1
	for _, p := range c.polynomials() {
		if !p.written() {
			panic(abandoned{errTooLarge})
		}
		degree = max(degree, p.degree())
	}
	for _, rule := range c.rules {
		degree = max(degree, rule.from.degree())
	}
	return orderFor(degree)
}
