package capacitated

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// node is the plans that keep its decisions. Its slices are shared with its relatives, so it copies one to change it.
type node struct {
	// states and clusterOf have an entry for each site. The latter is its innermost cluster.
	states    []state
	clusterOf []int32
	clusters  []cluster
	// sent are the rows that go to a site, which is open, and barred those that do not.
	sent, barred []pair

	multipliers []float64
	// shares has the mean choice of each site in the last ascent, and split is its most divided row with that one's likeliest
	// site. That row is −1 if none is divided.
	shares []float32
	split  pair
	// solved is the assignment of a plan that the relaxation has found, or nil.
	solved []int32

	// bound is what no plan of the node costs less than, with that noise. It is good as it stands if bounded is true.
	bound, noise float64
	bounded      bool
	// setAside is a bound on the plans that reduced costs have taken out of the node.
	setAside float64
}

type pair struct{ row, site int32 }

// effort says how long an ascent goes on: its steps are halved after so many without a better bound, down to a last size.
type effort struct {
	steps, patience int
	last            float64
}

// bounder is one thread's means to bound nodes.
type bounder struct {
	*search
	lagrangian
	// For each row: the multiplier at hand, its shortfall, and the mean of the recent ones.
	trial, short, direction []float64
	shares                  []float64
	// usage has, for each row, how often each site took it.
	usage [][]use
	steps int64
}

type use struct {
	site   int32
	amount float64
}

const (
	// deflection is the part of a direction that is the last one. That damps the zigzag of plain subgradients.
	deflection = 0.7
	// The steps aim a little beyond the cutoff, or they would only ever approach it. Where the best plan is poor or
	// unknown, they aim only that share above the bound.
	overshoot, ambition = 0.002, 0.05
)

// tighten raises a node's bound by deflected subgradient steps of Polyak's length, and closes and opens the sites that
// every plan below the cutoff must. It calls visit, unless that is nil, whenever the steps shrink.
func (b *bounder) tighten(ctx context.Context, n *node, cutoff float64, work effort, visit func() (cutoff float64)) {
	n.bounded = true
	n.solved = nil
	b.begin(n)
	best, size := math.Inf(-1), 1.0
	idle, weights := 0, 0.0
	for step := 1; step <= work.steps && size >= work.last && ctx.Err() == nil; step++ {
		b.steps++
		bound, noise := b.evaluate(b.trial)
		if bound > n.bound {
			n.bound, n.noise = bound, noise
		}
		if n.bound >= cutoff {
			return
		}
		if b.shortfalls(b.short) {
			n.solved = b.assignment()
			if b.assignmentCost(n.solved)-bound <= 4*noise { // No knapsack was cut short.
				copy(n.multipliers, b.trial)
				n.split = pair{-1, -1}
				n.shares = nil
				return
			}
		}
		weight := float64(step) // The later solutions say more.
		weights += weight
		b.count(weight)
		idle++
		if bound > best {
			best = bound
			idle = 0
			copy(n.multipliers, b.trial)
			b.fixSites(n, bound, cutoff)
		}
		if idle == work.patience {
			size /= 2
			idle = 0
			if visit != nil {
				cutoff = visit()
			}
		}
		target := min(cutoff+overshoot*math.Abs(cutoff), best+ambition*max(best, b.typicalCost))
		if !b.move(size * (target - bound)) {
			break
		}
	}
	b.end(n, weights)
}

func (b *bounder) begin(n *node) {
	rows := len(b.search.rows)
	n.multipliers = slices.Clone(n.multipliers)
	n.states = slices.Clone(n.states)
	b.load(n)
	b.trial = append(b.trial[:0], n.multipliers...)
	b.short = scratch.Resized(b.short, rows)
	b.direction = scratch.Resized(b.direction, rows)
	clear(b.direction)
	b.shares = scratch.Resized(b.shares, len(n.states))
	clear(b.shares)
	b.usage = scratch.Resized(b.usage, rows)
	for row := range b.usage {
		b.usage[row] = b.usage[row][:0]
	}
}

// count adds the relaxation's solution to the means.
func (b *bounder) count(weight float64) {
	for _, site := range b.chosen {
		b.shares[site] += weight
		for _, it := range b.items[site] {
			uses := b.usage[it.row]
			k := 0
			for k < len(uses) && uses[k].site != site {
				k++
			}
			if k == len(uses) {
				b.usage[it.row] = append(uses, use{site: site})
			}
			b.usage[it.row][k].amount += weight
		}
	}
}

// fixSites decides the free sites whose reduced costs lift a bound to the cutoff.
func (b *bounder) fixSites(n *node, bound, cutoff float64) {
	b.sites = slices.DeleteFunc(b.sites, func(site int32) bool {
		reduced := b.values[site] - b.thresholds[n.clusterOf[site]]
		otherwise := bound + math.Abs(reduced)
		if n.states[site] != free || otherwise < cutoff {
			return false
		}
		n.setAside = min(n.setAside, otherwise)
		n.states[site] = open
		if reduced > 0 {
			n.states[site] = closed
		}
		return reduced > 0
	})
	// The lists lose the closed sites once those are a good part of them.
	const mostKept = 0.8
	if float64(len(b.sites)) <= mostKept*float64(b.listed) {
		b.setLists()
	}
}

// move takes a step that would raise a linear function by that much. It reports whether there is a direction.
func (b *bounder) move(rise float64) bool {
	length := 0.0
	for _, row := range b.undecided {
		short := b.short[row]
		if short > 0 && b.trial[row] >= b.search.caps[row] {
			short = 0
		}
		b.direction[row] = short + deflection*b.direction[row]
		length += b.scales[row] * b.direction[row] * b.direction[row]
	}
	if length == 0 {
		return false
	}
	for _, row := range b.undecided {
		moved := b.trial[row] + rise/length*b.scales[row]*b.direction[row]
		b.trial[row] = min(max(moved, 0), b.search.caps[row])
	}
	return true
}

// end writes the means into the node. The row to split is the one with the most load away from its likeliest site.
func (b *bounder) end(n *node, weights float64) {
	n.shares = make([]float32, len(n.states))
	for site, share := range b.shares {
		if n.states[site] != closed && share > 0 {
			n.shares[site] = float32(share / weights)
		}
	}
	n.split = pair{-1, -1}
	most := -1.0
	for _, row := range b.undecided {
		likeliest := use{site: -1, amount: -1}
		for _, o := range b.lists[row] {
			if n.states[o.site] != closed {
				likeliest = use{site: o.site}
				break
			}
		}
		for _, u := range b.usage[row] {
			if u.amount > likeliest.amount && n.states[u.site] != closed {
				likeliest = u
			}
		}
		doubt := max(weights-likeliest.amount, 0) * (b.search.loads[row] + nearlyNothing*b.typicalLoad)
		if likeliest.site >= 0 && doubt > most {
			n.split, most = pair{row, likeliest.site}, doubt
		}
	}
}
