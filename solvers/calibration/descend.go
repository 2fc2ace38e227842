package calibration

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// spectrum is the curvature of some parameters along its principal directions. Each parameter is measured in its unit,
// and the curvature in the criterion's weight, so that one threshold tells which directions are flat.
type spectrum struct {
	fit *fit
	// places are those of the parameters in θ. The directions are columns, with an entry for each of them.
	places     []int
	curvatures []float64
	directions mat.Dense
}

// flat is the curvature below which a direction has none but rounding.
const flat = 1e-11

func (f *fit) spectrumOf(e *evaluation, places []int) *spectrum {
	s := &spectrum{fit: f, places: places}
	if len(places) == 0 {
		return s
	}
	scaled := mat.NewSymDense(len(places), nil)
	for i, first := range places {
		for j, second := range places[:i+1] {
			units := f.parameters[first].unit * f.parameters[second].unit
			scaled.SetSym(i, j, e.curvature.At(first, second)*units/f.weight())
		}
	}
	var eigen mat.EigenSym
	if !math.IsNaN(0*mat.Sum(scaled)) && eigen.Factorize(scaled, true) {
		s.curvatures = eigen.Values(nil)
		eigen.VectorsTo(&s.directions)
	}
	return s
}

// step returns −(H + damping·I)⁻¹·gradient as a change of θ. It does not move along a direction that is flat and level,
// and without damping, along any that is flat.
func (s *spectrum) step(gradient []float64, damping float64) []float64 {
	change := make([]float64, len(gradient))
	for k, curvature := range s.curvatures {
		slope := 0.0
		for i, at := range s.places {
			slope += s.directions.At(i, k) * gradient[at] * s.fit.parameters[at].unit / s.fit.weight()
		}
		if curvature < flat && (damping == 0 || math.Abs(slope) < flat) {
			continue
		}
		length := -slope / (max(curvature, 0) + damping)
		for i, at := range s.places {
			change[at] += length * s.directions.At(i, k) * s.fit.parameters[at].unit
		}
	}
	return change
}

// rank counts the directions that are not flat.
func (s *spectrum) rank() int {
	rank := 0
	for _, curvature := range s.curvatures {
		if curvature >= flat {
			rank++
		}
	}
	return rank
}

// inverse is that of the curvature along the directions that are not flat, for all of θ.
func (s *spectrum) inverse() *mat.SymDense {
	size := len(s.fit.parameters)
	inverse := mat.NewSymDense(size, nil)
	for k, curvature := range s.curvatures {
		if curvature < flat {
			continue
		}
		direction := mat.NewVecDense(size, nil)
		for i, at := range s.places {
			direction.SetVec(at, s.directions.At(i, k)*s.fit.parameters[at].unit)
		}
		inverse.SymRankOne(inverse, 1/(curvature*s.fit.weight()), direction)
	}
	return inverse
}

// determines reports whether the parameter at a place has no part in any flat direction.
func (s *spectrum) determines(at int) bool {
	const noPart = 1e-4
	i := slices.Index(s.places, at)
	for k, curvature := range s.curvatures {
		if curvature < flat && math.Abs(s.directions.At(i, k)) > noPart {
			return false
		}
	}
	return s.curvatures != nil
}

// movable returns those of some places whose gradient does not push them against a limit.
func (f *fit) movable(e *evaluation, places []int) []int {
	return slices.DeleteFunc(slices.Clone(places), func(at int) bool {
		p := f.parameters[at]
		return (e.theta[at] <= p.low && e.gradient[at] >= 0) || (e.theta[at] >= p.high && e.gradient[at] <= 0)
	})
}

// stepWithin is a damped step that takes no parameter past a limit at which it already is.
func (f *fit) stepWithin(e *evaluation, damping float64) []float64 {
	places := f.movable(e, f.free)
	for {
		change := f.spectrumOf(e, places).step(e.gradient, damping)
		blocked := slices.IndexFunc(places, func(at int) bool {
			p := f.parameters[at]
			return (e.theta[at] <= p.low && change[at] < 0) || (e.theta[at] >= p.high && change[at] > 0)
		})
		if blocked < 0 {
			return change
		}
		places = slices.Delete(places, blocked, blocked+1)
	}
}

// moved returns θ after a change, with the free parameters within their limits.
func (f *fit) moved(theta, change []float64) []float64 {
	next := slices.Clone(theta)
	for _, at := range f.free {
		next[at] = f.parameters[at].clamp(theta[at] + change[at])
	}
	return next
}

// gain is what a change takes off the value by the quadratic model: −(g·Δ + ½·ΔᵀHΔ).
func (e *evaluation) gain(change []float64) float64 {
	delta := mat.NewVecDense(len(change), change)
	return -mat.Dot(delta, mat.NewVecDense(len(change), e.gradient)) - mat.Inner(delta, e.curvature, delta)/2
}

const (
	// mostSteps ends a descent along a valley that falls without end.
	mostSteps = 300
	// The damping starts at none, is at least leastDamping after a step that failed, and changes by dampingFactor.
	noDamping, leastDamping, dampingFactor = 1e-12, 1e-4, 8
)

// descent says how a descent goes.
type descent struct {
	leftOut int
	// enough is the gain below which a step is not worth taking.
	enough float64
	// onBetter, if not nil, gets each point that is better than the last.
	onBetter func(*evaluation)
}

// descend returns the lowest point that it reaches before ctx ends. It takes Newton's steps, damped as by Levenberg and
// Marquardt, in the free parameters that are not held at a limit.
func (f *fit) descend(ctx context.Context, e *evaluation, how descent) *evaluation {
	damping := noDamping
	for range mostSteps {
		change := f.stepWithin(e, damping)
		noise := 4 * rounding.Unit * (e.value + f.weight()*min(e.value, 1))
		if !(e.gain(change) > max(how.enough, noise)) {
			break
		}
		next := f.at(ctx, f.moved(e.theta, change), how.leftOut)
		if next == nil {
			break
		}
		if !(next.value < e.value) {
			damping = max(damping*dampingFactor, leastDamping)
			continue
		}
		damping = max(damping/dampingFactor/dampingFactor, noDamping)
		e = next
		if how.onBetter != nil {
			how.onBetter(e)
		}
	}
	return e
}
