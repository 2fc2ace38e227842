// Package postgres runs a private Postgres from the installed programs, on a socket that only its owner can reach.
package postgres

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// role is the superuser of a private Postgres.
const role = "locus"

// Server is a running private Postgres.
type Server struct {
	// URL connects to it.
	URL string
	// Exited is closed when it has stopped, for any reason.
	Exited <-chan struct{}

	cleanups []func()
}

// Stop shuts the server down and waits for it.
func (s *Server) Stop() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
	s.cleanups = nil
}

// DefaultDir is where the user's data goes, by the system's custom.
func DefaultDir() (string, error) {
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" {
		return filepath.Join(dir, "locus"), nil
	}
	home, err := os.UserHomeDir()
	if runtime.GOOS == "darwin" {
		return filepath.Join(home, "Library", "Application Support", "locus"), err
	}
	return filepath.Join(home, ".local", "share", "locus"), err
}

func socketURL(folder string) string {
	return "postgres://" + role + "@/postgres?port=5432&sslmode=disable&host=" + url.QueryEscape(folder)
}

// HasData reports whether a server has been started on dir. A folder that cannot be read may have data.
func HasData(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "postgres", "data"))
	return !errors.Is(err, fs.ErrNotExist)
}

// RunningURL returns the URL of a server that already runs on the data in dir, or nothing.
func RunningURL(ctx context.Context, dir string) string {
	dir, _ = filepath.Abs(filepath.Join(dir, "postgres"))
	text, _ := os.ReadFile(filepath.Join(dir, "data", "postmaster.pid"))
	lines := strings.Split(string(text), "\n")
	const socketLine = 4 // This line of the file names the socket's folder.
	if len(lines) <= socketLine {
		return ""
	}
	for _, folder := range []string{dir, lines[socketLine]} {
		if conn, err := pgx.Connect(ctx, socketURL(folder)); err == nil {
			_ = conn.Close(ctx)
			return socketURL(folder)
		}
	}
	return ""
}
