package sdp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// block is a Block with its iterates. Its entries' variables are positions in the group's vectors. Each entry stands
// for itself and its mirror image, so those on the diagonal are halved.
type block struct {
	Block
	// constants are the entries of F₀.
	constants []Entry
	// slack is S, which tends to F(y), and dual is its multiplier Z.
	slack, dual []float64
	// inverse is S⁻¹, and residual is F(y) − S.
	inverse, residual   []float64
	slackStep, dualStep []float64
}

// group is a Group with its iterates. Its vectors hold its own variables, the negated multipliers of its equalities,
// and then the head, which all groups share: the shared variables and the links' negated multipliers.
type group struct {
	blocks    []block
	couplings []coupling
	// A vector has its own variables before the position variables, the head from the position own, and size in all.
	variables, own, size int
	// costs has c for a variable, and −f for a multiplier.
	costs []float64
	// equalitySlacks has Equality.Slack for a multiplier.
	equalitySlacks []float64
	point, step    []float64
	// residual has the dual residual r for a variable, and E·y − f for a multiplier.
	residual []float64
	// system is the group's part of the Newton system, or its factor.
	system []float64
	// first and second are scratch matrices as large as the largest block.
	first, second []float64
	// longest is how far the group's blocks can go along the step and stay positive definite.
	longest stepLengths
	// longestSum is the most terms in any one sum of the dual objective or residual, which bounds its rounding.
	longestSum int
	measures
}

// coupling is an entry of E, at the positions of its multiplier and its variable.
type coupling struct {
	multiplier, variable int
	value                float64
}

// newGroup allocates a group's iterates. The result is incomplete if ctx has ended.
func newGroup(ctx context.Context, given *Group, shared, links int) *group {
	own := given.Variables + len(given.Equalities)
	size := own + shared + links
	g := &group{
		blocks:         make([]block, 0, len(given.Blocks)),
		variables:      given.Variables,
		own:            own,
		size:           size,
		costs:          make([]float64, size),
		equalitySlacks: make([]float64, size),
		point:          make([]float64, size),
		step:           make([]float64, size),
		residual:       make([]float64, size),
	}
	position := func(variable int32) int {
		if int(variable) < shared {
			return own + int(variable)
		}
		return int(variable) - shared
	}
	couple := func(multiplier int, terms []Term) {
		for _, t := range terms {
			g.couplings = append(g.couplings, coupling{multiplier, position(t.Variable), t.Value})
		}
	}
	for _, t := range given.Costs {
		g.costs[position(t.Variable)] += t.Value
	}
	for k, e := range given.Equalities {
		multiplier := given.Variables + k
		couple(multiplier, e.Terms)
		g.costs[multiplier] = -e.Value
		g.equalitySlacks[multiplier] = e.Slack
	}
	for k, terms := range given.Links {
		couple(own+shared+k, terms)
	}
	largest := 0
	for _, b := range given.Blocks {
		if ctx.Err() != nil {
			return g
		}
		g.blocks = append(g.blocks, newBlock(b, position))
		largest = max(largest, b.Size)
	}
	g.system = make([]float64, size*size)
	g.first = make([]float64, largest*largest)
	g.second = make([]float64, largest*largest)
	g.longestSum = g.countLongestSum()
	return g
}

func newBlock(given Block, position func(variable int32) int) block {
	constantCount := 0
	for _, e := range given.Entries {
		if e.Variable == Constant {
			constantCount++
		}
	}
	constants := make([]Entry, 0, constantCount)
	entries := make([]Entry, 0, len(given.Entries)-constantCount)
	for _, e := range given.Entries {
		if e.Row == e.Column {
			e.Value /= 2
		}
		if e.Variable == Constant {
			constants = append(constants, e)
		} else {
			e.Variable = int32(position(e.Variable))
			entries = append(entries, e)
		}
	}
	matrix := func() []float64 { return make([]float64, given.Size*given.Size) }
	return block{
		Block:     Block{Size: given.Size, Entries: byVariable(entries)},
		constants: constants,
		slack:     matrix(),
		dual:      matrix(),
		inverse:   matrix(),
		residual:  matrix(),
		slackStep: matrix(),
		dualStep:  matrix(),
	}
}

// start sets S and Z to multiples of the identity.
func (g *group) start() {
	largestCost := max(1, floats.Norm(g.costs, math.Inf(1)))
	for _, b := range g.blocks {
		for r := range b.Size {
			b.slack[r*b.Size+r] = startScale
			b.dual[r*b.Size+r] = startScale * largestCost
		}
	}
}

// isVariable reports whether a position in the group's vectors is that of a variable, and not of a multiplier.
func (g *group) isVariable(position, shared int) bool {
	return position < g.variables || (g.own <= position && position < g.own+shared)
}

// byVariable returns the entries in a stable order of their variables. It is a counting sort, as a block may have
// millions of entries.
func byVariable(entries []Entry) []Entry {
	var highest int32
	for _, e := range entries {
		highest = max(highest, e.Variable)
	}
	next := make([]int, highest+2)
	for _, e := range entries {
		next[e.Variable+1]++
	}
	for variable := range highest {
		next[variable+1] += next[variable]
	}
	sorted := make([]Entry, len(entries))
	for _, e := range entries {
		sorted[next[e.Variable]] = e
		next[e.Variable]++
	}
	return sorted
}

func (g *group) countLongestSum() int {
	inResidual := make([]int, g.size+1)
	inObjective := g.size
	for _, c := range g.couplings {
		inResidual[c.variable]++
	}
	for _, b := range g.blocks {
		inObjective += len(b.constants)
		for _, e := range b.Entries {
			inResidual[e.Variable]++
		}
	}
	// The residuals are summed in their turn.
	return max(inObjective, slices.Max(inResidual)+g.size)
}

// addCombination adds Σ vectorᵢ·Fᵢ to a matrix.
func (b *block) addCombination(matrix, vector []float64) {
	n := int32(b.Size)
	for _, e := range b.Entries {
		matrix[e.Row*n+e.Column] += e.Value * vector[e.Variable]
		matrix[e.Column*n+e.Row] += e.Value * vector[e.Variable]
	}
}

// addInnerProducts adds a multiple of each ⟨Fᵢ, matrix⟩ to a vector.
func (b *block) addInnerProducts(vector []float64, factor float64, matrix []float64) {
	n := int32(b.Size)
	for _, e := range b.Entries {
		vector[e.Variable] += factor * e.Value * (matrix[e.Row*n+e.Column] + matrix[e.Column*n+e.Row])
	}
}
