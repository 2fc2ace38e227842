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
	"github.com/locus-solver/locus/jobs"
)

const (
	headerTimeout   = 10 * time.Second
	idleTimeout     = 2 * time.Minute
	shutdownTimeout = 10 * time.Second
)

// front is the HTTP side of a process.
type front struct {
	api.Config
	address                  string
	maxBodyMB, maxInFlightMB uint32
	maxTimeLimit             time.Duration
	allowNoKeys              bool
	certificate, key         string
}

func (f *front) flags(flags *pflag.FlagSet) {
	flags.StringVar(&f.address, "listen", "127.0.0.1:8080", "`HOST:PORT` to listen on")
	flags.BoolVar(&f.allowNoKeys, "allow-no-keys", false, "listen beyond loopback although there are no keys, so that anyone who connects sees every job")
	flags.StringSliceVar(&f.AllowedHosts, "allow-host", nil, "host `NAME`s that a server without keys answers to, besides localhost and addresses")
	flags.StringSliceVar(&f.AllowedOrigins, "allow-origin", nil, "`ORIGIN`s of other web pages that may use the API, such as https://maps.example")
	flags.StringVar(&f.certificate, "tls-cert", "", "PEM `FILE` of the certificate chain, to serve HTTPS")
	flags.StringVar(&f.key, "tls-key", "", "PEM `FILE` of its private key")

	l, d := &f.Limits, api.DefaultLimits()
	flags.Uint32Var(&f.maxBodyMB, "max-body-mb", api.DefaultMaxBodyBytes>>20, "largest request body in MiB, before and after gzip")
	flags.Uint32Var(&f.maxInFlightMB, "max-in-flight-mb", uint32(d.BytesInFlight>>20), "MiB of large bodies that are handled at once")
	flags.Int64Var(&l.Rows, "max-rows", d.Rows, "most rows of a table")
	flags.Int64Var(&l.Pairs, "max-pairs", d.Pairs, "most demand rows × facilities")
	flags.IntVar(&l.Dimension, "max-dimension", d.Dimension, "most coordinates of a place")
	flags.DurationVar(&f.maxTimeLimit, "max-time-limit", time.Duration(d.TimeLimit)*time.Second, "longest time limit of a job")
	flags.IntVar(&l.Queued, "max-queued", d.Queued, "most waiting jobs of one key")
	flags.IntVar(&l.Rate, "max-rate", d.Rate, "most requests a second of one key")
	flags.IntVar(&l.Streams, "max-streams", d.Streams, "most open event streams of one key")
	flags.DurationVar(&l.Patience, "client-timeout", d.Patience, "longest silence of a client within a body or a reply")
}

// listen returns the listener and its URL.
func (f *front) listen(ctx context.Context) (net.Listener, string, error) {
	f.MaxBodyBytes, f.Limits.BytesInFlight, f.Limits.TimeLimit = int64(f.maxBodyMB)<<20, int64(f.maxInFlightMB)<<20, f.maxTimeLimit.Seconds()
	for _, origin := range f.AllowedOrigins {
		if u, err := url.Parse(origin); err != nil || u.Host == "" || u.Scheme+"://"+u.Host != origin {
			return nil, "", fmt.Errorf("--allow-origin must be a scheme and a host, such as https://maps.example, got %q", origin)
		}
	}
	var secure *tls.Config
	if f.certificate+f.key != "" {
		pair, err := tls.LoadX509KeyPair(f.certificate, f.key)
		if err != nil {
			return nil, "", fmt.Errorf("reading --tls-cert and --tls-key: %w", err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", f.address)
	if err != nil {
		return nil, "", fmt.Errorf("%w; give another address with --listen", err)
	} else if secure != nil {
		return tls.NewListener(listener, secure), "https://" + listener.Addr().String(), nil
	}
	return listener, "http://" + listener.Addr().String(), nil
}

// checkExposure refuses to serve beyond loopback without keys.
func (f *front) checkExposure(ctx context.Context, listener net.Listener, store *jobs.Store) error {
	if address, ok := listener.Addr().(*net.TCPAddr); f.allowNoKeys || (ok && address.IP.IsLoopback()) {
		return nil
	}
	keys, err := store.Keys(ctx)
	if err == nil && len(keys) == 0 {
		err = fmt.Errorf("%s is beyond loopback, and there are no keys; make one with locus keys create, or give --allow-no-keys", f.address)
	}
	return err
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
