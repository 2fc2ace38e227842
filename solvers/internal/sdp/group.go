package sdp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// regularisation keeps dependent equalities from making a step singular.
const regularisation = 1e-11

// block is a Block with its iterates. Its entries' variables are positions in the group's vectors.
type block struct {
	Block
	constants []Entry
	// slack is F(y) but for the residual, and dual is its multiplier.
	slack, dual, inverse, residual, slackStep, dualStep []float64
}

// group is a Group with its iterates. Its vectors hold its own variables, the negated multipliers of its equalities,
// and then the head that all groups share: the shared variables and the links' negated multipliers.
type group struct {
	blocks []block
	// couplings are the entries of E, as pairs of a multiplier's and a variable's position.
	couplings []coupling
	// own is the length before the head, of which variables are the group's variables.
	variables, own, size int
	// costs has c for a variable, and −f for a multiplier.
	costs, slacks          []float64
	point, step, remainder []float64
	system, first, second  []float64
	// chain is the most terms in any one sum of the dual objective or residual, which bounds its rounding.
	chain int
	sums
}

type coupling struct {
	multiplier, variable int
	value                float64
}

// sums are a group's parts of the figures that steer the method.
type sums struct {
	primal, dual, product, order float64
	// primalMiss is the largest residual, and dualMiss the sum of the residuals of the group's own variables.
	primalMiss, dualMiss float64
	// rounding is the sum of the sizes of the terms in the dual objective and residual.
	rounding, slackness  float64
	primalStep, dualStep float64
	broken               bool
}

func newGroup(ctx context.Context, g *Group, shared, links int) *group {
	s := &group{variables: g.Variables, own: g.Variables + len(g.Equalities)}
	s.size = s.own + shared + links
	position := func(variable int32) int {
		if int(variable) < shared {
			return s.own + int(variable)
		}
		return int(variable) - shared
	}
	for _, vector := range []*[]float64{&s.costs, &s.slacks, &s.point, &s.step, &s.remainder} {
		*vector = make([]float64, s.size)
	}
	for _, t := range g.Costs {
		s.costs[position(t.Variable)] += t.Value
	}
	couple := func(multiplier int, terms []Term) {
		for _, t := range terms {
			s.couplings = append(s.couplings, coupling{multiplier, position(t.Variable), t.Value})
		}
	}
	for k, e := range g.Equalities {
		couple(g.Variables+k, e.Terms)
		s.costs[g.Variables+k], s.slacks[g.Variables+k] = -e.Value, e.Slack
	}
	for k, terms := range g.Links {
		couple(s.own+shared+k, terms)
	}
	largest := 0
	for _, given := range g.Blocks {
		if ctx.Err() != nil {
			return s
		}
		b, n := block{Block: Block{Size: given.Size, Entries: make([]Entry, 0, len(given.Entries))}}, given.Size
		for _, e := range given.Entries {
			if e.Row == e.Column { // Every entry then stands for itself and its mirror image.
				e.Value /= 2
			}
			if e.Variable == Constant {
				b.constants = append(b.constants, e)
			} else {
				e.Variable = int32(position(e.Variable))
				b.Entries = append(b.Entries, e)
			}
		}
		b.Entries = byVariable(b.Entries)
		for _, matrix := range []*[]float64{&b.slack, &b.dual, &b.inverse, &b.residual, &b.slackStep, &b.dualStep} {
			*matrix = make([]float64, n*n)
		}
		s.blocks, largest = append(s.blocks, b), max(largest, n*n)
	}
	s.system, s.first, s.second = make([]float64, s.size*s.size), make([]float64, largest), make([]float64, largest)
	s.chain = s.longestChain()
	return s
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

func (s *group) longestChain() int {
	inResidual := make([]int, s.size+1)
	inObjective := s.size
	for _, c := range s.couplings {
		inResidual[c.variable]++
	}
	for _, b := range s.blocks {
		inObjective += len(b.constants)
		for _, e := range b.Entries {
			inResidual[e.Variable]++
		}
	}
	// The residuals are summed in their turn.
	return max(inObjective, slices.Max(inResidual)+s.size)
}

// addTo adds Σ vector·Fᵢ to a matrix.
func (b *block) addTo(matrix, vector []float64) {
	n := int32(b.Size)
	for _, e := range b.Entries {
		matrix[e.Row*n+e.Column] += e.Value * vector[e.Variable]
		matrix[e.Column*n+e.Row] += e.Value * vector[e.Variable]
	}
}

// weigh adds a multiple of each ⟨Fᵢ, matrix⟩ to a vector.
func (b *block) weigh(vector []float64, factor float64, matrix []float64) {
	n := int32(b.Size)
	for _, e := range b.Entries {
		vector[e.Variable] += factor * e.Value * (matrix[e.Row*n+e.Column] + matrix[e.Column*n+e.Row])
	}
}

// measure computes the residuals. The remainder is left as c − F*(dual) − Eᵀλ for a variable, and E·y − f for a multiplier.
func (s *group) measure(ctx context.Context, shared int) {
	s.sums = sums{}
	copy(s.remainder, s.costs)
	for k, cost := range s.costs {
		if s.rounding += math.Abs(cost); k < s.variables || (s.own <= k && k < s.own+shared) {
			s.primal += cost * s.point[k]
		} else {
			s.dual, s.rounding, s.slackness = s.dual+cost*s.point[k], s.rounding+math.Abs(cost*s.point[k]), s.slackness+s.slacks[k]*math.Abs(s.point[k])
		}
	}
	for _, c := range s.couplings {
		s.remainder[c.variable] += c.value * s.point[c.multiplier]
		s.remainder[c.multiplier] += c.value * s.point[c.variable]
		s.rounding += math.Abs(c.value * s.point[c.multiplier])
	}
	for k := range s.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &s.blocks[k]
		n, trace, height := int32(b.Size), 0.0, 0.0
		floats.ScaleTo(b.residual, -1, b.slack)
		b.addTo(b.residual, s.point)
		for _, e := range b.constants {
			b.residual[e.Row*n+e.Column] += e.Value
			b.residual[e.Column*n+e.Row] += e.Value
			s.dual -= 2 * e.Value * b.dual[e.Row*n+e.Column]
		}
		for _, entries := range [2][]Entry{b.constants, b.Entries} {
			for _, e := range entries {
				if s.rounding += 2 * math.Abs(e.Value*b.dual[e.Row*n+e.Column]); e.Row == e.Column {
					height += 2 * math.Abs(e.Value)
				}
			}
		}
		for r := range n {
			trace += b.dual[r*n+r]
		}
		// A Cholesky factor proves the dual definite only to within a few roundings of its trace.
		s.slackness += 4 * unit * float64(n+1) * trace * height
		b.weigh(s.remainder, -1, b.dual)
		copy(s.first, b.dual)
		_, proven := definite(b.Size, s.first)
		s.product, s.order, s.broken = s.product+floats.Dot(b.slack, b.dual), s.order+float64(n), s.broken || !proven
		s.primalMiss = max(s.primalMiss, floats.Norm(b.residual, math.Inf(1)))
	}
	s.dualMiss = floats.Norm(s.remainder[:s.variables], 1)
	for _, miss := range s.remainder[s.variables:s.own] {
		s.primalMiss = max(s.primalMiss, math.Abs(miss))
	}
}

// factor builds the group's part of the Newton system, whose entries are tr(Fᵢ·S⁻¹·Fⱼ·Z), and eliminates its own unknowns.
func (s *group) factor(ctx context.Context) {
	for r := 0; r < s.size && ctx.Err() == nil; r++ {
		clear(s.system[r*s.size:][:r+1])
	}
	for k := range s.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &s.blocks[k]
		n := b.Size
		s.broken = s.broken || !invert(n, b.slack, b.inverse)
		for first := 0; first < len(b.Entries); {
			// The product S⁻¹·Fᵢ·Z, for all of one variable's entries.
			variable, last, product := b.Entries[first].Variable, first, s.first[:n*n]
			clear(product)
			for ; last < len(b.Entries) && b.Entries[last].Variable == variable; last++ {
				if ctx.Err() != nil {
					return
				}
				e := b.Entries[last]
				invRow, invColumn := b.inverse[int(e.Row)*n:][:n], b.inverse[int(e.Column)*n:][:n]
				dualRow, dualColumn := b.dual[int(e.Row)*n:][:n], b.dual[int(e.Column)*n:][:n]
				for r := range n {
					p, q, out := e.Value*invRow[r], e.Value*invColumn[r], product[r*n:][:n]
					for c := range out {
						out[c] += p*dualColumn[c] + q*dualRow[c]
					}
				}
			}
			row := s.system[int(variable)*s.size:]
			for _, e := range b.Entries[:last] {
				row[e.Variable] += e.Value * (product[int(e.Row)*n+int(e.Column)] + product[int(e.Column)*n+int(e.Row)])
			}
			first = last
		}
	}
	for _, c := range s.couplings {
		s.system[max(c.multiplier, c.variable)*s.size+min(c.multiplier, c.variable)] += c.value
	}
	for k := s.variables; k < s.own; k++ {
		s.system[k*s.size+k] = -regularisation
	}
	eliminate(ctx, s.size, s.own, s.system, positiveBefore(s.variables))
}

// positiveBefore gives the signs of the pivots of a system whose variables come before its multipliers.
func positiveBefore(variables int) func(row int) float64 {
	return func(row int) float64 {
		if row < variables {
			return 1
		}
		return -1
	}
}

// aim writes the right-hand side for a step towards the product target, and reduces it to the head. With correct, it
// allows for the second-order term of the last step.
func (s *group) aim(ctx context.Context, target float64, correct bool) {
	floats.ScaleTo(s.step, -1, s.remainder)
	for k := range s.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &s.blocks[k]
		n := b.Size
		first, second := s.first[:n*n], s.second[:n*n]
		multiply(ctx, n, b.residual, b.dual, first)
		if correct {
			multiply(ctx, n, b.slackStep, b.dualStep, second)
			floats.Add(first, second)
		}
		multiply(ctx, n, b.inverse, first, second)
		for i := range b.dualStep {
			b.dualStep[i] = target*b.inverse[i] - b.dual[i] - second[i]
		}
		b.weigh(s.step, 1, b.dualStep)
	}
	forward(s.size, s.own, s.system, s.step)
}

// complete finds the group's step from the head's, and how far each side may go along it.
func (s *group) complete(ctx context.Context, head []float64) {
	copy(s.step[s.own:], head)
	backward(s.size, s.own, s.system, s.step)
	s.primalStep, s.dualStep = overshoot, overshoot
	for k := range s.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &s.blocks[k]
		n := b.Size
		first, second := s.first[:n*n], s.second[:n*n]
		clear(b.slackStep)
		b.addTo(b.slackStep, s.step)
		multiply(ctx, n, b.slackStep, b.dual, first)
		multiply(ctx, n, b.inverse, first, second)
		floats.Add(b.slackStep, b.residual)
		floats.Sub(b.dualStep, second)
		for r := range n {
			for c := range r {
				mean := (b.dualStep[r*n+c] + b.dualStep[c*n+r]) / 2
				b.dualStep[r*n+c], b.dualStep[c*n+r] = mean, mean
			}
		}
		s.primalStep = longestStep(ctx, n, b.slack, b.slackStep, first, s.primalStep)
		s.dualStep = longestStep(ctx, n, b.dual, b.dualStep, first, s.dualStep)
	}
}

// productAfter is ⟨slack, dual⟩ after steps of those lengths.
func (s *group) productAfter(primal, dual float64) (product float64) {
	for _, b := range s.blocks {
		for i, slack := range b.slack {
			product += (slack + primal*b.slackStep[i]) * (b.dual[i] + dual*b.dualStep[i])
		}
	}
	return product
}

func (s *group) advance(shared int, primal, dual float64) {
	for k, step := range s.step {
		if k < s.variables || (s.own <= k && k < s.own+shared) {
			s.point[k] += primal * step
		} else {
			s.point[k] += dual * step
		}
	}
	for _, b := range s.blocks {
		floats.AddScaled(b.slack, primal, b.slackStep)
		floats.AddScaled(b.dual, dual, b.dualStep)
	}
}
