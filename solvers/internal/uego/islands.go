package uego

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/team"
)

const (
	// migrants is how many of its best species an island offers to the next after each level. They are few, so that
	// the islands stay different.
	migrants = 5
	// seedStage is the stage of the random streams that seed the islands. No level has it.
	seedStage = -1
)

// Islands is Search as an island model, with one island for each worker of the run's team. Each island has its share of
// the list and of the evaluations, and takes in the best species of the one before it in a ring. No island waits for
// another, so one worker can do them in turn.
//
// Each island hands in as many of its best species as results says. These are evaluated again, fused and returned,
// with the evaluations of this worker.
func Islands[T any](ctx context.Context, run *core.Run, problem Problem[T], results int) ([]Species[T], int64) {
	count := run.Team.Size()
	if count == 1 {
		return Search(ctx, run.Pool, problem)
	}
	merged := &search[T]{Problem: problem, pool: run.Pool}
	run.Team.Handle("island", func(ctx context.Context, index int, piece *team.Piece) bool {
		species, evaluations := Search(ctx, run.Pool, islandOf(problem, run, index))
		piece.Output = team.Encode(centres(species, results))
		merged.evaluations += evaluations
		if ctx.Err() != nil { // There is no time to evaluate the others' species, so this island's are the result.
			merged.species = species
		}
		return true
	})
	var points []Point
	for _, piece := range run.Team.Divide(ctx, "island", make([]team.Piece, count)) {
		points = append(points, team.Decode[[]Point](run.Team, piece.Output)...)
	}
	if ctx.Err() == nil {
		merged.species = merged.speciesAt(ctx, points, 0)
	}
	return Fuse(merged.species, problem.Fusion*problem.MinRadius, problem.Species), merged.evaluations
}

// islandOf returns the part of a problem that one island searches.
func islandOf[T any](problem Problem[T], run *core.Run, index int) Problem[T] {
	count := run.Team.Size()
	previous := (index + count - 1) % count
	island := problem
	island.islands = count
	island.Seed = random.Stream(problem.Seed, seedStage, index).Int64()
	island.Species = divideUp(problem.Species, count)
	island.Evaluations = divideUp(problem.Evaluations, count)
	island.migrate = func(species []Species[T]) []Point {
		run.Team.Post(index, team.Encode(centres(species, migrants)))
		return team.Decode[[]Point](run.Team, run.Team.Mail(previous))
	}
	return island
}

func divideUp(n, parts int) int { return (n + parts - 1) / parts }

// islandShare cuts an island's new species, which come best first, to its share of them. While the radius is large it
// is fusion that limits their number, and not the length of the list, so each island would otherwise have as many as
// one search alone.
func (s *search[T]) islandShare(created []Species[T]) []Species[T] {
	if s.islands < 2 {
		return created
	}
	share := max(divideUp(len(created), s.islands), migrants)
	return created[:min(len(created), share)]
}

// centres returns the centres of the first species, up to a limit.
func centres[T any](species []Species[T], limit int) []Point {
	points := make([]Point, min(len(species), limit))
	for k := range points {
		points[k] = species[k].At
	}
	return points
}

// speciesAt makes species, with the radius of a level, of the points that are not yet the centre of one.
func (s *search[T]) speciesAt(ctx context.Context, points []Point, level int) (made []Species[T]) {
	for _, at := range points {
		if ctx.Err() != nil {
			break
		}
		if slices.ContainsFunc(s.species, func(known Species[T]) bool { return known.At == at }) {
			continue
		}
		if species, feasible := s.Landscape(0).Sample(at, nil); feasible {
			species.level = level
			made = append(made, species)
		}
	}
	return s.confirm(ctx, made)
}
