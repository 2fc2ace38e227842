package semiobnoxious

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// histogramRows is the size from which a histogram saves more sorting than it costs.
const histogramRows = 2000

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), Method: run.Options.Method, StoppedBy: core.StopConverged, Warnings: geo.DistortionWarnings(p.distortion)}
	if answer.Method == core.Auto {
		answer.Method = "merged"
	}
	run.Report(answer.Standing)
	var totals [2]float64
	run.Pool.Each(len(p.sides), func(_, k int) {
		var sum double
		for _, weight := range p.sides[k].weights {
			sum = sum.plus(weight)
		}
		totals[k] = sum.float()
	})
	weight, balance := totals[0]+totals[1], totals[0]-totals[1]
	if math.Abs(balance) <= 8*geo.Unit*weight && p.region == nil {
		balance = float64(p.exactBalance())
	}
	if balance < 0 && p.region == nil { // Corollary 1.
		answer.Proven, answer.Warnings = core.Unbounded, []string{fmt.Sprintf("the repelling weights total %.15g, more than the "+
			"attracting weights' %.15g, so further away is always better; give a region", totals[1], totals[0])}
		return answer
	}

	// Axes go in batches, so that only as many are held in memory as there are threads.
	optima := make([]optimum, len(p.spans))
	for first := 0; first < len(optima); first += run.Pool.Threads() {
		batch, lists := make([]axis, min(run.Pool.Threads(), len(optima)-first)), []*[]entry(nil)
		for k := range batch {
			s := p.spans[first+k]
			batch[k] = axis{problem: p, method: run.Options.Method, index: s.axis, low: s.low, high: s.high, weight: weight}
			lists = append(lists, &batch[k].attract, &batch[k].repel)
		}
		for _, stage := range []func(){
			func() { run.Pool.Each(len(batch), func(_, k int) { batch[k].prepare(answer.Method == "merged") }) },
			func() { sortAll(run.Pool, lists) },
			func() { run.Pool.Each(len(batch), func(_, k int) { optima[first+k] = batch[k].solve(balance == 0) }) },
		} {
			if ctx.Err() != nil {
				answer.StoppedBy = core.Interrupted(ctx)
				return answer
			}
			stage()
		}
		for _, list := range lists {
			answer.Evaluations += int64(len(*list))
		}
	}
	if len(optima) > len(p.scale) {
		optima = slices.Replace(optima, 0, 2, optima[0].either(optima[1]))
	}
	if p.geographic {
		longitudes := [][]float64{p.sides[0].coords[0], p.sides[len(p.sides)-1].coords[0]}
		answer.Warnings = append(answer.Warnings, geo.LongWayWarnings(optima[0].location, longitudes...)...)
	}
	if answer.Solution, answer.Standing = p.assemble(optima); answer.Gap() <= run.Options.Gap {
		answer.StoppedBy = core.StopGap
	}
	run.Report(answer.Standing)
	return answer
}

func (a *axis) prepare(merged bool) {
	if a.measure(); a.method == core.Auto && len(a.sides[0].weights)+len(a.sides[len(a.sides)-1].weights) >= histogramRows {
		a.narrow()
	}
	a.collect(merged)
}

func (p *problem) assemble(optima []optimum) (*Solution, core.Standing) {
	finite := func(x float64) *float64 {
		if math.IsInf(x, 0) {
			return nil
		}
		return &x
	}
	s, standing := &Solution{}, core.Standing{}
	for k, o := range optima {
		var intervals []Interval
		for _, ends := range o.set {
			intervals = append(intervals, Interval{finite(ends[0]), finite(ends[1])})
		}
		if s.Location, s.OptimalSet = append(s.Location, o.location), append(s.OptimalSet, intervals); p.region == nil {
			s.Dual = append(s.Dual, o.dual)
		}
		standing.Objective += p.scale[k] * o.value
		standing.Bound += p.scale[k] * o.least
		standing.Parts += p.scale[k] * o.parts
	}
	if standing.Bound -= float64(2*len(optima)) * geo.Unit * standing.Parts; p.geographic {
		s.Location[0] = geo.WrapLongitude(s.Location[0], p.meridian)
	}
	return s, standing
}
