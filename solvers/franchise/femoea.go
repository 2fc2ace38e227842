package franchise

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/team"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// femoeaParameters have the defaults of the thesis's sections 4.2.2 to 4.2.6.
var femoeaParameters = []core.Parameter{
	core.Count("levels", "The most generations.", 30, 2, 1000),
	core.Amount("min_radius", "The radius at the last level, where the region is 10 wide.", 0.005, 1e-9, 10),
	core.Amount("tolerance",
		"The Hausdorff distance between fronts below which, twice in a row, the search stops.", 1e-7, 0, 1),
	core.Count("offspring", "The evaluations of each species for its offspring.", 20, 2, 1000),
}

const (
	// cubeWidth is the width of the regions in the thesis's chapter 4, to which the radii refer.
	cubeWidth = 10
	// leastPopulation keeps a small front, or one of many islands, from having too few species to search with.
	leastPopulation = 16
	// stillLevels is how many levels in a row must leave the front as it was for the search to end (section 4.2.4).
	stillLevels = 2
	// One offspring in rimOneIn is moved to the nearest rim. Efficient plans often lie on rims, which a uniform sample
	// misses.
	rimOneIn = 4
	// islandSeedShift puts an island's number in the high bits of its seed, so that no two islands of runs with small
	// seeds have the same.
	islandSeedShift = 32
	// mostAtOnce is about the most new species that are held before a selection among them. It bounds both their memory
	// and the time of a sort, which cannot be interrupted.
	mostAtOnce = 1 << 16
)

// member is what a species has besides its objectives: a plan, its point in the cube, and its radius.
type member struct {
	plan   outlet
	at     uego.Point
	radius float64
}

type (
	species = pareto.Point[member]
	// speciesFront is species of which none dominates another, in rising order of the chain's demand.
	speciesFront = pareto.Front[member]
)

// evolution is FEMOEA (thesis, algorithm 10) on one island. Within a step every species sees the external list as it
// stood before, and has a random stream of its own, so the threads do not change the result.
type evolution struct {
	*search
	cube localsearch.Cube
	// schedule gives the radius of each level.
	schedule uego.Settings
	// island is this one's index among all the islands.
	island, islands int
	// population has up to populationSize species, the island's share of the front's size.
	population     []species
	populationSize int
	// external is the best species met, up to the front's size.
	external speciesFront
	// stage counts the parallel steps, each of which has its own random streams of the seed.
	stage int
	seed  int64
}

// femoea returns the front that FEMOEA finds, and fills in the answer's ending.
func (s *search) femoea(ctx context.Context, answer *core.Answer) front {
	found := s.evolveIslands(ctx)
	answer.StoppedBy = core.Ended(ctx)
	if answer.StoppedBy != core.StopConverged || len(found) == 0 {
		return found
	}
	one, agree := s.agreement(found, s.sizesAt(found))
	if !agree {
		return found
	}
	answer.Warnings = append(answer.Warnings, s.agreementWarning(one, found.Best(), "the best value found"))
	return front{one}
}

func (s *search) newEvolution(island, islands int) *evolution {
	options := s.run.Options
	return &evolution{
		search:         s,
		cube:           localsearch.NewCube(s.feasible, cubeWidth),
		schedule:       uego.Settings{Levels: options.Count("levels"), MinRadius: options.Amount("min_radius")},
		island:         island,
		islands:        islands,
		populationSize: max(s.size/islands, leastPopulation),
		seed:           options.Seed + int64(island)<<islandSeedShift,
	}
}

// evolve runs the levels, and returns the last external list.
func (e *evolution) evolve(ctx context.Context) front {
	e.populate(ctx)
	still := 0
	for level := 1; level < e.schedule.Levels && still < stillLevels; level++ {
		if len(e.external) == 0 || ctx.Err() != nil {
			break
		}
		before := e.external
		e.advancePopulation(ctx, e.schedule.Radius(e.cube.Size, level))
		if ctx.Err() != nil {
			break
		}
		e.improveExternal(ctx, level)
		if hausdorff(before, e.external) < e.run.Options.Amount("tolerance") {
			still++
		} else {
			still = 0
		}
		e.publish(ctx)
	}
	return pointsOf(e.external)
}

// populate starts both lists with random plans, and with those of an earlier run.
func (e *evolution) populate(ctx context.Context) {
	radius := e.schedule.Radius(e.cube.Size, 0)
	e.population = e.each(ctx, e.populationSize, func(_ int, rng *rand.Rand) (found []species, evaluations int) {
		if s, allowed := e.speciesAt(uego.Anywhere(rng, e.cube.Size), radius); allowed {
			return []species{s}, 1
		}
		return nil, 0
	})
	for _, p := range e.resumed {
		if hasValues(p) {
			e.population = append(e.population, e.speciesOf(p, e.schedule.MinRadius))
		}
	}
	e.external = mostSpread(e.external.Merge(e.population), e.size)
}

// advancePopulation breeds and improves the population. The external list takes the best of it, of the plans met on
// the way, and of the other islands' lists (algorithm 10, steps 3 to 9).
func (e *evolution) advancePopulation(ctx context.Context, radius float64) {
	e.breed(ctx, radius)
	met := e.improveAll(ctx, e.population, true)
	for other := range e.islands {
		if other == e.island {
			continue
		}
		for _, p := range e.postedFront(other) {
			met = append(met, e.speciesOf(p, radius))
		}
	}
	e.external = mostSpread(e.external.Merge(slices.Concat(e.population, met)), e.size)
}

// improveExternal improves this island's share of the external list (step 10). The shares rotate with the level.
func (e *evolution) improveExternal(ctx context.Context, level int) {
	improved := slices.Clone(e.external)
	share := (e.island + level) % e.islands
	from := len(improved) * share / e.islands
	to := len(improved) * (share + 1) / e.islands
	e.improveAll(ctx, improved[from:to], false)
	e.external = speciesFront(nil).Merge(improved)
}

// publish reports and saves the external list, and posts it for the other islands.
func (e *evolution) publish(ctx context.Context) {
	points := pointsOf(e.external)
	e.run.Report(core.Guess(points.Hypervolume(e.referenceOf(points))))
	e.keep(ctx, points)
	if e.islands > 1 {
		e.run.Team.Post(e.island, team.Encode(points))
	}
}

func pointsOf(f speciesFront) front {
	points := make(front, len(f))
	for k, s := range f {
		points[k] = point{Values: s.Values, Data: s.Data.plan}
	}
	return points
}

// each runs n tasks in parallel, joins the species that they return, and counts their evaluations.
func (e *evolution) each(ctx context.Context, n int, task func(k int, rng *rand.Rand) ([]species, int)) []species {
	results := make([][]species, n)
	spent := make([]int, n)
	e.stage++
	e.run.Pool.Each(n, func(_, k int) {
		if ctx.Err() == nil {
			results[k], spent[k] = task(k, random.Stream(e.seed, e.stage, k))
		}
	})
	for _, count := range spent {
		e.evaluations += int64(count)
	}
	return slices.Concat(results...)
}

func (e *evolution) speciesOf(p point, radius float64) species {
	return species{Values: p.Values, Data: member{plan: p.Data, at: e.cube.Point(p.Data.Plan), radius: radius}}
}

// speciesAt returns the species of an allowed plan at or near a point, if it finds one.
func (e *evolution) speciesAt(at uego.Point, radius float64) (species, bool) {
	plan, allowed := e.cube.Plan(at)
	if !allowed {
		return species{}, false
	}
	p := e.evaluate(plan)
	return e.speciesOf(p, radius), hasValues(p)
}

// breed adds the offspring of every species to the population, with that radius, and keeps the best.
func (e *evolution) breed(ctx context.Context, radius float64) {
	offspring := e.run.Options.Count("offspring")
	units := unitsOf(e.external)
	for parents := range slices.Chunk(slices.Clone(e.population), mostAtOnce/offspring) {
		born := e.each(ctx, len(parents), func(k int, rng *rand.Rand) (born []species, evaluations int) {
			for pair := 0; pair < offspring/2 && ctx.Err() == nil; pair++ {
				var spent int
				born, spent = e.appendOffspring(born, parents[k].Data, radius, units, rng)
				evaluations += spent
			}
			return born, evaluations
		})
		if ctx.Err() != nil {
			return
		}
		e.population = selectSpecies(append(e.population, born...), e.populationSize)
	}
}

// appendOffspring draws a plan in a parent's window, and another on the way from there to the nearest external species
// (thesis, section 4.2.2). It appends each that the other does not dominate, and counts the evaluations.
func (e *evolution) appendOffspring(
	born []species, parent member, radius float64, units pareto.Values, rng *rand.Rand,
) ([]species, int) {
	at := uego.Within(rng, e.cube.Size, parent.at, parent.radius)
	if rng.IntN(rimOneIn) == 0 {
		at = e.cube.Rim(at)
	}
	drawn, allowed := e.speciesAt(at, radius)
	if !allowed {
		return born, 0
	}

	nearest, _ := nearestOf(e.external, drawn.Values, units)
	fraction := rng.Float64()
	at = drawn.Data.at
	for axis, x := range e.external[nearest].Data.at {
		at[axis] += fraction * (x - at[axis])
	}
	intermediate, allowed := e.speciesAt(at, radius)
	switch {
	case !allowed:
		return append(born, drawn), 1
	case pareto.Dominates(intermediate.Values, drawn.Values):
		return append(born, intermediate), 2
	case pareto.Dominates(drawn.Values, intermediate.Values):
		return append(born, drawn), 2
	default:
		return append(born, drawn, intermediate), 2
	}
}
