package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"time"

	"github.com/locus-solver/locus/internal/memory"
)

// When a worker dies, nothing shows which of its jobs was the cause, if any was. So each of them next runs alone, in a
// child process of its new worker. If the child crashes or the kernel kills it for want of memory, the worker lives to
// see it, and that is evidence against the job. If the worker is killed, the child lives to hand the job back, and
// nothing is held against it.

// Isolation is a program that calls WorkIsolated, and logs to its standard output.
type Isolation struct {
	Program string
	Args    []string
	// Log gets that output. The process can go on logging after its worker has died only if this is an *os.File.
	Log io.Writer
}

// isolatedTask is the first value on a child's standard input. Then true tells it to yield, and the end to stop.
type isolatedTask struct {
	DatabaseURL string
	Worker      string
	Settings    WorkerSettings
	Claim       claim
	// Helping means that the child joins another worker's job. Claim then has only the job, its owner and the flags.
	Helping bool
}

// death is the end of the process that ran a job, as a cause for releasing it.
type death struct {
	reason string
	// guilty means that there is evidence that the job was the cause.
	guilty bool
}

func (d *death) Error() string { return d.reason }

const (
	// exitCrash is the exit code of a Go program that panics or meets a fatal error, such as a failed allocation.
	exitCrash = 2
	// exitBySignal stands for the exit code of a process that a signal has killed.
	exitBySignal = -1
	// crashReportBytes holds the cause of a crash and the first stack.
	crashReportBytes = 8 << 10
)

// isolate leads or helps a suspect job in a child process, and reports whether it has. If so, died is nil unless the
// child died. If not, the caller has to run the job itself.
func (w *worker) isolate(ctx, solving context.Context, claimed claim, helping bool) (isolated bool, died *death) {
	if !claimed.Suspect || w.offered.Isolation == nil {
		return false, nil
	}
	w.store.log.Info("job runs in a process of its own", "job", claimed.ID, "whole_worker", claimed.Whole)
	err := w.runChild(ctx, solving, claimed, helping)
	died, isDeath := errors.AsType[*death](err)
	if err != nil && !isDeath {
		w.store.log.Warn("could not start a process for the job", "job", claimed.ID, "error", err)
		return false, nil
	}
	return true, died
}

// runChild runs a task in a child process, which stops when solving ends and is killed when ctx does. The error is
// a *death, or says that the child could not be started.
func (w *worker) runChild(ctx, solving context.Context, claimed claim, helping bool) error {
	child := exec.CommandContext(ctx, w.offered.Isolation.Program, w.offered.Isolation.Args...)
	report := &prefixWriter{most: crashReportBytes}
	child.Stdout = w.offered.Isolation.Log
	child.Stderr = report
	input, err := child.StdinPipe()
	if err != nil {
		return err
	}
	debug.FreeOSMemory() // When memory runs out, the kernel kills the largest process.
	killsBefore := memory.Host.Kills()
	if err := child.Start(); err != nil {
		return err
	}
	task := isolatedTask{
		DatabaseURL: w.store.url,
		Worker:      w.name,
		Settings:    w.offered,
		Claim:       claimed,
		Helping:     helping,
	}
	task.Settings.Isolation = nil
	messages := json.NewEncoder(input)
	_ = messages.Encode(task) // A child that does not read it has died, and Wait says how.
	ignoreEnd := context.AfterFunc(solving, func() {
		if errors.Is(context.Cause(solving), errYielding) {
			_ = messages.Encode(true)
		}
		_ = input.Close()
	})
	defer ignoreEnd()
	err = child.Wait()
	if err == nil || ctx.Err() != nil { // If this worker has killed it, the lease takes care of the job.
		return nil
	}
	w.store.log.Error("the job's process died", "job", claimed.ID, "error", err, "report", string(report.kept))
	return judge(child.ProcessState, string(report.kept), memory.Host.Kills() > killsBefore)
}

// judge weighs how a child ended, what it wrote to its standard error, and whether the kernel killed a process for
// want of memory meanwhile.
func judge(state *os.ProcessState, report string, memoryKill bool) *death {
	switch {
	case state.ExitCode() == exitCrash:
		firstLine, _, _ := strings.Cut(strings.TrimSpace(report), "\n")
		return &death{reason: "its process crashed: " + strings.ToValidUTF8(firstLine, ""), guilty: true}
	case state.ExitCode() == exitBySignal && memoryKill:
		return &death{reason: "its process was killed for want of memory", guilty: true}
	default:
		return &death{reason: "its process ended with " + state.String()}
	}
}

// prefixWriter keeps the start of what is written to it.
type prefixWriter struct {
	most int
	kept []byte
}

func (w *prefixWriter) Write(data []byte) (int, error) {
	w.kept = append(w.kept, data[:min(len(data), w.most-len(w.kept))]...)
	return len(data), nil
}

// WorkIsolated is the work of a process that a worker has started through its Isolation. It runs the one job that
// input names, and hands it back if input or ctx ends first. It crashes the process rather than fill its cgroup.
func WorkIsolated(ctx context.Context, input io.Reader, log *slog.Logger) error {
	return workIsolated(ctx, input, log, func(*worker) {})
}

// workIsolated lets tests adjust the worker.
func workIsolated(ctx context.Context, input io.Reader, log *slog.Logger, adjust func(*worker)) error {
	messages := json.NewDecoder(input)
	var task isolatedTask
	if err := messages.Decode(&task); err != nil {
		return fmt.Errorf("reading the worker's task: %w", err)
	}
	store, err := connect(ctx, task.DatabaseURL, log)
	if err != nil {
		return err
	}
	store.listen()
	defer store.Close()

	stopping, stop := context.WithCancel(ctx)
	defer stop()
	w := store.newWorker(task.Settings)
	w.name = task.Worker
	w.stopping = stopping
	adjust(w)
	// Writes outlast the order to stop, but not for long, since nobody may be left to kill this process.
	lasting, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	solving, stopSolver := context.WithCancelCause(lasting)
	defer stopSolver(nil)
	context.AfterFunc(stopping, func() {
		stopSolver(errStopping)
		time.AfterFunc(stopTimeout, end)
	})
	go func() {
		var yield bool
		if err := messages.Decode(&yield); err == nil {
			stopSolver(errYielding)
			_ = messages.Decode(&yield) // This waits for the end.
		}
		stop()
	}()
	go guardCgroup(lasting, memory.Host)

	if task.Helping {
		w.help(lasting, task.Claim)
		return nil
	}
	w.newAttempt(task.Claim).run(lasting, solving, stopSolver)
	w.flushLastTallies(lasting)
	return nil
}

const (
	// cgroupShare is the part of its cgroup's limit at which an isolated job gives up. The rest is for the worker, and
	// for what the job takes within guardInterval.
	cgroupShare   = 0.9
	guardInterval = 10 * time.Millisecond
)

// guardCgroup panics when the process nears its cgroup's limit, until ctx ends. At the limit, the kernel may kill all
// of the cgroup's processes at once (memory.oom.group, as under Kubernetes), which would leave no witness.
func guardCgroup(ctx context.Context, system memory.System) {
	limit := system.CgroupLimit()
	for limit > 0 && pause(ctx, guardInterval) {
		if held := system.Resident(); float64(held) > cgroupShare*float64(limit) {
			panic(fmt.Sprintf("out of memory: the job holds %d MiB of its cgroup's %d MiB", held>>20, limit>>20))
		}
	}
}
