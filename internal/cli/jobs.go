package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/export"
)

// jobsClient is locus jobs.
type jobsClient struct{ server, format string }

func jobsCommand() *cobra.Command {
	c := &jobsClient{}
	cmd := c.listCommand()
	cmd.Use, cmd.Short = "jobs", "List, fetch and cancel the jobs of a service"
	cmd.PersistentFlags().StringVar(&c.server, "server", cmp.Or(os.Getenv("LOCUS_SERVER"), "http://127.0.0.1:8080"),
		"`URL` of the service, or $LOCUS_SERVER; the key is in $LOCUS_KEY")
	cmd.PersistentFlags().StringVar(&c.format, "format", "",
		"json or text, and for a result any export; by default text on a terminal, and otherwise json")
	cmd.AddCommand(c.listCommand(),
		c.byID("get", "Print a job's state", c.printJob(http.MethodGet, "")),
		c.byID("cancel", "Stop a job, which keeps its best so far", c.printJob(http.MethodPost, "/cancel")),
		c.byID("result", "Wait for a job, and print its result", c.printResult, "fetch"))
	return cmd
}

func (c *jobsClient) settleFormat(cmd *cobra.Command, formats ...string) error {
	if c.format == "" && isTerminal(cmd.OutOrStdout()) {
		c.format = "text"
	}
	c.format = cmp.Or(c.format, "json")
	return checkFormat(c.format, formats, cmd.OutOrStdout())
}

// listFilters have the query parameter of each flag.
var listFilters = map[string]struct{ parameter, help string }{
	"status": {"status", "only jobs with this `STATUS`"},
	"type":   {"type", "only jobs of this problem `TYPE`"},
	"name":   {"name", "only jobs whose name has this `TEXT`, in any case"},
	"since":  {"created_after", "only jobs from this `TIME` on: a date, a time as in RFC 3339, or an age such as 24h"},
	"before": {"created_before", "only jobs before this `TIME`"},
	"limit":  {"limit", "the most jobs, as a `NUMBER` (default 50)"},
	"cursor": {"cursor", "the `CURSOR` of the next page"},
}

func (c *jobsClient) listCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List jobs, newest first", Args: cobra.NoArgs}
	for name, filter := range listFilters {
		cmd.Flags().String(name, "", filter.help)
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		query := url.Values{}
		for name, filter := range listFilters {
			value := cmd.Flags().Lookup(name).Value.String()
			if age, err := time.ParseDuration(value); err == nil && (name == "since" || name == "before") {
				value = time.Now().Add(-age).Format(time.RFC3339Nano)
			}
			if value != "" {
				query.Set(filter.parameter, value)
			}
		}
		return c.printJobs(cmd, http.MethodGet, "/v1/jobs?"+query.Encode())
	}
	return cmd
}

func (c *jobsClient) byID(name, short string, run func(cmd *cobra.Command, path string) error, aliases ...string) *cobra.Command {
	return &cobra.Command{
		Use: name + " ID", Short: short, Aliases: aliases, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return run(cmd, "/v1/jobs/"+url.PathEscape(args[0])) },
	}
}

func (c *jobsClient) printJob(method, ending string) func(*cobra.Command, string) error {
	return func(cmd *cobra.Command, path string) error { return c.printJobs(cmd, method, path+ending) }
}

// printJobs prints a reply that is one job, or a page of them.
func (c *jobsClient) printJobs(cmd *cobra.Command, method, path string) error {
	if err := c.settleFormat(cmd, "json", "text"); err != nil {
		return err
	}
	var text []byte
	if _, err := newRemote(c.server).call(cmd.Context(), method, path, nil, &text); err != nil {
		return err
	}
	if c.format == "json" {
		return printAs(cmd.OutOrStdout(), c.format, text)
	}
	var reply struct {
		jobs.Job
		Jobs []jobs.Job
		Next string
	}
	if err := json.Unmarshal(text, &reply); err != nil {
		return fmt.Errorf("reading the server's reply: %w", err)
	}
	if reply.ID != "" {
		reply.Jobs = []jobs.Job{reply.Job}
	}
	rows := [][]string{{"ID", "Submitted", "Type", "Status", "Objective", "Name"}}
	for _, job := range reply.Jobs {
		objective := ""
		if job.Progress != nil && job.Progress.Objective != nil {
			objective = fmt.Sprintf("%.7g", *job.Progress.Objective)
		}
		rows = append(rows, []string{job.ID, job.CreatedAt.Local().Format(time.DateTime), job.Type, string(job.Status), objective, job.Name})
	}
	if reply.Next != "" {
		defer cmd.PrintErrf("There are more: add --cursor %s\n", reply.Next)
	}
	return printAs(cmd.OutOrStdout(), c.format, export.Aligned(rows, false))
}

// printResult leaves the job running if it is interrupted.
func (c *jobsClient) printResult(cmd *cobra.Command, path string) error {
	if err := c.settleFormat(cmd, export.Formats()...); err != nil {
		return err
	}
	server := newRemote(c.server)
	for job := (jobs.Job{Status: jobs.Queued}); !job.Status.Ended(); {
		if _, err := server.call(cmd.Context(), http.MethodGet, path+"?wait=30", nil, &job); err != nil {
			return err
		}
	}
	var result []byte
	if _, err := server.call(cmd.Context(), http.MethodGet, path+"/result?format="+c.format, nil, &result); err != nil {
		return err
	}
	return printAs(cmd.OutOrStdout(), c.format, result)
}
