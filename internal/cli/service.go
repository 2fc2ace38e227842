package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/locus-solver/locus/api"
	"github.com/locus-solver/locus/internal/memory"
	"github.com/locus-solver/locus/internal/postgres"
	"github.com/locus-solver/locus/jobs"
)

// service is a process that uses the database. Each command switches on some of its parts.
type service struct {
	webhookHosts []string
	// webhooks is nil without a secret.
	webhooks  *jobs.WebhookSettings
	database  database
	logFormat string
	// api is nil for a process with no API.
	api *apiServer

	// works says whether the process has a worker. The rest are the worker's flags.
	works     bool
	threads   uint16
	memoryMB  uint32
	retention time.Duration
}

func serveCommand(openAPI []byte) *cobra.Command {
	s := &service{database: database{private: true}, api: &apiServer{Config: api.Config{OpenAPI: openAPI}}, works: true}
	return s.command("serve", "Run the API and a worker, on a private Postgres unless a database URL is given")
}

func apiCommand(openAPI []byte) *cobra.Command {
	s := &service{api: &apiServer{Config: api.Config{OpenAPI: openAPI}}}
	return s.command("api", "Run the API alone")
}

func workerCommand() *cobra.Command {
	s := &service{works: true}
	return s.command("worker", "Run a worker alone")
}

func migrateCommand() *cobra.Command {
	s := &service{}
	return s.command("migrate", "Bring the database's tables up to date, as every other start does too")
}

func (s *service) command(name, short string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   name,
		Short: short,
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return s.run(cmd) },
	}
	flags := cmd.Flags()
	s.database.flags(flags)
	flags.StringVar(&s.logFormat, "log-format", "text", "text or json")
	defaults := defaultsFor(memory.Host.Available(), s.api != nil && s.works)
	if s.api != nil {
		s.api.flags(flags, defaults)
	}
	if s.works || s.api != nil {
		flags.StringSliceVar(&s.webhookHosts, "allow-webhook", nil,
			"`HOST`s, each with a port unless any will do, that webhooks may go to; workers need $LOCUS_WEBHOOK_SECRET")
	}
	if s.works {
		flags.Uint16Var(&s.threads, "threads", 0, "cores that the process may use (default: all)")
		flags.Uint32Var(&s.memoryMB, "memory-mb", defaults.search,
			"MiB that the searches of all running jobs may hold; 0 is 1024 for each")
		flags.DurationVar(&s.retention, "retention", 0,
			"delete jobs and studies this long after they end, such as 720h (default: never)")
	}
	return cmd
}

func newLog(format string, out io.Writer) (*slog.Logger, error) {
	switch format {
	case "text":
		return slog.New(slog.NewTextHandler(out, nil)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(out, nil)), nil
	default:
		return nil, fmt.Errorf("--log-format must be text or json, got %q", format)
	}
}

// warningLog is for a command whose output is not a log.
func warningLog(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
}

func (s *service) run(cmd *cobra.Command) error {
	log, err := newLog(s.logFormat, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if err := s.settleWebhooks(); err != nil {
		return err
	}
	if s.threads > 0 { // Jobs run side by side, so only the scheduler can hold them all to the limit.
		runtime.GOMAXPROCS(min(int(s.threads), runtime.GOMAXPROCS(0)))
	}
	var listener net.Listener
	var address string
	if s.api != nil {
		listener, address, err = s.api.listen(cmd.Context())
		if err != nil {
			return err
		}
		defer func() { _ = listener.Close() }()
	}

	group, ctx := errgroup.WithContext(cmd.Context())
	url := s.database.givenURL()
	if url == "" {
		private, err := s.database.startPrivate(ctx)
		if err != nil {
			return err
		}
		defer private.Stop()
		url = private.URL
		log.Info("private Postgres started", "folder", s.database.dataDir, "url", url)
		group.Go(func() error { return s.watchPrivate(ctx, private) })
	}
	store, err := s.open(ctx, url, log)
	if err != nil {
		if cmd.Context().Err() != nil && (s.works || s.api != nil) { // A service that is told to stop has not failed.
			log.Info("stopped before the database was ready", "error", err)
			return nil
		}
		return err
	}
	defer store.Close()

	if s.api != nil {
		if err := s.api.checkExposure(ctx, listener, store); err != nil {
			return err
		}
	}
	if s.works {
		warmUp(ctx, memory.Host.Available())
		group.Go(func() error { return store.Work(ctx, s.workerSettings(cmd.ErrOrStderr())) })
	}
	if s.api != nil {
		s.api.Store = store
		s.api.Log = log
		s.api.WebhookHosts = s.webhookHosts
		handler := api.New(ctx, s.api.Config)
		group.Go(func() error { return serveHTTP(ctx, listener, handler) })
		log.Info("listening", "url", address)
		if s.logFormat == "text" {
			printBanner(cmd, store, address)
		}
	} else if !s.works {
		cmd.Println("The database is up to date.")
	}
	return group.Wait()
}

// settleWebhooks checks their hosts, and reads the secret of a worker.
func (s *service) settleWebhooks() error {
	if err := jobs.WebhookHosts(s.webhookHosts).Validate(); err != nil {
		return fmt.Errorf("--allow-webhook %w", err)
	}
	secret := os.Getenv("LOCUS_WEBHOOK_SECRET")
	if !s.works || (secret == "" && len(s.webhookHosts) == 0) {
		return nil
	}
	key, err := jobs.ParseWebhookSecret(secret)
	if err != nil {
		return fmt.Errorf("$LOCUS_WEBHOOK_SECRET %w", err)
	}
	s.webhooks = &jobs.WebhookSettings{Key: key, Hosts: s.webhookHosts}
	return nil
}

// A worker that waits for its database tries after each openDelay, and says so at each openWarningInterval.
const (
	openDelay           = 500 * time.Millisecond
	openWarningInterval = 30 * time.Second
)

// open opens the store. A worker by itself waits for a database that is away, since nobody waits for the worker.
func (s *service) open(ctx context.Context, url string, log *slog.Logger) (*jobs.Store, error) {
	waits := s.works && s.api == nil
	var warned time.Time
	for {
		store, err := jobs.Open(ctx, url, log)
		if !waits || !jobs.Unavailable(err) {
			return store, err
		}
		if time.Since(warned) > openWarningInterval {
			log.Warn("waiting for the database", "error", err)
			warned = time.Now()
		}
		select {
		case <-ctx.Done():
			return nil, err
		case <-time.After(openDelay):
		}
	}
}

// watchPrivate fails if the private Postgres stops before ctx ends.
func (s *service) watchPrivate(ctx context.Context, private *postgres.Server) error {
	select {
	case <-private.Exited:
		return fmt.Errorf("the private Postgres has stopped; its log is in %s", s.database.dataDir)
	case <-ctx.Done():
		return nil
	}
}

func (s *service) workerSettings(log io.Writer) jobs.WorkerSettings {
	return jobs.WorkerSettings{
		Threads:     int(s.threads),
		MemoryLimit: int64(s.memoryMB) << 20,
		Retention:   s.retention,
		Webhooks:    s.webhooks,
		Isolation:   isolation(s.logFormat, log),
	}
}

// banner takes the API's URL, and curl's option for the key.
const banner = "Locus is listening on %[1]s, with its reference at %[1]s/docs. " +
	"Open the first in a browser, or solve an example:\n\n" +
	"  curl -s%[2]s %[1]s/v1/problem-types/huff/example | " +
	"curl -s%[2]s -H 'Content-Type: application/json' --data-binary @- '%[1]s/v1/jobs?wait=30&include=result'\n\n"

func printBanner(cmd *cobra.Command, store *jobs.Store, address string) {
	var keyOption string
	keys, err := store.Keys(cmd.Context())
	if err == nil && len(keys) > 0 {
		keyOption = ` -H "Authorization: Bearer $LOCUS_KEY"`
	}
	cmd.Printf(banner, address, keyOption)
}
