package franchise

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// MO_SASS stops after sassSteps steps, or sassFailures failures in a row (thesis, section 4.2.3).
const (
	sassSteps    = 400
	sassFailures = 20
)

// improvedAtOnce is how many species are improved between two selections among the plans met.
const improvedAtOnce = mostAtOnce / sassFailures

// improveAll is FEMOEA's improving method (thesis, algorithm 12), in place. With collect, it returns the front of the
// other plans met that the external list does not dominate.
func (e *evolution) improveAll(ctx context.Context, list []species, collect bool) (met speciesFront) {
	for part := range slices.Chunk(list, improvedAtOnce) {
		found := e.each(ctx, len(part), func(k int, rng *rand.Rand) ([]species, int) {
			return e.improveOne(ctx, &part[k], collect, rng)
		})
		if ctx.Err() != nil {
			break
		}
		met = met.Merge(found)
		if len(met) > e.size+mostAtOnce {
			met = mostSpread(met, e.size)
		}
	}
	return met
}

// improveOne moves a species along each of its improving directions. It returns what improveAll collects, and the
// number of trials that did not dominate.
func (e *evolution) improveOne(
	ctx context.Context, s *species, collect bool, rng *rand.Rand,
) (met []species, trials int) {
	var gradients [2]uego.Point
	for k, objective := range e.objectives {
		gradients[k] = e.cube.Gradient(objective.At(s.Data.plan.Plan))
	}
	refused := func(trial species) {
		trials++
		if collect && !e.external.Covers(trial.Values) {
			met = append(met, trial)
		}
	}
	for _, direction := range improvingDirections(gradients, s.Data.at, e.cube.Size) {
		*s = e.sass(ctx, *s, direction, rng, refused)
	}
	if len(met) > sassFailures { // A long search has left most of its trials behind, and their memory can go at once.
		met = slices.Clone(speciesFront(nil).Merge(met))
	}
	return met, trials
}

// improvingDirections returns the axes along which both objectives rise or, if there is none, one direction in the
// plane of two axes (thesis, theorem 10). It leaves out moves that the walls of a cube of that size forbid.
func improvingDirections(gradients [2]uego.Point, at, size uego.Point) (directions []uego.Point) {
	open := func(axis int, sign float64) bool {
		return (sign > 0 && at[axis] < size[axis]) || (sign < 0 && at[axis] > 0)
	}
	first, second := gradients[0], gradients[1]
	for axis := range at {
		sum := first[axis] + second[axis]
		if first[axis]*second[axis] >= 0 && open(axis, sum) {
			var direction uego.Point
			direction[axis] = math.Copysign(1, sum)
			directions = append(directions, direction)
		}
	}
	if len(directions) > 0 {
		return directions
	}

	// The theorem's four cases are the four pairs of signs. A unit step along j helps the first objective and hurts the
	// second, and t steps along k do the opposite. Both gain if t is between the two ratios.
	conflicts := func(axis int) bool { return first[axis]*second[axis] < 0 }
	for j := range at {
		for k := range at {
			if j == k || !conflicts(j) || !conflicts(k) {
				continue
			}
			least := math.Abs(second[j] / second[k])
			most := math.Abs(first[j] / first[k])
			if least < most && open(j, first[j]) && open(k, second[k]) {
				t := (least + most) / 2
				length := math.Hypot(1, t)
				var direction uego.Point
				direction[j] = math.Copysign(1, first[j]) / length
				direction[k] = math.Copysign(t, second[k]) / length
				return []uego.Point{direction}
			}
		}
	}
	return nil
}

// sass is MO_SASS (thesis, algorithm 11): random steps near a direction, of which it takes those that dominate. It
// passes the others to refused.
func (e *evolution) sass(
	ctx context.Context, best species, direction uego.Point, rng *rand.Rand, refused func(species),
) species {
	radius := best.Data.radius
	accept := func(at uego.Point) bool {
		trial, allowed := e.speciesAt(at, radius)
		if !allowed {
			return false
		}
		if !pareto.Dominates(trial.Values, best.Values) {
			refused(trial)
			return false
		}
		best = trial
		return true
	}
	walk := uego.NewDirectedSASS(radius)
	for step := 0; step < sassSteps && walk.Failures() < sassFailures && ctx.Err() == nil; step++ {
		walk.StepAlong(rng, best.Data.at, direction, accept)
	}
	return best
}
