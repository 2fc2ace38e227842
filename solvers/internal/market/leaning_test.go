package market_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/leaderfollower"
)

const leaning = "counts as a point"

// crowded returns a game whose existing facilities are so strong that a new one sells mostly to the row beside it.
// The chain has one of them, which an expansion keeps.
func crowded(seed uint64) *markettest.Market {
	m := markettest.RandomGame(seed, 80)
	m.Chain = "ours"
	m.Attraction.Decay = "power"
	m.Attraction.QualityExponent = 1
	m.Attraction.Spread = ""
	m.Attraction.ChainEffects = map[string]float64{"theirs": 2000, "ours": 1.5}
	m.Follower.Chain = ""
	for i := range m.Demand {
		row := &m.Demand[i]
		row.Spread = 0
		row.MinDistance = 0.01
		row.DecayRate = 2
	}
	for j := range m.Facilities {
		m.Facilities[j].Chain = "theirs"
	}
	m.Facilities = append(m.Facilities, markettest.Store{X: m.Demand[0].X, Y: m.Demand[0].Y + 1, Quality: 3, Chain: "ours"})
	for _, e := range []*markettest.Entrant{&m.NewFacility, m.Follower} {
		e.Quality.Min = 3
		e.Quality.Max = 3
		e.OperatingCost = 0
		e.SiteCost.Scale = 0
		e.QualityCost.Shift = -100
	}
	return m
}

// checkLeaning compares a warning with the plain model's sales of the new facility k, one row at a time.
func checkLeaning(t *testing.T, result *solvers.Result, what string, m markettest.Market, k int, plans ...markettest.Plan) {
	t.Helper()
	rows := m.Demand
	sales := make([]float64, len(rows))
	total := 0.0
	for i := range rows {
		one := m
		one.Demand = rows[i : i+1]
		one.Facilities = slices.Clone(m.Facilities)
		one.Facilities[1].Perceived = m.Facilities[1].Perceived[i : i+1]
		sales[i] = one.Plain().Captured(plans...)[len(m.Facilities)+k].Float()
		total += sales[i]
	}
	largest := slices.Max(sales)
	want := fmt.Sprintf("%s takes %.0f %% of its sales from demand row %d ", what, 100*largest/total, slices.Index(sales, largest))
	if !solvetest.Warns(result, want) {
		t.Errorf("the warnings are %q, want %q", result.Warnings, want)
	}
}

func planAt(location []float64) markettest.Plan {
	return markettest.Plan{X: location[0], Y: location[1], Quality: 3}
}

func TestEveryTypeWarnsOfAPlanThatLeansOnOneRow(t *testing.T) {
	for seed := range uint64(3) {
		game := *crowded(seed)
		alone := game
		alone.Follower = nil

		result := solvetest.Solve(t, "huff", alone, nil)
		checkLeaning(t, result, "the new facility", alone, 0, planAt(result.Solution.(*huff.Solution).Location))

		result = solvetest.Solve(t, "franchise", alone, nil)
		front := result.Solution.(*franchise.Solution)
		what := fmt.Sprint("the new facility of plan ", front.Knee)
		checkLeaning(t, result, what, alone, 0, planAt(front.Front[front.Knee].Location))

		options := solvetest.Object{"method": "multistart", "parameters": solvetest.Object{"starts": 1}}
		result = solvetest.Solve(t, "leader-follower", game, options)
		moves := result.Solution.(*leaderfollower.Solution)
		plans := []markettest.Plan{planAt(moves.Leader.Location), planAt(moves.Follower.Location)}
		checkLeaning(t, result, "the leader's new facility", game, 0, plans...)
		checkLeaning(t, result, "the follower's new facility", game, 1, plans...)

		alone.Spending.Model = "fixed"
		result = solvetest.Solve(t, "expansion", alone, nil)
		opened := result.Solution.(*expansion.Solution).NewFacility
		checkLeaning(t, result, "the new facility", alone, 0, planAt(opened.Location))
	}
}

func TestASpreadEndsTheWarning(t *testing.T) {
	m := crowded(0)
	m.Follower = nil
	m.Attraction.Spread = "auto"
	result := solvetest.Solve(t, "huff", m, nil)
	if solvetest.Warns(result, leaning) {
		t.Errorf("unexpected warnings: %s", strings.Join(result.Warnings, "; "))
	}
}
