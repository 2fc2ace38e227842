package parallel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// processor is the one on which the calling thread runs, or −1.
func processor() int {
	var number uint32
	_, _, errno := unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&number)), 0, 0)
	if errno != 0 {
		return -1
	}
	return int(number)
}

// leave moves the calling thread, which must be locked, to another processor if it runs on that one and may run elsewhere.
func leave(busy int) {
	var allowed unix.CPUSet
	if busy < 0 || processor() != busy || unix.SchedGetaffinity(0, &allowed) != nil {
		return
	}
	others := allowed
	others.Clear(busy)
	if unix.SchedSetaffinity(0, &others) == nil {
		_ = unix.SchedSetaffinity(0, &allowed) // It fails only if the processors have been taken away meanwhile.
	}
}

// giveWay lets other threads that wait for this processor run.
func giveWay() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
