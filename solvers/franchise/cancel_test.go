package franchise

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// An evaluation reads every demand row, so a local search must not finish its steps once it has been cancelled.
func TestLocalSearchesStopAtOnce(t *testing.T) {
	doc, err := input.Parse([]byte(`{"demand": {"x": [0, 9], "y": [0, 9], "weight": [3, 1]}, "min_distance": 1,
		"facilities": [{"x": 0, "y": 2, "quality": 1, "chain": "theirs"}], "new_facility": {"quality": {"min": 1, "max": 2}}}`))
	if err != nil {
		t.Fatal(err)
	}
	p := read(doc.Root(), core.Options{}).(*problem)
	run := &core.Run{Pool: parallel.Serial(), Options: core.Defaults(femoeaParameters...)}
	s := p.newSearch(plane.Build(t.Context(), run.Pool, p.spec), run)
	start := s.evaluate(plane.Plan{At: geo.Point{X: 3, Y: 3}, Quality: 1})
	e := s.newEvolution(0, 1)

	moves := func(ctx context.Context) (climbed, stepped bool) {
		top, _ := s.climb(ctx, start, pareto.Values{0, 1}, pareto.Values{1, 0}, pareto.Values{1, 1})
		rng := rand.New(rand.NewPCG(1, 1))
		best := e.sass(ctx, e.speciesOf(start, 1), uego.Point{2: 1}, rng, func(species) { stepped = true })
		return top.Values != start.Values, stepped || best.Values != start.Values
	}
	if climbed, stepped := moves(t.Context()); !climbed || !stepped {
		t.Fatalf("with no cancel, the climb moves: %v, and MO_SASS: %v", climbed, stepped)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if climbed, stepped := moves(ctx); climbed || stepped {
		t.Errorf("after a cancel, the climb moves: %v, and MO_SASS: %v", climbed, stepped)
	}
}
