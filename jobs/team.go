package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// Several workers may share a job, as a team. The one that holds the lease leads, and only it stores the progress and
// the result. The others help. They have no lease: the solvers notice when one has gone by the board, which is the
// one value that the team shares.

// helpArgs is the River job that asks one more worker to join an epoch of a job.
type helpArgs solveArgs

func (helpArgs) Kind() string { return "locus_help" }

const (
	// recruitAfter is how long a job runs before it asks for helpers. One that ends sooner is too small to gain.
	recruitAfter = 300 * time.Millisecond
	// A request for help that a worker cannot take is offered again after an eighth of its age, so that a fresh one
	// finds a free worker quickly and an old one costs little.
	helpBackoffDivisor = 8
	longestHelpBackoff = 2 * time.Second
	// largestBoard keeps a board within what pg_dump can write, which is 512 MB. Each member reads and writes all of it
	// five times a second, so no useful one comes near.
	largestBoard = 256 << 20
)

// team is the way to a job's board. It calls gone when the job has ended or has another leader.
func (w *worker) team(job solveArgs, helper bool, gone func()) *solvers.Team {
	update := func(ctx context.Context, change func([]byte) []byte) error {
		err := w.store.updateBoard(ctx, job, change)
		if errors.Is(err, pgx.ErrNoRows) {
			gone()
		}
		return err
	}
	return &solvers.Team{Member: w.name, Helper: helper, Update: update}
}

// updateBoard gives pgx.ErrNoRows if the job is not running in that epoch.
func (s *Store) updateBoard(ctx context.Context, job solveArgs, change func([]byte) []byte) error {
	err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		var board []byte
		// The job is locked before its board, as a delete does. The foreign key alone would lock it afterwards.
		// The board need not wait for the disk: all that a crash could take from it is done again.
		err := tx.QueryRow(ctx, `
			INSERT INTO locus_boards
			SELECT id, '' FROM locus_jobs WHERE `+stillOurs+` FOR KEY SHARE
			ON CONFLICT (job_id) DO UPDATE SET job_id = $1
			RETURNING board, set_config('synchronous_commit', 'off', true)`,
			job.ID, job.Epoch).Scan(&board, nil)
		if err != nil {
			return err
		}
		board = change(board)
		if len(board) > largestBoard {
			return fmt.Errorf("it would have %d bytes, more than the limit of %d", len(board), largestBoard)
		}
		_, err = tx.Exec(ctx, `UPDATE locus_boards SET board = $2 WHERE job_id = $1`, job.ID, board)
		return err
	})
	return wrap("updating the team's board", err)
}

// recruit asks for helpers, unless the function that it returns is called first.
func (a *attempt) recruit(ctx context.Context, count int) (stop func() bool) {
	timer := time.AfterFunc(a.recruitAfter, func() {
		options := *scenarioOptions
		if a.Whole { // The job needs as much of its helpers.
			options.Queue = wholeQueue
		}
		wanted := make([]river.InsertManyParams, count)
		for k := range wanted {
			wanted[k] = river.InsertManyParams{Args: helpArgs(a.solveArgs), InsertOpts: &options}
		}
		err := a.retry(ctx, ctx, a.ID, func() error {
			_, err := a.store.queue.InsertMany(ctx, wanted)
			return err
		})
		if err != nil && ctx.Err() == nil {
			a.log.Warn("could not ask for helpers", "error", err)
		}
	})
	return timer.Stop
}

// helper is a worker as River sees it for the requests for help.
type helper struct {
	river.WorkerDefaults[helpArgs]
	worker *worker
}

// Work helps with a job, if this worker has a slot free and is not on that job already.
func (h *helper) Work(ctx context.Context, request *river.Job[helpArgs]) error {
	w := h.worker
	job := solveArgs(request.Args)
	helped := claim{solveArgs: job, Whole: request.Queue == wholeQueue}
	row := w.store.pool.QueryRow(ctx, `SELECT owner, crashes > 0 FROM locus_jobs WHERE `+stillOurs, job.ID, job.Epoch)
	err := row.Scan(&helped.Owner, &helped.Suspect)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return wrap("reading the job that asks for help", err)
	}

	backoff := time.Since(request.CreatedAt)/helpBackoffDivisor + time.Millisecond
	offerAgain := river.JobSnooze(min(backoff, longestHelpBackoff))
	if _, busy := w.working.LoadOrStore(job, true); busy {
		return offerAgain
	}
	defer w.working.Delete(job)
	slot := max(slotFor(request.Queue), longSlot)
	if taken, _ := w.slots.take(slot); !taken {
		return offerAgain
	}
	defer w.slots.give(slot)
	// A helper that dies is only missed: the leader does its work, and answers for the job.
	if isolated, _ := w.isolate(ctx, w.stopping, helped, true); !isolated {
		w.help(ctx, helped)
	}
	if w.stopping.Err() != nil {
		return offerAgain
	}
	return nil
}

// help works on a job's board until the job ends, or the worker stops.
func (w *worker) help(ctx context.Context, job claim) {
	ctx, leave := context.WithCancel(ctx)
	defer leave()
	ignoreStopping := context.AfterFunc(w.stopping, leave)
	defer ignoreStopping()
	go func() { // The solver may be some time from its first look at the board.
		for state, err := range w.store.As(job.Owner).Follow(ctx, job.ID, ctx.Done()) {
			if errors.Is(err, ErrNotFound) || (err == nil && state.Status != Running) {
				leave()
			}
		}
	}()
	submission, err := w.load(ctx, job.ID, job.Owner)
	if err == nil {
		settings := w.settingsFor(job)
		settings.Team = w.team(job.solveArgs, true, leave)
		_, err = w.solve(submission, ctx, settings)
	}
	if err != nil && ctx.Err() == nil {
		w.store.log.Warn("could not help with the job", "job", job.ID, "error", err)
	}
}
