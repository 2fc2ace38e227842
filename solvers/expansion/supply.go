package expansion

import (
	"math"
	"sort"
)

// knot is a point of a supply curve: an appeal, the marginal cost there, and the cost.
type knot struct {
	appeal, marginal, cost float64
	regime                 regime
	// arc is true if the curve follows the facility's real cost from this knot to the next.
	arc bool
}

// supply is a facility's supply curve over some regimes: the convex envelope of its cost as a function of its appeal.
// Appeal and marginal cost both only rise. The curve is made of arcs, which follow the real cost, and of bridges, which
// are straight lines from one regime to another that no real quality has.
//
// The knots say which arc or bridge holds a point, and a point on an arc is then computed from the real cost. The curve
// only guides the search, and no bound rests on it.
type supply struct {
	facility *facility
	exponent float64
	knots    []knot
}

const (
	// leastPieces is the least number of pieces in a regime. Bridges end at knots, so this sets how well they fit.
	leastPieces = 24
	// knotStep is about the most that the logarithm of the marginal cost changes between two knots. Interpolation is
	// then right to about 1e-3, and one step of Newton's method to about 1e-7. A tangent loses the square of that.
	knotStep = 0.1
	// sameAppeal is the relative difference within which two appeals count as one. Regimes meet at the present quality,
	// but their ranges are a rounding error apart.
	sameAppeal = 1e-12
)

// knotAt returns the knot of a quality in a regime, and the derivative of its marginal cost in the appeal.
func (f *facility) knotAt(r regime, quality, exponent float64) (k knot, steepness float64) {
	cost, slope, curve := f.costIn(r, quality)
	k = knot{cost: cost, regime: r}
	if r == closed {
		return k, 0
	}
	k.appeal = math.Pow(quality, exponent)
	if exponent == 0 { // Every quality has the same appeal, so appeal has no marginal cost.
		return k, 0
	}
	perAppeal := quality / (exponent * k.appeal) // The derivative of the quality in the appeal.
	k.marginal = slope * perAppeal
	return k, (curve + (1-exponent)*slope/quality) * perAppeal * perAppeal
}

// knotDensity returns u and v such that a regime has u + v/q knots per unit of quality near the quality q.
func (f *facility) knotDensity(low, high, exponent float64) (u, v float64) {
	u = leastPieces/(high-low) + f.growth/knotStep
	if exponent != 1 {
		v = max(exponent, 1) / knotStep
	}
	return u, v
}

// samples appends a regime's knots, by rising quality.
func (f *facility) samples(r regime, exponent float64, knots []knot) []knot {
	low, high := f.span(r)
	if low > high {
		return knots
	}
	if exponent == 0 { // Only the cheapest quality matters.
		low = f.cheapestIn(r, low, high).quality
		high = low
	}
	u, v := f.knotDensity(low, high, exponent)
	for quality := low; quality < high; {
		k, _ := f.knotAt(r, quality, exponent)
		k.arc = true
		knots = append(knots, k)
		quality = max(quality+1/(u+v/quality), math.Nextafter(quality, high))
	}
	last, _ := f.knotAt(r, high, exponent)
	return append(knots, last)
}

// supplyCurves has a facility's curve for each set of regimes that a search can reach.
type supplyCurves [allRegimes + 1]supply

// supplies returns the curves of every run of consecutive regimes that a facility can have.
func supplies(f *facility, exponent float64) (curves supplyCurves) {
	var samples []knot
	for r := closed; r <= raised; r++ {
		samples = f.samples(r, exponent, samples)
	}
	for first := closed; first <= raised; first++ {
		var run regimes
		for last := first; last <= raised; last++ {
			run |= only(last) & f.possible()
			if run != 0 && curves[run].knots == nil {
				curves[run] = supply{facility: f, exponent: exponent, knots: envelope(samples, run)}
			}
		}
	}
	return curves
}

// lowerHull returns the indices of the samples of some regimes that are on the lower convex hull of appeal and cost.
func lowerHull(samples []knot, allowed regimes) (hull []int) {
	fromEnd := func(k int) *knot { return &samples[hull[len(hull)-k]] }
	for index, next := range samples {
		if !allowed.has(next.regime) {
			continue
		}
		level := func() bool { return len(hull) > 0 && next.appeal-fromEnd(1).appeal <= sameAppeal*next.appeal }
		hidden := func() bool {
			if len(hull) < 2 {
				return false
			}
			a, b := fromEnd(2), fromEnd(1)
			return (b.cost-a.cost)*(next.appeal-b.appeal) > (next.cost-b.cost)*(b.appeal-a.appeal)
		}
		if level() && next.cost >= fromEnd(1).cost {
			continue
		}
		for level() || hidden() {
			hull = hull[:len(hull)-1]
		}
		hull = append(hull, index)
	}
	return hull
}

// mostJumps is how often the marginal cost jumps: at each end of a bridge, of which four regimes have three at most.
const mostJumps = 6

// envelope returns the knots of the curve over some regimes. Where the marginal cost jumps, two knots have one appeal.
func envelope(samples []knot, allowed regimes) []knot {
	hull := lowerHull(samples, allowed)
	if len(hull) == 1 {
		return []knot{samples[hull[0]]}
	}
	knots := make([]knot, 0, len(hull)+mostJumps)
	add := func(next knot) {
		if len(knots) > 0 {
			last := knots[len(knots)-1]
			next.marginal = max(next.marginal, last.marginal)
			if next.appeal == last.appeal && next.marginal == last.marginal {
				knots = knots[:len(knots)-1]
			}
		}
		knots = append(knots, next)
	}
	for k := 1; k < len(hull); k++ {
		from, to := samples[hull[k-1]], samples[hull[k]]
		from.arc = from.arc && hull[k] == hull[k-1]+1
		to.arc = false
		if !from.arc {
			from.marginal = (to.cost - from.cost) / (to.appeal - from.appeal)
			to.marginal = from.marginal
		}
		add(from)
		add(to)
	}
	return knots
}

// position is a point of a supply curve, between the knots left and right.
type position struct {
	appeal, cost float64
	left, right  *knot
}

// position is the point of the curve at a knot.
func (k *knot) position() position { return position{k.appeal, k.cost, k, k} }

// between interpolates the share t of the way from one knot to the next.
func between(left, right *knot, t float64) position {
	return position{
		appeal: left.appeal + t*(right.appeal-left.appeal),
		cost:   left.cost + t*(right.cost-left.cost),
		left:   left,
		right:  right,
	}
}

// onArc is knotAt for the appeal of a position on an arc.
func (s *supply) onArc(p position) (k knot, steepness float64) {
	return s.facility.knotAt(p.left.regime, math.Pow(p.appeal, 1/s.exponent), s.exponent)
}

// meet returns where the curve crosses the demand line: marginal = height − fall·appeal.
func (s *supply) meet(height, fall float64) position {
	excess := func(k *knot) float64 { return k.marginal + fall*k.appeal - height }
	k := sort.Search(len(s.knots), func(k int) bool { return excess(&s.knots[k]) > 0 })
	if k == 0 || k == len(s.knots) {
		return s.knots[max(k-1, 0)].position()
	}
	left, right := &s.knots[k-1], &s.knots[k]
	p := between(left, right, excess(left)/(excess(left)-excess(right)))
	if !left.arc {
		return p
	}
	// One step of Newton's method on the real cost removes the error of the interpolation.
	exact, steepness := s.onArc(p)
	p.cost = exact.cost
	if steepness+fall > 0 {
		appeal := min(max(p.appeal-excess(&exact)/(steepness+fall), left.appeal), right.appeal)
		step := appeal - p.appeal
		p.appeal = appeal
		p.cost += step * (exact.marginal + steepness*step/2)
	}
	return p
}

// at returns the point with an appeal, or the nearer end.
func (s *supply) at(appeal float64) position {
	k := sort.Search(len(s.knots), func(k int) bool { return s.knots[k].appeal > appeal })
	if k == 0 || k == len(s.knots) {
		return s.knots[max(k-1, 0)].position()
	}
	left, right := &s.knots[k-1], &s.knots[k]
	p := between(left, right, (appeal-left.appeal)/(right.appeal-left.appeal))
	if left.arc && appeal > left.appeal {
		exact, _ := s.onArc(p)
		p.cost = exact.cost
	}
	return p
}

// bridged reports whether the position is between two regimes.
func (p position) bridged() bool { return p.left.regime != p.right.regime }

// nearest is the regime of the nearer knot.
func (p position) nearest() regime {
	if p.appeal-p.left.appeal <= p.right.appeal-p.appeal {
		return p.left.regime
	}
	return p.right.regime
}

// cheaper is the regime of the cheaper knot.
func (p position) cheaper() regime {
	if p.right.cost < p.left.cost {
		return p.right.regime
	}
	return p.left.regime
}
