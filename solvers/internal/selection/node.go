package selection

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// node is the plans that hold its chosen items and any of its free ones. Its slices are shared with its parent until
// it is bounded, so nothing writes to them.
type node struct {
	chosen Plan
	free   []freeItem
	// ratios has each row's t/total at the end of the last bound.
	ratios []float32
	// branch is the position among the free items of the one to branch on, or −1. decided says what this node has
	// decided of it, which the next bound applies.
	branch  int
	decided decision
	// cutOff is a bound on the plans that reduced costs have taken out of the node.
	cutOff float64
	// stride is the relaxation's at the end of the last bound.
	stride float64
}

type decision int8

const (
	undecided decision = iota
	taken
	refused
)

// freeItem is an item with its share in the relaxation's solution.
type freeItem struct {
	item  int32
	share float32
}

// applyVerdicts takes and refuses items, and reports whether it took any. It drops those that then no longer fit.
func (r *relaxation) applyVerdicts() (took bool) {
	if !slices.ContainsFunc(r.verdicts, func(d decision) bool { return d != undecided }) {
		return false
	}
	before := len(r.chosen)
	for j, verdict := range r.verdicts {
		if verdict != taken {
			continue
		}
		if !r.Admits(r.chosen, r.free[j]) { // No plan above enough is left.
			r.keepFree(func(int) bool { return false })
			return true
		}
		r.take(j)
	}
	added := r.chosen[before:]
	left := r.roomAfter(r.chosen)
	r.keepFree(func(j int) bool { return r.verdicts[j] == undecided && r.admits(added, left, r.free[j]) })
	if len(added) > 0 {
		r.revalue()
	}
	return len(added) > 0
}

// take moves a free item into the plan. Its pull leaves each row's t as far as x had counted it there.
func (r *relaxation) take(j int) {
	const leastLeft = 0.1
	r.chosen = append(r.chosen, r.free[j])
	share := min(r.x[j], 1-leastLeft)
	for row, pull := range r.Items[r.free[j]].Pull {
		r.pull[row] += pull
		r.point[row] -= share * min(pull, r.point[row])
	}
}

// revalue brings all that depends on the chosen items up to date with their pull.
func (r *relaxation) revalue() {
	r.refresh()
	r.lastLength = 0
	for row, total := range r.total {
		r.point[row] = min(max(r.point[row], leastRatio*total), mostRatio*total)
	}
	sales := r.sales(r.pull)
	cost := r.Cost(r.chosen)
	r.value = sales + (r.Constant - cost)
	r.size = sales + math.Abs(r.Constant) + cost
}

// keepFree keeps some of the free items, and sets up the knapsack for them.
func (r *relaxation) keepFree(keep func(j int) bool) {
	kept := 0
	for j := range r.free {
		if keep(j) {
			r.free[kept] = r.free[j]
			r.x[kept] = r.x[j]
			r.leading[kept] = r.leading[j]
			r.prices[kept] = r.prices[j]
			r.lastPrices[kept] = r.lastPrices[j]
			r.group[kept] = r.group[j]
			kept++
		}
	}
	r.resize(kept)
	k := &r.knapsack
	k.room = r.roomAfter(r.chosen)
	k.ends = k.ends[:0]
	for j, item := range r.free {
		r.verdicts[j] = undecided
		k.cost[j] = r.Items[item].Cost
		k.counted[j] = 0
		if r.Items[item].Counted {
			k.counted[j] = 1
		}
		if j+1 == kept || r.group[j+1] != r.group[j] {
			k.ends = append(k.ends, j+1)
		}
	}
}

// resize sets the length of every slice that has an entry for each free item.
func (r *relaxation) resize(n int) {
	k := &r.knapsack
	columns := []*[]float64{&r.x, &r.target, &r.leading, &r.prices, &r.lastPrices, &k.profit, &k.cost, &k.counted}
	for _, column := range columns {
		*column = scratch.Resized(*column, n)
	}
	r.free = scratch.Resized(r.free, n)
	r.group = scratch.Resized(r.group, n)
	r.verdicts = scratch.Resized(r.verdicts, n)
}

// load takes up a node where its last bound ended, and applies its decision.
func (r *relaxation) load(n *node) {
	r.chosen = append(r.chosen[:0], n.chosen...)
	r.cutOff = n.cutOff
	r.stride = n.stride
	r.knapsack.moveMu = 0
	r.knapsack.moveLambda = 0
	r.Pulls(r.chosen, r.pull)
	for row, ratio := range n.ratios {
		r.point[row] = float64(ratio) * (1 + r.pull[row])
	}
	r.resize(len(n.free))
	clear(r.prices)
	for j, f := range n.free {
		r.free[j] = int(f.item)
		r.x[j] = float64(f.share)
		r.group[j] = r.Items[f.item].Plot
	}
	if n.decided == taken {
		r.take(n.branch)
	}
	added := r.chosen[len(n.chosen):]
	left := r.roomAfter(r.chosen)
	r.keepFree(func(j int) bool {
		return (n.decided == undecided || j != n.branch) && r.admits(added, left, r.free[j])
	})
	if r.TooClose != nil {
		r.groupByConflicts()
	}
	r.revalue()
}

// groupByConflicts divides the free items into groups whose members all exclude each other. The items that the
// relaxation wants most start the groups, since that is where a limit of one item matters.
func (r *relaxation) groupByConflicts() {
	type member struct {
		item, group int
		share       float64
	}
	members := make([]member, len(r.free))
	for j, item := range r.free {
		members[j] = member{item: item, share: r.x[j]}
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(b.share, a.share) })
	var groups [][]int
	for j := range members {
		m := &members[j]
		m.group = slices.IndexFunc(groups, func(group []int) bool {
			return !slices.ContainsFunc(group, func(other int) bool { return !r.conflict(other, m.item) })
		})
		if m.group < 0 {
			m.group = len(groups)
			groups = append(groups, nil)
		}
		groups[m.group] = append(groups[m.group], m.item)
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.group, b.group) })
	for j, m := range members {
		r.free[j] = m.item
		r.x[j] = m.share
		r.group[j] = m.group
	}
	r.keepFree(func(int) bool { return true })
}

// store writes the relaxation's state into a node, with the item to branch on.
func (r *relaxation) store(n *node) {
	*n = node{chosen: slices.Clone(r.chosen), branch: -1, cutOff: r.cutOff, stride: r.stride}
	if len(r.free) == 0 {
		return
	}
	n.free = make([]freeItem, len(r.free))
	top := math.Inf(-1)
	for j, item := range r.free {
		n.free[j] = freeItem{int32(item), float32(r.x[j])}
		if merit := branchingMerit(r.x[j], r.prices[j]); merit > top || n.branch < 0 {
			top = merit
			n.branch = j
		}
	}
	n.ratios = make([]float32, r.rows())
	for row, point := range r.point {
		n.ratios[row] = float32(point / r.total[row])
	}
}

// branchingMerit prefers the item with the most gain and a large share: to refuse it lowers the bound most, and to take
// it removes the most overlap from the other items' gains. A share near 0 or 1 has little left to decide.
func branchingMerit(share, price float64) float64 {
	const (
		// The merit falls within these distances of 0 and of 1, at 1 to this part.
		nearNone, nearAll = 0.05, 0.06
		meritAtAll        = 0.4
		// head keeps the share from outweighing the price.
		head = 0.5
	)
	merit := price * (head + share)
	merit *= min(share/nearNone, 1)
	return merit * min(meritAtAll+(1-meritAtAll)*(1-share)/nearAll, 1)
}
