package expansion

import (
	"math"
	"sort"
)

// knot is a point of a supply curve: an appeal, the marginal cost there, and the cost.
type knot struct {
	appeal, marginal, cost float64
	regime                 regime
}

// supply is the convex envelope of a facility's cost as a function of its appeal, over some regimes. Appeal and
// marginal cost both only rise. A level stretch between two regimes is a bridge, which no real quality has.
// It only guides the search, and no bound rests on it.
type supply []knot

const (
	// evenPieces is how many equal ranges of quality a regime is cut into before any is refined.
	evenPieces = 48
	// knotTolerance is the relative error allowed between two knots, in the marginal cost or else in the appeal. A
	// tangent taken that far from the best appeal loses about its square, which is well below the default gap.
	knotTolerance = 1e-4
	// mostHalvings ends the refinement of a piece at about 1e-12 of its width, where knots differ only by rounding.
	mostHalvings = 40
)

// knotAt returns the knot of a quality in a regime.
func (f *facility) knotAt(r regime, quality, exponent float64) knot {
	cost, slope, _ := f.costIn(r, quality)
	k := knot{cost: cost, regime: r}
	if quality == 0 {
		return k
	}
	k.appeal = math.Pow(quality, exponent)
	if exponent > 0 { // At exponent 0 every quality has the same appeal, so appeal has no marginal cost.
		k.marginal = slope * quality / (exponent * k.appeal)
	}
	return k
}

// nearChord reports whether the straight line from a to b gives k's marginal cost, or its appeal, within knotTolerance.
func (k knot) nearChord(a, b knot) bool {
	slope := (b.marginal - a.marginal) / (b.appeal - a.appeal)
	miss := math.Abs(a.marginal + slope*(k.appeal-a.appeal) - k.marginal)
	allowed := knotTolerance * max(math.Abs(k.marginal), math.Abs(slope)*k.appeal)
	return !(miss > allowed) // Knots of one appeal give NaN, and need nothing between them.
}

// knots returns a regime's knots by rising quality. They are closest where the marginal cost bends most.
func (f *facility) knots(r regime, exponent float64) []knot {
	low, high := f.span(r)
	if low > high {
		return nil
	}
	knots := []knot{f.knotAt(r, low, exponent)}
	if low == high {
		return knots
	}
	// extend adds the knots after the last one, whose quality is from, up to the quality to.
	var extend func(from, to float64, halvings int)
	extend = func(from, to float64, halvings int) {
		middle := (from + to) / 2
		end := f.knotAt(r, to, exponent)
		if halvings == mostHalvings || f.knotAt(r, middle, exponent).nearChord(knots[len(knots)-1], end) {
			knots = append(knots, end)
			return
		}
		extend(from, middle, halvings+1)
		extend(middle, to, halvings+1)
	}
	edge := func(piece int) float64 { return low + (high-low)*float64(piece)/evenPieces }
	for piece := range evenPieces {
		extend(edge(piece), edge(piece+1), 0)
	}
	return knots
}

// supplies returns a facility's curve for each set of regimes.
func supplies(f *facility, exponent float64) (curves [1 << 4]supply) {
	type sample struct {
		knot
		index int
	}
	var samples []sample
	for r := closed; r <= raised; r++ {
		for _, k := range f.knots(r, exponent) {
			samples = append(samples, sample{k, len(samples)})
		}
	}
	for allowed := range curves {
		var hull []sample
		for _, s := range samples {
			last := len(hull) - 1
			// Regimes meet at the present quality, within rounding.
			same := func() bool { return s.appeal-hull[len(hull)-1].appeal <= 1e-12*s.appeal }
			if !regimes(allowed).has(s.regime) || (last >= 0 && same() && s.cost >= hull[last].cost) {
				continue
			}
			for ; last >= 0; last, hull = last-1, hull[:last] {
				if !same() && (last == 0 || (hull[last].cost-hull[last-1].cost)*(s.appeal-hull[last].appeal) <= (s.cost-hull[last].cost)*(hull[last].appeal-hull[last-1].appeal)) {
					break
				}
			}
			hull = append(hull, s)
		}
		if len(hull) == 1 {
			curves[allowed] = supply{hull[0].knot}
		}
		for k := 1; k < len(hull); k++ {
			a, b := hull[k-1], hull[k]
			if a.regime != b.regime || b.index != a.index+1 {
				a.marginal = (b.cost - a.cost) / (b.appeal - a.appeal)
				b.marginal = a.marginal
			}
			for _, next := range [2]knot{a.knot, b.knot} {
				if curve := curves[allowed]; len(curve) > 0 {
					next.marginal = max(next.marginal, curve[len(curve)-1].marginal)
				}
				curves[allowed] = append(curves[allowed], next)
			}
		}
	}
	return curves
}

// position is a point of a supply curve, between the knots left and right.
type position struct {
	appeal, cost float64
	left, right  *knot
}

func (s supply) between(k int, t float64) position {
	a, b := &s[max(k-1, 0)], &s[min(k, len(s)-1)]
	width := b.appeal - a.appeal
	return position{a.appeal + t*width, a.cost + t*(b.cost-a.cost) - t*(1-t)*width*(b.marginal-a.marginal)/2, a, b}
}

// meet returns where the curve crosses the demand line: marginal = height − fall·appeal.
func (s supply) meet(height, fall float64) position {
	excess := func(k int) float64 { return s[k].marginal + fall*s[k].appeal - height }
	k := sort.Search(len(s), func(k int) bool { return excess(k) > 0 })
	if k == 0 || k == len(s) {
		return s.between(k, 0)
	}
	return s.between(k, excess(k-1)/(excess(k-1)-excess(k)))
}

// at returns the point with an appeal, or the nearer end.
func (s supply) at(appeal float64) position {
	k := sort.Search(len(s), func(k int) bool { return s[k].appeal > appeal })
	if k == 0 || k == len(s) {
		return s.between(k, 0)
	}
	return s.between(k, (appeal-s[k-1].appeal)/(s[k].appeal-s[k-1].appeal))
}

func (p position) bridged() bool { return p.left.regime != p.right.regime }

// nearest is the regime of the nearer knot.
func (p position) nearest() regime {
	if p.appeal-p.left.appeal <= p.right.appeal-p.appeal {
		return p.left.regime
	}
	return p.right.regime
}
