package franchise

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

const (
	// stiffness is how firmly a point is held in its place along the front while it climbs.
	stiffness = 8
)

// improve fills the gaps in the archive to about that many points. For auto, it first moves some of them onto the true
// front, since plans between two efficient neighbours are then all but efficient too.
func (s *search) improve(ctx context.Context, extent pareto.Values, climbers, points int) {
	if ctx.Err() != nil {
		return
	}
	if len(s.archive) > 8*max(points, s.size) {
		s.thinned = s.thinned.Merge(s.archive)
		s.archive = s.archive.Select(ctx, 4*max(points, s.size), s.archive.Worst())
	}
	if s.run.Options.Method == core.Auto && len(s.archive) > 1 {
		guides := s.archive.Select(ctx, max(climbers, 8), s.archive.Worst())
		climbed, spent := make([]point, len(guides)), make([]int, len(guides))
		s.run.Pool.Each(len(guides), func(_, k int) {
			if climbed[k] = guides[k]; ctx.Err() == nil && 0 < k && k < len(guides)-1 {
				climbed[k], spent[k] = s.climb(ctx, guides[k], guides[k-1].Values, guides[k+1].Values, extent)
			}
		})
		for _, count := range spent {
			s.evaluations += int64(count)
		}
		s.archive = s.archive.Merge(climbed)
		s.fill(ctx, front(nil).Merge(climbed), points, true)
	}
	s.fill(ctx, s.archive, points, false)
}

// climb moves a point straight out, across the line between its neighbours. A plain weighted sum would slide away along
// a front that bends inwards, so a penalty holds it.
func (s *search) climb(ctx context.Context, start point, before, after, extent pareto.Values) (point, int) {
	along := pareto.Values{(after[0] - before[0]) / extent[0], (after[1] - before[1]) / extent[1]}
	length := math.Hypot(along[0], along[1])
	along = pareto.Values{along[0] / length, along[1] / length}
	top, evaluations := localsearch.Climb(context.Background(), s.ground, func(plan plane.Plan) plane.Evaluation {
		if ctx.Err() != nil { // This is lower than any point of the hill, so the climb ends where it is.
			return plane.Evaluation{}
		}
		first, second := s.profits[0].At(plan), s.profits[1].At(plan)
		x, y := (first.Profit()-start.Values[0])/extent[0], (second.Profit()-start.Values[1])/extent[1]
		slid := along[0]*x + along[1]*y
		hill := first.Combine((-along[1]-2*stiffness*slid*along[0])/extent[0], (along[0]-2*stiffness*slid*along[1])/extent[1], second)
		const size = 1e4 // Climb stops at a gain relative to this, and a front needs no more than about 1e-9.
		hill.Accounts = plane.Accounts{Sales: size + along[0]*y - along[1]*x - stiffness*slid*slid}
		return hill
	}, start.Data.Plan)
	return s.evaluate(top.Solution), evaluations + 1
}

// fill tries plans on the lines between neighbours of a front, with more of them where more area is missing. Unless
// all are wanted, it skips the gaps that are already narrower than that many points would leave.
func (s *search) fill(ctx context.Context, f front, points int, all bool) {
	if len(f) < 2 || ctx.Err() != nil {
		return
	}
	widths, total := make([]float64, len(f)-1), 0.0
	for k := range widths {
		widths[k] = math.Sqrt((f[k+1].Values[0] - f[k].Values[0]) * (f[k].Values[1] - f[k+1].Values[1]))
		total += widths[k]
	}
	var trials []point
	for k, width := range widths {
		parts := math.Round(float64(points) * width / total)
		if all {
			parts++
		}
		for part, a, b := 1.0, f[k].Data, f[k+1].Data; part < parts; part++ {
			quality := min(max(a.Quality+(b.Quality-a.Quality)*part/parts, min(a.Quality, b.Quality)), max(a.Quality, b.Quality))
			plan := plane.Plan{At: a.At.Towards(b.At, part/parts), Quality: quality}
			trials = append(trials, point{Data: outlet{Plan: plan}})
		}
	}
	s.run.Pool.Blocks(len(trials), 16, func(_, from, to int) {
		for k := from; k < to; k++ {
			if ctx.Err() == nil {
				trials[k] = s.evaluate(trials[k].Data.Plan)
			} else {
				trials[k].Values[0] = math.NaN()
			}
		}
	})
	s.archive, s.evaluations = s.archive.Merge(trials), s.evaluations+int64(len(trials))
}
