package orderedmedian

import (
	"cmp"
	"context"
	"math"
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
	var score core.Score
	if p.geographic {
		score = p.scoreOnGlobe(location[0], plan.Get("location").Index(1).Float(geo.Latitudes))
	} else {
		score = p.search(p.region).Score(slices.Clone(location))
	}
	score.Solution = &Solution{Location: location}
	return score
}

// scoreOnGlobe rates a place by the best of its copies on the sheets, as the search does. It has more than one only
// where the region reaches the edge of the map, or goes round the globe.
func (p *problem) scoreOnGlobe(longitude, latitude float64) core.Score {
	var copies []core.Score
	var surfaces []func() func(x, y float64) float64
	sheets := p.eachSheet()
	for _, sheet := range sheets {
		search := sheet.search(sheet.region)
		for _, x := range sheet.copiesOf(longitude) {
			copies = append(copies, search.Score([]float64{x, latitude}))
		}
		surfaces = append(surfaces, copies[len(copies)-1].Surface)
	}
	score := slices.MinFunc(copies, func(a, b core.Score) int {
		return cmp.Or(cmp.Compare(len(a.Violations), len(b.Violations)), cmp.Compare(a.Objective, b.Objective))
	})
	score.Surface = func() func(x, y float64) float64 {
		var onSheet []func(x, y float64) float64
		for _, surface := range surfaces {
			onSheet = append(onSheet, surface())
		}
		return func(x, y float64) float64 {
			value := math.NaN()
			for k := 0; k < len(sheets) && math.IsNaN(value); k++ {
				value = onSheet[k](geo.WrapLongitude(x, sheets[k].middle), y)
			}
			return value
		}
	}
	return score
}
