package cli

import (
	"io"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/jobs"
)

// isolatedName is the command by which a worker runs one job in a process of its own. It is not for users.
const isolatedName = "isolated-job"

// isolation returns the way to that command, or nil if the program cannot find itself.
func isolation(logFormat string, log io.Writer) *jobs.Isolation {
	program, err := os.Executable()
	if err != nil {
		return nil
	}
	const running = "/proc/self/exe" // Unlike the path, this is still the same version after an upgrade.
	if _, err := os.Stat(running); err == nil {
		program = running
	}
	args := []string{isolatedName, "--log-format", logFormat, "--threads", strconv.Itoa(runtime.GOMAXPROCS(0))}
	return &jobs.Isolation{Program: program, Args: args, Log: log}
}

func isolatedCommand() *cobra.Command {
	var logFormat string
	var threads int
	cmd := &cobra.Command{
		Use:    isolatedName,
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log, err := newLog(logFormat, cmd.OutOrStdout())
			if err != nil {
				return err
			}
			runtime.GOMAXPROCS(threads)
			signal.Ignore(syscall.SIGPIPE) // The job has to be handed back even if the log has gone with the worker.
			return jobs.WorkIsolated(cmd.Context(), cmd.InOrStdin(), log)
		},
	}
	cmd.Flags().StringVar(&logFormat, "log-format", "text", "text or json")
	cmd.Flags().IntVar(&threads, "threads", 0, "cores that the process may use")
	return cmd
}
