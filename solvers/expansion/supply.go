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

const knotsPerRegime = 48

// supplies returns a facility's curve for each set of regimes.
func supplies(f *facility, exponent float64) (curves [1 << 4]supply) {
	type sample struct {
		knot
		index int
	}
	var samples []sample
	for r := closed; r <= raised; r++ {
		low, high := f.span(r)
		for k := 0; low <= high && k <= knotsPerRegime && (k == 0 || low < high); k++ {
			quality := low + (high-low)*float64(k)/knotsPerRegime
			cost, slope, _ := f.costIn(r, quality)
			if appeal := math.Pow(quality, exponent); quality > 0 {
				samples = append(samples, sample{knot{appeal, slope * quality / (exponent*appeal + 1e-300), cost, r}, len(samples)})
			} else {
				samples = append(samples, sample{knot{cost: cost}, 0})
			}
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
