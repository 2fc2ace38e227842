//go:build unix

package postgres

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

func query(t *testing.T, s *Server, sql string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), s.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	if _, err := conn.Exec(t.Context(), sql); err != nil {
		t.Fatal(err)
	}
}

func TestDataSurvivesRestartsAndIsNeverReplaced(t *testing.T) {
	// The path is too long for a socket, and as root its parent is closed to Postgres's account.
	dir := filepath.Join(t.TempDir(), strings.Repeat("long name ", 10))
	start := func() *Server {
		s, err := Start(t.Context(), dir)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(s.Stop)
		return s
	}
	first := start()
	query(t, first, "CREATE TABLE kept ()")
	if _, err := Start(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "another Locus") {
		t.Errorf("a second start gave %v", err)
	}
	first.Stop()

	versionFile := filepath.Join(dir, "postgres", "data", "PG_VERSION")
	version, err := os.ReadFile(versionFile)
	if err != nil || os.WriteFile(versionFile, []byte("99\n"), 0o600) != nil {
		t.Fatal("cannot change the version: ", err)
	}
	if _, err := Start(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "made by Postgres 99") {
		t.Errorf("a start on another version's data gave %v", err)
	}
	if err := os.WriteFile(versionFile, version, 0o600); err != nil {
		t.Fatal(err)
	}
	query(t, start(), "SELECT FROM kept")
}
