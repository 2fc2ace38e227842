//go:build unix

// Package cluster runs real Locus processes on a private Postgres, on loopback, to be killed and measured.
package cluster

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/locus-solver/locus/internal/postgres"
	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

const (
	// idleConnections lets every client of a benchmark keep its connection.
	idleConnections = 64
	// retryDelay is the pause before a request is repeated.
	retryDelay = 50 * time.Millisecond
)

// Build compiles the program into a folder. The working folder must be within the module.
func Build(ctx context.Context, folder string) (program string, err error) {
	program = filepath.Join(folder, "locus")
	build := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/locus-solver/locus")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return program, nil
}

// Cluster is a database, an API and any workers. One goroutine starts and stops them; any may send requests.
type Cluster struct {
	// URL is the API's, and stays the same when it restarts.
	URL      string
	Database *postgres.Server
	API      *Process

	ctx             context.Context
	program, folder string
	log             *os.File
	processes       []*Process
	client          *http.Client
}

// Process is one run of the program.
type Process struct {
	*exec.Cmd
	exited chan struct{}
}

// Stop sends a signal and waits for the process to end.
func (p *Process) Stop(signal syscall.Signal) {
	_ = p.Process.Signal(signal) // It may have ended already.
	<-p.exited
}

func (p *Process) ended() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Start starts the database and the API. Close must follow, even after an error.
func Start(ctx context.Context, program string) (c *Cluster, err error) {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: idleConnections}}
	c = &Cluster{ctx: ctx, program: program, client: client}
	if c.folder, err = os.MkdirTemp("", "locus-"); err != nil {
		return c, err
	}
	if c.log, err = os.Create(filepath.Join(c.folder, "log")); err != nil {
		return c, err
	}
	free, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return c, err
	}
	c.URL = "http://" + free.Addr().String()
	if err := errors.Join(c.StartDatabase(), free.Close()); err != nil {
		return c, err
	}
	return c, c.StartAPI()
}

// StartDatabase starts it again after CrashDatabase.
func (c *Cluster) StartDatabase() (err error) {
	c.Database, err = postgres.Start(c.ctx, c.folder, "max_connections=300")
	return err
}

// CrashDatabase stops Postgres with no checkpoint, so that it has to recover.
func (c *Cluster) CrashDatabase() error {
	text, err := os.ReadFile(filepath.Join(c.folder, "postgres", "data", "postmaster.pid"))
	if err != nil {
		return err
	}
	line, _, _ := strings.Cut(string(text), "\n")
	pid, err := strconv.Atoi(line)
	if err != nil {
		return fmt.Errorf("reading Postgres's process id: %w", err)
	}
	if err := syscall.Kill(pid, syscall.SIGQUIT); err != nil {
		return fmt.Errorf("stopping Postgres: %w", err)
	}
	<-c.Database.Exited
	c.Database.Stop()
	return nil
}

// StartAPI starts it, and waits until it is ready.
func (c *Cluster) StartAPI() (err error) {
	c.API, err = c.run("api", "--listen", strings.TrimPrefix(c.URL, "http://"), "--max-rate", "100000")
	if err != nil {
		return err
	}
	return c.Call("GET /readyz", nil, "", new(any))
}

// StartWorker starts a worker of one thread, unless the flags say otherwise.
func (c *Cluster) StartWorker(flags ...string) (*Process, error) {
	return c.run(append([]string{"worker", "--threads", "1"}, flags...)...)
}

func (c *Cluster) run(args ...string) (*Process, error) {
	args = append(args, "--database-url", c.Database.URL)
	p := &Process{Cmd: exec.CommandContext(c.ctx, c.program, args...), exited: make(chan struct{})}
	p.Stderr = c.log
	p.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // So that Close finds a worker's children too.
	if err := p.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.Wait()
		close(p.exited)
	}()
	c.processes = append(c.processes, p)
	return p, nil
}

// command runs one of the program's commands on the database, to its end.
func (c *Cluster) command(args ...string) error {
	args = append(args, "--database-url", c.Database.URL)
	if output, err := exec.CommandContext(c.ctx, c.program, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("locus %s: %w: %s", args[0], err, output)
	}
	return nil
}

// Warnings returns the last lines of the log that are more than routine, up to about that many bytes.
func (c *Cluster) Warnings(most int) string {
	var notable strings.Builder
	for line := range strings.Lines(c.Log()) {
		if !strings.Contains(line, "level=INFO") {
			notable.WriteString(line)
		}
	}
	return notable.String()[max(notable.Len()-most, 0):]
}

// Log returns what all processes have logged.
func (c *Cluster) Log() string {
	text, _ := os.ReadFile(filepath.Join(c.folder, "log"))
	return string(text)
}

// Close kills the processes and deletes the data.
func (c *Cluster) Close() {
	for _, p := range c.processes {
		if !p.ended() {
			_ = syscall.Kill(-p.Process.Pid, syscall.SIGKILL)
		}
		<-p.exited
	}
	if c.Database != nil {
		c.Database.Stop()
	}
	_ = c.log.Close()
	_ = os.RemoveAll(c.folder)
}

// Send sends a request such as "GET /readyz" once, with an idempotency key unless that is empty.
func (c *Cluster) Send(line string, body []byte, key string) (status int, header http.Header, reply []byte, err error) {
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(c.ctx, method, c.URL+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, nil, err
	}
	request.Header.Set("Idempotency-Key", key)
	response, err := c.client.Do(request)
	if err != nil {
		return 0, nil, nil, err
	}
	reply, err = io.ReadAll(response.Body)
	return response.StatusCode, response.Header, reply, errors.Join(err, response.Body.Close())
}

// Call repeats a request for as long as the API or the database is away, and decodes the reply.
func (c *Cluster) Call(line string, body []byte, key string, into any) error {
	for c.ctx.Err() == nil {
		status, _, reply, err := c.Send(line, body, key)
		switch {
		case err != nil, status == http.StatusServiceUnavailable:
			time.Sleep(retryDelay)
		case status >= http.StatusBadRequest:
			return fmt.Errorf("%s: %s", line, reply)
		default:
			return json.Unmarshal(reply, into)
		}
	}
	return fmt.Errorf("%s: %w", line, c.ctx.Err())
}

// Job is a job with its result, if it has one.
type Job struct {
	jobs.Job
	Result *solvers.Result `json:"result"`
}

// Await returns a job once it has ended.
func (c *Cluster) Await(id string) (job Job, err error) {
	for err == nil && (job.ID == "" || !job.Status.Ended()) {
		err = c.Call("GET /v1/jobs/"+id+"?wait=30&include=result", nil, "", &job)
	}
	return job, err
}
