package orderedmedian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// sample is a convex objective at one point, or the part of it that a block of rows makes.
// A row's weight here is its own times its λ.
type sample struct {
	x     []float64
	value float64
	// slope is a subgradient, but for an error of at most slopeError in the dual norm.
	slope      []float64
	slopeError float64
	// hessian is a full matrix, and nil unless asked for.
	hessian []float64
	// nearest is the closest row that has any weight.
	nearest nearRow
	// weightHere is that of the rows at x itself, and weightElsewhere that of the others.
	weightHere, weightElsewhere float64
}

// nearRow is a row with its plain distance from a sample, and its weight there.
type nearRow struct {
	number           int
	distance, weight float64
}

// add adds the part of another block.
func (s *sample) add(part *sample) {
	s.value += part.value
	s.weightHere += part.weightHere
	s.weightElsewhere += part.weightElsewhere
	floats.Add(s.slope, part.slope)
	floats.Add(s.hessian, part.hessian)
	if part.nearest.distance < s.nearest.distance {
		s.nearest = part.nearest
	}
}

// oracle evaluates a convex objective, in parallel for a large table.
type oracle struct {
	norm   *metric.Norm
	ranker ordered.Ranker
	pool   *parallel.Pool
	watch  *ordered.Watch
	// blockRows is the rows in one part of the sums. It does not depend on the threads, so neither do the sums.
	blockRows int
	parts     []sample
	// distances are weighted. lambda holds each row's λ, and is nil if they are all the same.
	distances, lambda []float64
	evaluations       int64
}

const (
	// blockNumbers is about how many coordinates are worth handing to a thread.
	blockNumbers = 2048
	// mostBlocks is enough to keep any number of threads busy.
	mostBlocks = 256
	// hessianSpeed is about how many entries of a Hessian take as long as one entry of a gradient.
	hessianSpeed = 8
	// hessiansPerTable limits the memory of the blocks' Hessians to about that many times the table's.
	hessiansPerTable = 4
)

// blocks returns the rows in one block of the oracle's sums, and the number of blocks.
func (p *problem) blocks() (blockRows, count int) {
	rows := len(p.weights)
	blockRows = max(blockNumbers/len(p.coords), rows/mostBlocks+1)
	if p.takesNewtonSteps() {
		blockRows = max(blockRows, len(p.coords)/hessiansPerTable)
	}
	return blockRows, (rows + blockRows - 1) / blockRows
}

func (p *problem) newOracle(pool *parallel.Pool, watch *ordered.Watch) *oracle {
	blockRows, count := p.blocks()
	o := &oracle{
		norm:      p.newNorm(),
		ranker:    ordered.Ranker{Objective: p.objective},
		pool:      pool,
		watch:     watch,
		blockRows: blockRows,
		parts:     make([]sample, count),
		distances: make([]float64, len(p.weights)),
	}
	if !p.objective.Sum() {
		o.lambda = make([]float64, len(p.weights))
	}
	return o
}

// relativeError bounds that of a sample's sums, by twice the longest chain of operations: the rows of a block, the
// blocks, and the operations within one distance.
func (o *oracle) relativeError() float64 {
	withinDistance := 4*len(o.norm.Coords) + 32
	return 2 * rounding.Unit * float64(min(o.blockRows, len(o.distances))+len(o.parts)+withinDistance)
}

// at samples the objective. The sample means nothing if the watch gives up.
func (o *oracle) at(x []float64, withHessian bool) sample {
	o.evaluations++
	rows := len(o.distances)
	if o.lambda != nil {
		o.pool.Blocks(rows, o.blockRows, func(_, from, to int) { o.measure(x, from, to) })
		if o.watch.GaveUp() {
			return sample{}
		}
		o.ranker.Weights(o.distances, o.lambda)
	}
	o.pool.Blocks(rows, o.blockRows, func(_, from, to int) {
		if o.lambda == nil {
			o.measure(x, from, to)
		}
		o.parts[from/o.blockRows] = o.sumBlock(x, from, to, withHessian)
	})
	if o.watch.GaveUp() {
		return sample{}
	}
	s := o.parts[0]
	for k := 1; k < len(o.parts); k++ {
		s.add(&o.parts[k])
	}
	s.x = slices.Clone(x)
	s.slopeError = o.relativeError() * s.weightElsewhere
	o.shortenSlope(&s)
	return s
}

// shortenSlope chooses the shortest subgradient. A row at x itself may add any vector whose dual norm is at most its
// weight, so it can cancel that much of the others' slope. Where it cancels all of it, x is optimal: this is the
// optimality test at a demand point.
func (o *oracle) shortenSlope(s *sample) {
	length := o.norm.Dual(s.slope)
	cancelled := s.weightHere * (1 - o.relativeError())
	if cancelled >= length+s.slopeError {
		clear(s.slope)
		s.slopeError = 0
	} else if length > 0 {
		floats.Scale(max(0, 1-cancelled/length), s.slope)
	}
}

// measure computes the weighted distances of some rows.
func (o *oracle) measure(x []float64, from, to int) {
	if !o.watch.Spend((to - from) * len(x)) {
		o.norm.Values(x, from, o.distances[from:to])
	}
}

// sumBlock returns the part of a sample that some rows make, whose distances have been measured.
func (o *oracle) sumBlock(x []float64, from, to int, withHessian bool) sample {
	n := len(x)
	work := (to - from) * n
	if withHessian {
		work += work * n / hessianSpeed
	}
	if o.watch.Spend(work) {
		return sample{}
	}
	s := sample{slope: make([]float64, n), nearest: nearRow{distance: math.Inf(1)}}
	if withHessian {
		s.hessian = make([]float64, n*n)
	}
	direction := make([]float64, n)
	level := o.ranker.Leading()
	diagonal := 0.0
	for row := from; row < to; row++ {
		if o.lambda != nil {
			level = o.lambda[row]
		}
		ownWeight := o.norm.Weights[row]
		distance := o.distances[row]
		weight := level * ownWeight
		if weight == 0 {
			continue
		}
		if distance < s.nearest.distance*ownWeight {
			s.nearest = nearRow{number: row, distance: distance / ownWeight, weight: weight}
		}
		if distance == 0 {
			s.weightHere += weight
			continue
		}
		s.value += level * distance
		s.weightElsewhere += weight
		// A distance that has lost digits to underflow would give a wrong direction below.
		if !withHessian || distance < expr.Tiny*max(ownWeight, 1) {
			o.norm.Tangent(row, x, direction)
			for axis, slope := range direction {
				s.slope[axis] += level * slope
			}
			continue
		}
		// For the Euclidean norm at the distance r and in the unit direction u, the Hessian is (I − u·uᵀ)/r.
		inverse := ownWeight / distance
		curvature := weight * inverse
		diagonal += curvature
		for axis, column := range o.norm.Coords {
			u := (x[axis] - column[row]) * inverse
			direction[axis] = u
			s.slope[axis] += weight * u
			lower := s.hessian[axis*n:][:axis+1]
			for other := range lower {
				lower[other] -= curvature * u * direction[other]
			}
		}
	}
	if withHessian {
		completeHessian(s.hessian, n, diagonal)
	}
	return s
}

// completeHessian adds a multiple of the identity to a matrix of n rows, and mirrors its lower triangle.
func completeHessian(hessian []float64, n int, diagonal float64) {
	for row := range n {
		hessian[row*n+row] += diagonal
		for column := range row {
			hessian[column*n+row] = hessian[row*n+column]
		}
	}
}
