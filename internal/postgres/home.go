//go:build unix

package postgres

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

// home is the folder of one private Postgres, locked against a second Locus.
type home struct {
	path string
	// inside is the folder's path as Postgres's programs are given it.
	inside string
	// lock holds the folder's lock. folder, if not nil, is the descriptor through which the programs reach it.
	lock, folder *os.File
	// account runs the programs when Locus runs as root, which Postgres refuses. Otherwise it is nil.
	account *syscall.Credential
}

func openHome(path string) (_ *home, err error) {
	h := &home{path: path, inside: path}
	defer func() {
		if err != nil {
			h.close()
		}
	}()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.MkdirAll(path, 0o700)); err != nil {
		return nil, fmt.Errorf("making the data folder: %w", err)
	}
	if h.lock, err = os.Open(path); err != nil {
		return nil, err
	}
	if syscall.Flock(int(h.lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		return nil, fmt.Errorf("another Locus is using %s; stop it, or give a different --data-dir", filepath.Dir(path))
	}
	if os.Geteuid() != 0 {
		return h, nil
	}
	if h.account, err = unprivileged(h.lock); err != nil {
		return nil, err
	}
	// The account may be unable to walk to the folder, as under /root. An inherited descriptor leads straight there,
	// and opens nothing else. It is not the lock's, which Postgres would then keep.
	if runtime.GOOS == "linux" {
		if h.folder, err = os.Open(path); err != nil {
			return nil, err
		}
		h.inside = "/proc/self/fd/3"
	}
	return h, h.give(path)
}

// unprivileged returns the folder's owner, or a system account if that is root.
func unprivileged(folder *os.File) (*syscall.Credential, error) {
	var stat syscall.Stat_t
	if err := syscall.Fstat(int(folder.Fd()), &stat); err != nil || stat.Uid != 0 {
		return &syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}, err
	}
	for _, name := range []string{"postgres", "nobody"} {
		if account, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseInt(account.Uid, 10, 64)
			gid, gidErr := strconv.ParseInt(account.Gid, 10, 64)
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
		}
	}
	return nil, errors.New(
		"a private Postgres cannot run as root, and there is no user postgres or nobody to run it as")
}

// give makes a folder the account's.
func (h *home) give(path string) error {
	if h.account == nil {
		return nil
	}
	return os.Chown(path, int(h.account.Uid), int(h.account.Gid))
}

// command prepares one of Postgres's programs. It gets a process group of its own, so that Ctrl-C reaches Locus first
// and the workers can still hand their jobs back.
func (h *home) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = "/"
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Credential: h.account}
	if h.folder != nil {
		cmd.ExtraFiles = []*os.File{h.folder}
	}
	return cmd
}

func (h *home) close() {
	_ = h.lock.Close()
	_ = h.folder.Close() // Closing a nil file only returns an error.
}
