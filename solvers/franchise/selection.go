package franchise

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// This file has FEMOEA's distances between objectives, and the selections that use them.

// leastSpan stands in for a front's extent of 0, so that it can be a divisor.
const leastSpan = 1e-300

// unitsOf returns the units in which distances near a front are measured: its extent in each objective, as one is
// demand and the other money. A front of one point has its own values instead.
func unitsOf(f speciesFront) (units pareto.Values) {
	worst, best := f.Worst(), f.Best()
	for k := range units {
		units[k] = cmp.Or(best[k]-worst[k], math.Abs(best[k]), 1)
	}
	return units
}

// nearestOf returns the index of the point of a front that is nearest to some values, and its distance in those units.
// It walks right and then left from their place in the front, until one objective alone is too far away.
func nearestOf(f speciesFront, v, units pareto.Values) (nearest int, distance float64) {
	start := f.After(v[0])
	distance = math.Inf(1)
	for _, step := range []int{1, -1} {
		for k := start + min(step, 0); 0 <= k && k < len(f); k += step {
			dx := (f[k].Values[0] - v[0]) / units[0]
			dy := (f[k].Values[1] - v[1]) / units[1]
			d := math.Sqrt(dx*dx + dy*dy)
			if d < distance {
				nearest = k
				distance = d
			} else if math.Abs(dx) >= distance || -float64(step)*dy >= distance {
				break
			}
		}
	}
	return nearest, distance
}

// hausdorff is the modified Hausdorff distance of the thesis's section 4.2.4: the mean, over both fronts, of the sum of
// one's distances to the other, relative to its diagonal.
func hausdorff(a, b speciesFront) float64 {
	directed := func(from, to speciesFront) float64 {
		units := unitsOf(from)
		sum := 0.0
		for _, p := range from {
			_, distance := nearestOf(to, p.Values, units)
			sum += distance
		}
		return sum / math.Sqrt2 // In these units, a front's diagonal is √2.
	}
	return directed(a, b)/2 + directed(b, a)/2
}

// mostSpread keeps the n points with the largest crowding distance, the Euclidean distance between a point's two
// neighbours in units of the extent (thesis, algorithm 9). It updates the distances after each removal.
func mostSpread(f speciesFront, n int) speciesFront {
	if len(f) <= n {
		return f
	}
	worst, best := f.Worst(), f.Best()
	width := max(best[0]-worst[0], leastSpan)
	height := max(math.Abs(best[1]-worst[1]), leastSpan)
	crowding := func(before, _, after pareto.Values) float64 {
		return math.Hypot((after[0]-before[0])/width, (before[1]-after[1])/height)
	}
	return f.Thin(n, crowding)[:n] // Thin keeps both ends, even where n is 1.
}

// selectSpecies keeps n species by the crowded comparison (thesis, definition 9): first those that the fewest others
// dominate, and among equals the most spread.
func selectSpecies(all []species, n int) (kept []species) {
	values := make([]pareto.Values, len(all))
	for k := range all {
		values[k] = all[k].Values
	}
	byRank := make([]speciesFront, n)
	for k, rank := range pareto.Ranks(values) {
		if rank < n {
			byRank[rank] = append(byRank[rank], all[k])
		}
	}
	for _, equals := range byRank {
		slices.Reverse(equals) // Ranks yields them in falling order.
		kept = append(kept, mostSpread(equals, n-len(kept))...)
		if len(kept) == n {
			break
		}
	}
	return kept
}
