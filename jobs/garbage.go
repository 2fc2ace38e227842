package jobs

import (
	"runtime"
	"runtime/metrics"
	"time"
)

const (
	// idleTime is how long after a job a worker looks whether it is idle.
	idleTime = 20 * time.Millisecond
	// leastGarbage is the bytes that are worth a collection then.
	leastGarbage = 2 << 20
)

// collectIfIdle collects garbage between jobs. The next job then reuses memory that is mapped in already, which in a
// virtual machine is far faster than growing the heap, and no collection interrupts it.
func (w *worker) collectIfIdle() {
	for range w.working.Range {
		return
	}
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	if heap[0].Value.Uint64() > heap[1].Value.Uint64()+leastGarbage {
		runtime.GC()
	}
}
