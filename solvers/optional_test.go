package solvers

import (
	"context"
	"errors"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
)

// tally is a problem whose solution is no plan: the number of its rows.
type tally int

func (n tally) Solve(context.Context, *core.Run) core.Answer {
	return core.Answer{Standing: core.Guess(float64(n)), Solution: core.Object{"rows": n}, StoppedBy: core.StopConverged}
}

func (tally) Memory(core.Work) float64 { return 0 }

func TestATypeNeedNotScoreOrDraw(t *testing.T) {
	known := registry.Types
	defer func() { registry.Types = known }()
	registry.Types = []core.Type{{
		Name:         "tally",
		Methods:      []core.Method{{Name: core.Auto}},
		Tables:       []core.Table{{Name: "visits", Role: core.WeightedPlaces}},
		Presentation: core.Presentation{Figures: []core.Figure{{Label: "Rows", At: core.Path{"rows"}}}},
		Read:         func(v input.Value, _ core.Options) core.Problem { return tally(v.Get("visits").Len()) },
	}}
	data := []byte(`{"type": "tally", "problem": {"visits": [{"x": 0, "y": 0}, {"x": 1, "y": 2}]}}`)
	submission, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	result, err := submission.Solve(t.Context(), Settings{Incumbent: &Incumbent{Plan: []byte(`{}`)}})
	if err != nil || *result.Objective != 2 {
		t.Fatalf("solving gives %+v, %v", result, err)
	}

	_, err = submission.Evaluate(t.Context(), []byte(`{}`), Settings{})
	if invalid, ok := errors.AsType[*ValidationError](err); !ok || invalid.Faults[0].Pointer != "/type" {
		t.Errorf("scoring gives %v", err)
	}

	m, err := Draw(t.Context(), data, Sources{}, View{Solution: []byte(`{"rows": 2}`)})
	if err != nil {
		t.Fatal(err)
	}
	if m.Heat != nil || len(m.Layers) != 1 || m.Layers[0].Role != "visits" {
		t.Errorf("the map has the heat %v and the layers %+v", m.Heat, m.Layers)
	}
	if len(m.Figures) != 1 || m.Figures[0].Value != 2 {
		t.Errorf("the figures are %+v", m.Figures)
	}
}
