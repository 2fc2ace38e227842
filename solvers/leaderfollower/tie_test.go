package leaderfollower_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/leaderfollower"
)

// openTown is a game for one town of weight 100 at (0.1, 0.7), on which both players may stand. The other rows have
// no weight.
func openTown(rows int, attraction object) object {
	x, y, weight := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		x[i], y[i] = float64(i%50)-20, float64(i/50)-10
	}
	x[rows/2], y[rows/2] = 0.1, 0.7
	weight[rows/2] = 100
	region := object{"box": [][]float64{{-3, -3}, {4, 4}}}
	return object{
		"demand":       object{"x": x, "y": y, "weight": weight},
		"facilities":   []object{{"x": 5.5, "y": 5.5, "quality": 1}},
		"min_distance": 0,
		"attraction":   attraction,
		"new_facility": object{"quality": object{"min": 3, "max": 3}, "region": region},
		"follower":     object{"quality": object{"min": 2, "max": 2}, "region": region},
	}
}

func evaluate(t *testing.T, problem any, plan any) *leaderfollower.Solution {
	t.Helper()
	text, err := json.Marshal(plan)
	if err != nil {
		t.Fatal(err)
	}
	submission := solvetest.Decode(t, solvetest.Submission(t, "leader-follower", problem, nil))
	evaluation, err := submission.Evaluate(t.Context(), text, solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return evaluation.Solution.(*leaderfollower.Solution)
}

func TestTwoStoresOnARowShareItByAppeal(t *testing.T) {
	// The sizes reach the plain loops, the vector kernels and the folded bounds.
	for _, rows := range []int{1, 40, 2100} {
		for _, rate := range []float64{0.01, 2, 5} {
			t.Run(fmt.Sprint(rows, " rows at the rate ", rate), func(t *testing.T) {
				problem := openTown(rows, object{"decay_rate": rate, "quality_exponent": 2})
				s := evaluate(t, problem, object{"location": []float64{0.1, 0.7}})
				solvetest.Near(t, "the leader's profit", s.Leader.Profit, 100*9.0/13, 1e-12)
				solvetest.Near(t, "the follower's profit", s.Follower.Profit, 100*4.0/13, 1e-12)
				solvetest.Near(t, "the follower's bound", s.Follower.Bound, 100*4.0/13, 2e-6)

				s = evaluate(t, problem, object{"location": []float64{0.1, 0.8}})
				solvetest.Near(t, "the profit of a leader beside the town", s.Leader.Profit, 0, 1e-12)
				solvetest.Near(t, "the profit of its follower", s.Follower.Profit, 100, 1e-12)
			})
		}
	}
}

// Against a leader of quality 3, the follower earns 100α/(α + 3) − 3α, which is greatest at α = 7.
func TestAFollowerOnTheLeadersRowChoosesItsQuality(t *testing.T) {
	problem := openTown(1, nil)
	follower := problem["follower"].(object)
	follower["quality"] = object{"min": 1, "max": 50}
	follower["operating_cost"] = 3
	s := evaluate(t, problem, object{"location": []float64{0.1, 0.7}})
	solvetest.Near(t, "the follower's profit", s.Follower.Profit, 49, 2e-6)
	solvetest.Near(t, "the leader's profit", s.Leader.Profit, 30, 2e-3)
	if s.Follower.Bound < 49 {
		t.Errorf("the follower's bound %v is below its optimum", s.Follower.Bound)
	}
}

// Both players stand on the town, which they halve. Each has a quarter of the village, and the old store the rest.
func TestARowIsPaidOnce(t *testing.T) {
	const problem = `{"demand": {"x": [0, 10], "y": [0, 0], "weight": [100, 1]}, "min_distance": 0,
		"facilities": [{"x": 5, "y": 5, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 1}}, "follower": {"quality": {"min": 1, "max": 1}}}`
	s := solvetest.Solve(t, "leader-follower", problem, nil).Solution.(*leaderfollower.Solution)
	solvetest.Near(t, "the leader's profit", s.Leader.Profit, 50.25, 1e-9)
	solvetest.Near(t, "the follower's profit", s.Follower.Profit, 50.75, 1e-9)
}

func TestAPlanOnARowKeepsItsProfitThroughDegrees(t *testing.T) {
	const problem = `{"demand": {"lon": [11.37, 11.91, 10.83], "lat": [47.13, 47.77, 46.59], "weight": [100, 1, 1]},
		"min_distance": 0, "facilities": [{"lon": 11, "lat": 47, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 1}}, "follower": {"quality": {"min": 1, "max": 1}}}`
	s := evaluate(t, problem, object{"location": []float64{math.Nextafter(11.37, 12), 47.13}})
	solvetest.Near(t, "the leader's profit", s.Leader.Profit, 50, 0.02)
	solvetest.Near(t, "its profit as reported", evaluate(t, problem, s).Leader.Profit, s.Leader.Profit, 1e-12)
}

func TestAnExistingStoreOnAnOpenRowIsRefused(t *testing.T) {
	problem := openTown(1, nil)
	problem["facilities"] = []object{{"x": 0.1, "y": 0.7, "quality": 1}}
	solvetest.Refused(t, solvetest.Submission(t, "leader-follower", problem, nil),
		map[string]string{"/problem/facilities/0": "distance 0"})
}
