package market

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Newcomer writes the logarithm of a new facility's attraction, perception included, for consecutive rows that start
// at from. It must be safe for concurrent use.
type Newcomer func(from int, logAttractions []float64)

// Impact is the demand that each facility captures, before and after a new one opens.
type Impact struct {
	NewFacility   float64
	Before, After []float64
}

const (
	// impactParts is the most partial sums that Impact keeps, each as long as the facilities. Their number does not
	// depend on the threads, so the result does not either.
	impactParts = 64
	// impactRows is how many rows the kernels take against all facilities between two looks at the context.
	impactRows = 4 * BlockRows
)

// Impact divides the demand among the facilities. It reports false if ctx ends first.
func (s *Shares) Impact(ctx context.Context, pool *parallel.Pool, newcomer Newcomer) (Impact, bool) {
	rows := s.spec.Rows()
	partRows := BlockRows * (rows/impactParts/BlockRows + 1)
	parts := make([]Impact, (rows+partRows-1)/partRows)
	memory := make([]impactMemory, pool.Threads())
	pool.Blocks(rows, partRows, func(thread, from, to int) {
		if memory[thread].batch == nil {
			memory[thread] = impactMemory{batch: newSpendingBatch(min(impactRows, rows)), buffer: s.newBuffer()}
		}
		part := s.newImpact()
		for start := from; start < to && ctx.Err() == nil; start += impactRows {
			s.fillBatch(memory[thread].batch, start, min(start+impactRows, to), newcomer)
			s.addImpact(ctx, memory[thread], &part)
		}
		parts[from/partRows] = part
	})
	if ctx.Err() != nil {
		return Impact{}, false
	}
	total := s.newImpact()
	for _, part := range parts {
		total.NewFacility += part.NewFacility
		for j := range total.Before {
			total.Before[j] += part.Before[j]
			total.After[j] += part.After[j]
		}
	}
	return total, true
}

// impactMemory is what one thread needs for Impact.
type impactMemory struct {
	batch  *spendingBatch
	buffer *pairBuffer
}

func (s *Shares) newImpact() Impact {
	return Impact{Before: make([]float64, len(s.appeals)), After: make([]float64, len(s.appeals))}
}

// addImpact adds the rows of the memory's batch to an impact.
func (s *Shares) addImpact(ctx context.Context, memory impactMemory, into *Impact) {
	b := memory.batch
	for _, taken := range b.taken[:b.to-b.from] {
		into.NewFacility += taken
	}
	done := s.vectorImpact(b, into)
	s.eachRow(ctx, done, b.to, memory.buffer, func(row int, a attractions) {
		if a.sum == 0 {
			return
		}
		before := b.before[row-b.from] / a.sum
		after := b.after[row-b.from] / a.sum
		sumsBefore, sumsAfter := into.Before[:len(a.scaled)], into.After[:len(a.scaled)]
		for j, attraction := range a.scaled {
			sumsBefore[j] += before * attraction
			sumsAfter[j] += after * attraction
		}
	})
}

// Totals is the demand that is captured once a new facility is open: by that facility, by its whole chain, by that
// chain before, and by all facilities.
type Totals struct{ NewFacility, Chain, ChainBefore, Market float64 }

// Totals sums an Impact, in a time that does not grow with the number of facilities.
func (s *Shares) Totals(pool *parallel.Pool, newcomer Newcomer) (sum Totals) {
	parts := make([]Totals, s.spec.Rows()/BlockRows+1)
	batches := make([]*spendingBatch, pool.Threads())
	pool.Blocks(s.spec.Rows(), BlockRows, func(thread, from, to int) {
		if batches[thread] == nil {
			batches[thread] = newSpendingBatch(BlockRows)
		}
		b := batches[thread]
		s.fillBatch(b, from, to, newcomer)
		part := &parts[from/BlockRows]
		for row := from; row < to; row++ {
			k := row - from
			part.NewFacility += b.taken[k]
			part.Chain += b.taken[k] + b.after[k]*s.OwnShare[row]
			part.ChainBefore += b.before[k] * s.OwnShare[row]
			part.Market += b.taken[k] + b.after[k]*(s.OwnShare[row]+s.FollowerShare[row]+s.ThirdShare[row])
		}
	})
	for _, part := range parts {
		sum.NewFacility += part.NewFacility
		sum.Chain += part.Chain
		sum.ChainBefore += part.ChainBefore
		sum.Market += part.Market
	}
	return sum
}

// spendingBatch is where the rows from one up to another spend. Its columns start at the first of those rows.
type spendingBatch struct {
	from, to int
	// before and after are spent at the existing facilities, before and after the new one opens, and taken at the new.
	before, after, taken []float64
	// logAttractions are the new facility's.
	logAttractions []float64
}

func newSpendingBatch(rows int) *spendingBatch {
	return &spendingBatch{
		before:         make([]float64, rows),
		after:          make([]float64, rows),
		taken:          make([]float64, rows),
		logAttractions: make([]float64, rows),
	}
}

func (s *Shares) fillBatch(b *spendingBatch, from, to int, newcomer Newcomer) {
	b.from, b.to = from, to
	newcomer(from, b.logAttractions[:to-from])
	for k, logAttraction := range b.logAttractions[:to-from] {
		row := from + k
		total := math.Exp(s.LogTotal[row])
		b.before[k] = s.Spending.Spent(row, total)
		taken, left := 0.0, 1.0 // These are shares of the row.
		if !math.IsInf(logAttraction, -1) {
			taken, left = DivideRow(s.LogTotal[row] - logAttraction)
			total += math.Exp(logAttraction)
		}
		spent := s.Spending.Spent(row, total)
		b.after[k] = spent * left
		b.taken[k] = spent * taken
	}
}
