package roads

import "slices"

// mainLinks marks the links that a place may join: those that are on no island. It is for a graph without turn states.
//
// A part is a strongly connected component, or a link between two. It is an island if it has less than half the length
// of the longest, and less than ownNetwork. Where most roads would be islands, as among a few one-way streets, none is.
func (g *graph) mainLinks() []bool {
	const ownNetwork, leastMainShare = 200, 0.25 // The first is in kilometres.
	components := g.components()
	partOf := func(link int) int {
		if ends := g.links[link].ends; components[ends[0]] == components[ends[1]] {
			return int(components[ends[0]])
		}
		return len(components) + link
	}
	lengths := make([]float64, len(components)+len(g.links))
	var longest, total, kept float64
	for k, l := range g.links {
		total += l.length
		lengths[partOf(k)] += l.length
		longest = max(longest, lengths[partOf(k)])
	}
	main := make([]bool, len(g.links))
	for k, l := range g.links {
		if lengths[partOf(k)] >= min(longest/2, ownNetwork) {
			main[k] = true
			kept += l.length
		}
	}
	if kept < leastMainShare*total {
		return slices.Repeat([]bool{true}, len(g.links))
	}
	return main
}

// components names each state's strongly connected component by one of its states, with Tarjan's algorithm.
func (g *graph) components() []int32 {
	type call struct{ state, nextMove int32 }
	components := slices.Repeat([]int32{-1}, int(g.states()))
	order := make([]int32, g.states()) // It counts from 1.
	low := make([]int32, g.states())
	var calls []call
	var pending []int32
	var visited int32
	visit := func(state int32) {
		visited++
		order[state] = visited
		low[state] = visited
		calls = append(calls, call{state, g.firstMove[state]})
		pending = append(pending, state)
	}
	for root := range g.states() {
		if order[root] == 0 {
			visit(root)
		}
		for len(calls) > 0 {
			top := &calls[len(calls)-1]
			state := top.state
			if top.nextMove < g.firstMove[state+1] {
				to := g.moves[top.nextMove].to
				if order[to] == 0 {
					visit(to) // The move is looked at again afterwards.
					continue
				}
				if components[to] < 0 {
					low[state] = min(low[state], low[to])
				}
				top.nextMove++
				continue
			}
			calls = calls[:len(calls)-1]
			for low[state] == order[state] && components[state] < 0 {
				components[pending[len(pending)-1]] = state
				pending = pending[:len(pending)-1]
			}
		}
	}
	return components
}
