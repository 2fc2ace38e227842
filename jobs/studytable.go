package jobs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/export"
)

// FindSites sets the SiteNames and the Locations from the Solution, which is of that problem type.
func (s *Scenario) FindSites(problemType string) error {
	names, err := export.SiteNames(problemType, s.Solution)
	if err != nil {
		return err
	}
	s.SiteNames = append([]string{}, names...)
	s.Locations, err = export.Locations(problemType, s.Solution)
	return err
}

// CSV has a row for each scenario.
func (s Study) CSV() ([]byte, error) {
	rows := [][]any{{
		"name", "job", "status", "outcome", "objective", "base_plan_objective", "base_plan_feasible",
		"x", "y", "quality",
	}}
	// Only a type that chooses among candidates has the column of their names.
	hasNames := slices.ContainsFunc(s.Scenarios, func(row Scenario) bool { return len(row.SiteNames) > 0 })
	if hasNames {
		rows[0] = append(rows[0], "sites")
	}
	for _, row := range s.Scenarios {
		site, err := export.SiteOf(s.Type, row.Solution)
		if err != nil {
			return nil, err
		}
		cells := append([]any{
			row.Name, row.Job, row.Status, cell(row.Outcome), cell(row.Objective),
			cell(row.BasePlanObjective), cell(row.BasePlanFeasible),
		}, site...)
		if hasNames {
			cells = append(cells, strings.Join(row.SiteNames, " | "))
		}
		rows = append(rows, cells)
	}
	return export.CSV(rows), nil
}

// cell leaves the cell of a nil value empty.
func cell[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
}

// Text is the table for a terminal. The loss is what the base plan gives up under a scenario.
func (s Study) Text() []byte {
	const digits, mostNames = 7, 6
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', digits, 64) }
	rows := [][]string{{"Scenario", "Outcome", "Objective", "Base plan", "Loss", "Sites"}}
	for _, row := range s.Scenarios {
		outcome := string(row.Status)
		var objective, base, loss string
		if row.Outcome != nil {
			outcome = *row.Outcome
		}
		if row.Objective != nil {
			objective = number(*row.Objective)
		}
		if row.BasePlanFeasible != nil && !*row.BasePlanFeasible {
			base = "not allowed"
		} else if row.BasePlanObjective != nil && row.Objective != nil {
			base = number(*row.BasePlanObjective)
			loss = fmt.Sprintf("%.2f %%", 100*math.Abs(*row.Objective-*row.BasePlanObjective)/cmp.Or(math.Abs(*row.Objective), 1))
		}
		sites := slices.Clone(row.SiteNames)
		for _, location := range row.Locations[min(len(sites), len(row.Locations)):] {
			sites = append(sites, fmt.Sprintf("%.7g", location))
		}
		if len(sites) > mostNames {
			sites = append(sites[:mostNames], "…")
		}
		rows = append(rows, []string{row.Name, outcome, objective, base, loss, strings.Join(sites, ", ")})
	}
	return export.Aligned(rows, false)
}
