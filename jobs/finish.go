package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/locus-solver/locus/solvers"
)

// ending is what is stored of a job that has ended. A nil field does not apply.
type ending struct {
	status   Status
	progress *solvers.Progress
	// message says why the job failed.
	message *string
	// result is the result, encoded its JSON, and stored its row.
	result  *solvers.Result
	encoded []byte
	stored  storedResult
	// incumbent is the best plan of a job that has no result.
	incumbent *solvers.Incumbent
}

// finish ends the job with its result. If there is a failure, or the result cannot be stored, the job fails.
func (a *attempt) finish(ctx context.Context, result *solvers.Result, failure error) error {
	if failure == nil {
		failure = a.succeed(ctx, result)
		if failure == nil || ctx.Err() != nil {
			return failure
		}
		if a.wanted.Err() != nil {
			return a.handBack(ctx, failure)
		}
	}
	end := a.failedEnding(failure)
	return a.retry(ctx, a.wanted, a.ID, func() error { return a.storeEnding(ctx, end) })
}

func (a *attempt) succeed(ctx context.Context, result *solvers.Result) error {
	end, err := a.endingWith(result)
	if err != nil {
		return err
	}
	return a.retry(ctx, a.wanted, a.ID, func() error { return a.storeEnding(ctx, end) })
}

func (a *attempt) endingWith(result *solvers.Result) (ending, error) {
	result.Metrics.Queue = a.Waited
	encoded, err := json.Marshal(result)
	if err != nil {
		return ending{}, wrap("encoding the result", err)
	}
	end := ending{status: Succeeded, result: result, encoded: encoded, stored: planResult(encoded)}
	end.progress = &solvers.Progress{
		Objective: result.Objective,
		Bound:     result.Bound,
		Gap:       result.Gap,
		Elapsed:   result.Metrics.Solve,
	}
	if result.StoppedBy == solvers.StopCancel {
		end.status = Cancelled
	}
	return end, nil
}

// failedEnding keeps a panic's stack for the log, and gives the client its first line.
func (a *attempt) failedEnding(failure error) ending {
	message := failure.Error()
	if defect, ok := errors.AsType[*solvers.PanicError](failure); ok {
		a.log.Error("solver panicked", "error", message, "stack", string(defect.Stack))
		message, _, _ = strings.Cut(message, "\n")
	}
	return ending{status: Failed, progress: a.progress.Load(), message: &message, incumbent: a.checkpoint().Incumbent}
}

// storeEnding does nothing if the job is not this attempt's any more.
func (a *attempt) storeEnding(ctx context.Context, end ending) error {
	var basePlanObjective *float64
	var basePlanFeasible *bool
	if a.basePlan != nil {
		basePlanObjective = a.basePlan.ObjectiveBeside(end.result)
		basePlanFeasible = &a.basePlan.Feasible
	}
	if err := a.store.writeResultParts(ctx, a.ID, end.stored, end.encoded); err != nil {
		return err
	}
	statement := endJob
	args := []any{
		a.ID, a.Epoch, end.status, end.progress, end.message, basePlanObjective, basePlanFeasible, end.stored.stream,
	}
	if end.result != nil {
		statement += `, stored AS (
			INSERT INTO locus_results (job_id, ` + resultColumns + `) SELECT id, $10, $8, $11 FROM ended
		)`
		args = append(args, nil, end.stored.inline, end.stored.size)
	} else {
		args = append(args, cmp.Or(end.incumbent, a.Resumed.Incumbent))
	}
	tag, err := a.store.pool.Exec(ctx, statement+` SELECT `+notifyChange+` FROM ended`, args...)
	if err != nil {
		return wrap("storing the end of the job", err)
	}
	if tag.RowsAffected() > 0 {
		a.store.reportEnding(a.ID, a.Type, a.Waited, end)
	}
	return nil
}

// endJob starts the statement that ends a job. It leaves locus_results out, so that a job can fail when that table is
// what the database refuses. It deletes the parts of any result other than the stream $8.
const endJob = `
	WITH ended AS (
		UPDATE locus_jobs
		SET status = $3,
			progress = $4,
			error = $5,
			finished_at = clock_timestamp(),
			base_plan_objective = $6,
			base_plan_feasible = $7,
			incumbent = $9
		WHERE ` + stillOurs + `
		RETURNING id
	), board AS (
		DELETE FROM locus_boards USING ended WHERE job_id = id
	), stale AS (
		DELETE FROM locus_result_parts USING ended WHERE job_id = id AND stream IS DISTINCT FROM $8::uuid
	)`

// reportEnding counts and logs a job whose ending is stored.
func (s *Store) reportEnding(id, kind string, waited float64, end ending) {
	outcome := string(end.status)
	if end.result != nil {
		outcome = string(end.result.Outcome)
		s.tallies.add(measureSolve, kind, outcome, end.result.Metrics.Solve)
	}
	s.tallies.add(measureWait, kind, outcome, waited)
	details := []any{"job", id, "type", kind, "status", end.status, "outcome", outcome}
	if end.message != nil {
		details = append(details, "error", *end.message)
	}
	s.log.Info("job ended", details...)
}
