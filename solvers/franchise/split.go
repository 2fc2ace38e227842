package franchise

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

const (
	// boxesPerBlock is how many boxes a thread compares with the archive at a time. One is too quick to be a task.
	boxesPerBlock = 64
	// sagitta, times the square of an arc's length, is how far an arc of curvature 1 lies from its chord.
	sagitta = 1.0 / 8
	// farRepair is the share of a box's width beyond which a trial, moved to an allowed place, no longer shows how
	// loose the bound is at the trial.
	farRepair = 1.0 / 8
)

// verdict is what a round does with a box.
type verdict int8

const (
	dropBox verdict = iota
	keepBox
	splitBox
)

// looseness reports whether a box is to be split, given the front's extent.
type looseness func(im *image, extent pareto.Values) bool

// splitWhile splits boxes, in rounds, until none is loose, and drops those that the archive dominates.
// It calls prepare before each round. It returns what cut it short, if anything did.
func (e *encloser) splitWhile(ctx context.Context, loose looseness, prepare func(round int)) core.Stop {
	for k := range e.images {
		e.images[k].kept = false
	}
	for round := 0; ; round++ {
		if e.exceedsMemory(0) {
			return core.StopMemoryLimit
		}
		extent := e.extent()
		prepare(round)
		verdicts := e.judge(ctx, loose, extent)
		if ctx.Err() != nil {
			return core.Interrupted(ctx)
		}
		toSplit := e.prune(verdicts)
		if len(toSplit) == 0 {
			return ""
		}
		if e.exceedsMemory(len(toSplit)) {
			return core.StopMemoryLimit
		}
		e.splitAll(ctx, toSplit, extent)
	}
}

// judge returns the verdict on each box. They hold only if ctx has not ended.
func (e *encloser) judge(ctx context.Context, loose looseness, extent pareto.Values) []verdict {
	verdicts := make([]verdict, len(e.images))
	e.run.Pool.Blocks(len(e.images), boxesPerBlock, func(_, from, to int) {
		for k := from; k < to && ctx.Err() == nil; k++ {
			im := &e.images[k]
			switch {
			case im.kept:
				verdicts[k] = keepBox
			case !im.Final && loose(im, extent):
				verdicts[k] = splitBox
			case im.beats(e.archive, pareto.Values{}):
				verdicts[k] = keepBox
				im.kept = true
			}
		}
	})
	return verdicts
}

// prune removes the boxes that are to be dropped, and returns the new indices of those that are to be split.
func (e *encloser) prune(verdicts []verdict) (toSplit []int) {
	kept := e.images[:0]
	for k, v := range verdicts {
		if v == splitBox {
			toSplit = append(toSplit, len(kept))
		}
		if v != dropBox {
			kept = append(kept, e.images[k])
		}
	}
	e.images = kept
	return toSplit
}

// splitAll replaces the boxes at some indices by their children, and offers the trials to the archive. A box that ctx
// leaves no time for stays as it is.
func (e *encloser) splitAll(ctx context.Context, indices []int, extent pareto.Values) {
	work := batch{Parents: make([]image, len(indices)), Extent: extent}
	for k, index := range indices {
		work.Parents[k] = e.images[index]
	}
	splits := e.divide(ctx, work)
	children := 0
	for _, s := range splits {
		children += len(s.Children)
	}
	e.images = slices.Grow(e.images, children)
	trials := make([]point, 0, 2*len(splits))
	for k, s := range splits {
		parent := &e.images[indices[k]]
		switch {
		case s.Final:
			parent.Final = true
		case s.Done:
			parent.makeEmpty()
			e.images = append(e.images, s.Children...)
			trials = append(trials, s.Trials[:]...)
			e.nodes += int64(len(s.Children))
			e.evaluations += int64(len(s.Trials))
		}
	}
	e.images = slices.DeleteFunc(e.images, func(im image) bool { return im.isEmpty() })
	e.offer(trials)
}

// split is what becomes of a box. Its fields are exported so that it can be sent from another worker.
type split struct {
	// Children are the parts that may hold an allowed plan.
	Children []image
	// Trials are the plan at which the box's bound is reached, and the same place with the bound's anchor quality.
	Trials [2]point
	// Done is false if there was no time for the box. Final is true if it is too small to split.
	Done, Final bool
}

// splitOne tries a box's best plan, splits the box, and bounds the parts.
func (e *encloser) splitOne(bounder *siting.PairBounder, parent *image, extent pareto.Values) split {
	best := parent.Trial.Plan
	anchored := plane.Plan{At: best.At, Quality: parent.Trial.Anchor}
	s := split{Trials: [2]point{e.evaluate(best), e.evaluate(anchored)}, Done: true}
	var room [4]plane.Box
	parts := e.feasible.Split(parent.Box, splitsInQuality(parent, s.Trials, extent), room[:0])
	s.Children = make([]image, 0, len(parts))
	s.Final = len(parts) == 0
	for _, part := range parts {
		child, possible := imageOf(bounder, part, extent)
		if !possible {
			continue
		}
		for k := range child.Ideal {
			child.Ideal[k] = min(child.Ideal[k], parent.Ideal[k], e.ideal[k])
		}
		s.Children = append(s.Children, child)
	}
	return s
}

// splitsInQuality reports whether the range of qualities, more than that of places, makes a box's bound loose.
// At the anchor quality the bound is exact in the quality, so the slack there is due to the place alone.
func splitsInQuality(parent *image, trials [2]point, extent pareto.Values) bool {
	support := parent.Trial
	slack := func(bounds, values pareto.Values) float64 {
		return parent.Weights[0]*(bounds[0]-values[0]) + parent.Weights[1]*(bounds[1]-values[1])
	}
	whole := slack(support.Values, trials[0].Values)
	byPlace := slack(support.Anchored, trials[1].Values)
	// A box with a tight bound is split because its image is long, so that the front bends away from its lines. The
	// length that the quality causes therefore counts too.
	length := math.Abs(support.Values[0]-support.Anchored[0])/extent[0] +
		math.Abs(support.Values[1]-support.Anchored[1])/extent[1]
	byQuality := whole - byPlace + length*length*sagitta

	repair := trials[0].Data.At.Sub(support.Plan.At).Magnitude()
	return byQuality > byPlace && repair <= parent.Box.Place.Size().Magnitude()*farRepair
}
