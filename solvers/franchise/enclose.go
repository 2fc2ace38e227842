package franchise

import (
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

const (
	// endGap is the gap to which the two single optima are proven.
	endGap = 1e-6
	// firstMargin is the first distance, as a share of the front's extent, to which the enclosure is drawn in.
	// Each phase multiplies it by marginStep.
	firstMargin, marginStep = 0.05, 0.45
	// enclosureShare is the share of the gap that the enclosure may take. A front is then this close to complete, and
	// the rest is for its finite size.
	enclosureShare = 0.25
	// leastExtent stands in for the extent of a front of one point, as a share of its objectives' sizes.
	leastExtent = 3e-4
	// partsPerScale is the core.Standing.Parts that make a gap relative to 1.
	partsPerScale = 1e3
)

// encloser draws an enclosure in round the archive, phase by phase.
type encloser struct {
	*search
	viewers []*siting.PairBounder
	images  []image
	// ideal bounds each objective, and sizes is the sum of each one's parts.
	ideal, sizes pareto.Values
	// endsProven is true if no limit has cut short the search for either single optimum.
	endsProven bool
}

// enclose returns the chosen front and any boxes asked for, and fills in the answer's bound and ending.
func (s *search) enclose(ctx context.Context, answer *core.Answer) (chosen front, boxes []Box) {
	e := &encloser{search: s, viewers: make([]*siting.PairBounder, s.run.Pool.Threads())}
	s.run.Team.Handle("split", e.splitPiece)
	if answer.Proven = e.proveEnds(ctx); len(s.archive) == 0 {
		answer.StoppedBy = core.Ended(ctx)
		return nil, nil
	}
	if root, possible := look(e.viewer(0), s.ground.Whole(), e.extent()); possible {
		e.images = append(e.images, root)
	}
	gap := s.run.Options.Gap
	finest := 1e-3 * enclosureShare / float64(s.size)
	for margin := firstMargin; ; margin *= marginStep {
		answer.StoppedBy = e.refine(ctx, margin)
		reference := s.referenceOf(s.archive)
		complete := core.Standing{Objective: s.archive.Hypervolume(reference), Bound: e.bound(reference, margin), Parts: e.parts(reference)}
		// A front of n points leaves out about 1/n of its extent, so a tighter enclosure than that shows nothing.
		tight := complete.Gap() <= enclosureShare*max(gap, 0.5/float64(s.size)) || margin < finest
		if tight && answer.StoppedBy == "" {
			s.improve(ctx, e.extent(), s.size/2, 4*s.size)
			if reference != s.referenceOf(s.archive) {
				reference = s.referenceOf(s.archive)
				complete.Bound = e.bound(reference, margin)
			}
		}
		one, agree := s.agreement(s.archive, e.sizes)
		agree = agree && e.endsProven
		if agree && s.reference == nil {
			one = e.settle(ctx, one, answer)
			answer.Warnings = append(answer.Warnings, s.agreementWarning(one, e.ideal, "the optimum"))
			return front{one}, e.boxes(s.run.Options.Count("boxes"))
		}
		chosen = front{one}
		if !agree {
			chosen = s.archive.Select(ctx, s.size, reference)
		}
		answer.Standing = core.Standing{Objective: chosen.Hypervolume(reference), Bound: complete.Bound, Parts: complete.Parts}
		s.run.Report(answer.Standing)
		s.keep(ctx, chosen)
		loss := core.Standing{Objective: answer.Objective, Bound: max(s.archive.Hypervolume(reference), answer.Objective), Parts: answer.Parts}.Gap()
		switch {
		case answer.StoppedBy != "":
		case tight && answer.Gap() <= gap:
			answer.StoppedBy = core.StopGap
		case agree && margin < finest:
			answer.StoppedBy = core.StopConverged
		case !agree && tight && (loss > 0.9*gap || margin < finest):
			answer.StoppedBy, answer.Explained = core.StopConverged, true
			answer.Warnings = append(answer.Warnings, fmt.Sprintf("front_size keeps the gap open: %d points leave out %.2g of the hypervolume, "+
				"and the requested gap is %.2g; ask for more points", len(chosen), max(loss, answer.Gap()/2), gap))
		default:
			continue
		}
		if agree {
			answer.Warnings = append(answer.Warnings, s.agreementWarning(one, e.ideal, "the optimum"))
		}
		return chosen, e.boxes(s.run.Options.Count("boxes"))
	}
}

func (e *encloser) viewer(thread int) *siting.PairBounder {
	if e.viewers[thread] == nil {
		e.viewers[thread] = siting.NewPairBounder(e.profits)
	}
	return e.viewers[thread]
}

func (e *encloser) proveEnds(ctx context.Context) core.Outcome {
	run := e.run.Silent()
	run.Options.Gap, e.ideal = endGap, pareto.Values{math.Inf(1), math.Inf(1)}
	limited := false
	for k, profit := range e.profits {
		end := profit.Maximise(ctx, run)
		plan, found := end.Solution.(plane.Plan)
		if e.nodes, e.evaluations = e.nodes+end.Nodes, e.evaluations+end.Evaluations-end.Nodes; !found {
			return end.Proven
		}
		e.archive, e.ideal[k], e.sizes[k] = e.archive.Merge([]point{e.evaluate(plan)}), end.Bound, end.Parts
		limited = limited || end.StoppedBy == core.StopMemoryLimit
	}
	e.endsProven = !limited && ctx.Err() == nil
	return ""
}

// extent is the front's length in each objective.
func (e *encloser) extent() (extent pareto.Values) {
	worst, best := e.archive.Worst(), e.archive.Best()
	for k := range extent {
		extent[k] = max(best[k]-worst[k], leastExtent*e.sizes[k], 1e-100)
	}
	return extent
}

// parts sets what the gap is relative to where the hypervolume is next to nothing, as for a front of one or two points:
// 3 % of the rectangle from the reference to the ideal, and at least that of the least extents.
func (e *encloser) parts(reference pareto.Values) float64 {
	best := e.archive.Best()
	return 30*max(best[0]-reference[0], 0)*max(best[1]-reference[1], 0) + partsPerScale*leastExtent*leastExtent*e.sizes[0]*e.sizes[1]
}

// refine splits boxes until none beats the archive by more than the margin, and drops those that it dominates.
func (e *encloser) refine(ctx context.Context, margin float64) core.Stop {
	beats := func(im *image, extent pareto.Values) bool {
		return im.beats(e.archive, pareto.Values{margin * extent[0], margin * extent[1]})
	}
	return e.splitWhile(ctx, beats, func(round int) {
		if round%3 == 0 {
			e.improve(ctx, e.extent(), int(min(1/margin, 64)), int(min(2/margin, 32*float64(e.size)+2000)))
		}
	})
}

// splitWhile splits boxes, in rounds, until none is loose, and drops those that the archive dominates.
// It calls prepare before each round.
func (e *encloser) splitWhile(ctx context.Context, loose func(*image, pareto.Values) bool, prepare func(round int)) core.Stop {
	for round := 0; ; round++ {
		extent := e.extent()
		prepare(round)
		states := make([]int8, len(e.images))
		e.run.Pool.Blocks(len(e.images), 64, func(_, from, to int) {
			for k := from; k < to && ctx.Err() == nil; k++ {
				if im := &e.images[k]; !im.Final && loose(im, extent) {
					states[k] = 2
				} else if im.beats(e.archive, pareto.Values{}) {
					states[k] = 1
				}
			}
		})
		if ctx.Err() != nil {
			return core.Interrupted(ctx)
		}
		var tasks []int
		kept := e.images[:0]
		for k, state := range states {
			if state == 2 {
				tasks = append(tasks, len(kept))
			}
			if state > 0 {
				kept = append(kept, e.images[k])
			}
		}
		switch e.images = kept; {
		case len(tasks) == 0:
			return ""
		case int64(3*len(kept)+14*len(tasks))*int64(unsafe.Sizeof(image{})) > e.run.MemoryLimit:
			return core.StopMemoryLimit
		}
		work := batch{Extent: extent}
		for _, index := range tasks {
			work.Parents = append(work.Parents, e.images[index])
		}
		var trials []point
		for k, s := range e.divide(ctx, work) {
			if parent := &e.images[tasks[k]]; s.Final {
				parent.Final = true
			} else if s.Done {
				parent.Ideal[1] = math.Inf(-1)
				e.images, trials = append(e.images, s.Children...), append(trials, s.Trials[:]...)
				e.nodes, e.evaluations = e.nodes+int64(len(s.Children)), e.evaluations+2
			}
		}
		e.images = slices.DeleteFunc(e.images, func(im image) bool { return math.IsInf(im.Ideal[1], -1) })
		e.archive = e.archive.Merge(trials)
	}
}

// expand tries a box's best plan, and splits along whichever of quality and place makes its bound the looser there.
func (e *encloser) expand(viewer *siting.PairBounder, parent *image, extent pareto.Values) (children []image, trials [2]point) {
	trial := parent.Trial
	trials = [2]point{e.evaluate(trial.Plan), e.evaluate(plane.Plan{At: trial.Plan.At, Quality: trial.Anchor})}
	slack := func(bounds, values pareto.Values) float64 {
		return parent.Weights[0]*(bounds[0]-values[0]) + parent.Weights[1]*(bounds[1]-values[1])
	}
	whole, byPlace := slack(trial.Values, trials[0].Values), slack(trial.Anchored, trials[1].Values)
	// Where the bound is tight already, the box is split because its image is long. The quality then gets its turn too.
	long := math.Abs(trial.Values[0]-trial.Anchored[0])/extent[0] + math.Abs(trial.Values[1]-trial.Anchored[1])/extent[1]
	parts := e.ground.Split(parent.Box, whole-byPlace+long*long/8 > byPlace && trials[0].Data.At.Sub(trial.Plan.At).Magnitude() <= parent.Box.Place.Size().Magnitude()/8, nil)
	parent.Final = len(parts) == 0
	for _, part := range parts {
		if child, possible := look(viewer, part, extent); possible {
			child.Ideal = pareto.Values{min(child.Ideal[0], parent.Ideal[0], e.ideal[0]), min(child.Ideal[1], parent.Ideal[1], e.ideal[1])}
			children = append(children, child)
		}
	}
	return children, trials
}

// bound is at least the hypervolume of the true front. It cuts the first objective into columns, and takes for each
// the greatest height of any box, or of any plan met, at its left edge.
func (e *encloser) bound(reference pareto.Values, margin float64) float64 {
	start := max(reference[0], e.archive[0].Values[0]-e.extent()[0]*margin)
	if math.IsInf(e.ideal[0]+e.ideal[1], 1) {
		return math.Inf(1)
	}
	area := (min(start, max(e.ideal[0], reference[0])) - reference[0]) * max(e.ideal[1]-reference[1], 0)
	if start >= e.ideal[0] {
		return area * (1 + 8*geo.Unit)
	}
	columns := int(min(8/margin, 1<<20))
	edge := func(column int) float64 {
		if column == columns {
			return e.ideal[0]
		}
		return start + (e.ideal[0]-start)*float64(column)/float64(columns)
	}
	heights := slices.Repeat([]float64{reference[1]}, columns)
	for column := range heights {
		for _, f := range [2]front{e.archive, e.thinned} {
			if k := f.After(edge(column)); k < len(f) {
				heights[column] = max(heights[column], f[k].Values[1])
			}
		}
	}
	for k := range e.images {
		// Heights fall to the right, so a box is done at the first column that is above its ideal corner.
		im := &e.images[k]
		last := int(min(max((im.Ideal[0]-start)/(e.ideal[0]-start)*float64(columns)+1, -1), float64(columns-1)))
		for column := last; column >= 0 && heights[column] < im.Ideal[1]; column-- {
			heights[column] = max(heights[column], min(im.height(edge(column)), e.ideal[1]))
		}
	}
	for column, height := range heights {
		area += (edge(column+1) - edge(column)) * (height - reference[1])
	}
	return area * (1 + float64(columns+8)*geo.Unit)
}

func (e *encloser) boxes(limit int) (boxes []Box) {
	if limit == 0 {
		return nil
	}
	hulls := make([]bnb.Hull, len(e.images))
	for k, im := range e.images {
		low, high := e.ground.Extent(im.Box.Place)
		ideal := []float64{min(im.Ideal[0], math.MaxFloat64/4), min(im.Ideal[1], math.MaxFloat64/4)}
		hulls[k] = bnb.Hull{Low: append([]float64{low.X, low.Y, im.Box.Low}, ideal...), High: append([]float64{high.X, high.Y, im.Box.High}, ideal...)}
	}
	for _, h := range bnb.Merge(hulls, limit) {
		boxes = append(boxes, Box{[2][]float64{h.Low[:2], h.High[:2]}, [2]float64{h.Low[2], h.High[2]}, pareto.Values(h.High[3:])})
	}
	return boxes
}
