package uego

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// migrants is how many of its best species an island offers to the next after each level.
const migrants = 5

// Islands is Search with the run's team, after the thesis's section 3.4. Each island has its share of the list and of
// the evaluations, and takes in the best species of the one before it in a ring. No island waits for another, so one
// worker can do them in turn. The result is the last species of all, evaluated again and fused.
func Islands[T any](ctx context.Context, run *core.Run, problem Problem[T], results int) ([]Species[T], int64) {
	count := run.Team.Size()
	if count == 1 {
		return Search(ctx, run.Pool, problem)
	}
	all := &search[T]{Problem: problem, pool: run.Pool}
	run.Team.Handle("island", func(ctx context.Context, index int, piece *team.Piece) bool {
		island := problem
		island.islands = count
		island.Seed, island.Species, island.Evaluations = random.Stream(problem.Seed, -1, index).Int64(), (problem.Species+count-1)/count, (problem.Evaluations+count-1)/count
		island.Migrate = func(species []Species[T]) []Point {
			run.Team.Post(index, team.Encode(centres(species, migrants)))
			return team.Decode[[]Point](run.Team, run.Team.Mail((index+count-1)%count))
		}
		species, evaluations := Search(ctx, run.Pool, island)
		if piece.Output, all.evaluations = team.Encode(centres(species, results)), all.evaluations+evaluations; ctx.Err() != nil {
			all.species = species
		}
		return true
	})
	var points []Point
	for _, piece := range run.Team.Divide(ctx, "island", make([]team.Piece, count)) {
		points = append(points, team.Decode[[]Point](run.Team, piece.Output)...)
	}
	if ctx.Err() == nil {
		all.species = all.settle(ctx, points, 0)
	}
	return Fuse(all.species, problem.Fusion*problem.MinRadius, problem.Species), all.evaluations
}

// share thins an island's new species. While the radius is large it is fusion that limits them, and not the length of
// the list, so each island would have as many as one search alone.
func (s *search[T]) share(created []Species[T]) []Species[T] {
	if s.islands < 2 {
		return created
	}
	return created[:min(len(created), max((len(created)+s.islands-1)/s.islands, migrants))]
}

func centres[T any](species []Species[T], most int) []Point {
	points := make([]Point, min(len(species), most))
	for k := range points {
		points[k] = species[k].At
	}
	return points
}

// settle makes species of the points that are not yet one.
func (s *search[T]) settle(ctx context.Context, points []Point, level int) (settled []Species[T]) {
	for _, at := range points {
		if ctx.Err() != nil {
			break
		}
		if slices.ContainsFunc(s.species, func(known Species[T]) bool { return known.At == at }) {
			continue
		}
		if species, feasible := s.Landscape(0).Sample(at, nil); feasible {
			species.level = level
			settled = append(settled, species)
		}
	}
	return s.confirm(ctx, settled)
}
