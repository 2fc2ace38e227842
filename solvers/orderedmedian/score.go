package orderedmedian

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

func (p *problem) Score(_ context.Context, _ *core.Run, plan input.Value) core.Score {
	location := plan.Get("location").Floats(len(p.coords), input.Any)
	if plan.FaultCount() > 0 {
		return core.Score{}
	}
	x, middle := slices.Clone(location), 0.0
	if p.geographic {
		middle = p.region.Bounds().Centre().X
		x[0], x[1] = geo.WrapLongitude(x[0], middle), plan.Get("location").Index(1).Float(geo.Latitudes)
	}
	score := p.search(p.region).Score(x)
	if surface := score.Surface; p.geographic {
		score.Surface = func() func(x, y float64) float64 {
			at := surface()
			return func(x, y float64) float64 { return at(geo.WrapLongitude(x, middle), y) }
		}
	}
	score.Solution = &Solution{Location: location}
	return score
}
