package calibration

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// lowerBound returns a deviance that no attraction with the fit's decay beats, or NaN if ctx ends first.
//
// The deviance is convex, so it lies above its tangent at any point t, and over the valid parameters
//
//	D(θ) ≥ D(t) + Σₖ min over θₖ of gₖ·(θₖ − tₖ).
//
// Newton's steps bring t to where g is nearly 0. An exponential rate has no upper limit to speak of, so they aim for a
// slope in the rate that is just surely positive. If everyone goes to a nearest store there is none such, and t is at
// the limit itself, where the other stores have no share and the slope is exactly 0.
func (f *fit) lowerBound(ctx context.Context, optimum *evaluation) float64 {
	const newtonSteps = 3
	bound := 0.0
	e := optimum
	for range newtonSteps {
		aim := slices.Clone(e.gradient)
		aim[rateAt] -= 2 * f.slack() * e.sizes[rateAt]
		movable := f.movable(e, f.free)
		change := f.spectrumOf(e, movable).step(aim, 0)
		tangent := slices.Clone(e.theta)
		for _, at := range f.free {
			low, high := f.validRange(at)
			switch {
			case at == rateAt && f.logit.spec.Exponential && f.allChooseTheNearest():
				tangent[at] = high
			case slices.Contains(movable, at):
				tangent[at] += change[at] // A tangent at a point beyond the limits holds within them too.
			case e.gradient[at] > 0:
				tangent[at] = low
			}
		}
		e = f.at(ctx, tangent, nobody)
		if e == nil {
			return math.NaN()
		}
		if lowest := f.lowestOfTangent(e); lowest > bound {
			bound = lowest
		}
	}
	return min(bound, optimum.value)
}

// allChooseTheNearest reports whether no trip from a row without a rate of its own passes a nearer store.
func (f *fit) allChooseTheNearest() bool {
	d, ofFlows := f.criterion.(*deviance)
	return ofFlows && !d.hasDetours
}

// validRange is that of an entry of θ over all valid attractions. Unless stores with no chain fix the level, a
// chain's effect is a ratio to the reference's.
func (f *fit) validRange(at int) (low, high float64) {
	widest := math.Log(market.MostChainEffect / market.LeastChainEffect)
	switch {
	case at >= firstChain && f.logit.hasChainless():
		return math.Log(market.LeastChainEffect), math.Log(market.MostChainEffect)
	case at >= firstChain:
		return -widest, widest
	case at == rateAt && f.logit.spec.Exponential:
		return 0, input.Largest
	}
	return 0, f.parameters[at].high
}

// slack is the rounding of a sum over the flows, as a share of the sum of its absolute terms. Each term passes through
// the sums over a row's stores, a part's rows and the parts.
func (f *fit) slack() float64 {
	const operations = 64 // They cover a term's own arithmetic, exp and log.
	l := f.logit
	return float64(2*len(l.chainOf)+len(l.rows)/l.parts()+l.parts()+operations) * rounding.Unit
}

// lowestOfTangent is the least value of the tangent at a point, less all that rounding may have added.
//
// An error in the shares does no harm in itself. For any distribution p, ln Σ exp(v) ≥ Σ p·v − Σ p·ln p, so the plane of
// the computed shares lies below the deviance too. What remains is the rounding of the sums.
func (f *fit) lowestOfTangent(e *evaluation) float64 {
	// The value sums counts times logarithms of counts and of shares, and times utilities.
	counts := f.observed()
	size := e.value + f.weight()*(1+math.Log(float64(len(counts)))+math.Abs(math.Log(f.weight())))
	for at, entry := range e.theta {
		size += e.sizes[at] * math.Abs(entry)
	}
	lowest := e.value - f.slack()*size
	for _, at := range f.free {
		low, high := f.validRange(at)
		doubt := f.slack() * e.sizes[at]
		downwards := (e.gradient[at] + doubt) * (low - e.theta[at])
		upwards := (e.gradient[at] - doubt) * (high - e.theta[at])
		lowest += min(downwards, upwards, 0)
	}
	return lowest
}
