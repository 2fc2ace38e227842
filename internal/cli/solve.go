package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/solvers"
)

func solveCommand() *cobra.Command {
	var server string
	var threads uint16
	var memoryMB uint32
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a submission and print its result, with no database",
		Long: "Solve the submission in FILE (- for standard input) and print its result as JSON.\n" +
			"An interrupt stops the search and prints the best so far. The exit code is 2 for a submission that is not valid.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			body, err := readFile(cmd, args[0])
			if err != nil {
				return err
			}
			bar := newProgressBar(cmd.ErrOrStderr())
			var result []byte
			if server != "" {
				result, err = newRemote(server).solve(cmd.Context(), body, bar.show)
			} else {
				result, err = solveHere(cmd.Context(), body, solvers.Settings{Threads: int(threads), MemoryLimit: int64(memoryMB) << 20, OnProgress: bar.show})
			}
			bar.clear()
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			var indented bytes.Buffer
			if err := json.Indent(&indented, bytes.TrimSpace(result), "", "  "); err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), &indented)
			return err
		},
	}
	cmd.Flags().StringVar(&server, "server", "", "`URL` of a Locus service to solve on")
	cmd.Flags().Uint16Var(&threads, "threads", 0, "cores to use (default: all)")
	cmd.Flags().Uint32Var(&memoryMB, "memory-mb", solvers.DefaultMemoryLimit>>20, "MiB that the search may hold")
	cmd.MarkFlagsMutuallyExclusive("server", "threads")
	cmd.MarkFlagsMutuallyExclusive("server", "memory-mb")
	return cmd
}

func readFile(cmd *cobra.Command, name string) ([]byte, error) {
	if name == "-" {
		return io.ReadAll(cmd.InOrStdin())
	}
	return os.ReadFile(name)
}

func solveHere(ctx context.Context, body []byte, settings solvers.Settings) ([]byte, error) {
	submission, err := solvers.Decode(body)
	if err != nil {
		return nil, err
	}
	result, err := submission.Solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}
