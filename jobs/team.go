package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// The worker that holds a job's lease leads it, and alone stores its progress and result. Helpers have no lease: the
// solvers notice on the board when one has gone.

// helpArgs is the River job that asks one more worker to join an epoch of a job.
type helpArgs solveArgs

func (helpArgs) Kind() string { return "locus_help" }

// recruitAfter is how long a job runs alone. One that ends sooner is too small to gain.
const recruitAfter = 300 * time.Millisecond

// team is the way to a job's board. It calls gone when the job has ended or has another leader.
func (w *worker) team(job solveArgs, helper bool, gone func()) *solvers.Team {
	return &solvers.Team{Member: w.name, Helper: helper, Update: func(ctx context.Context, change func([]byte) []byte) error {
		err := pgx.BeginFunc(ctx, w.store.pool, func(tx pgx.Tx) error {
			var board []byte
			// The board need not wait for the disk: all that a crash could take from it is done again.
			if err := tx.QueryRow(ctx, `
				INSERT INTO locus_boards SELECT id, '' FROM locus_jobs WHERE `+stillOurs+`
				ON CONFLICT (job_id) DO UPDATE SET job_id = $1 RETURNING board, set_config('synchronous_commit', 'off', true)`, job.ID, job.Epoch).Scan(&board, nil); err != nil {
				return err
			}
			_, err := tx.Exec(ctx, `UPDATE locus_boards SET board = $2 WHERE job_id = $1`, job.ID, change(board))
			return err
		})
		if errors.Is(err, pgx.ErrNoRows) {
			gone()
		}
		return err
	}}
}

// recruit asks for helpers, unless the function that it returns is called first.
func (a *attempt) recruit(ctx context.Context, count int) (stop func() bool) {
	return time.AfterFunc(a.recruitAfter, func() {
		wanted := make([]river.InsertManyParams, count)
		for k := range wanted {
			wanted[k] = river.InsertManyParams{Args: helpArgs(a.solveArgs), InsertOpts: scenarioOptions}
		}
		if err := retry(ctx, func() error { _, err := a.store.queue.InsertMany(ctx, wanted); return err }); err != nil && ctx.Err() == nil {
			a.log.Warn("could not ask for helpers", "error", err)
		}
	}).Stop
}

type helper struct {
	river.WorkerDefaults[helpArgs]
	worker *worker
}

// Work helps with a job, if this worker has a long slot free and is not on that job already.
func (h *helper) Work(ctx context.Context, call *river.Job[helpArgs]) error {
	w, job := h.worker, solveArgs(call.Args)
	var owner string
	if err := w.store.pool.QueryRow(ctx, `SELECT owner FROM locus_jobs WHERE `+stillOurs, job.ID, job.Epoch).Scan(&owner); errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	elsewhere := river.JobSnooze(min(time.Since(call.CreatedAt)/8+time.Millisecond, 2*time.Second))
	if _, busy := w.working.LoadOrStore(job, true); busy {
		return elsewhere
	}
	defer w.working.Delete(job)
	select {
	case w.long <- struct{}{}:
		defer func() { <-w.long }()
	default:
		return elsewhere
	}

	ctx, leave := context.WithCancel(ctx)
	defer leave()
	defer context.AfterFunc(w.stopping, leave)()
	go func() { // The solver may be some time from its first look at the board.
		for state, err := range w.store.As(owner).Follow(ctx, job.ID, ctx.Done()) {
			if errors.Is(err, ErrNotFound) || (err == nil && state.Status != Running) {
				leave()
			}
		}
	}()
	submission, err := w.load(ctx, job.ID, owner)
	if err == nil {
		settings := w.settings
		settings.Team = w.team(job, true, leave)
		_, err = w.solve(submission, ctx, settings)
	}
	if err != nil && ctx.Err() == nil {
		w.store.log.Warn("could not help with the job", "job", job.ID, "error", err)
	}
	if w.stopping.Err() != nil {
		return elsewhere
	}
	return nil
}
