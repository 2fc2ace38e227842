package api

import (
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// readBody returns the request's body, unpacked. Any Content-Type is accepted, because curl's default is wrong.
func (s *server) readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d bytes (--max-body-mb)", s.MaxBodyBytes)
	if r.ContentLength > s.MaxBodyBytes {
		return nil, tooLarge
	}
	if err := s.reserve(r, r.ContentLength); err != nil {
		return nil, err
	}
	connection, start := http.NewResponseController(w), time.Now()
	var sent io.Reader = &watched{Reader: http.MaxBytesReader(w, r.Body, s.MaxBodyBytes), before: func(count int64) error {
		earned := time.Duration(count/leastSpeed) * time.Second
		_ = connection.SetReadDeadline(start.Add(min(earned, time.Since(start)) + s.Limits.Patience)) // Not every writer has one.
		return nil
	}}
	source := sent
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip", "x-gzip":
		unpacked, err := gzip.NewReader(source)
		if err != nil {
			return nil, refuse(http.StatusBadRequest, "Content-Encoding says gzip, but the body is not: %v", err)
		}
		source = http.MaxBytesReader(w, unpacked, s.MaxBodyBytes)
	default:
		return nil, refuse(http.StatusUnsupportedMediaType, "Content-Encoding must be gzip or absent, got %q", encoding)
	}
	var body []byte
	var err error
	if source == sent && r.ContentLength >= 0 {
		body = make([]byte, r.ContentLength)
		_, err = io.ReadFull(source, body)
	} else {
		body, err = io.ReadAll(&watched{Reader: source, before: func(count int64) error { return s.reserve(r, count) }})
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	} else if busy, ok := errors.AsType[*problem](err); ok {
		return nil, busy
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, refuse(http.StatusRequestTimeout, "the body came too slowly, or paused for more than %v (--client-timeout)", s.Limits.Patience)
	} else if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body could not be read to its end: %v", err)
	}
	_ = connection.SetReadDeadline(time.Time{})
	return body, nil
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
		return "", refuse(http.StatusBadRequest, "%s must be one of %s, got %q", name, strings.Join(choices, ", "), text)
	}
	return text, nil
}
