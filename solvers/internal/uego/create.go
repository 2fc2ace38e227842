package uego

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// samplesPerPair counts a pair's two ends and its midpoint.
	samplesPerPair = 3
	// pairsPerTask divides the sampling of a large window among the threads.
	pairsPerTask = 8
	// One pair in nearOneIn has its second end within the present level's radius of the parent, because a wide window
	// would seldom find a second local optimum right beside its centre.
	nearOneIn = 4
	// One pair in spikeOneIn has its second end moved to a spike, which no uniform sample would meet.
	spikeOneIn = 2
)

// sampling is a task of creation: a number of pairs of points to draw in the window of one species.
type sampling struct {
	parent, pairs int
}

// create spends about that many samples in the windows of the species, and returns the points that may become new ones.
func (s *search[T]) create(ctx context.Context, level, samples int) []Species[T] {
	tasks := s.allot(samples / samplesPerPair)
	pairs := 0
	for _, task := range tasks {
		pairs += task.pairs
	}
	s.evaluations += int64(samplesPerPair * pairs)

	// Each task fills its own part of one array, which has room for both ends of every pair.
	all := make([]Species[T], 2*pairs)
	found := make([][]Species[T], len(tasks))
	start := 0
	for k, task := range tasks {
		found[k] = all[start:start]
		start += 2 * task.pairs
	}
	s.pool.Each(len(tasks), func(thread, k int) {
		rng := random.Stream(s.Seed, creationStage(level), k)
		found[k] = s.samplePairs(ctx, s.Landscape(thread), tasks[k], level, rng, found[k])
	})
	created := all[:0]
	for _, part := range found {
		created = append(created, part...)
	}
	return created
}

// allot divides pairs among the species in proportion to the square roots of their radii, so that wide windows get
// more without starving narrow ones. A fraction of a pair is carried to the next species.
func (s *search[T]) allot(pairs int) (tasks []sampling) {
	weight := func(k int) float64 { return math.Sqrt(s.radius(s.species[k].level)) }
	var total, owed float64
	for k := range s.species {
		total += weight(k)
	}
	for k := range s.species {
		owed += float64(pairs) * weight(k) / total
		for owed >= 1 {
			task := sampling{parent: k, pairs: min(int(owed), pairsPerTask)}
			tasks = append(tasks, task)
			owed -= float64(task.pairs)
		}
	}
	return tasks
}

// samplePairs does one task. Where a pair's midpoint is infeasible or worse than both ends, the ends are taken to lead
// to different local optima, and both are appended to found. So is any end that beats its parent.
func (s *search[T]) samplePairs(
	ctx context.Context, landscape Landscape[T], task sampling, level int, rng *rand.Rand, found []Species[T],
) []Species[T] {
	parent := &s.species[task.parent]
	radius := s.radius(parent.level)
	spiked, hasSpikes := landscape.(Spiked)
	for pair := 0; pair < task.pairs && ctx.Err() == nil; pair++ {
		first := Within(rng, s.Size, parent.At, radius)
		second := Within(rng, s.Size, parent.At, radius)
		if rng.IntN(nearOneIn) == 0 {
			second = Within(rng, s.Size, parent.At, s.radius(level))
		}
		if hasSpikes && rng.IntN(spikeOneIn) == 0 {
			second = spiked.Spike(second)
		}
		a, feasibleA := landscape.Sample(first, parent)
		b, feasibleB := landscape.Sample(second, parent)
		if !feasibleA || !feasibleB {
			continue
		}
		middle, feasible := landscape.Sample(midpoint(a.At, b.At), parent)
		separated := !feasible || middle.Value < min(a.Value, b.Value)
		for _, end := range [2]Species[T]{a, b} {
			if separated || end.Value > parent.Value {
				end.level = level
				found = append(found, end)
			}
		}
	}
	return found
}

func midpoint(a, b Point) Point {
	return Point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2}
}
