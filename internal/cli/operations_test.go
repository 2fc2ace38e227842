package cli

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/locus-solver/locus/internal/pgtest"
)

func TestABackupMovesBetweenAServerAndThePrivateDatabase(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no private Postgres")
	}
	first := pgtest.URL(t)
	second := pgtest.URL(t)
	t.Setenv("DATABASE_URL", "")
	file := filepath.Join(t.TempDir(), "locus.zip")
	private := filepath.Join(t.TempDir(), "data")
	locus(t, exitFailure, "", "backup", file, "--database-url", first) // It has no tables yet.
	if left, _ := filepath.Glob(file + "*"); len(left) > 0 {
		t.Errorf("a backup that failed has left %v", left)
	}
	locus(t, 0, "", "keys", "create", "planning", "--database-url", first)
	locus(t, 0, "", "backup", file, "--database-url", first)
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is %v: %v", info, err)
	}

	locus(t, 0, "", "restore", file, "--data-dir", private)
	if _, stderr := locus(t, exitFailure, "", "restore", file, "--data-dir", private); !strings.Contains(stderr, "holds data") {
		t.Errorf("a second restore said %q", stderr)
	}
	backup, _ := locus(t, 0, "", "backup", "--data-dir", private)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = io.WriteString(packer, backup) // A buffer takes everything.
	_ = packer.Close()
	locus(t, 0, packed.String(), "restore", "--database-url", second)
	if list, _ := locus(t, 0, "", "keys", "list", "--database-url", second); !strings.Contains(list, "planning") {
		t.Errorf("the restored keys are %q", list)
	}
}

// cues calls a function for the first write that holds its text.
type cues map[string]func()

func (c cues) Write(line []byte) (int, error) {
	for text, act := range c {
		if bytes.Contains(line, []byte(text)) {
			delete(c, text)
			act()
		}
	}
	return len(line), nil
}

func TestAWorkerWaitsForItsDatabase(t *testing.T) {
	proxy := pgtest.NewProxy(t, pgtest.URL(t))
	proxy.Down.Store(true)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	log := cues{"waiting for the database": func() { proxy.Down.Store(false) }, "worker started": stop}
	if code := run(ctx, nil, []string{"worker", "--database-url", proxy.URL}, nil, io.Discard, log); code != 0 {
		t.Errorf("the worker exited with %d", code)
	}
	for text := range log {
		t.Errorf("the worker never logged %q", text)
	}
}

func TestDefaultLimitsFollowTheMemory(t *testing.T) {
	for _, c := range []struct {
		available int64
		both      bool
		want      memoryDefaults
	}{
		{0, true, memoryDefaults{search: 0, body: 512, inFlight: 1024, scoring: 4096}},
		{1 << 30, false, memoryDefaults{search: 512, body: 128, inFlight: 128, scoring: 256}},
		{64 << 30, true, memoryDefaults{search: 16384, body: 512, inFlight: 1024, scoring: 8192}},
	} {
		if got := defaultsFor(c.available, c.both); got != c.want {
			t.Errorf("for %d bytes they are %+v, want %+v", c.available, got, c.want)
		}
	}
}
