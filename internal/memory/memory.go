// Package memory reads how much memory Linux lets this process use. On other systems every figure is 0, for unknown.
package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

// System is the files of /proc and /sys, under their paths without the first slash.
type System struct{ Files fs.FS }

// Host is the system that the process runs on.
var Host = System{Files: os.DirFS("/")}

// unlimited is below the number by which cgroup v1 says that there is no limit, and above any real one.
const unlimited = 1 << 60

// Available returns the bytes that the process may use: the least of its cgroup's limit, the machine's memory, and
// its limits on address space and data (ulimit -v and -d).
func (s System) Available() int64 {
	return leastKnown(
		s.CgroupLimit(),
		s.number("proc/meminfo", "MemTotal:")<<10,
		s.number("proc/self/limits", "Max address space"),
		s.number("proc/self/limits", "Max data size"),
	)
}

// CgroupLimit returns the least limit of the process's cgroup and those above it, in either version of cgroups.
func (s System) CgroupLimit() int64 {
	var limits []int64
	for _, folder := range s.cgroups() {
		limits = append(limits, s.number(folder+"/memory.max", ""), s.number(folder+"/memory.limit_in_bytes", ""))
	}
	return leastKnown(limits...)
}

// Resident returns the bytes that the process holds and the kernel cannot drop.
func (s System) Resident() int64 { return s.number("proc/self/status", "RssAnon:") << 10 }

// Kills counts the processes that the kernel has killed for want of memory: in the process's cgroup if that keeps a
// count, or else on the machine.
func (s System) Kills() int64 {
	const label = "oom_kill "
	for _, folder := range s.cgroups() {
		for _, file := range []string{folder + "/memory.events", folder + "/memory.oom_control"} {
			if strings.Contains(s.text(file), label) {
				return s.number(file, label)
			}
		}
	}
	return s.number("proc/vmstat", label)
}

// cgroups lists the folders of the process's memory cgroup and of all that are visible above it, innermost first.
// cgroups(7) and proc_pid_mountinfo(5) describe the files.
func (s System) cgroups() []string {
	var folders []string
	for line := range strings.Lines(s.text("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		version2 := fields[1] == ""
		if !version2 && !listsMemory(fields[1]) {
			continue
		}
		root, mountPoint, mounted := s.cgroupMount(version2)
		if !mounted {
			continue
		}
		// A container may see only a subtree, whose root is then its own cgroup.
		group := path.Clean("/" + strings.TrimPrefix(fields[2], root))
		for {
			folders = append(folders, strings.TrimPrefix(path.Join(mountPoint, group), "/"))
			if group == "/" {
				break
			}
			group = path.Dir(group)
		}
	}
	return folders
}

// cgroupMount finds where a hierarchy is mounted, and which of its cgroups is at the top there.
func (s System) cgroupMount(version2 bool) (root, mountPoint string, mounted bool) {
	for line := range strings.Lines(s.text("proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount := strings.Fields(before)     // The ids of the mount, its parent and its device, then the two paths.
		filesystem := strings.Fields(after) // The type, the source and the options.
		if len(mount) < 5 || len(filesystem) < 3 {
			continue
		}
		matches := filesystem[0] == "cgroup" && listsMemory(filesystem[2])
		if version2 {
			matches = filesystem[0] == "cgroup2"
		}
		if matches {
			return mount[3], mount[4], true
		}
	}
	return "", "", false
}

func listsMemory(controllers string) bool {
	return slices.Contains(strings.Split(controllers, ","), "memory")
}

// text is empty for a file that cannot be read, as most of these cannot on any one system.
func (s System) text(name string) string {
	data, _ := fs.ReadFile(s.Files, name)
	return string(data)
}

// number returns the number after the label that starts a line. It is 0 if there is none, as for "max" or "unlimited".
func (s System) number(name, label string) int64 {
	for line := range strings.Lines(s.text(name)) {
		rest, labelled := strings.CutPrefix(line, label)
		words := strings.Fields(rest)
		if !labelled || len(words) == 0 {
			continue
		}
		if value, err := strconv.ParseInt(words[0], 10, 64); err == nil && value < unlimited {
			return value
		}
	}
	return 0
}

// leastKnown returns the least figure that is not 0, or 0 if all are.
func leastKnown(figures ...int64) int64 {
	var least int64
	for _, figure := range figures {
		if figure > 0 && (least == 0 || figure < least) {
			least = figure
		}
	}
	return least
}
