package jobs

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
)

// fraying is a connection that ends instead of giving the reply to a chosen write, which the server has received.
type fraying struct {
	net.Conn
	writesLeft *atomic.Int64
}

func (c fraying) Write(data []byte) (int, error) {
	c.writesLeft.Add(-1)
	return c.Conn.Write(data)
}

func (c fraying) Read(data []byte) (int, error) {
	n, err := c.Conn.Read(data)
	if c.writesLeft.Load() <= 0 {
		return 0, io.EOF
	}
	return n, err
}

// cutAfter returns a view of the store that loses the database after that many writes, and a function that closes it.
func (f fixture) cutAfter(writes int) (*Store, func()) {
	var left atomic.Int64
	left.Store(int64(writes))
	config := f.pool.Config()
	dial := config.ConnConfig.DialFunc
	config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		return fraying{conn, &left}, err
	}
	pool, err := pgxpool.NewWithConfig(f.Context(), config)
	if err != nil {
		f.Fatal(err)
	}
	view := f.As("")
	view.pool = pool
	return view, pool.Close
}

func TestALostConnectionIsUnavailableAtEveryStep(t *testing.T) {
	f := newFixture(t)
	submitted := 0
	for name, step := range map[string]func(*Store) error{
		"submit": func(s *Store) error {
			submitted++
			request := Request{Body: f.example(), IdempotencyKey: fmt.Sprint(submitted)}
			_, err := s.Submit(f.Context(), request)
			if _, again := f.Submit(f.Context(), request); again != nil {
				t.Errorf("the repeat failed: %v", again)
			}
			return err
		},
		"load":   func(s *Store) error { _, err := s.Submission(f.Context(), f.submit()); return err },
		"cancel": func(s *Store) error { return s.Cancel(f.Context(), f.submit()) },
		"delete": func(s *Store) error { return s.Delete(f.Context(), f.submit()) },
	} {
		for writes := 1; ; writes++ {
			store, closeStore := f.cutAfter(writes)
			err := step(store)
			if closeStore(); err == nil {
				break
			} else if !Unavailable(err) {
				t.Fatalf("%s, cut after %d writes: %#v", name, writes, err)
			}
		}
	}
	if n := f.count("locus_jobs WHERE idempotency_key IS NOT NULL"); n != submitted {
		t.Errorf("%d repeated submissions made %d jobs", submitted, n)
	}
}
