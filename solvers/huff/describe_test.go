package huff

import (
	"context"
	"encoding/json"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func TestADescriptionThatIsCutShortKeepsItsTotals(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(10) {
		text, err := json.Marshal(markettest.Random(seed, 300))
		if err != nil {
			t.Fatal(err)
		}
		doc, err := input.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		run := &core.Run{Pool: parallel.Serial()}
		m := plane.Build(t.Context(), run.Pool, market.Read(doc.Root(), market.Variant{}))
		feasible := m.FeasibleSet(m.Entrant)
		plan := plane.Plan{At: feasible.Whole().Place.Centre(), Quality: 3}

		whole, _ := describe(t.Context(), run, feasible, plan, plane.Accounts{})
		short, complete := describe(ended, run, feasible, plan, plane.Accounts{})
		if complete {
			t.Fatalf("seed %d: the description claims to be complete", seed)
		}
		if len(short.Facilities) > 0 {
			t.Fatalf("seed %d: the facilities were described after the end", seed)
		}
		for name, pair := range map[string][2]float64{
			"new_facility": {short.Captured.NewFacility, whole.Captured.NewFacility},
			"chain":        {short.Captured.Chain, whole.Captured.Chain},
			"chain_before": {short.Captured.ChainBefore, whole.Captured.ChainBefore},
			"market":       {short.Captured.Market, whole.Captured.Market},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-10*pair[1]) {
				t.Errorf("seed %d: %s is %v, want %v", seed, name, pair[0], pair[1])
			}
		}
	}
}
