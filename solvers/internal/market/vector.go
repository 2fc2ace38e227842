package market

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// DecayKernel is the variant of the vector kernels for the Spec's decay. Direct asks for that of the inverse square,
// which takes no logarithms.
func (s *Spec) DecayKernel(direct bool) kernel.Kernel {
	switch {
	case direct:
		return kernel.InverseSquare
	case s.Exponential:
		return kernel.Exponential
	}
	return kernel.Power
}

// suitsKernels reports whether the vector kernels apply. They take one appeal of moderate size for each facility.
func (s *Shares) suitsKernels() bool {
	attracts := slices.ContainsFunc(s.appeals, func(appeal float64) bool { return appeal > 0 })
	return s.fused != nil && attracts && len(s.perceived) == 0 && s.LogAppealSize <= math.Log(SafeRatio)
}

// kernelRows returns how many of some rows, from the first on, the kernels can take.
func (s *Shares) kernelRows(from, to int) int {
	if !s.vectorised {
		return 0
	}
	return kernel.Rows(to - from)
}

// runKernel runs a kernel for one facility over the first rows of the columns. It skips one that attracts nobody.
func (s *Shares) runKernel(k kernel.Kernel, facility int, columns *kernel.Columns, rows int) (sums kernel.Sums) {
	if s.appeals[facility] > 0 {
		scalars := s.fused.KernelScalars(facility, s.appeals[facility], s.logAppeals[facility])
		k += s.spec.DecayKernel(s.spec.InverseSquare)
		k.Run(columns, &scalars, &sums, 0, rows)
	}
	return sums
}

// vectorShares sets the shares of the first of some rows, and returns the row at which it has stopped.
func (s *Shares) vectorShares(ctx context.Context, from, to int, buffer *pairBuffer) int {
	rows := s.kernelRows(from, to)
	if rows == 0 {
		return from
	}
	// Until the last loop, LogTotal holds each row's scale, and the shares hold sums of scaled attractions.
	columns := s.fused.KernelColumns(from, to)
	columns[kernel.Scale] = s.LogTotal[from:to]
	if !s.spec.InverseSquare {
		for row := from; row < from+rows; row++ {
			s.LogTotal[row] = -math.MaxFloat64
		}
		for j := range s.appeals {
			s.runKernel(kernel.TopPull, j, &columns, rows)
		}
	}
	for j := range s.appeals {
		columns[kernel.Out] = s.sharesOfOwner(j)[from:to]
		s.runKernel(kernel.AddPull, j, &columns, rows)
	}
	for row := from; row < from+rows; row++ {
		sum := s.OwnShare[row] + s.FollowerShare[row] + s.ThirdShare[row]
		if !withinSafeRatio(sum) {
			s.OwnShare[row], s.FollowerShare[row], s.ThirdShare[row] = 0, 0, 0
			s.eachRow(ctx, row, row+1, buffer, s.setShares)
			continue
		}
		s.LogTotal[row] += math.Log(sum)
		s.OwnShare[row] /= sum
		s.FollowerShare[row] /= sum
		s.ThirdShare[row] /= sum
	}
	return from + rows
}

// sharesOfOwner returns the column of shares to which a facility contributes.
func (s *Shares) sharesOfOwner(facility int) []float64 {
	f := &s.spec.Facilities[facility]
	switch {
	case f.Own:
		return s.OwnShare
	case f.Follows:
		return s.FollowerShare
	}
	return s.ThirdShare
}

// vectorImpact adds the first of a batch's rows to an impact, and returns the row at which it has stopped.
func (s *Shares) vectorImpact(b *spendingBatch, into *Impact) int {
	rows := s.kernelRows(b.from, b.to)
	logTotals := s.LogTotal[b.from:b.to]
	// A huge logarithm has too few digits left to give a share.
	huge := func(logTotal float64) bool { return !(math.Abs(logTotal) < math.Log(SafeRatio)) }
	if rows == 0 || slices.ContainsFunc(logTotals, huge) {
		return b.from
	}
	if s.spec.InverseSquare { // That kernel does not scale the attractions.
		for k, logTotal := range logTotals[:rows] {
			perTotal := math.Exp(-logTotal)
			b.before[k] *= perTotal
			b.after[k] *= perTotal
		}
	}
	columns := s.fused.KernelColumns(b.from, b.to)
	columns[kernel.Scale] = logTotals
	columns[kernel.Before] = b.before
	columns[kernel.After] = b.after
	for j := range s.appeals {
		sums := s.runKernel(kernel.SharePull, j, &columns, rows)
		into.Before[j] += sums[kernel.LevelLine]
		into.After[j] += sums[kernel.LevelLine+1]
	}
	return b.from + rows
}
