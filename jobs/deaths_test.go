package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/locus-solver/locus/internal/memory"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

// childArgument makes the test program act as an isolated job's process.
const childArgument = "isolated-job"

// runChild is that process. The job's name says how it dies, once it has saved a plan.
func runChild() {
	solve := func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		result, err := s.Solve(ctx, settings)
		switch s.Name {
		case "crashes":
			awaitCheckpoint(ctx)
			go panic("beyond recovery")
			select {}
		case "is killed":
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
		return result, err
	}
	err := workIsolated(context.Background(), os.Stdin, slog.New(slog.DiscardHandler), func(w *worker) {
		childStore = w.store
		w.leases = testLeases
		w.solve = solve
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

var childStore *Store

func awaitCheckpoint(ctx context.Context) {
	for pause(ctx, time.Millisecond) {
		tag, _ := childStore.pool.Exec(ctx, `SELECT FROM locus_jobs WHERE name = 'crashes' AND incumbent IS NOT NULL`)
		if tag.RowsAffected() > 0 {
			return
		}
	}
}

func (f fixture) submitNamed(name string) string {
	f.Helper()
	var submission map[string]any
	f.must(json.Unmarshal(f.example(), &submission))
	submission["name"] = name
	body, err := json.Marshal(submission)
	f.must(err)
	job, err := f.Submit(f.Context(), Request{Body: body})
	f.must(err)
	return job.ID
}

// orphanAll leaves every job as a worker that dies under it would.
func (f fixture) orphanAll() {
	pgtest.Exec(f, f.url, `UPDATE river_job SET state = 'running', attempted_at = now()`)
	pgtest.Exec(f, f.url, `UPDATE locus_jobs SET status = 'running', attempts = 1, renewed_at = now()`)
}

func (f fixture) workWithIsolation() (stop func()) {
	program, err := os.Executable()
	f.must(err)
	w := f.testWorker(WorkerSettings{Isolation: &Isolation{Program: program, Args: []string{childArgument}}})
	w.leases.expire = 5 * time.Second // A child has to start within its lease.
	return f.start(w)
}

func (f fixture) storedResult(id string) (result solvers.Result) {
	f.Helper()
	_, encoded, err := f.Result(f.Context(), id)
	f.must(err)
	f.must(json.Unmarshal(encoded, &result))
	return result
}

func TestOnlyTheJobThatCrashesFailsAndItKeepsItsPlan(t *testing.T) {
	f := newFixture(t)
	guilty := f.submitNamed("crashes")
	innocent := f.submitNamed("innocent")
	f.orphanAll()
	stop := f.workWithIsolation()
	f.ends(innocent, Succeeded, 2)
	if job := f.ends(guilty, Failed, 3); !strings.Contains(*job.Error, "crashed: panic: beyond recovery") {
		t.Errorf("the error is %q", *job.Error)
	}
	kept := f.storedResult(guilty)
	if want := f.storedResult(innocent); kept.Outcome != solvers.Feasible || *kept.Objective < 0.5**want.Objective {
		t.Errorf("the failed job's result is %s at %v, and the optimum %v", kept.Outcome, *kept.Objective, *want.Objective)
	}
	stop()
	if n := f.count(`locus_tallies WHERE measure = 'wait' AND outcome = 'failed' AND count = 1`); n != 1 {
		t.Errorf("the failure has %d tallies", n)
	}
}

func TestDeathsWithoutEvidenceAreBoundedToo(t *testing.T) {
	f := newFixture(t)
	id := f.submitNamed("is killed")
	pgtest.Exec(t, f.url, `UPDATE locus_jobs SET crashes = $1`, mostCrashes-4)
	f.workWithIsolation()
	if job := f.ends(id, Failed, 4); !strings.Contains(*job.Error, fmt.Sprint(mostCrashes, " workers died")) {
		t.Errorf("the error is %q", *job.Error)
	}
}

func TestWithoutIsolationJobsRunAloneAfterADeath(t *testing.T) {
	f := newFixture(t)
	suspects := []string{f.submit(), f.submit(), f.submit()}
	f.orphanAll()
	var running atomic.Int32
	f.work(func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		defer running.Add(-1)
		if others := running.Add(1) - 1; others > 0 {
			t.Errorf("a job runs beside %d others", others)
		}
		time.Sleep(100 * time.Millisecond) // Time for another to start, if it may.
		return s.Solve(ctx, settings)
	})
	for _, id := range suspects {
		f.ends(id, Succeeded, 2)
	}
}

func TestAJobThatOutgrowsItsShareGetsAllTheMemory(t *testing.T) {
	f := newFixture(t)
	const whole = 800 << 20
	w := f.testWorker(WorkerSettings{Threads: 1, MemoryLimit: whole})
	limits := make(chan int64, 9)
	w.solve = func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		limits <- settings.MemoryLimit
		result, err := s.Solve(ctx, settings)
		result.StoppedBy = solvers.StopMemoryLimit
		return result, err
	}
	f.start(w)
	f.ends(f.submit(), Succeeded, 1)
	if len(limits) != 2 {
		t.Fatalf("the job ran %d times", len(limits))
	}
	if first, second := <-limits, <-limits; first != whole/8 || second != whole {
		t.Errorf("its limits were %d and %d", first, second)
	}
}

func TestAJobThatCannotStartInItsShareGetsAllTheMemoryOrTheFigure(t *testing.T) {
	f := newFixture(t)
	body, err := solvers.Generate("semi-obnoxious", 2000, 1)
	f.must(err)
	submission, err := solvers.Decode(body)
	f.must(err)
	need, err := submission.MemoryNeed(1)
	f.must(err)
	if need == 0 {
		t.Fatal("the problem states no need")
	}
	for whole, want := range map[int64]solvers.Outcome{4 * need: solvers.Optimal, need / 2: solvers.Unknown} {
		stop := f.start(f.testWorker(WorkerSettings{Threads: 1, MemoryLimit: whole}))
		job, err := f.Submit(t.Context(), Request{Body: body})
		f.must(err)
		f.ends(job.ID, Succeeded, 1)
		if got := f.storedResult(job.ID); got.Outcome != want {
			t.Errorf("with %d bytes for a need of %d, it is %s: %v", whole, need, got.Outcome, got.Warnings)
		}
		stop()
	}
}

func TestAWorkerEmptiesItselfWithoutHoldingUpShortJobs(t *testing.T) {
	s := newSlots(2)
	want := func(when string, kind slotKind, free bool) {
		t.Helper()
		if taken, _ := s.take(kind); taken != free {
			t.Fatalf("%s, taking a slot of kind %d gave %v", when, kind, taken)
		}
	}
	want("at first", longSlot, true)
	s.reservedUntil = time.Now().Add(time.Hour)
	want("beside a long job", wholeWorker, false)
	want("while reserved", longSlot, false)
	want("while reserved, beside a long job", shortSlot, true)
	s.give(longSlot)
	want("while reserved, with no long job", shortSlot, false)
	want("beside a short job", wholeWorker, false)
	s.give(shortSlot)
	want("once empty", wholeWorker, true)
	want("while one job has it all", shortSlot, false)
	s.give(wholeWorker)
	want("afterwards", longSlot, true)
}

func TestAnIsolatedJobCrashesBeforeItFillsItsCgroup(t *testing.T) {
	system := memory.System{Files: fstest.MapFS{
		"proc/self/cgroup":         {Data: []byte("0::/")},
		"proc/self/mountinfo":      {Data: []byte("30 25 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw")},
		"sys/fs/cgroup/memory.max": {Data: fmt.Append(nil, 100<<20)},
		"proc/self/status":         {Data: fmt.Appendf(nil, "RssAnon: %d kB", 95<<10)},
	}}
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "95 MiB of its cgroup's 100 MiB") {
			t.Errorf("the guard ended with %s", cause)
		}
	}()
	guardCgroup(t.Context(), system)
}

func TestAKillCountsAgainstAJobOnlyIfItWasForMemory(t *testing.T) {
	child := exec.CommandContext(t.Context(), "sh", "-c", "kill -9 $$")
	if err := child.Run(); child.ProcessState == nil {
		t.Skip("there is no shell: ", err)
	}
	for _, memoryKill := range []bool{false, true} {
		if died := judge(child.ProcessState, "", memoryKill); died.guilty != memoryKill {
			t.Errorf("with a kill for memory %v, the verdict is %+v", memoryKill, died)
		}
	}
}
