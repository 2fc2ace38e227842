package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/locus-solver/locus/api"
	"github.com/locus-solver/locus/internal/postgres"
	"github.com/locus-solver/locus/jobs"
)

const (
	headerTimeout   = 10 * time.Second
	idleTimeout     = 2 * time.Minute
	shutdownTimeout = 10 * time.Second
)

// service is a process that uses the database. Each command switches on some of its parts.
type service struct {
	databaseURL string

	private bool
	dataDir string

	openAPI   []byte
	listen    string
	maxBodyMB uint32

	works    bool
	threads  uint16
	memoryMB uint32
}

func serveCommand(openAPI []byte) *cobra.Command {
	s := &service{private: true, openAPI: openAPI, works: true}
	return s.command("serve", "Run the API and a worker, on a private Postgres unless a database URL is given")
}

func apiCommand(openAPI []byte) *cobra.Command {
	return (&service{openAPI: openAPI}).command("api", "Run the API alone")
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
	flags.StringVar(&s.databaseURL, "database-url", "", "Postgres URL (default $DATABASE_URL)")
	if s.private {
		flags.StringVar(&s.dataDir, "data-dir", "", "folder of the private Postgres (default: locus in the user's data folder)")
	}
	if s.openAPI != nil {
		flags.StringVar(&s.listen, "listen", "127.0.0.1:8080", "`HOST:PORT` to listen on")
		flags.Uint32Var(&s.maxBodyMB, "max-body-mb", api.DefaultMaxBodyBytes>>20, "largest request body in MiB, before and after gzip")
	}
	if s.works {
		flags.Uint16Var(&s.threads, "threads", 0, "cores that the process may use (default: all)")
		flags.Uint32Var(&s.memoryMB, "memory-mb", 0, "MiB that the searches of all running jobs may hold (default: 1024 for each)")
	}
	return cmd
}

func (s *service) run(cmd *cobra.Command) (err error) {
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	if s.threads > 0 { // Jobs run side by side, so only the scheduler can hold them all to the limit.
		runtime.GOMAXPROCS(min(int(s.threads), runtime.GOMAXPROCS(0)))
	}
	var listener net.Listener
	if s.openAPI != nil {
		if listener, err = new(net.ListenConfig).Listen(cmd.Context(), "tcp", s.listen); err != nil {
			return fmt.Errorf("%w; give another address with --listen", err)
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

	if s.works {
		log.Info("worker started", "threads", cmp.Or(int(s.threads), runtime.GOMAXPROCS(0)))
		group.Go(func() error {
			return store.Work(ctx, jobs.WorkerSettings{Threads: int(s.threads), MemoryLimit: int64(s.memoryMB) << 20})
		})
	}
	if listener != nil {
		handler := api.New(ctx, api.Config{Store: store, OpenAPI: s.openAPI, Log: log, MaxBodyBytes: int64(s.maxBodyMB) << 20})
		group.Go(func() error { return serveHTTP(ctx, listener, handler) })
		cmd.Printf(banner, "http://"+listener.Addr().String())
	} else if !s.works {
		cmd.Println("The database is up to date.")
	}
	return group.Wait()
}

const banner = `Locus is listening on %[1]s, with its reference at %[1]s/docs. Open the first in a browser, or solve an example:

  curl -s %[1]s/v1/problem-types/huff/example | curl -s -H 'Content-Type: application/json' --data-binary @- '%[1]s/v1/jobs?wait=30&include=result'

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

func serveHTTP(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
