package jobs

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

func TestMain(m *testing.M) {
	if slices.Contains(os.Args, childArgument) {
		runChild()
		return
	}
	pgtest.Main(m)
}

type fixture struct {
	*testing.T
	*Store
	url string
}

func open(t *testing.T, url string) fixture {
	t.Helper()
	store, err := Open(t.Context(), url, slog.New(slog.NewTextHandler(t.Output(), nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(store.Close)
	return fixture{t, store, url}
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	return open(t, pgtest.URL(t))
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f fixture) example() []byte {
	body, err := examples.Files.ReadFile("huff.json")
	if err != nil {
		f.Fatal(err)
	}
	return body
}

func (f fixture) submit() string {
	f.Helper()
	job, err := f.Submit(f.Context(), Request{Body: f.example()})
	if err != nil {
		f.Fatal(err)
	}
	return job.ID
}

type solveFunc = func(*solvers.Submission, context.Context, solvers.Settings) (*solvers.Result, error)

// work starts a worker with short leases, and a solver of the test's unless that is nil. The function stops it.
func (f fixture) work(solve solveFunc) (stop func()) {
	w := f.testWorker(WorkerSettings{})
	if solve != nil {
		w.solve = solve
	}
	return f.start(w)
}

var testLeases = leaseTimes{report: 20 * time.Millisecond, renew: 100 * time.Millisecond, expire: 2 * time.Second}

func (f fixture) testWorker(settings WorkerSettings) *worker {
	w := f.newWorker(settings)
	w.leases = testLeases
	return w
}

func (f fixture) start(w *worker) (stop func()) {
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := w.run(ctx); err != nil {
			f.Errorf("the worker failed: %v", err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	f.Cleanup(stop)
	return stop
}

// ends waits for a job, which must end with that status after that many starts.
func (f fixture) ends(id string, status Status, attempts int) (last Job) {
	f.Helper()
	for job, err := range f.Follow(f.Context(), id, nil) {
		if last = job; err != nil {
			f.Fatal(err)
		}
	}
	if last.Status != status || last.Attempts != attempts || last.FinishedAt == nil {
		f.Fatalf("the job is %+v, want %s after %d attempts", last, status, attempts)
	}
	return last
}

func (f fixture) count(query string) (n int) {
	f.Helper()
	if err := f.pool.QueryRow(f.Context(), "SELECT count(*) FROM "+query).Scan(&n); err != nil {
		f.Fatal(err)
	}
	return n
}

// stalling is a solver that says when it has started, and when it has been told to stop.
func stalling() (solve solveFunc, started, stopped chan struct{}) {
	started, stopped = make(chan struct{}, 9), make(chan struct{}, 9)
	return func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		started <- struct{}{}
		<-ctx.Done()
		stopped <- struct{}{}
		return s.Solve(ctx, settings)
	}, started, stopped
}

func TestManyStartsOnAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	var starts sync.WaitGroup
	for range 6 {
		starts.Go(func() {
			if store, err := Open(t.Context(), url, slog.New(slog.DiscardHandler)); err != nil {
				t.Error(err)
			} else {
				store.Close()
			}
		})
	}
	starts.Wait()
	if n := open(t, url).count("locus_migrations WHERE version_id = 1"); n != 1 {
		t.Errorf("the first migration ran %d times", n)
	}
}

func TestConcurrentRepeatsMakeOneJob(t *testing.T) {
	f := newFixture(t)
	ids := make([]string, 8)
	var requests sync.WaitGroup
	for k := range ids {
		requests.Go(func() {
			job, err := f.Submit(t.Context(), Request{Body: f.example(), IdempotencyKey: "once"})
			if ids[k] = job.ID; err != nil {
				t.Error(err)
			}
		})
	}
	requests.Wait()
	if strings.Count(strings.Join(ids, ""), ids[0]) != len(ids) || f.count("locus_jobs") != 1 || f.count("river_job") != 1 {
		t.Errorf("the ids are %v, with %d River jobs", ids, f.count("river_job"))
	}
}

func TestAFailedSubmitLeavesNothing(t *testing.T) {
	f := newFixture(t)
	pgtest.Exec(t, f.url, "ALTER TABLE locus_problems ADD CHECK (part < 0)")
	if _, err := f.Submit(t.Context(), Request{Body: f.example()}); err == nil || f.count("locus_jobs")+f.count("river_job") != 0 {
		t.Errorf("the error is %v, with %d jobs and %d River jobs", err, f.count("locus_jobs"), f.count("river_job"))
	}
}

func TestAResultOutlivesTheProcessAndRiversRows(t *testing.T) {
	f := newFixture(t)
	id, stop := f.submit(), f.work(nil)
	f.ends(id, Succeeded, 1)
	stop()
	pgtest.Exec(t, f.url, "DELETE FROM river_job")
	job, result, err := open(t, f.url).Result(t.Context(), id)
	if err != nil || job.Progress.Objective == nil || !strings.Contains(string(result), `"outcome":"optimal"`) {
		t.Errorf("%+v, %s, %v", job, result, err)
	}
}

func TestAPanicFailsOnlyItsJob(t *testing.T) {
	f := newFixture(t)
	var calls atomic.Int32
	f.work(func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		if calls.Add(1) == 1 {
			settings.OnProgress = func(solvers.Progress) { panic("a defect") }
		}
		return s.Solve(ctx, settings)
	})
	if job := f.ends(f.submit(), Failed, 1); *job.Error != "the solver panicked: a defect" {
		t.Errorf("the error is %q", *job.Error)
	}
	f.ends(f.submit(), Succeeded, 1)
}

func TestAJobCancelledInTheQueueNeverStarts(t *testing.T) {
	f := newFixture(t)
	id := f.submit()
	if err := f.Cancel(t.Context(), id); err != nil {
		t.Fatal(err)
	}
	f.work(nil)
	f.ends(f.submit(), Succeeded, 1)
	f.ends(id, Cancelled, 0)
}

func TestDeleteStopsTheSolverAndLeavesNothing(t *testing.T) {
	f := newFixture(t)
	solve, started, stopped := stalling()
	id, stop := f.submit(), f.work(solve)
	<-started
	if err := f.Delete(t.Context(), id); err != nil {
		t.Fatal(err)
	}
	<-stopped
	stop()
	if _, err := f.Get(t.Context(), id); !errors.Is(err, ErrNotFound) || f.count("locus_problems")+f.count("locus_results") != 0 {
		t.Errorf("the job is still there: %v", err)
	}
}

func TestAStoppingWorkerHandsItsJobBack(t *testing.T) {
	f := newFixture(t)
	solve, started, _ := stalling()
	id, stop := f.submit(), f.work(solve)
	<-started
	stop()
	if job, err := f.Get(t.Context(), id); err != nil || job.Status != Queued {
		t.Fatalf("%+v, %v", job, err)
	}
	f.work(nil)
	f.ends(id, Succeeded, 2)
}

func TestJobsOfDeadWorkersRunAgain(t *testing.T) {
	f := newFixture(t)
	fetched, claimed, unlucky := f.submit(), f.submit(), f.submit()
	pgtest.Exec(t, f.url, `UPDATE river_job SET state = 'running', attempted_at = now()`)
	pgtest.Exec(t, f.url, `UPDATE locus_jobs SET status = 'running', attempts = 1, renewed_at = now() WHERE id <> $1`, fetched)
	pgtest.Exec(t, f.url, `UPDATE locus_jobs SET attempts = 5, crashes = 4 WHERE id = $1`, unlucky)
	f.work(nil)
	f.ends(fetched, Succeeded, 1)
	f.ends(claimed, Succeeded, 2)
	f.ends(unlucky, Succeeded, 6)
}

func TestStudiesTakeTurnsAndEndedWorkExpires(t *testing.T) {
	f := newFixture(t)
	study := func(owner string, scenarios int) string {
		id, err := f.As(owner).SubmitStudy(t.Context(),
			Request{Body: append([]byte(`{"scenarios": [{"patch": {}}`+strings.Repeat(`,{"patch": {}}`, scenarios-1)+"],"),
				f.example()[1:]...)})
		if err != nil {
			t.Fatal(err)
		}
		return id
	}
	large, small, alone := study("a", 200), study("b", 2), f.submit()
	stop := f.work(nil)
	f.ends(alone, Succeeded, 1)
	for owner, id := range map[string]string{"a": large, "b": small} {
		if got, err := f.As(owner).Study(t.Context(), id, nil); err != nil || got.Status != Succeeded {
			t.Fatal(got.Status, err)
		}
	}
	stop()
	if n := f.count(`locus_jobs WHERE owner = 'a' AND started_at < (SELECT max(started_at) FROM locus_jobs WHERE owner <> 'a')`); n > 150 {
		t.Errorf("%d scenarios of the large study went first", n)
	}
	f.submit()
	pgtest.Exec(t, f.url, `UPDATE locus_jobs SET finished_at = finished_at - interval '2 hours' WHERE owner <> 'b'`)
	pgtest.Exec(t, f.url, `UPDATE locus_studies SET created_at = created_at - interval '2 hours'`)
	if err := f.expire(t.Context(), time.Hour); err != nil || f.count("locus_studies") != 1 || f.count("locus_jobs") != 4 {
		t.Errorf("%d jobs are left: %v", f.count("locus_jobs"), err)
	}
}

// Each dump is pg_dump's of one version, with invented data. Every later version must open it whole.
func TestStoredDatabasesOpenWhole(t *testing.T) {
	t.Parallel()
	dumps, _ := filepath.Glob("testdata/*.sql")
	if len(dumps) == 0 {
		t.Fatal("there is no dump")
	}
	for _, name := range dumps {
		dump, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		url := pgtest.URL(t)
		pgtest.Exec(t, url, string(dump))
		f := open(t, url)
		keys, err := f.Keys(t.Context())
		if err != nil || len(keys) != 1 {
			t.Fatal(keys, err)
		}
		f.Store = f.As(keys[0].ID)
		stop := f.work(nil)
		page, _, err := f.List(t.Context(), Filter{Limit: 100})
		if studies, _ := f.Studies(t.Context(), 9, ""); err != nil || len(page) != 6 || len(studies) != 1 {
			t.Fatal(name, page, studies, err)
		}
		for _, job := range page { // One is still queued, and uses a dataset.
			f.ends(job.ID, Succeeded, 1)
			_, result, _ := f.Result(t.Context(), job.ID)
			body, _ := f.Problem(t.Context(), job.ID)
			submission, err := solvers.DecodeWith(body, f.StoredSources(t.Context()))
			if err != nil {
				t.Fatal(err)
			}
			if plan, err := submission.Evaluate(t.Context(), solvers.SolutionOf(result), solvers.Settings{}); err != nil || !plan.Feasible {
				t.Errorf("%s, %s: %+v, %v", name, job.Name, plan, err)
			}
		}
		stop()
	}
}

func TestConcurrentRepeatsMakeOneStudy(t *testing.T) {
	f := newFixture(t)
	request := Request{append([]byte(`{"scenarios": [{"patch": {}}],`), f.example()[1:]...), "same"}
	var ids [6]string
	var senders sync.WaitGroup
	for k := range ids {
		senders.Go(func() {
			var err error
			if ids[k], err = f.SubmitStudy(t.Context(), request); err != nil {
				t.Error(err)
			}
		})
	}
	if senders.Wait(); len(slices.Compact(ids[:])) != 1 || f.count("locus_jobs") != 2 || f.count("locus_studies") != 1 {
		t.Errorf("the repeats made the studies %v", ids)
	}
	request.Body = append(request.Body, ' ')
	if _, err := f.SubmitStudy(t.Context(), request); !errors.Is(err, ErrKeyReused) {
		t.Error(err)
	}
}

func TestAJobThatIsHandedBackKeepsItsPriority(t *testing.T) {
	f := newFixture(t)
	if _, err := f.SubmitStudy(t.Context(), Request{Body: append([]byte(`{"scenarios": [{"patch": {}}],`),
		f.example()[1:]...)}); err != nil {
		t.Fatal(err)
	}
	solve, started, _ := stalling()
	stop := f.work(solve)
	<-started
	if stop(); f.count("river_job WHERE args->>'epoch' <> '0' AND priority = 2") == 0 {
		t.Error("the study's job was not queued again at its priority")
	}
}

func TestAStoppingWorkerClaimsNothing(t *testing.T) {
	f := newFixture(t)
	id, w := f.submit(), f.newWorker(WorkerSettings{})
	stopped, stop := context.WithCancel(t.Context())
	stop()
	w.stopping = stopped
	err := w.Work(t.Context(), &river.Job[solveArgs]{JobRow: &rivertype.JobRow{}, Args: solveArgs{ID: id}})
	if _, snoozed := errors.AsType[*river.JobSnoozeError](err); !snoozed || f.count("locus_jobs WHERE attempts > 0") > 0 {
		t.Errorf("the job was started: %v", err)
	}
}
