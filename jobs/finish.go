package jobs

import (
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
	// result is the result, and encoded its JSON.
	result  *solvers.Result
	encoded []byte
}

// finish ends the job with its result, or with the failure.
func (a *attempt) finish(ctx context.Context, result *solvers.Result, failure error) error {
	var end ending
	if failure == nil {
		end, failure = a.endingWith(result)
	}
	if failure != nil {
		end = a.failedEnding(failure)
	}
	return retry(ctx, func() error { return a.storeEnding(ctx, end) })
}

func (a *attempt) endingWith(result *solvers.Result) (ending, error) {
	result.Metrics.Queue = a.Waited
	encoded, err := json.Marshal(result)
	if err != nil {
		return ending{}, wrap("encoding the result", err)
	}
	end := ending{status: Succeeded, result: result, encoded: encoded}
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
	return ending{status: Failed, progress: a.progress.Load(), message: &message}
}

// storeEnding does nothing if the job is not this attempt's any more.
func (a *attempt) storeEnding(ctx context.Context, end ending) error {
	var basePlanObjective *float64
	var basePlanFeasible *bool
	if a.basePlan != nil {
		basePlanObjective = a.basePlan.ObjectiveBeside(end.result)
		basePlanFeasible = &a.basePlan.Feasible
	}
	tag, err := a.store.pool.Exec(ctx, `
		WITH ended AS (
			UPDATE locus_jobs
			SET status = $3,
				progress = $4,
				error = $5,
				finished_at = clock_timestamp(),
				base_plan_objective = $7,
				base_plan_feasible = $8,
				incumbent = NULL
			WHERE `+stillOurs+`
			RETURNING id
		), cleared AS (
			DELETE FROM locus_boards USING ended WHERE job_id = id
		), stored AS (
			INSERT INTO locus_results (job_id, result)
			SELECT id, $6 FROM ended WHERE $6::json IS NOT NULL
		)
		SELECT `+notifyChange+` FROM ended`,
		a.ID, a.Epoch, end.status, end.progress, end.message, end.encoded, basePlanObjective, basePlanFeasible)
	if err != nil {
		return wrap("storing the end of the job", err)
	}
	if tag.RowsAffected() > 0 {
		a.reportEnding(end)
	}
	return nil
}

// reportEnding counts and logs a job whose ending is stored.
func (a *attempt) reportEnding(end ending) {
	outcome := string(end.status)
	if end.result != nil {
		outcome = string(end.result.Outcome)
		a.store.tallies.add(measureSolve, a.Type, outcome, end.result.Metrics.Solve)
	}
	a.store.tallies.add(measureWait, a.Type, outcome, a.Waited)
	a.log.Info("job ended", "type", a.Type, "status", end.status, "outcome", outcome)
}
