package jobs

import (
	"context"
	"sync"
	"time"
)

// A worker has few slots for long jobs, and keeps its others for short ones. Every job starts as a short one. When its
// trial is over it takes a long slot, or else saves its checkpoint and waits for one in a queue of its own. A job may
// also need the whole worker, and waits for that in a third queue.
const (
	longQueue  = "long"
	wholeQueue = "whole"
	// trial is the time after which a job is long. A short job waits about that long for a slot at worst.
	trial = 3 * time.Second
	// shortSlots is how many jobs a worker runs beyond its long ones.
	shortSlots = 4
	// slotWait is how long a job waits at one worker before another may have it.
	slotWait = time.Second
	// wholePoll is how often a worker looks for a job that needs all of it. Few do, and they wait long.
	wholePoll = 250 * time.Millisecond
	// reservationTime is how long a worker goes on emptying itself for such a job, which is until it is offered again.
	reservationTime = slotWait + 4*wholePoll
)

// slotKind is how much of a worker a job takes.
type slotKind int

const (
	shortSlot slotKind = iota
	longSlot
	wholeWorker
)

func slotFor(queue string) slotKind {
	switch queue {
	case longQueue:
		return longSlot
	case wholeQueue:
		return wholeWorker
	default:
		return shortSlot
	}
}

// slots counts what a worker runs. River limits the number of short jobs.
type slots struct {
	mostLong int

	mutex sync.Mutex
	taken [wholeWorker + 1]int
	// reservedUntil is in the future while a job waits for the whole worker.
	reservedUntil time.Time
	// freed is closed, and replaced, whenever a slot is given back.
	freed chan struct{}
}

func newSlots(mostLong int) *slots { return &slots{mostLong: mostLong, freed: make(chan struct{})} }

// isFree reports whether such a job may start. A reservation stops long jobs from starting. It stops short ones only
// when the long ones have ended, so that they do not wait for those. The caller holds the mutex.
func (s *slots) isFree(kind slotKind) bool {
	reserved := time.Now().Before(s.reservedUntil)
	switch {
	case s.taken[wholeWorker] > 0:
		return false
	case kind == shortSlot:
		return !reserved || s.taken[longSlot] > 0
	case kind == longSlot:
		return !reserved && s.taken[longSlot] < s.mostLong
	default:
		return s.taken[shortSlot] == 0 && s.taken[longSlot] == 0
	}
}

// take reports whether it has taken a slot. If not, the channel is closed when it is worth trying again.
func (s *slots) take(kind slotKind) (taken bool, freed <-chan struct{}) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.isFree(kind) {
		return false, s.freed
	}
	s.taken[kind]++
	if kind == wholeWorker {
		s.reservedUntil = time.Time{}
	}
	return true, nil
}

// await reports whether it has taken a slot within slotWait.
func (s *slots) await(ctx context.Context, kind slotKind) bool {
	if kind == wholeWorker {
		s.mutex.Lock()
		s.reservedUntil = time.Now().Add(reservationTime)
		s.mutex.Unlock()
	}
	timeout := time.After(slotWait)
	for {
		taken, freed := s.take(kind)
		if taken {
			return true
		}
		select {
		case <-freed:
		case <-timeout:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

func (s *slots) give(kind slotKind) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.taken[kind]--
	close(s.freed)
	s.freed = make(chan struct{})
}

// mayBeLong reports whether the job has the time to run well past its trial. One that has not is left to end.
func (a *attempt) mayBeLong() bool {
	return a.TimeLimit == nil || *a.TimeLimit-a.Resumed.Used > 2*a.trial.Seconds()
}

// watchTrial takes a long slot when the trial is over, or stops the solver. The returned function frees the slot.
func (a *attempt) watchTrial(stopSolver context.CancelCauseFunc) (end func()) {
	done := make(chan struct{})
	timer := time.AfterFunc(a.trial, func() {
		if taken, _ := a.slots.take(longSlot); !taken {
			stopSolver(errYielding)
			return
		}
		<-done
		a.slots.give(longSlot)
	})
	return func() {
		timer.Stop()
		close(done)
	}
}
