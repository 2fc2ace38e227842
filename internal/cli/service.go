package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/locus-solver/locus/api"
	"github.com/locus-solver/locus/internal/postgres"
	"github.com/locus-solver/locus/jobs"
)

// service is a process that uses the database. Each command switches on some of its parts.
type service struct {
	databaseURL string

	private bool
	dataDir string

	logFormat string
	// front is nil for a process with no API.
	front *front

	works     bool
	threads   uint16
	memoryMB  uint32
	retention time.Duration
}

func serveCommand(openAPI []byte) *cobra.Command {
	s := &service{private: true, front: &front{Config: api.Config{OpenAPI: openAPI}}, works: true}
	return s.command("serve", "Run the API and a worker, on a private Postgres unless a database URL is given")
}

func apiCommand(openAPI []byte) *cobra.Command {
	return (&service{front: &front{Config: api.Config{OpenAPI: openAPI}}}).command("api", "Run the API alone")
}

func workerCommand() *cobra.Command {
	return (&service{works: true}).command("worker", "Run a worker alone")
}

func migrateCommand() *cobra.Command {
	return (&service{}).command("migrate", "Bring the database's tables up to date, as every other start does too")
}

func (s *service) command(name, short string) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return s.run(cmd) }}
	flags := cmd.Flags()
	s.databaseFlags(flags)
	flags.StringVar(&s.logFormat, "log-format", "text", "text or json")
	if s.front != nil {
		s.front.flags(flags)
	}
	if s.works {
		flags.Uint16Var(&s.threads, "threads", 0, "cores that the process may use (default: all)")
		flags.Uint32Var(&s.memoryMB, "memory-mb", 0, "MiB that the searches of all running jobs may hold (default: 1024 for each)")
		flags.DurationVar(&s.retention, "retention", 0, "delete jobs and studies this long after they end, such as 720h (default: never)")
	}
	return cmd
}

func (s *service) databaseFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.databaseURL, "database-url", "", "Postgres URL (default $DATABASE_URL)")
	if s.private {
		flags.StringVar(&s.dataDir, "data-dir", "", "folder of the private Postgres (default: locus in the user's data folder)")
	}
}

func (s *service) run(cmd *cobra.Command) (err error) {
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	if s.logFormat == "json" {
		log = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil))
	} else if s.logFormat != "text" {
		return fmt.Errorf("--log-format must be text or json, got %q", s.logFormat)
	}
	if s.threads > 0 { // Jobs run side by side, so only the scheduler can hold them all to the limit.
		runtime.GOMAXPROCS(min(int(s.threads), runtime.GOMAXPROCS(0)))
	}
	var listener net.Listener
	var address string
	if s.front != nil {
		if listener, address, err = s.front.listen(cmd.Context()); err != nil {
			return err
		}
		defer func() { _ = listener.Close() }()
	}

	group, ctx := errgroup.WithContext(cmd.Context())
	url := cmp.Or(s.databaseURL, os.Getenv("DATABASE_URL"))
	if url == "" {
		database, err := s.startPrivate(ctx)
		if err != nil {
			return err
		}
		defer database.Stop()
		url = database.URL
		log.Info("private Postgres started", "folder", s.dataDir, "url", url)
		group.Go(func() error {
			select {
			case <-database.Exited:
				return fmt.Errorf("the private Postgres has stopped; its log is in %s", s.dataDir)
			case <-ctx.Done():
				return nil
			}
		})
	}
	store, err := jobs.Open(ctx, url, log)
	if err != nil {
		return err
	}
	defer store.Close()
	if listener != nil {
		if err := s.front.checkExposure(ctx, listener, store); err != nil {
			return err
		}
	}

	if s.works {
		group.Go(func() error {
			return store.Work(ctx, jobs.WorkerSettings{Threads: int(s.threads), MemoryLimit: int64(s.memoryMB) << 20, Retention: s.retention})
		})
	}
	if listener != nil {
		s.front.Store, s.front.Log = store, log
		handler := api.New(ctx, s.front.Config)
		group.Go(func() error { return serveHTTP(ctx, listener, handler) })
		if log.Info("listening", "url", address); s.logFormat == "text" {
			var header string
			if keys, _ := store.Keys(ctx); len(keys) > 0 {
				header = ` -H "Authorization: Bearer $LOCUS_KEY"`
			}
			cmd.Printf(banner, address, header)
		}
	} else if !s.works {
		cmd.Println("The database is up to date.")
	}
	return group.Wait()
}

const banner = `Locus is listening on %[1]s, with its reference at %[1]s/docs. Open the first in a browser, or solve an example:

  curl -s%[2]s %[1]s/v1/problem-types/huff/example | curl -s%[2]s -H 'Content-Type: application/json' --data-binary @- '%[1]s/v1/jobs?wait=30&include=result'

`

func (s *service) startPrivate(ctx context.Context) (_ *postgres.Server, err error) {
	if !s.private {
		return nil, errors.New("no database: give --database-url or set DATABASE_URL (locus serve can start a private one)")
	}
	if s.dataDir == "" {
		if s.dataDir, err = postgres.DefaultDir(); err != nil {
			return nil, fmt.Errorf("%w; give --data-dir", err)
		}
	}
	return postgres.Start(ctx, s.dataDir)
}

// joinPrivate returns the URL of the private database, which it starts unless a server already has.
func (s *service) joinPrivate(cmd *cobra.Command, mayCreate bool) (url string, stop func(), err error) {
	ctx := cmd.Context()
	folder, _ := postgres.DefaultDir() // Without one, starting says what to do.
	if folder = cmp.Or(s.dataDir, folder); folder != "" && !postgres.HasData(folder) {
		const cure = "give the server's --data-dir or --database-url"
		if !mayCreate {
			return "", nil, fmt.Errorf("there is no database in %s; %s", folder, cure)
		}
		cmd.PrintErrf("There was no database in %s, so this makes one. For a key of a server that exists, %s.\n", folder, cure)
	}
	if url := postgres.RunningURL(ctx, folder); url != "" {
		return url, func() {}, nil
	}
	database, err := s.startPrivate(ctx)
	if err != nil {
		return "", nil, err
	}
	return database.URL, database.Stop, nil
}
