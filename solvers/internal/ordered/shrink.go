package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// A box that keeps S at its corners shrinks only to worthCorners of its volume or less, since it must compute them anew.
const worthCorners = 0.75

// shrink cuts a box that its bound has just left open down to where the model's planes are below its ceiling.
func (e *explorer) shrink(b *box) {
	from, to := e.offset, e.corner
	e.model.Tighten(b.ceiling+core.Underflow, from, to)
	if len(b.subtracted) > 0 && !b.enclosed {
		if e.shareOfCell(from, to) > worthCorners {
			return
		}
		for corner := range b.subtracted {
			b.subtracted[corner] = math.NaN()
		}
	}
	low, high, _ := b.vectors()
	for axis, centre := range e.cell.Centre {
		newLow := math.Nextafter(centre+from[axis], math.Inf(-1))
		newHigh := math.Nextafter(centre+to[axis], math.Inf(1))
		low[axis] = min(max(low[axis], newLow), high[axis])
		high[axis] = max(min(high[axis], newHigh), low[axis])
	}
}

// shareOfCell is the share of the cell's volume that lies between two offsets.
func (e *explorer) shareOfCell(from, to []float64) float64 {
	share := 1.0
	for axis, half := range e.cell.Half {
		if half > 0 {
			share *= (to[axis] - from[axis]) / (2 * half)
		}
	}
	return share
}
