package expansion

import "math"

// choice is a facility's best response to an income for each unit of its appeal.
type choice struct {
	// bound is at least income·appeal − cost for every quality, and size is the sum of the sizes of its terms.
	bound, size float64
	// quality is the one that was found, and cost is its cost.
	quality, cost float64
}

const (
	// newtonSteps is enough for the bisections among them alone to cross any range of quality.
	newtonSteps = 60
	// bisectEvery makes one step in so many a bisection, since Newton's method crawls along an exponential or a power.
	bisectEvery = 4
	// newtonTolerance is a slack of a choice's bound, relative to its size, that is below the allowance for rounding.
	newtonTolerance = 1e-13
	// sureShare is a share of a sum's size that is far above its rounding error. A sum beyond it has a sure sign.
	sureShare = 1e-6
	// wideRatio is the ratio of two qualities above which they are of different orders of magnitude.
	wideRatio = 32
)

// gain is h(q) = income·qᵖ − cost(q) at one quality q, with what is needed to bound it nearby.
type gain struct {
	sales, cost float64
	// slope is h′, slopeSize the sum of the sizes of its terms, and bend is −h″.
	slope, slopeSize, bend float64
}

func (f *facility) gainAt(r regime, quality, income, exponent float64) gain {
	cost, costSlope, costCurve := f.costIn(r, quality)
	if r == closed {
		return gain{cost: cost}
	}
	sales := income * quality
	if exponent != 1 {
		sales = income * math.Pow(quality, exponent)
	}
	salesSlope := exponent * sales / quality
	return gain{
		sales:     sales,
		cost:      cost,
		slope:     salesSlope - costSlope,
		slopeSize: salesSlope + math.Abs(costSlope) + f.operating,
		bend:      costCurve + (1-exponent)*salesSlope/quality,
	}
}

func (g gain) surelyRises() bool { return g.slope > sureShare*g.slopeSize }
func (g gain) surelyFalls() bool { return g.slope < -sureShare*g.slopeSize }

// best maximises h(q) = income·qᵖ − cost(q) from low to high within one regime, for an exponent p ≤ 1, by Newton's
// method from start, or for p = 1 from where h is level.
//
// h is concave, so at any q it is at most h(q) + max(h′(q)·(high − q), h′(q)·(low − q)), which is the bound. The
// rounding of h′ is multiplied by high − low, so each point at which h′ has a sure sign becomes an end of the range.
func (f *facility) best(r regime, low, high, income, exponent, start float64) choice {
	if r == closed {
		return choice{bound: -f.closing, size: f.closing, cost: f.closing}
	}
	if exponent == 1 && low < high {
		start = f.stationary(r, income)
	}
	quality := min(max(start, low), high)
	from, to := low, high // These enclose the root of h′, whether or not the signs were sure.
	for step := 0; ; step++ {
		g := f.gainAt(r, quality, income, exponent)
		if g.surelyRises() {
			low = quality
		} else if g.surelyFalls() {
			high = quality
		} else if high > wideRatio*quality && f.gainAt(r, 2*quality, income, exponent).surelyFalls() {
			high = 2 * quality
		}
		slack := max(g.slope*(high-quality), g.slope*(low-quality))
		size := g.sales + g.cost + g.slopeSize*(high-low)
		if slack <= newtonTolerance*size || step == newtonSteps {
			return choice{bound: g.sales - g.cost + slack, size: size, quality: quality, cost: g.cost}
		}
		if g.slope > 0 {
			from = quality
		} else {
			to = quality
		}
		to = min(to, high)
		switch {
		case step%bisectEvery < bisectEvery-1:
			quality = min(max(quality+g.slope/g.bend, from), to)
		case to > wideRatio*from:
			quality = math.Sqrt(from) * math.Sqrt(to)
		default:
			quality = (from + to) / 2
		}
	}
}

// bestOf is best over some regimes.
func (f *facility) bestOf(allowed regimes, income, exponent, start float64) choice {
	var choices [raised + 1]choice
	top := choice{bound: math.Inf(-1)}
	for r := closed; r <= raised; r++ {
		if !allowed.has(r) {
			continue
		}
		low, high := f.span(r)
		choices[r] = f.best(r, low, high, income, exponent, start)
		if choices[r].bound > top.bound || math.IsNaN(choices[r].bound) {
			top = choices[r]
		}
	}
	// A regime that loses by far more than its own rounding cannot matter, however large its costs.
	for _, c := range choices {
		if c.bound+sureShare*c.size >= top.bound {
			top.size = max(top.size, c.size)
		}
	}
	return top
}

// cheapestIn is the choice of least cost from low to high within one regime. No cost there is below its bound negated.
func (f *facility) cheapestIn(r regime, low, high float64) choice {
	return f.best(r, low, high, 0, 1, low)
}

// cheapestOf is cheapestIn over some regimes, from a starting quality.
func (f *facility) cheapestOf(allowed regimes, start float64) choice {
	return f.bestOf(allowed, 0, 1, start)
}
