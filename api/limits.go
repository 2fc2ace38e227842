package api

import (
	"cmp"
	"io"
	"net/http"
	"slices"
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
		Limits: jobs.Limits{
			Limits: solvers.Limits{Rows: 10_000_000, Pairs: 10_000_000_000, Dimension: 1000, TimeLimit: 7 * 24 * 3600},
			Queued: 20_000,
			Memory: 4 * solvers.DefaultMemoryLimit,
		},
		Rate:          2000,
		Streams:       200,
		BytesInFlight: 2 * DefaultMaxBodyBytes,
		Patience:      20 * time.Second,
	}
}

func (l Limits) orDefaults() Limits {
	defaults := DefaultLimits()
	l.Rows = cmp.Or(l.Rows, defaults.Rows)
	l.Pairs = cmp.Or(l.Pairs, defaults.Pairs)
	l.Dimension = cmp.Or(l.Dimension, defaults.Dimension)
	l.TimeLimit = cmp.Or(l.TimeLimit, defaults.TimeLimit)
	l.Queued = cmp.Or(l.Queued, defaults.Queued)
	l.Memory = cmp.Or(l.Memory, defaults.Memory)
	l.Rate = cmp.Or(l.Rate, defaults.Rate)
	l.Streams = cmp.Or(l.Streams, defaults.Streams)
	l.BytesInFlight = cmp.Or(l.BytesInFlight, defaults.BytesInFlight)
	l.Patience = cmp.Or(l.Patience, defaults.Patience)
	return l
}

// burstSeconds is how many seconds' worth of requests a key may send at once.
const burstSeconds = 2

// allowance is what one key has used in this process.
type allowance struct {
	requests *rate.Limiter
	streams  atomic.Int64
}

func (s *server) allowanceOf(owner string) *allowance {
	found, known := s.allowances.Load(owner)
	if !known {
		requests := rate.NewLimiter(rate.Limit(s.Limits.Rate), burstSeconds*s.Limits.Rate)
		found, _ = s.allowances.LoadOrStore(owner, &allowance{requests: requests})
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
	v.reserved = size
	if total > max(s.Limits.BytesInFlight, size) {
		return refuse(http.StatusTooManyRequests,
			"the large bodies now being handled would pass the limit of %d bytes (--max-in-flight-mb)",
			s.Limits.BytesInFlight)
	}
	return nil
}

// releaseBody gives up the request's share of the bytes in flight.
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

// replyPart is the bytes of a reply that a client must take within the patience.
const replyPart = 128 << 10

// deadlineWriter gives each part of a reply a deadline.
type deadlineWriter struct {
	http.ResponseWriter
	patience time.Duration
}

func (w deadlineWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w deadlineWriter) Write(data []byte) (written int, err error) {
	connection := http.NewResponseController(w.ResponseWriter)
	for part := range slices.Chunk(data, replyPart) {
		_ = connection.SetWriteDeadline(time.Now().Add(w.patience)) // Not every writer has one.
		n, err := w.ResponseWriter.Write(part)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// dropSlowClients also limits the wait for a body that no handler reads.
func (s *server) dropSlowClients(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(s.Limits.Patience))
		}
		next.ServeHTTP(deadlineWriter{ResponseWriter: w, patience: s.Limits.Patience}, r)
	})
}
