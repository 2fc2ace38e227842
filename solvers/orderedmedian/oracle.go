package orderedmedian

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// sample is a convex objective at one point. A row's factor is its λ.
type sample struct {
	x []float64
	metric.Sum
	// slopeError is the most, in the dual norm, by which the slope misses a subgradient.
	slopeError float64
}

// add adds the part of another block.
func (s *sample) add(part *metric.Sum) {
	s.Value += part.Value
	s.WeightHere += part.WeightHere
	s.WeightElsewhere += part.WeightElsewhere
	floats.Add(s.Slope, part.Slope)
	floats.Add(s.Hessian, part.Hessian)
	if part.Nearest.Distance < s.Nearest.Distance {
		s.Nearest = part.Nearest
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
	parts     []metric.Sum
	// distances are weighted, and lambda holds each row's λ. If those are all the same, lambda is as long as one block, and
	// distances at most as one block for each thread.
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
	blockRows = min((blockRows+kernel.Lanes-1)/kernel.Lanes*kernel.Lanes, rows)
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
		parts:     make([]metric.Sum, count),
	}
	if p.objective.Sum() {
		o.lambda = slices.Repeat([]float64{p.objective.Leading()}, blockRows)
		o.distances = make([]float64, min(pool.Threads()*blockRows, len(p.weights)))
	} else {
		o.lambda = make([]float64, len(p.weights))
		o.distances = make([]float64, len(p.weights))
	}
	return o
}

// relativeError bounds that of a sample's sums, by twice the longest chain of operations: the rows of a block, the
// blocks, and the operations within one distance.
func (o *oracle) relativeError() float64 {
	withinDistance := 4*len(o.norm.Coords) + 32
	return 2 * rounding.Unit * float64(o.blockRows+len(o.parts)+withinDistance)
}

// at samples the objective, at a point that must not change afterwards. The sample means nothing if the watch gives up.
func (o *oracle) at(x []float64, withHessian bool) sample {
	o.evaluations++
	rows := len(o.norm.Weights)
	if !o.ranker.Sum() {
		o.pool.Blocks(rows, o.blockRows, func(_, from, to int) { o.measure(x, from, to) })
		if o.watch.GaveUp() {
			return sample{}
		}
		o.ranker.Weights(o.distances, o.lambda)
	}
	o.pool.Blocks(rows, o.blockRows, func(thread, from, to int) { o.sumBlock(x, thread, from, to, withHessian) })
	if o.watch.GaveUp() {
		return sample{}
	}
	s := sample{Sum: o.parts[0]}
	for k := 1; k < len(o.parts); k++ {
		s.add(&o.parts[k])
	}
	s.x = x
	s.slopeError = o.relativeError() * s.WeightElsewhere
	o.shortenSlope(&s)
	return s
}

// shortenSlope chooses the shortest subgradient. A row at x itself may add any vector whose dual norm is at most its
// weight, so it can cancel that much of the others' slope. Where it cancels all of it, x is optimal: this is the
// optimality test at a demand point.
func (o *oracle) shortenSlope(s *sample) {
	length := o.norm.Dual(s.Slope)
	cancelled := s.WeightHere * (1 - o.relativeError())
	if cancelled >= length+s.slopeError {
		clear(s.Slope)
		s.slopeError = 0
	} else if length > 0 {
		floats.Scale(max(0, 1-cancelled/length), s.Slope)
	}
}

// measure computes the weighted distances of some rows.
func (o *oracle) measure(x []float64, from, to int) {
	if !o.watch.Spend((to - from) * len(x)) {
		o.norm.Values(x, from, o.distances[from:to])
	}
}

// sumBlock sets the part of a sample that some rows make. It uses their distances as scratch memory.
func (o *oracle) sumBlock(x []float64, thread, from, to int, withHessian bool) {
	work := (to - from) * len(x)
	if withHessian {
		work += work * len(x) / hessianSpeed
	}
	if o.watch.Spend(work) {
		return
	}
	firstLambda, firstDistance := from, from
	if o.ranker.Sum() {
		firstLambda = 0
	}
	if len(o.distances) < len(o.norm.Weights) {
		firstDistance = thread * o.blockRows
	}
	part := metric.NewSum(len(x), withHessian)
	o.norm.AddRows(x, from, o.lambda[firstLambda:][:to-from], o.distances[firstDistance:][:to-from], &part)
	o.parts[from/o.blockRows] = part
}
