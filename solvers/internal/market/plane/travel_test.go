package plane

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func build(t *testing.T, problem any) *Market {
	t.Helper()
	data, err := json.Marshal(problem)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := input.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	spec := market.Read(doc.Root(), market.Variant{})
	if faults := doc.Faults(); len(faults) > 0 {
		t.Fatal(faults)
	}
	return Build(t.Context(), parallel.Serial(), spec)
}

// matrix is a market.Travel with a slice of costs for each demand row.
type matrix [][]float64

func (m matrix) Costs(from, to int, costs []float64) {
	for _, row := range m[from:to] {
		costs = costs[copy(costs, row):]
	}
}

// distanceMatrix has the distances from the rows to the facilities, with no floor.
func distanceMatrix(m *Market) matrix {
	costs := make(matrix, m.Rows())
	for row := range costs {
		for _, at := range m.FacilityPlaces {
			offset := at.Sub(m.Place(row))
			costs[row] = append(costs[row], math.Hypot(math.Sqrt(m.Axis.X)*offset.X, math.Sqrt(m.Axis.Y)*offset.Y))
		}
	}
	return costs
}

func checkColumn(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for k := range want {
		if got[k] != want[k] && !(math.Abs(got[k]-want[k]) <= 1e-9*(1+math.Abs(want[k]))) {
			t.Fatalf("%s: entry %d is %v, want %v", what, k, got[k], want[k])
		}
	}
}

func TestAMatrixOfDistancesGivesTheSharesOfStraightLines(t *testing.T) {
	kernel.EachLevel(func() {
		for seed := range uint64(60) {
			problem := markettest.Random(seed, 1+int(seed*seed%1300))
			if seed%2 == 0 { // The vector kernels take no perceived qualities.
				problem.Facilities[1].Perceived = nil
			}
			m := build(t, problem)
			// The second hides that straight lines are fused, so that their plain costs are used.
			for _, travel := range []market.Travel{distanceMatrix(m), struct{ market.Travel }{straightLines{m}}} {
				checkSameShares(t, fmt.Sprintf("seed %d, %T", seed, travel), m, travel)
			}
		}
	})
}

func checkSameShares(t *testing.T, name string, m *Market, travel market.Travel) {
	t.Helper()
	pool := parallel.Serial()
	spec := *m.Spec
	spec.Spread = nil // A plain Travel takes no "auto", so it gets the numbers.
	for _, squared := range m.SpreadSquared {
		spec.Spread = append(spec.Spread, math.Sqrt(squared))
	}
	shares := market.NewShares(t.Context(), pool, &spec, travel, m.attractionRange())
	checkColumn(t, name+", total attraction", shares.LogTotal, m.LogTotal)
	checkColumn(t, name+", own share", shares.OwnShare, m.OwnShare)
	checkColumn(t, name+", third parties' share", shares.ThirdShare, m.ThirdShare)
	checkColumn(t, name+", extra spending", shares.Spending.Extra, m.Spending.Extra)

	newcomer := m.Newcomer(Plan{At: geo.Point{X: 3, Y: 4}, Quality: 2})
	got, _ := shares.Impact(t.Context(), pool, newcomer)
	want, _ := m.Impact(t.Context(), pool, newcomer)
	checkColumn(t, name+", demand before", got.Before, want.Before)
	checkColumn(t, name+", demand after", got.After, want.After)
	checkColumn(t, name+", new facility's demand", []float64{got.NewFacility}, []float64{want.NewFacility})
}
