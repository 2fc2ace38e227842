package jobs

import (
	"context"
	"time"
)

// A worker has few slots for long jobs, and keeps its others for short ones. Every job starts as a short one. When its
// trial is over it takes a long slot, or else saves its checkpoint and waits for one in a queue of its own.
const (
	longQueue = "long"
	// trial is the time after which a job is long. A short job waits about that long for a slot at worst.
	trial = 3 * time.Second
	// shortSlots is how many jobs a worker runs beyond its long ones.
	shortSlots = 4
	// slotWait is how long a job from the long queue waits at one worker before another may have it.
	slotWait = time.Second
)

// awaitSlot reports whether it has taken a long slot.
func (w *worker) awaitSlot(ctx context.Context) bool {
	select {
	case w.long <- struct{}{}:
		return true
	case <-ctx.Done():
	case <-time.After(slotWait):
	}
	return false
}

// mayBeLong reports whether the job has the time to run well past its trial. One that has not is left to end.
func (a *attempt) mayBeLong() bool {
	return a.TimeLimit == nil || *a.TimeLimit-a.Resumed.Used > 2*a.trial.Seconds()
}

// watchTrial takes a long slot when the trial is over, or stops the solver. The returned function frees the slot.
func (a *attempt) watchTrial(stopSolver context.CancelCauseFunc) (end func()) {
	done := make(chan struct{})
	timer := time.AfterFunc(a.trial, func() {
		select {
		case a.long <- struct{}{}:
			<-done
			<-a.long
		default:
			stopSolver(errYielding)
		}
	})
	return func() {
		timer.Stop()
		close(done)
	}
}
