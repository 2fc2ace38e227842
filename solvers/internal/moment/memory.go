package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

func count(variables, degree int) float64 {
	return combin.GeneralizedBinomial(float64(variables+degree), float64(degree))
}

// size estimates the bytes that a relaxation of that many rows takes, and the side of its largest block.
func (f *formulation) size(order, rows int) (bytes float64, side int) {
	c := new(slices.MaxFunc(f.cliques, func(a, b Clique) int { return a.variables - b.variables }))
	shared := count(f.head.variables, 2*order) + count(f.base.variables, 2*f.placeOrder(order))
	moments, basis := count(c.variables, 2*order), count(c.variables, order)
	if r := (reducer{rules: c.rules}); moments < 1e5 {
		standard := func(degree int) float64 {
			return float64(len(slices.DeleteFunc(monomials(c.variables, degree), func(m monomial) bool { return !r.standard(m) })))
		}
		moments, basis = standard(2*order)-count(f.head.variables, 2*order), standard(order)
	}
	unknowns := moments + shared + float64(len(c.zeros))*count(c.variables, 2*order-2) + float64(len(f.totals))*count(f.head.variables, 2*order-1)
	entries := basis*basis + 3*float64(len(c.nonNegative)+1)*math.Pow(count(c.variables, order-1), 2)
	return float64(rows+2) * (8*unknowns*unknowns + 110*entries), int(min(basis, math.MaxInt32))
}
