package api

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// Limits bound what clients may ask. A zero field takes its value from DefaultLimits.
type Limits struct {
	jobs.Limits
	// Rate is the requests a second, and Streams the open event streams, of one key.
	Rate, Streams int
	// BytesInFlight is the size of all large bodies that are being handled at once.
	BytesInFlight int64
	// Patience is how long a client may fall silent in the middle of a body or a reply.
	Patience time.Duration
}

// DefaultLimits returns the limits of a server that sets none.
func DefaultLimits() Limits {
	return Limits{
		Limits: jobs.Limits{Limits: solvers.Limits{Rows: 10_000_000, Pairs: 10_000_000_000, Dimension: 1000, TimeLimit: 7 * 24 * 3600}, Queued: 20_000},
		Rate:   2000, Streams: 200, BytesInFlight: 2 * DefaultMaxBodyBytes, Patience: 20 * time.Second,
	}
}

func (l Limits) orDefaults() Limits {
	d := DefaultLimits()
	l.Rows, l.Pairs, l.Dimension, l.TimeLimit = cmp.Or(l.Rows, d.Rows), cmp.Or(l.Pairs, d.Pairs), cmp.Or(l.Dimension, d.Dimension), cmp.Or(l.TimeLimit, d.TimeLimit)
	l.Queued, l.Rate, l.Streams = cmp.Or(l.Queued, d.Queued), cmp.Or(l.Rate, d.Rate), cmp.Or(l.Streams, d.Streams)
	l.BytesInFlight, l.Patience = cmp.Or(l.BytesInFlight, d.BytesInFlight), cmp.Or(l.Patience, d.Patience)
	return l
}

// allowance is what one key has used in this process.
type allowance struct {
	requests *rate.Limiter
	streams  atomic.Int64
}

func (s *server) allowanceOf(owner string) *allowance {
	found, known := s.allowances.Load(owner)
	if !known {
		found, _ = s.allowances.LoadOrStore(owner, &allowance{requests: rate.NewLimiter(rate.Limit(s.Limits.Rate), 2*s.Limits.Rate)})
	}
	a, _ := found.(*allowance)
	return a
}

// smallBody is the size up to which a body needs no share of BytesInFlight.
const smallBody = 1 << 20

// reserve raises the request's share of the bytes in flight to that size. A body that is alone always gets it.
func (s *server) reserve(r *http.Request, size int64) error {
	v := visitOf(r)
	if size <= max(v.reserved, smallBody) {
		return nil
	}
	total := s.inFlight.Add(size - v.reserved)
	if v.reserved = size; total > max(s.Limits.BytesInFlight, size) {
		return refuse(http.StatusTooManyRequests, "the large bodies now being handled would pass the limit of %d bytes (--max-in-flight-mb)", s.Limits.BytesInFlight)
	}
	return nil
}

func (s *server) releaseBody(r *http.Request) {
	v := visitOf(r)
	s.inFlight.Add(-v.reserved)
	v.reserved = 0
}

// leastSpeed is the bytes a second that a client must keep up, beyond the patience.
const leastSpeed = 4 << 10

// watched calls a function with the bytes so far before each read.
type watched struct {
	io.Reader
	count  int64
	before func(count int64) error
}

func (w *watched) Read(into []byte) (int, error) {
	if err := w.before(w.count); err != nil {
		return 0, err
	}
	n, err := w.Reader.Read(into)
	w.count += int64(n)
	return n, err
}

// computeTime limits the work that a request does itself, in place of a worker.
const computeTime = time.Minute

// compute lets only a few such requests work at once. They have read their bodies by then.
func (s *server) compute(r *http.Request, work func(ctx context.Context) error) error {
	ctx, cancel := context.WithTimeout(r.Context(), computeTime)
	defer cancel()
	select {
	case s.computers <- struct{}{}:
		defer func() { <-s.computers }()
		return work(ctx)
	case <-ctx.Done():
		return refuse(http.StatusTooManyRequests, "the server is busy scoring and drawing; at most %d such requests run at once", cap(s.computers))
	}
}

// computeJSON answers with what some such work returns.
func (s *server) computeJSON(w http.ResponseWriter, r *http.Request, work func(ctx context.Context, store *jobs.Store) (any, error)) error {
	var reply any
	if err := s.compute(r, func(ctx context.Context) (err error) { reply, err = work(ctx, s.store(r)); return err }); err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, reply)
}

// impatient gives each part of a reply a deadline.
type impatient struct {
	http.ResponseWriter
	patience time.Duration
}

func (w impatient) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w impatient) Write(data []byte) (written int, err error) {
	const part = 128 << 10
	for n := 0; written < len(data) && err == nil; written += n {
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(w.patience)) // Not every writer has one.
		n, err = w.ResponseWriter.Write(data[written:min(written+part, len(data))])
	}
	return written, err
}

// dropSlowClients also limits the wait for a body that no handler reads.
func (s *server) dropSlowClients(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(s.Limits.Patience))
		}
		next.ServeHTTP(impatient{w, s.Limits.Patience}, r)
	})
}
