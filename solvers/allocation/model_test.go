package allocation_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

var kinds = []string{"p-median", "p-center", "maximal-covering", "set-covering"}

// instance is a small problem, with the models written plainly.
type instance struct {
	kind string
	// travel has the costs by row and site. With places, those are in demand and candidates, and the problem has no matrix.
	travel             [][]float64
	demand, candidates object
	weight, load       []float64
	cost, capacity     []float64
	required           []bool
	count              int
	radius, budget     float64
}

// draw returns numbers up to a limit: whole ones, which tie, or any.
func draw(rng *rand.Rand, count int, limit float64, whole bool) []float64 {
	numbers := make([]float64, count)
	for k := range numbers {
		numbers[k] = limit * rng.Float64()
		if whole {
			numbers[k] = math.Floor(numbers[k])
		}
	}
	return numbers
}

func randomInstance(kind string, seed uint64, rows, sites int) instance {
	rng := rand.New(rand.NewPCG(seed, 18))
	whole := rng.IntN(2) == 0
	in := instance{
		kind:     kind,
		weight:   draw(rng, rows, 6, whole),
		cost:     draw(rng, sites, []float64{0, 4, 40}[rng.IntN(3)], whole),
		required: make([]bool, sites),
		count:    1 + rng.IntN(sites/2+1),
		radius:   math.Inf(1),
		budget:   math.Inf(1),
	}
	in.weight[0] = 1
	in.load = in.weight
	for site := range in.required {
		in.required[site] = rng.IntN(3*sites) == 0
	}
	in.drawTravel(rng, whole)
	switch kind {
	case "p-median":
		if rng.IntN(4) == 0 {
			in.count = sites
		}
	case "maximal-covering":
		in.radius = float64(3 + rng.IntN(4))
		if rng.IntN(2) == 0 {
			in.budget = slices.Max(in.cost) * 2 * rng.Float64()
		}
	case "set-covering":
		in.radius = float64(6 + rng.IntN(5))
		in.count = sites
		if slices.Max(in.cost) == 0 {
			in.cost = slices.Repeat([]float64{[]float64{1, 0.3}[rng.IntN(2)]}, sites)
		}
	}
	return in
}

// drawTravel makes straight lines, or a matrix with repeated rows and sites, and with pairs that have no way.
func (in *instance) drawTravel(rng *rand.Rand, whole bool) {
	rows, sites := len(in.weight), len(in.cost)
	in.demand, in.candidates = object{}, object{}
	if rng.IntN(3) == 0 {
		x, y := draw(rng, rows+sites, 16, whole), draw(rng, rows+sites, 16, whole)
		in.demand = object{"x": x[:rows], "y": y[:rows]}
		in.candidates = object{"x": x[rows:], "y": y[rows:]}
		for row := range rows {
			in.travel = append(in.travel, nil)
			for site := rows; site < rows+sites; site++ {
				dx, dy := x[row]-x[site], y[row]-y[site]
				in.travel[row] = append(in.travel[row], math.Sqrt(dx*dx+dy*dy))
			}
		}
		return
	}
	noWay := []float64{0, 0, 0.2, 0.6}[rng.IntN(4)]
	for row := range rows {
		costs := draw(rng, sites, 20, whole)
		for site := range costs {
			if rng.Float64() < noWay {
				costs[site] = math.Inf(1)
			}
		}
		costs[sites-1] = costs[0]
		if row > 0 && rng.IntN(8) == 0 {
			costs = in.travel[row-1]
		}
		in.travel = append(in.travel, costs)
	}
}

// withCapacities gives the sites little more room than the count needs.
func (in instance) withCapacities(seed uint64) instance {
	rng := rand.New(rand.NewPCG(seed, 19))
	whole := rng.IntN(2) == 0
	in.load = draw(rng, len(in.weight), 9, whole)
	in.capacity = draw(rng, len(in.cost), 20, whole)
	for site := range in.capacity {
		in.capacity[site] += float64(3 * len(in.weight) / in.count)
	}
	if rng.IntN(6) == 0 {
		in.capacity[1] = math.Inf(1)
	}
	return in
}

func withNulls(numbers []float64) []any {
	list := make([]any, len(numbers))
	for k, x := range numbers {
		if !math.IsInf(x, 1) {
			list[k] = x
		}
	}
	return list
}

func (in instance) problem() object {
	in.demand["weight"] = in.weight
	in.candidates["cost"] = in.cost
	in.candidates["required"] = in.required
	if in.capacity != nil {
		in.demand["load"] = in.load
		in.candidates["capacity"] = withNulls(in.capacity)
	}
	problem := object{"demand": in.demand, "candidates": in.candidates}
	if in.demand["x"] == nil {
		var matrix [][]any
		for _, costs := range in.travel {
			matrix = append(matrix, withNulls(costs))
		}
		problem["travel"] = object{"matrix": matrix}
	}
	for name, limit := range map[string]float64{"radius": in.radius, "budget": in.budget} {
		if !math.IsInf(limit, 1) {
			problem[name] = limit
		}
	}
	if in.kind != "set-covering" {
		problem["count"] = in.count
	}
	return problem
}

// loss is the objective of some sites, negated for maximal covering. It is +Inf if they are no plan.
func (in instance) loss(sites []int) float64 {
	cost := 0.0
	for _, site := range sites {
		cost += in.cost[site]
	}
	for site, required := range in.required {
		if required && !slices.Contains(sites, site) {
			return math.Inf(1)
		}
	}
	if len(sites) > in.count || cost > in.budget {
		return math.Inf(1)
	}
	if in.capacity != nil {
		return cost + in.cheapestAssignment(sites, 0, slices.Clone(in.capacity))
	}
	var total, longest, covered float64
	for row, weight := range in.weight {
		nearest := math.Inf(1)
		for _, site := range sites {
			nearest = min(nearest, in.travel[row][site])
		}
		if weight > 0 {
			total += weight * nearest
			longest = max(longest, nearest)
		}
		if nearest <= in.radius {
			covered += weight
		}
	}
	switch {
	case in.kind == "p-median":
		return cost + total
	case in.kind == "p-center":
		return longest
	case in.kind == "maximal-covering":
		return -covered
	case longest > in.radius:
		return math.Inf(1)
	}
	return cost
}

// cheapestAssignment tries every site for each row from one on.
func (in instance) cheapestAssignment(sites []int, row int, left []float64) float64 {
	if row == len(in.weight) {
		return 0
	}
	if in.weight[row] == 0 {
		return in.cheapestAssignment(sites, row+1, left)
	}
	least := math.Inf(1)
	for _, site := range sites {
		before := left[site]
		if in.load[row] <= before && !math.IsInf(in.travel[row][site], 1) {
			left[site] -= in.load[row]
			least = min(least, in.weight[row]*in.travel[row][site]+in.cheapestAssignment(sites, row+1, left))
			left[site] = before
		}
	}
	return least
}

// leastLoss tries every set of sites.
func (in instance) leastLoss() float64 {
	least := math.Inf(1)
	for set := range uint(1) << len(in.cost) {
		if bits.OnesCount(set) > in.count {
			continue
		}
		var sites []int
		for rest := set; rest != 0; rest &= rest - 1 {
			sites = append(sites, bits.TrailingZeros(rest))
		}
		least = min(least, in.loss(sites))
	}
	return least
}
