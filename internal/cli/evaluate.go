package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/export"
)

// evaluating is locus evaluate.
type evaluating struct {
	asking
	plan  string
	at    []float64
	sites []string
}

func evaluateCommand() *cobra.Command {
	e := &evaluating{asking: asking{formats: []string{"json", "text"}}}
	cmd := e.command(&cobra.Command{
		Use:     "evaluate FILE|TYPE",
		Short:   "Score your own plan",
		Long:    "Score the plan in the submission's \"solution\", or the one that a flag gives.",
		Example: "  locus evaluate market.json --at 4.5,6\n  locus evaluate p-median --demand towns.csv --sites Ash,Elm",
	}, e.answer)
	cmd.Flags().StringVar(&e.plan, "solution", "", "`FILE` of the plan, or of a result that has one")
	cmd.Flags().Float64SliceVar(&e.at, "at", nil, "the `X,Y` of one new facility, with the longitude first")
	cmd.Flags().StringSliceVar(&e.sites, "sites", nil, "the `NAME`s of the candidates to open")
	cmd.MarkFlagsMutuallyExclusive("solution", "at", "sites")
	return cmd
}

// changes puts the plan of the flags into a submission.
func (e *evaluating) changes() ([]change, error) {
	switch {
	case e.at != nil:
		return []change{{"solution.location", e.at}}, nil
	case e.sites != nil:
		var sites []map[string]string
		for _, name := range e.sites {
			sites = append(sites, map[string]string{"name": strings.TrimSpace(name)})
		}
		return []change{{"solution.sites", sites}}, nil
	case e.plan == "":
		return nil, nil
	}
	plan, err := os.ReadFile(e.plan)
	if err != nil {
		return nil, err
	}
	if !json.Valid(plan) {
		return nil, invalidf("%s is not valid JSON", e.plan)
	}
	if within := memberAt(plan, "solution"); within != nil {
		plan = within
	}
	return []change{{"solution", json.RawMessage(plan)}}, nil
}

func (e *evaluating) answer(cmd *cobra.Command, r request) (output []byte, err error) {
	changes, err := e.changes()
	if err == nil {
		r.body, err = applyChanges(r.body, changes)
	}
	if err == nil {
		output, err = e.score(cmd, r)
	}
	if err != nil || e.format == "json" {
		return output, err
	}
	text, _, err := export.Write(cmd.Context(), e.format, r.body, r.sources, output)
	if _, needsTheServer := errors.AsType[*solvers.ValidationError](err); needsTheServer { // Its datasets are there.
		return fmt.Appendf(nil, "Objective: %s\nViolations: %s\n", memberAt(output, "objective"), memberAt(output, "violations")), nil
	}
	return text, err
}

// score returns the JSON of the evaluation.
func (e *evaluating) score(cmd *cobra.Command, r request) (output []byte, err error) {
	if e.server == "" {
		evaluation, err := solvers.Evaluate(cmd.Context(), r.body, r.sources, e.settings())
		if err != nil {
			return nil, err
		}
		return json.Marshal(evaluation)
	}
	server := newRemote(e.server)
	body, err := r.forServer(cmd, server)
	if err == nil {
		_, err = server.call(cmd.Context(), http.MethodPost, "/v1/evaluate", body, &output)
	}
	return output, err
}
