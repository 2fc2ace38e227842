package franchise

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// The constants of MO_SASS, from the thesis's section 4.2.3.
const sassIterations, sassFailures = 400, 20

// improveAll is algorithm 12, in place. With collect, it returns the front of the points met that the external list
// does not dominate.
func (e *evolution) improveAll(ctx context.Context, list []species, collect bool) (met pareto.Front[member]) {
	for part := range slices.Chunk(list, mostAtOnce/sassFailures) {
		found := e.improveEach(ctx, part, collect)
		if ctx.Err() != nil {
			break
		}
		met = met.Merge(found)
		if len(met) > e.size+mostAtOnce {
			met = crowd(met, e.size)
		}
	}
	return met
}

func (e *evolution) improveEach(ctx context.Context, list []species, collect bool) []species {
	return e.each(ctx, len(list), func(k int, rng *rand.Rand, evaluations *int) (met []species) {
		var gradients [2]uego.Point
		for objective, profit := range e.profits {
			gradients[objective] = e.cube.Gradient(profit.At(list[k].Data.plan.Plan))
		}
		for _, direction := range improvingDirections(gradients, list[k].Data.at, e.cube.Size) {
			list[k] = e.sass(ctx, list[k], direction, rng, func(other species) {
				if collect && !e.external.Covers(other.Values) {
					met = append(met, other)
				} else {
					*evaluations++
				}
			})
		}
		return met
	})
}

// improvingDirections returns the axes along which both objectives rise or, if there is none, one direction in the
// plane of two axes by theorem 10. It leaves out moves that the cube's walls forbid.
func improvingDirections(gradients [2]uego.Point, at, size uego.Point) (directions []uego.Point) {
	open := func(axis int, sign float64) bool {
		return (sign > 0 && at[axis] < size[axis]) || (sign < 0 && at[axis] > 0)
	}
	first, second := gradients[0], gradients[1]
	for axis := range at {
		if sum := first[axis] + second[axis]; first[axis]*second[axis] >= 0 && open(axis, sum) {
			var direction uego.Point
			direction[axis] = math.Copysign(1, sum)
			directions = append(directions, direction)
		}
	}
	// The theorem's four cases are the four pairs of signs. A unit step along j helps the first objective and hurts the
	// second, and t steps along k do the opposite. Both gain if t is between the two ratios.
	for j := 0; j < len(at) && len(directions) == 0; j++ {
		for k := range at {
			least, most := math.Abs(second[j]/second[k]), math.Abs(first[j]/first[k])
			if j != k && first[j]*second[j] < 0 && first[k]*second[k] < 0 && least < most && open(j, first[j]) && open(k, second[k]) {
				var direction uego.Point
				t := (least + most) / 2
				direction[j], direction[k] = math.Copysign(1, first[j])/math.Hypot(1, t), math.Copysign(t, second[k])/math.Hypot(1, t)
				return []uego.Point{direction}
			}
		}
	}
	return directions
}

// sass is MO_SASS (algorithm 11): random steps near a direction, of which it takes those that dominate. It offers
// the others to keep.
func (e *evolution) sass(ctx context.Context, best species, direction uego.Point, rng *rand.Rand, keep func(species)) species {
	radius := best.Data.radius
	accept := func(at uego.Point) bool {
		var one [1]species
		trial := e.try(at, radius, one[:0])
		if len(trial) == 0 {
			return false
		}
		if !pareto.Dominates(trial[0].Values, best.Values) {
			keep(trial[0])
			return false
		}
		best = trial[0]
		return true
	}
	walk := uego.NewDirectedSASS(radius)
	for step := 0; step < sassIterations && walk.Failures() < sassFailures && ctx.Err() == nil; step++ {
		walk.StepAlong(rng, best.Data.at, direction, accept)
	}
	return best
}
