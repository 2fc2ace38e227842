package huff

import (
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func build(t *testing.T, problem *markettest.Market) *plane.Market {
	t.Helper()
	text, err := json.Marshal(problem)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := input.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return plane.Build(t.Context(), parallel.Serial(), market.Read(doc.Root(), market.Variant{}))
}

func TestADescriptionThatIsCutShortKeepsItsTotals(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(10) {
		run := &core.Run{Pool: parallel.Serial()}
		m := build(t, markettest.Random(seed, 300))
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

func TestRunnersUpAfterTheTimeLimitAreLeftOutWithAWarning(t *testing.T) {
	m := build(t, markettest.Random(1, 10))
	feasible := m.FeasibleSet(m.Entrant)
	profit := siting.NewProfit(feasible, market.Chain)
	run := &core.Run{Options: core.Options{Gap: 1e-6}, Pool: parallel.Serial(), MemoryLimit: 1 << 30}
	answer := profit.Maximise(t.Context(), run)

	ended, cancel := context.WithCancelCause(t.Context())
	cancel(core.ErrTimeLimit)
	if found := (RunnersUp{Count: 3, Distance: 1}).find(ended, run, feasible, profit, &answer); len(found) > 0 {
		t.Errorf("got the runners-up %v", found)
	}
	if answer.StoppedBy != core.StopGap {
		t.Errorf("the answer was stopped by %s", answer.StoppedBy)
	}
	if len(answer.Warnings) != 1 || !strings.Contains(answer.Warnings[0], "time limit") {
		t.Errorf("the warnings are %q", answer.Warnings)
	}
}
