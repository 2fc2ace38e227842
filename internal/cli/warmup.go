package cli

import (
	"context"
	"os"
	"runtime"
	"time"

	"github.com/locus-solver/locus/solvers"
)

const (
	// heapRoom is the garbage that a worker may hold beyond what Go's collector would allow. With a small heap, that
	// otherwise runs in the middle of every second job.
	heapRoom = 24 << 20
	// leastForRoom is the memory below which a worker does without.
	leastForRoom = 32 * heapRoom
	// exampleTime is the most that warming up spends on one problem type.
	exampleTime = 5 * time.Millisecond
)

// ballast gives the heap its room, since the collector lets garbage grow to the size of what is live. Nothing writes to
// it, so it takes no physical memory itself.
var ballast []byte

// warmUp spares a worker's first jobs the time in which the system maps in the solvers' code and their heap. The
// available bytes are 0 if they are not known.
func warmUp(ctx context.Context, available int64) {
	if os.Getenv("GOGC") == "" && (available == 0 || available >= leastForRoom) {
		ballast = make([]byte, heapRoom)
		touch(make([]byte, len(ballast)))
		runtime.GC()
	}
	for _, kind := range solvers.ProblemTypes() {
		submission, err := solvers.Decode(kind.Example)
		if err != nil {
			continue
		}
		limited, cancel := context.WithTimeout(ctx, exampleTime)
		// Nothing depends on the outcome, and a job of this type would report the same fault.
		_, _ = submission.Solve(limited, solvers.Settings{Threads: 1, OnIncumbent: func(*solvers.Incumbent) {}})
		cancel()
	}
}

// touch writes to every page of some memory.
func touch(memory []byte) {
	for i := 0; i < len(memory); i += os.Getpagesize() {
		memory[i] = 1
	}
}
