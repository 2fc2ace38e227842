package market

import (
	"context"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// hills is a profit function as UEGO sees it.
type hills struct {
	profit *Profit
	cube   Cube
	local  Weiszfeld
}

func (h hills) species(c Candidate) uego.Species[Candidate] {
	return uego.Species[Candidate]{At: h.cube.Point(c.Solution), Value: c.Value, Data: c}
}

func (h hills) Sample(at uego.Point, _ *uego.Species[Candidate]) (uego.Species[Candidate], bool) {
	plan, allowed := h.cube.Plan(at)
	if !allowed {
		return uego.Species[Candidate]{}, false
	}
	return h.species(h.profit.At(plan).candidate(plan)), true
}

func (h hills) Spike(at uego.Point) uego.Point { return h.cube.Rim(at) }

func (h hills) Optimise(ctx context.Context, s uego.Species[Candidate], radius float64, budget int, _ *rand.Rand) (uego.Species[Candidate], int) {
	best, evaluations := h.local.SearchUntil(ctx, h.profit.At, h.cube, s.Data.Solution, radius, budget)
	return h.species(best), evaluations
}

// polishedSpecies is how many of the last species climb to their local optimum exactly.
const polishedSpecies = 40

// Evolve runs UEGO (thesis, section 2.3), and returns distinct local optima, best first.
func (p *Profit) Evolve(ctx context.Context, run *core.Run, settings uego.Settings, local Weiszfeld) (optima []Candidate, evaluations int64) {
	h := hills{p, p.ground.Cube(SquareSide(len(p.x))), local}
	species, evaluations := uego.Islands(ctx, run, uego.Problem[Candidate]{
		Settings: settings, Size: h.cube.Size, Seed: run.Options.Seed, Landscape: func(int) uego.Landscape[Candidate] { return h },
		OnLevel: func(species []uego.Species[Candidate]) {
			run.Report(core.Guess(species[0].Value))
			run.Keep(core.Guess(species[0].Value), species[0].Data.Solution)
		},
	}, polishedSpecies)
	species = species[:min(len(species), polishedSpecies)]
	spent := make([]int, len(species))
	run.Pool.Each(len(species), func(_, k int) {
		if ctx.Err() == nil {
			var top Candidate
			top, spent[k] = p.Climb(ctx, species[k].Data.Solution)
			species[k] = h.species(top)
		}
		species[k].At[2] = 0 // Alternatives differ in their place.
	})
	for _, s := range uego.Fuse(species, settings.MinRadius, len(species)) {
		optima = append(optima, s.Data)
	}
	for _, count := range spent {
		evaluations += int64(count)
	}
	return optima, evaluations
}

// WeiszfeldParameters are the settings of WLMv, with the defaults of the thesis's section 2.3.4.
var WeiszfeldParameters = []core.Parameter{
	core.Count("local_iterations", "The most iterations of one Weiszfeld-like search.", 400, 1, 1e6),
	core.Amount("local_tolerance", "The step below which that search stops, in the units of min_radius.", 0.01, 1e-12, 10),
}

// ReadWeiszfeld returns the settings that WeiszfeldParameters chose.
func ReadWeiszfeld(o core.Options, monotone bool) Weiszfeld {
	return Weiszfeld{o.Count("local_iterations"), o.Amount("local_tolerance"), monotone}
}
