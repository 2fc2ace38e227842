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
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// ErrTimeLimit is the cause with which a solve's context ends at the time limit.
var ErrTimeLimit = errors.New("the time limit has passed")

const (
	// traceLength is the most entries of a trace, which is plenty for a chart.
	traceLength = 200
	// shortTrace is the room that a trace starts with.
	shortTrace = 16
	// reportInterval is the least time between two calls of OnProgress.
	reportInterval = 50 * time.Millisecond
)

// Run is one solve: what the solver may use, and where its progress goes.
type Run struct {
	Options Options
	Pool    *parallel.Pool
	// Team is nil for a worker alone.
	Team *team.Member
	// MemoryLimit is the bytes that the search's own state may take.
	MemoryLimit int64
	// OnProgress, if not nil, is called on the solving goroutine.
	OnProgress func(Progress)
	// Started is earlier than this run by the time that earlier ones have used.
	Started time.Time
	Sense   Sense
	// Plan is set by the problem type. It turns a solution that is given to Keep into what Scorer.Score reads.
	Plan func(solution any) any
	// OnIncumbent, if not nil, gets each plan that Keep saves.
	OnIncumbent func(*Incumbent)
	// KeepAfter is the time from Started for which KeepSoon holds a plan back.
	KeepAfter time.Duration
	// Checkpoints is nil if the search is not saved.
	Checkpoints Checkpoints

	// whole is the run that this one is a part of, and earlier the best that the parts before it have found.
	whole   *Run
	earlier Standing

	best   atomic.Pointer[Incumbent]
	held   heldPlan
	silent bool
	// last is the standing of the trace's last entry, and reported is when OnProgress was last called.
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

// NoAnswer is that of a search that ctx has ended before it had a plan.
func NoAnswer(ctx context.Context) Answer {
	return Answer{Standing: Nothing(), StoppedBy: Interrupted(ctx)}
}

// WithGrace returns a context that ends that long after ctx, for the work that turns a plan into a solution.
func WithGrace(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return late, func() {
		stop()
		cancel()
	}
}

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
	now := time.Now()
	if now.Sub(r.Started) >= r.KeepAfter {
		r.KeepHeld()
	}
	s = r.withBest(s)
	elapsed := now.Sub(r.Started).Seconds()
	// The start and the first solution are always worth an entry and a call.
	first := len(r.trace) == 0 || (!rounding.IsFinite(r.last.Objective) && rounding.IsFinite(s.Objective))
	if first || (!s.same(r.last) && elapsed-r.trace[len(r.trace)-1].Elapsed >= r.spacing) {
		r.record(s, elapsed)
	}
	if r.OnProgress != nil && (first || now.Sub(r.reported) >= reportInterval) {
		r.reported = now
		r.OnProgress(s.at(elapsed))
	}
}

// ReportRouted passes on what share of the routes on a network are found.
func (r *Run) ReportRouted(share float64) {
	if r.OnProgress == nil || time.Since(r.reported) < reportInterval {
		return
	}
	r.reported = time.Now()
	progress := r.withBest(Nothing()).at(time.Since(r.Started).Seconds())
	progress.Routed = share
	r.OnProgress(progress)
}

// record adds an entry to the trace. A full trace first loses every second one.
func (r *Run) record(s Standing, elapsed float64) {
	if len(r.trace) == traceLength {
		for i := range traceLength / 2 {
			r.trace[i] = r.trace[2*i]
		}
		r.trace = r.trace[:traceLength/2]
		r.spacing = elapsed / traceLength
	}
	if r.trace == nil {
		r.trace = make([]Progress, 0, shortTrace)
	}
	r.trace = append(r.trace, s.at(elapsed))
	r.last = s
}

// Conclude turns a solver's answer into a result. It is the only place that calls a solution optimal.
func (r *Run) Conclude(a Answer) *Result {
	result := &Result{StoppedBy: a.StoppedBy, Method: a.Method, Solution: a.Solution, Warnings: a.Warnings}
	switch {
	case a.Proven != "":
		result.Outcome = a.Proven
		a.Standing = Nothing()
	case a.Solution == nil:
		result.Outcome = Unknown
		a.Objective = math.NaN()
	case a.Gap() <= r.Options.Gap:
		result.Outcome = Optimal
	default:
		result.Outcome = Feasible
		if a.StoppedBy == StopConverged && rounding.IsFinite(a.Bound) && !a.Explained {
			result.Warnings = append(result.Warnings,
				fmt.Sprintf("rounding keeps the proven gap at %.2g, above the requested %.2g", a.Gap(), r.Options.Gap))
		}
	}
	elapsed := time.Since(r.Started).Seconds()
	r.record(a.Standing, elapsed)
	final := a.at(elapsed)
	result.Objective = final.Objective
	result.Bound = final.Bound
	result.Gap = final.Gap
	result.Trace = r.trace
	result.Metrics = Metrics{
		Solve:       elapsed,
		Threads:     r.Pool.Threads(),
		Workers:     1,
		Evaluations: a.Evaluations,
		Nodes:       a.Nodes,
	}
	if shares := r.Team.Shares(); len(shares) > 1 {
		result.Metrics.Workers = len(shares)
		for _, share := range shares {
			result.Metrics.Shares = append(result.Metrics.Shares, Share(share))
		}
	}
	return result
}

// Silent returns a run on the same threads that reports nothing, for a step of a larger method.
func (r *Run) Silent() *Run {
	return &Run{Options: r.Options, Pool: r.Pool, MemoryLimit: r.MemoryLimit, silent: true}
}

// Part returns a run for a search of one part of the domain, after other parts have reached a standing. It passes on
// its plans and its progress, but not its bound, which holds for that part alone. It has no team.
func (r *Run) Part(earlier Standing) *Run {
	part := &Run{Options: r.Options, Pool: r.Pool, MemoryLimit: r.MemoryLimit, Sense: r.Sense}
	part.whole = r
	part.earlier = earlier
	return part
}

// Serial returns a silent run on the calling thread, for a step inside a parallel loop.
func (r *Run) Serial() *Run {
	share := r.MemoryLimit / int64(r.Pool.Threads())
	return &Run{Options: r.Options, Pool: parallel.Serial(), MemoryLimit: share, silent: true}
}

// Team joins a solve to those of other workers.
type Team team.Team

// Join makes the run a member of a team. A helper's context is dismissed when there is no more for it to do.
func (r *Run) Join(t Team, dismiss context.CancelFunc) {
	if r.OnIncumbent == nil { // Keep saves nothing that nobody asks for.
		r.OnIncumbent = func(*Incumbent) {}
	}
	r.Team = team.Join(team.Team(t), min(r.Options.Workers, team.MostWorkers), teamSolver{r}, dismiss)
}

// teamSolver is a run as its team sees it.
type teamSolver struct{ run *Run }

func (s teamSolver) ExchangeBest(posted []byte) ([]byte, error) { return s.run.exchangeBest(posted) }

// Waiting keeps the progress going while others do the last pieces.
func (s teamSolver) Waiting() {
	if len(s.run.trace) > 0 {
		s.run.Report(s.run.last)
	}
}
