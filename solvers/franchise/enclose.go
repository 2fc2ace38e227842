package franchise

import (
	"context"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// A phase's margin is how far beyond the archive a box may reach and stay whole, as a share of the front's extent.
const (
	// firstMargin is coarse, so that the archive is near the true front before many boxes are split against it.
	firstMargin = 0.05
	// marginStep multiplies the margin from one phase to the next. The last phase does most of the work, and a step of
	// about a half keeps it from being much finer than the gap needs.
	marginStep = 0.45
	// finestMargin, over the front's size, is the margin at which the search ends whatever the gap. It is a thousandth
	// of what the enclosure should need.
	finestMargin = 1e-3 * enclosureShare
)

const (
	// endGap is the gap to which the optimum of each objective alone is proven.
	endGap = 1e-6
	// enclosureShare is the share of the gap that the enclosure may take. The archive is then this close to complete,
	// and the rest of the gap is for the finite size of the reported front.
	enclosureShare = 0.25
	// sizeLoss, over n, is about the least share of the hypervolume that a front of n points leaves out. An enclosure
	// that is much tighter than that shows nothing more.
	sizeLoss = 0.5
	// hopelessLoss is the share of the gap from which the front's size is taken to keep the gap open.
	hopelessLoss = 0.9
	// leastExtent stands in for the extent of a front of one point, as a share of its objectives' sizes.
	leastExtent = 3e-4
	// positiveExtent does so where those sizes are 0 too, so that an extent can be a divisor.
	positiveExtent = 1e-100
	// partsPerScale is the core.Standing.Parts that make a gap relative to 1.
	partsPerScale = 1e3
	// leastAreaShare is the least that the gap is relative to, as a share of the rectangle from the reference to the
	// best values. A front of one or two points has next to no hypervolume, and no relative gap would close.
	leastAreaShare = 0.03
)

// How much improve adds to the archive, during a phase and before the front is chosen.
const (
	// improveEvery is the number of rounds of splits for each improvement, which costs about as much as a round.
	improveEvery = 3
	// A phase climbs 1/margin points, but no more than mostClimbs, as a climb takes many evaluations.
	mostClimbs = 64
	// A phase fills the archive to pointsPerMargin/margin points, so that the steps of its staircase are shorter than
	// the margin. The most is mostPointsPerSize times the front's size, plus sparePoints for small fronts.
	pointsPerMargin   = 2
	mostPointsPerSize = 32
	sparePoints       = 2000
	// Before the front is chosen, one point is climbed for every pointsPerClimb of its size, and the archive is filled
	// to choicePerPoint times its size, so that the best subset has a choice.
	pointsPerClimb = 2
	choicePerPoint = 4
)

// encloser is the branch and bound for two objectives. Its boxes, the enclosure, hold every efficient plan. Phase by
// phase, it splits them until they reach less far beyond the archive.
type encloser struct {
	*search
	// bounders has an entry for each thread, which is nil until the thread needs it.
	bounders []*siting.PairBounder
	// images are the boxes of the enclosure.
	images []image
	// ideal bounds each objective, and sizes is the sum of each one's parts at its optimum.
	ideal, sizes pareto.Values
	// endsProven is true if no limit has cut short the search for either single optimum.
	endsProven bool
	// phaseBytes is the phaseMemory of the present phase.
	phaseBytes float64
}

// enclose returns the chosen front and any boxes asked for, and fills in the answer's bound and ending.
func (s *search) enclose(ctx context.Context, answer *core.Answer) (front, []Box) {
	e := &encloser{search: s, bounders: make([]*siting.PairBounder, s.run.Pool.Threads())}
	s.run.Team.Handle(splitPiece, e.doSplitPiece)
	answer.Proven = e.proveEnds(ctx)
	if len(s.archive) == 0 {
		answer.StoppedBy = core.Ended(ctx)
		return nil, nil
	}
	if root, possible := imageOf(e.bounder(0), s.feasible.Whole(), e.extent()); possible {
		e.images = append(e.images, root)
	}
	for margin := firstMargin; ; margin *= marginStep {
		chosen := e.runPhase(ctx, margin, answer)
		if answer.StoppedBy != "" {
			return chosen, e.boxes(s.run.Options.Count("boxes"))
		}
	}
}

func (e *encloser) bounder(thread int) *siting.PairBounder {
	if e.bounders[thread] == nil {
		e.bounders[thread] = siting.NewPairBounder(e.objectives)
	}
	return e.bounders[thread]
}

// proveEnds finds the optimum of each objective alone. It returns core.Infeasible if it proves that there is no plan.
func (e *encloser) proveEnds(ctx context.Context) core.Outcome {
	run := e.run.Silent()
	run.Options.Gap = endGap
	e.ideal = pareto.Values{math.Inf(1), math.Inf(1)}
	limited := false
	for k, objective := range e.objectives {
		end := objective.Maximise(ctx, run)
		e.nodes += end.Nodes
		e.evaluations += end.Evaluations - end.Nodes
		plan, found := end.Solution.(plane.Plan)
		if !found {
			return end.Proven
		}
		e.archive = e.archive.Merge([]point{e.evaluate(plan)})
		e.ideal[k] = end.Bound
		e.sizes[k] = end.Parts
		limited = limited || end.StoppedBy == core.StopMemoryLimit
	}
	e.endsProven = !limited && ctx.Err() == nil
	return ""
}

// phase is the state of the enclosure once it has been refined to a margin.
type phase struct {
	reference pareto.Values
	// bound and parts are those of a core.Standing, for the hypervolume from the reference.
	bound, parts float64
	// finest is true if no finer margin is worth trying.
	finest bool
	// tight is true if the phase is the finest, or the enclosure takes no more than its share of the gap.
	tight bool
}

// runPhase refines the enclosure to a margin and returns the front to report. It sets the answer's standing and, if
// the search is over, why it stopped.
func (e *encloser) runPhase(ctx context.Context, margin float64, answer *core.Answer) front {
	answer.StoppedBy = e.refine(ctx, margin)
	p := e.measure(margin)
	if p.tight && answer.StoppedBy == "" {
		e.improve(ctx, e.extent(), e.size/pointsPerClimb, choicePerPoint*e.size)
		if reference := e.referenceOf(e.archive); reference != p.reference {
			p.reference = reference
			p.bound = e.bound(reference, margin)
		}
	}

	one, agree := e.agreement(e.archive, e.sizes)
	if agree && e.endsProven {
		if e.reference == nil {
			one = e.proveEfficient(ctx, one, answer)
		} else {
			e.report(ctx, front{one}, p, answer)
			if answer.StoppedBy == "" && p.finest {
				answer.StoppedBy = core.StopConverged
			}
		}
		if answer.StoppedBy != "" {
			answer.Warnings = append(answer.Warnings, e.agreementWarning(one, e.ideal, "the optimum"))
		}
		return front{one}
	}

	chosen := e.archive.Select(ctx, e.size, p.reference)
	e.report(ctx, chosen, p, answer)
	if answer.StoppedBy == "" && p.tight {
		e.stopIfTooFew(chosen, p, answer)
	}
	return chosen
}

// measure compares the enclosure with the whole archive.
func (e *encloser) measure(margin float64) phase {
	reference := e.referenceOf(e.archive)
	p := phase{
		reference: reference,
		bound:     e.bound(reference, margin),
		parts:     e.parts(reference),
		finest:    margin < finestMargin/float64(e.size),
	}
	whole := core.Standing{Objective: e.archive.Hypervolume(reference), Bound: p.bound, Parts: p.parts}
	usefulGap := max(e.run.Options.Gap, sizeLoss/float64(e.size))
	p.tight = whole.Gap() <= enclosureShare*usefulGap || p.finest
	return p
}

// report makes a front the answer so far, and ends the search if that closes the gap.
func (e *encloser) report(ctx context.Context, chosen front, p phase, answer *core.Answer) {
	answer.Standing = core.Standing{Objective: chosen.Hypervolume(p.reference), Bound: p.bound, Parts: p.parts}
	e.run.Report(answer.Standing)
	e.keep(ctx, chosen)
	if answer.StoppedBy == "" && p.tight && answer.Gap() <= e.run.Options.Gap {
		answer.StoppedBy = core.StopGap
	}
}

// stopIfTooFew ends the search, with a warning, if the chosen points leave out so much of the archive's hypervolume
// that no finer phase will close the gap.
func (e *encloser) stopIfTooFew(chosen front, p phase, answer *core.Answer) {
	gap := e.run.Options.Gap
	whole := max(e.archive.Hypervolume(p.reference), answer.Objective)
	loss := core.Standing{Objective: answer.Objective, Bound: whole, Parts: answer.Parts}.Gap()
	hopeless := loss > hopelessLoss*gap || p.finest
	if !hopeless {
		return
	}
	answer.StoppedBy = core.StopConverged
	answer.Explained = true
	// The archive is finite too, so this loss may be too low. With a tight enclosure, most of the gap is loss.
	loss = max(loss, answer.Gap()/2)
	answer.Warnings = append(answer.Warnings, fmt.Sprintf(
		"front_size keeps the gap open: %d points leave out %.2g of the hypervolume, "+
			"and the requested gap is %.2g; ask for more points", len(chosen), loss, gap))
}

// extent is the archive's length in each objective. It is above 0.
func (e *encloser) extent() (extent pareto.Values) {
	worst, best := e.archive.Worst(), e.archive.Best()
	for k := range extent {
		extent[k] = max(best[k]-worst[k], leastExtent*e.sizes[k], positiveExtent)
	}
	return extent
}

// parts sets what the gap is relative to where the hypervolume is next to nothing: leastAreaShare of the rectangle from
// the reference to the best values, plus the rectangle of the least extents.
func (e *encloser) parts(reference pareto.Values) float64 {
	best := e.archive.Best()
	width := max(best[0]-reference[0], 0)
	height := max(best[1]-reference[1], 0)
	return partsPerScale*leastAreaShare*width*height + partsPerScale*leastExtent*leastExtent*e.sizes[0]*e.sizes[1]
}

// refine splits boxes until none beats the archive by more than the margin, and drops those that it dominates.
func (e *encloser) refine(ctx context.Context, margin float64) core.Stop {
	loose := func(im *image, extent pareto.Values) bool {
		return im.beats(e.archive, pareto.Values{margin * extent[0], margin * extent[1]})
	}
	climbs := int(min(1/margin, mostClimbs))
	points := int(min(pointsPerMargin/margin, float64(mostPoints(e.size))))
	e.phaseBytes = phaseMemory(margin, points)
	return e.splitWhile(ctx, loose, func(round int) {
		if round%improveEvery == 0 {
			e.improve(ctx, e.extent(), climbs, points)
		}
	})
}

// mostPoints is the most points to which the archive is filled, for a front of that size.
func mostPoints(size int) int { return mostPointsPerSize*size + sparePoints }
