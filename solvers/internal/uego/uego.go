// Package uego is the evolutionary search UEGO in three variables, in the parallel form of the thesis's algorithm 5.
//
// A species is a window on the search space: a centre, and a radius that falls geometrically with the level at which it
// was created. Each level creates species, fuses those that are close, shortens the list, and optimises the rest.
// Every species has a random stream of its own and the lists merge in order, so the threads do not change the result.
package uego

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// Point is a place in the search space.
type Point = [3]float64

// Distance is the Euclidean distance.
func Distance(a, b Point) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return math.Sqrt(x*x + y*y + z*z)
}

// Species is a feasible point, its value, and whatever else the landscape knows about it.
type Species[T any] struct {
	At    Point
	Value float64
	Data  T
	level int
}

// Landscape is one thread's view of the function to maximise.
type Landscape[T any] interface {
	// Sample evaluates a feasible point at or near one, which was drawn in the parent's window. The first has no parent.
	Sample(at Point, parent *Species[T]) (Species[T], bool)
	// Optimise improves a species by steps within the radius, and returns the evaluations that it took of its budget.
	Optimise(ctx context.Context, s Species[T], radius float64, budget int, rng *rand.Rand) (Species[T], int)
}

// Spiked is a Landscape with peaks too narrow for a uniform sample to find. Spike returns the nearest of them.
type Spiked interface {
	Spike(at Point) Point
}

// Confirmer is a Landscape whose samples are estimates. Confirm gives the true value of those that become species.
type Confirmer[T any] interface {
	Confirm(ctx context.Context, s Species[T]) (Species[T], bool)
}

// Settings are the thesis's FE_max, L_max, t_max and R_tmax.
type Settings struct {
	Evaluations, Species, Levels int
	MinRadius                    float64
	// Species fuse within Fusion times the level's radius, and new ones among themselves within CreationFusion times it.
	Fusion, CreationFusion float64
}

// Parameters are the settings, with the defaults of the thesis's section 2.3.3.
var Parameters = []core.Parameter{
	core.Count("max_evaluations", "The most evaluations of the objective.", 1e6, 100, 1e12),
	core.Count("max_species", "The longest list of species.", 350, 1, 20000),
	core.Count("levels", "How many times the radius of new species shrinks.", 30, 2, 1000),
	core.Amount("min_radius", "The radius at the last level, with the region scaled to the width of the thesis's.", 0.05, 1e-9, 10),
}

// ReadSettings returns the settings that Parameters chose.
func ReadSettings(o core.Options) Settings {
	return Settings{o.Count("max_evaluations"), o.Count("max_species"), o.Count("levels"), o.Amount("min_radius"), 1, 1}
}

// Radius is the radius at a level, counted from 0, in a space of that size.
func (s Settings) Radius(size Point, level int) float64 {
	first := max(Distance(size, Point{}), s.MinRadius)
	return first * math.Pow(s.MinRadius/first, float64(level)/float64(s.Levels-1))
}

// Problem is what a search needs.
type Problem[T any] struct {
	Settings
	// Size is the far corner of the search space, whose near one is the origin.
	Size Point
	Seed int64
	// Landscape returns the view of one of the pool's threads.
	Landscape func(thread int) Landscape[T]
	// OnLevel gets the species, best first, after each level that has any.
	OnLevel func([]Species[T])
	// islands is how many searches share the work, or 0 for one alone.
	islands int
	// Migrate, if not nil, gets them too, and returns points that are to become species.
	Migrate func([]Species[T]) []Point
	// Farm, if not nil, stands in for a Confirmer's Confirm and Optimise. A task that it cannot do gets the value −Inf.
	Farm func(context.Context, []Task[T]) []Species[T]
}

// Task is a species to optimise with that radius and random stream, or with a radius of 0, to confirm.
type Task[T any] struct {
	Species Species[T]
	Radius  float64
	Stream  [2]int
}

const (
	// creationShare is the part of a level's evaluations that may go to creation, and samplesPerSpecies caps it for
	// each place in the list.
	creationShare     = 0.3
	samplesPerSpecies = 12
	// firstTries is how many random points may be infeasible before the search gives up.
	firstTries = 1000
)

type search[T any] struct {
	Problem[T]
	pool        *parallel.Pool
	species     []Species[T]
	evaluations int64
}

// Search returns the last species, best first, and the evaluations. When ctx ends, it returns those that it has.
func Search[T any](ctx context.Context, pool *parallel.Pool, problem Problem[T]) ([]Species[T], int64) {
	s := &search[T]{Problem: problem, pool: pool}
	rng := random.Stream(s.Seed, 0, 0)
	for try := 0; try < firstTries && s.species == nil && ctx.Err() == nil; try++ {
		if root, feasible := s.Landscape(0).Sample(Within(rng, s.Size, Point{}, math.Inf(1)), nil); feasible {
			s.species = s.confirm(ctx, []Species[T]{root})
		}
	}
	for level := 0; level < s.Levels && len(s.species) > 0 && ctx.Err() == nil && s.evaluations < int64(s.Evaluations); level++ {
		radius, budget := s.Radius(s.Size, level), (s.Evaluations-int(s.evaluations))/(s.Levels-level)
		if level > 0 {
			samples := min(int(creationShare*float64(budget)), samplesPerSpecies*s.Species)
			// Shortening keeps the best, and leaves half the list to new species, which have not yet had their climb.
			created := s.confirm(ctx, s.share(Fuse(s.create(ctx, level, samples), s.CreationFusion*radius, max(s.Species-len(s.species), (s.Species+1)/2))))
			s.species = append(s.species[:min(len(s.species), max(s.Species-len(created), 1))], created...)
			s.species, budget = Fuse(s.species, s.Fusion*radius, s.Species), budget-samples
		}
		s.optimise(ctx, level, budget/len(s.species))
		s.species = Fuse(s.species, s.Fusion*radius, s.Species)
		if s.Migrate != nil && len(s.species) > 0 {
			s.species = Fuse(append(s.species, s.settle(ctx, s.Migrate(s.species), level)...), s.Fusion*radius, s.Species)
		}
		s.OnLevel(s.species)
	}
	return s.species, s.evaluations
}

// Within draws a point of the search space that is within the radius of a centre on every axis.
func Within(rng *rand.Rand, size, centre Point, radius float64) (p Point) {
	for axis := range p {
		low, high := max(centre[axis]-radius, 0), min(centre[axis]+radius, size[axis])
		p[axis] = low + rng.Float64()*(high-low)
	}
	return p
}

// pairsPerTask divides the sampling of a large window among the threads.
const pairsPerTask = 8

// create samples pairs of points in each window. Where a pair's midpoint is worse than both ends, they are on
// different hills, and both become species. So does a point that beats its parent. Wider windows get more samples.
func (s *search[T]) create(ctx context.Context, level, samples int) []Species[T] {
	type task struct {
		parent, pairs int
		found         []Species[T]
	}
	width := func(k int) float64 {
		return math.Sqrt(s.Radius(s.Size, s.species[k].level))
	}
	var tasks []task
	total, owed := 0.0, 0.0
	for k := range s.species {
		total += width(k)
	}
	for k := range s.species {
		for owed += float64(samples/3) * width(k) / total; owed >= 1; {
			pairs := min(int(owed), pairsPerTask)
			tasks, owed = append(tasks, task{parent: k, pairs: pairs}), owed-float64(pairs)
			s.evaluations += int64(3 * pairs)
		}
	}
	s.pool.Each(len(tasks), func(thread, k int) {
		t, land, rng := &tasks[k], s.Landscape(thread), random.Stream(s.Seed, 2*level, k)
		parent := &s.species[t.parent]
		radius := s.Radius(s.Size, parent.level)
		for pair := 0; pair < t.pairs && ctx.Err() == nil; pair++ {
			a, feasibleA := land.Sample(Within(rng, s.Size, parent.At, radius), parent)
			other := Within(rng, s.Size, parent.At, radius)
			if rng.IntN(4) == 0 { // A wide window would seldom find a second hill right beside its centre.
				other = Within(rng, s.Size, parent.At, s.Radius(s.Size, level))
			}
			if spiked, ok := land.(Spiked); ok && rng.IntN(2) == 0 {
				other = spiked.Spike(other)
			}
			b, feasibleB := land.Sample(other, parent)
			if !feasibleA || !feasibleB {
				continue
			}
			middle, feasible := land.Sample(Point{(a.At[0] + b.At[0]) / 2, (a.At[1] + b.At[1]) / 2, (a.At[2] + b.At[2]) / 2}, parent)
			apart := !feasible || middle.Value < min(a.Value, b.Value)
			for _, end := range [2]Species[T]{a, b} {
				if end.level = level; apart || end.Value > parent.Value {
					t.found = append(t.found, end)
				}
			}
		}
	})
	var created []Species[T]
	for _, t := range tasks {
		created = append(created, t.found...)
	}
	return created
}

func (s *search[T]) confirm(ctx context.Context, species []Species[T]) []Species[T] {
	if _, estimated := s.Landscape(0).(Confirmer[T]); !estimated {
		return species
	}
	if s.Farm != nil {
		s.farm(ctx, species, func(int) Task[T] { return Task[T]{} })
		return slices.DeleteFunc(species, func(s Species[T]) bool { return math.IsInf(s.Value, -1) })
	}
	s.pool.Each(len(species), func(thread, k int) {
		confirmer, _ := s.Landscape(thread).(Confirmer[T])
		confirmed, done := confirmer.Confirm(ctx, species[k])
		if confirmed.level = species[k].level; !done {
			confirmed.Value = math.NaN()
		}
		species[k] = confirmed
	})
	s.evaluations += int64(len(species))
	return slices.DeleteFunc(species, func(s Species[T]) bool { return math.IsNaN(s.Value) })
}

func (s *search[T]) optimise(ctx context.Context, level, budget int) {
	if s.Farm != nil {
		s.farm(ctx, s.species, func(k int) Task[T] {
			return Task[T]{Radius: s.Radius(s.Size, s.species[k].level), Stream: [2]int{2*level + 1, k}}
		})
		return
	}
	spent := make([]int, len(s.species))
	s.pool.Each(len(s.species), func(thread, k int) {
		if old := s.species[k]; ctx.Err() == nil {
			s.species[k], spent[k] = s.Landscape(thread).Optimise(ctx, old, s.Radius(s.Size, old.level), budget, random.Stream(s.Seed, 2*level+1, k))
			s.species[k].level = old.level
		}
	})
	for _, count := range spent {
		s.evaluations += int64(count)
	}
}

func (s *search[T]) farm(ctx context.Context, species []Species[T], task func(k int) Task[T]) {
	tasks := make([]Task[T], len(species))
	for k := range tasks {
		tasks[k] = task(k)
		tasks[k].Species = species[k]
	}
	for k, done := range s.Farm(ctx, tasks) {
		done.level = species[k].level
		species[k] = done
	}
	s.evaluations += int64(len(tasks))
}

// Fuse merges species that are closer than the distance into the better one, which takes the wider window.
// It returns the best of those left, up to a limit, best first.
func Fuse[T any](species []Species[T], distance float64, limit int) []Species[T] {
	type rank struct {
		value float64
		index int
	}
	ranks := make([]rank, len(species))
	for k := range species {
		ranks[k] = rank{species[k].Value, k}
	}
	slices.SortFunc(ranks, func(a, b rank) int { return cmp.Or(cmp.Compare(b.value, a.value), a.index-b.index) })
	var kept []Species[T]
	centres := neighbours{distance: distance}
	for _, r := range ranks {
		s := &species[r.index]
		near := centres.first(s.At)
		if near >= 0 {
			kept[near].level = min(kept[near].level, s.level)
		} else if len(kept) == limit {
			break
		} else if !math.IsNaN(s.Value) {
			kept = append(kept, *s)
			centres.add(s.At)
		}
	}
	return kept
}
