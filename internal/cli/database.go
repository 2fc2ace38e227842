package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/locus-solver/locus/internal/postgres"
)

// database is the flags that say which Postgres a command uses.
type database struct {
	url string
	// private lets the command use a private Postgres in dataDir when it has no URL.
	private bool
	dataDir string
}

func (d *database) flags(flags *pflag.FlagSet) {
	flags.StringVar(&d.url, "database-url", "", "Postgres URL (default $DATABASE_URL)")
	if d.private {
		flags.StringVar(&d.dataDir, "data-dir", "",
			"folder of the private Postgres (default: locus in the user's data folder)")
	}
}

// givenURL is empty if the user has given none.
func (d *database) givenURL() string { return cmp.Or(d.url, os.Getenv("DATABASE_URL")) }

func (d *database) startPrivate(ctx context.Context) (*postgres.Server, error) {
	if !d.private {
		return nil, errors.New(
			"no database: give --database-url or set DATABASE_URL (locus serve can start a private one)")
	}
	if d.dataDir == "" {
		folder, err := postgres.DefaultDir()
		if err != nil {
			return nil, fmt.Errorf("%w; give --data-dir", err)
		}
		d.dataDir = folder
	}
	return postgres.Start(ctx, d.dataDir)
}

// missingDatabase says what a command does when the data folder has no database.
type missingDatabase bool

const (
	mustExist missingDatabase = false
	mayCreate missingDatabase = true
)

// join returns the given URL, or else that of the private database, which it starts unless a server already has.
// The caller calls leave when it is done.
func (d *database) join(cmd *cobra.Command, ifMissing missingDatabase) (url string, leave func(), err error) {
	if url := d.givenURL(); url != "" {
		return url, func() {}, nil
	}
	usual, _ := postgres.DefaultDir() // Without one, starting says what to do.
	folder := cmp.Or(d.dataDir, usual)
	if folder != "" && !postgres.HasData(folder) {
		const cure = "give the server's --data-dir or --database-url"
		if ifMissing == mustExist {
			return "", nil, fmt.Errorf("there is no database in %s; %s", folder, cure)
		}
		cmd.PrintErrf("There was no database in %s, so this makes one. For a server that exists, %s.\n", folder, cure)
	}
	if url := postgres.RunningURL(cmd.Context(), folder); url != "" {
		return url, func() {}, nil
	}
	server, err := d.startPrivate(cmd.Context())
	if err != nil {
		return "", nil, err
	}
	return server.URL, server.Stop, nil
}
