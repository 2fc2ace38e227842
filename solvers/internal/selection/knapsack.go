package selection

import (
	"math"
	"slices"
)

// knapsack is the linear program that remains once the rows are bounded by tangents: choose x from 0 to 1 for each free
// item, to maximise Σ profitⱼ·xⱼ within the room, with at most one from each group of items that exclude each other.
type knapsack struct {
	room
	// These have an entry for each free item, and the items of a group are neighbours.
	profit, cost []float64
	// counted is 1 or 0.
	counted []float64
	// ends has the end of each group.
	ends []int

	scratch []float64
	// moveMu and moveLambda are the multipliers of the last projection, from which the next starts.
	moveMu, moveLambda float64
}

// multipliers price the count and the budget. For any that are not negative, weak duality bounds the knapsack by
//
//	count·μ + budget·λ + Σ over the groups of max(0, the highest reduced profit profitⱼ − λ·costⱼ − μ·countedⱼ).
//
// Every μ from leastMu to mostMu gives the same bound.
type multipliers struct {
	lambda, leastMu, mostMu float64
	bound                   float64
	// slack is the budget that the choice behind the bound leaves, which is the bound's slope in λ.
	slack float64
}

func (k *knapsack) reduced(j int, lambda, mu float64) float64 {
	return k.profit[j] - lambda*k.cost[j] - mu*k.counted[j]
}

// bestOf returns the item of a group with the highest reduced profit, and the highest two, which are at least 0.
func (k *knapsack) bestOf(from, to int, lambda, mu float64) (best int, first, second float64) {
	best = -1
	for j := from; j < to; j++ {
		switch reduced := k.reduced(j, lambda, mu); {
		case reduced > first:
			best = j
			second = first
			first = reduced
		case reduced > second:
			second = reduced
		}
	}
	return best, first, second
}

// at returns the best multipliers that have a given λ.
func (k *knapsack) at(lambda float64) multipliers {
	m := multipliers{lambda: lambda, slack: k.budget}
	tops := k.scratch[:0]
	from := 0
	for _, to := range k.ends {
		if best, top, _ := k.bestOf(from, to, lambda, 0); best >= 0 && k.counted[best] > 0 {
			tops = append(tops, top)
		}
		from = to
	}
	k.scratch = tops
	if len(tops) >= k.count && k.count > 0 {
		slices.Sort(tops)
		m.mostMu = tops[len(tops)-k.count]
		if len(tops) > k.count {
			m.leastMu = tops[len(tops)-k.count-1]
		}
	}
	m.bound = m.leastMu * float64(k.count)
	if lambda > 0 {
		m.bound += lambda * k.budget
	}
	from = 0
	for _, to := range k.ends {
		if best, top, _ := k.bestOf(from, to, lambda, m.leastMu); best >= 0 {
			m.bound += top
			m.slack -= k.cost[best]
		}
		from = to
	}
	return m
}

// highestRate is the λ from which no item that has a cost is worth it, given the value of each.
func (k *knapsack) highestRate(values []float64) float64 {
	rate := 0.0
	for j, cost := range k.cost {
		if cost > 0 {
			rate = max(rate, values[j]/cost)
		}
	}
	return rate
}

// solve minimises the bound over λ. It is convex and piecewise linear, so each step tries the crossing of the two
// tangents that enclose the minimum.
func (k *knapsack) solve() multipliers {
	const (
		mostSteps = 30
		// closeEnough is far below any gap that can be proven.
		closeEnough = 1e-12
	)
	low := k.at(0)
	if low.slack >= 0 {
		return low
	}
	high := k.at(min(2*k.highestRate(k.profit), math.Sqrt(math.MaxFloat64)))
	for range mostSteps {
		crossing := (high.bound - low.bound + low.slack*low.lambda - high.slack*high.lambda) / (low.slack - high.slack)
		if !(low.lambda < crossing && crossing < high.lambda) {
			break
		}
		floor := low.bound + low.slack*(crossing-low.lambda)
		next := k.at(crossing)
		if next.slack < 0 {
			low = next
		} else {
			high = next
		}
		if next.bound-floor <= closeEnough*next.bound {
			break
		}
	}
	if high.bound < low.bound {
		return high
	}
	return low
}

// project writes into x the point of the knapsack that is about nearest to the target. It need not be exact, since x
// only guides the search.
func (k *knapsack) project(target, x []float64) {
	highest := max(slices.Max(target), 0)
	limitsCount := func(mu float64) float64 {
		counted, _ := k.shifted(target, x, mu, k.moveLambda)
		return counted - float64(k.count)
	}
	if math.IsInf(k.budget, 1) {
		k.moveMu = firstZero(limitsCount, k.moveMu, highest)
		return
	}
	dearest := k.highestRate(target)
	limitsBudget := func(lambda float64) float64 {
		_, spent := k.shifted(target, x, k.moveMu, lambda)
		return (spent - k.budget) / max(k.budget, math.SmallestNonzeroFloat64)
	}
	const sweeps = 2
	for range sweeps {
		k.moveMu = firstZero(limitsCount, k.moveMu, highest)
		k.moveLambda = firstZero(limitsBudget, k.moveLambda, dearest)
	}
}

// firstZero returns about the least argument from 0 to high at which a falling function is not positive, and leaves
// that as the last call. The function must not be positive at high.
func firstZero(excess func(float64) float64, guess, high float64) float64 {
	const (
		mostSteps = 25
		// closeEnough is the excess that a guiding x may have.
		closeEnough = 1e-6
	)
	low := 0.0
	atLow := excess(low)
	if atLow <= closeEnough {
		return low
	}
	next := guess
	if !(low < next && next < high) {
		next = high / 2
	}
	last, atLast := low, atLow
	for step := 0; ; step++ {
		atNext := excess(next)
		if math.Abs(atNext) <= closeEnough || step == mostSteps {
			return next
		}
		if atNext > 0 {
			low = next
		} else {
			high = next
		}
		secant := next - atNext*(next-last)/(atNext-atLast)
		last, atLast = next, atNext
		next = secant
		if !(low < next && next < high) {
			next = (low + high) / 2
		}
	}
}

// shifted projects target − μ·counted − λ·cost onto the groups' simplices, and returns what that uses.
func (k *knapsack) shifted(target, x []float64, mu, lambda float64) (counted, spent float64) {
	for j := range x {
		x[j] = max(target[j]-mu*k.counted[j]-lambda*k.cost[j], 0)
	}
	from := 0
	for _, to := range k.ends {
		if to == from+1 {
			x[from] = min(x[from], 1)
		} else {
			limitSum(x[from:to])
		}
		from = to
	}
	for j, share := range x {
		counted += share * k.counted[j]
		spent += share * k.cost[j]
	}
	return counted, spent
}

// limitSum lowers numbers that are not negative by a common amount, but not below 0, until they sum to at most 1.
func limitSum(x []float64) {
	const roundingOfSum = 1 + 1e-12
	for range x {
		sum, positive := 0.0, 0.0
		for _, share := range x {
			if share > 0 {
				sum += share
				positive++
			}
		}
		if sum <= roundingOfSum {
			return
		}
		for j := range x {
			x[j] = max(x[j]-(sum-1)/positive, 0)
		}
	}
}
