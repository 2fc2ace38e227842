package jobs

import (
	"context"
	"time"
)

// A worker has few slots for long jobs, and keeps its others for short ones. Every job starts as a short one. When its
// trial is over it takes a long slot, or else saves its checkpoint and waits for one in a queue of its own.
const (
	longQueue  = "long"
	trial      = 3 * time.Second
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

// watchTrial takes a long slot when the trial is over, or stops the solver. The function that it returns frees the slot.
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
	return func() { timer.Stop(); close(done) }
}
