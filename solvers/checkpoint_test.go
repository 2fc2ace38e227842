package solvers_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// killer keeps a checkpoint after every round, and ends the solve after so many.
type killer struct {
	stored []byte
	rounds int
	kill   context.CancelFunc
}

func (*killer) Due() bool { return true }

func (k *killer) Save(_ context.Context, write func(io.Writer) error) {
	var stream bytes.Buffer
	if err := write(&stream); err != nil {
		panic(err)
	}
	k.stored = stream.Bytes()
	if k.rounds--; k.rounds == 0 {
		k.kill()
	}
}

func (k *killer) Load(context.Context) io.Reader { return bytes.NewReader(k.stored) }

// solve goes on from the stored checkpoint, for so many rounds or with 0 to the end.
func (k *killer) solve(t *testing.T, s *solvers.Submission, rounds int) *solvers.Result {
	t.Helper()
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	k.rounds, k.kill = rounds, kill
	result, err := s.Solve(ctx, solvers.Settings{Checkpoints: k})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// searched is a generated problem with some members changed.
type searched struct {
	kind    string
	size    int
	patch   string
	options solvetest.Object
}

func (c searched) decode(t *testing.T) *solvers.Submission {
	t.Helper()
	data, err := solvers.Generate(c.kind, c.size, 1)
	if err != nil {
		t.Fatal(err)
	}
	var generated struct{ Problem json.RawMessage }
	if err := json.Unmarshal(solvers.Patch(data, []byte(cmp.Or(c.patch, "{}"))), &generated); err != nil {
		t.Fatal(err)
	}
	return solvetest.Decode(t, solvetest.Submission(t, c.kind, generated.Problem, c.options))
}

// randomDepots is a patch with costs of travel that follow no map, and so need a search. All depots together may have so
// many times the room that is needed.
func randomDepots(room float64) string {
	const rows, depots, count = 60, 30, 4
	rng := rand.New(rand.NewPCG(3, 3))
	depot := solvetest.Object{"cost": 0}
	if !math.IsInf(room, 1) {
		depot["capacity"] = room * rows / count
	}
	matrix := make([][]float64, rows)
	for row := range matrix {
		for range depots {
			matrix[row] = append(matrix[row], rng.Float64())
		}
	}
	patch, _ := json.Marshal(solvetest.Object{
		"demand":     slices.Repeat([]solvetest.Object{{"weight": 1}}, rows),
		"candidates": slices.Repeat([]solvetest.Object{depot}, depots),
		"travel":     solvetest.Object{"matrix": matrix},
		"count":      count,
	})
	return string(patch)
}

func TestASearchThatIsKilledSeveralTimesReachesTheSameProof(t *testing.T) {
	for name, c := range map[string]searched{
		"a market with far fields": {kind: "huff", size: 3000},
		"a game":                   {kind: "leader-follower", size: 5, options: solvetest.Object{"method": "branch-and-bound", "gap": 0.15}},
		"an expansion":             {kind: "expansion", size: 30},
		"intervals":                {kind: "expansion", size: 8, options: solvetest.Object{"method": "branch-and-bound", "gap": 0.01}},
		"a range":                  {kind: "ordered-median", size: 60, patch: `{"objective": {"kind": "range", "k": null}}`},
		"a choice of stores":       {kind: "maximum-capture", size: 600},
		"a choice of depots":       {kind: "p-median", size: 1, patch: randomDepots(math.Inf(1))},
		"depots with capacities":   {kind: "p-median", size: 1, patch: randomDepots(1.05)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := c.decode(t)
			counter := &killer{}
			want := counter.solve(t, s, 0)
			rounds := -counter.rounds
			if rounds < 3 || want.Outcome != solvers.Optimal {
				t.Fatalf("it is %s after %d rounds, which tests nothing", want.Outcome, rounds)
			}
			// Each life has a third of the rounds, so a search that started again would never end.
			k := &killer{}
			for range 2 {
				if killed := k.solve(t, s, rounds/3); killed.StoppedBy != solvers.StopCancel {
					t.Fatalf("it was stopped by %s", killed.StoppedBy)
				}
			}
			got := k.solve(t, s, 0)
			if left := rounds - 2*(rounds/3); -k.rounds != left {
				t.Errorf("the last life took %d rounds, want %d", -k.rounds, left)
			}
			gotPlan, _ := json.Marshal(got.Solution)
			wantPlan, _ := json.Marshal(want.Solution)
			if *got.Bound != *want.Bound || !bytes.Equal(gotPlan, wantPlan) {
				t.Errorf("it proves %v to %v, want %v to %v", *got.Objective, *got.Bound, *want.Objective, *want.Bound)
			}
		})
	}
}

func TestAnotherProgramsOrProblemsCheckpointIsPassedOver(t *testing.T) {
	s := searched{kind: "huff", size: 100}.decode(t)
	fresh := &killer{}
	want := fresh.solve(t, s, 0)

	otherProgram, otherProblem := &killer{}, &killer{}
	otherProgram.solve(t, s, 3)
	otherProgram.stored[0] ^= 1
	otherProblem.solve(t, searched{kind: "huff", size: 101}.decode(t), 3)
	for _, k := range []*killer{otherProgram, otherProblem} {
		if got := k.solve(t, s, 0); k.rounds != fresh.rounds || *got.Bound != *want.Bound {
			t.Errorf("it proves %v in %d rounds, want %v in %d", *got.Bound, -k.rounds, *want.Bound, -fresh.rounds)
		}
	}
}
