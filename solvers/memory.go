package solvers

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// MemoryError says that some work was not begun, because it would not fit within Settings.MemoryLimit.
type MemoryError struct {
	// Need and Limit are in bytes.
	Need, Limit int64
}

func (e *MemoryError) Error() string {
	const mebibyte = 1 << 20
	need := math.Ceil(float64(e.Need) / mebibyte)
	return fmt.Sprintf("this problem needs about %.0f MiB of memory, and the limit is %d MiB", need, e.Limit/mebibyte)
}

func (s *Submission) estimate(work core.Work) int64 {
	const most = 1 << 62
	return int64(min(s.problem.Memory(work), most))
}

// need is the bytes that solving or scoring takes before any search.
func (s *Submission) need(run *core.Run, scoring bool) int64 {
	return s.estimate(core.Work{Scoring: scoring, Options: run.Options, Threads: run.Pool.Threads()})
}

// shortage is nil if solving or scoring fits within the memory limit, or there is none.
func (s *Submission) shortage(run *core.Run, settings Settings, scoring bool) *MemoryError {
	if settings.MemoryLimit == 0 {
		return nil
	}
	if need := s.need(run, scoring); need > settings.MemoryLimit {
		return &MemoryError{Need: need, Limit: settings.MemoryLimit}
	}
	return nil
}

// reserve is shortage, and also leaves the run's search only the memory that remains.
func (s *Submission) reserve(run *core.Run, settings Settings, scoring bool) *MemoryError {
	shortage := s.shortage(run, settings, scoring)
	if shortage == nil && settings.MemoryLimit != 0 {
		run.MemoryLimit -= s.need(run, scoring)
	}
	return shortage
}

// MemoryNeed estimates from above the bytes that Solve needs on that many threads before it can search, beyond the
// problem itself. The error is that of Solve for changed Options.
func (s *Submission) MemoryNeed(threads int) (int64, error) {
	options, err := s.validOptions()
	if err != nil {
		return 0, err
	}
	return s.estimate(core.Work{Options: options, Threads: threadsFor(options, threads)}), nil
}
