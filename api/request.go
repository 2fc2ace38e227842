package api

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// readBody returns the request's body, unpacked.
func (s *server) readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	source, size, err := s.openBody(w, r)
	if err != nil {
		return nil, err
	}
	if size < 0 {
		return io.ReadAll(source)
	}
	body := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead)) // With that much to spare, it need not grow.
	_, err = body.ReadFrom(source)
	return body.Bytes(), err
}

// openBody returns the request's body, unpacked, and its size, which is negative if it is not known. The reader's
// errors are worded for the client. Any Content-Type is accepted, because curl's default is wrong.
func (s *server) openBody(w http.ResponseWriter, r *http.Request) (io.Reader, int64, error) {
	if r.ContentLength > s.MaxBodyBytes {
		return nil, 0, s.bodyTooLarge()
	}
	if err := s.reserve(r, r.ContentLength); err != nil {
		return nil, 0, err
	}
	connection := http.NewResponseController(w)
	start := time.Now()
	extendDeadline := func(count int64) error {
		earned := time.Duration(count/leastSpeed) * time.Second
		deadline := start.Add(min(earned, time.Since(start)) + s.Limits.Patience)
		_ = connection.SetReadDeadline(deadline) // Not every writer has one.
		return nil
	}
	var source io.Reader = &watched{Reader: http.MaxBytesReader(w, r.Body, s.MaxBodyBytes), before: extendDeadline}
	size := r.ContentLength
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip", "x-gzip":
		unpacked, err := gzip.NewReader(source)
		if err != nil {
			return nil, 0, refuse(http.StatusBadRequest, "Content-Encoding says gzip, but the body is not: %v", err)
		}
		source = http.MaxBytesReader(w, unpacked, s.MaxBodyBytes)
		size = -1
	default:
		return nil, 0, refuse(http.StatusUnsupportedMediaType,
			"Content-Encoding must be gzip or absent, got %q", encoding)
	}
	if size < 0 {
		source = &watched{Reader: source, before: func(count int64) error { return s.reserve(r, count) }}
	}
	return requestBody{source: source, server: s, connection: connection}, size, nil
}

func (s *server) bodyTooLarge() error {
	return refuse(http.StatusRequestEntityTooLarge,
		"the body is larger than the limit of %d bytes (--max-body-mb)", s.MaxBodyBytes)
}

// requestBody words the errors of a body for the client, and lifts the read deadline at the body's end.
type requestBody struct {
	source     io.Reader
	server     *server
	connection *http.ResponseController
}

func (b requestBody) Read(into []byte) (int, error) {
	n, err := b.source.Read(into)
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	_, worded := errors.AsType[*problem](err)
	switch {
	case err == nil, worded:
	case errors.Is(err, io.EOF):
		_ = b.connection.SetReadDeadline(time.Time{})
	case tooLarge:
		err = b.server.bodyTooLarge()
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = refuse(http.StatusRequestTimeout,
			"the body came too slowly, or paused for more than %v (--client-timeout)", b.server.Limits.Patience)
	default:
		err = refuse(http.StatusBadRequest, "the body could not be read to its end: %v", err)
	}
	return n, err
}

// queryNumber reads a query parameter from low to high.
func queryNumber(r *http.Request, name string, fallback, low, high float64) (float64, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && low <= x && x <= high {
		return x, nil
	}
	return 0, refuse(http.StatusBadRequest, "%s must be a number from %v to %v, got %q", name, low, high, text)
}

// queryChoice reads a query parameter that is absent or one of the choices.
func queryChoice(r *http.Request, name string, choices ...string) (string, error) {
	text := r.URL.Query().Get(name)
	if text != "" && !slices.Contains(choices, text) {
		return "", refuse(http.StatusBadRequest,
			"%s must be one of %s, got %q", name, strings.Join(choices, ", "), text)
	}
	return text, nil
}

// queryName reads a name, which Postgres must be able to take as text.
func queryName(r *http.Request) (string, error) {
	name := r.URL.Query().Get("name")
	if len(name) > longestName || !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
		return "", refuse(http.StatusBadRequest, "name must be text of at most %d bytes", longestName)
	}
	return name, nil
}

// queryTime reads a time as in RFC 3339, or a date, which starts at midnight in UTC. It is zero if there is none.
func queryTime(r *http.Request, name string) (time.Time, error) {
	text := strings.ReplaceAll(r.URL.Query().Get(name), " ", "+") // An offset's plus sign is often left unescaped.
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if parsed, err := time.Parse(layout, text); err == nil || text == "" {
			return parsed, nil
		}
	}
	return time.Time{}, refuse(http.StatusBadRequest, "%s must be a date or a time such as 2026-12-21T09:30:00Z, got %q", name, text)
}
