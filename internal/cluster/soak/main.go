//go:build unix

// Soak runs mixed jobs on a cluster of its own while it kills the processes at random.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"time"

	"github.com/locus-solver/locus/internal/cluster"
)

const (
	// A soak that takes longer than its period, spareTime and timePerJob for each job has hung.
	spareTime  = 4 * time.Minute
	timePerJob = time.Second
	// quotedBytes is how much of the log a soak that fails prints.
	quotedBytes = 8 << 10
)

func main() {
	count := flag.Int("jobs", 1000, "how many jobs")
	period := flag.Duration("period", time.Minute, "how long to send and kill")
	seed := flag.Uint64("seed", 1, "of the jobs and the kills")
	flag.Parse()
	if err := soak(*count, *period, *seed); err != nil {
		fmt.Fprintln(os.Stderr, "soak:", err)
		os.Exit(1)
	}
}

func soak(count int, period time.Duration, seed uint64) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, period+spareTime+time.Duration(count)*timePerJob)
	defer cancel()
	folder, err := os.MkdirTemp("", "locus-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	program, err := cluster.Build(ctx, folder)
	if err != nil {
		return err
	}
	c, err := cluster.Start(ctx, program)
	if err != nil {
		c.Close()
		return err
	}
	defer c.Close()
	summary, err := c.Soak(count, period, seed)
	fmt.Println(summary)
	if err != nil {
		fmt.Fprint(os.Stderr, "The log's last warnings:\n", c.Warnings(quotedBytes))
	}
	return err
}
