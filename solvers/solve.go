package solvers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// DefaultMemoryLimit is the bytes that a search may hold unless Settings says otherwise.
const DefaultMemoryLimit = 1 << 30

// Settings are what the machine offers to a solve. The zero value is ready to use.
type Settings struct {
	// Threads is the most threads to use, whatever the submission asks for. 0 is GOMAXPROCS.
	Threads int
	// MemoryLimit is the bytes that the work may hold beyond the problem itself. What a method needs before it can
	// search is worked out first, and the search gets the rest. With 0, the search gets DefaultMemoryLimit, and nothing
	// else is limited.
	MemoryLimit int64
	// OnProgress, if not nil, gets the state of the search up to 20 times a second. The search waits for it.
	OnProgress func(Progress)
	// OnIncumbent, if not nil, gets each better plan. The search waits for it.
	OnIncumbent func(*Incumbent)
	// KeepAfter lets a method hold its plans back from OnIncumbent for so long, or until it ends. It then passes on
	// only the best.
	KeepAfter time.Duration
	// Incumbent and Used resume a solve: the result is no worse than that plan, and that time counts against the limit.
	Incumbent *Incumbent
	Used      time.Duration
	// Checkpoints, if not nil, saves and resumes the search itself. Without it, a resumed proof starts again.
	Checkpoints Checkpoints
	// Team, if not nil, divides the work for Submission.Workers. A helper's result means nothing.
	Team *Team
}

// Checkpoints keeps the open boxes of one solve's search.
type Checkpoints = core.Checkpoints

// PanicError is a defect in a solver, which Solve has contained.
type PanicError struct {
	Cause any
	Stack []byte
}

func (e *PanicError) Error() string { return fmt.Sprintf("the solver panicked: %v", e.Cause) }

// Solve runs the submission's method. A limit or the end of ctx is no error: the result then holds the best so far, and
// says why it stopped. If the method would not even start within the memory limit, a warning gives what it needs.
//
// The error is a *PanicError, or a *ValidationError if the Options were changed to ones that Decode would refuse, or
// says that a Team's board is corrupt. Solve may be called again, and concurrently.
func (s *Submission) Solve(ctx context.Context, settings Settings) (result *Result, err error) {
	cpu, err := s.run(ctx, settings, func(ctx context.Context, run *core.Run) {
		run.Adopt(settings.Incumbent)
		run.Checkpoints = settings.Checkpoints
		answer := core.Answer{Standing: core.Nothing(), Method: run.Options.Method, StoppedBy: core.StopMemoryLimit}
		if shortage := s.reserve(run, settings, false); shortage != nil {
			answer.Warnings = []string{shortage.Error()}
		} else {
			answer = s.problem.Solve(ctx, run)
		}
		run.KeepHeld()
		if s.shortage(run, settings, true) == nil {
			answer = s.preferKept(ctx, run, answer)
		}
		result = run.Conclude(answer)
	})
	if err != nil {
		return nil, err
	}
	result.Type = s.Type
	result.Metrics.CPU = cpu.Seconds()
	result.Tables = s.tables
	result.Coordinates = s.coordinatesOf(result.Solution)
	warnings := append([]string{}, s.Warnings...) // Never nil, so that JSON has an array.
	result.Warnings = append(warnings, result.Warnings...)
	return result, nil
}

// preferKept puts the plan of an earlier run or another worker into an answer that is worse, and not proven.
func (s *Submission) preferKept(ctx context.Context, run *core.Run, answer core.Answer) core.Answer {
	kept := run.Best()
	scorer, scores := s.problem.(core.Scorer)
	if kept == nil || !scores {
		return answer
	}
	keptIsBetter := kept.Objective != nil && run.Better(*kept.Objective, answer.Objective)
	if answer.Solution != nil && (!keptIsBetter || answer.Gap() <= run.Options.Gap) {
		return answer
	}
	doc, err := input.Parse(kept.Plan)
	if err != nil {
		answer.Warnings = append(answer.Warnings, fmt.Sprint("an earlier run's plan is left out: it is ", err))
		return answer
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), scoringTime)
	defer cancel()
	score := scorer.Score(ctx, run.Silent(), doc.Root())
	if score.Value() == nil || len(score.Violations) > 0 {
		return answer
	}

	// A plan that beats the bound by more than rounding contradicts the proof, so nothing is proven.
	const roundingGap = 1e-9
	standing := core.Standing{Objective: score.Objective, Bound: answer.Bound, Parts: kept.Parts}
	if answer.Proven != "" || (run.Better(standing.Objective, standing.Bound) && standing.Gap() >= roundingGap) {
		standing.Bound = math.NaN()
	}
	answer.Standing = run.Improved(standing, standing.Objective, standing.Parts)
	answer.Solution = score.Solution
	answer.Proven = ""
	return answer
}

// scoringTime is how long a kept plan may take to score after the search has ended.
const scoringTime = 30 * time.Second

// threadsFor is the threads that the options ask for, within those that are offered. In both, 0 is all.
func threadsFor(options Options, offered int) int {
	offered = cmp.Or(offered, runtime.GOMAXPROCS(0))
	return min(offered, cmp.Or(options.Threads, offered))
}

// run gives some work its threads and its time limit, and contains its panics.
func (s *Submission) run(
	ctx context.Context, settings Settings, work func(context.Context, *core.Run),
) (cpu time.Duration, err error) {
	options, err := s.validOptions()
	if err != nil {
		return 0, err
	}
	run := &core.Run{
		Options:     options,
		Pool:        parallel.New(threadsFor(options, settings.Threads)),
		MemoryLimit: cmp.Or(settings.MemoryLimit, DefaultMemoryLimit),
		OnProgress:  settings.OnProgress,
		OnIncumbent: settings.OnIncumbent,
		KeepAfter:   settings.KeepAfter,
		Started:     time.Now().Add(-settings.Used),
		Sense:       s.kind.Sense,
	}
	defer func() {
		cpu = run.Pool.Close()
		if cause := recover(); cause != nil {
			err = &PanicError{cause, debug.Stack()}
		}
	}()
	deadline := run.Started.Add(core.TimeLimit(options))
	ctx, cancel := context.WithDeadlineCause(ctx, deadline, core.ErrTimeLimit)
	defer cancel()
	if settings.Team != nil && s.Workers() > 1 {
		run.Join(*settings.Team, cancel)
	}
	work(ctx, run)
	return cpu, run.Team.Err()
}
