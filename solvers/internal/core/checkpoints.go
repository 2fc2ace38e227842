package core

import (
	"context"
	"io"
)

// Checkpoints keeps the open boxes of one solve's search, so that a later run can go on with its proof. A checkpoint is
// used only by the very program that wrote it, on the same submission. Any other is ignored, as is a damaged one.
type Checkpoints interface {
	// Due reports whether to save now. It is called after every round.
	Due() bool
	// Save replaces the last checkpoint by what write gives, unless that fails. The search waits for it.
	Save(ctx context.Context, write func(io.Writer) error)
	// Load returns the last checkpoint, or nil.
	Load(ctx context.Context) io.Reader
}
