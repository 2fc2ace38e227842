package capacitated

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// item is a row that a site would gain by serving. Its rate is the profit for each unit of load.
type item struct {
	profit, load, rate float64
	row                int32
}

// knapsack finds the most profitable items within some room, by depth-first search with Dantzig's bound.
type knapsack struct {
	items []item
	// taken and best mark the items of the path at hand, and of the best solution.
	taken, best []bool
	profit      float64
	// branches is how many more the search may take.
	branches int
}

// mostBranches keeps a large knapsack from costing much more than its sorting.
const mostBranches = 2000

// solve sorts the items, and marks the best choice that it finds in best. It returns a bound on the profit, which is that
// choice's unless the search was cut short, and the rate of the first item that does not fit.
func (k *knapsack) solve(items []item, room float64) (bound, criticalRate float64) {
	slices.SortFunc(items, func(a, b item) int {
		switch {
		case a.rate > b.rate:
			return -1
		case a.rate < b.rate:
			return 1
		}
		return 0
	})
	k.items = items
	k.taken = scratch.Resized(k.taken, len(items))
	k.best = scratch.Resized(k.best, len(items))
	clear(k.taken)
	clear(k.best)
	k.profit = 0
	k.branches = mostBranches
	left := room
	for _, it := range items {
		if it.load > left {
			criticalRate = it.rate
			break
		}
		left -= it.load
		bound += it.profit
	}
	bound += left * criticalRate
	k.search(0, room, 0)
	if k.branches >= 0 {
		bound = k.profit
	}
	return bound, criticalRate
}

// search extends a path that has decided the items before one, and leaves that much room.
func (k *knapsack) search(from int, room, profit float64) {
	// The greedy run ends at the critical item.
	critical, left, reached := from, room, profit
	for ; critical < len(k.items) && k.items[critical].load <= left; critical++ {
		left -= k.items[critical].load
		reached += k.items[critical].profit
	}
	if critical < len(k.items) && reached+left*k.items[critical].rate <= k.profit {
		return
	}
	k.branches--
	for i := from; i < critical; i++ {
		k.taken[i] = true
	}
	if reached > k.profit {
		k.profit = reached
		copy(k.best, k.taken)
	}
	if critical < len(k.items) {
		k.search(critical+1, left, reached)
	}
	// Then each item of the run is left out in turn, the last first.
	for i := critical - 1; i >= from; i-- {
		k.taken[i] = false
		left += k.items[i].load
		reached -= k.items[i].profit
		if critical < len(k.items) && k.branches >= 0 {
			k.search(i+1, left, reached)
		}
	}
}
