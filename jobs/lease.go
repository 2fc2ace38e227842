package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// leaseTimes pace the heartbeat that River lacks.
type leaseTimes struct {
	// report is how often new progress is stored.
	report time.Duration
	// renew is how often the lease is renewed when there is no new progress.
	renew time.Duration
	// expire is the silence after which any worker takes a job away.
	expire time.Duration
}

var defaultLeases = leaseTimes{report: 200 * time.Millisecond, renew: 2 * time.Second, expire: 10 * time.Second}

// lease is an attempt's hold on its job, with what was last stored of it.
type lease struct {
	*attempt
	storedProgress  *solvers.Progress
	storedIncumbent *solvers.Incumbent
	renewed         time.Time
}

// holdLease stores progress and renews the lease until the returned function is called. It stops the solver when the
// job is cancelled or is not this attempt's any more.
func (a *attempt) holdLease(
	ctx context.Context, changed <-chan struct{}, stopSolver context.CancelCauseFunc,
) (drop func()) {
	dropped := make(chan struct{})
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		l := &lease{attempt: a, renewed: time.Now()}
		l.hold(ctx, dropped, changed, stopSolver)
	}()
	return func() {
		close(dropped)
		<-ended
	}
}

func (l *lease) hold(ctx context.Context, dropped, changed <-chan struct{}, stopSolver context.CancelCauseFunc) {
	ticker := time.NewTicker(l.leases.report)
	defer ticker.Stop()
	// The first notification is of the claim itself, and most jobs have ended before it is worth a query.
	startListening := time.After(l.leases.report / 4)
	var notified <-chan struct{}
	for {
		var cancelled bool
		var err error
		select {
		case <-dropped:
			return
		case <-startListening:
			notified = changed
		case <-notified:
			cancelled, err = l.check(ctx)
		case <-ticker.C:
			cancelled, err = l.renew(ctx)
		}
		// Any other error is the database being away. The solver goes on, and the next tick tries again.
		if errors.Is(err, pgx.ErrNoRows) {
			stopSolver(errLost)
		} else if cancelled {
			stopSolver(errCancelled)
		}
	}
}

// check reports whether the job has been cancelled. It gives pgx.ErrNoRows if the lease is lost.
func (l *lease) check(ctx context.Context) (cancelled bool, err error) {
	row := l.store.pool.QueryRow(ctx, `SELECT cancel_requested FROM locus_jobs WHERE `+stillOurs, l.ID, l.Epoch)
	err = row.Scan(&cancelled)
	return cancelled, wrap("checking the lease", err)
}

// renew stores what is new, and does nothing if nothing is and the lease is fresh. It answers as check does.
func (l *lease) renew(ctx context.Context) (cancelled bool, err error) {
	progress := l.progress.Load()
	saved := l.checkpoint()
	latest := saved.Incumbent
	unchanged := progress == l.storedProgress && latest == l.storedIncumbent
	if unchanged && time.Since(l.renewed) < l.leases.renew {
		return false, nil
	}
	if latest == l.storedIncumbent {
		saved.Incumbent = nil
	}
	row := l.store.pool.QueryRow(ctx, `
		UPDATE locus_jobs
		SET renewed_at = clock_timestamp(),
			progress = coalesce($3, progress),
			incumbent = coalesce($4, incumbent),
			used_s = greatest(used_s, $5)
		WHERE `+stillOurs+`
		RETURNING cancel_requested, `+notifyChange,
		l.ID, l.Epoch, progress, saved.Incumbent, saved.Used)
	if err := row.Scan(&cancelled, nil); err != nil {
		return false, wrap("renewing the lease", err)
	}
	l.storedProgress = progress
	l.storedIncumbent = latest
	l.renewed = time.Now()
	return cancelled, nil
}
