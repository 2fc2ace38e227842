package allocation

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/capacitated"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/covering"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/internal/uncapacitated"
)

// instance is a problem with its costs of travel.
type instance struct {
	*problem
	travel travel.Costs
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	run.Report(core.Nothing())
	if p.anywhere != nil {
		return p.solveAnywhere(ctx, run)
	}
	run.Plan = func(found any) any { return planOf(found).asGiven() }
	costs, warnings := p.costs(ctx, run)
	in := instance{p, costs}
	answer := core.NoAnswer(ctx)
	if costs != nil {
		answer = in.search(ctx, run)
	}
	answer.Method = run.Options.MethodOr(searchMethod)
	if answer.Proven == core.Infeasible {
		answer.StoppedBy = core.StopConverged
		answer.Warnings = in.whyInfeasible()
	}
	if answer.StoppedBy == core.StopMemoryLimit {
		answer.Warnings = append(answer.Warnings,
			"the memory limit has stopped the proof; fewer candidates, or more memory, would let it go on")
	}
	if answer.Solution != nil {
		solution := in.describe(planOf(answer.Solution))
		answer.Solution = solution
		objective := in.objective(solution)
		answer.Standing = run.Improved(answer.Standing, objective, objective)
	}
	answer.Warnings = append(warnings, answer.Warnings...)
	return answer
}

func guesses(run *core.Run) bool { return run.Options.Method == heuristicMethod }

// planOf takes the solution of one of the searches.
func planOf(found any) plan {
	if assigned, ok := found.(capacitated.Plan); ok {
		return plan{sites: assigned.Sites, assignment: assigned.Assignment}
	}
	sites, _ := found.(uncapacitated.Plan)
	return plan{sites: sites}
}

var infeasible = core.Answer{Standing: core.Nothing(), Proven: core.Infeasible}

func (in instance) search(ctx context.Context, run *core.Run) core.Answer {
	if len(in.limitViolations(in.candidates.Required)) > 0 {
		return infeasible
	}
	cover := in.asCovering()
	cover.Guess = guesses(run)
	switch in.kind {
	case center:
		return cover.Center(ctx, run)
	case maximalCovering:
		return cover.CoverMost(ctx, run)
	case setCovering:
		return cover.CoverAll(ctx, run)
	default:
		return in.searchMedian(ctx, run)
	}
}

func (in instance) asCovering() *covering.Problem {
	return &covering.Problem{
		Travel:   in.travel,
		Weight:   in.weight,
		Required: in.candidates.Required,
		Radius:   in.radius,
		Cost:     in.candidates.Cost,
		Count:    in.count,
		Budget:   in.allowedCost(),
	}
}

func (in instance) asCapacitated() *capacitated.Problem {
	return &capacitated.Problem{
		Travel:   in.travel,
		Weight:   in.weight,
		Load:     in.load,
		Capacity: in.capacity,
		Opening:  in.candidates.Cost,
		Required: in.candidates.Required,
		Count:    in.count,
	}
}

func (in instance) asUncapacitated() *uncapacitated.Problem {
	return &uncapacitated.Problem{
		Travel:   in.travel,
		Radius:   math.Inf(1),
		Weight:   in.weight,
		Penalty:  uncapacitated.MustServe(in.weight),
		Opening:  in.candidates.Cost,
		Required: in.candidates.Required,
		Count:    in.count,
		Budget:   math.Inf(1),
	}
}

func (in instance) searchMedian(ctx context.Context, run *core.Run) core.Answer {
	choice := in.asUncapacitated()
	start := choice.Seed(ctx, run.Options.Seed)
	if math.IsInf(choice.Cost(start), 1) {
		// Some pairs have no way. Any plan of a finite radius reaches all rows, and a gap of 1 accepts the first.
		aside := run.Silent()
		aside.Options.Gap = 1
		reaching := in.asCovering().Center(ctx, aside)
		if reaching.Solution == nil {
			reaching.Standing = core.Nothing()
			return reaching
		}
		start = planOf(reaching.Solution).sites
	}
	if in.capacity == nil {
		return choice.Minimise(ctx, run, start, uncapacitated.Goal{Guess: guesses(run)})
	}
	if len(in.capacityShortfalls()) > 0 {
		return infeasible
	}
	goal := capacitated.Goal{Guess: guesses(run)}
	relaxed := in.ignoreCapacities(ctx, run, choice, start)
	if !goal.Guess {
		goal.Bound = relaxed.Bound
	}
	return in.asCapacitated().Minimise(ctx, run, planOf(relaxed.Solution).sites, goal)
}

// ignoreCapacities gives a search under capacities its first sites, and a bound. It solves the problem without them
// roughly, or in full if they do not seem to bind, in at most a third of the time.
func (in instance) ignoreCapacities(
	ctx context.Context, run *core.Run, choice *uncapacitated.Problem, start []int,
) core.Answer {
	const roughGap, mostNodes, partsOfTheTime = 0.005, 2000, 3
	ctx, cancel := context.WithTimeout(ctx, core.TimeLimit(run.Options)/partsOfTheTime)
	defer cancel()
	rough := run.Silent()
	rough.Options.Gap = max(run.Options.Gap, roughGap)
	answer := choice.Minimise(ctx, rough, start, uncapacitated.Goal{Guess: guesses(run), MostNodes: 1})
	found := planOf(answer.Solution)
	if guesses(run) || ctx.Err() != nil || len(overloads(in.describe(found))) > 0 {
		return answer
	}
	exact := choice.Minimise(ctx, run.Silent(), found.sites, uncapacitated.Goal{MostNodes: mostNodes})
	exact.Bound = max(exact.Bound, answer.Bound)
	return exact
}

// Memory counts what the solvers hold for each row and each candidate, in all and on each thread. The lists of near
// candidates are as long as the rest of the limit allows.
func (p *problem) Memory(work core.Work) float64 {
	const (
		// rowBytes covers a row in the solution and its JSON, its 16 nearest sites, and the columns of the root.
		rowBytes, rowBytesOnAThread = 500, 300
		// siteBytes covers a site in the solution, or its profile and its lists.
		siteBytes, siteBytesOnAThread = 700, 250
		// nearSitesBytes covers the open sites that a row may be moved to, under capacities.
		nearSitesBytes = 600
	)
	rows, sites, threads := float64(len(p.weight)), float64(p.candidates.Len()), float64(work.Threads)
	if work.Scoring && p.capacity == nil {
		threads = 0
	}
	need := rows*(rowBytes+threads*rowBytesOnAThread) + sites*(siteBytes+threads*siteBytesOnAThread)
	if p.capacity != nil {
		need += rows * (threads + 1) * nearSitesBytes
	}
	if p.anywhere != nil {
		need += anywhere.Memory(rows, work.Threads) + float64(p.count)*siteBytes
	}
	if p.given == nil {
		return need + travel.StraightMemory(rows, sites, float64(len(p.demandAt)))
	}
	return need + p.given.Memory(work.Threads)
}
