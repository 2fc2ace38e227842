package jobs

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/klauspost/compress/s2"
)

const (
	// A search is saved at least searchInterval after the last time, and at least workPerSave times as long as that took.
	// Saving then takes 1/workPerSave of the time, plus what it would take to save each box once as the search grows.
	searchInterval = 2 * time.Second
	workPerSave    = 50
	// partTime is the most that one part may take to store or to read.
	partTime = 10 * time.Second
)

// savedSearch is an attempt's solvers.Checkpoints. Each part is a statement of its own, so that a frozen worker holds no lock.
type savedSearch struct {
	*attempt
	due time.Time
	// serial counts this attempt's checkpoints.
	serial int
}

func (a *attempt) savedSearch() *savedSearch {
	return &savedSearch{attempt: a, due: time.Now().Add(searchInterval)}
}

func (s *savedSearch) Due() bool { return time.Now().After(s.due) }

func (s *savedSearch) Save(ctx context.Context, write func(io.Writer) error) {
	started := time.Now()
	s.serial++
	err := s.save(ctx, write)
	took := time.Since(started)
	s.due = time.Now().Add(max(searchInterval, workPerSave*took))
	if err == nil {
		s.log.Debug("search saved", "seconds", took.Seconds())
	} else if ctx.Err() == nil {
		s.log.Warn("could not save the search; it goes on", "error", err)
	}
}

func (s *savedSearch) save(ctx context.Context, write func(io.Writer) error) error {
	w := &searchWriter{savedSearch: s, ctx: ctx}
	// Boxes share most of their numbers, and Postgres takes several times as long for a byte as compressing it does.
	compressed := s2.NewWriter(w, s2.WriterConcurrency(1))
	if err := errors.Join(write(compressed), compressed.Close()); err != nil {
		return err
	}
	if err := w.flush(true); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, partTime)
	defer cancel()
	_, err := s.store.pool.Exec(ctx,
		`DELETE FROM locus_checkpoints WHERE job_id = $1 AND (epoch, serial) < ($2, $3)`, s.ID, s.Epoch, s.serial)
	return wrap("dropping the earlier checkpoints", err)
}

// searchWriter stores one checkpoint.
type searchWriter struct {
	*savedSearch
	ctx    context.Context
	part   int
	buffer []byte
}

func (w *searchWriter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if len(w.buffer) == partBytes {
			if err := w.flush(false); err != nil {
				return len(data) - len(rest), err
			}
		}
		taken := min(len(rest), partBytes-len(w.buffer))
		w.buffer = append(w.buffer, rest[:taken]...)
		rest = rest[taken:]
	}
	return len(data), nil
}

func (w *searchWriter) flush(last bool) error {
	ctx, cancel := context.WithTimeout(w.ctx, partTime)
	defer cancel()
	tag, err := w.store.pool.Exec(ctx, `
		INSERT INTO locus_checkpoints (job_id, epoch, serial, part, last, data)
		SELECT id, epoch, $3, $4, $5, $6 FROM locus_jobs WHERE `+stillOurs,
		w.ID, w.Epoch, w.serial, w.part, last, w.buffer)
	if err == nil && tag.RowsAffected() == 0 {
		return errLost
	}
	w.part++
	w.buffer = w.buffer[:0]
	return wrap("storing a part of the search", err)
}

// Load gives the latest whole checkpoint of an earlier attempt.
func (s *savedSearch) Load(ctx context.Context) io.Reader {
	if s.Resumed.Used == 0 {
		return nil
	}
	r := &searchReader{savedSearch: s, ctx: ctx}
	ctx, cancel := context.WithTimeout(ctx, partTime)
	defer cancel()
	err := s.store.pool.QueryRow(ctx, `
		SELECT epoch, serial, part FROM locus_checkpoints WHERE job_id = $1 AND last
		ORDER BY epoch DESC, serial DESC LIMIT 1`, s.ID).Scan(&r.epoch, &r.number, &r.lastPart)
	if err == nil {
		return s2.NewReader(r)
	}
	if !errors.Is(err, pgx.ErrNoRows) {
		s.log.Warn("could not find the saved search; it starts again", "error", err)
	}
	return nil
}

// searchReader reads the checkpoint of some epoch and serial number.
type searchReader struct {
	*savedSearch
	ctx                           context.Context
	epoch, number, part, lastPart int
	rest                          []byte
}

func (r *searchReader) Read(into []byte) (int, error) {
	if len(r.rest) == 0 {
		if r.part > r.lastPart {
			return 0, io.EOF
		}
		ctx, cancel := context.WithTimeout(r.ctx, partTime)
		defer cancel()
		err := r.store.pool.QueryRow(ctx,
			`SELECT data FROM locus_checkpoints WHERE (job_id, epoch, serial, part) = ($1, $2, $3, $4)`,
			r.ID, r.epoch, r.number, r.part).Scan(&r.rest)
		if err != nil {
			return 0, wrap("reading a part of the search", err)
		}
		r.part++
	}
	n := copy(into, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
