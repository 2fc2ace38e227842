package capacitated

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// lagrangian evaluates a node's bound for some multipliers λ:
//
//	Σᵢ λᵢ + the least Σⱼ (openingⱼ − knapsackⱼ) over the sets of sites that the clusters allow,
//
// where knapsackⱼ is the most Σᵢ (λᵢ − costᵢⱼ) over the sets of rows that site j can hold (Klincewicz and Luss 1986).
type lagrangian struct {
	*model
	pool *parallel.Pool
	node *node

	// sites are those that the node has not closed. left is each site's room after the rows that the node sends there.
	sites []int32
	left  []float64
	// undecided lists the other rows, and lists has the offers that each may still take.
	undecided []int32
	lists     [][]offer
	allOffers []offer
	// listed is how many sites the lists were made for.
	listed int
	// sent is the cost of the rows that the node has decided.
	sent float64

	// For each site: its items, which after an exact solve are those that it takes; its value; and the critical rate of
	// its last knapsack.
	items     [][]item
	values    []float64
	exact     []bool
	rates     []float64
	pending   []int32
	knapsacks []knapsack
	selector
}

// load takes up a node.
func (l *lagrangian) load(n *node) {
	sites := l.siteCount()
	l.node = n
	l.left = append(l.left[:0], l.room...)
	l.items = scratch.Resized(l.items, sites)
	l.values = scratch.Resized(l.values, sites)
	l.exact = scratch.Resized(l.exact, sites)
	l.rates = scratch.Resized(l.rates, sites)
	clear(l.rates)
	l.knapsacks = scratch.Resized(l.knapsacks, l.pool.Threads())
	l.sites = l.sites[:0]
	for site, decided := range n.states {
		if decided != closed {
			l.sites = append(l.sites, int32(site))
		}
	}

	isSent := make([]bool, len(l.rows))
	l.sent = 0
	for _, p := range n.sent {
		isSent[p.row] = true
		l.left[p.site] -= l.loads[p.row]
		l.sent += l.cost(int(p.row), p.site)
	}
	l.undecided = l.undecided[:0]
	for row := range l.rows {
		if !isSent[row] {
			l.undecided = append(l.undecided, int32(row))
		}
	}
	l.setLists()
}

// setLists filters the offers of the undecided rows. The root shares the model's.
func (l *lagrangian) setLists() {
	n := l.node
	l.lists = append(l.lists[:0], l.offers...)
	l.listed = len(l.sites)
	if len(l.sites) == l.siteCount() && len(n.sent)+len(n.barred) == 0 {
		return
	}
	total := 0
	for _, row := range l.undecided {
		total += min(len(l.offers[row]), len(l.sites))
	}
	l.allOffers = slices.Grow(l.allOffers[:0], total)
	for _, row := range l.undecided {
		from := len(l.allOffers)
		for _, o := range l.offers[row] {
			if n.states[o.site] != closed && l.loads[row] <= l.left[o.site] {
				l.allOffers = append(l.allOffers, o)
			}
		}
		l.lists[row] = l.allOffers[from:]
	}
	for _, p := range n.barred {
		if !slices.ContainsFunc(n.sent, func(s pair) bool { return s.row == p.row }) {
			l.lists[p.row] = slices.DeleteFunc(l.lists[p.row], func(o offer) bool { return o.site == p.site })
		}
	}
}

// evaluate returns the bound and its allowance for rounding. The bound is +Inf if the clusters' limits cannot be met.
// Afterwards the chosen sites' items are the rows that they take.
//
// A site first gets the bound rate·room + Σ max(profit − rate·load, 0), at the rate of its last knapsack. Only a site
// that is then chosen has its knapsack solved.
func (l *lagrangian) evaluate(multipliers []float64) (bound, noise float64) {
	for _, site := range l.sites {
		l.items[site] = l.items[site][:0]
		l.values[site] = l.Opening[site] - l.rates[site]*l.left[site]
		l.exact[site] = false
	}
	sum, states := l.sent, l.node.states
	for _, row := range l.undecided {
		multiplier, load := multipliers[row], l.loads[row]
		sum += multiplier
		for _, o := range l.lists[row] {
			profit := multiplier - o.cost
			if profit <= 0 {
				break
			}
			if states[o.site] == closed {
				continue
			}
			l.items[o.site] = append(l.items[o.site], item{profit: profit, load: load, row: row})
			if surplus := profit - l.rates[o.site]*load; surplus > 0 {
				l.values[o.site] -= surplus
			}
		}
	}
	for {
		if !l.choose(l.node, l.sites, l.values) {
			return math.Inf(1), 0
		}
		l.pending = l.pending[:0]
		for _, site := range l.chosen {
			if !l.exact[site] {
				l.pending = append(l.pending, site)
			}
		}
		if len(l.pending) == 0 {
			break
		}
		l.pool.Each(len(l.pending), func(thread, k int) { l.solve(&l.knapsacks[thread], l.pending[k]) })
	}

	// Any site may be in the best set, and no knapsack's sums exceed that of all multipliers.
	bound = sum
	size := sum * float64(len(l.chosen)+2)
	for _, site := range l.chosen {
		bound += l.values[site]
		size += l.Opening[site]
	}
	noise = 4*rounding.Unit*float64(len(l.rows)+len(l.sites)+mostBranches)*size + core.Underflow
	return bound - noise, noise
}

// solve gives a site the value of its knapsack, and keeps only the items that it takes.
func (l *lagrangian) solve(k *knapsack, site int32) {
	l.exact[site] = true
	items := l.items[site]
	var profit, load float64
	for i := range items {
		items[i].rate = items[i].profit / items[i].load
		profit += items[i].profit
		load += items[i].load
	}
	l.rates[site] = 0
	if load > l.left[site] {
		profit, l.rates[site] = k.solve(items, l.left[site])
		taken := items[:0]
		for i, it := range items {
			if k.best[i] {
				taken = append(taken, it)
			}
		}
		l.items[site] = taken
	}
	l.values[site] = l.Opening[site] - profit
}

// shortfalls writes, for each undecided row, 1 less the number of chosen sites that take it. It reports whether all are 0.
func (l *lagrangian) shortfalls(short []float64) (isPlan bool) {
	for _, row := range l.undecided {
		short[row] = 1
	}
	for _, site := range l.chosen {
		for _, it := range l.items[site] {
			short[it.row]--
		}
	}
	return !slices.ContainsFunc(l.undecided, func(row int32) bool { return short[row] != 0 })
}

// assignment returns each row's cheapest site among the chosen ones that take it, or −1.
func (l *lagrangian) assignment() []int32 {
	sites := slices.Repeat([]int32{-1}, len(l.rows))
	profits := make([]float64, len(l.rows))
	for _, site := range l.chosen {
		for _, it := range l.items[site] {
			if it.profit > profits[it.row] {
				sites[it.row], profits[it.row] = site, it.profit
			}
		}
	}
	for _, p := range l.node.sent {
		sites[p.row] = p.site
	}
	return sites
}
