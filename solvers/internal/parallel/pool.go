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
	soloTime = 300 * time.Microsecond
	// spinTime is how long a thread polls before it sleeps. Loops follow each other faster than a thread wakes. After
	// politeTime, it gives way to any other thread between polls.
	spinTime   = 500 * time.Microsecond
	politeTime = 20 * time.Microsecond
	// wakingSteps is how many threads it takes to wake a helper: one of Go's scheduler, and the helper's own.
	wakingSteps = 2
)

// Pool runs loops on a fixed number of threads. The goroutine that made it is thread 0, and must be the one that
// calls Each and Close.
type Pool struct {
	threads  int
	started  time.Time
	cpuStart time.Duration

	// current is the latest loop, or nil once the pool is closed.
	current atomic.Pointer[loop]
	// wake has a channel for each helper, which is a thread other than 0. Helpers start when a loop first needs them.
	wake []chan struct{}
	// finished wakes thread 0 when a helper has made the last call of a loop.
	finished chan struct{}
	helpers  sync.WaitGroup
	// asleep counts the helpers that have not started, or wait for a signal. home is the processor of thread 0 when it last
	// woke one.
	asleep, home atomic.Int32
	// helperCPU is the processor time of the helpers that have ended, in nanoseconds.
	helperCPU atomic.Int64
}

// loop is one call of Each, shared by the threads.
type loop struct {
	body func(thread, i int)
	n    int64
	// next is the first index that no thread has taken, and done counts the calls that have returned.
	next, done atomic.Int64
	// panicked has the message and the stack of a panic in body.
	panicked atomic.Pointer[string]
}

// New returns a pool of that many threads. Each is tied to a thread of the operating system, whose clock then counts
// this solve's work only.
func New(threads int) *Pool {
	runtime.LockOSThread()
	return &Pool{
		threads:  max(threads, 1),
		started:  time.Now(),
		cpuStart: threadTime(),
		finished: make(chan struct{}, 1),
	}
}

// Serial returns a pool that runs everything on the calling thread, and needs no Close.
func Serial() *Pool { return &Pool{threads: 1} }

// Threads is the size of the pool.
func (p *Pool) Threads() int { return p.threads }

// Each calls body for every i below n, and returns when all calls have. The thread number indexes scratch memory.
// Which thread gets which i varies, so a repeatable result must not depend on it. A panic in body is raised in the
// caller.
func (p *Pool) Each(n int, body func(thread, i int)) {
	first := 0
	for first < n && p.worksAlone(n-first) {
		body(0, first)
		first++
	}
	if first == n {
		return
	}
	l := &loop{body: body, n: int64(n)}
	l.next.Store(int64(first))
	l.done.Store(int64(first))
	p.current.Store(l)
	p.rouse(min(p.threads, n))
	p.work(l, 0)
	finished := func() bool { return l.done.Load() == l.n }
	if !spin(finished) {
		sleep(p.finished, finished)
	}
	if message := l.panicked.Load(); message != nil {
		panic(*message)
	}
}

// Blocks calls body for consecutive ranges of at most size that cover 0 to n. The ranges do not depend on the threads.
func (p *Pool) Blocks(n, size int, body func(thread, from, to int)) {
	if 0 < n && n <= size {
		body(0, 0, n)
		return
	}
	p.Each((n+size-1)/size, func(thread, i int) { body(thread, i*size, min(i*size+size, n)) })
}

// Muster starts the helpers at once, for a solve that will outlast soloTime. They take about as long again to arrive.
func (p *Pool) Muster() {
	if p.threads > 1 && p.wake == nil {
		p.current.Store(&loop{})
		p.rouse(p.threads)
	}
}

// worksAlone reports whether thread 0 should make the next of the calls that are left without the helpers.
func (p *Pool) worksAlone(left int) bool {
	if p.threads == 1 || left == 1 {
		return true
	}
	return p.wake == nil && time.Since(p.started) < soloTime
}

// rouse sets the helpers to work, and starts more until there are that many threads.
//
// In a virtual machine, Linux often queues a thread that wakes behind the one that woke it, although another processor is
// idle, and takes milliseconds to move it. So thread 0 gives way, and a helper that finds itself there leaves.
func (p *Pool) rouse(threads int) {
	if len(p.wake)+1 >= threads && p.asleep.Load() == 0 {
		return
	}
	p.home.Store(int32(processor()))
	p.startHelpers(threads)
	p.wakeHelpers()
	for step := 0; step < wakingSteps && p.asleep.Load() > 0; step++ {
		giveWay()
	}
}

func (p *Pool) startHelpers(threads int) {
	for thread := len(p.wake) + 1; thread < threads; thread++ {
		p.asleep.Add(1)
		wake := make(chan struct{}, 1)
		p.wake = append(p.wake, wake)
		p.helpers.Go(func() { p.help(thread, wake) })
	}
}

func (p *Pool) wakeHelpers() {
	for _, wake := range p.wake {
		signal(wake)
	}
}

// help is the life of a helper: it works on each loop until the pool is closed.
func (p *Pool) help(thread int, wake chan struct{}) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	start := threadTime()
	p.getUp()
	for l := p.current.Load(); l != nil; l = p.current.Load() {
		p.work(l, thread)
		changed := func() bool { return p.current.Load() != l }
		if !spin(changed) {
			p.asleep.Add(1)
			sleep(wake, changed)
			p.getUp()
		}
	}
	p.helperCPU.Add(int64(threadTime() - start))
}

// getUp is a helper's first step when it starts or wakes.
func (p *Pool) getUp() {
	p.asleep.Add(-1)
	if p.current.Load() != nil {
		leave(int(p.home.Load()))
	}
}

// work takes indices of a loop until none is left.
func (p *Pool) work(l *loop, thread int) {
	for {
		i := l.next.Add(1) - 1
		if i >= l.n {
			return
		}
		l.call(thread, int(i))
		done := l.done.Add(1)
		if done == l.n && thread != 0 {
			signal(p.finished)
		}
	}
}

// call runs the body once, and keeps a panic for the caller of Each.
func (l *loop) call(thread, i int) {
	defer func() {
		if cause := recover(); cause != nil {
			message := fmt.Sprintf("%v\n%s", cause, debug.Stack())
			l.panicked.Store(&message)
		}
	}()
	l.body(thread, i)
}

// signal wakes whoever waits on the channel. It never blocks.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// spin polls for up to spinTime, and reports whether ready holds.
func spin(ready func() bool) bool {
	start := time.Now()
	for !ready() {
		waited := time.Since(start)
		if waited > spinTime {
			return false
		}
		if waited > politeTime {
			giveWay()
		}
	}
	return true
}

// sleep returns once ready holds. Whoever makes it hold signals the channel afterwards.
func sleep(c chan struct{}, ready func() bool) {
	for !ready() {
		<-c
	}
}

// Close stops the threads and returns the processor time that the pool has used.
func (p *Pool) Close() time.Duration {
	p.current.Store(nil)
	p.wakeHelpers()
	p.helpers.Wait()
	used := threadTime() - p.cpuStart + time.Duration(p.helperCPU.Load())
	runtime.UnlockOSThread()
	return used
}
