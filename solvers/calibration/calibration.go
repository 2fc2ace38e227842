// Package calibration fits the attraction of a Huff market to observed flows of customers, or to the sales of some
// stores. Solve it through package solvers; this package names its problem and its solution.
package calibration

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

const (
	newtonMethod = "newton"
	searchMethod = "multistart"
)

var (
	startsParameter  = core.Count("starts", "How many nodes of the grid a descent starts from.", 6, 1, 80)
	leftOutParameter = core.Count("left_out",
		"The most stores to leave out in turn and forecast; 0 is all, or fewer where that would take long.", 0, 0, 1e6)
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:        "calibration",
		Description: "Fit the decay with distance and the pull of quality to customers' trips, or to stores' sales.",
		Question:    "How much do distance and size matter to customers?",
		Sense:       core.Minimise,
		Tables: []core.Table{
			{Name: "demand", Role: core.WeightedPlaces, PlaceOptional: true},
			{Name: "facilities", Role: core.Facilities, PlaceOptional: true},
			{Name: "flows", Role: core.Flows},
			{Name: "travel/table", Role: core.Pairs},
		},
		Presentation: presentation,
		Methods: []core.Method{
			{
				Name: core.Auto, Exact: true, Parameters: []core.Parameter{startsParameter, leftOutParameter},
				Description: "newton for flows, and multistart, which proves nothing, for sales.",
			},
			{
				Name: newtonMethod, Exact: true, Parameters: []core.Parameter{leftOutParameter},
				Description: "Maximum likelihood by Newton's method, proven by a tangent. It needs flows.",
			},
			{
				Name: searchMethod, Parameters: []core.Parameter{startsParameter, leftOutParameter},
				Description: "A grid over the rate and the exponent, and a descent from each of its best nodes.",
			},
		},
		Read:     read,
		Generate: generate,
	}
}

var presentation = core.Presentation{
	Features: []core.Feature{
		{Role: "facility", At: core.Path{"facilities"}, Table: "facilities", Groups: map[string]string{"labels": "label_"}},
	},
	Figures: []core.Figure{
		{Label: "Decay rate", Unit: core.Number, At: core.Path{"attraction", decayRate}},
		{Label: "Quality exponent", Unit: core.Number, At: core.Path{"attraction", qualityExponent}},
		{Label: "Error of a store's forecast", Unit: core.Percent, At: core.Path{"forecast", "mean_error"}},
	},
}

// comparison fits each decay in turn, and keeps the best.
type comparison struct {
	*problem
	run    *core.Run
	answer core.Answer
	// winner is the fit of the best point.
	winner *fit
	best   *evaluation
	// fitted has the objective of each decay so far.
	fitted []Decay
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	c := &comparison{problem: p, run: run, answer: core.Answer{Standing: core.Nothing(), Method: searchMethod}}
	if p.flows != nil && run.Options.Method != searchMethod {
		c.answer.Method = newtonMethod
	}
	run.Plan = func(plan any) any { return plan }
	run.Report(c.answer.Standing)
	costs, warnings, found := p.costs(ctx, run)
	c.answer.Warnings = warnings
	if found {
		c.fitEachDecay(ctx, costs)
	}
	c.answer.StoppedBy = core.Ended(ctx)
	if c.answer.Gap() <= run.Options.Gap {
		c.answer.StoppedBy = core.StopGap
	}
	if c.best != nil {
		c.conclude(ctx)
	} else if c.answer.Evaluations > 0 && ctx.Err() == nil {
		c.answer.Warnings = append(c.answer.Warnings, `at the given decay_rate, a store with sales gets no demand at all; `+
			`check the rate's unit, or add "decay_rate" to "fit"`)
	}
	return c.answer
}

// costs returns those of travel, or nil for straight lines. They are not found if ctx ends first.
func (p *problem) costs(ctx context.Context, run *core.Run) (costs *travel.Matrix, warnings []string, found bool) {
	if p.travel == nil {
		return nil, nil, true
	}
	costs, warnings = p.travel.Matrix(ctx, run)
	return costs, warnings, costs != nil
}

func (c *comparison) fitEachDecay(ctx context.Context, costs *travel.Matrix) {
	bound := math.Inf(1)
	for _, decay := range c.decays {
		f := c.newFit(ctx, c.run.Pool, c.spec.WithDecay(decay == exponential), costs)
		if f == nil {
			return
		}
		if f.weight() == 0 {
			c.answer.Warnings = slices.Concat(c.answer.Warnings, f.warnings, []string{"no observation is left to fit"})
			return
		}
		optimum, lowest := c.minimise(ctx, f)
		c.answer.Evaluations += f.evaluations
		if optimum != nil && !math.IsInf(optimum.value, 1) {
			c.fitted = append(c.fitted, Decay{Decay: decay, Objective: optimum.value})
		}
		bound = min(bound, lowest)
	}
	c.answer.Bound = bound
}

// minimise returns a fit's best point, or nil if ctx ends before any, and its bound, or NaN.
func (c *comparison) minimise(ctx context.Context, f *fit) (optimum *evaluation, bound float64) {
	offer := func(e *evaluation) { c.offer(f, e) }
	if c.answer.Method == searchMethod {
		return f.search(ctx, c.run.Options.Count(startsParameter.Name), offer), math.NaN()
	}
	start := f.at(ctx, f.start, nobody)
	if start == nil {
		return nil, math.NaN()
	}
	offer(start)
	optimum = f.descend(ctx, start, descent{leftOut: nobody, onBetter: offer})
	return optimum, f.lowerBound(ctx, optimum)
}

// offer keeps a point if it is the best so far.
func (c *comparison) offer(f *fit, e *evaluation) {
	if !c.run.Better(e.value, c.answer.Objective) {
		return
	}
	c.winner = f
	c.best = e
	c.answer.Objective = e.value
	// In its Poisson form, the deviance also adds twice the expected counts and takes off twice the observed ones.
	if c.flows != nil {
		c.answer.Parts = 2 * f.weight()
	}
	c.run.Keep(c.answer.Standing, f.plan(e.theta))
	c.run.Report(c.answer.Standing)
}

func (c *comparison) conclude(ctx context.Context) {
	slices.SortStableFunc(c.fitted, func(a, b Decay) int { return cmp.Compare(a.Objective, b.Objective) })
	solution, doubts := c.winner.describe(ctx, c.best, c.fitted, c.run.Options.Count(leftOutParameter.Name))
	c.answer.Solution = solution
	c.answer.Explained = len(doubts) > 0
	c.answer.Warnings = slices.Concat(c.answer.Warnings, c.winner.warnings, doubts)
}

// Memory counts the choice sets and the trips of both decays, the sums of each part, and the evaluations of a grid.
func (p *problem) Memory(work core.Work) float64 {
	const (
		floatBytes, tripBytes = 8, 24
		// rowBytes covers a row's columns and the index that finds its nearest neighbour, and storeBytes a store in the
		// solution and in a thread's buffers.
		rowBytes, storeBytes, bufferBytes = 300, 400, 40
	)
	rows, stores := float64(p.spec.Rows()), float64(len(p.spec.Facilities))
	pairs := min(rows*stores, mostKeptLines)
	need := rows*rowBytes + stores*(storeBytes+bufferBytes*float64(work.Threads))
	if stored := p.travel.Stored(); stored != nil {
		pairs = float64(stored.Pairs())
	} else if p.travel != nil {
		pairs = rows * stores
		need += p.travel.Memory(work.Threads)
	}
	need += float64(len(p.decays)) * (pairs*pairBytes + rows*setBytes + tripBytes*(float64(len(p.flows))+rows))

	size := float64(firstChain + len(p.chains))
	sums := size*size + stores
	if p.flows == nil {
		sums += stores * size
	}
	return need + floatBytes*sums*float64(2*mostParts+mostRates*len(gridExponents))
}
