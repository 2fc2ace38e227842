package cli

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/export"
)

// solving is locus solve.
type solving struct{ asking }

func solveCommand() *cobra.Command {
	s := &solving{asking{formats: export.Formats()}}
	return s.command(&cobra.Command{
		Use:     "solve FILE|TYPE",
		Short:   "Solve a problem and print its result, with no database",
		Long:    "Solve a problem and print its result. An interrupt stops the search and prints the best so far.",
		Example: "  locus solve p-median --demand towns.csv --count 5\n  locus solve market.json --set attraction.decay_rate=1.5 --format text",
	}, s.answer)
}

func (s *solving) answer(cmd *cobra.Command, r request) ([]byte, error) {
	bar := newProgressBar(cmd.ErrOrStderr())
	defer bar.clear()
	if s.server == "" {
		return s.solveHere(cmd.Context(), r.body, r.sources, bar.show)
	}
	server := newRemote(s.server)
	body, err := r.forServer(cmd, server)
	if err != nil {
		return nil, err
	}
	return server.solve(cmd.Context(), body, s.format, bar.show)
}

func (s *solving) solveHere(
	ctx context.Context, body []byte, sources solvers.Sources, show func(solvers.Progress),
) ([]byte, error) {
	submission, err := solvers.DecodeWith(body, sources)
	if err != nil {
		return nil, err
	}
	if s.format == "json" {
		body = nil // A large one need not outlast its decoding.
	}
	settings := s.settings()
	settings.OnProgress = show
	result, err := submission.Solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(result)
	if err != nil {
		return nil, fmt.Errorf("encoding the result: %w", err)
	}
	// The best so far is exported after an interrupt too.
	lasting := context.WithoutCancel(ctx)
	exported, _, err := export.WriteWithin(lasting, s.format, body, sources, encoded, settings.MemoryLimit)
	return exported, err
}
