package travel

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Neighbours has, for each origin, the nearest few of some destinations. Of equally near ones, the lower number is first.
type Neighbours struct {
	depth        int
	costs        []float64
	destinations []int32
}

// Nearest finds that many neighbours of each origin.
//
// It takes the destinations in batches of doubling size, and offers each batch only to the origins that it may bring a
// nearer neighbour. So a thousand sites on a map cost about as much as a few dozen.
func Nearest(costs Costs, destinations []int, depth int) *Neighbours {
	const firstBatch = 16
	n := &Neighbours{
		depth:        depth,
		costs:        slices.Repeat([]float64{math.Inf(1)}, depth*costs.Origins()),
		destinations: slices.Repeat([]int32{-1}, depth*costs.Origins()),
	}
	// In the order of their reversed bits, the first destinations are spread over the whole list.
	order := make([]int, len(destinations))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(bits.Reverse(uint(a)), bits.Reverse(uint(b))) })

	reach := make([]float64, costs.Origins())
	var found Column
	for from := 0; from < len(order); {
		to := min(max(2*from, firstBatch), len(order))
		for origin := range reach {
			reach[origin] = n.Cost(origin, depth-1)
		}
		find := costs.Within(reach)
		for _, k := range order[from:to] {
			find(destinations[k], &found)
			for i, origin := range found.Origins {
				n.offer(int(origin), int32(destinations[k]), found.Costs[i])
			}
		}
		from = to
	}
	return n
}

func (n *Neighbours) offer(origin int, destination int32, cost float64) {
	costs := n.costs[origin*n.depth:][:n.depth]
	destinations := n.destinations[origin*n.depth:][:n.depth]
	for k := n.depth - 1; k >= 0; k-- {
		if cost > costs[k] || (cost == costs[k] && destination > destinations[k]) {
			return
		}
		if k+1 < n.depth {
			costs[k+1] = costs[k]
			destinations[k+1] = destinations[k]
		}
		costs[k] = cost
		destinations[k] = destination
	}
}

// Cost is that to an origin's neighbour of some rank, from 0. It is +Inf if there are not that many.
func (n *Neighbours) Cost(origin, rank int) float64 { return n.costs[origin*n.depth+rank] }

// Destination is an origin's nearest, or −1 if it reaches none.
func (n *Neighbours) Destination(origin int) int { return int(n.destinations[origin*n.depth]) }
