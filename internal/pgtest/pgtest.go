// Package pgtest gives each test an empty schema on a real Postgres: the one at DATABASE_URL, or a private one.
package pgtest

import (
	"context"
	"crypto/rand"
	"os"
	"os/exec"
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
	return WithSetting(url, "search_path", schema)
}

// WithSetting adds a setting of Postgres's, whose value needs no quotes, to a database URL.
func WithSetting(url, name, value string) string {
	setting := name + "=" + value
	switch {
	case !strings.Contains(url, "://"):
		return url + " " + setting
	case strings.Contains(url, "?"):
		return url + "&" + setting
	default:
		return url + "?" + setting
	}
}

// Dump returns pg_dump's plain text of the schema that a result of URL leads to.
func Dump(t testing.TB, url string) []byte {
	t.Helper()
	program, err := postgres.Program(t.Context(), "pg_dump")
	if err != nil {
		t.Fatal(err)
	}
	at := strings.LastIndex(url, "search_path=") // pg_dump knows no such setting.
	dump := exec.CommandContext(t.Context(), program, "--schema", url[at+len("search_path="):], url[:at-1])
	dump.Stderr = t.Output()
	text, err := dump.Output()
	if err != nil {
		t.Fatal("pg_dump failed: ", err)
	}
	return text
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
