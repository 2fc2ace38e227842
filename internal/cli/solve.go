package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/export"
)

func solveCommand() *cobra.Command {
	var server, format string
	var threads uint16
	var memoryMB uint32
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a submission and print its result, with no database",
		Long: "Solve the submission in FILE (- for standard input) and print its result.\n" +
			"A table may be {\"file\": \"towns.csv\"}, relative to FILE.\n" +
			"An interrupt stops the search and prints the best so far. The exit code is 2 for a submission that is not valid.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			body, err := readFile(cmd, args[0])
			if err != nil {
				return err
			}
			if !slices.Contains(export.Formats(), format) {
				return fmt.Errorf("--format must be one of %s, got %q", strings.Join(export.Formats(), ", "), format)
			}
			sources := localFiles(filepath.Dir(args[0]))
			bar := newProgressBar(cmd.ErrOrStderr())
			var result []byte
			if server != "" {
				result, err = solveThere(cmd, newRemote(server), body, sources, format, bar.show)
			} else {
				result, err = solveHere(cmd.Context(), body, sources, format, solvers.Settings{Threads: int(threads), MemoryLimit: int64(memoryMB) << 20, OnProgress: bar.show})
			}
			bar.clear()
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if !strings.HasSuffix(format, "json") {
				_, err = cmd.OutOrStdout().Write(result)
				return err
			}
			var indented bytes.Buffer
			if err := json.Indent(&indented, bytes.TrimSpace(result), "", "  "); err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), &indented)
			return err
		},
	}
	cmd.Flags().StringVar(&server, "server", "", "`URL` of a Locus service to solve on, with the key in $LOCUS_KEY")
	cmd.Flags().StringVar(&format, "format", "json", "json, geojson, csv or svg")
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

// localFiles reads the tables that a submission in that folder names.
func localFiles(folder string) solvers.Sources {
	return solvers.Sources{File: func(name string, options datasets.Options) (*datasets.Dataset, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(folder, name)
		}
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, &datasets.Error{Detail: err.Error()}
		}
		return datasets.Read(data, options)
	}}
}

func solveThere(cmd *cobra.Command, server remote, body []byte, sources solvers.Sources, format string, show func(solvers.Progress)) ([]byte, error) {
	body, warnings, err := solvers.Inline(body, sources)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		cmd.PrintErrln("locus:", warning)
	}
	return server.solve(cmd.Context(), body, format, show)
}

func solveHere(ctx context.Context, body []byte, sources solvers.Sources, format string, settings solvers.Settings) ([]byte, error) {
	submission, err := solvers.DecodeWith(body, sources)
	if err != nil {
		return nil, err
	}
	if format == "json" {
		body = nil // A large one need not outlast its decoding.
	}
	result, err := submission.Solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(result)
	if err == nil {
		encoded, _, err = export.Write(context.WithoutCancel(ctx), format, body, sources, encoded)
	}
	return encoded, err
}
