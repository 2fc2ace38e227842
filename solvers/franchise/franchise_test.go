package franchise_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

type problem struct {
	*markettest.Market
	Size      int       `json:"front_size"`
	Reference []float64 `json:"reference,omitempty"`
}

// objectives returns the plain model's two objectives, and what the chain's stores lose.
func objectives(m *markettest.Market) func(markettest.Plan) (pareto.Values, float64) {
	model := m.Plain()
	before := model.Captured()
	return func(plan markettest.Plan) (values pareto.Values, lost float64) {
		after := model.Captured(plan)
		values[0] = after[len(before)].Float()
		values[1] = m.NewFacility.Margin*values[0] - model.Cost(&m.NewFacility, plan).Float()
		for j, store := range m.Facilities {
			if store.Chain == m.Chain {
				values[0] += after[j].Float()
				lost += before[j].Float() - after[j].Float()
			}
		}
		return values, lost
	}
}

func checkFront(t *testing.T, p problem, result *solvers.Result, s *franchise.Solution) {
	t.Helper()
	value := objectives(p.Market)
	area := 0.0
	left := s.Reference[0]
	for k, point := range s.Front {
		plan := markettest.Plan{X: point.Location[0], Y: point.Location[1], Quality: point.Quality}
		want, lost := value(plan)
		solvetest.Near(t, "the chain's demand", point.Objectives[0], want[0], 1e-9)
		solvetest.Near(t, "the franchisee's profit", point.Objectives[1], want[1], 1e-9)
		solvetest.Near(t, "the demand taken from the chain", point.Cannibalised, lost, 1e-9)
		if k > 0 && point.Objectives[0] <= s.Front[k-1].Objectives[0] {
			t.Fatalf("the chain's demand does not rise at point %d", k)
		}
		if k > 0 && point.Objectives[1] >= s.Front[k-1].Objectives[1] {
			t.Fatalf("the franchisee's profit does not fall at point %d", k)
		}
		if point.Knee != (k == s.Knee) {
			t.Fatalf("point %d has knee = %v, and the knee is %d", k, point.Knee, s.Knee)
		}
		area += max(want[0]-left, 0) * max(want[1]-s.Reference[1], 0)
		left = max(left, want[0])
	}
	solvetest.Near(t, "the hypervolume", *result.Objective, area, 1e-7)
	if len(s.Front) > p.Size {
		t.Errorf("%d points, want at most %d", len(s.Front), p.Size)
	}
}

func TestNoSampleLiesBeyondTheEnclosure(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := problem{Market: markettest.Random(seed, 4+int(seed%12)), Size: 300}
			method := []string{"auto", "branch-and-bound"}[seed%2]
			options := object{"method": method, "parameters": object{"boxes": 200}, "time_limit_s": 30}
			result, s := solvetest.Prove[franchise.Solution](t, "franchise", p, options)
			checkFront(t, p, result, s)

			// Half the samples are anywhere, and half close to the front, where they would show a bound that is too low.
			rng := rand.New(rand.NewPCG(seed, 1))
			value := objectives(p.Market)
			model := p.Plain()
			e := &p.NewFacility
			var points []pareto.Point[markettest.Plan]
			for k := range 12000 {
				near := s.Front[rng.IntN(len(s.Front))]
				step := []float64{4, 0.01}[k%2]
				plan := markettest.Plan{X: near.Location[0] + step*rng.NormFloat64(), Y: near.Location[1] + step*rng.NormFloat64()}
				plan.Quality = min(max(near.Quality+step*rng.NormFloat64(), e.Quality.Min), e.Quality.Max)
				if model.Allows(e, plan, 0) {
					values, _ := value(plan)
					points = append(points, pareto.Point[markettest.Plan]{Values: values, Data: plan})
				}
			}
			for _, point := range s.Front {
				points = append(points, pareto.Point[markettest.Plan]{Values: point.Objectives})
			}
			sampled := pareto.Front[markettest.Plan](nil).Merge(points)
			if area := sampled.Hypervolume(s.Reference); area > *result.Bound {
				t.Errorf("the samples have %v, above the bound %v", area, *result.Bound)
			}
			if len(s.Enclosure) > 200 {
				t.Errorf("%d boxes, want at most 200", len(s.Enclosure))
			}
			for _, point := range sampled {
				covers := func(b franchise.Box) bool { return b.Bounds[0] >= point.Values[0] && b.Bounds[1] >= point.Values[1] }
				if !slices.ContainsFunc(s.Enclosure, covers) {
					t.Fatalf("%v is beyond every box", point)
				}
			}
		})
	}
}

func TestTheEndsAreTheSingleOptima(t *testing.T) {
	m := markettest.Random(4, 12)
	m.Attraction.ChainEffects = nil // A newcomer stands in for the franchisee below, and has no chain's effect.
	_, s := solvetest.Prove[franchise.Solution](t, "franchise", problem{Market: m, Size: 200}, nil)
	alone := *m
	alone.Chain = ""
	best, _ := solvetest.Prove[huff.Solution](t, "huff", alone, nil)
	solvetest.Near(t, "the franchisee's end", s.Front[0].Objectives[1], *best.Objective, 2e-6)
	free := *m
	free.NewFacility.Margin = 1
	free.NewFacility.OperatingCost = 0
	free.NewFacility.SiteCost.Scale = 0
	free.NewFacility.QualityCost.Shift = -200
	best, _ = solvetest.Prove[huff.Solution](t, "huff", free, nil)
	solvetest.Near(t, "the chain's end", s.Front[len(s.Front)-1].Objectives[0], *best.Objective, 2e-6)
}

func TestFEMOEAComesCloseToTheProvenFront(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := problem{Market: markettest.Random(seed, 8), Size: 80}
			proven := solvetest.Solve(t, "franchise", p, nil)
			s, _ := proven.Solution.(*franchise.Solution)
			p.Reference = s.Reference[:]
			result := solvetest.Solve(t, "franchise", p, object{"method": "femoea", "parameters": object{"levels": 15}})
			s, _ = result.Solution.(*franchise.Solution)
			checkFront(t, p, result, s)
			if *result.Objective < 0.98**proven.Objective {
				t.Errorf("the hypervolume %v is far below the proven front's %v", *result.Objective, *proven.Objective)
			}
			if *result.Objective > *proven.Bound {
				t.Errorf("the hypervolume %v is above the bound %v", *result.Objective, *proven.Bound)
			}
		})
	}
}

// The first town is the chain's already, and the second a rival's.
const towns = `{"demand": {"x": [0, 20], "y": [0, 0], "weight": [300, 100]}, "min_distance": 1, %s
	"facilities": [{"x": 0, "y": 2, "quality": 1, "chain": "ours"}, {"x": 20, "y": 2, "quality": 1, "chain": "theirs"}],
	"new_facility": {"quality": {"min": 1, "max": 2}, "region": {"box": [[-3, -3], [23, 3]]} %s}}`

func TestADisconnectedFrontAndAFrontOfOnePoint(t *testing.T) {
	_, s := solvetest.Prove[franchise.Solution](t, "franchise", fmt.Sprintf(towns, `"chain": "ours",`, `, "operating_cost": 15`), nil)
	if slices.ContainsFunc(s.Front, func(p franchise.Point) bool { return math.Abs(p.Location[0]-10) < 5 }) {
		t.Errorf("the front has a plan between the towns: %+v", s.Front)
	}
	if s.Front[0].Location[0] > 5 || s.Front[len(s.Front)-1].Location[0] < 15 {
		t.Errorf("the front does not run from one town to the other: %+v", s.Front)
	}
	for _, method := range []string{"auto", "branch-and-bound"} {
		result, s := solvetest.Prove[franchise.Solution](t, "franchise", fmt.Sprintf(towns, "", ""), object{"method": method})
		if len(s.Front) != 1 || *result.Objective != 0 || !s.Front[0].Knee {
			t.Errorf("%s gives %+v with the hypervolume %v, want one plan, the knee, with 0", method, s, *result.Objective)
		}
	}
}

func TestTooFewPointsKeepTheGapOpen(t *testing.T) {
	result := solvetest.Solve(t, "franchise", problem{Market: markettest.Random(4, 12), Size: 4}, nil)
	if result.Outcome != solvers.Feasible || result.StoppedBy != solvers.StopConverged {
		t.Errorf("%s, stopped by %s; want feasible and converged", result.Outcome, result.StoppedBy)
	}
	if len(result.Warnings) != 1 || !solvetest.Warns(result, "front_size") {
		t.Errorf("the warnings are %q, want one about front_size", result.Warnings)
	}
}
