package parallel

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// busy returns a pool that is past its solo time.
func busy(threads int) *Pool {
	p := New(threads)
	p.started = p.started.Add(-soloTime)
	return p
}

func TestBlocksCoverEveryIndexOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		p := busy(threads)
		for n := range 300 {
			seen := make([]atomic.Int32, n)
			p.Blocks(n, 7, func(_, from, to int) {
				for i := from; i < to; i++ {
					seen[i].Add(1)
				}
			})
			for i := range seen {
				if seen[i].Load() != 1 {
					t.Fatalf("%d threads, n = %d: index %d ran %d times", threads, n, i, seen[i].Load())
				}
			}
		}
		if p.Close() <= 0 {
			t.Error("no processor time was counted")
		}
	}
}

func TestEveryThreadWorksAndAHelpersPanicReachesTheCaller(t *testing.T) {
	const threads = 4
	p := busy(threads)
	defer p.Close()
	defer func() {
		if message, _ := recover().(string); !strings.HasPrefix(message, "broken") {
			t.Errorf("recovered %q", message)
		}
	}()
	var arrived sync.WaitGroup
	arrived.Add(threads)
	p.Each(threads, func(thread, _ int) {
		arrived.Done()
		arrived.Wait() // Passes only when all four run at once.
		if thread == threads-1 {
			panic("broken")
		}
	})
}
