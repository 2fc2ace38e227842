package solvetest

import (
	"errors"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/locus-solver/locus/solvers"
)

// PeakHeap runs some work, and returns by how many bytes the live heap rose at most. It looks only now and then, so it
// can miss a short peak but never overstates one by more than the garbage of one collection. Nothing else may run
// meanwhile, so a test that calls it must not be parallel.
func PeakHeap(work func()) int64 {
	const gcPercent = 10 // Frequent collections keep the figure fresh.
	defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
	live := func() int64 {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return int64(sample[0].Value.Uint64())
	}
	runtime.GC()
	before := live()
	peak := before
	done := make(chan struct{})
	var watching sync.WaitGroup
	watching.Go(func() {
		for {
			peak = max(peak, live())
			select {
			case <-done:
				return
			case <-time.After(time.Millisecond):
			}
		}
	})
	work()
	close(done)
	watching.Wait()
	return max(peak, live()) - before
}

// CheckPeak runs some work, and fails the test if that holds more memory than it is allowed. Like PeakHeap, it needs
// the process to itself.
func CheckPeak(t testing.TB, what string, allowed int64, work func() error) {
	t.Helper()
	// slack covers what does not grow with a problem, and the few boxes of a short search.
	const slack = 1 << 20
	var err error
	peak := PeakHeap(func() { err = work() })
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	t.Logf("%s holds %d bytes of the %d allowed", what, peak, allowed)
	if peak > allowed+slack {
		t.Errorf("%s holds more than it is allowed", what)
	}
}

// MemoryNeed returns the memory that a submission says it needs to start solving.
func MemoryNeed(t testing.TB, s *solvers.Submission, threads int) int64 {
	t.Helper()
	need, err := s.MemoryNeed(threads)
	if err != nil {
		t.Fatal(err)
	}
	return need
}

// SolveWithin solves a submission under a limit on its memory.
func SolveWithin(t testing.TB, s *solvers.Submission, threads int, limit int64) *solvers.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), solvers.Settings{Threads: threads, MemoryLimit: limit})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// ScoringNeed returns the memory that a submission says it needs to score a plan.
func ScoringNeed(t testing.TB, s *solvers.Submission, plan []byte, threads int) int64 {
	t.Helper()
	_, err := s.Evaluate(t.Context(), plan, solvers.Settings{Threads: threads, MemoryLimit: 1})
	shortage, refused := errors.AsType[*solvers.MemoryError](err)
	if !refused {
		t.Fatalf("scoring in one byte gives %v", err)
	}
	return shortage.Need
}
