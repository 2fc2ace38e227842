package moment

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// mostCompactSteps is the most steps of λ for the compact forms. Each adds a variable to every clique.
const mostCompactSteps = 3

// orderingPart adds to a row's clique what the ordering needs of its term, whose value is at most high.
type orderingPart func(c *Clique, value Polynomial, high float64)

// writeOrdering adds the ordering's shared variables to the head, and sets f.ordering. All terms lie from low to high.
func (f *formulation) writeOrdering(search *ordered.Problem, low, high float64) {
	ends, levels := search.Steps()
	switch {
	case search.Kind == ordered.Variance: // It is the least sum of squares about any one value.
		mean := f.head.between(low, high)
		f.ordering = func(c *Clique, value Polynomial, _ float64) { c.objective = value.Sub(mean).Pow(2) }
	case search.Varying == nil && len(ends) <= mostCompactSteps+1:
		f.compactForm(ends, levels, low, high)
	default:
		f.assignmentForm(search, low, high)
	}
}

// compactForm writes the ordered sum of n terms as λₙ·Sₙ + Σₖ (λₖ − λₖ₊₁)·Sₖ, where Sₖ is the sum of the k largest
// (Blanco et al. 2011, sections 4.1 to 4.5). λ has the value levels[j] up to the rank ends[j].
func (f *formulation) compactForm(ends []int, levels []float64, low, high float64) {
	count := ends[len(ends)-1]
	weightOfAll := levels[len(levels)-1]
	var parts []orderingPart
	for step, k := range ends[:len(ends)-1] {
		drop := levels[step] - levels[step+1]
		switch {
		case drop < 0:
			parts = append(parts, f.subtractLargest(k, drop))
		case k == 1:
			parts = append(parts, f.addMaximum(drop, low, high))
		case k == count-1: // All but the least.
			weightOfAll += drop
			parts = append(parts, f.subtractMinimum(drop, low, high))
		default:
			parts = append(parts, f.addLargest(k, drop, low, high))
		}
	}
	f.ordering = func(c *Clique, value Polynomial, most float64) {
		c.objective = value.Scale(weightOfAll)
		for _, part := range parts {
			part(c, value, most)
		}
	}
}

// subtractLargest writes weight·Sₖ for a negative weight: the least of weight·Σ wᵢ·valueᵢ over binary w with Σ wᵢ = k.
func (f *formulation) subtractLargest(k int, weight float64) orderingPart {
	f.totals = append(f.totals, float64(k))
	return func(c *Clique, value Polynomial, _ float64) {
		_, chosen := c.binary()
		c.links = append(c.links, chosen)
		c.objective = c.objective.Add(chosen.Mul(value).Scale(weight))
	}
}

// addMaximum adds a multiple of the largest term, which is the least t with t ≥ valueᵢ.
func (f *formulation) addMaximum(weight, low, high float64) orderingPart {
	t := f.head.between(low, high)
	f.head.objective = f.head.objective.Add(t.Scale(weight))
	return func(c *Clique, value Polynomial, _ float64) { c.require(t.Sub(value)) }
}

// subtractMinimum subtracts a multiple of the least term, which is the largest t with t ≤ valueᵢ.
func (f *formulation) subtractMinimum(weight, low, high float64) orderingPart {
	t := f.head.between(low, high)
	f.head.objective = f.head.objective.Sub(t.Scale(weight))
	return func(c *Clique, value Polynomial, _ float64) { c.require(value.Sub(t)) }
}

// addLargest adds a multiple of Sₖ, which is the least k·t + Σ excessᵢ with excessᵢ ≥ max(0, valueᵢ − t).
func (f *formulation) addLargest(k int, weight, low, high float64) orderingPart {
	t := f.head.between(low, high)
	f.head.objective = f.head.objective.Add(t.Scale(weight * float64(k)))
	return func(c *Clique, value Polynomial, most float64) {
		_, share := c.fraction()
		excess := share.Scale((most - low) * outwards)
		c.require(t.Add(excess).Sub(value))
		c.objective = c.objective.Add(excess.Scale(weight))
	}
}

// assignmentForm is the general form, for any λ (after Blanco et al. 2011, section 3): the sorted values are shared
// variables, and binary ones give each term its rank. A term has the first rank if it has no other.
func (f *formulation) assignmentForm(search *ordered.Problem, low, high float64) {
	sorted := make([]Polynomial, 0, mostVariables)
	ends, levels := search.Steps()
	coordinate := func(axis int) Polynomial { return f.head.Place[axis] }
	for rank := range search.Count {
		sorted = append(sorted, f.head.between(low, high))
		if rank > 0 {
			f.head.require(sorted[rank-1].Sub(sorted[rank]))
			f.totals = append(f.totals, 1) // One term has this rank.
		}
		step, _ := slices.BinarySearch(ends, rank+1)
		weight := Constant(levels[step])
		if search.Varying != nil {
			weight = f.head.Expand(search.Varying[rank], coordinate, nil)
		}
		f.head.objective = f.head.objective.Add(weight.Mul(sorted[rank]))
	}
	f.ordering = func(c *Clique, value Polynomial, _ float64) {
		firstBinary := c.variables
		hasFirstRank := Constant(1)
		for _, ranked := range sorted[1:] {
			v, hasRank := c.binary()
			for other := firstBinary; other < v; other++ { // No term has two ranks, so the product is zero.
				c.rules = append(c.rules, rule{from: power(other, 1).times(power(v, 1))})
			}
			c.links = append(c.links, hasRank)
			c.zeros = append(c.zeros, hasRank.Mul(value.Sub(ranked)))
			hasFirstRank = hasFirstRank.Sub(hasRank)
		}
		c.zeros = append(c.zeros, hasFirstRank.Mul(value.Sub(sorted[0])))
	}
}
