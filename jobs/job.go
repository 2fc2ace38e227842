// Package jobs keeps jobs in Postgres and runs them on River workers. It knows no HTTP and no mathematics.
//
// A job moves from Queued to Running, and ends once as Succeeded, Failed or Cancelled. It goes back from Running to
// Queued when its worker stops or falls silent. River only delivers the work: the state and the results are in
// Locus's own tables, because River deletes finished rows and has no heartbeat.
//
// Every transaction takes its locks in one order: studies, jobs, the rows that hang on a job (its board, result,
// webhook and River job), datasets, networks, and last an owner's queue. Rows of one table are locked by rising id, or under their
// study's lock. Chores skip what is locked.
package jobs

import (
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// Status is where a job is in its life.
type Status string

// The statuses. A job that proves a problem infeasible, or meets its time limit, has Succeeded.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Succeeded Status = "succeeded"
	Failed    Status = "failed"
	Cancelled Status = "cancelled"
)

// Ended reports whether the status is final.
func (s Status) Ended() bool { return s != Queued && s != Running }

// Job is the state of one submission. A nil field does not apply yet.
type Job struct {
	ID     string `json:"id"`
	Type   string `json:"type"`
	Name   string `json:"name"`
	Status Status `json:"status"`
	// Attempts counts how often a worker has started the job.
	Attempts int               `json:"attempts"`
	Progress *solvers.Progress `json:"progress"`
	// Error says why a job failed.
	Error      *string    `json:"error"`
	CreatedAt  time.Time  `json:"created_at"`
	StartedAt  *time.Time `json:"started_at"`
	FinishedAt *time.Time `json:"finished_at"`
	// Webhook is nil unless the submission has one.
	Webhook *Webhook `json:"webhook,omitempty"`

	// position rises with each job that is stored, and is the cursor of listings.
	position int64
}

const jobColumns = `id, type, name, status, attempts, progress, error, created_at, started_at, finished_at, position,
	` + webhookOf + `locus_jobs.id)`

// scanJob reads jobColumns, and then any more.
func scanJob(row pgx.Row, more ...any) (Job, error) {
	var j Job
	fields := []any{
		&j.ID, &j.Type, &j.Name, &j.Status, &j.Attempts, &j.Progress, &j.Error,
		&j.CreatedAt, &j.StartedAt, &j.FinishedAt, &j.position, &j.Webhook,
	}
	err := row.Scan(append(fields, more...)...)
	for _, t := range []*time.Time{&j.CreatedAt, j.StartedAt, j.FinishedAt} {
		if t != nil {
			*t = t.UTC()
		}
	}
	j.Webhook = j.Webhook.inUTC()
	return j, notFound(err)
}
