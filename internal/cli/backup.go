package cli

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/locus-solver/locus/jobs"
)

func backupCommand() *cobra.Command {
	db := &database{private: true}
	cmd := &cobra.Command{
		Use:   "backup [FILE]",
		Short: "Save all jobs, results, studies, datasets, networks and keys",
		Long: "Save all that the database holds to FILE, or to standard output.\n" +
			"It is safe while Locus runs, and changes nothing in the database.",
		Example: "  locus backup locus.zip",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if isStandardStream(args) && isTerminal(cmd.OutOrStdout()) {
				return errors.New("give a FILE for the backup, or redirect standard output")
			}
			url, leave, err := db.join(cmd, mustExist)
			if err != nil {
				return err
			}
			defer leave()
			write := func(out io.Writer) error { return jobs.Backup(cmd.Context(), url, out) }
			if isStandardStream(args) {
				return write(cmd.OutOrStdout())
			}
			return writeWhole(args[0], write)
		},
	}
	db.flags(cmd.Flags())
	return cmd
}

func restoreCommand() *cobra.Command {
	db := &database{private: true}
	cmd := &cobra.Command{
		Use:   "restore [FILE]",
		Short: "Fill an empty database from a backup",
		Long: "Fill a database that holds no data from FILE, or from standard input: all of it, or nothing.\n" +
			"It takes a backup or pg_dump's plain text, of this or an earlier release, with or without gzip.",
		Example: "  locus restore locus.zip --data-dir new",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			source := cmd.InOrStdin()
			if !isStandardStream(args) {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer func() { _ = file.Close() }()
				source = file
			} else if isTerminal(source) {
				return errors.New("give the backup's FILE, or redirect standard input")
			}
			return withRandomAccess(source, func(backup io.ReaderAt, size int64) error {
				return restore(cmd, db, backup, size)
			})
		},
	}
	db.flags(cmd.Flags())
	return cmd
}

func restore(cmd *cobra.Command, db *database, backup io.ReaderAt, size int64) error {
	url, leave, err := db.join(cmd, mayCreate)
	if err != nil {
		return err
	}
	defer leave()
	if err := jobs.Restore(cmd.Context(), url, backup, size, warningLog(cmd)); err != nil {
		return err
	}
	cmd.Println("The backup is restored. Unfinished jobs run again when a worker starts.")
	return nil
}

func isStandardStream(args []string) bool { return len(args) == 0 || args[0] == "-" }

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// writeWhole gives a file its name only once it is whole and on disk, so that a failure spares an earlier backup.
// Only its owner may read it. A device, a pipe or a link is written in place.
func writeWhole(name string, write func(io.Writer) error) error {
	if info, err := os.Lstat(name); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	file, err := os.CreateTemp(filepath.Dir(name), filepath.Base(name)+".partial-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), name)
}

// withRandomAccess passes a plain file on as it is. It copies anything else to a temporary one, unpacking gzip.
func withRandomAccess(source io.Reader, use func(content io.ReaderAt, size int64) error) error {
	const gzipMark = "\x1f\x8b"
	buffered := bufio.NewReader(source)
	start, _ := buffered.Peek(len(gzipMark)) // The copy meets any error again.
	var content io.Reader = buffered
	if string(start) == gzipMark {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return fmt.Errorf("unpacking the backup: %w", err)
		}
		content = unpacked
	} else if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return use(file, info.Size())
		}
	}
	copied, err := os.CreateTemp("", "locus-restore-")
	if err != nil {
		return err
	}
	defer func() { _ = errors.Join(copied.Close(), os.Remove(copied.Name())) }()
	size, err := io.Copy(copied, content)
	if err != nil {
		return fmt.Errorf("copying the backup to a temporary file: %w", err)
	}
	return use(copied, size)
}
