package ordered

import (
	"context"
	"sync/atomic"
)

// graceWork is the work that may still be done once a context has ended. It takes from 0.01 to 0.2 seconds, and lets a
// problem of ordinary size finish its first point and its first bound however short its time limit is.
const graceWork = 1 << 22

// rankingWork is the work of finding the rank of one term, which at worst takes a sort.
const rankingWork = 8

// Watch tells a long computation when to give up. Work is counted in numbers handled, such as rows times axes.
// It is safe for concurrent use, and a nil Watch never gives up.
type Watch struct {
	ctx      context.Context
	overtime atomic.Int64
}

// NewWatch returns a watch that gives up soon after the context ends.
func NewWatch(ctx context.Context) *Watch { return &Watch{ctx: ctx} }

// Spend counts some work, and reports whether to give up.
func (w *Watch) Spend(work int) bool {
	return w != nil && w.ctx.Err() != nil && w.overtime.Add(int64(work)) > graceWork
}

// GaveUp reports whether Spend has said to give up. What was being computed is then incomplete.
func (w *Watch) GaveUp() bool { return w != nil && w.overtime.Load() > graceWork }
