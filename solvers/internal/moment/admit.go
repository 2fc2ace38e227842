package moment

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
)

const (
	gibibyte = 1 << 30
	// largestBytes is the rough size of the largest relaxation that a submission may ask for.
	largestBytes = gibibyte
	// checkedRows is how many rows are written to check a submission, and checkedBytes is the most that their
	// polynomials may take. What lies beyond either is left to the solve, which knows its memory limit.
	checkedRows  = 64
	checkedBytes = 32 << 20
	// mostListed is the most monomials that are listed to see which of them the rules remove.
	mostListed = 1e5
)

// Check records a fault in the submission's options if the first relaxation is not valid, or is plainly too large.
func (p *Problem) Check(options input.Value, order int) {
	method := options.Get("method")
	f, err := p.formulate(context.Background(), min(p.Search.Count, checkedRows), nil, 1, checkedBytes)
	if errors.Is(err, errOverBudget) {
		return
	}
	if err != nil || f.lowestOrder > highestOrder {
		method.Faultf("the relaxation would need more than %d variables in one block or an order above %d, "+
			"far beyond any memory%s", mostVariables, highestOrder, Advice)
		return
	}
	if order != 0 && order < f.lowestOrder {
		given := options.Get("parameters").Get("order")
		given.Faultf("must be at least %d, to hold this problem's polynomials", f.lowestOrder)
		return
	}
	order = cmp.Or(order, f.lowestOrder)
	bytes, side := f.roughSize(order, p.Search.Count)
	if bytes > largestBytes {
		method.Faultf("the relaxation of order %d is too large: "+
			"%d blocks of %d × %d need about %.3g GiB of memory, and the limit is 1%s",
			order, p.Search.Count, side, side, bytes/gibibyte, Advice)
	}
}

// roughSize guesses the bytes of a relaxation in which that many rows are like the widest, and returns the side of its
// largest block. It is quick, and decides only which submissions are accepted: a solve goes by memoryNeed.
func (f *formulation) roughSize(order, rows int) (bytes float64, side int) {
	const (
		bytesPerUnknownPair = 8
		// bytesPerElement covers an element of a block in the solver's matrices, and its entries.
		bytesPerElement = 110
		// localisingWeight is how many more entries an element of a localising matrix has.
		localisingWeight = 3
	)
	c := &f.widest
	headMoments := count(f.head.variables, 2*order)
	moments := count(c.variables, 2*order)
	basis := count(c.variables, order)
	if moments < mostListed {
		r := reducer{rules: c.rules}
		moments = float64(len(r.basis(c.variables, 2*order))) - headMoments
		basis = float64(len(r.basis(c.variables, order)))
	}
	shared := headMoments + count(f.base.variables, 2*f.placeOrder(order))
	equalities := float64(len(c.zeros)) * count(c.variables, 2*order-2)
	unknowns := moments + shared + equalities + f.linkCount(order)
	localising := float64(len(c.nonNegative)+1) * math.Pow(count(c.variables, order-1), 2)
	elements := basis*basis + localisingWeight*localising
	groups := float64(rows + 2) // With base and head.
	bytes = groups * (bytesPerUnknownPair*unknowns*unknowns + bytesPerElement*elements)
	return bytes, int(min(basis, math.MaxInt32))
}
