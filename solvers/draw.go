package solvers

import (
	"cmp"
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/layout"
)

type (
	// Map is what a picture of a problem needs, in the first two coordinates.
	Map = layout.Map
	// Layer is the places of one table.
	Layer = layout.Layer
	// Place is a row of a table.
	Place = layout.Place
	// Outline is a region, or an area to exclude.
	Outline = layout.Outline
	// Heat is the objective with the new facility in each cell of a grid.
	Heat = layout.Heat
	// Figure is a number that sums up a solution.
	Figure = layout.Figure
)

// View says what to draw.
type View struct {
	// Solution, if not empty, is the JSON of the plan that the heat map varies.
	Solution []byte
	// Box, if not zero, is the heat map's.
	Box [4]float64
	// AllFacilities keeps the facilities from being thinned.
	AllFacilities bool
}

// Draw lays out a submission for a picture. Its errors are those of Evaluate.
func Draw(ctx context.Context, data []byte, sources Sources, view View) (*Map, error) {
	s, root, err := decode(data, sources)
	if err != nil {
		return nil, err
	}
	m := layout.Draw(s.kind, root.Get("problem"), view.AllFacilities)
	if len(view.Solution) == 0 || string(view.Solution) == "null" {
		return m, nil
	}
	if _, scores := s.problem.(core.Scorer); scores {
		if err := s.drawHeat(ctx, m, view); err != nil {
			return m, err
		}
	}
	solution, err := layout.ReadSolution(view.Solution)
	m.Figures = solution.Figures(s.kind)
	return m, err
}

func (s *Submission) drawHeat(ctx context.Context, m *Map, view View) error {
	score, err := s.score(ctx, view.Solution, Settings{})
	if err != nil || score.Surface == nil {
		return err
	}
	_, err = s.run(ctx, Settings{}, func(ctx context.Context, run *core.Run) {
		m.Heat = layout.DrawHeat(ctx, run.Pool, m, cmp.Or(view.Box, m.Box), score)
	})
	return err
}
