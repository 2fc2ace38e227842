package postgres

import (
	"context"
	"errors"
)

// Start always fails: the private Postgres relies on Unix sockets, signals and file locks.
func Start(context.Context, string, ...string) (*Server, error) {
	return nil, errors.New("there is no private Postgres on Windows; give --database-url")
}
