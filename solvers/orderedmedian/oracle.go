package orderedmedian

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// sample is a convex objective at one point.
type sample struct {
	x     []float64
	value float64
	// slope is a subgradient, but for an error of at most slopeError in the dual norm.
	slope      []float64
	slopeError float64
	// hessian is a full matrix, and nil unless asked for.
	hessian []float64
	// nearest is the row with a weight that is closest to x, and pull is that weight.
	nearest       int
	closest, pull float64
	// pinned is the weight of the rows at x itself, and total that of the others.
	pinned, total float64
}

// oracle evaluates a convex objective, in parallel for a large table.
type oracle struct {
	norm   *metric.Norm
	ranker ordered.Ranker
	pool   *parallel.Pool
	watch  *ordered.Watch
	// blockRows is the rows in one part of the sums.
	blockRows int
	// lambda holds each row's λ, and is nil if they are all the same.
	distances, lambda []float64
	parts             []sample
	evaluations       int64
}

// blockNumbers is about how many coordinates are worth handing to a thread.
const blockNumbers = 2048

// hessianSpeed is about how many entries of a Hessian take as long as one entry of a gradient.
const hessianSpeed = 8

func newOracle(norm *metric.Norm, objective *ordered.Objective, pool *parallel.Pool, watch *ordered.Watch) *oracle {
	n := len(norm.Weights)
	o := &oracle{norm: norm, ranker: ordered.Ranker{Objective: objective}, pool: pool, watch: watch, distances: make([]float64, n)}
	o.blockRows = max(blockNumbers/len(norm.Coords), n/256+1)
	if o.parts = make([]sample, (n+o.blockRows-1)/o.blockRows); !objective.Sum() {
		o.lambda = make([]float64, n)
	}
	return o
}

// rounding bounds the relative error of a sample's sums.
func (o *oracle) rounding() float64 {
	return 2 * geo.Unit * float64(min(o.blockRows, len(o.distances))+len(o.parts)+4*len(o.norm.Coords)+32)
}

// at samples the objective. The sample means nothing if the watch gives up.
func (o *oracle) at(x []float64, withHessian bool) sample {
	o.evaluations++
	if o.lambda != nil {
		o.pool.Blocks(len(o.distances), o.blockRows, func(_, from, to int) { o.measure(x, from, to) })
		if o.watch.GaveUp() {
			return sample{}
		}
		o.ranker.Weights(o.distances, o.lambda)
	}
	o.pool.Blocks(len(o.distances), o.blockRows, func(_, from, to int) {
		if o.lambda == nil {
			o.measure(x, from, to)
		}
		o.parts[from/o.blockRows] = o.sumPart(x, from, to, withHessian)
	})
	if o.watch.GaveUp() {
		return sample{}
	}
	s := o.parts[0]
	for _, part := range o.parts[1:] {
		s.value, s.pinned, s.total = s.value+part.value, s.pinned+part.pinned, s.total+part.total
		for k := range s.slope {
			s.slope[k] += part.slope[k]
		}
		for k := range s.hessian {
			s.hessian[k] += part.hessian[k]
		}
		if part.closest < s.closest {
			s.nearest, s.closest, s.pull = part.nearest, part.closest, part.pull
		}
	}
	// A row at x may pull in any direction, so it can cancel the others' pull up to its weight. Where it cancels all
	// of it, x is optimal: this is the optimality test at a demand point.
	s.x, s.slopeError = slices.Clone(x), o.rounding()*s.total
	if length, cancel := o.norm.Dual(s.slope), s.pinned*(1-o.rounding()); cancel >= length+s.slopeError {
		clear(s.slope)
		s.slopeError = 0
	} else if length > 0 {
		for k := range s.slope {
			s.slope[k] *= max(0, 1-cancel/length)
		}
	}
	return s
}

// measure computes the weighted distances of some rows.
func (o *oracle) measure(x []float64, from, to int) {
	if !o.watch.Spend((to - from) * len(x)) {
		o.norm.Values(x, from, o.distances[from:to])
	}
}

func (o *oracle) sumPart(x []float64, from, to int, withHessian bool) sample {
	n := len(x)
	work := (to - from) * n
	if withHessian {
		work += work * n / hessianSpeed
	}
	if o.watch.Spend(work) {
		return sample{}
	}
	s := sample{slope: make([]float64, n), closest: math.Inf(1)}
	direction, level, diagonal := make([]float64, n), o.ranker.Leading(), 0.0
	if withHessian {
		s.hessian = make([]float64, n*n)
	}
	for row := from; row < to; row++ {
		if o.lambda != nil {
			level = o.lambda[row]
		}
		weight, distance := o.norm.Weights[row], o.distances[row]
		pull := level * weight
		if pull == 0 {
			continue
		}
		if distance < s.closest*weight {
			s.nearest, s.closest, s.pull = row, distance/weight, pull
		}
		if distance == 0 {
			s.pinned += pull
			continue
		}
		s.value, s.total = s.value+level*distance, s.total+pull
		// A distance that has lost digits to underflow would give a wrong direction below.
		if !withHessian || distance < expr.Tiny*max(weight, 1) {
			o.norm.Tangent(row, x, direction)
			for k, slope := range direction {
				s.slope[k] += level * slope
			}
			continue
		}
		// For the Euclidean norm at the distance r and in the unit direction u, the Hessian is (I − u·uᵀ)/r.
		inverse := weight / distance
		curve := pull * inverse
		diagonal += curve
		for k, column := range o.norm.Coords {
			u := (x[k] - column[row]) * inverse
			direction[k], s.slope[k] = u, s.slope[k]+pull*u
			upper := s.hessian[k*n:][:k+1]
			for j := range upper {
				upper[j] -= curve * u * direction[j]
			}
		}
	}
	for k := 0; k < n && withHessian; k++ {
		s.hessian[k*n+k] += diagonal
		for j := range k {
			s.hessian[j*n+k] = s.hessian[k*n+j]
		}
	}
	return s
}
