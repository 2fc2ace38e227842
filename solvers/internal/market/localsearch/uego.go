package localsearch

import (
	"context"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// polishedSpecies is how many of the last species climb to their local optimum exactly. It is a few times the
// alternatives that are listed, since several may climb to the same one.
const polishedSpecies = 40

// species is a UEGO species with its plan.
type species = uego.Species[plane.Candidate]

// Evolve maximises an objective with UEGO (thesis, section 2.3), and returns distinct local optima, best first.
// The objective must be safe for concurrent use.
func Evolve(
	ctx context.Context, run *core.Run, feasible *plane.FeasibleSet, objective plane.Objective,
	settings uego.Settings, local Weiszfeld,
) (optima []plane.Candidate, evaluations int64) {
	cube := NewCube(feasible, market.SquareSide(feasible.Market.Rows()))
	l := landscape{objective: objective, cube: cube, local: local}
	problem := uego.Problem[plane.Candidate]{
		Settings:  settings,
		Size:      cube.Size,
		Seed:      run.Options.Seed,
		Landscape: func(int) uego.Landscape[plane.Candidate] { return l },
		OnLevel: func(list []species) {
			run.Report(core.Guess(list[0].Value))
			run.Keep(core.Guess(list[0].Value), list[0].Data.Solution)
		},
	}
	list, evaluations := uego.Islands(ctx, run, problem, polishedSpecies)
	list = list[:min(len(list), polishedSpecies)]
	evaluations += l.polish(ctx, run.Pool, list)
	for k := range list {
		list[k].At[2] = 0 // Alternatives must differ in their place, so fusion ignores the quality.
	}
	for _, s := range uego.Fuse(list, settings.MinRadius, len(list)) {
		optima = append(optima, s.Data)
	}
	return optima, evaluations
}

// landscape is an objective as UEGO sees it. It implements uego.Landscape and uego.Spiked.
type landscape struct {
	objective plane.Objective
	cube      Cube
	local     Weiszfeld
}

func (l landscape) speciesOf(c plane.Candidate) species {
	return species{At: l.cube.Point(c.Solution), Value: c.Value, Data: c}
}

func (l landscape) Sample(at uego.Point, _ *species) (species, bool) {
	plan, allowed := l.cube.Plan(at)
	if !allowed {
		return species{}, false
	}
	return l.speciesOf(l.objective(plan).Candidate(plan)), true
}

func (l landscape) Spike(at uego.Point) uego.Point { return l.cube.Rim(at) }

func (l landscape) Optimise(ctx context.Context, s species, radius float64, budget int, _ *rand.Rand) (species, int) {
	best, evaluations := l.local.Search(ctx, l.objective, l.cube, s.Data.Solution, radius, budget)
	return l.speciesOf(best), evaluations
}

// polish replaces each species by the local optimum that it climbs to.
func (l landscape) polish(ctx context.Context, pool *parallel.Pool, list []species) (evaluations int64) {
	spent := make([]int, len(list))
	pool.Each(len(list), func(_, k int) {
		if ctx.Err() != nil {
			return
		}
		top, count := Climb(ctx, l.cube.feasible, l.objective, list[k].Data.Solution)
		list[k] = l.speciesOf(top)
		spent[k] = count
	})
	for _, count := range spent {
		evaluations += int64(count)
	}
	return evaluations
}
