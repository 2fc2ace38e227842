package jobs

import (
	"context"
	"math"
	"sync"

	"github.com/jackc/pgx/v5"
)

// Tally counts the jobs whose measure was at most 10^Bucket seconds, and more than a tenth of that.
type Tally struct {
	// Measure is "solve" or "wait". Outcome is the result's, or "failed".
	Measure, Type, Outcome string
	Bucket                 int
	Count                  uint64
	Sum                    float64
}

// The range of the buckets. The lowest also has all below it, and the highest all above.
const (
	LowestBucket  = -3
	HighestBucket = 5
)

// Statistics describe the work of all processes and owners.
type Statistics struct {
	Queued, Running int
	// OldestWait is the age in seconds of the oldest queued job.
	OldestWait float64
	Tallies    []Tally
}

// tallies gathers counts between writes, so that jobs do not wait on each other for a row.
type tallies struct {
	mutex   sync.Mutex
	pending map[Tally]Tally
}

func (t *tallies) add(measure, kind, outcome string, seconds float64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	key := Tally{Measure: measure, Type: kind, Outcome: outcome, Bucket: int(min(max(math.Ceil(math.Log10(max(seconds, 0))), LowestBucket), HighestBucket))}
	t.pending[key] = Tally{Count: t.pending[key].Count + 1, Sum: t.pending[key].Sum + seconds}
}

func (s *Store) flushTallies(ctx context.Context) error {
	s.tallies.mutex.Lock()
	defer s.tallies.mutex.Unlock()
	for key, t := range s.tallies.pending {
		if _, err := s.pool.Exec(ctx, `
			INSERT INTO locus_tallies AS t VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (measure, type, outcome, bucket) DO UPDATE SET count = t.count + $5, sum = t.sum + $6`,
			key.Measure, key.Type, key.Outcome, key.Bucket, t.Count, t.Sum); err != nil {
			return err
		}
		delete(s.tallies.pending, key)
	}
	return nil
}

// Statistics reads them. Another process's jobs count within a few seconds.
func (s *Store) Statistics(ctx context.Context) (all Statistics, err error) {
	if err := s.flushTallies(ctx); err != nil {
		return all, err
	}
	if err := s.pool.QueryRow(ctx, `
		SELECT count(*) FILTER (WHERE status = 'queued'), count(*) FILTER (WHERE status = 'running'),
			coalesce(extract(epoch FROM clock_timestamp() - min(created_at) FILTER (WHERE status = 'queued')), 0)::float8
		FROM locus_jobs WHERE status IN ('queued', 'running')`).Scan(&all.Queued, &all.Running, &all.OldestWait); err != nil {
		return all, err
	}
	rows, _ := s.pool.Query(ctx, `SELECT measure, type, outcome, bucket, count, sum FROM locus_tallies`)
	all.Tallies, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Tally])
	return all, err
}
