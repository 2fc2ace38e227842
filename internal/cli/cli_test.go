package cli

import (
	"bufio"
	"bytes"
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// locus runs a command that must exit with that code.
func locus(t *testing.T, code int, stdin string, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := run(t.Context(), []byte("description"), args, strings.NewReader(stdin), &out, &errs); got != code {
		t.Fatalf("locus %v exited with %d, want %d: %s", args, got, code, &errs)
	}
	return out.String(), errs.String()
}

// start runs a service until the test ends, and returns the first match of the pattern in what it prints.
func start(t *testing.T, pattern string, args ...string) string {
	reader, writer := io.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if code := run(ctx, []byte("description"), args, nil, writer, writer); code != 0 {
			t.Errorf("locus %v exited with %d", args, code)
		}
		_ = writer.Close()
	})
	t.Cleanup(func() { stop(); running.Wait() })
	for lines := bufio.NewScanner(reader); lines.Scan(); t.Log(lines.Text()) {
		if match := regexp.MustCompile(pattern).FindString(lines.Text()); match != "" {
			running.Go(func() { _, _ = io.Copy(io.Discard, reader) })
			return match
		}
	}
	t.Fatalf("locus %v never printed %s", args, pattern)
	return ""
}

func TestSolveHereAndOnAServiceAgree(t *testing.T) {
	database := pgtest.URL(t)
	locus(t, 0, "", "migrate", "--database-url", database)
	server := start(t, `http://[\d.:]+`, "api", "--listen", "127.0.0.1:0", "--database-url", database)
	start(t, "worker started", "worker", "--database-url", database)

	submission, _ := locus(t, 0, "", "generate", "huff", "--size", "40", "--seed", "3")
	var results [2]solvers.Result
	for k, args := range [][]string{{"solve", "-", "--threads", "1"}, {"solve", "-", "--server", server}} {
		stdout, stderr := locus(t, 0, submission, args...)
		if err := json.Unmarshal([]byte(stdout), &results[k]); err != nil || stderr != "" {
			t.Fatalf("%v: %v, with %q on a standard error that is no terminal", args, err, stderr)
		}
		if _, stderr := locus(t, exitInvalid, `{"type": "huf"}`, args...); !strings.Contains(stderr, `/type: unknown problem type "huf"`) {
			t.Errorf("%v: %s", args, stderr)
		}
		if _, stderr := locus(t, exitInvalid, `{"type"`, args...); !strings.Contains(stderr, "line 1, column 8") {
			t.Errorf("%v: %s", args, stderr)
		}
	}
	if results[0].Outcome != solvers.Optimal || !reflect.DeepEqual(results[0].Solution, results[1].Solution) {
		t.Errorf("here %+v, and there %+v", results[0], results[1])
	}
}

func TestMistakesGetTheirCure(t *testing.T) {
	t.Setenv("DATABASE_URL", "")
	for line, want := range map[string]string{
		"worker":                       "--database-url",
		"solve missing.json":           "missing.json",
		"generate":                     "give one problem type: huff",
		"generate --type huf":          `did you mean "huff"?`,
		"generate huff --size 0":       "from 1 to",
		"keys list --data-dir missing": "there is no database in missing",
		"serve --port 1":               "locus serve --help",
	} {
		if _, stderr := locus(t, exitFailure, "", strings.Fields(line)...); !strings.Contains(stderr, want) {
			t.Errorf("locus %s: %s", line, stderr)
		}
	}
}

func TestProgressBarFillsWithTheDigitsOfTheGap(t *testing.T) {
	var out bytes.Buffer
	(&progressBar{&out, 50}).show(solvers.Progress{Objective: new(412.5), Bound: new(413.0), Gap: new(0.9e-3), Elapsed: 1.5})
	if want := clearLine + "[##########..........] 1.5 s  gap 9.0e-04  best 4"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestKeysAndExposure(t *testing.T) {
	url := pgtest.URL(t)
	if _, message := locus(t, 1, "", "api", "--listen", "0.0.0.0:0", "--database-url", url); !strings.Contains(message, "--allow-no-keys") {
		t.Error(message)
	}
	secret, _ := locus(t, 0, "", "keys", "create", "planning", "--database-url", url)
	locus(t, 0, "", "keys", "revoke", "planning", "--database-url", url)
	locus(t, 1, "", "keys", "revoke", "other", "--database-url", url)
	if list, _ := locus(t, 0, "", "keys", "list", "--database-url", url); !strings.Contains(list, "revoked") ||
		strings.Contains(list, strings.TrimSpace(secret)) {
		t.Error(list)
	}
}

func TestSolveReadsFilesBesideTheSubmission(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"towns.csv": "X;Y;Pop\n1,5;2;9\n4;5;1\n",
		"p.json": `{"type": "ordered-median", "problem": {"points": {"file": "towns.csv"}}}`} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if table, _ := locus(t, 0, "", "solve", filepath.Join(folder, "p.json"), "--format", "csv"); !strings.Contains(table,
		"new_facility,,1.5,2,") {
		t.Error(table)
	}
}

func TestTLS(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // Its client trusts its certificate, which is for 127.0.0.1.
	defer lender.Close()
	pair, folder := lender.TLS.Certificates[0], t.TempDir()
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	for name, block := range map[string]*pem.Block{"cert": {Type: "CERTIFICATE", Bytes: pair.Certificate[0]},
		"key": {Type: "PRIVATE KEY", Bytes: key}} {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), pem.EncodeToMemory(block), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	server := start(t, `https://[\d.:]+`, "api", "--listen", "127.0.0.1:0", "--database-url", pgtest.URL(t),
		"--tls-cert", filepath.Join(folder, "cert"), "--tls-key", filepath.Join(folder, "key"))
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, server+"/readyz", nil)
	response, err := lender.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	if err := response.Body.Close(); err != nil || response.StatusCode != http.StatusOK {
		t.Error(response.Status, err)
	}
}
