package jobs

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Every query has a deadline, River's too. It limits the time for which no byte moves, and not the whole time, so a
// silent database is noticed within seconds while a large value may take as long as a slow link needs.
const (
	// acquireLimit is the longest wait for a connection, and silenceLimit the longest silence within a query. They add
	// up to less than the 10 s within which a request is promised an answer.
	acquireLimit = 4 * time.Second
	silenceLimit = 5 * time.Second
	// bulkLimit replaces silenceLimit for a statement that changes any number of rows, and says nothing meanwhile.
	bulkLimit = 10 * time.Minute
	// noLimit replaces it for migrations and backups.
	noLimit = time.Duration(0)

	// Bytes that have been written may still wait in the system's buffers, up to about mostBuffered. The reply gets
	// drainTime more for each MiB of them. With silenceLimit, a part of 1 MiB then passes a link of 1.2 Mbit/s.
	mostBuffered = 4 << 20
	drainTime    = 2 * time.Second
	// writeStep is the bytes of one write, each of which shows that the link is alive.
	writeStep = 256 << 10
)

// errSilent is the error of a query that has met its deadline.
var errSilent = errors.New("the database has not answered in time")

type silenceKey struct{}

// allowSilence returns a context whose queries may be silent for that long.
func allowSilence(ctx context.Context, limit time.Duration) context.Context {
	return context.WithValue(ctx, silenceKey{}, limit)
}

// supervisor sees every connection and query of a store, as pgx's dialler and tracer. It sets the deadlines, and
// passes the errors on.
type supervisor struct {
	dial    pgconn.DialFunc
	onError func(error)

	// severed ends when all connections are to be cut.
	severed context.Context
	sever   context.CancelFunc
}

func supervise(config *pgx.ConnConfig, onError func(error)) *supervisor {
	s := &supervisor{dial: config.DialFunc, onError: onError}
	s.severed, s.sever = context.WithCancel(context.Background())
	config.DialFunc = s.connect
	config.Tracer = s
	return s
}

func (s *supervisor) connect(ctx context.Context, network, address string) (net.Conn, error) {
	if s.severed.Err() != nil {
		return nil, net.ErrClosed
	}
	conn, err := s.dial(ctx, network, address)
	if err != nil {
		return nil, err
	}
	l := &link{Conn: conn}
	l.forget = context.AfterFunc(s.severed, func() { _ = conn.Close() })
	return l, nil
}

type acquireKey struct{}

func (s *supervisor) TraceAcquireStart(
	ctx context.Context, _ *pgxpool.Pool, _ pgxpool.TraceAcquireStartData,
) context.Context {
	ctx, cancel := context.WithTimeout(ctx, acquireLimit)
	return context.WithValue(ctx, acquireKey{}, cancel)
}

func (s *supervisor) TraceAcquireEnd(ctx context.Context, _ *pgxpool.Pool, _ pgxpool.TraceAcquireEndData) {
	if cancel, ok := ctx.Value(acquireKey{}).(context.CancelFunc); ok {
		cancel()
	}
}

func (s *supervisor) TraceQueryStart(ctx context.Context, conn *pgx.Conn, q pgx.TraceQueryStartData) context.Context {
	if !strings.HasPrefix(q.SQL, "REINDEX") { // River's daily one has its own deadline, and is silent throughout.
		s.begin(ctx, conn)
	}
	return ctx
}

func (s *supervisor) TraceQueryEnd(_ context.Context, conn *pgx.Conn, q pgx.TraceQueryEndData) {
	s.end(conn, q.Err)
}

func (s *supervisor) TraceBatchStart(ctx context.Context, conn *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	s.begin(ctx, conn)
	return ctx
}

func (s *supervisor) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}

func (s *supervisor) TraceBatchEnd(_ context.Context, conn *pgx.Conn, batch pgx.TraceBatchEndData) {
	s.end(conn, batch.Err)
}

func (s *supervisor) begin(ctx context.Context, conn *pgx.Conn) {
	limit, chosen := ctx.Value(silenceKey{}).(time.Duration)
	if !chosen {
		limit = silenceLimit
	}
	setSilenceLimit(conn, limit)
}

func (s *supervisor) end(conn *pgx.Conn, err error) {
	setSilenceLimit(conn, noLimit)
	if err != nil {
		s.onError(err)
	}
}

func setSilenceLimit(conn *pgx.Conn, limit time.Duration) {
	transport := conn.PgConn().Conn()
	if secure, ok := transport.(*tls.Conn); ok {
		transport = secure.NetConn()
	}
	if l, ok := transport.(*link); ok {
		l.update(func() { l.limit = limit })
	}
}

// link is a connection that closes itself when a read or a write has waited too long. The time between them, which
// is the caller's own, does not count.
type link struct {
	net.Conn
	// forget takes the link off the supervisor's list.
	forget func() bool

	mutex sync.Mutex
	limit time.Duration
	// waiting counts the reads and writes under way, and unanswered the bytes written since the last were read.
	waiting    int
	unanswered int
	timer      *time.Timer
	expired    bool
}

// update makes a change, starts the wait afresh, and reports whether the link has expired.
func (l *link) update(change func()) (expired bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	change()
	buffered := time.Duration(min(l.unanswered, mostBuffered))
	wait := l.limit + drainTime*buffered/(1<<20)
	switch {
	case l.limit == noLimit || l.waiting == 0:
		if l.timer != nil {
			l.timer.Stop()
		}
	case l.timer == nil:
		l.timer = time.AfterFunc(wait, l.expire)
	default:
		l.timer.Reset(wait)
	}
	return l.expired
}

func (l *link) expire() {
	l.mutex.Lock()
	l.expired = true
	l.mutex.Unlock()
	_ = l.Close()
}

func (l *link) Read(into []byte) (int, error) {
	l.update(func() { l.waiting++ })
	n, err := l.Conn.Read(into)
	expired := l.update(func() {
		l.waiting--
		l.unanswered = 0
	})
	if err != nil && expired {
		err = errSilent
	}
	return n, err
}

func (l *link) Write(data []byte) (written int, err error) {
	for step := range slices.Chunk(data, writeStep) {
		l.update(func() { l.waiting++ })
		n, err := l.Conn.Write(step)
		written += n
		expired := l.update(func() {
			l.waiting--
			l.unanswered += n
		})
		if err != nil && expired {
			return written, errSilent
		} else if err != nil {
			return written, err
		}
	}
	return written, nil
}

func (l *link) Close() error {
	l.forget()
	return l.Conn.Close()
}

// allowSlowUpload lets the rest of a transaction send a value of that size. Postgres counts the time that a
// statement takes to arrive as idle, and uploads that share a slow link take longer than a transaction may idle.
// The transaction must not yet hold a lock that running jobs need, since a frozen process would keep it that long.
func allowSlowUpload(ctx context.Context, tx partDatabase, size int64) error {
	if size < writeStep {
		return nil
	}
	_, err := tx.Exec(ctx, `SET LOCAL idle_in_transaction_session_timeout = '2min'`)
	return err
}
