package uego

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// creationShare is the most of a level's evaluations that go to creating species. The rest optimise them.
	creationShare = 0.3
	// samplesPerSpecies caps those evaluations for each place in the list, since a short list would drop what more
	// samples found.
	samplesPerSpecies = 12
	// firstTries is how many random points may be infeasible before the search gives up.
	firstTries = 1000
)

// search is the state of one UEGO search.
type search[T any] struct {
	Problem[T]
	pool        *parallel.Pool
	species     []Species[T]
	evaluations int64
}

// Search returns the last species, best first, and the evaluations. When ctx ends, it returns those that it has.
func Search[T any](ctx context.Context, pool *parallel.Pool, problem Problem[T]) ([]Species[T], int64) {
	s := &search[T]{Problem: problem, pool: pool}
	s.start(ctx)
	for level := range s.Levels {
		if len(s.species) == 0 || s.evaluations >= int64(s.Evaluations) || ctx.Err() != nil {
			break
		}
		s.runLevel(ctx, level)
		s.OnLevel(s.species)
	}
	return s.species, s.evaluations
}

// A level has two stages of random streams, so that a search uses the stages below 2·Levels.
func creationStage(level int) int     { return 2 * level }
func optimisationStage(level int) int { return 2*level + 1 }

// radius is the radius of the species that are created at a level.
func (s *search[T]) radius(level int) float64 { return s.Radius(s.Size, level) }

// start makes a random feasible point the first species, whose window is the whole space.
func (s *search[T]) start(ctx context.Context) {
	rng := random.Stream(s.Seed, creationStage(0), 0)
	for try := 0; try < firstTries && ctx.Err() == nil; try++ {
		root, feasible := s.Landscape(0).Sample(Anywhere(rng, s.Size), nil)
		if feasible {
			s.species = s.confirm(ctx, []Species[T]{root})
			return
		}
	}
}

// runLevel is one generation. It may spend an equal share of the evaluations that are left.
func (s *search[T]) runLevel(ctx context.Context, level int) {
	budget := (s.Evaluations - int(s.evaluations)) / (s.Levels - level)
	if level > 0 {
		samples := min(int(creationShare*float64(budget)), samplesPerSpecies*s.Species)
		budget -= samples
		s.admit(ctx, s.create(ctx, level, samples), level)
		s.fuse(level)
	}
	s.optimise(ctx, level, budget/len(s.species))
	s.fuse(level)
	if s.migrate != nil && len(s.species) > 0 {
		immigrants := s.speciesAt(ctx, s.migrate(s.species), level)
		s.species = append(s.species, immigrants...)
		s.fuse(level)
	}
}

func (s *search[T]) fuse(level int) {
	s.species = Fuse(s.species, s.Fusion*s.radius(level), s.Species)
}

// admit adds the best of the new species to the list, and drops the worst old ones to make room. The new ones may take
// half the list whatever their values, because they have not yet been optimised.
func (s *search[T]) admit(ctx context.Context, created []Species[T], level int) {
	room := max(s.Species-len(s.species), (s.Species+1)/2)
	created = Fuse(created, s.CreationFusion*s.radius(level), room)
	created = s.confirm(ctx, s.islandShare(created))
	survivors := min(len(s.species), max(s.Species-len(created), 1))
	s.species = append(s.species[:survivors], created...)
}

// confirm gives species their true values, in place, where samples are estimates. It drops those that get none.
func (s *search[T]) confirm(ctx context.Context, species []Species[T]) []Species[T] {
	if _, estimated := s.Landscape(0).(Confirmer[T]); !estimated {
		return species
	}
	if s.Delegate != nil {
		s.delegate(ctx, species, func(k int) Task[T] { return Task[T]{Species: species[k]} })
		return slices.DeleteFunc(species, func(s Species[T]) bool { return math.IsInf(s.Value, -1) })
	}
	s.pool.Each(len(species), func(thread, k int) {
		confirmer, _ := s.Landscape(thread).(Confirmer[T])
		confirmed, done := confirmer.Confirm(ctx, species[k])
		confirmed.level = species[k].level
		if !done {
			confirmed.Value = math.NaN()
		}
		species[k] = confirmed
	})
	s.evaluations += int64(len(species))
	return slices.DeleteFunc(species, func(s Species[T]) bool { return math.IsNaN(s.Value) })
}

// optimise runs the local search from every species, with a budget of evaluations for each.
func (s *search[T]) optimise(ctx context.Context, level, budget int) {
	stage := optimisationStage(level)
	if s.Delegate != nil {
		s.delegate(ctx, s.species, func(k int) Task[T] {
			return Task[T]{Species: s.species[k], Radius: s.radius(s.species[k].level), Stream: [2]int{stage, k}}
		})
		return
	}
	spent := make([]int, len(s.species))
	s.pool.Each(len(s.species), func(thread, k int) {
		if ctx.Err() != nil {
			return
		}
		old := s.species[k]
		rng := random.Stream(s.Seed, stage, k)
		s.species[k], spent[k] = s.Landscape(thread).Optimise(ctx, old, s.radius(old.level), budget, rng)
		s.species[k].level = old.level
	})
	for _, count := range spent {
		s.evaluations += int64(count)
	}
}

// delegate replaces each species by what Problem.Delegate makes of its task. A task counts as one evaluation.
func (s *search[T]) delegate(ctx context.Context, species []Species[T], task func(k int) Task[T]) {
	tasks := make([]Task[T], len(species))
	for k := range tasks {
		tasks[k] = task(k)
	}
	for k, done := range s.Delegate(ctx, tasks) {
		done.level = species[k].level
		species[k] = done
	}
	s.evaluations += int64(len(tasks))
}
