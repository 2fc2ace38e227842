package roads

import "slices"

// graph is a network as one mode sees it.
//
// A traveller is always in a state. The first states are the junctions, from which any link may be taken. Near a
// restriction there are further ones, which also know how the junction was reached.
type graph struct {
	*Network
	mode      Mode
	links     []link
	junctions int32
	// firstLink has, for each way and one more, the number of its first link.
	firstLink []int32
	// junctionOf has the junction of each state that is not one itself.
	junctionOf []int32
	// moves has those of each state, in order. They start at firstMove.
	moves     []move
	firstMove []int32

	index  *segmentIndex
	extent box
}

// link is the part of a way between two junctions.
type link struct {
	way int32
	// first and last index wayNodes, and ends has the junctions there.
	first, last int32
	ends        [2]int32
	length      float64
}

// arc is a link in one direction: 2 × link + direction.
type arc int32

func arcOf(link, direction int32) arc { return arc(2*link + direction) }
func (a arc) link() int32             { return int32(a / 2) }
func (a arc) direction() int32        { return int32(a % 2) }
func (a arc) reversed() arc           { return a ^ 1 }

// move is an arc that may be taken, with the state that it leads to.
type move struct {
	arc arc
	to  int32
}

func (g *graph) tail(a arc) int32 { return g.links[a.link()].ends[a.direction()] }
func (g *graph) head(a arc) int32 { return g.tail(a.reversed()) }
func (g *graph) way(a arc) *way   { return &g.ways[g.links[a.link()].way] }
func (g *graph) open(a arc) bool  { return g.way(a).Open[a.direction()].has(g.mode) }
func (g *graph) states() int32    { return g.junctions + int32(len(g.junctionOf)) }

func (g *graph) movesOf(state int32) []move { return g.moves[g.firstMove[state]:g.firstMove[state+1]] }

func (g *graph) junction(state int32) int32 {
	if state < g.junctions {
		return state
	}
	return g.junctionOf[state-g.junctions]
}

// graphOf builds a mode's graph at its first use.
func (n *Network) graphOf(mode Mode) *graph {
	lazy := &n.graphs[mode]
	lazy.once.Do(func() {
		g := &graph{Network: n, mode: mode, extent: n.box()}
		g.findLinks()
		g.findMoves()
		main := g.mainLinks()
		g.addTurnStates(main)
		g.index = g.indexSegments(main)
		lazy.graph = g
	})
	return lazy.graph
}

// findLinks cuts the ways where they meet, and at barriers. Each link has a junction of its own at a barrier.
func (g *graph) findLinks() {
	uses := make([]uint8, len(g.nodes))
	for _, w := range g.ways {
		if w.serves(g.mode) {
			for _, node := range g.wayNodes[w.First : w.Last+1] {
				uses[node] = min(uses[node]+1, 2)
			}
		}
	}
	numbers := slices.Repeat([]int32{-1}, len(g.nodes))
	junctionAt := func(index int32) int32 {
		node := g.wayNodes[index]
		if numbers[node] < 0 || g.nodes[node].Barred.has(g.mode) {
			numbers[node] = g.junctions
			g.junctions++
		}
		return numbers[node]
	}
	for number, w := range g.ways {
		g.firstLink = append(g.firstLink, int32(len(g.links)))
		if !w.serves(g.mode) {
			continue
		}
		first := w.First
		for last := first + 1; last <= w.Last; last++ {
			node := g.wayNodes[last]
			if last == w.Last || uses[node] > 1 || g.nodes[node].Barred.has(g.mode) {
				ends := [2]int32{junctionAt(first), junctionAt(last)}
				g.links = append(g.links, link{int32(number), first, last, ends, g.length(first, last)})
				first = last
			}
		}
	}
	g.firstLink = append(g.firstLink, int32(len(g.links)))
}

// findMoves gives each junction the open arcs that leave it.
func (g *graph) findMoves() {
	g.firstMove = make([]int32, g.junctions+1)
	for a := range arc(2 * len(g.links)) {
		if g.open(a) {
			g.firstMove[g.tail(a)+1]++
		}
	}
	next := startsOf(g.firstMove)
	g.moves = make([]move, g.firstMove[g.junctions])
	for a := range arc(2 * len(g.links)) {
		if g.open(a) {
			g.moves[next[g.tail(a)]] = move{arc: a, to: g.head(a)}
			next[g.tail(a)]++
		}
	}
}

// startsOf turns the sizes of some lists, which follow a 0, into their starts. It returns a copy.
func startsOf(sizes []int32) []int32 {
	for k := 1; k < len(sizes); k++ {
		sizes[k] += sizes[k-1]
	}
	return slices.Clone(sizes)
}
