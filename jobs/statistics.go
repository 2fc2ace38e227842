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

// The measures. Every job that ends has a wait, and only one with a result has a solve.
const (
	measureWait  = "wait"
	measureSolve = "solve"
)

// tallies gathers counts between writes, so that jobs do not wait on each other for a row.
type tallies struct {
	mutex sync.Mutex
	// pending has the Count and Sum for a key that holds the other fields.
	pending map[Tally]Tally
}

func (t *tallies) add(measure, kind, outcome string, seconds float64) {
	key := Tally{Measure: measure, Type: kind, Outcome: outcome, Bucket: bucketOf(seconds)}
	t.merge(map[Tally]Tally{key: {Count: 1, Sum: seconds}})
}

func (t *tallies) merge(more map[Tally]Tally) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for key, added := range more {
		total := t.pending[key]
		total.Count += added.Count
		total.Sum += added.Sum
		t.pending[key] = total
	}
}

// take empties the pending counts, so that no job waits for the mutex while they are stored.
func (t *tallies) take() map[Tally]Tally {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	taken := t.pending
	t.pending = map[Tally]Tally{}
	return taken
}

func bucketOf(seconds float64) int {
	exponent := math.Ceil(math.Log10(max(seconds, 0)))
	return int(min(max(exponent, LowestBucket), HighestBucket))
}

// flushTallies adds this process's counts to the stored ones.
func (s *Store) flushTallies(ctx context.Context) error {
	unstored := s.tallies.take()
	defer s.tallies.merge(unstored)
	for key, total := range unstored {
		_, err := s.pool.Exec(ctx, `
			INSERT INTO locus_tallies AS t VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (measure, type, outcome, bucket) DO UPDATE SET count = t.count + $5, sum = t.sum + $6`,
			key.Measure, key.Type, key.Outcome, key.Bucket, total.Count, total.Sum)
		if err != nil {
			return wrap("storing the counts of jobs", err)
		}
		delete(unstored, key)
	}
	return nil
}

// Statistics reads them. Another process's jobs count within a few seconds.
func (s *Store) Statistics(ctx context.Context) (all Statistics, err error) {
	if err := s.flushTallies(ctx); err != nil && Refusal(err) == "" { // A full disk must not silence the metrics.
		return all, err
	}
	err = s.pool.QueryRow(ctx, `
		SELECT count(*) FILTER (WHERE status = 'queued'),
			count(*) FILTER (WHERE status = 'running'),
			coalesce(extract(epoch FROM clock_timestamp() - min(created_at) FILTER (WHERE status = 'queued')), 0)
		FROM locus_jobs
		WHERE status IN ('queued', 'running')`,
	).Scan(&all.Queued, &all.Running, &all.OldestWait)
	if err != nil {
		return all, wrap("measuring the queue", err)
	}
	rows, _ := s.pool.Query(ctx, `SELECT measure, type, outcome, bucket, count, sum FROM locus_tallies`)
	all.Tallies, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Tally])
	return all, wrap("reading the counts of jobs", err)
}
