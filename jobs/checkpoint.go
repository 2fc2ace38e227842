package jobs

import (
	"context"
	"encoding/json"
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

// checkpoint is safe to call while the solver runs.
func (a *attempt) checkpoint() checkpoint {
	saved := checkpoint{Incumbent: a.incumbent.Load(), Used: a.Resumed.Used}
	if started := a.started.Load(); started != nil {
		saved.Used += time.Since(*started).Seconds()
	}
	return saved
}

// salvage makes the result of a job that was cancelled between two attempts, from its checkpoint.
func (s *Store) salvage(ctx context.Context, id string, saved checkpoint) ([]byte, error) {
	select {
	case s.salvaging <- struct{}{}:
		defer func() { <-s.salvaging }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	submission, err := s.Submission(ctx, id)
	if err != nil {
		return nil, err
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	best, err := submission.Solve(cancelled, saved.resume(solvers.Settings{}))
	if err != nil {
		return nil, wrap("scoring the checkpoint", err)
	}
	result, err := json.Marshal(best)
	if err != nil || best.Solution == nil {
		return result, wrap("encoding the checkpoint's result", err)
	}
	// If another process has stored one meanwhile, that is the result.
	err = s.pool.QueryRow(ctx, `
		INSERT INTO locus_results
		SELECT id, $2 FROM locus_jobs WHERE id = $1
		ON CONFLICT (job_id) DO UPDATE SET job_id = $1
		RETURNING result`,
		id, result).Scan(&result)
	return result, wrap("storing the checkpoint's result", notFound(err))
}
