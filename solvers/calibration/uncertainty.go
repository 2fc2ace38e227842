package calibration

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/locus-solver/locus/solvers/capture"
)

// estimate is an optimum with what the observations say of its uncertainty.
type estimate struct {
	*fit
	*covariances
	optimum *evaluation
	// status has an entry for each place in θ that is free.
	status map[int]Status
}

// estimateAt returns nil if ctx ends first.
func (f *fit) estimateAt(ctx context.Context, optimum *evaluation) *estimate {
	inside := slices.DeleteFunc(slices.Clone(f.free), func(at int) bool {
		atLimit := optimum.theta[at] <= f.parameters[at].low || optimum.theta[at] >= f.parameters[at].high
		return atLimit && (optimum.gradient[at] != 0 || optimum.curvature.At(at, at) != 0)
	})
	s := f.spectrumOf(optimum, inside)
	m := &estimate{fit: f, optimum: optimum, status: map[int]Status{}}
	m.covariances = f.covariances(ctx, optimum, s.inverse(), s.rank(), len(f.free))
	if m.covariances == nil {
		return nil
	}
	for _, at := range f.free {
		switch {
		case !slices.Contains(inside, at) || (at >= firstChain && f.chainlessAreShunned()):
			m.status[at] = AtLimit
		case m.plain == nil || !s.determines(at):
			m.status[at] = Undetermined
		default:
			m.status[at] = Estimated
		}
	}
	return m
}

// errorIn is the standard error of an entry of θ by a covariance, or 0 without one.
func errorIn(covariance *mat.SymDense, at int) float64 {
	if covariance == nil {
		return 0
	}
	return math.Sqrt(max(covariance.At(at, at), 0))
}

// largerError is the larger of the two errors of an entry of θ.
func (m *estimate) largerError(at int) float64 {
	return max(errorIn(m.plain, at), errorIn(m.robust, at))
}

// interval is that of 95 % for an Estimated entry of θ, whatever its limits.
func (m *estimate) interval(at int) (low, high float64) {
	reach := distuv.StudentsT{Sigma: 1, Nu: m.freedom}.Quantile(0.975) * m.largerError(at)
	return m.optimum.theta[at] - reach, m.optimum.theta[at] + reach
}

// report describes the parameter at a place. The error of a logarithm becomes that of its value by the delta method.
func (m *estimate) report(at int) Parameter {
	p := m.parameters[at]
	report := Parameter{Value: p.value(m.optimum.theta[at]), Status: m.status[at]}
	if report.Status != Estimated {
		return report
	}
	slope := 1.0
	if p.logarithmic {
		slope = report.Value
	}
	report.StandardError = new(slope * errorIn(m.plain, at))
	if m.robust != nil {
		report.RobustError = new(slope * errorIn(m.robust, at))
	}
	low, high := m.interval(at)
	report.Interval = &[2]float64{p.value(p.clamp(low)), p.value(p.clamp(high))}
	if low <= p.low && at == rateAt {
		report.Interval[0] = 0
	}
	return report
}

// mostAxes keeps the scenarios to nine, since each adds all rows to a choice of sites.
const mostAxes = 4

// scenarios are the optimum, and a pair on either side of it along each of k axes. A pair lies at ±√w times its axis,
// with w = max(3, k + 1), and each of the two has the probability 1/(2w). Together they then have the mean and the
// covariance of the estimate (the unscented transform of Julier and Uhlmann 1997), unless a limit holds one back.
func (m *estimate) scenarios() []capture.Scenario {
	axes := m.axes()
	width := float64(max(3, len(axes)+1))
	centre := capture.Scenario{Probability: 1 - float64(len(axes))/width, Attraction: m.attraction(m.optimum.theta)}
	scenarios := []capture.Scenario{centre}
	for _, axis := range axes {
		for _, sign := range []float64{-1, 1} {
			var change mat.VecDense
			change.ScaleVec(sign*math.Sqrt(width), axis)
			theta := m.moved(m.optimum.theta, change.RawVector().Data)
			scenarios = append(scenarios, capture.Scenario{Probability: 1 / (2 * width), Attraction: m.attraction(theta)})
		}
	}
	return scenarios
}

// axes are the first columns of a Cholesky factor of the attraction's covariance, which has the plain correlations and
// the larger errors. The rate and the exponent come first, and then the chains whose doubt moves the most demand.
func (m *estimate) axes() []*mat.VecDense {
	const spent = 1e-9 // It is the share of a variance that is left only by rounding.
	size := len(m.parameters)
	places := slices.DeleteFunc(slices.Clone(m.free), func(at int) bool {
		return at == scaleAt || m.status[at] != Estimated || errorIn(m.plain, at) == 0
	})
	left := mat.NewSymDense(size, nil)
	for _, first := range places {
		for _, second := range places {
			correlation := m.plain.At(first, second) / errorIn(m.plain, first) / errorIn(m.plain, second)
			left.SetSym(first, second, correlation*m.largerError(first)*m.largerError(second))
		}
	}
	demand := make([]float64, size)
	for store, chain := range m.logit.chainOf {
		if chain >= 0 {
			demand[firstChain+chain] += m.optimum.predicted[store]
		}
	}
	var axes []*mat.VecDense
	for len(axes) < mostAxes {
		places = slices.DeleteFunc(places, func(at int) bool { return errorIn(left, at) <= math.Sqrt(spent)*m.largerError(at) })
		if len(places) == 0 {
			break
		}
		pivot := places[0]
		for _, at := range places {
			if pivot >= firstChain && demand[at]*errorIn(left, at) > demand[pivot]*errorIn(left, pivot) {
				pivot = at
			}
		}
		axis := mat.NewVecDense(size, mat.Col(nil, pivot, left))
		axis.ScaleVec(1/errorIn(left, pivot), axis)
		left.SymRankOne(left, -1, axis)
		axes = append(axes, axis)
	}
	return axes
}
