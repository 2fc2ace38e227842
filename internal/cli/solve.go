package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/internal/memory"
	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/export"
)

// solveFlags are those of locus solve.
type solveFlags struct {
	server, format string
	threads        uint16
	memoryMB       uint32
}

func solveCommand() *cobra.Command {
	var given solveFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a submission and print its result, with no database",
		Long: "Solve the submission in FILE (- for standard input) and print its result.\n" +
			"A table may be {\"file\": \"towns.csv\"}, relative to FILE.\n" +
			"An interrupt stops the search and prints the best so far. " +
			"The exit code is 2 for a submission that is not valid.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return given.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&given.server, "server", "", "`URL` of a Locus service to solve on, with the key in $LOCUS_KEY")
	flags.StringVar(&given.format, "format", "json", "json, geojson, csv or svg")
	flags.Uint16Var(&given.threads, "threads", 0, "cores to use (default: all)")
	flags.Uint32Var(&given.memoryMB, "memory-mb", defaultsFor(memory.Host.Available(), false).search,
		"MiB that solving may hold beyond the problem itself")
	cmd.MarkFlagsMutuallyExclusive("server", "threads")
	cmd.MarkFlagsMutuallyExclusive("server", "memory-mb")
	return cmd
}

// run solves the submission in the file of that name, and prints the result.
func (f solveFlags) run(cmd *cobra.Command, name string) error {
	body, err := readFile(cmd, name)
	if err != nil {
		return err
	}
	if !slices.Contains(export.Formats(), f.format) {
		return fmt.Errorf("--format must be one of %s, got %q", strings.Join(export.Formats(), ", "), f.format)
	}
	sources := localFiles(cmd.Context(), filepath.Dir(name))
	bar := newProgressBar(cmd.ErrOrStderr())
	var result []byte
	if f.server != "" {
		result, err = f.solveThere(cmd, body, sources, bar.show)
	} else {
		result, err = f.solveHere(cmd.Context(), body, sources, bar.show)
	}
	bar.clear()
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return f.print(cmd.OutOrStdout(), result)
}

func readFile(cmd *cobra.Command, name string) ([]byte, error) {
	if name == "-" {
		return io.ReadAll(cmd.InOrStdin())
	}
	return os.ReadFile(name)
}

// localFiles reads the tables and the network that a submission in that folder names.
func localFiles(ctx context.Context, folder string) solvers.Sources {
	path := func(name string) string {
		if filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(folder, name)
	}
	networks := map[string]*solvers.Network{} // An export asks again.
	return solvers.Sources{
		PackedFile: func(name string, options datasets.Options) (*datasets.Packed, error) {
			packed, err := packFile(path(name), options)
			return packed, unreadableAsFault(err)
		},
		NetworkFile: func(name string) (network *solvers.Network, err error) {
			if networks[name] == nil {
				networks[name], err = readNetwork(ctx, path(name))
			}
			return networks[name], unreadableAsFault(err)
		},
		Wording: solvers.Wording{
			NoDatasets: `datasets are on a server; solve there, or give {"file": name}`,
			NoNetworks: `networks with an id are on a server; solve there, or give {"file": name}`,
		},
	}
}

// unreadableAsFault makes a file that cannot be read a fault of the submission.
func unreadableAsFault(err error) error {
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return &datasets.Error{Detail: unreadable.Error()}
	}
	return err
}

func readNetwork(ctx context.Context, name string) (*solvers.Network, error) {
	if about, err := os.Stat(name); err == nil && about.Size() > solvers.MaxExtractBytes {
		return nil, &datasets.Error{Detail: solvers.ErrExtractTooLarge.Error()}
	}
	file, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return solvers.ReadNetwork(ctx, file)
}

func packFile(name string, options datasets.Options) (*datasets.Packed, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	const anyRows = 0
	return datasets.Pack(file, options, anyRows)
}

// solveThere sends the submission to the server, with its files in place.
func (f solveFlags) solveThere(
	cmd *cobra.Command, body []byte, sources solvers.Sources, show func(solvers.Progress),
) ([]byte, error) {
	body, warnings, err := solvers.Inline(body, sources)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		cmd.PrintErrln("locus:", warning)
	}
	return newRemote(f.server).solve(cmd.Context(), body, f.format, show)
}

func (f solveFlags) solveHere(
	ctx context.Context, body []byte, sources solvers.Sources, show func(solvers.Progress),
) ([]byte, error) {
	submission, err := solvers.DecodeWith(body, sources)
	if err != nil {
		return nil, err
	}
	if f.format == "json" {
		body = nil // A large one need not outlast its decoding.
	}
	settings := solvers.Settings{Threads: int(f.threads), MemoryLimit: int64(f.memoryMB) << 20, OnProgress: show}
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
	exported, _, err := export.WriteWithin(lasting, f.format, body, sources, encoded, settings.MemoryLimit)
	return exported, err
}

// print writes a result, indented if it is JSON or GeoJSON.
func (f solveFlags) print(out io.Writer, result []byte) error {
	if !strings.HasSuffix(f.format, "json") {
		_, err := out.Write(result)
		return err
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, bytes.TrimSpace(result), "", "  "); err != nil {
		return fmt.Errorf("laying out the result: %w", err)
	}
	_, err := fmt.Fprintln(out, &indented)
	return err
}
