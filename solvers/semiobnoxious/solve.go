package semiobnoxious

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// rowsForHelpers is the size from which a solve lasts long enough for helpers that start with it to take an axis.
const rowsForHelpers = 10_000

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{
		Standing:  core.Nothing(),
		Method:    run.Options.MethodOr(mergedMethod),
		StoppedBy: core.StopConverged,
		Warnings:  geo.DistortionWarnings(p.distortion),
	}
	run.Report(answer.Standing)

	if p.rows() >= rowsForHelpers {
		run.Pool.Muster()
	}
	totals := p.totalWeights(run.Pool)
	if totals.balance < 0 && p.region == nil { // Wagner 2019, corollary 1.
		answer.Proven = core.Unbounded
		answer.Warnings = []string{fmt.Sprintf("the repelling weights total %.15g, more than the attracting weights' "+
			"%.15g, so further away is always better; give a region", totals.repel, totals.attract)}
		return answer
	}

	// Spans go in batches, so that only as many are held in memory as there are threads.
	var optima []optimum
	for spans := range slices.Chunk(p.spans, run.Pool.Threads()) {
		batch, entries := p.solveSpans(ctx, run, spans, totals)
		if batch == nil {
			answer.StoppedBy = core.Interrupted(ctx)
			return answer
		}
		optima = append(optima, batch...)
		answer.Evaluations += entries
	}
	if len(optima) > len(p.scale) { // The longitude has two spans.
		optima = slices.Replace(optima, 0, 2, optima[0].either(optima[1]))
	}
	if p.geographic {
		longitudes := [][]float64{p.sides[0].coords[0], p.sides[len(p.sides)-1].coords[0]}
		answer.Warnings = append(answer.Warnings, geo.LongWayWarnings(optima[0].location, longitudes...)...)
	}
	answer.Solution, answer.Standing = p.assemble(optima)
	if answer.Gap() <= run.Options.Gap {
		answer.StoppedBy = core.StopGap
	}
	run.Report(answer.Standing)
	return answer
}

// weightTotals has the sum of each table's weights.
type weightTotals struct {
	attract, repel float64
	// balance has the sign of attract − repel. Without a region, that sign is exact in decimals.
	balance float64
}

// balanceRounding bounds the error of attract − repel as a share of W: each weight is within u of its decimal, and the
// compensated sums and their difference add a few u.
const balanceRounding = 8 * rounding.Unit

func (p *problem) totalWeights(pool *parallel.Pool) weightTotals {
	var sums [2]float64
	pool.Each(len(p.sides), func(_, k int) { sums[k] = p.sides[k].totalWeight().float() })
	totals := weightTotals{attract: sums[0], repel: sums[1], balance: sums[0] - sums[1]}
	signInDoubt := math.Abs(totals.balance) <= balanceRounding*(totals.attract+totals.repel)
	if signInDoubt && p.region == nil {
		totals.balance = float64(p.exactBalance())
	}
	return totals
}

// solveSpans solves some spans side by side, and counts the entries that it scans. It returns nil if the context ends.
func (p *problem) solveSpans(ctx context.Context, run *core.Run, spans []span, totals weightTotals) ([]optimum, int64) {
	axes := make([]axis, len(spans))
	var lists []*[]entry
	for k, s := range spans {
		axes[k] = axis{
			problem: p,
			method:  run.Options.Method,
			index:   s.axis,
			weight:  totals.attract + totals.repel,
			low:     s.low,
			high:    s.high,
		}
		lists = append(lists, &axes[k].attract, &axes[k].repel)
	}
	optima := make([]optimum, len(spans))
	stages := []func(){
		func() { run.Pool.Each(len(axes), func(_, k int) { axes[k].prepare() }) },
		func() { sortAll(run.Pool, lists) },
		func() { run.Pool.Each(len(axes), func(_, k int) { optima[k] = axes[k].solve(totals.balance == 0) }) },
	}
	for _, stage := range stages {
		if ctx.Err() != nil {
			return nil, 0
		}
		stage()
	}
	var entries int64
	for _, list := range lists {
		entries += int64(len(*list))
	}
	return optima, entries
}

// assemble adds up the optima of the d axes, each times its scale. It lowers the bound by 2d·u·(g + h), for the
// rounding of d products and d additions.
func (p *problem) assemble(optima []optimum) (*Solution, core.Standing) {
	s := &Solution{}
	var standing core.Standing
	for k, o := range optima {
		var intervals []Interval
		for _, ends := range o.set {
			intervals = append(intervals, Interval{nilIfInfinite(ends[0]), nilIfInfinite(ends[1])})
		}
		s.Location = append(s.Location, o.location)
		s.OptimalSet = append(s.OptimalSet, intervals)
		if p.region == nil {
			s.Dual = append(s.Dual, o.dual)
		}
		standing.Objective += p.scale[k] * o.value
		standing.Bound += p.scale[k] * o.bound
		standing.Parts += p.scale[k] * o.parts
	}
	standing.Bound -= float64(2*len(optima)) * rounding.Unit * standing.Parts
	if p.geographic {
		s.Location[0] = geo.WrapLongitude(s.Location[0], p.meridian)
	}
	return s, standing
}

func nilIfInfinite(x float64) *float64 {
	if math.IsInf(x, 0) {
		return nil
	}
	return &x
}
