package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// NewCaptured returns the demand that a side captures with the entrant on that ground: a profit with no margin or costs.
func NewCaptured(g *plane.FeasibleSet, side market.Side) *Profit {
	return newProfit(g, &market.Entrant{MinQuality: g.Entrant.MinQuality, MaxQuality: g.Entrant.MaxQuality, Margin: 1}, side)
}

// PairBounder bounds weighted sums of two profits on the same ground, one box at a time. One thread uses each.
type PairBounder struct {
	profits   [2]*Profit
	cell      geo.Cell
	memory    scratch
	qualities [3]float64
	ceilings  [2]ceiling
}

// NewPairBounder returns a viewer of two profits.
func NewPairBounder(profits [2]*Profit) *PairBounder { return &PairBounder{profits: profits} }

// SetBox turns to a box, and reports whether it may hold an allowed plan.
func (v *PairBounder) SetBox(b plane.Box) bool {
	first := v.profits[0]
	if !first.feasible.Clip(b.Place, &v.cell) {
		return false
	}
	v.qualities = [3]float64{b.Low, max(0.5*(b.Low+b.High), first.lowestAnchor(b.High)), b.High}
	for k, p := range v.profits {
		v.ceilings[k] = p.ceiling(&v.cell, v.qualities, nil, &v.memory)
	}
	return true
}

// Support is a bound on a weighted sum over a box, with the plan that reaches it.
type Support struct {
	Bound float64
	Plan  plane.Plan
	// Values are the bounds on the two profits at the plan. At the same place and the quality Anchor, they are Anchored.
	Values, Anchored [2]float64
	Anchor           float64
}

// Support bounds a sum with weights that are not negative.
func (v *PairBounder) Support(weights [2]float64) Support {
	var sum ceiling
	for k := range v.ceilings {
		sum.add(weights[k], &v.ceilings[k])
	}
	axis := v.profits[0].Axis
	peak := sum.peak(&v.cell, axis)
	top := peak.top()
	s := Support{Bound: max(peak.value[atLow], peak.value[atHigh]), Plan: plane.Plan{v.cell.Box.Clamp(v.cell.Centre.Add(peak.at[top])), v.qualities[top]}, Anchor: v.qualities[atAnchor]}
	for k := range v.ceilings {
		s.Values[k], s.Anchored[k] = v.ceilings[k].planes[top].At(peak.at[top], axis), v.ceilings[k].planes[atAnchor].At(peak.at[top], axis)
	}
	if math.IsNaN(s.Bound) {
		s.Bound = math.Inf(1)
	}
	return s
}
