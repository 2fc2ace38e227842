package localsearch

import (
	"context"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// landscape is a profit function as UEGO sees it.
type landscape struct {
	objective plane.Objective
	cube      Cube
	local     Weiszfeld
}

func (h landscape) species(c plane.Candidate) uego.Species[plane.Candidate] {
	return uego.Species[plane.Candidate]{At: h.cube.Point(c.Solution), Value: c.Value, Data: c}
}

func (h landscape) Sample(at uego.Point, _ *uego.Species[plane.Candidate]) (uego.Species[plane.Candidate], bool) {
	plan, allowed := h.cube.Plan(at)
	if !allowed {
		return uego.Species[plane.Candidate]{}, false
	}
	return h.species(h.objective(plan).Candidate(plan)), true
}

func (h landscape) Spike(at uego.Point) uego.Point { return h.cube.Rim(at) }

func (h landscape) Optimise(ctx context.Context, s uego.Species[plane.Candidate], radius float64, budget int, _ *rand.Rand) (uego.Species[plane.Candidate], int) {
	best, evaluations := h.local.Search(ctx, h.objective, h.cube, s.Data.Solution, radius, budget)
	return h.species(best), evaluations
}

// polishedSpecies is how many of the last species climb to their local optimum exactly.
const polishedSpecies = 40

// Evolve runs UEGO (thesis, section 2.3), and returns distinct local optima, best first.
func Evolve(ctx context.Context, run *core.Run, g *plane.FeasibleSet, objective plane.Objective, settings uego.Settings, local Weiszfeld) (optima []plane.Candidate, evaluations int64) {
	h := landscape{objective, NewCube(g, market.SquareSide(g.Market.Rows())), local}
	species, evaluations := uego.Islands(ctx, run, uego.Problem[plane.Candidate]{
		Settings: settings, Size: h.cube.Size, Seed: run.Options.Seed, Landscape: func(int) uego.Landscape[plane.Candidate] { return h },
		OnLevel: func(species []uego.Species[plane.Candidate]) {
			run.Report(core.Guess(species[0].Value))
			run.Keep(core.Guess(species[0].Value), species[0].Data.Solution)
		},
	}, polishedSpecies)
	species = species[:min(len(species), polishedSpecies)]
	spent := make([]int, len(species))
	run.Pool.Each(len(species), func(_, k int) {
		if ctx.Err() == nil {
			var top plane.Candidate
			top, spent[k] = Climb(ctx, g, objective, species[k].Data.Solution)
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
