package cli

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/pflag"

	"github.com/locus-solver/locus/api"
	"github.com/locus-solver/locus/internal/web"
	"github.com/locus-solver/locus/jobs"
)

const (
	// headerTimeout and idleTimeout free the connections of clients that send nothing.
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// shutdownTimeout is how long the requests in hand may take once the process is told to stop.
	shutdownTimeout = 10 * time.Second
)

// apiServer is the HTTP side of a process.
type apiServer struct {
	api.Config
	address                  string
	maxBodyMB, maxInFlightMB uint32
	scoringMB                uint32
	maxTimeLimit             time.Duration
	allowNoKeys              bool
	certificate, key         string
}

func (a *apiServer) flags(flags *pflag.FlagSet, memory memoryDefaults) {
	flags.StringVar(&a.address, "listen", "127.0.0.1:8080", "`HOST:PORT` to listen on")
	flags.BoolVar(&a.allowNoKeys, "allow-no-keys", false,
		"listen beyond loopback although there are no keys, so that anyone who connects sees every job")
	flags.StringSliceVar(&a.AllowedHosts, "allow-host", nil,
		"host `NAME`s that a server without keys answers to, besides localhost and addresses")
	flags.StringSliceVar(&a.AllowedOrigins, "allow-origin", nil,
		"`ORIGIN`s of other web pages that may use the API, such as https://maps.example")
	flags.StringVar(&a.MapTiles, "map-tiles", "",
		"`URL` of a street map's tiles, with {z}, {x} and {y}; the page loads them only when its user asks")
	flags.StringVar(&a.MapCredit, "map-credit", "© OpenStreetMap contributors", "`TEXT` of the credit for those tiles")
	flags.StringVar(&a.certificate, "tls-cert", "", "PEM `FILE` of the certificate chain, to serve HTTPS")
	flags.StringVar(&a.key, "tls-key", "", "PEM `FILE` of its private key")
	a.limitFlags(flags, memory)
}

func (a *apiServer) limitFlags(flags *pflag.FlagSet, memory memoryDefaults) {
	limits := &a.Limits
	defaults := api.DefaultLimits()
	flags.Uint32Var(&a.maxBodyMB, "max-body-mb", memory.body,
		"largest request body in MiB, before and after gzip")
	flags.Uint32Var(&a.maxInFlightMB, "max-in-flight-mb", memory.inFlight,
		"MiB of large bodies that are handled at once")
	flags.Uint32Var(&a.scoringMB, "scoring-memory-mb", memory.scoring,
		"MiB that all requests which score or draw may hold")
	flags.Int64Var(&limits.Rows, "max-rows", defaults.Rows, "most rows of a table")
	flags.Int64Var(&limits.Pairs, "max-pairs", defaults.Pairs, "most demand rows × facilities and candidates")
	flags.IntVar(&limits.Dimension, "max-dimension", defaults.Dimension, "most coordinates of a place")
	flags.DurationVar(&a.maxTimeLimit, "max-time-limit", time.Duration(defaults.TimeLimit)*time.Second,
		"longest time limit of a job")
	flags.IntVar(&limits.Queued, "max-queued", defaults.Queued, "most waiting jobs of one key")
	flags.IntVar(&limits.Rate, "max-rate", defaults.Rate, "most requests a second of one key")
	flags.IntVar(&limits.Streams, "max-streams", defaults.Streams, "most open event streams of one key")
	flags.DurationVar(&limits.Patience, "client-timeout", defaults.Patience,
		"longest silence of a client within a body or a reply")
}

// listen returns the listener and its URL.
func (a *apiServer) listen(ctx context.Context) (net.Listener, string, error) {
	if err := web.CheckTiles(a.MapTiles); a.MapTiles != "" && err != nil {
		return nil, "", fmt.Errorf("--map-tiles %w", err)
	}
	a.MaxBodyBytes = int64(a.maxBodyMB) << 20
	a.Limits.BytesInFlight = int64(a.maxInFlightMB) << 20
	a.Limits.Memory = int64(a.scoringMB) << 20
	a.Limits.TimeLimit = a.maxTimeLimit.Seconds()
	for _, origin := range a.AllowedOrigins {
		if u, err := url.Parse(origin); err != nil || u.Host == "" || u.Scheme+"://"+u.Host != origin {
			return nil, "", fmt.Errorf(
				"--allow-origin must be a scheme and a host, such as https://maps.example, got %q", origin)
		}
	}
	var secure *tls.Config
	if a.certificate != "" || a.key != "" {
		pair, err := tls.LoadX509KeyPair(a.certificate, a.key)
		if err != nil {
			return nil, "", fmt.Errorf("reading --tls-cert and --tls-key: %w", err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.address)
	if err != nil {
		return nil, "", fmt.Errorf("%w; give another address with --listen", err)
	} else if secure != nil {
		return tls.NewListener(listener, secure), "https://" + listener.Addr().String(), nil
	}
	return listener, "http://" + listener.Addr().String(), nil
}

// checkExposure refuses to serve beyond loopback without keys.
func (a *apiServer) checkExposure(ctx context.Context, listener net.Listener, store *jobs.Store) error {
	address, isTCP := listener.Addr().(*net.TCPAddr)
	onLoopback := isTCP && address.IP.IsLoopback()
	if onLoopback || a.allowNoKeys {
		return nil
	}
	keys, err := store.Keys(ctx)
	if err == nil && len(keys) == 0 {
		err = fmt.Errorf("%s is beyond loopback, and there are no keys; "+
			"make one with locus keys create, or give --allow-no-keys", a.address)
	}
	return err
}

// serveHTTP serves until ctx ends, and then lets the requests in hand finish.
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
