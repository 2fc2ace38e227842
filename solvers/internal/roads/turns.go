package roads

import "slices"

// noTurningBack is the kilometres around a restriction within which a vehicle turns back only at a dead end. Otherwise it
// would get round every restriction at the next junction. Far from all of them, turning back never pays.
const noTurningBack = 0.5

// turns is an Aho–Corasick automaton over arcs. Each of its states is a sequence of arcs that has just been travelled: the
// start of a restriction, or a single arc to a junction near one.
type turns struct {
	*graph
	// entered has the state after each arc alone.
	entered []int32
	// longer has the states of two or more arcs.
	longer map[turn]int32
	// last and shorter have, for each state beyond the junctions, its last arc and the state of its longest proper suffix.
	last    []arc
	shorter []int32

	forbidden map[turn]bool
	// commanded has the only arcs that may follow a state, if it has any.
	commanded map[int32][]arc
}

type turn struct {
	state int32
	arc   arc
}

// path is a restriction in arcs.
type path struct {
	arcs []arc
	only bool
}

// addTurnStates adds the states and moves that keep to the restrictions.
func (g *graph) addTurnStates(main []bool) {
	paths := g.restrictedPaths()
	if len(paths) == 0 {
		return
	}
	t := &turns{
		graph:     g,
		entered:   make([]int32, 2*len(g.links)),
		longer:    map[turn]int32{},
		forbidden: map[turn]bool{},
		commanded: map[int32][]arc{},
	}
	near := g.nearRestrictions(paths)
	for _, m := range g.moves {
		t.entered[m.arc] = m.to
		if near[m.to] {
			t.entered[m.arc] = t.addState(m.arc, m.to)
		}
	}
	t.addPaths(paths)
	for k, m := range g.moves {
		g.moves[k].to = t.entered[m.arc]
	}
	for state := g.junctions; state < g.states(); state++ {
		t.addMoves(state, main)
	}
}

// restrictedPaths returns the mode's restrictions whose arcs are all open and follow one another.
func (g *graph) restrictedPaths() []path {
	var paths []path
	for _, r := range g.restrictions {
		steps := g.steps[r.First : r.Last+1]
		closed := func(s step) bool { return !g.ways[s.Way].Open[s.Direction].has(g.mode) }
		if !r.Modes.has(g.mode) || slices.ContainsFunc(steps, closed) {
			continue
		}
		from := g.arcsOf(steps[0])
		arcs := from[len(from)-1:]
		for _, via := range steps[1 : len(steps)-1] {
			arcs = append(arcs, g.arcsOf(via)...)
		}
		arcs = append(arcs, g.arcsOf(steps[len(steps)-1])[0])
		connected := true
		for k := 1; k < len(arcs); k++ {
			connected = connected && g.head(arcs[k-1]) == g.tail(arcs[k])
		}
		if connected {
			paths = append(paths, path{arcs, r.Only})
		}
	}
	return paths
}

func (g *graph) arcsOf(s step) []arc {
	var arcs []arc
	for l := g.firstLink[s.Way]; l < g.firstLink[s.Way+1]; l++ {
		arcs = append(arcs, arcOf(l, s.Direction))
	}
	if s.Direction == backward {
		slices.Reverse(arcs)
	}
	return arcs
}

// nearRestrictions marks the junctions that lie within noTurningBack after one on a restricted path.
func (g *graph) nearRestrictions(paths []path) []bool {
	var seeds []port
	for _, p := range paths {
		for _, a := range p.arcs[1:] {
			seeds = append(seeds, port{state: g.tail(a)})
		}
	}
	s := newSearch(g.weigh(&Profile{Mode: g.mode, Kilometres: true}, false))
	s.run(seeds)
	near := make([]bool, g.junctions)
	for junction := range near {
		near[junction] = s.costs[junction] <= noTurningBack
	}
	return near
}

func (t *turns) addState(last arc, shorter int32) int32 {
	t.junctionOf = append(t.junctionOf, t.head(last))
	t.last = append(t.last, last)
	t.shorter = append(t.shorter, shorter)
	return t.states() - 1
}

// addPaths goes through all paths an arc at a time, so that the suffixes of a new state are there already.
func (t *turns) addPaths(paths []path) {
	type progress struct {
		path
		state int32
	}
	var active []progress
	for _, p := range paths {
		active = append(active, progress{p, t.entered[p.arcs[0]]})
	}
	for depth := 1; len(active) > 0; depth++ {
		var unfinished []progress
		for _, p := range active {
			next := turn{p.state, p.arcs[depth]}
			isLast := depth == len(p.arcs)-1
			if p.only {
				t.commanded[p.state] = append(t.commanded[p.state], next.arc)
			} else if isLast {
				t.forbidden[next] = true
			}
			if isLast {
				continue
			}
			if _, known := t.longer[next]; !known {
				t.longer[next] = t.addState(next.arc, t.after(t.shorter[p.state-t.junctions], next.arc))
			}
			unfinished = append(unfinished, progress{p.path, t.longer[next]})
		}
		active = unfinished
	}
}

// after returns the state that an arc leads to.
func (t *turns) after(state int32, a arc) int32 {
	for ; state >= t.junctions; state = t.shorter[state-t.junctions] {
		if next, known := t.longer[turn{state, a}]; known {
			return next
		}
	}
	return t.entered[a]
}

func (t *turns) allows(state int32, a arc) bool {
	for ; state >= t.junctions; state = t.shorter[state-t.junctions] {
		only := t.commanded[state]
		if t.forbidden[turn{state, a}] || (only != nil && !slices.Contains(only, a)) {
			return false
		}
	}
	return true
}

// addMoves lists the moves of the next state that has none. It turns back only if no other main link is allowed.
func (t *turns) addMoves(state int32, main []bool) {
	back := t.last[state-t.junctions].reversed()
	goesOn := false
	for _, m := range t.movesOf(t.junction(state)) {
		if m.arc != back && t.allows(state, m.arc) {
			t.moves = append(t.moves, move{m.arc, t.after(state, m.arc)})
			goesOn = goesOn || main[m.arc.link()]
		}
	}
	if !goesOn && t.open(back) && t.allows(state, back) {
		t.moves = append(t.moves, move{back, t.after(state, back)})
	}
	t.firstMove = append(t.firstMove, int32(len(t.moves)))
}
