package solvers_test

import (
	"errors"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestEveryMethodRefusesToStartWithoutItsMemory(t *testing.T) {
	eachMethod(t, func(t *testing.T, kind solvers.ProblemType, _ solvers.Method, s *solvers.Submission) {
		result := solve(t.Context(), t, s, solvers.Settings{MemoryLimit: 1})
		if result.Outcome != solvers.Unknown || result.StoppedBy != solvers.StopMemoryLimit {
			t.Errorf("it ends %s, stopped by %s", result.Outcome, result.StoppedBy)
		}
		if !solvetest.Warns(result, "MiB of memory") {
			t.Errorf("the warnings are %q", result.Warnings)
		}
		if kind.Name == "semi-obnoxious" { // It scores in no memory at all.
			return
		}
		_, err := s.Evaluate(t.Context(), []byte(`{}`), solvers.Settings{MemoryLimit: 1})
		if _, refused := errors.AsType[*solvers.MemoryError](err); !refused {
			t.Errorf("scoring gives %v", err)
		}
	})
}
