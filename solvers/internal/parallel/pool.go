// Package parallel gives one solve its threads, and measures the processor time that they use.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// soloTime is how long a solve works alone. One that ends sooner would lose more by starting threads than it gains.
	soloTime = 500 * time.Microsecond
	// spinTime is how long a thread polls before it sleeps. Rounds of work follow each other faster than a thread wakes.
	spinTime = 100 * time.Microsecond
)

// Pool runs loops on a fixed number of threads. The goroutine that made it is thread 0, and must be the one that
// calls Each and Close.
type Pool struct {
	threads  int
	started  time.Time
	cpuStart time.Duration

	current   atomic.Pointer[loop]
	wake      []chan struct{}
	finished  chan struct{}
	helpers   sync.WaitGroup
	helperCPU atomic.Int64
}

type loop struct {
	body       func(thread, i int)
	n          int64
	next, done atomic.Int64
	panicked   atomic.Pointer[string]
}

// New returns a pool of that many threads. Each is tied to a thread of the operating system, whose clock then counts
// this solve's work only.
func New(threads int) *Pool {
	runtime.LockOSThread()
	return &Pool{threads: max(threads, 1), started: time.Now(), cpuStart: threadTime(), finished: make(chan struct{}, 1)}
}

// Serial returns a pool that runs everything on the calling thread, and needs no Close.
func Serial() *Pool { return &Pool{threads: 1} }

// Threads is the size of the pool.
func (p *Pool) Threads() int { return p.threads }

// Each calls body for every i below n, and returns when all calls have. The thread number indexes scratch memory.
// Which thread gets which i varies, so a repeatable result must not depend on it. A panic in body is raised in the caller.
func (p *Pool) Each(n int, body func(thread, i int)) {
	first := 0
	for ; first < n && (p.threads == 1 || first == n-1 || (p.wake == nil && time.Since(p.started) < soloTime)); first++ {
		body(0, first)
	}
	if first == n {
		return
	}
	l := &loop{body: body, n: int64(n)}
	l.next.Store(int64(first))
	l.done.Store(int64(first))
	p.current.Store(l)
	for thread := len(p.wake) + 1; thread < min(p.threads, n); thread++ {
		wake := make(chan struct{}, 1)
		p.wake = append(p.wake, wake)
		p.helpers.Go(func() { p.help(thread, wake) })
	}
	for _, wake := range p.wake {
		signal(wake)
	}
	p.work(l, 0)
	await(p.finished, func() bool { return l.done.Load() == l.n })
	if message := l.panicked.Load(); message != nil {
		panic(*message)
	}
}

// Blocks calls body for consecutive ranges of at most size that cover 0 to n. The ranges do not depend on the threads.
func (p *Pool) Blocks(n, size int, body func(thread, from, to int)) {
	p.Each((n+size-1)/size, func(thread, i int) { body(thread, i*size, min(i*size+size, n)) })
}

func (p *Pool) help(thread int, wake chan struct{}) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	start := threadTime()
	for l := p.current.Load(); l != nil; l = p.current.Load() {
		p.work(l, thread)
		await(wake, func() bool { return p.current.Load() != l })
	}
	p.helperCPU.Add(int64(threadTime() - start))
}

func (p *Pool) work(l *loop, thread int) {
	for i := l.next.Add(1) - 1; i < l.n; i = l.next.Add(1) - 1 {
		l.call(thread, int(i))
		if l.done.Add(1) == l.n && thread != 0 {
			signal(p.finished)
		}
	}
}

func (l *loop) call(thread, i int) {
	defer func() {
		if cause := recover(); cause != nil {
			message := fmt.Sprintf("%v\n%s", cause, debug.Stack())
			l.panicked.Store(&message)
		}
	}()
	l.body(thread, i)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// await returns once ready holds. Whoever makes it hold signals the channel afterwards.
func await(c chan struct{}, ready func() bool) {
	for start := time.Now(); !ready(); {
		if time.Since(start) > spinTime {
			<-c
		}
	}
}

// Close stops the threads and returns the processor time that the pool has used.
func (p *Pool) Close() time.Duration {
	p.current.Store(nil)
	for _, wake := range p.wake {
		signal(wake)
	}
	p.helpers.Wait()
	used := threadTime() - p.cpuStart + time.Duration(p.helperCPU.Load())
	runtime.UnlockOSThread()
	return used
}
