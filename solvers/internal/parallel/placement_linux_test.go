package parallel

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAThreadThatLeavesAProcessorMayStillUseThemAll(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		t.Skip("the thread's processors are not known:", err)
	}
	if here := processor(); !before.IsSet(here) {
		t.Fatalf("the thread runs on processor %d, which is not one of its own", here)
	}
	leave(processor())
	if err := unix.SchedGetaffinity(0, &after); err != nil || after != before {
		t.Errorf("the thread's processors went from %v to %v, with the error %v", before, after, err)
	}
}
