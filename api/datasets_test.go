package api

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"strings"
	"testing"
)

// The file unpacks to more than the limit for a body, so only a reader that stops early gives the limit on rows.
func TestAnUploadIsRefusedWhileItIsUnpacked(t *testing.T) {
	var limits Limits
	limits.Rows = 100
	h := newHarness(t).with(Config{Limits: limits, MaxBodyBytes: testBodyLimit})
	zipped := func(text string) []byte {
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		if _, err := writer.Write([]byte(text)); err != nil {
			t.Fatal(err)
		}
		if err := writer.Close(); err != nil {
			t.Fatal(err)
		}
		return packed.Bytes()
	}
	small := zipped(townsFile)
	for _, c := range []struct {
		body   []byte
		status int
		want   string
	}{
		{zipped("x,y\n" + strings.Repeat("1,2\n", testBodyLimit)), http.StatusUnprocessableEntity, "limit of 100 (--max-rows)"},
		{zipped("x,y\n1,2" + strings.Repeat("\n", testBodyLimit)), http.StatusRequestEntityTooLarge, "--max-body-mb"},
		{small[:len(small)-4], http.StatusBadRequest, "could not be read to its end"},
	} {
		got := h.send(c.status, "POST /v1/datasets", c.body, "Content-Encoding", "gzip")
		if !bytes.Contains(got.body, []byte(c.want)) {
			t.Errorf("want %q in %s", c.want, got.body)
		}
	}
}
