package covering

import (
	"context"
	"testing"
)

func TestTransposeLeavesOffOnceCancelled(t *testing.T) {
	from, to := newBitsets(1, 1), newBitsets(1, 1)
	from[0].add(0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	transpose(ctx, from, to)
	if to[0].any() {
		t.Error("it went on after the cancel")
	}
}
