// Package uego is the multimodal evolutionary search UEGO (Jelásity, Ortigosa and García 2001) in three variables, in
// the parallel form of algorithm 5 of Arrondo (2013), which is "the thesis" here.
//
// A species is a window on the search space: a centre, and a radius that falls geometrically with the level (the
// generation) at which it was created. Each level creates species, fuses those that are close, shortens the list, and
// optimises the rest. Every task has a random stream of its own and the lists merge in order, so the number of threads
// does not change the result.
package uego

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// Point is a place in the search space.
type Point = [3]float64

// Distance is the Euclidean distance.
func Distance(a, b Point) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return math.Sqrt(x*x + y*y + z*z)
}

// Within draws a uniform point of a search space of that size that is within the radius of a centre on every axis.
func Within(rng *rand.Rand, size, centre Point, radius float64) (p Point) {
	for axis := range p {
		low := max(centre[axis]-radius, 0)
		high := min(centre[axis]+radius, size[axis])
		p[axis] = low + rng.Float64()*(high-low)
	}
	return p
}

// Anywhere draws a uniform point of a search space of that size.
func Anywhere(rng *rand.Rand, size Point) Point {
	return Within(rng, size, Point{}, math.Inf(1))
}

// Species is a feasible point, its value, and whatever else the landscape knows about it.
type Species[T any] struct {
	At    Point
	Value float64
	Data  T
	// level is the level whose radius the species has.
	level int
}

// Landscape is one thread's view of the function to maximise.
type Landscape[T any] interface {
	// Sample evaluates a feasible point at or near one that was drawn in the parent's window, and reports whether it
	// found any. The parent is nil for the first species and for a point from another island.
	Sample(at Point, parent *Species[T]) (Species[T], bool)
	// Optimise improves a species by steps within the radius, and returns how many evaluations of its budget it took.
	Optimise(ctx context.Context, s Species[T], radius float64, budget int, rng *rand.Rand) (Species[T], int)
}

// Spiked is a Landscape with peaks too narrow for a uniform sample to find.
type Spiked interface {
	// Spike returns the nearest such peak.
	Spike(at Point) Point
}

// Confirmer is a Landscape whose samples are only estimates.
type Confirmer[T any] interface {
	// Confirm gives the true value of a sample that is to become a species, and reports whether it could.
	Confirm(ctx context.Context, s Species[T]) (Species[T], bool)
}

// Settings are the parameters of a search.
type Settings struct {
	// Evaluations, Species and Levels are the most of each: the thesis's FE_max, L_max and t_max.
	Evaluations, Species, Levels int
	// MinRadius is the radius at the last level: the thesis's R_tmax.
	MinRadius float64
	// Fusion is the distance within which two species fuse, as a multiple of the level's radius.
	Fusion float64
	// CreationFusion is the same for a level's new species among themselves (thesis, section 3.3).
	CreationFusion float64
}

// Parameters are the settings that a user chooses, with the defaults of the thesis's section 2.3.3.
var Parameters = []core.Parameter{
	core.Count("max_evaluations", "The most evaluations of the objective.", 1e6, 100, 1e12),
	core.Count("max_species", "The longest list of species.", 350, 1, 20000),
	core.Count("levels", "How many times the radius of new species shrinks.", 30, 2, 1000),
	core.Amount("min_radius", "The radius at the last level, with the region scaled to the width of the thesis's.",
		0.05, 1e-9, 10),
}

// ReadSettings returns the settings that Parameters chose.
func ReadSettings(o core.Options) Settings {
	return Settings{
		Evaluations:    o.Count("max_evaluations"),
		Species:        o.Count("max_species"),
		Levels:         o.Count("levels"),
		MinRadius:      o.Amount("min_radius"),
		Fusion:         1,
		CreationFusion: 1,
	}
}

// Radius is the radius at a level t, counted from 0, in a space of that size. R₀ is the space's diagonal, and
//
//	R_t = R₀·(MinRadius/R₀)^(t/(Levels − 1))    (thesis, section 2.3.1).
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
	// OnLevel gets the species, best first, after each level.
	OnLevel func([]Species[T])
	// Delegate, if not nil, does the work of a Confirmer's Confirm and Optimise, for example on other workers. It
	// returns a species for each task, with the value −Inf if it could not do that task.
	Delegate func(context.Context, []Task[T]) []Species[T]

	// islands is how many searches share the work, or 0 for one alone.
	islands int
	// migrate, if not nil, gets the species after each level, and returns points that are to become species too.
	migrate func([]Species[T]) []Point
}

// Task is a species for Problem.Delegate to confirm or to optimise.
type Task[T any] struct {
	Species Species[T]
	// Radius is the longest step of the optimisation, or 0 if the species is only to be confirmed.
	Radius float64
	// Stream is the stage and the task that random.Stream takes.
	Stream [2]int
}
