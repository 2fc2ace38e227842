package api

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/locus-solver/locus/jobs"
)

// visitKey is the key of the visit in a request's context.
type visitKey struct{}

// visit is what the server knows of a request.
type visit struct {
	owner string
	// reserved is its share of the bytes for large bodies.
	reserved int64
}

func visitOf(r *http.Request) *visit {
	v, _ := r.Context().Value(visitKey{}).(*visit)
	return v
}

// store sees what belongs to the request's sender.
func (s *server) store(r *http.Request) *jobs.Store { return s.Store.As(visitOf(r).owner) }

// private is handle for a route that needs a key, if there are any.
func (s *server) private(handler func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		owner, err := s.Store.Owner(r.Context(), bearerToken(r))
		if err != nil {
			return err
		}
		if owner == "" && !s.knowsHost(r.Host) {
			return refuse(http.StatusForbidden,
				"this server has no keys, and does not answer to the Host %q; allow it with --allow-host", r.Host)
		}
		if !s.allowanceOf(owner).requests.Allow() {
			return refuse(http.StatusTooManyRequests,
				"more requests than the limit of %d a second (--max-rate)", s.Limits.Rate)
		}
		r = r.WithContext(context.WithValue(r.Context(), visitKey{}, &visit{owner: owner}))
		defer s.releaseBody(r)
		return handler(w, r)
	})
}

// checkKey gives jobs.ErrBadKey if a request that has been let in would not be now: its key has been revoked, or it has
// none and the first has been made.
func (s *server) checkKey(r *http.Request) error {
	_, err := s.Store.Owner(r.Context(), bearerToken(r))
	return err
}

// keyCheckAge is how long a request may wait on the strength of the check at its start. Most waits are shorter, and
// are spared a query.
const keyCheckAge = 250 * time.Millisecond

// checkKeySince is checkKey for a request that has waited since then.
func (s *server) checkKeySince(r *http.Request, began time.Time) error {
	if time.Since(began) < keyCheckAge {
		return nil
	}
	return s.checkKey(r)
}

// bearerToken returns the request's key, or nothing.
func bearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// knowsHost guards a server without keys against DNS rebinding, by which a foreign page points its own name at the
// server and reads it. An address cannot be rebound.
func (s *server) knowsHost(host string) bool {
	name, _, err := net.SplitHostPort(host)
	if err != nil {
		name = strings.Trim(host, "[]")
	}
	if _, err := netip.ParseAddr(name); err == nil {
		return true
	}
	matches := func(allowed string) bool { return strings.EqualFold(allowed, name) || strings.EqualFold(allowed, host) }
	return matches("localhost") || slices.ContainsFunc(s.AllowedHosts, matches)
}

// checkOrigin lets pages of the allowed origins use the API, and keeps all other foreign pages from changing anything.
func (s *server) checkOrigin(next http.Handler) http.Handler {
	protection := http.NewCrossOriginProtection()
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		origin := r.Header.Get("Origin")
		header := w.Header()
		header.Add("Vary", "Origin")
		if slices.Contains(s.AllowedOrigins, origin) {
			header.Set("Access-Control-Allow-Origin", origin)
			header.Set("Access-Control-Expose-Headers", "Location, Retry-After")
			if r.Method == http.MethodOptions {
				header.Set("Access-Control-Allow-Methods", "GET, POST, DELETE")
				header.Set("Access-Control-Allow-Headers",
					"Authorization, Content-Type, Content-Encoding, Idempotency-Key")
				return noContent(w, nil)
			}
		} else if protection.Check(r) != nil {
			return refuse(http.StatusForbidden,
				"a page of the Origin %q may not change anything here; allow it with --allow-origin", origin)
		}
		next.ServeHTTP(w, r)
		return nil
	})
}
