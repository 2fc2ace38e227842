package jobs

import (
	"context"
	"encoding/json"
	"time"

	"github.com/locus-solver/locus/solvers"
)

// checkpoint is what the next attempt goes on from: the best plan, if any, and the seconds that solving has taken.
type checkpoint struct {
	incumbent *solvers.Incumbent
	used      float64
}

func (c checkpoint) resume(settings solvers.Settings) solvers.Settings {
	settings.Incumbent, settings.Used = c.incumbent, time.Duration(c.used*float64(time.Second))
	return settings
}

// checkpoint is safe to call while the solver runs.
func (a *attempt) checkpoint() checkpoint {
	saved := checkpoint{a.incumbent.Load(), a.resumed.used}
	if started := a.started.Load(); started != nil {
		saved.used += time.Since(*started).Seconds()
	}
	return saved
}

// salvage makes the result of a job that was cancelled between two attempts, from its checkpoint.
func (s *Store) salvage(ctx context.Context, id string, saved checkpoint) (result []byte, err error) {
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
	if err == nil {
		result, err = json.Marshal(best)
	}
	if err == nil && best.Solution != nil {
		err = s.pool.QueryRow(ctx, `
			INSERT INTO locus_results SELECT id, $2 FROM locus_jobs WHERE id = $1
			ON CONFLICT (job_id) DO UPDATE SET job_id = $1 RETURNING result`, id, result).Scan(&result)
	}
	return result, notFound(err)
}
