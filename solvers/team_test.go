package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// solveInTeam has a leader and helpers on a board in memory. The first helper is cut off after a few visits.
func solveInTeam(t *testing.T, s *solvers.Submission, helpers int) *solvers.Result {
	ctx, dismiss := context.WithCancel(t.Context())
	var crew sync.WaitGroup
	var mutex sync.Mutex
	var board []byte
	team := func(member, visits int) *solvers.Team {
		return &solvers.Team{Member: fmt.Sprint(member), Helper: member > 0, Update: func(_ context.Context, change func([]byte) []byte) error {
			mutex.Lock()
			defer mutex.Unlock()
			if visits--; visits < 0 {
				return errors.New("cut off")
			}
			board = change(board)
			return nil
		}}
	}
	for member := 1; member <= helpers; member++ {
		visits := math.MaxInt
		if member == 1 {
			visits = 3
		}
		crew.Go(func() {
			if _, err := s.Solve(ctx, solvers.Settings{Threads: 1, Team: team(member, visits)}); err != nil {
				t.Error(err)
			}
		})
	}
	defer crew.Wait()
	defer dismiss()
	return solve(ctx, t, s, solvers.Settings{Threads: 1, Team: team(0, math.MaxInt)})
}

func checkTeam(t *testing.T, s *solvers.Submission, tolerance float64) {
	alone := solve(t.Context(), t, s, solvers.Settings{})
	for _, helpers := range []int{0, 2} {
		s.Options.Workers = 1 + max(helpers, 1)
		got := solveInTeam(t, s, helpers)
		if got.Outcome != alone.Outcome || got.StoppedBy != alone.StoppedBy || math.Abs(*got.Objective-*alone.Objective) > tolerance*math.Abs(*alone.Objective) {
			t.Fatalf("%d helpers give %v in %+v, and a worker alone %v", helpers, *got.Objective, got, *alone.Objective)
		}
		if got.Bound != nil && (*got.Bound-*alone.Objective)*(*alone.Bound-*alone.Objective) < 0 {
			t.Errorf("the bound %v is on the wrong side of %v", *got.Bound, *alone.Objective)
		}
	}
}

func TestATeamAgreesWithOneWorker(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ solvers.ProblemType, method solvers.Method, s *solvers.Submission) {
		if s.Options.Workers = 2; s.Workers() == 1 {
			return
		}
		if s.Options.Workers = 1; method.Exact {
			checkTeam(t, s, 2*s.Options.Gap)
		} else {
			checkTeam(t, s, 0.15)
		}
	})
}

// These have a ring of near-optima, so their frontiers are wide enough to be divided.
func TestATeamProvesWideSearches(t *testing.T) {
	for name, text := range map[string]string{
		"maximum": `"type": "huff", "problem": {"demand": [{"x": 0, "y": 0}, {"x": 3, "y": 1, "weight": 1e-5}], "facilities": [{"x": 2, "y": 0, "quality": 1}],
			"min_distance": 0, "attraction": {"decay_rate": 1}, "new_facility": {"quality": {"min": 1, "max": 1}, "site_cost": {"offset": 0.1}, "region": {"box": [[-9, -9], [9, 9]]}}}`,
		"minimum": `"type": "ordered-rational", "problem": {"functions": ["(x1^2 + x2^2 - 1)^2 + 1 + x1/100000"], "region": {"box": [[-2, -2], [3, 3]]}}`,
		"master-worker": `"type": "leader-follower", "options": {"method": "tluego", "parameters": {"parallel": "master-worker", "max_species": 12, "levels": 4}},
			"problem": {"demand": {"x": [0, 5, 9], "y": [0, 7, 2]}, "facilities": [{"x": 2, "y": 0, "quality": 1}],
			"new_facility": {"quality": {"min": 1, "max": 5}}, "follower": {"quality": {"min": 1, "max": 1}}}`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkTeam(t, solvetest.Decode(t, []byte("{"+text+"}")), 2e-6)
		})
	}
}

func TestATeamEnclosesAFront(t *testing.T) {
	t.Parallel()
	data, err := solvers.Generate("franchise", 12000, 1)
	if err != nil {
		t.Fatal(err)
	}
	s := solvetest.Decode(t, data)
	alone := solve(t.Context(), t, s, solvers.Settings{})
	s.Options.Workers = 3
	if got := solveInTeam(t, s, 2); *got.Objective != *alone.Objective || *got.Bound != *alone.Bound {
		t.Errorf("%+v, and alone %+v", got, alone)
	}
}
