package siting

import (
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/market"
)

// The functions here estimate bytes from above. They add to plane.Memory.

// PairBounderMemory is that of a PairBounder.
const PairBounderMemory = float64(unsafe.Sizeof(PairBounder{}))

// ProfitMemory is that of NewProfit or NewCaptured for an entrant: for each row, 3 numbers for what it spends in any
// case, 3 for variable spending, and 1 for a site cost.
func ProfitMemory(spec *market.Spec, e *market.Entrant) float64 {
	columns := 3
	if !spec.FixedSpending() {
		columns += 3
	}
	if e.SiteScale > 0 {
		columns++
	}
	return spec.ColumnsMemory(columns)
}

// MaximiseMemory is that of one call of Profit.Maximise on that many threads, apart from the boxes, which stay within
// the run's limit. A large market has a sorted copy of every column that a bound reads and that is not constant.
func MaximiseMemory(spec *market.Spec, e *market.Entrant, threads int) float64 {
	bytes := float64(threads) * float64(unsafe.Sizeof(explorer{}))
	if !hasFarFields(spec) {
		return bytes
	}
	columns := 5 // The place, the forbidden circle, the stake and the resistance.
	for _, column := range [][]float64{spec.DecayRate, spec.Perception, e.SiteOffset, e.SiteExponent} {
		if column != nil && !market.AllEqual(column, column[0]) {
			columns++
		}
	}
	if spec.Spread != nil {
		columns++
	}
	if !spec.FixedSpending() {
		columns += 5 // The worth, the two attractions, the rate and the shift.
	}
	if e.SiteScale > 0 {
		columns++
	}
	// A thread has a block and its rank for each, in lists that may be half empty.
	const blockBytes = 2 * (unsafe.Sizeof(block{}) + unsafe.Sizeof(0))
	blocks := spec.Rows()/blockRows(spec) + 1
	return bytes + spec.ColumnsMemory(columns) + float64(threads*blocks)*float64(blockBytes)
}

// ChainModelMemory is that of NewChainModel: a Profit, and for each row 4 numbers and 1 for each of the chain's
// facilities.
func ChainModelMemory(spec *market.Spec) float64 {
	columns := 4
	for _, f := range spec.Facilities {
		if f.Own {
			columns++
		}
	}
	return ProfitMemory(spec, spec.Entrant) + spec.ColumnsMemory(columns)
}

// CellBoundsMemory is that of a CellBounds that has been filled in: 7 numbers a row.
func CellBoundsMemory(spec *market.Spec) float64 {
	return spec.ColumnsMemory(7) + float64(unsafe.Sizeof(CellBounds{}))
}
