package leaderfollower

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	// fusionRadii is the distance within which species fuse, in radii of the level (thesis, section 3.2.3).
	fusionRadii = 2
	// SASS+WLMv follows the edge of a jump only slowly, so the last species' values say little about the local optima
	// that they lead to. The best finalists species therefore go through finalRounds rounds of searchesPerRound more
	// searches, and the worse half is dropped after each round.
	finalists        = 24
	finalRounds      = 4
	searchesPerRound = 24
)

// finalRadii are the radii that take turns in a final round, as multiples of min_radius. Narrow steps stay on the edge
// of a jump, and wide ones travel along it.
var finalRadii = [...]float64{4, 16, 64}

// species is a plan of the leader as UEGO holds it.
type species = uego.Species[outcome]

// tluego is TLUEGO (thesis, algorithm 7), followed by the final rounds.
func (g *game) tluego(ctx context.Context) {
	settings := uego.ReadSettings(g.run.Options)
	settings.Fusion = fusionRadii
	settings.CreationFusion = g.run.Options.Amount("fusion")
	problem := uego.Problem[outcome]{
		Settings:  settings,
		Size:      g.cube.Size,
		Seed:      g.run.Options.Seed,
		Landscape: func(thread int) uego.Landscape[outcome] { return g.evaluator(thread) },
		OnLevel:   func(list []species) { g.promote(ctx, outcomesOf(list)) },
	}
	var last []species
	if g.run.Team.Size() > 1 && g.run.Options.Choice("parallel") == masterWorker {
		problem.Delegate = g.distributeSpecies
		last, _ = uego.Search(ctx, g.run.Pool, problem)
	} else {
		last, _ = uego.Islands(ctx, g.run, problem, finalists)
	}
	if len(last) > 0 {
		g.runFinalRounds(ctx, g.finalStarts(ctx, last, settings), settings)
	}
}

// finalStage is the stage of the random streams of a final round. UEGO's levels have those before it.
func finalStage(settings uego.Settings, round int) int { return 2*settings.Levels + round }

// finalStarts returns the best of the last species, and new plans around the first of them, since fusion leaves one
// species where several local optima lie close together. A search of few levels gets as few new plans.
func (g *game) finalStarts(ctx context.Context, last []species, settings uego.Settings) []outcome {
	kept := min(len(last), finalists)
	added := min(finalists, settings.Levels)
	starts := g.each(ctx, kept+added, func(e *evaluator, k int) outcome {
		if k < kept {
			return last[k].Data
		}
		rng := random.Stream(g.run.Options.Seed, finalStage(settings, finalRounds), k)
		return e.solveAt(ctx, uego.Within(rng, g.cube.Size, last[0].At, wideRadius))
	})
	return slices.DeleteFunc(starts, func(o outcome) bool { return o == unknown })
}

// runFinalRounds improves ever fewer of the outcomes by SASS+WLMv.
func (g *game) runFinalRounds(ctx context.Context, outcomes []outcome, settings uego.Settings) {
	radii := make([]float64, min(searchesPerRound, settings.Levels))
	for k := range radii {
		radii[k] = settings.MinRadius * finalRadii[k%len(finalRadii)]
	}
	for round := 0; round < finalRounds && len(outcomes) > 0 && ctx.Err() == nil; round++ {
		tasks := make([]task, len(outcomes))
		for k, o := range outcomes {
			tasks[k] = task{From: o, Radii: radii, Stream: [2]int{finalStage(settings, round), k}}
		}
		outcomes = bestFirst(g.distribute(ctx, tasks))
		g.promote(ctx, outcomes)
		outcomes = outcomes[:(len(outcomes)+1)/2]
	}
}

func (g *game) speciesOf(o outcome) species {
	return species{At: g.cube.Point(o.Plan), Value: o.Profit, Data: o}
}

func outcomesOf(list []species) []outcome {
	outcomes := make([]outcome, len(list))
	for k, s := range list {
		outcomes[k] = s.Data
	}
	return outcomes
}

// Sample estimates a plan's profit as if the follower kept its reply to the parent.
func (e *evaluator) Sample(at uego.Point, parent *species) (species, bool) {
	plan, allowed := e.cube.Plan(at)
	if parent == nil || !allowed {
		return e.speciesOf(outcome{Plan: plan}), allowed
	}
	return e.speciesOf(e.against(plan, parent.Data.Reply, parent.Data.Replied)), true
}

// Confirm solves the reply to a sample that is to become a species.
func (e *evaluator) Confirm(ctx context.Context, s species) (species, bool) {
	o := e.solve(ctx, s.Data.Plan, &s.Data.Reply)
	return e.speciesOf(o), o != unknown
}

// Optimise runs SASS+WLMv twice (algorithm 7, steps 10 and 11), whatever the budget.
func (e *evaluator) Optimise(ctx context.Context, s species, radius float64, _ int, rng *rand.Rand) (species, int) {
	o := e.sass(ctx, s.Data, radius, rng)
	o = e.sass(ctx, o, radius, rng)
	return e.speciesOf(o), 2 * sassTrials
}

// distributeSpecies does the work of Confirm and Optimise on the team's workers. It is a uego.Problem's Delegate.
func (g *game) distributeSpecies(ctx context.Context, wanted []uego.Task[outcome]) []species {
	tasks := make([]task, len(wanted))
	for k, w := range wanted {
		tasks[k] = task{From: w.Species.Data, Stream: w.Stream}
		if w.Radius > 0 {
			tasks[k].Radii = []float64{w.Radius, w.Radius}
		}
	}
	done := make([]species, len(tasks))
	for k, o := range g.distribute(ctx, tasks) {
		done[k] = g.speciesOf(o)
	}
	return done
}
