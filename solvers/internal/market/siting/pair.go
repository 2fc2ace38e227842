package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// PairBounder bounds weighted sums of two profits on the same feasible set, one box at a time. One thread uses each.
type PairBounder struct {
	profits [2]*Profit
	memory  scratch
	// The cell, the qualities and the two bounds are those of the last box.
	cell      geo.Cell
	qualities [3]float64
	bounds    [2]boxBound
}

// NewPairBounder returns a bounder of two profits.
func NewPairBounder(profits [2]*Profit) *PairBounder { return &PairBounder{profits: profits} }

// SetBox bounds both profits over a box, and reports whether it may hold an allowed plan.
func (pb *PairBounder) SetBox(b plane.Box) bool {
	first := pb.profits[0]
	if !first.feasible.Clip(b.Place, &pb.cell) {
		return false
	}
	anchor := max(0.5*(b.Low+b.High), first.lowestAnchor(b.High))
	pb.qualities = [3]float64{b.Low, anchor, b.High}
	for k, p := range pb.profits {
		pb.bounds[k] = p.boundBox(&pb.cell, pb.qualities, nil, &pb.memory)
	}
	return true
}

// Support is a bound on a weighted sum over a box, with the plan that reaches it.
type Support struct {
	Bound float64
	Plan  plane.Plan
	// Values are the bounds on the two profits at the plan. Anchored are those at its place and the quality Anchor.
	Values, Anchored [2]float64
	Anchor           float64
}

// Support bounds w₁·f₁ + w₂·f₂ over the last box, by the same sum of the profits' quadratics. The weights must not be
// negative.
func (pb *PairBounder) Support(weights [2]float64) Support {
	var sum boxBound
	for k := range pb.bounds {
		sum.add(weights[k], &pb.bounds[k])
	}
	axis := pb.profits[0].Axis
	highest := sum.maximise(&pb.cell, axis)
	top := highest.top()
	offset := highest.at[top]
	s := Support{
		Bound:  highest.bound(),
		Plan:   plane.Plan{At: pb.cell.Box.Clamp(pb.cell.Centre.Add(offset)), Quality: pb.qualities[top]},
		Anchor: pb.qualities[atAnchor],
	}
	for k := range pb.bounds {
		s.Values[k] = pb.bounds[k].quadratics[top].At(offset, axis)
		s.Anchored[k] = pb.bounds[k].quadratics[atAnchor].At(offset, axis)
	}
	if math.IsNaN(s.Bound) {
		s.Bound = math.Inf(1)
	}
	return s
}
