package calibration

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// gridExponents are the quality exponents of the grid, and gridRatio is about that between its neighbouring rates.
var gridExponents = []float64{0.1, 0.6, 1.2, 2.2, 4.5}

const (
	gridRatio = 2
	mostRates = 16
	// roughShare is the share of the value below which the gain of a step ends a descent that is only one of many.
	roughShare = 1e-5
)

// node is a point of the grid. Its promise is the value that one step in the scale and the chain effects would reach.
type node struct {
	*evaluation
	promise float64
	// isLowest is true if no neighbour has a lower promise.
	isLowest bool
}

// search returns the lowest point of descents from several nodes of a grid over the rate and the exponent. They start
// at the grid's local minima, and then at its other best nodes. It is nil if ctx ends before any evaluation.
func (f *fit) search(ctx context.Context, starts int, onBetter func(*evaluation)) *evaluation {
	var best *evaluation
	offer := func(e *evaluation) {
		if best == nil || e.value < best.value {
			best = e
			onBetter(e)
		}
	}
	nodes := f.grid(ctx, offer)
	slices.SortStableFunc(nodes, func(a, b node) int {
		return cmp.Or(kernel.Bit(b.isLowest)-kernel.Bit(a.isLowest), cmp.Compare(a.promise, b.promise))
	})
	for _, start := range nodes[:min(starts, len(nodes))] {
		f.descend(ctx, start.evaluation, descent{leftOut: nobody, enough: roughShare * best.value, onBetter: offer})
	}
	if best != nil {
		f.descend(ctx, best, descent{leftOut: nobody, onBetter: offer})
	}
	return best
}

// grid returns the nodes that have a value, or none if ctx ends first.
func (f *fit) grid(ctx context.Context, offer func(*evaluation)) []node {
	rates, exponents := f.start[rateAt:][:1], f.start[exponentAt:][:1]
	start := f.at(ctx, f.start, nobody)
	if start == nil {
		return nil
	}
	// A parameter that changes nothing keeps its given value.
	varies := func(at int) bool {
		return slices.Contains(f.free, at) && (start.curvature.At(at, at) != 0 || math.IsInf(start.value, 1))
	}
	if varies(rateAt) {
		count := 2 + int(math.Log(f.steepest/f.gentlest)/math.Log(gridRatio))
		rates = floats.LogSpan(make([]float64, min(count, mostRates)), f.gentlest, f.steepest)
	}
	if varies(exponentAt) {
		exponents = gridExponents
	}
	others := slices.DeleteFunc(slices.Clone(f.free), func(at int) bool { return at < scaleAt })
	var nodes []node
	for _, rate := range rates {
		for _, exponent := range exponents {
			theta := slices.Clone(f.start)
			theta[rateAt] = rate
			theta[exponentAt] = exponent
			e := f.at(ctx, f.moved(theta, make([]float64, len(theta))), nobody)
			if e == nil {
				return nil
			}
			offer(e)
			nodes = append(nodes, node{evaluation: e, promise: f.promiseOf(e, others)})
		}
	}
	markLowest(nodes, len(exponents))
	return slices.DeleteFunc(nodes, func(n node) bool { return math.IsInf(n.promise, 1) })
}

// promiseOf is +Inf for a point with no finite value.
func (f *fit) promiseOf(e *evaluation, others []int) float64 {
	// Without damping, the linear model would promise much from chain effects far beyond its reach.
	const chainDamping = 1e-2
	if math.IsInf(e.value, 1) {
		return e.value
	}
	if !f.fits[demandScale] {
		return e.value - e.gain(f.spectrumOf(e, f.movable(e, others)).step(e.gradient, chainDamping))
	}
	// The value is exactly quadratic in the logarithm of the scale, so that step comes first, whole.
	change := f.spectrumOf(e, []int{scaleAt}).step(e.gradient, 0)
	gradient := slices.Clone(e.gradient)
	for at := range gradient {
		gradient[at] += e.curvature.At(at, scaleAt) * change[scaleAt]
	}
	floats.Add(change, f.spectrumOf(e, others).step(gradient, chainDamping))
	return e.value - e.gain(change)
}

// markLowest marks the local minima of a grid that is given row by row.
func markLowest(nodes []node, width int) {
	for k := range nodes {
		nodes[k].isLowest = true
		for other := range nodes {
			across, down := other%width-k%width, other/width-k/width
			if across*across+down*down == 1 && nodes[other].promise < nodes[k].promise {
				nodes[k].isLowest = false
			}
		}
	}
}
