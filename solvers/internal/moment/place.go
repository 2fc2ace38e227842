package moment

import (
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// writePlace adds the coordinates and their constraints to a clique.
//
// The search accepts a place that misses a constraint by the rounding of its coordinates and of the constraint's
// arithmetic. Where the constraints leave only a line or a point, there may be no other feasible places. So each
// constraint has a slack that covers this tolerance all over the domain, and the bound holds for these places too.
func (p *Problem) writePlace(c *Clique) {
	domain := p.Search.Domain
	var place []tolerant
	low, high := p.corners()
	for axis := range low {
		coordinate := c.between(low[axis], high[axis])
		c.Place = append(c.Place, coordinate)
		c.require(Constant(1).Sub(single(power(axis, 2))))
		if p.box != nil { // The tolerance has a part that goes by the domain's width, however small the box is.
			coordinate.slack += toleratedRoundings * rounding.Unit * (domain.High[axis] - domain.Low[axis])
		}
		place = append(place, tolerate(coordinate))
	}
	coordinate := func(axis int) tolerant { return place[axis] }
	for _, constraint := range domain.Constraints {
		g := foldWithin(c.budget, constraint.Expression, tolerantNumber, coordinate, tolerantQuotient).exact
		if constraint.Equality {
			c.zeros = append(c.zeros, g)
		} else {
			c.require(g)
		}
	}
	for _, side := range p.Sides { // The place lies to the left of each side.
		x := place[0].Sub(tolerantNumber(side.A.X))
		y := place[1].Sub(tolerantNumber(side.A.Y))
		run := tolerantNumber(side.B.X).Sub(tolerantNumber(side.A.X))
		rise := tolerantNumber(side.B.Y).Sub(tolerantNumber(side.A.Y))
		g := y.Mul(run).Sub(x.Mul(rise)).exact
		c.budget.charge(g.bytes())
		c.require(g)
	}
}

// toleratedRoundings is how far each number and each step of a constraint may be off, in roundings of its size.
// It must be at least twice what ordered.Checker allows a step: once for the tolerance that it grants, and once for the
// error of the value that it holds against that.
const toleratedRoundings = 32

// tolerant is a polynomial whose slack also covers a floating-point evaluation of the steps that made it.
type tolerant struct{ exact Polynomial }

func tolerate(p Polynomial) tolerant {
	p.slack += toleratedRoundings * rounding.Unit * p.size()
	return tolerant{p}
}

func tolerantNumber(x float64) tolerant { return tolerate(Constant(x)) }

// tolerantQuotient divides by a constant, the only divisor that a constraint may have.
func tolerantQuotient(numerator, denominator tolerant, _ *expr.Expression) tolerant {
	if !denominator.exact.isConstant() {
		return tolerant{unwritten()}
	}
	return tolerate(numerator.exact.overConstant(denominator.exact))
}

func (t tolerant) bytes() float64 { return t.exact.bytes() }

func (t tolerant) Add(o tolerant) tolerant  { return tolerate(t.exact.Add(o.exact)) }
func (t tolerant) Sub(o tolerant) tolerant  { return tolerate(t.exact.Sub(o.exact)) }
func (t tolerant) Mul(o tolerant) tolerant  { return tolerate(t.exact.Mul(o.exact)) }
func (t tolerant) Scale(k float64) tolerant { return tolerate(t.exact.Scale(k)) }

func (t tolerant) Pow(exponent int) tolerant {
	product := tolerant{Constant(1)}
	for range exponent {
		product = product.Mul(t)
	}
	return product
}
