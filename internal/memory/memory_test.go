package memory

import (
	"testing"
	"testing/fstest"
)

func TestLimitsOfEachKindOfSystem(t *testing.T) {
	const (
		mountV2   = "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
		mountCPU  = "31 25 0:27 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
		mountV1   = "32 25 0:28 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
		subtreeV1 = "32 25 0:28 /docker/a /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
		machine   = "MemTotal:   8 kB\nMemFree:   2 kB\n"
	)
	for name, c := range map[string]struct {
		files                    map[string]string
		cgroup, available, kills int64
	}{
		"not Linux": {},
		"v2 with a tighter parent": {cgroup: 3000, available: 3000, kills: 2, files: map[string]string{
			"proc/self/cgroup":                "0::/a/b\n",
			"proc/self/mountinfo":             mountV2,
			"proc/meminfo":                    machine,
			"proc/vmstat":                     "oom_kill 9\n",
			"sys/fs/cgroup/a/b/memory.max":    "5000\n",
			"sys/fs/cgroup/a/b/memory.events": "oom 5\noom_kill 2\n",
			"sys/fs/cgroup/a/memory.max":      "3000\n",
		}},
		"v2 without a limit": {available: 8192, kills: 9, files: map[string]string{
			"proc/self/cgroup":         "0::/\n",
			"proc/self/mountinfo":      mountV2,
			"proc/meminfo":             machine,
			"proc/vmstat":              "oom_kill 9\n",
			"sys/fs/cgroup/memory.max": "max\n",
		}},
		"v1": {cgroup: 4000, available: 4000, kills: 1, files: map[string]string{
			"proc/self/cgroup":                             "5:cpu:/other\n4:memory:/a\n0::/\n",
			"proc/self/mountinfo":                          mountCPU + mountV1,
			"sys/fs/cgroup/memory/a/memory.limit_in_bytes": "4000\n",
			"sys/fs/cgroup/memory/a/memory.oom_control":    "oom_kill_disable 0\noom_kill 1\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":   "9223372036854771712\n",
		}},
		"v1 in a container, under ulimit": {cgroup: 4000, available: 1000, files: map[string]string{
			"proc/self/cgroup":                           "4:memory:/docker/a\n",
			"proc/self/mountinfo":                        subtreeV1,
			"proc/self/limits":                           "Max data size   unlimited  unlimited  bytes\nMax address space  1000  2000  bytes\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "4000\n",
		}},
	} {
		files := fstest.MapFS{}
		for file, text := range c.files {
			files[file] = &fstest.MapFile{Data: []byte(text)}
		}
		system := System{Files: files}
		if got := system.CgroupLimit(); got != c.cgroup {
			t.Errorf("%s: the cgroup's limit is %d, want %d", name, got, c.cgroup)
		}
		if got := system.Available(); got != c.available {
			t.Errorf("%s: %d bytes are available, want %d", name, got, c.available)
		}
		if got := system.Kills(); got != c.kills {
			t.Errorf("%s: %d kills, want %d", name, got, c.kills)
		}
	}
}
