package capture_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

// The types here are the model written plainly, apart from the solver.

type place struct{ x, y float64 }

type demandRow struct {
	place
	weight, perception, most float64
}

type store struct {
	place
	quality, cost float64
	chain, site   string
	required      bool
	// saving is NaN if the store cannot close.
	saving float64
}

type attraction struct {
	probability, rate, exponent, spread, effect float64
	exponential                                 bool
}

type instance struct {
	demand                 []demandRow
	facilities, candidates []store
	scenarios              []attraction
	// costs is nil for straight lines.
	costs                                   [][]float64
	degrees                                 bool
	spending                                string
	spendingRate, spendingShift             float64
	margin, minDistance, budget, separation float64
	count                                   int
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// randomInstance mixes all the fields.
func randomInstance(seed uint64, candidates int) *instance {
	rng := rand.New(rand.NewPCG(seed, 17))
	in := &instance{
		degrees:       rng.IntN(4) == 0,
		spending:      oneOf(rng, "fixed", "fixed", "fixed", "linear", "exponential", "logistic"),
		spendingRate:  oneOf(rng, 0.1, 1, 5),
		spendingShift: oneOf(rng, -1.0, 0, 2),
		margin:        oneOf(rng, 1, 0.4),
		minDistance:   oneOf(rng, 0.05, 0.8),
		budget:        oneOf(rng, math.Inf(1), 8*rng.Float64()-1),
		separation:    oneOf(rng, 0.0, 0, 3),
		count:         oneOf(rng, candidates, 1, 2, 3, 5),
	}
	anywhere := func() place { return place{10 * rng.Float64(), 10 * rng.Float64()} }
	for range 5 + rng.IntN(30) {
		weight := oneOf(rng, 0.0, 1, 1, 1, 1, 1) * 10 * rng.Float64()
		in.demand = append(in.demand, demandRow{anywhere(), weight, 0.5 + rng.Float64(), 3 * weight})
	}
	in.demand[0].weight, in.demand[0].most = 5, 15
	for j := range 2 + rng.IntN(4) {
		f := store{place: anywhere(), quality: 0.5 + 4*rng.Float64(), chain: oneOf(rng, "ours", "theirs"), saving: math.NaN()}
		if j == 0 {
			f.chain = "ours"
		}
		if f.chain == "ours" && rng.IntN(2) == 0 {
			f.saving = 6 * rng.Float64()
		}
		in.facilities = append(in.facilities, f)
	}
	dearest := oneOf(rng, 0.0, 2, 6)
	for range candidates {
		in.candidates = append(in.candidates, store{
			place: anywhere(), quality: 0.5 + 4*rng.Float64(), cost: dearest * rng.Float64(), chain: "ours",
			site: oneOf(rng, "", "", "", "north", "south"), required: rng.IntN(25) == 0,
		})
	}
	scenarios := oneOf(rng, 1, 1, 3)
	for range scenarios {
		in.scenarios = append(in.scenarios, attraction{
			probability: 1 / float64(scenarios), exponential: rng.IntN(2) == 0, rate: oneOf(rng, 0.5, 2, 2, 6),
			exponent: oneOf(rng, 1, 0.5, 2), spread: oneOf(rng, 0, 0.7), effect: oneOf(rng, 1, 1.6),
		})
	}
	if rng.IntN(3) == 0 {
		for range in.demand {
			costs := make([]float64, len(in.facilities)+candidates)
			for j := range costs {
				costs[j] = oneOf(rng, math.Inf(1), 0.1+8*rng.Float64(), 0.1+8*rng.Float64())
			}
			in.costs = append(in.costs, costs)
		}
	}
	return in
}

// lonLat puts the square of side 10 at 60° north, about 10 km across.
func lonLat(p place) (lon, lat float64) { return 10 + p.x/55, 60 + p.y/111 }

func (in *instance) distance(a, b place) float64 {
	if !in.degrees {
		return math.Hypot(a.x-b.x, a.y-b.y)
	}
	const radius, radians = 6371.0088, math.Pi / 180
	lonA, latA := lonLat(a)
	lonB, latB := lonLat(b)
	north, east := math.Sin((latA-latB)*radians/2), math.Sin((lonA-lonB)*radians/2)
	return 2 * radius * math.Asin(math.Sqrt(north*north+math.Cos(latA*radians)*math.Cos(latB*radians)*east*east))
}

func (in *instance) row(p place, columns object) object {
	if in.degrees {
		columns["lon"], columns["lat"] = lonLat(p)
	} else {
		columns["x"], columns["y"] = p.x, p.y
	}
	return columns
}

func (in *instance) problem() object {
	var demand, facilities, candidates, scenarios []object
	for _, d := range in.demand {
		row := in.row(d.place, object{"weight": d.weight, "perception": d.perception})
		if in.spending != "fixed" {
			row["weight_min"], row["weight_max"] = d.weight/4, d.most
		}
		demand = append(demand, row)
	}
	for _, f := range in.facilities {
		row := in.row(f.place, object{"quality": f.quality, "chain": f.chain})
		if !math.IsNaN(f.saving) {
			row["saving"] = f.saving
		}
		facilities = append(facilities, row)
	}
	for j, c := range in.candidates {
		columns := object{"name": fmt.Sprint("plot ", j), "quality": c.quality, "cost": c.cost, "site": c.site, "required": c.required}
		candidates = append(candidates, in.row(c.place, columns))
	}
	for _, s := range in.scenarios {
		rule := object{"decay_rate": s.rate, "quality_exponent": s.exponent, "spread": s.spread, "chain_effects": object{"ours": s.effect}}
		if s.exponential {
			rule["decay"] = "exponential"
		}
		scenarios = append(scenarios, object{"probability": s.probability, "attraction": rule})
	}
	problem := object{
		"demand": demand, "facilities": facilities, "candidates": candidates, "chain": "ours", "margin": in.margin,
		"min_distance": in.minDistance, "count": in.count, "separation": in.separation, "attraction_scenarios": scenarios,
	}
	if len(scenarios) == 1 {
		problem["attraction"] = scenarios[0]["attraction"]
		delete(problem, "attraction_scenarios")
	}
	if in.spending != "fixed" {
		problem["spending"] = object{"model": in.spending, "rate": in.spendingRate, "shift": in.spendingShift}
	}
	if !math.IsInf(in.budget, 1) {
		problem["budget"] = in.budget
	}
	if in.costs != nil {
		matrix := make([][]any, len(in.costs))
		for i, costs := range in.costs {
			matrix[i] = make([]any, len(costs))
			for j, cost := range costs {
				if !math.IsInf(cost, 1) {
					matrix[i][j] = cost
				}
			}
		}
		problem["travel"] = object{"matrix": matrix}
	}
	return problem
}

// attractions returns each store's for each row under a scenario, the facilities first.
func (in *instance) attractions(s attraction) [][]float64 {
	all := make([][]float64, len(in.demand))
	for i, d := range in.demand {
		for j, f := range slices.Concat(in.facilities, in.candidates) {
			cost := in.distance(d.place, f.place)
			if in.costs != nil {
				cost = in.costs[i][j]
			}
			cost = math.Hypot(max(cost, in.minDistance), s.spread)
			pull := math.Pow(f.quality, s.exponent) / math.Pow(cost, s.rate)
			if s.exponential {
				pull = math.Pow(f.quality, s.exponent) / math.Exp(s.rate*cost)
			}
			if f.chain == "ours" {
				pull *= s.effect
			}
			if j >= len(in.facilities) {
				pull *= d.perception
			}
			all[i] = append(all[i], pull)
		}
	}
	return all
}

func (in *instance) spent(d demandRow, total float64) float64 {
	fraction := 0.0
	switch in.spending {
	case "fixed":
		return d.weight
	case "linear":
		fraction = min(1, in.spendingRate*total)
	case "exponential":
		fraction = -math.Expm1(-in.spendingRate * total)
	case "logistic":
		fraction = 1 / (1 + math.Exp(in.spendingShift+in.spendingRate/total))
	}
	return d.weight/4 + (d.most-d.weight/4)*fraction
}

// judge values the plans of an instance.
type judge struct {
	*instance
	stores []store
	pulls  [][][]float64
}

func newJudge(in *instance) judge {
	j := judge{instance: in, stores: slices.Concat(in.facilities, in.candidates)}
	for _, s := range in.scenarios {
		j.pulls = append(j.pulls, in.attractions(s))
	}
	return j
}

// open says for each store whether it is open under a plan.
func (j judge) open(sites, closed []int) []bool {
	open := make([]bool, len(j.stores))
	for k := range j.facilities {
		open[k] = !slices.Contains(closed, k)
	}
	for _, row := range sites {
		open[len(j.facilities)+row] = true
	}
	return open
}

// sales returns each store's expected demand.
func (j judge) sales(open []bool) []float64 {
	sold := make([]float64, len(open))
	for k, s := range j.scenarios {
		for i, pulls := range j.pulls[k] {
			total := 0.0
			for store, pull := range pulls {
				if open[store] {
					total += pull
				}
			}
			spent := s.probability * j.spent(j.demand[i], total)
			for store, pull := range pulls {
				if open[store] && pull > 0 {
					sold[store] += spent * pull / total
				}
			}
		}
	}
	return sold
}

func (j judge) netCost(sites, closed []int) float64 {
	cost := 0.0
	for _, row := range sites {
		cost += j.candidates[row].cost
	}
	for _, row := range closed {
		cost -= j.facilities[row].saving
	}
	return cost
}

func (j judge) profit(sites, closed []int) float64 {
	profit := -j.netCost(sites, closed)
	for store, sold := range j.sales(j.open(sites, closed)) {
		if j.stores[store].chain == "ours" {
			profit += j.margin * sold
		}
	}
	return profit
}

func (j judge) allows(sites, closed []int) bool {
	for row, c := range j.candidates {
		if c.required && !slices.Contains(sites, row) {
			return false
		}
	}
	for k, first := range sites {
		for _, second := range sites[:k] {
			a, b := j.candidates[first], j.candidates[second]
			if (a.site != "" && a.site == b.site) || j.distance(a.place, b.place) < j.separation {
				return false
			}
		}
	}
	return len(sites) <= j.count && j.netCost(sites, closed) <= j.budget // The cost is NaN if a store cannot close.
}

func members(mask int) (rows []int) {
	for row := 0; mask>>row > 0; row++ {
		if mask>>row&1 == 1 {
			rows = append(rows, row)
		}
	}
	return rows
}

// optimum tries every plan. It is −Inf if none is allowed.
func (j judge) optimum() float64 {
	best := math.Inf(-1)
	for closing := range 1 << len(j.facilities) {
		closed := members(closing)
		if math.IsNaN(j.netCost(nil, closed)) {
			continue
		}
		for opening := range 1 << len(j.candidates) {
			if sites := members(opening); j.allows(sites, closed) {
				best = max(best, j.profit(sites, closed))
			}
		}
	}
	return best
}
