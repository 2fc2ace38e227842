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
	taken, renewed  time.Time
}

// holdLease stores progress and renews the lease until the returned function is called. It stops the solver when the
// job is cancelled or is not this attempt's any more.
func (a *attempt) holdLease(ctx context.Context, stopSolver context.CancelCauseFunc) (drop func()) {
	dropped := make(chan struct{})
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		changed, unwatch := a.store.changes.watch(a.ID)
		defer unwatch()
		l := &lease{attempt: a, taken: time.Now(), renewed: time.Now()}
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
	// The watch began after the claim, so a cancel may have been missed. Most jobs end before that is worth a query.
	firstCheck := time.After(l.leases.report / 4)
	var notified <-chan struct{}
	for {
		var cancelled bool
		var err error
		select {
		case <-dropped:
			return
		case <-firstCheck:
			notified = changed
			cancelled, err = l.check(ctx)
		case <-notified:
			cancelled, err = l.check(ctx)
		case <-ticker.C:
			cancelled, err = l.renew(ctx)
			if Refusal(err) != "" { // A database that refuses to write may still read.
				cancelled, err = l.check(ctx)
			}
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
	cancelled, err = l.write(ctx, progress, saved)
	if saved.Incumbent != nil && Refusal(err) != "" { // The lease must not lapse for the size of a checkpoint.
		latest = l.storedIncumbent
		cancelled, err = l.write(ctx, progress, checkpoint{Used: saved.Used})
	}
	if err != nil {
		return false, err
	}
	l.storedProgress = progress
	l.storedIncumbent = latest
	l.renewed = time.Now()
	return cancelled, nil
}

// write renews the lease. It leaves the stored progress and incumbent if it is given none.
func (l *lease) write(ctx context.Context, progress *solvers.Progress, saved checkpoint) (cancelled bool, err error) {
	survived := time.Since(l.taken) > survivalTime
	row := l.store.pool.QueryRow(ctx, `
		UPDATE locus_jobs
		SET renewed_at = clock_timestamp(),
			progress = coalesce($3, progress),
			incumbent = coalesce($4, incumbent),
			used_s = greatest(used_s, $5),
			crashes = CASE WHEN $6 THEN least(crashes, 1 + own_crashes) ELSE crashes END
		WHERE `+stillOurs+`
		RETURNING cancel_requested, `+notifyChange,
		l.ID, l.Epoch, progress, saved.Incumbent, saved.Used, survived)
	err = row.Scan(&cancelled, nil)
	return cancelled, wrap("renewing the lease", err)
}
