package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Captured returns the demand that a side captures with the entrant on that ground: a profit with no margin or costs.
func (m *Market) Captured(g *Ground, side Side) *Profit {
	return m.profit(g, &Entrant{MinQuality: g.entrant.MinQuality, MaxQuality: g.entrant.MaxQuality, Margin: 1}, side)
}

// ChainBefore is the demand that the user's chain captures with no new facility.
func (m *Market) ChainBefore() (demand float64) {
	for i, share := range m.ownShare {
		demand += share * m.spending.spent(i, math.Exp(m.logTotal[i]))
	}
	return demand
}

// Combine returns a·l + b·o.
func (l Local) Combine(a float64, b float64, o Local) Local {
	return Local{
		Accounts{a*l.Sales + b*o.Sales, a*l.Site + b*o.Site, a*l.Design + b*o.Design},
		l.Pull.Scale(a).Add(o.Pull.Scale(b)), a*l.Curve + b*o.Curve, a*l.Rise + b*o.Rise,
	}
}

// Viewer bounds weighted sums of two profits on the same ground, one box at a time. One thread uses each.
type Viewer struct {
	profits   [2]*Profit
	cell      geo.Cell
	memory    scratch
	qualities [3]float64
	ceilings  [2]ceiling
}

// NewViewer returns a viewer of two profits.
func NewViewer(profits [2]*Profit) *Viewer { return &Viewer{profits: profits} }

// Look turns to a box, and reports whether it may hold an allowed plan.
func (v *Viewer) Look(b Box) bool {
	first := v.profits[0]
	if !first.ground.Clip(b.Place, &v.cell) {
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
	Plan  Plan
	// Values are the bounds on the two profits at the plan. At the same place and the quality Anchor, they are Anchored.
	Values, Anchored [2]float64
	Anchor           float64
}

// Support bounds a sum with weights that are not negative.
func (v *Viewer) Support(weights [2]float64) Support {
	var sum ceiling
	for k := range v.ceilings {
		sum.add(weights[k], &v.ceilings[k])
	}
	axis := v.profits[0].axis
	peak := sum.peak(&v.cell, axis)
	top := peak.top()
	s := Support{Bound: max(peak.value[atLow], peak.value[atHigh]), Plan: Plan{v.cell.Box.Clamp(v.cell.Centre.Add(peak.at[top])), v.qualities[top]}, Anchor: v.qualities[atAnchor]}
	for k := range v.ceilings {
		s.Values[k], s.Anchored[k] = v.ceilings[k].planes[top].At(peak.at[top], axis), v.ceilings[k].planes[atAnchor].At(peak.at[top], axis)
	}
	if math.IsNaN(s.Bound) {
		s.Bound = math.Inf(1)
	}
	return s
}
