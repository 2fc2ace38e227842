package calibration

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// The Huff model is a multinomial logit. A store's share of a row is exp(v)/Σ exp(v), with the utility
//
//	v = −rate·separation + exponent·ln quality + ln effect,
//
// which is linear in the parameters θ. These are the places in θ. A chain's is firstChain plus its number.
const (
	rateAt = iota
	exponentAt
	// scaleAt holds the logarithm of the factor on the demand as given.
	scaleAt
	firstChain
)

// logit computes the shares of a market under one decay.
type logit struct {
	*choices
	pool *parallel.Pool
	// chainOf has each store's chain by its number, or −1 if its effect is not in θ.
	chainOf []int
	// size is the length of θ.
	size    int
	buffers []*rowShares
}

func newLogit(c *choices, pool *parallel.Pool, chains []string) *logit {
	l := &logit{choices: c, pool: pool, size: firstChain + len(chains)}
	for _, f := range c.spec.Facilities {
		chain, found := slices.BinarySearch(chains, f.Chain)
		if !found {
			chain = -1
		}
		l.chainOf = append(l.chainOf, chain)
	}
	l.buffers = make([]*rowShares, pool.Threads())
	return l
}

// hasChainless reports whether some store's effect is not in θ. The chains' effects are then measured against it.
func (l *logit) hasChainless() bool { return slices.Contains(l.chainOf, -1) }

// rowShares is one row's choice under some parameters.
type rowShares struct {
	*choiceSet
	// utilities are less their highest. The share of store n is weights[n]/total.
	utilities, weights []float64
	total              float64
	// rateSlope is the derivative of a utility in the rate, for each unit of separation: −1, or 0 if the row has its own.
	rateSlope float64
	// means has the derivative of a utility in each parameter, averaged over the stores by their shares.
	means []float64

	buffer choiceSet
}

// leastWeight is the weight below which a store counts as having none. Products with less are subnormal, and slow.
const leastWeight = 1e-280

// weigh sets the utilities and the weights of the k-th row. It reports whether the row has any store.
func (l *logit) weigh(r *rowShares, k int, theta, logEffects []float64) bool {
	r.choiceSet = l.of(k, &r.buffer)
	count := len(r.stores)
	if count == 0 {
		return false
	}
	rate := theta[rateAt]
	r.rateSlope = -1
	if row := l.rows[k]; l.spec.HasOwnRate(row) {
		rate = l.spec.DecayRate[row]
		r.rateSlope = 0
	}
	exponent := theta[exponentAt]
	utilities, weights := r.utilities[:count], r.weights[:count]
	separation, logQuality := r.separation[:count], r.logQuality[:count]
	top := math.Inf(-1)
	for n, store := range r.stores {
		utility := exponent*logQuality[n] - rate*separation[n] + logEffects[store]
		utilities[n] = utility
		if utility > top {
			top = utility
		}
	}
	for n := range utilities {
		utilities[n] -= top
	}
	copy(weights, utilities)
	kernel.Exps(weights)
	r.utilities, r.weights = utilities, weights
	l.average(r)
	return true
}

// average sets the total and the means from the weights.
func (l *logit) average(r *rowShares) {
	var total, meanSeparation, meanLogQuality float64
	separation, logQuality := r.separation[:len(r.weights)], r.logQuality[:len(r.weights)]
	for n, weight := range r.weights {
		if weight < leastWeight {
			r.weights[n] = 0
			continue
		}
		total += weight
		meanSeparation += weight * separation[n]
		meanLogQuality += weight * logQuality[n]
	}
	r.total = total
	clear(r.means)
	r.means[rateAt] = r.rateSlope * meanSeparation / total
	r.means[exponentAt] = meanLogQuality / total
	if l.size == firstChain {
		return
	}
	perTotal := 1 / total
	for n, store := range r.stores {
		if chain := l.chainOf[store]; chain >= 0 {
			r.means[firstChain+chain] += r.weights[n] * perTotal
		}
	}
}

// logEffects returns the logarithm of each store's chain effect.
func (l *logit) logEffects(theta []float64) []float64 {
	logs := make([]float64, len(l.chainOf))
	for store, chain := range l.chainOf {
		if chain >= 0 {
			logs[store] = theta[firstChain+chain]
		} else {
			logs[store] = math.Log(l.spec.ChainEffect(l.spec.Facilities[store].Chain))
		}
	}
	return logs
}

// The rows are summed in parts that do not depend on the threads. Each has about leastPartPairs pairs or more.
const mostParts, leastPartPairs = 32, 10_000

func (l *logit) parts() int { return max(1, min(l.pairs/leastPartPairs, mostParts, len(l.rows))) }

// eachRow visits the rows that have a store, on all threads, and reports whether it got to the end. The rows of one
// part are visited in order, on one thread.
func (l *logit) eachRow(ctx context.Context, theta []float64, visit func(part, k int, r *rowShares)) bool {
	const rowsBetweenChecks = 16
	logEffects := l.logEffects(theta)
	parts := l.parts()
	l.pool.Each(parts, func(thread, part int) {
		if l.buffers[thread] == nil {
			l.buffers[thread] = &rowShares{
				utilities: make([]float64, len(l.chainOf)),
				weights:   make([]float64, len(l.chainOf)),
				means:     unshared(l.size),
			}
		}
		r := l.buffers[thread]
		for k := part * len(l.rows) / parts; k < (part+1)*len(l.rows)/parts; k++ {
			if k%rowsBetweenChecks == 0 && ctx.Err() != nil {
				return
			}
			if l.weigh(r, k, theta, logEffects) {
				visit(part, k, r)
			}
		}
	})
	return ctx.Err() == nil
}

// unshared returns zeros that share no cache line with the next allocation, for a thread that writes them often.
func unshared(length int) []float64 {
	const lineFloats = 16
	return make([]float64, length, length+lineFloats)
}

// evaluation is the objective at some parameters.
type evaluation struct {
	theta []float64
	value float64
	// gradient is the value's. The curvature is its Hessian, or for sales, Gauss and Newton's part of that.
	gradient  []float64
	curvature *mat.SymDense
	// predicted has each store's customers, or its sales.
	predicted []float64

	// sizes, for flows, has the sum of the absolute terms of each entry of the gradient.
	sizes []float64
	// slopes, for sales, has for each store the derivatives of ln predicted.
	slopes *mat.Dense
}

// nobody is the store that is left out of a fit to all observations.
const nobody = -1

// criterion measures how badly some parameters explain one kind of observation. Its methods return nil if ctx ends.
type criterion interface {
	// evaluate ignores what was observed of one store, but still predicts it.
	evaluate(ctx context.Context, theta []float64, leftOut int) *evaluation
	// without is evaluate at the parameters of an evaluation that left nobody out.
	without(ctx context.Context, e *evaluation, leftOut int) *evaluation
	// observed has what was observed of each store, or NaN.
	observed() []float64
	// weight is the curvature of a parameter whose derivatives vary by about 1.
	weight() float64
	// covariances gives those of the parameters at the optimum, from the inverse of its curvature, the rank of that,
	// and the number of free parameters.
	covariances(ctx context.Context, e *evaluation, inverse *mat.SymDense, rank, free int) *covariances
}

// covariances are two estimates of one matrix. Each is nil if there are too few observations for it.
type covariances struct {
	plain, robust *mat.SymDense
	// dispersion is the rise of the objective at one plain standard error.
	dispersion float64
	// freedom is that of the Student's t from which intervals come.
	freedom float64
}
