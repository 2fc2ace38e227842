package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// memoryBoard is a team's board in memory.
type memoryBoard struct {
	mutex sync.Mutex
	data  []byte
}

func (b *memoryBoard) update(change func([]byte) []byte) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.data = change(b.data)
}

// solveInTeam has a leader and helpers. The first helper is cut off after a few visits. Once the leader has put up its
// first round, it waits until the last helper has been to the board, so that this one gets a piece on any machine.
func solveInTeam(t *testing.T, s *solvers.Submission, helpers int) *solvers.Result {
	ctx, dismiss := context.WithCancel(t.Context())
	var board memoryBoard
	roundIsUp, helped := make(chan struct{}), make(chan struct{})
	markHelped := sync.OnceFunc(func() { close(helped) })
	var running sync.WaitGroup
	defer running.Wait()
	defer dismiss()

	for member := 1; member <= helpers; member++ {
		visits := 0
		team := &solvers.Team{Member: fmt.Sprint(member), Helper: true, Update: func(_ context.Context, change func([]byte) []byte) error {
			select {
			case <-roundIsUp:
			case <-ctx.Done():
			}
			if member < helpers {
				<-helped
				if visits++; visits > 3 {
					return errors.New("cut off")
				}
			}
			board.update(change)
			markHelped()
			return nil
		}}
		running.Go(func() {
			if member == helpers {
				defer markHelped()
			}
			if _, err := s.Solve(ctx, solvers.Settings{Threads: 1, Team: team}); err != nil {
				t.Error(err)
			}
		})
	}
	awaitHelp := sync.OnceFunc(func() {
		close(roundIsUp)
		if helpers > 0 {
			<-helped
		}
	})
	leader := &solvers.Team{Member: "leader", Update: func(_ context.Context, change func([]byte) []byte) error {
		board.update(change)
		awaitHelp()
		return nil
	}}
	return solve(ctx, t, s, solvers.Settings{Threads: 1, Team: leader})
}

// checkTeam holds a team's result against that of one worker, and returns the result of the team with helpers.
func checkTeam(t *testing.T, s *solvers.Submission, tolerance float64) (got *solvers.Result) {
	s.Options.Workers = 1
	alone := solve(t.Context(), t, s, solvers.Settings{})
	for _, helpers := range []int{0, 2} {
		s.Options.Workers = 1 + max(helpers, 1)
		got = solveInTeam(t, s, helpers)
		if got.Outcome != alone.Outcome || got.StoppedBy != alone.StoppedBy {
			t.Fatalf("%d helpers end %s by %s, and a worker alone %s by %s", helpers, got.Outcome, got.StoppedBy, alone.Outcome, alone.StoppedBy)
		}
		if math.Abs(*got.Objective-*alone.Objective) > tolerance*math.Abs(*alone.Objective) {
			t.Errorf("%d helpers give %v, and a worker alone %v", helpers, *got.Objective, *alone.Objective)
		}
		if got.Bound != nil && (*got.Bound-*alone.Objective)*(*alone.Bound-*alone.Objective) < 0 {
			t.Errorf("the bound %v is on the wrong side of %v", *got.Bound, *alone.Objective)
		}
	}
	return got
}

func requireDivided(t *testing.T, result *solvers.Result) {
	t.Helper()
	working := 0
	for _, share := range result.Metrics.Shares {
		if share.Pieces > 0 {
			working++
		}
	}
	if working < 2 {
		t.Errorf("the work was not divided: the shares are %+v", result.Metrics.Shares)
	}
}

func TestATeamAgreesWithOneWorker(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ solvers.ProblemType, method solvers.Method, s *solvers.Submission) {
		s.Options.Workers = 2
		switch {
		case s.Workers() == 1:
			t.Skip("it runs on one worker")
		case method.Exact: // These problems are proven before their frontiers are wide enough to divide.
			checkTeam(t, s, 2*s.Options.Gap)
		default:
			requireDivided(t, checkTeam(t, s, 0.15))
		}
	})
}

// The first two have a ring of near-optima, so their frontiers are wide enough to be divided.
var wideSearches = map[string]string{
	"maximum": `{"type": "huff", "problem": {"demand": [{"x": 0, "y": 0}, {"x": 3, "y": 1, "weight": 1e-5}],
		"facilities": [{"x": 2, "y": 0, "quality": 1}], "min_distance": 0, "attraction": {"decay_rate": 1},
		"new_facility": {"quality": {"min": 1, "max": 1}, "site_cost": {"offset": 0.1}, "region": {"box": [[-9, -9], [9, 9]]}}}}`,
	"minimum": `{"type": "ordered-rational",
		"problem": {"functions": ["x1^4 + 2*x1^2*x2^2 + x2^4 - 2*x1^2 - 2*x2^2 + 2 + x1/100000"], "region": {"box": [[-2, -2], [3, 3]]}}}`,
	"master-worker": `{"type": "leader-follower",
		"options": {"method": "tluego", "parameters": {"parallel": "master-worker", "max_species": 12, "levels": 4}},
		"problem": {"demand": {"x": [0, 5, 9], "y": [0, 7, 2]}, "facilities": [{"x": 2, "y": 0, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 5}}, "follower": {"quality": {"min": 1, "max": 1}}}}`,
}

func TestATeamDividesWideSearches(t *testing.T) {
	for name, text := range wideSearches {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			requireDivided(t, checkTeam(t, solvetest.Decode(t, []byte(text)), 2e-6))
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
	got := solveInTeam(t, s, 2)
	requireDivided(t, got)
	solvetest.Near(t, "the hypervolume", *got.Objective, *alone.Objective, 0)
	solvetest.Near(t, "the bound", *got.Bound, *alone.Bound, 0)
}

func TestACorruptBoardIsAnError(t *testing.T) {
	s := solvetest.Decode(t, []byte(wideSearches["minimum"]))
	s.Options.Workers = 2
	team := &solvers.Team{Member: "leader", Update: func(_ context.Context, change func([]byte) []byte) error {
		change([]byte("not a board"))
		return nil
	}}
	if result, err := s.Solve(t.Context(), solvers.Settings{Team: team}); err == nil || !strings.Contains(err.Error(), "team's board") {
		t.Errorf("got %+v and the error %v", result, err)
	}
}
