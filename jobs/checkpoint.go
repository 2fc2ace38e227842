package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/locus-solver/locus/solvers"
)

// checkpoint is what the next attempt goes on from.
type checkpoint struct {
	// Incumbent is the best plan, or nil.
	Incumbent *solvers.Incumbent
	// Used is the seconds that solving has taken.
	Used float64
}

// resume returns the settings of a solve that goes on from the checkpoint.
func (c checkpoint) resume(settings solvers.Settings) solvers.Settings {
	settings.Incumbent = c.Incumbent
	settings.Used = time.Duration(c.Used * float64(time.Second))
	return settings
}

// largestCheckpoint is the most bytes of a plan that is saved. It is far above a front of thousands of sites, and
// keeps a job's row small enough to renew and to dump.
const largestCheckpoint = 16 << 20

// checkpoint is safe to call while the solver runs.
func (a *attempt) checkpoint() checkpoint {
	saved := checkpoint{Incumbent: a.incumbent.Load(), Used: a.Resumed.Used}
	if saved.Incumbent != nil && len(saved.Incumbent.Plan) > largestCheckpoint {
		saved.Incumbent = nil
	}
	if started := a.started.Load(); started != nil {
		saved.Used += time.Since(*started).Seconds()
	}
	return saved
}

// salvage makes the result of a job that ended without one, from its checkpoint.
func (s *Store) salvage(ctx context.Context, job Job, saved checkpoint) ([]byte, error) {
	select {
	case s.salvaging <- struct{}{}:
		defer func() { <-s.salvaging }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	submission, err := s.Submission(ctx, job.ID)
	if err != nil {
		return nil, err
	}
	settings := solvers.Settings{MemoryLimit: s.limits.Memory}
	var best *solvers.Result
	if job.Status == Failed {
		best, err = resultOfFailure(ctx, job, submission, saved, settings)
	} else {
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		best, err = submission.Solve(cancelled, saved.resume(settings))
	}
	if err != nil {
		return nil, wrap("scoring the checkpoint", err)
	}
	result, err := json.Marshal(best)
	if err != nil || best.Solution == nil {
		return result, wrap("encoding the checkpoint's result", err)
	}
	return s.keepSalvaged(ctx, job.ID, result)
}

// resultOfFailure only scores the plan. The method is not run, since it may be what has killed workers.
func resultOfFailure(
	ctx context.Context, job Job, submission *solvers.Submission, saved checkpoint, settings solvers.Settings,
) (*solvers.Result, error) {
	result := &solvers.Result{
		Outcome:   solvers.Feasible,
		StoppedBy: solvers.StopCancel,
		Method:    submission.Options.Method,
		Objective: saved.Incumbent.Objective,
		Solution:  saved.Incumbent.Plan,
		Warnings:  []string{"the job failed, and this is the best plan that it had saved: " + *job.Error},
		Trace:     []solvers.Progress{},
		Metrics:   solvers.Metrics{Solve: saved.Used, Threads: 1, Workers: 1},
	}
	result.Warnings = append(result.Warnings, submission.Warnings...)
	if job.StartedAt != nil {
		result.Metrics.Queue = job.StartedAt.Sub(job.CreatedAt).Seconds()
	}
	evaluation, err := submission.Evaluate(ctx, saved.Incumbent.Plan, settings)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		result.Warnings = append(result.Warnings, "the plan is given without its figures: "+err.Error())
	case !evaluation.Feasible:
		return nil, ErrNoResult
	default:
		result.Objective = evaluation.Objective
		result.Solution = evaluation.Solution
	}
	return result, nil
}

// keepSalvaged stores a result, and returns it or the one that another process has stored meanwhile. A database that
// refuses to store it is no reason to hold it back.
func (s *Store) keepSalvaged(ctx context.Context, id string, result []byte) ([]byte, error) {
	stored := planResult(result)
	err := s.writeResultParts(ctx, id, stored, result)
	if err == nil {
		err = s.pool.QueryRow(ctx, `
			INSERT INTO locus_results (job_id, `+resultColumns+`)
			SELECT id, $2, $3, $4 FROM locus_jobs WHERE id = $1 FOR KEY SHARE
			ON CONFLICT (job_id) DO UPDATE SET job_id = $1
			RETURNING `+resultColumns,
			id, stored.inline, stored.stream, stored.size).Scan(stored.fields()...)
	}
	if Refusal(err) != "" || errors.Is(err, errSilent) {
		return result, nil
	} else if err != nil {
		return nil, wrap("storing the checkpoint's result", notFound(err))
	}
	return s.resultJSON(ctx, stored)
}
