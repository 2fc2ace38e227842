// Package cli is the locus program.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/internal/memory"
	"github.com/locus-solver/locus/solvers"
)

// The exit codes besides 0.
const (
	exitFailure = 1
	exitInvalid = 2
)

// invalidInput is what is wrong with a submission, besides what package solvers finds.
type invalidInput string

func (e invalidInput) Error() string { return string(e) }

func invalidf(format string, args ...any) error { return invalidInput(fmt.Sprintf(format, args...)) }

// version is set by the linker in release archives.
var version string

// Main runs the program and returns its exit code. The first interrupt asks for an orderly stop; a second one kills.
func Main(openAPI []byte) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	setSoftMemoryLimit(memory.Host.Available())
	return run(ctx, openAPI, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

func run(ctx context.Context, openAPI []byte, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:           "locus",
		Short:         "Locus finds where a facility should go, and proves its answer.",
		Version:       currentVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(serveCommand(openAPI), apiCommand(openAPI), workerCommand(), migrateCommand(), keysCommand())
	root.AddCommand(backupCommand(), restoreCommand(), generateCommand(), isolatedCommand())
	root.AddCommand(solveCommand(), evaluateCommand(), studyCommand(), jobsCommand())
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	_, _ = fmt.Fprintln(stderr, "locus:", err)
	_, invalid := errors.AsType[*solvers.ValidationError](err)
	_, malformed := errors.AsType[*solvers.SyntaxError](err)
	_, wrong := errors.AsType[invalidInput](err)
	if invalid || malformed || wrong {
		return exitInvalid
	}
	return exitFailure
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "" {
		return info.Main.Version
	}
	return version
}
