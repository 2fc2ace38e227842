package orderedmedian

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// Score implements core.Scorer.
func (p *problem) Score(ctx context.Context, _ *core.Run, plan input.Value) core.Score {
	location := plan.Get("location").Floats(len(p.coords), input.Any)
	if plan.FaultCount() > 0 {
		return core.Score{}
	}
	var score core.Score
	if p.geographic {
		score = p.scoreOnGlobe(ctx, location[0], plan.Get("location").Index(1).Float(geo.Latitudes))
	} else {
		score = p.search(p.region).Score(ctx, location)
	}
	if rated, finished := score.Solution.([]float64); finished {
		score.Solution = &Solution{Location: rated}
	}
	return score
}

// scoreOnGlobe rates a place by the best of its copies on the sheets, as the search does. It has more than one only
// where the region reaches the edge of the map, or goes round the globe.
func (p *problem) scoreOnGlobe(ctx context.Context, longitude, latitude float64) core.Score {
	var copies []core.Score
	var surfaces []func() surface
	sheets := p.eachSheet()
	for _, sheet := range sheets {
		search := sheet.search(sheet.region)
		for _, x := range sheet.copiesOf(longitude) {
			place := []float64{x, latitude}
			score := search.Score(ctx, place)
			rated, finished := score.Solution.([]float64)
			if !finished {
				return core.Score{}
			}
			// The longitude is reported in the turn in which it was given.
			score.Solution = []float64{longitude + (rated[0] - x), rated[1]}
			copies = append(copies, score)
		}
		surfaces = append(surfaces, copies[len(copies)-1].Surface)
	}
	// moved is 1 for a copy that is feasible only within the leeway.
	moved := func(score core.Score) int {
		rated, _ := score.Solution.([]float64)
		return kernel.Bit(rated[0] != longitude || rated[1] != latitude)
	}
	score := slices.MinFunc(copies, func(a, b core.Score) int {
		return cmp.Or(
			cmp.Compare(len(a.Violations), len(b.Violations)),
			cmp.Compare(moved(a), moved(b)),
			cmp.Compare(a.Objective, b.Objective),
		)
	})
	score.Surface = func() surface { return joinSurfaces(sheets, surfaces) }
	return score
}

// surface is the objective as a function of longitude and latitude, for one thread.
type surface = func(x, y float64) float64

// joinSurfaces returns the surface whose value is that of the first sheet on which a place is feasible.
func joinSurfaces(sheets []*problem, newSurfaces []func() surface) surface {
	var onSheet []surface
	for _, newSurface := range newSurfaces {
		onSheet = append(onSheet, newSurface())
	}
	return func(x, y float64) float64 {
		for k, sheet := range sheets {
			if value := onSheet[k](geo.WrapLongitude(x, sheet.middle), y); !math.IsNaN(value) {
				return value
			}
		}
		return math.NaN()
	}
}
