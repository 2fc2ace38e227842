package layout

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Heat is the objective with the new facility at the middle of each cell of a square grid, and all else as in the
// solution.
type Heat struct {
	Box  [4]float64 `json:"box"`
	Side int        `json:"side"`
	// Values go row by row from the south-west. One is nil where the facility may not stand.
	Values []*float64 `json:"values"`
}

const (
	// heatWork is the terms times the cells that a heat map may cost: a fraction of a second.
	heatWork = 4e7
	// leastSide still shows a shape, and mostSide is as fine as a screen needs.
	leastSide = 12
	mostSide  = 160
)

// DrawHeat computes a score's surface over a box of a map. Cells that it has not reached when ctx ends stay nil.
func DrawHeat(ctx context.Context, pool *parallel.Pool, m *Map, box [4]float64, score core.Score) *Heat {
	terms := score.OtherTerms
	for _, layer := range m.Layers {
		terms += layer.Total
	}
	side := min(max(int(math.Sqrt(heatWork/float64(terms))), leastSide), mostSide)
	heat := &Heat{Box: box, Side: side, Values: make([]*float64, side*side)}

	surfaces := make([]func(x, y float64) float64, pool.Threads())
	pool.Each(len(heat.Values), func(thread, cell int) {
		x := box[0] + (box[2]-box[0])*(float64(cell%side)+0.5)/float64(side)
		y := box[1] + (box[3]-box[1])*(float64(cell/side)+0.5)/float64(side)
		if ctx.Err() != nil || (m.Geographic && math.Abs(y) > 90) {
			return
		}
		if surfaces[thread] == nil {
			surfaces[thread] = score.Surface()
		}
		value := surfaces[thread](x, y)
		if rounding.IsFinite(value) {
			heat.Values[cell] = &value
		}
	})
	return heat
}
