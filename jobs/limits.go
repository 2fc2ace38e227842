package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// Limits bound what a store accepts. 0 is no limit.
type Limits struct {
	solvers.Limits
	// Queued is the most jobs that one owner may have waiting.
	Queued int
}

// ErrQueueFull means that an owner has too many jobs waiting.
var ErrQueueFull = errors.New("too many jobs are waiting")

// Within returns a view of the store that accepts only what is within the limits. Do not close it.
func (s *Store) Within(limits Limits) *Store {
	view := *s
	view.limits = limits
	return &view
}

// River's priorities. A job outside a study goes first, then those of studies, and last those of an owner with a
// backlog.
var (
	scenarioOptions = &river.InsertOpts{Priority: 2}
	backlogOptions  = &river.InsertOpts{Priority: 3}
)

// backlog is how many jobs outside studies an owner may have waiting before others overtake the next.
const backlog = 16

// admit checks that the owner may queue more jobs, and returns River's options for one.
func (s *Store) admit(ctx context.Context, more int) (*river.InsertOpts, error) {
	var queued, outsideStudies int
	err := s.pool.QueryRow(ctx, `
		SELECT count(*), count(*) - count(study_id)
		FROM locus_jobs
		WHERE owner = $1 AND status = 'queued'`,
		s.owner).Scan(&queued, &outsideStudies)
	if err != nil {
		return nil, wrap("counting the waiting jobs", err)
	}
	if s.limits.Queued > 0 && queued+more > s.limits.Queued {
		return nil, fmt.Errorf("%w: %d more would pass the limit of %d", ErrQueueFull, more, s.limits.Queued)
	}
	if outsideStudies >= backlog {
		return backlogOptions, nil
	}
	return nil, nil
}
