package jobs

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

// attemptAt submits a job to a new store, and claims it.
func attemptAt(t testing.TB, body []byte) *attempt {
	t.Helper()
	store, err := Open(t.Context(), pgtest.URL(t), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(store.Close)
	job, err := store.Submit(t.Context(), Request{Body: body})
	if err != nil {
		t.Fatal(err)
	}
	claimed, err := store.claim(t.Context(), solveArgs{ID: job.ID})
	if err != nil {
		t.Fatal(err)
	}
	return store.newWorker(WorkerSettings{}).newAttempt(claimed)
}

func TestTheLastWholeCheckpointIsLoaded(t *testing.T) {
	t.Parallel()
	search := attemptAt(t, fixture{T: t}.example()).savedSearch()
	search.Resumed.Used = 1
	noise := make([]byte, 5*partBytes/2)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	save := func(data []byte, failure error) {
		search.Save(t.Context(), func(to io.Writer) error {
			_, _ = to.Write(data)
			return failure
		})
	}
	save([]byte("the first"), nil)
	save(noise, nil)
	save(noise[1:], io.ErrUnexpectedEOF)
	loaded, err := io.ReadAll(search.Load(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(loaded, noise) {
		t.Errorf("it loads %d bytes that are not the %d of the second checkpoint", len(loaded), len(noise))
	}
}

// timedSearch measures the checkpoints of a search.
type timedSearch struct {
	*savedSearch
	began  time.Time
	saving time.Duration
	// peakShare is the highest share of the time so far that saving has taken, from settlingTime on.
	peakShare float64
}

const settlingTime = 10 * time.Second

func (s *timedSearch) Save(ctx context.Context, write func(io.Writer) error) {
	started := time.Now()
	s.savedSearch.Save(ctx, write)
	s.saving += time.Since(started)
	if elapsed := time.Since(s.began); elapsed > settlingTime {
		s.peakShare = max(s.peakShare, s.saving.Seconds()/elapsed.Seconds())
	}
}

// BenchmarkSavingASearch runs searches that do not end within a minute. The small game's tree grows fastest.
func BenchmarkSavingASearch(b *testing.B) {
	for _, c := range []struct {
		kind, method string
		size         int
	}{
		{"leader-follower", "branch-and-bound", 8},
		{"leader-follower", "branch-and-bound", 50},
		{"set-covering", "auto", 5000},
	} {
		b.Run(fmt.Sprint(c.kind, "/", c.size), func(b *testing.B) {
			generated, err := solvers.Generate(c.kind, c.size, 1)
			if err != nil {
				b.Fatal(err)
			}
			a := attemptAt(b, fmt.Appendf(nil, `{"options": {"method": %q, "gap": 1e-9}, %s`, c.method, generated[1:]))
			submission, err := a.store.Submission(b.Context(), a.ID)
			if err != nil {
				b.Fatal(err)
			}
			timed := &timedSearch{savedSearch: a.savedSearch(), began: time.Now()}
			result, err := submission.Solve(b.Context(), solvers.Settings{Checkpoints: timed})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(timed.serial), "checkpoints")
			b.ReportMetric(100*timed.saving.Seconds()/result.Metrics.Solve, "%-saving")
			b.ReportMetric(100*timed.peakShare, "%-at-most")
		})
	}
}
