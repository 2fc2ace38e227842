package moment_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

const mebibyte = 1 << 20

// inCube is an ordered median of random points in the unit cube of a dimension, with more members.
func inCube(rows, dimension int, more object) object {
	rng := rand.New(rand.NewPCG(7, 7))
	points := object{}
	for _, name := range []string{"x", "y", "z"}[:dimension] {
		column := make([]float64, rows)
		for row := range column {
			column[row] = rng.Float64()
		}
		points[name] = column
	}
	more["points"] = points
	return more
}

// discs are constraints that keep the place out of many small discs.
func discs(count int) []string {
	constraints := make([]string, count)
	for k := range constraints {
		constraints[k] = fmt.Sprintf("(x1 - %v)^2 + (x2 - 0.1)^2 >= 0.0001", float64(k)/float64(count))
	}
	return constraints
}

// unevenFunctions has all its large cliques after the rows that a submission's check looks at.
func unevenFunctions() object {
	small := slices.Repeat([]string{"x1^2 + x2"}, 70)
	large := slices.Repeat([]string{"1/(1 + x1^2) + x1/(2 + x2) + x2/(3 + x1)"}, 20)
	return object{"functions": slices.Concat(small, large), "region": object{"box": [][]float64{{0, 0}, {1, 1}}}}
}

func decode(t *testing.T, kind string, problem object, order int) *solvers.Submission {
	t.Helper()
	options := object{"method": "moment-sdp", "parameters": object{"order": order, "tangents": "no"}}
	return solvetest.Decode(t, solvetest.Submission(t, kind, problem, options))
}

// solveWithin solves until there is a bound, by when all is allocated. It returns the result and the peak of the heap.
func solveWithin(t *testing.T, s *solvers.Submission, limit int64) (result *solvers.Result, peak int64) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := solvers.Settings{Threads: 2, MemoryLimit: limit, OnProgress: func(p solvers.Progress) {
		if p.Bound != nil {
			cancel()
		}
	}}
	var err error
	peak = solvetest.PeakHeap(func() { result, err = s.Solve(ctx, settings) })
	if err != nil {
		t.Fatal(err)
	}
	return result, peak
}

// statedNeed returns the bytes in the warning of a solve that stopped for memory, and whether they are the whole need.
func statedNeed(t *testing.T, result *solvers.Result) (bytes int64, whole bool) {
	t.Helper()
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Fatalf("the solve stopped by %s, want the memory limit", result.StoppedBy)
	}
	warning := regexp.MustCompile(`needs (about|more than) (\d+) MiB of memory, and the limit leaves`)
	found := warning.FindStringSubmatch(strings.Join(result.Warnings, "\n"))
	if found == nil {
		t.Fatalf("no figure in the warnings %q", result.Warnings)
	}
	figure, err := strconv.ParseInt(found[2], 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return figure * mebibyte, found[1] == "about"
}

// ownNeed is what the problem type sets aside before the hierarchy gets the rest.
func ownNeed(t *testing.T, s *solvers.Submission) int64 {
	t.Helper()
	bytes, err := s.MemoryNeed(2)
	if err != nil {
		t.Fatal(err)
	}
	return bytes
}

func TestTheStatedNeedCoversThePeak(t *testing.T) {
	const median = "ordered-median"
	for _, c := range []struct {
		name, kind string
		problem    object
		order      int
	}{
		{"many rows", median, inCube(2000, 2, object{}), 1},
		{"space", median, inCube(150, 3, object{}), 2},
		{"links", median, inCube(120, 2, object{"objective": object{"kind": "trimmed-mean", "drop_farthest": 3}}), 2},
		{"equalities", median, inCube(200, 2, object{"objective": object{"kind": "obnoxious"}}), 2},
		{"many constraints", median, inCube(3, 2, object{"constraints": discs(500)}), 2},
		{"high order", median, inCube(3, 2, object{}), 7},
		{"high degree", median, inCube(3, 2, object{"constraints": []string{"(x1 + x2 - 0.3)^12 <= 1"}, "norm": 4}), 6},
		{"uneven rows", "ordered-rational", unevenFunctions(), 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := decode(t, c.kind, c.problem, c.order)
			own := ownNeed(t, s)
			refused, _ := solveWithin(t, s, own+2*mebibyte)
			need, whole := statedNeed(t, refused)
			if !whole {
				t.Fatalf("the warning gives only a part of the need: %q", refused.Warnings)
			}
			result, peak := solveWithin(t, s, own+need)
			t.Logf("need %.1f MiB, peak %.1f MiB", float64(need)/mebibyte, float64(peak)/mebibyte)
			if result.Bound == nil {
				t.Errorf("no bound within the stated need: %q", result.Warnings)
			}
			if peak > own+need+mebibyte {
				t.Errorf("the peak is %d bytes, and the stated need %d", peak, own+need)
			}
		})
	}
}

func TestARefusedRelaxationIsNotBuilt(t *testing.T) {
	// Each step of this sum is a polynomial of hundreds of terms.
	longSum := "(x1 + x2 + x3 - 0.3)^14" + strings.Repeat(" + x1", 2000) + " <= 1e9"
	for name, problem := range map[string]object{
		"many rows":        inCube(15_000, 2, object{}),
		"many constraints": inCube(3, 2, object{"constraints": slices.Repeat([]string{"(x1 + x2 - 0.3)^12 <= 1"}, 900)}),
		"long expression":  inCube(2, 3, object{"constraints": []string{longSum}}),
	} {
		t.Run(name, func(t *testing.T) {
			const limit = 8 * mebibyte
			s := decode(t, "ordered-median", problem, 0)
			own := ownNeed(t, s)
			result, peak := solveWithin(t, s, own+limit)
			if need, _ := statedNeed(t, result); need < limit {
				t.Errorf("the stated need of %d bytes is below the limit", need)
			}
			if peak > own+limit+2*mebibyte {
				t.Errorf("the peak is %d bytes, and the limit %d", peak, own+limit)
			}
		})
	}
}
