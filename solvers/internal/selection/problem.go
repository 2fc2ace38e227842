// Package selection chooses, from a list of items, those that gain the most over some rows of demand, and proves the
// choice. An item is a site to open or a store to keep. docs/methods/capture.md derives the bound.
//
// Each item j adds a pull aᵣⱼ to each row r, in units of the attraction that the row has in any case. With the total
// pull u, the row is worth Worth·(Own + u)/(1 + u), which is concave in u. The items' costs are subtracted.
package selection

import "math"

// MostPull is the largest pull. Its square stays within a float64, and beyond it a row is all taken.
const MostPull = 1e120

// Item is a site to open, or a store to keep.
type Item struct {
	// Pull has an entry for each row, from 0 to MostPull.
	Pull []float64
	// Cost is not negative.
	Cost float64
	// Counted is true if the item counts against Problem.Count.
	Counted  bool
	Required bool
	// Plot is the same for items of which at most one may be chosen.
	Plot int
}

// Problem is a choice among items.
type Problem struct {
	Items []Item
	// Worth is the value of each row's whole demand. Own and Rival divide the attraction that it has in any case, and
	// sum to 1.
	Worth, Own, Rival []float64
	// Elastic is nil unless the rows spend more as their attraction rises.
	Elastic Elastic
	// Constant is added to the objective.
	Constant float64

	// Count is the most counted items, and Budget the most that all items may cost. That may be +Inf.
	Count  int
	Budget float64
	// TooClose reports whether two items of different plots exclude each other. It may be nil.
	TooClose func(i, j int) bool

	// PullError bounds the relative error of the pulls, as a multiple of the unit round-off.
	PullError float64
}

// Elastic is the part of the rows' value that comes from extra spending.
type Elastic interface {
	// Value is that of a row with a total pull. It rises with the pull.
	Value(row int, pull float64) float64
	// Majorant returns ĥ(more) and a supergradient there, for a concave function ĥ that is 0 at 0, and at least
	// Value(row, pull + more) − Value(row, pull).
	Majorant(row int, pull, more float64) (gain, slope float64)
}

func (p *Problem) rows() int { return len(p.Worth) }

func (p *Problem) conflict(i, j int) bool {
	return p.Items[i].Plot == p.Items[j].Plot || (p.TooClose != nil && p.TooClose(i, j))
}

// RowValue is what a row is worth with a total pull.
func (p *Problem) RowValue(row int, pull float64) float64 {
	value := p.Worth[row] * (p.Own[row] + pull) / (1 + pull)
	if p.Elastic != nil {
		value += p.Elastic.Value(row, pull)
	}
	return value
}

// blockRows is how many rows are summed at a time. The five columns of their tangents stay in the first-level cache.
const blockRows = 512

// sales sums the rows' values at their total pulls.
func (p *Problem) sales(pulls []float64) float64 {
	total := 0.0
	for from := 0; from < len(pulls); from += blockRows {
		sum := 0.0
		for row := from; row < min(from+blockRows, len(pulls)); row++ {
			sum += p.RowValue(row, pulls[row])
		}
		total += sum
	}
	return total
}

// Plan is the chosen items, in rising order.
type Plan []int

// Pulls writes each row's total pull under a plan.
func (p *Problem) Pulls(plan Plan, pulls []float64) {
	clear(pulls)
	for _, item := range plan {
		addTo(pulls, p.Items[item].Pull)
	}
}

func addTo(sums, terms []float64) {
	for row, term := range terms[:len(sums)] {
		sums[row] += term
	}
}

// Cost is what a plan's items cost.
func (p *Problem) Cost(plan Plan) float64 {
	cost := 0.0
	for _, item := range plan {
		cost += p.Items[item].Cost
	}
	return cost
}

// Value returns a plan's objective, and the sum of the sizes of its parts. It overwrites pulls with the plan's.
func (p *Problem) Value(plan Plan, pulls []float64) (value, parts float64) {
	p.Pulls(plan, pulls)
	sales := p.sales(pulls)
	cost := p.Cost(plan)
	return sales + (p.Constant - cost), sales + math.Abs(p.Constant-cost)
}

// room is what a plan leaves of the count and the budget.
type room struct {
	count  int
	budget float64
}

func (p *Problem) roomAfter(plan Plan) room {
	left := room{count: p.Count, budget: p.Budget - p.Cost(plan)}
	for _, item := range plan {
		if p.Items[item].Counted {
			left.count--
		}
	}
	return left
}

func (r room) holds(item *Item) bool { return item.Cost <= r.budget && (r.count > 0 || !item.Counted) }

// admits reports whether an item may join a plan that leaves that room.
func (p *Problem) admits(plan Plan, left room, item int) bool {
	if !left.holds(&p.Items[item]) {
		return false
	}
	for _, chosen := range plan {
		if p.conflict(chosen, item) {
			return false
		}
	}
	return true
}

// Admits reports whether an item may join a plan.
func (p *Problem) Admits(plan Plan, item int) bool { return p.admits(plan, p.roomAfter(plan), item) }

// required returns the plan of the required items, and reports whether it is allowed.
func (p *Problem) required() (Plan, bool) {
	plan := Plan{}
	for item := range p.Items {
		if !p.Items[item].Required {
			continue
		}
		if !p.Admits(plan, item) {
			return nil, false
		}
		plan = append(plan, item)
	}
	return plan, p.Budget >= 0
}
