package franchise

import (
	"cmp"
	"context"
	"math"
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
	core.Amount("tolerance", "The Hausdorff distance between fronts below which, twice in a row, the search stops.", 1e-7, 0, 1),
	core.Count("offspring", "The evaluations of each species for its offspring.", 20, 2, 1000),
}

// mostAtOnce is about the most new species that are held before a selection among them. It bounds both their memory
// and the time of a sort, which cannot be interrupted.
const mostAtOnce = 1 << 16

// member is a species: a plan, its place in the cube, and its radius.
type member struct {
	plan   outlet
	at     uego.Point
	radius float64
}

type species = pareto.Point[member]

// evolution is FEMOEA (algorithm 10). Within a step every species sees the external list as it stood before, and has a
// random stream of its own, so the threads do not change the result.
type evolution struct {
	*search
	cube       localsearch.Cube
	population []species
	external   pareto.Front[member]
	stage      int
	seed       int64
}

// femoea runs an island for each worker, after the thesis's section 4.3, and merges their fronts.
func (s *search) femoea(ctx context.Context) front {
	if s.run.Team.Size() == 1 {
		return s.evolve(ctx, 0, 1)
	}
	s.run.Team.Handle("island", func(ctx context.Context, index int, piece *team.Piece) bool {
		piece.Output = team.Encode(s.evolve(ctx, index, s.run.Team.Size()))
		return true
	})
	var merged front
	for index, piece := range s.run.Team.Divide(ctx, "island", make([]team.Piece, s.run.Team.Size())) {
		merged = merged.Merge(append(team.Decode[front](s.run.Team, piece.Output), team.Decode[front](s.run.Team, s.run.Team.Mail(index))...))
	}
	if len(merged) == 0 {
		return nil
	}
	return merged.Select(ctx, s.size, s.referenceOf(merged))
}

// evolve is one of several islands. It has its share of the population, takes in the others' external lists, and
// improves its share of the merged one.
func (s *search) evolve(ctx context.Context, island, islands int) front {
	const cubeWidth = 10
	e, options := &evolution{search: s, cube: localsearch.NewCube(s.ground, cubeWidth), seed: s.run.Options.Seed + int64(island)<<32}, s.run.Options
	population := max(s.size/islands, 16)
	radii := uego.Settings{Levels: options.Count("levels"), MinRadius: options.Amount("min_radius")}
	e.population = e.each(ctx, population, func(_ int, rng *rand.Rand, _ *int) []species {
		return e.try(uego.Within(rng, e.cube.Size, uego.Point{}, math.Inf(1)), radii.Radius(e.cube.Size, 0), nil)
	})
	for _, p := range s.resumed {
		if !math.IsNaN(p.Values[0] + p.Values[1]) {
			e.population = append(e.population, e.speciesOf(p, radii.MinRadius))
		}
	}
	e.external = crowd(e.external.Merge(e.population), s.size)
	for level, still := 1, 0; level < radii.Levels && still < 2 && len(e.external) > 0 && ctx.Err() == nil; level++ {
		before := e.external
		radius := radii.Radius(e.cube.Size, level)
		e.breed(ctx, radius, population)
		met := e.improveAll(ctx, e.population, true)
		for other := range islands {
			if other != island {
				for _, p := range team.Decode[front](s.run.Team, s.run.Team.Mail(other)) {
					met = append(met, e.speciesOf(p, radius))
				}
			}
		}
		e.external = crowd(e.external.Merge(slices.Concat(e.population, met)), s.size)
		if ctx.Err() != nil {
			break
		}
		improved, share := slices.Clone(e.external), (island+level)%islands
		e.improveAll(ctx, improved[len(improved)*share/islands:len(improved)*(share+1)/islands], false)
		e.external = pareto.Front[member](nil).Merge(improved)
		if still++; !(hausdorff(before, e.external) < options.Amount("tolerance")) {
			still = 0
		}
		s.run.Report(core.Guess(e.external.Hypervolume(s.referenceOf(plain(e.external)))))
		s.keep(ctx, plain(e.external))
		if islands > 1 {
			s.run.Team.Post(island, team.Encode(plain(e.external)))
		}
	}
	return plain(e.external)
}

func plain(f pareto.Front[member]) (plans front) {
	for _, p := range f {
		plans = append(plans, point{Values: p.Values, Data: p.Data.plan})
	}
	return plans
}

// each runs tasks in parallel and joins the species that they return. A task adds up any evaluations that give no species.
func (e *evolution) each(ctx context.Context, n int, task func(k int, rng *rand.Rand, evaluations *int) []species) []species {
	results, spent := make([][]species, n), make([]int, n)
	e.stage++
	e.run.Pool.Each(n, func(_, k int) {
		if ctx.Err() == nil {
			results[k] = task(k, random.Stream(e.seed, e.stage, k), &spent[k])
		}
	})
	for k := range spent {
		e.evaluations += int64(spent[k] + len(results[k]))
	}
	return slices.Concat(results...)
}

func (e *evolution) speciesOf(p point, radius float64) species {
	return species{Values: p.Values, Data: member{p.Data, e.cube.Point(p.Data.Plan), radius}}
}

// try appends the species at or near a point, if there is an allowed plan.
func (e *evolution) try(at uego.Point, radius float64, to []species) []species {
	if plan, allowed := e.cube.Plan(at); allowed {
		if p := e.evaluate(plan); !math.IsNaN(p.Values[0] + p.Values[1]) {
			return append(to, e.speciesOf(p, radius))
		}
	}
	return to
}

// breed adds the offspring of every species to the population, and keeps the best n.
func (e *evolution) breed(ctx context.Context, radius float64, n int) {
	parents := slices.Clone(e.population)
	for part := range slices.Chunk(parents, mostAtOnce/e.run.Options.Count("offspring")) {
		born := e.create(ctx, part, radius)
		if ctx.Err() != nil {
			return
		}
		e.population = selectSpecies(append(e.population, born...), n)
	}
}

// create gives each parent random offspring in its window, and for each a point on the way to the nearest external one.
func (e *evolution) create(ctx context.Context, parents []species, radius float64) []species {
	units := unitsOf(e.external)
	return e.each(ctx, len(parents), func(k int, rng *rand.Rand, evaluations *int) (born []species) {
		parent := parents[k].Data
		for range e.run.Options.Count("offspring") / 2 {
			if ctx.Err() != nil {
				break
			}
			first := len(born)
			drawn := uego.Within(rng, e.cube.Size, parent.at, parent.radius)
			if rng.IntN(4) == 0 { // Efficient plans often lie on rims, which a uniform sample misses.
				drawn = e.cube.Rim(drawn)
			}
			if born = e.try(drawn, radius, born); len(born) == first {
				continue
			}
			at, t := born[first].Data.at, rng.Float64()
			nearest, _ := nearestOf(e.external, born[first].Values, units)
			for axis, x := range e.external[nearest].Data.at {
				at[axis] += t * (x - at[axis])
			}
			if born = e.try(at, radius, born); len(born) == first+1 {
				continue
			}
			for loser := first; loser < first+2; loser++ {
				if pareto.Dominates(born[2*first+1-loser].Values, born[loser].Values) {
					born, *evaluations = slices.Delete(born, loser, loser+1), *evaluations+1
					break
				}
			}
		}
		return born
	})
}

// unitsOf returns the units in which distances near a front are measured: its extent in each objective, as one is
// demand and the other money. A front of one point has its own values instead.
func unitsOf(f pareto.Front[member]) (units pareto.Values) {
	worst, best := f.Worst(), f.Best()
	for k := range units {
		units[k] = cmp.Or(best[k]-worst[k], math.Abs(best[k]), 1)
	}
	return units
}

// nearestOf returns the point of a front that is nearest to some values, and its distance in those units.
func nearestOf(f pareto.Front[member], v, units pareto.Values) (nearest int, distance float64) {
	start, distance := f.After(v[0]), math.Inf(1)
	for _, step := range []int{1, -1} {
		for k := start + min(step, 0); 0 <= k && k < len(f); k += step {
			dx, dy := (f[k].Values[0]-v[0])/units[0], (f[k].Values[1]-v[1])/units[1]
			if d := math.Sqrt(dx*dx + dy*dy); d < distance {
				nearest, distance = k, d
			} else if math.Abs(dx) >= distance || -float64(step)*dy >= distance {
				break
			}
		}
	}
	return nearest, distance
}

// hausdorff is the modified Hausdorff distance of section 4.2.4.
func hausdorff(a, b pareto.Front[member]) (distance float64) {
	for _, pair := range [2][2]pareto.Front[member]{{a, b}, {b, a}} {
		sum, units := 0.0, unitsOf(pair[0])
		for _, p := range pair[0] {
			_, d := nearestOf(pair[1], p.Values, units)
			sum += d
		}
		distance += sum / math.Sqrt2 / 2 // In these units, a front's diagonal is √2.
	}
	return distance
}

// crowd keeps the n points with the largest Euclidean crowding distance (algorithm 9), which it updates after each removal.
func crowd(f pareto.Front[member], n int) pareto.Front[member] {
	if len(f) <= n {
		return f
	}
	worst, best := f.Worst(), f.Best()
	width, height := max(best[0]-worst[0], 1e-300), max(math.Abs(best[1]-worst[1]), 1e-300)
	return f.Thin(n, func(before, _, after pareto.Values) float64 {
		return math.Hypot((after[0]-before[0])/width, (before[1]-after[1])/height)
	})[:n]
}

// selectSpecies keeps n species by the crowded comparison: first those that the fewest others dominate.
func selectSpecies(all []species, n int) (kept []species) {
	values := make([]pareto.Values, len(all))
	for k := range all {
		values[k] = all[k].Values
	}
	byRank := make([]pareto.Front[member], n)
	for k, rank := range pareto.Ranks(values) {
		if rank < n {
			byRank[rank] = append(byRank[rank], all[k])
		}
	}
	for _, level := range byRank {
		slices.Reverse(level)
		kept = append(kept, crowd(level, n-len(kept))...)
		if len(kept) == n {
			break
		}
	}
	return kept
}
