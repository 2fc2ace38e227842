package franchise

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

const (
	// An archive of more than thinFrom times the points wanted is thinned to thinTo times them. The room between the
	// two makes thinning rare.
	thinFrom = 8
	thinTo   = 4
	// leastClimbs is enough points to show the shape of a front, however small the reported one is.
	leastClimbs = 8
	// stiffness is the weight of the penalty that holds a point in its place along the front while it climbs. It holds
	// wherever the front's curvature, in units of its extent, is below twice this.
	stiffness = 8
	// climbOffset is added to the function that a point climbs. A climb stops at a gain that is relative to the
	// function's size, and with this size that is about 1e-9 of the extent, which is all that a front needs.
	climbOffset = 1e4
	// trialsPerBlock is how many plans a thread evaluates at a time.
	trialsPerBlock = 16
)

// improve fills the gaps in the archive to about that many points. For auto, it first climbs some of them onto the true
// front, since plans between two efficient neighbours are then all but efficient too.
func (s *search) improve(ctx context.Context, extent pareto.Values, climbs, points int) {
	if ctx.Err() != nil {
		return
	}
	wanted := max(points, s.size)
	if len(s.archive) > thinFrom*wanted {
		s.thinned = s.thinned.Merge(s.archive)
		s.archive = s.archive.Select(ctx, thinTo*wanted, s.archive.Worst())
	}
	if s.run.Options.Method == core.Auto && len(s.archive) > 1 {
		starts := spread(s.archive, max(climbs, leastClimbs))
		climbed := s.climbAll(ctx, starts, extent)
		s.offer(climbed)
		s.fill(ctx, front(nil).Merge(climbed), points, 1)
	}
	s.fill(ctx, s.archive, points, 0)
}

// climbAll returns the points of a front after each but the two ends has climbed.
func (s *search) climbAll(ctx context.Context, f front, extent pareto.Values) []point {
	climbed := make([]point, len(f))
	spent := make([]int, len(f))
	s.run.Pool.Each(len(f), func(_, k int) {
		climbed[k] = f[k]
		if 0 < k && k < len(f)-1 && ctx.Err() == nil {
			climbed[k], spent[k] = s.climb(ctx, f[k], f[k-1].Values, f[k+1].Values, extent)
		}
	})
	for _, count := range spent {
		s.evaluations += int64(count)
	}
	return climbed
}

// climb moves a point straight out, across the line between its neighbours, and counts the evaluations. It maximises
//
//	n·d − stiffness·(t·d)²,
//
// where d is the change in the objectives in units of the extent, t is the unit vector along that line, and n is its
// outward normal. Without the penalty, the point would slide away along a front that bends inwards.
func (s *search) climb(ctx context.Context, start point, before, after, extent pareto.Values) (point, int) {
	t := pareto.Values{(after[0] - before[0]) / extent[0], (after[1] - before[1]) / extent[1]}
	length := math.Hypot(t[0], t[1])
	t = pareto.Values{t[0] / length, t[1] / length}
	penalised := func(plan plane.Plan) plane.Evaluation {
		first, second := s.objectives[0].At(plan), s.objectives[1].At(plan)
		dx := (first.Profit() - start.Values[0]) / extent[0]
		dy := (second.Profit() - start.Values[1]) / extent[1]
		slid := t[0]*dx + t[1]*dy
		// By the chain rule, the gradient is the objectives' gradients with these weights.
		firstWeight := (-t[1] - 2*stiffness*slid*t[0]) / extent[0]
		secondWeight := (t[0] - 2*stiffness*slid*t[1]) / extent[1]
		sum := first.Combine(firstWeight, secondWeight, second)
		sum.Accounts = plane.Accounts{Sales: climbOffset + t[0]*dy - t[1]*dx - stiffness*slid*slid}
		return sum
	}
	optimum, evaluations := localsearch.Climb(ctx, s.feasible, penalised, start.Data.Plan)
	return s.evaluate(optimum.Solution), evaluations + 1
}

// fill offers the archive plans on the segments between the neighbours of a front. It cuts the segments into about
// that many parts in all, in proportion to the square root of the area that is missing between their ends, and each
// into some extra parts. With none extra, it skips the segments that are short enough already.
func (s *search) fill(ctx context.Context, f front, points, extra int) {
	if len(f) < 2 || ctx.Err() != nil {
		return
	}
	lengths, total := gapLengths(f)
	trials := slices.Grow(s.trials[:0], points+extra*len(lengths))
	for k, length := range lengths {
		parts := math.Round(float64(points)*length/total) + float64(extra)
		for part := 1.0; part < parts; part++ {
			plan := between(f[k].Data.Plan, f[k+1].Data.Plan, part, parts)
			trials = append(trials, point{Data: outlet{Plan: plan}})
		}
	}
	s.run.Pool.Blocks(len(trials), trialsPerBlock, func(_, from, to int) {
		for k := from; k < to; k++ {
			if ctx.Err() == nil {
				trials[k] = s.evaluate(trials[k].Data.Plan)
			} else {
				trials[k] = noPoint()
			}
		}
	})
	s.offer(trials)
	s.evaluations += int64(len(trials))
	s.trials = trials
}

// gapLengths returns the square root of the area that is missing between each two neighbours of a front, and their sum.
func gapLengths(f front) (lengths []float64, total float64) {
	lengths = make([]float64, len(f)-1)
	for k := range lengths {
		lengths[k] = math.Sqrt((f[k+1].Values[0] - f[k].Values[0]) * (f[k].Values[1] - f[k+1].Values[1]))
		total += lengths[k]
	}
	return lengths, total
}

// spread returns up to about n points of a front, with its ends, at even steps of gapLengths. That is where the points
// with the most hypervolume lie on a smooth front.
func spread(f front, n int) front {
	if len(f) <= n {
		return f
	}
	lengths, total := gapLengths(f)
	step := total / float64(n-1)
	chosen := front{f[0]}
	passed := 0.0
	for k := 1; k < len(lengths); k++ {
		passed += lengths[k-1]
		if passed+lengths[k]/2 > step {
			chosen = append(chosen, f[k])
			passed = 0
		}
	}
	return append(chosen, f[len(f)-1])
}

// offer merges points into the archive. That reuses the memory which the archive had before the last offer.
func (s *search) offer(points []point) {
	s.archive, s.formerArchive = s.archive.MergeInto(points, s.formerArchive), s.archive
}

// between is the plan at part/parts of the way from a to b. Rounding does not take its quality beyond theirs.
func between(a, b plane.Plan, part, parts float64) plane.Plan {
	quality := a.Quality + (b.Quality-a.Quality)*part/parts
	low, high := min(a.Quality, b.Quality), max(a.Quality, b.Quality)
	return plane.Plan{At: a.At.Towards(b.At, part/parts), Quality: min(max(quality, low), high)}
}
