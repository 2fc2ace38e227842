package huff_test

import (
	"encoding/json"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

func TestSpreadAndChainEffectsInClosedForm(t *testing.T) {
	// The town at the origin has all the weight, and the row 8 away gives it the spread 4 under "auto".
	market := func(members string) string {
		return `{"demand": [{"x": 0, "y": 0, "weight": 100}, {"x": 8, "y": 0, "weight": 0}],
			"facilities": [{"x": 0, "y": 2, "quality": 1, "chain": "Blue"}, {"x": 5, "y": 5, "quality": 0, "chain": "Green"}],
			"chain": "Green", "new_facility": {"quality": {"min": 1, "max": 1}}, ` + members + `}`
	}
	sales := func(ours, theirs float64) float64 { return 100 * ours / (ours + theirs) }
	for members, want := range map[string]float64{
		`"attraction": {"spread": 1}`:                                           sales(1, 1.0/5),
		`"attraction": {"spread": "auto"}`:                                      sales(1.0/16, 1.0/20),
		`"attraction": {"spread": 1}, "min_distance": 3`:                        sales(1.0/10, 1.0/10),
		`"attraction": {"spread": 1, "floor": false}, "min_distance": 3`:        sales(1.0/10, 1.0/5),
		`"attraction": {"spread": 1, "chain_effects": {"Blue": 3, "Green": 2}}`: sales(2, 3.0/5),
	} {
		result, _ := prove(t, market(members))
		solvetest.Near(t, members, *result.Objective, want, 1e-6)
	}
}

func TestTheTypedAutoSpreadIsTheWordAuto(t *testing.T) {
	text, err := json.Marshal(model.Attraction{Spread: model.Spread{Auto: true}})
	if err != nil {
		t.Fatal(err)
	}
	if want := `{"spread":"auto"}`; string(text) != want {
		t.Errorf("got %s, want %s", text, want)
	}
}
