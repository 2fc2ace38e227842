//go:build unix

package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	// longestSocketDir leaves room for the socket's name within the shortest limit on its path, which is macOS's.
	longestSocketDir = 85
	// takeoverTime is how long Start waits for the Postgres of a Locus that has just died to leave the folder.
	takeoverTime = 15 * time.Second
	// takeoverDelay is the pause between two launches meanwhile.
	takeoverDelay = 200 * time.Millisecond
	// pollInterval is how often a starting server is asked for a connection.
	pollInterval = 20 * time.Millisecond
	// quotedLines is how much of the log an error quotes, which is enough for a cause and its hint.
	quotedLines = 5
)

// Start runs Postgres on the data in dir, which it makes if there is none. It never deletes or re-initialises data.
// Settings are extra server settings, such as "fsync=off".
func Start(ctx context.Context, dir string, settings ...string) (_ *Server, err error) {
	if dir, err = filepath.Abs(filepath.Join(dir, "postgres")); err != nil {
		return nil, err
	}
	h, err := openHome(dir)
	if err != nil {
		return nil, err
	}
	s := &Server{cleanups: []func(){h.close}}
	defer func() {
		if err != nil {
			s.Stop()
		}
	}()
	bin, err := h.prepare(ctx)
	if err != nil {
		return nil, err
	}

	socketDir := dir
	socketInside := h.inside
	if len(dir) > longestSocketDir || strings.ContainsAny(dir, `,"`) {
		if socketDir, err = os.MkdirTemp("/tmp", "locus-"); err != nil {
			return nil, err
		}
		s.cleanups = append(s.cleanups, func() { _ = os.RemoveAll(socketDir) })
		socketInside = socketDir
		if err := h.give(socketDir); err != nil {
			return nil, err
		}
	}
	s.URL = socketURL(socketDir)
	args := []string{"-D", filepath.Join(h.inside, "data"), "-k", socketInside, "-p", "5432", "-c", "listen_addresses="}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	deadline := time.Now().Add(takeoverTime)
	for {
		err := s.launch(ctx, h, h.command(filepath.Join(bin, "postgres"), args...))
		_, pidErr := os.Stat(filepath.Join(dir, "data", "postmaster.pid"))
		predecessorInTheWay := errors.Is(err, errExited) && pidErr == nil
		if !predecessorInTheWay || time.Now().After(deadline) {
			return s, err
		}
		time.Sleep(takeoverDelay)
	}
}

// prepare finds the programs that fit the data, and makes the data if there is none.
func (h *home) prepare(ctx context.Context) (bin string, err error) {
	data := filepath.Join(h.path, "data")
	if _, err := os.Stat(data); !errors.Is(err, fs.ErrNotExist) {
		text, err := os.ReadFile(filepath.Join(data, "PG_VERSION"))
		if err != nil {
			return "", fmt.Errorf("%s is not a Postgres data folder, and has been left as it is: %w", data, err)
		}
		version, err := strconv.Atoi(strings.TrimSpace(string(text)))
		if err != nil {
			return "", fmt.Errorf("%s has an unreadable PG_VERSION, and has been left as it is: %w", data, err)
		}
		return findBinaries(ctx, version)
	}
	if bin, err = findBinaries(ctx, 0); err != nil {
		return "", err
	}
	// The folder gets its name only when it is whole, so an interrupted start leaves nothing that looks like data.
	// Access is by the permissions of the socket's folder.
	fresh := fmt.Sprintf("new-%d", time.Now().UnixNano())
	initdb := h.command(filepath.Join(bin, "initdb"), "-D", filepath.Join(h.inside, fresh),
		"-U", role, "--auth=trust", "--encoding=UTF8", "--locale=C")
	if output, err := initdb.CombinedOutput(); err != nil {
		return "", fmt.Errorf("initdb failed: %w\n%s", err, output)
	}
	return bin, os.Rename(filepath.Join(h.path, fresh), data)
}

var errExited = errors.New("the private Postgres stopped as it started")

// launch starts the server and waits until it accepts connections.
func (s *Server) launch(ctx context.Context, h *home, server *exec.Cmd) error {
	logPath := filepath.Join(h.path, "postgres.log")
	log, err := os.OpenFile(logPath, os.O_CREATE|os.O_WRONLY|os.O_APPEND|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	server.Stdout = log
	server.Stderr = log
	if err := server.Start(); err != nil {
		return err
	}
	dismiss, err := watch(server.Process.Pid)
	exited := make(chan struct{})
	go func() {
		_ = server.Wait()
		dismiss()
		close(exited)
	}()
	s.Exited = exited
	s.cleanups = append(s.cleanups, func() {
		_ = server.Process.Signal(syscall.SIGINT) // A fast shutdown, which ends open sessions.
		<-exited
	})
	if err != nil {
		return err
	}
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-exited:
			text, _ := os.ReadFile(logPath)
			lines := strings.Split(strings.TrimSpace(string(text)), "\n")
			last := lines[max(0, len(lines)-quotedLines):]
			return fmt.Errorf("%w; %s ends:\n%s", errExited, logPath, strings.Join(last, "\n"))
		case <-time.After(pollInterval):
		}
		// A predecessor that is still up answers on the same socket.
		pids, _ := os.ReadFile(filepath.Join(h.path, "data", "postmaster.pid"))
		if !strings.HasPrefix(string(pids), fmt.Sprintln(server.Process.Pid)) {
			continue
		}
		if conn, err := pgx.Connect(ctx, s.URL); err == nil {
			return conn.Close(ctx)
		}
	}
}

// watch starts a shell that shuts the server down when this process dies, however it dies: its read returns when the
// other end of the pipe closes.
func watch(pid int) (dismiss func(), err error) {
	shell := exec.Command("/bin/sh", "-c", `read -r _; kill -INT "$0"`, strconv.Itoa(pid))
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := shell.StdinPipe(); err != nil {
		return func() {}, err
	}
	if err := shell.Start(); err != nil {
		return func() {}, err
	}
	return func() {
		_ = shell.Process.Kill()
		_ = shell.Wait()
	}, nil
}
