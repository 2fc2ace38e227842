package pareto

import (
	"cmp"
	"iter"
	"slices"
)

// Ranks yields the index of each point and its rank, in falling order of the first objective. The rank counts the
// points that dominate it, and the earlier ones that equal it. It takes O(n log n) time.
func Ranks(points []Values) iter.Seq2[int, int] {
	order := make([]int, len(points))
	negatedSeconds := make([]float64, len(points))
	for k, p := range points {
		order[k] = k
		negatedSeconds[k] = -p[1]
	}
	slices.Sort(negatedSeconds)
	slices.SortFunc(order, func(a, b int) int {
		if points[a][0] != points[b][0] {
			return cmp.Compare(points[b][0], points[a][0])
		}
		return cmp.Or(cmp.Compare(points[b][1], points[a][1]), a-b)
	})
	return func(yield func(index, rank int) bool) {
		// In this order, a point's dominators are the earlier ones whose second objective is no lower. A Fenwick tree
		// counts them.
		tree := make([]int, len(points)+1)
		for _, k := range order {
			position, _ := slices.BinarySearch(negatedSeconds, -points[k][1])
			rank := 0
			for node := position + 1; node > 0; node -= node & -node {
				rank += tree[node]
			}
			for node := position + 1; node < len(tree); node += node & -node {
				tree[node]++
			}
			if !yield(k, rank) {
				return
			}
		}
	}
}
