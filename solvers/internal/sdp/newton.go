package sdp

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// stepLengths are how far to go along a direction: primal for y and S, and dual for λ and Z.
type stepLengths struct{ primal, dual float64 }

// factor builds the group's part of the Newton system, and eliminates its own unknowns. The system is
//
//	⎡ H   Eᵀ   ⎤
//	⎣ E  −ε·I  ⎦  with  Hᵢⱼ = tr(Fᵢ·S⁻¹·Fⱼ·Z), and ε the regularisation.
func (g *group) factor(ctx context.Context) {
	for r := 0; r < g.size && ctx.Err() == nil; r++ {
		clear(g.system[r*g.size:][:r+1])
	}
	for k := range g.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &g.blocks[k]
		if !g.indefinite {
			g.indefinite = !invert(b.Size, b.slack, b.inverse)
		}
		if !g.addToSystem(ctx, b) {
			return
		}
	}
	for _, c := range g.couplings {
		row := max(c.multiplier, c.variable)
		column := min(c.multiplier, c.variable)
		g.system[row*g.size+column] += c.value
	}
	for k := g.variables; k < g.own; k++ {
		g.system[k*g.size+k] = -regularisation
	}
	eliminate(ctx, g.size, g.own, g.system, positiveBefore(g.variables))
}

// addToSystem adds a block's part of H to the lower triangle, and reports whether it was done before ctx ended.
func (g *group) addToSystem(ctx context.Context, b *block) bool {
	n := b.Size
	product := g.first[:n*n] // S⁻¹·Fᵢ·Z, for one variable i at a time.
	for next := 0; next < len(b.Entries); {
		variable := b.Entries[next].Variable
		clear(product)
		for ; next < len(b.Entries) && b.Entries[next].Variable == variable; next++ {
			if ctx.Err() != nil {
				return false
			}
			b.addEntryProduct(product, b.Entries[next])
		}
		row := g.system[int(variable)*g.size:]
		for _, e := range b.Entries[:next] {
			row[e.Variable] += e.Value * (product[int(e.Row)*n+int(e.Column)] + product[int(e.Column)*n+int(e.Row)])
		}
	}
	return true
}

// addEntryProduct adds S⁻¹·A·Z to a matrix, where A has only one entry and its mirror image.
func (b *block) addEntryProduct(product []float64, e Entry) {
	n := b.Size
	inverseRow := b.inverse[int(e.Row)*n:][:n]
	inverseColumn := b.inverse[int(e.Column)*n:][:n]
	dualRow := b.dual[int(e.Row)*n:][:n]
	dualColumn := b.dual[int(e.Column)*n:][:n]
	for r := range n {
		p := e.Value * inverseRow[r]
		q := e.Value * inverseColumn[r]
		out := product[r*n:][:n]
		for c := range out {
			out[c] += p*dualColumn[c] + q*dualRow[c]
		}
	}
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

// scratch returns the two scratch matrices at a size.
func (g *group) scratch(n int) (first, second []float64) { return g.first[:n*n], g.second[:n*n] }

// rightHandSide writes into step the right-hand side for S·Z = target·I, and reduces it to the head. It leaves in
// dualStep the part of ΔZ that does not depend on Δy:
//
//	target·S⁻¹ − Z − S⁻¹·((F(y) − S)·Z + ΔS′·ΔZ′).
//
// The second-order term ΔS′·ΔZ′ is that of the last direction, and is there only with correct.
func (g *group) rightHandSide(ctx context.Context, target float64, correct bool) {
	floats.ScaleTo(g.step, -1, g.residual)
	for k := range g.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &g.blocks[k]
		n := b.Size
		first, second := g.scratch(n)
		multiply(ctx, n, b.residual, b.dual, first)
		if correct {
			multiply(ctx, n, b.slackStep, b.dualStep, second)
			floats.Add(first, second)
		}
		multiply(ctx, n, b.inverse, first, second)
		for i := range b.dualStep {
			b.dualStep[i] = target*b.inverse[i] - b.dual[i] - second[i]
		}
		b.addInnerProducts(g.step, 1, b.dualStep)
	}
	forward(g.size, g.own, g.system, g.step)
}

// backSubstitute finds the group's step from the head's, and how far each side may go along it. With A = Σ Δyᵢ·Fᵢ,
// ΔS is A + F(y) − S, and ΔZ is the symmetric part of what rightHandSide left less S⁻¹·A·Z.
func (g *group) backSubstitute(ctx context.Context, head []float64) {
	copy(g.step[g.own:], head)
	backward(g.size, g.own, g.system, g.step)
	g.longest = stepLengths{primal: overshoot, dual: overshoot}
	for k := range g.blocks {
		if ctx.Err() != nil {
			return
		}
		b := &g.blocks[k]
		n := b.Size
		first, second := g.scratch(n)
		clear(b.slackStep)
		b.addCombination(b.slackStep, g.step)
		multiply(ctx, n, b.slackStep, b.dual, first)
		multiply(ctx, n, b.inverse, first, second)
		floats.Add(b.slackStep, b.residual)
		floats.Sub(b.dualStep, second)
		symmetrise(n, b.dualStep)
		g.longest.primal = longestStep(ctx, n, b.slack, b.slackStep, first, g.longest.primal)
		g.longest.dual = longestStep(ctx, n, b.dual, b.dualStep, first, g.longest.dual)
	}
}

// complementarityAfter is ⟨S, Z⟩ after steps of those lengths.
func (g *group) complementarityAfter(lengths stepLengths) (product float64) {
	for _, b := range g.blocks {
		for i, slack := range b.slack {
			product += (slack + lengths.primal*b.slackStep[i]) * (b.dual[i] + lengths.dual*b.dualStep[i])
		}
	}
	return product
}

// advance moves the iterates along the step.
func (g *group) advance(shared int, lengths stepLengths) {
	for k, step := range g.step {
		if g.isVariable(k, shared) {
			g.point[k] += lengths.primal * step
		} else {
			g.point[k] += lengths.dual * step
		}
	}
	for _, b := range g.blocks {
		floats.AddScaled(b.slack, lengths.primal, b.slackStep)
		floats.AddScaled(b.dual, lengths.dual, b.dualStep)
	}
}
