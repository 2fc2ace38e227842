package sdp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// spareRoundings covers the few operations on each term of the bound besides its additions.
	spareRoundings = 256
	// underflow covers all that the bound's sums and Cholesky factors can lose to numbers too small for a float64.
	underflow = 1e-280
)

// measures are the figures of an iterate that steer the method and give the bound, for one group or for all.
type measures struct {
	// primal is c·y, and dual is f·λ − ⟨F₀, Z⟩.
	primal, dual float64
	// complementarity is ⟨S, Z⟩, and matrixRows is the sum of the blocks' sizes.
	complementarity, matrixRows float64
	// primalResidual is the largest entry of F(y) − S and E·y − f.
	primalResidual float64
	// dualResidual is ‖r‖₁, with rᵢ = cᵢ − ⟨Fᵢ, Z⟩ − (Eᵀλ)ᵢ. That of a group covers only its own variables.
	dualResidual float64
	// magnitude is the sum of the magnitudes of the terms in the dual objective and residual.
	magnitude float64
	// allowance is what the bound loses because the equalities are inexact and Z may be slightly indefinite.
	allowance float64
	// indefinite is true if S or Z has no Cholesky factor.
	indefinite bool
}

func (m *measures) add(part measures) {
	m.primal += part.primal
	m.dual += part.dual
	m.complementarity += part.complementarity
	m.matrixRows += part.matrixRows
	m.primalResidual = max(m.primalResidual, part.primalResidual)
	m.dualResidual += part.dualResidual
	m.magnitude += part.magnitude
	m.allowance += part.allowance
	m.indefinite = m.indefinite || part.indefinite
}

// relativeError is how far the iterate is from an optimum: the worse of the primal residual, and of the dual residual
// and the duality gap as a share of the objectives.
func (m *measures) relativeError() float64 {
	scale := 1 + math.Abs(m.primal) + math.Abs(m.dual)
	gap := max(math.Abs(m.primal-m.dual), m.complementarity)
	return max(m.primalResidual, (m.dualResidual+gap)/scale)
}

// total returns the measures of the whole problem, once every group is measured.
func (s *solver) total() measures {
	all := measures{primal: s.Offset, dual: s.Offset}
	for _, g := range s.groups {
		all.add(g.measures)
	}
	head := s.sumHeads(func(g *group) []float64 { return g.residual })
	for _, residual := range head[:s.Shared] {
		all.dualResidual += math.Abs(residual)
	}
	for link, residual := range head[s.Shared:] {
		all.primalResidual = max(all.primalResidual, math.Abs(residual)/max(1, math.Abs(s.Links[link])))
	}
	return all
}

// provenBound returns the lower bound that the present dual point proves. It is weak duality with the residual kept:
// for any Z ⪰ 0 and λ, and any feasible y with ‖y‖∞ ≤ 1,
//
//	c·y = f·λ − ⟨F₀, Z⟩ + ⟨F(y), Z⟩ + r·y ≥ f·λ − ⟨F₀, Z⟩ − ‖r‖₁.
//
// A computed sum of n terms is off by at most 2·n·u times the sum of their magnitudes, which is taken off too.
func (s *solver) provenBound(all measures) float64 {
	longestSum := 0
	for _, g := range s.groups {
		longestSum = max(longestSum, g.longestSum)
	}
	terms := len(s.groups) + longestSum + spareRoundings
	roundOff := 2 * rounding.Unit * float64(terms) * (all.magnitude + math.Abs(s.Offset))
	return all.dual - all.dualResidual - all.allowance - roundOff - underflow
}

// measure computes the group's residuals and measures.
func (g *group) measure(ctx context.Context, shared int) {
	g.measures = measures{}
	copy(g.residual, g.costs)
	for k, cost := range g.costs {
		g.magnitude += math.Abs(cost)
		if g.isVariable(k, shared) {
			g.primal += cost * g.point[k]
			continue
		}
		g.dual += cost * g.point[k]
		g.magnitude += math.Abs(cost * g.point[k])
		g.allowance += g.equalitySlacks[k] * math.Abs(g.point[k])
	}
	for _, c := range g.couplings {
		g.residual[c.variable] += c.value * g.point[c.multiplier]
		g.residual[c.multiplier] += c.value * g.point[c.variable]
		g.magnitude += math.Abs(c.value * g.point[c.multiplier])
	}
	for k := range g.blocks {
		if ctx.Err() != nil {
			return
		}
		g.measureBlock(&g.blocks[k])
	}
	g.dualResidual = floats.Norm(g.residual[:g.variables], 1)
	for _, residual := range g.residual[g.variables:g.own] {
		g.primalResidual = max(g.primalResidual, math.Abs(residual))
	}
}

// measureBlock computes a block's residual, and adds its part to the group's residual and measures.
func (g *group) measureBlock(b *block) {
	n := int32(b.Size)
	floats.ScaleTo(b.residual, -1, b.slack)
	b.addCombination(b.residual, g.point)
	for _, e := range b.constants {
		b.residual[e.Row*n+e.Column] += e.Value
		b.residual[e.Column*n+e.Row] += e.Value
		g.dual -= 2 * e.Value * b.dual[e.Row*n+e.Column]
	}
	g.primalResidual = max(g.primalResidual, floats.Norm(b.residual, math.Inf(1)))
	b.addInnerProducts(g.residual, -1, b.dual)
	g.complementarity += floats.Dot(b.slack, b.dual)
	g.matrixRows += float64(n)

	highestTrace := 0.0 // Of F(y), where ‖y‖∞ ≤ 1.
	for _, entries := range [2][]Entry{b.constants, b.Entries} {
		for _, e := range entries {
			g.magnitude += 2 * math.Abs(e.Value*b.dual[e.Row*n+e.Column])
			if e.Row == e.Column {
				highestTrace += 2 * math.Abs(e.Value)
			}
		}
	}
	dualTrace := 0.0
	for r := range n {
		dualTrace += b.dual[r*n+r]
	}
	// A computed Cholesky factor proves only Z ⪰ −δ·I with δ = 4·u·(n + 1)·tr Z, and so ⟨F(y), Z⟩ ≥ −δ·tr F(y).
	g.allowance += 4 * rounding.Unit * float64(n+1) * dualTrace * highestTrace
	copy(g.first, b.dual)
	if _, ok := cholesky(b.Size, g.first); !ok {
		g.indefinite = true
	}
}
