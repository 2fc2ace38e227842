// Package pgtest gives each test an empty schema on a real Postgres: the one at DATABASE_URL, or a private one.
package pgtest

import (
	"context"
	"crypto/rand"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/internal/postgres"
)

var (
	cleanup = func() {}
	shared  = sync.OnceValues(func() (string, error) {
		if url := os.Getenv("DATABASE_URL"); url != "" {
			return url, nil
		}
		dir, err := os.MkdirTemp("", "locus-test-")
		if err != nil {
			return "", err
		}
		server, err := postgres.Start(context.Background(), dir, "max_connections=400")
		if err != nil {
			_ = os.RemoveAll(dir)
			return "", err
		}
		cleanup = func() {
			server.Stop()
			_ = os.RemoveAll(dir)
		}
		return server.URL, nil
	})
)

// Main is the TestMain of a package that calls URL.
func Main(m *testing.M) {
	defer func() { cleanup() }()
	m.Run()
}

// URL returns a database URL that leads to a new schema, which is dropped when the test ends.
func URL(t testing.TB) string {
	t.Helper()
	url, err := shared()
	if err != nil {
		t.Fatal(err)
	}
	schema := "locus_test_" + strings.ToLower(rand.Text()[:12])
	Exec(t, url, "CREATE SCHEMA "+schema)
	t.Cleanup(func() { Exec(t, url, "DROP SCHEMA "+schema+" CASCADE") })
	switch {
	case !strings.Contains(url, "://"):
		return url + " search_path=" + schema
	case strings.Contains(url, "?"):
		return url + "&search_path=" + schema
	default:
		return url + "?search_path=" + schema
	}
}

// Exec runs SQL on a connection of its own.
func Exec(t testing.TB, url, sql string, args ...any) {
	t.Helper()
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := conn.Exec(ctx, sql, args...); err != nil {
		t.Fatal(err)
	}
}
