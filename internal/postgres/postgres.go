// Package postgres runs a private Postgres from the installed programs, on a socket that only its owner can reach.
package postgres

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
)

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
