package pgtest

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// Proxy stands between a test and its Postgres, on loopback, and behaves as a bad link would.
type Proxy struct {
	// URL leads through it.
	URL string
	// Silent makes it swallow all bytes, and keep the connections open.
	Silent atomic.Bool
	// Down makes it close each new connection.
	Down atomic.Bool
	// KeepsSessions makes it keep the session of a client that has gone, as a pooler does.
	KeepsSessions atomic.Bool
	// BytesPerSecond, if not 0, is the speed of each connection in each direction.
	BytesPerSecond atomic.Int64
}

// NewProxy starts a proxy to the database of a URL, which lasts as long as the test.
func NewProxy(t testing.TB, databaseURL string) *Proxy {
	t.Helper()
	config, err := pgconn.ParseConfig(databaseURL)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	query := url.Values{"sslmode": {"disable"}}
	for name, value := range config.RuntimeParams {
		query.Set(name, value)
	}
	through := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(config.User, config.Password),
		Host:     listener.Addr().String(),
		Path:     "/" + config.Database,
		RawQuery: query.Encode(),
	}
	p := &Proxy{URL: through.String()}
	var running sync.WaitGroup
	running.Go(func() { p.accept(t, listener, config) })
	t.Cleanup(func() {
		_ = listener.Close()
		running.Wait()
	})
	return p
}

// accept serves until the listener is closed, and then closes all connections.
func (p *Proxy) accept(t testing.TB, listener net.Listener, config *pgconn.Config) {
	var open []net.Conn
	defer func() {
		for _, conn := range open {
			_ = conn.Close()
		}
	}()
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		if p.Down.Load() {
			_ = client.Close()
			continue
		}
		server, err := net.Dial(pgconn.NetworkAddress(config.Host, config.Port))
		if err != nil {
			t.Error("the proxy cannot reach Postgres:", err)
			_ = client.Close()
			continue
		}
		open = append(open, client, server)
		go p.forward(server, client)
		go p.forward(client, server)
	}
}

// terminate is the message with which a client ends its session.
var terminate = []byte{'X', 0, 0, 0, 4}

func (p *Proxy) forward(to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		leaving := err != nil || bytes.Equal(buffer[:n], terminate)
		switch {
		case leaving && p.KeepsSessions.Load():
			_ = from.Close()
			return
		case err != nil:
			_ = to.Close()
			return
		case p.Silent.Load():
			continue
		}
		if speed := p.BytesPerSecond.Load(); speed > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(speed))
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
