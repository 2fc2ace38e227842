package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// studying is locus study.
type studying struct {
	asking
	sweep string
}

func studyCommand() *cobra.Command {
	s := &studying{asking: asking{formats: []string{"json", "csv", "text"}}}
	cmd := s.command(&cobra.Command{
		Use:     "study FILE|TYPE",
		Short:   "Solve a problem under several scenarios",
		Long:    "Solve each of the submission's \"scenarios\", or each value of a sweep, and score the first plan under it.",
		Example: "  locus study p-median --demand towns.csv --count 3 --sweep count=1:8",
	}, s.answer)
	cmd.Flags().StringVar(&s.sweep, "sweep", "",
		"`SETTING=FROM:TO[:STEP]` or SETTING=A,B,C; or attraction_scenarios, for each of those alone")
	return cmd
}

// sweepOf reads the flag.
func sweepOf(flag string) map[string]any {
	setting, values, hasValues := strings.Cut(flag, "=")
	sweep := map[string]any{"setting": setting}
	if ends := strings.SplitN(values, ":", 3); len(ends) > 1 {
		for k, name := range []string{"from", "to", "step"}[:len(ends)] {
			sweep[name] = jsonOrText(ends[k])
		}
	} else if hasValues {
		var list []any
		for value := range strings.SplitSeq(values, ",") {
			list = append(list, jsonOrText(value))
		}
		sweep["values"] = list
	}
	return sweep
}

func (s *studying) answer(cmd *cobra.Command, r request) (output []byte, err error) {
	if s.sweep != "" {
		if r.body, err = applyChanges(r.body, []change{{"sweep", sweepOf(s.sweep)}}); err != nil {
			return nil, err
		}
	}
	run := s.studyHere
	if s.server != "" {
		run = s.studyThere
	}
	study, err := run(cmd, r)
	switch {
	case err != nil:
		return nil, err
	case s.format == "csv":
		return study.CSV()
	case s.format == "text":
		return study.Text(), nil
	}
	return json.Marshal(study)
}

func (s *studying) studyThere(cmd *cobra.Command, r request) (study jobs.Study, err error) {
	server := newRemote(s.server)
	body, err := r.forServer(cmd, server)
	if err != nil {
		return study, err
	}
	if _, err := server.call(cmd.Context(), http.MethodPost, "/v1/studies", body, &study); err != nil {
		return study, err
	}
	err = server.follow(cmd.Context(), "/v1/studies/"+study.ID, &study, func() bool { return study.Status.Ended() })
	return study, err
}

// studyHere gives the table that a server would, without ids. After an interrupt, the remaining scenarios are cancelled.
func (s *studying) studyHere(cmd *cobra.Command, r request) (jobs.Study, error) {
	ctx := cmd.Context()
	decoded, err := solvers.DecodeStudy(ctx, r.body, r.sources)
	if err != nil {
		return jobs.Study{}, err
	}
	study := jobs.Study{Type: decoded.Type, Name: decoded.Name, Status: jobs.Succeeded, CreatedAt: time.Now().UTC()}
	bar := newProgressBar(cmd.ErrOrStderr())
	defer bar.clear()
	settings := s.settings()
	settings.OnProgress = bar.show
	var basePlan []byte
	for k, scenario := range append([]solvers.Scenario{{Name: decoded.Name, Patch: []byte("{}")}}, decoded.Scenarios...) {
		row := jobs.Scenario{Name: scenario.Name, Status: jobs.Cancelled}
		if ctx.Err() == nil {
			err = solveScenario(ctx, &row, solvers.Patch(decoded.Submission, scenario.Patch), r.sources, settings, basePlan)
		}
		if err = cmp.Or(err, row.FindSites(study.Type)); err != nil {
			return study, fmt.Errorf("%s: %w", scenario.Name, err)
		}
		if row.Status == jobs.Cancelled {
			study.Status = jobs.Cancelled
		}
		if k == 0 {
			study.Base, basePlan = &row, row.Solution
		} else {
			study.Scenarios = append(study.Scenarios, row)
		}
	}
	return study, nil
}

// solveScenario fills in a row. The base plan may be nil, or have no meaning under the scenario.
func solveScenario(
	ctx context.Context, row *jobs.Scenario, body []byte, sources solvers.Sources, settings solvers.Settings, basePlan []byte,
) error {
	submission, err := solvers.DecodeWith(body, sources)
	if err != nil {
		return err
	}
	result, err := submission.Solve(ctx, settings)
	if err != nil {
		return err
	}
	row.Outcome, row.Objective = new(string(result.Outcome)), result.Objective
	if row.Solution, err = json.Marshal(result.Solution); err != nil || result.StoppedBy == solvers.StopCancel {
		return err
	}
	row.Status = jobs.Succeeded
	evaluation, err := submission.Evaluate(ctx, basePlan, settings)
	if _, isDefect := errors.AsType[*solvers.PanicError](err); isDefect {
		return err
	}
	if err == nil {
		row.BasePlanObjective, row.BasePlanFeasible = evaluation.ObjectiveBeside(result), &evaluation.Feasible
	}
	return nil
}
