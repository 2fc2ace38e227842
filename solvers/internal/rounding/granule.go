package rounding

import "math"

// Granule is a number of which every solution's cost is a whole multiple, so that a lower bound may be rounded up to
// the next one. It is 0 if there is none.
type Granule float64

// MostWhole is the size up to which sums of whole numbers are surely exact.
const MostWhole = 1 << 50

// GranuleOf returns that of the sums of some amounts, none negative: their common value if all but the zeros are equal,
// or else their greatest common divisor. Infinite amounts do not count.
func GranuleOf(lists ...[]float64) Granule {
	var first float64
	var divisor int64
	equal, whole := true, true
	for _, amounts := range lists {
		for _, amount := range amounts {
			if amount == 0 || math.IsInf(amount, 1) {
				continue
			}
			if first == 0 {
				first = amount
			}
			equal = equal && amount == first
			whole = whole && amount == math.Trunc(amount) && amount <= MostWhole
			for rest := int64(amount); whole && rest != 0; {
				divisor, rest = rest, divisor%rest
			}
		}
	}
	switch {
	case equal:
		return Granule(first)
	case whole:
		return Granule(divisor)
	}
	return 0
}

// Up returns the least cost that a lower bound allows. A bound that it has returned stays as it is.
func (g Granule) Up(bound float64) float64 {
	if g == 0 {
		return bound
	}
	count := math.Ceil(bound / float64(g))
	if float64(g)*(count-1) >= bound { // The quotient has been rounded up, as that of 3·0.1 and 0.1 is.
		count--
	}
	return float64(g) * count
}

// Cutoff returns a bound, as low as is safe, that Up takes to at least a cost.
func (g Granule) Cutoff(cost float64) float64 {
	const margin = 1e-6 // It is the share of a granule that lifts a bound to the next.
	if g == 0 || math.IsInf(cost, 0) {
		return cost
	}
	below := g.Up(cost) - float64(g)
	return below + max(margin*float64(g), 4*Unit*below)
}
