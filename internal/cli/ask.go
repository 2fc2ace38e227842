package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/internal/memory"
	"github.com/locus-solver/locus/solvers"
)

// asking is what the commands that take a submission share: its flags, where the work is done, and the output.
type asking struct {
	submissionFlags
	server, format string
	formats        []string
	threads        uint16
	memoryMB       uint32
}

// request is a submission with the sources of its files.
type request struct {
	body    []byte
	folder  string
	sources solvers.Sources
}

// command gives a command those flags. Its answer returns the output in the asked format.
func (a *asking) command(cmd *cobra.Command, answer func(*cobra.Command, request) ([]byte, error)) *cobra.Command {
	cmd.Long += "\n" + submissionHelp
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("format") && isType(args[0]) && isTerminal(cmd.OutOrStdout()) {
			a.format = "text"
		}
		if err := checkFormat(a.format, a.formats, cmd.OutOrStdout()); err != nil {
			return err
		}
		body, folder, err := a.read(cmd, args[0])
		if err != nil {
			return err
		}
		output, err := answer(cmd, request{body: body, folder: folder, sources: localFiles(cmd.Context(), folder)})
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return printAs(cmd.OutOrStdout(), a.format, output)
	}
	flags := cmd.Flags()
	a.register(flags)
	flags.StringVar(&a.server, "server", "", "`URL` of a Locus service to ask, with the key in $LOCUS_KEY")
	flags.StringVar(&a.format, "format", "json", strings.Join(a.formats, ", ")+"; for a TYPE on a terminal, text is the default")
	flags.Uint16Var(&a.threads, "threads", 0, "cores to use (default: all)")
	flags.Uint32Var(&a.memoryMB, "memory-mb", defaultsFor(memory.Host.Available(), false).search,
		"MiB that solving may hold beyond the problem itself")
	cmd.MarkFlagsMutuallyExclusive("server", "threads")
	cmd.MarkFlagsMutuallyExclusive("server", "memory-mb")
	return cmd
}

func (a *asking) settings() solvers.Settings {
	return solvers.Settings{Threads: int(a.threads), MemoryLimit: int64(a.memoryMB) << 20}
}

func checkFormat(format string, formats []string, out io.Writer) error {
	if !slices.Contains(formats, format) {
		return fmt.Errorf("--format must be one of %s, got %q", strings.Join(formats, ", "), format)
	}
	if format == "xlsx" && isTerminal(out) {
		return errors.New("a workbook is not for a terminal; send it to a file, with > result.xlsx")
	}
	return nil
}

// printAs writes some output, indented if it is JSON or GeoJSON.
func printAs(out io.Writer, format string, output []byte) error {
	if !strings.HasSuffix(format, "json") {
		_, err := out.Write(output)
		return err
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, bytes.TrimSpace(output), "", "  "); err != nil {
		return fmt.Errorf("laying out the result: %w", err)
	}
	_, err := fmt.Fprintln(out, &indented)
	return err
}

// forServer returns the submission with its tables in place of their files, and its roads uploaded.
func (r request) forServer(cmd *cobra.Command, server remote) ([]byte, error) {
	body, err := r.withUploadedRoads(cmd.Context(), server)
	if err != nil {
		return nil, err
	}
	body, warnings, err := solvers.Inline(body, r.sources)
	for _, warning := range warnings {
		cmd.PrintErrln("locus:", warning)
	}
	return body, err
}

// roadsFile is the extract that the problem names, if it names one.
func (r request) roadsFile() (name string, ok bool) {
	if !bytes.Contains(r.body, []byte(`"network"`)) { // That spares a large body its parsing.
		return "", false
	}
	err := json.Unmarshal(memberAt(r.body, "problem", "travel", "network", "file"), &name)
	return name, err == nil
}

func (r request) withUploadedRoads(ctx context.Context, server remote) ([]byte, error) {
	name, ok := r.roadsFile()
	if !ok {
		return r.body, nil
	}
	extract, err := os.ReadFile(pathIn(r.folder, name))
	if err != nil {
		return nil, err
	}
	var network struct{ ID string }
	query := url.Values{"name": {filepath.Base(name)}, "reuse": {"true"}}
	if _, err := server.call(ctx, http.MethodPost, "/v1/networks?"+query.Encode(), extract, &network); err != nil {
		return nil, fmt.Errorf("uploading %s: %w", name, err)
	}
	return applyChanges(r.body, []change{{"problem.travel.network", network.ID}})
}
