package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// ErrTimeLimit is the cause with which a solve's context ends at the time limit.
var ErrTimeLimit = errors.New("the time limit has passed")

const (
	traceLength    = 200
	reportInterval = 50 * time.Millisecond
)

// Run is one solve: what the solver may use, and where its progress goes.
type Run struct {
	Options Options
	Pool    *parallel.Pool
	// MemoryLimit is the bytes that the search's own state may take.
	MemoryLimit int64
	// OnProgress, if not nil, is called on the solving goroutine.
	OnProgress func(Progress)
	// Started is earlier than this run by the time that earlier ones have used.
	Started time.Time
	Sense   Sense
	// Plan is set by the problem type. It turns a solution that is given to Keep into what Problem.Score reads.
	Plan func(solution any) any
	// OnIncumbent, if not nil, gets each plan that Keep saves.
	OnIncumbent func(*Incumbent)

	// whole is the run that this one is a part of, and earlier the best that the parts before it have found.
	whole   *Run
	earlier Standing

	crew     *crew
	best     atomic.Pointer[Incumbent]
	silent   bool
	last     Standing
	reported time.Time
	trace    []Progress
	// spacing is the least seconds between entries of the trace. It grows each time that the trace is thinned.
	spacing float64
}

// Interrupted says why ctx has ended, or is empty if it has not.
func Interrupted(ctx context.Context) Stop {
	switch {
	case ctx.Err() == nil:
		return ""
	case errors.Is(context.Cause(ctx), ErrTimeLimit), errors.Is(ctx.Err(), context.DeadlineExceeded):
		return StopTimeLimit
	default:
		return StopCancel
	}
}

// Ended is why a method that has returned did so: ctx's reason, or else that it converged.
func Ended(ctx context.Context) Stop { return cmp.Or(Interrupted(ctx), StopConverged) }

// Nothing is the standing of a search that has not begun.
func Nothing() Standing { return Standing{Objective: math.NaN(), Bound: math.NaN()} }

// Report records the search's standing. It is cheap enough to call after every round.
func (r *Run) Report(s Standing) {
	if r.silent {
		return
	}
	if r.whole != nil {
		if !r.Better(s.Objective, r.earlier.Objective) {
			s = r.earlier
		}
		s.Bound = math.NaN()
		r.whole.Report(s)
		return
	}
	now, s := time.Now(), r.withBest(s)
	elapsed := now.Sub(r.Started).Seconds()
	first := len(r.trace) == 0 || (known(r.last.Objective) == nil && known(s.Objective) != nil)
	if first || (!s.same(r.last) && elapsed-r.trace[len(r.trace)-1].Elapsed >= r.spacing) {
		r.record(s, elapsed)
	}
	if r.OnProgress != nil && (first || now.Sub(r.reported) >= reportInterval) {
		r.reported = now
		r.OnProgress(s.at(elapsed))
	}
}

func (s Standing) same(o Standing) bool {
	return cmp.Compare(s.Objective, o.Objective) == 0 && cmp.Compare(s.Bound, o.Bound) == 0
}

func (s Standing) at(elapsed float64) Progress {
	return Progress{Objective: known(s.Objective), Bound: known(s.Bound), Gap: known(s.Gap()), Elapsed: elapsed}
}

func (r *Run) record(s Standing, elapsed float64) {
	if len(r.trace) == traceLength {
		for i := range traceLength / 2 {
			r.trace[i] = r.trace[2*i]
		}
		r.trace, r.spacing = r.trace[:traceLength/2], elapsed/traceLength
	}
	r.trace, r.last = append(r.trace, s.at(elapsed)), s
}

// Conclude turns a solver's answer into a result. It is the only place that calls a solution optimal.
func (r *Run) Conclude(a Answer) *Result {
	elapsed := time.Since(r.Started).Seconds()
	result := &Result{Outcome: Unknown, StoppedBy: a.StoppedBy, Method: a.Method, Solution: a.Solution, Warnings: a.Warnings}
	switch {
	case a.Proven != "":
		result.Outcome, a.Standing = a.Proven, Nothing()
	case a.Solution == nil:
		a.Objective = math.NaN()
	case a.Gap() <= r.Options.Gap:
		result.Outcome = Optimal
	default:
		result.Outcome = Feasible
		if a.StoppedBy == StopConverged && known(a.Bound) != nil && !a.Explained {
			result.Warnings = append(result.Warnings,
				fmt.Sprintf("rounding keeps the proven gap at %.2g, above the requested %.2g", a.Gap(), r.Options.Gap))
		}
	}
	r.record(a.Standing, elapsed)
	final := a.at(elapsed)
	result.Objective, result.Bound, result.Gap, result.Trace = final.Objective, final.Bound, final.Gap, r.trace
	result.Metrics = Metrics{Solve: elapsed, Threads: r.Pool.Threads(), Workers: 1, Evaluations: a.Evaluations, Nodes: a.Nodes}
	if shares := r.crew.shares(); len(shares) > 1 {
		result.Metrics.Workers, result.Metrics.Shares = len(shares), shares
	}
	return result
}

// Guess is the standing of a heuristic.
func Guess(objective float64) Standing { return Standing{Objective: objective, Bound: math.NaN()} }

// Silent returns a run on the same threads that reports nothing, for a step of a larger method.
func (r *Run) Silent() *Run {
	return &Run{Options: r.Options, Pool: r.Pool, MemoryLimit: r.MemoryLimit, silent: true}
}

// Part returns a run for a search of one part of the domain, after other parts have reached a standing. It passes on
// its plans and its progress, but not its bound, which holds for that part alone. It has no team.
func (r *Run) Part(earlier Standing) *Run {
	return &Run{Options: r.Options, Pool: r.Pool, MemoryLimit: r.MemoryLimit, Sense: r.Sense, whole: r, earlier: earlier}
}

// Serial returns a silent run on the calling thread, for a step inside a parallel loop.
func (r *Run) Serial() *Run {
	return &Run{Options: r.Options, Pool: parallel.Serial(), MemoryLimit: r.MemoryLimit / int64(r.Pool.Threads()), silent: true}
}
