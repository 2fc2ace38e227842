package solvers

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Summary is a problem and its result in a planner's words. Its story has the Headline, the Figures, the Marks for a map,
// the Tables, the Assumptions and the Caveats.
type Summary struct {
	Name string `json:"name"`
	// Question is what the problem's type asks, and Verdict what the outcome means.
	Question string `json:"question"`
	Verdict  string `json:"verdict"`
	story.Story
	// Score is the objective in its unit, and nil without a solution.
	Score *story.Figure `json:"score"`
	// Data describes each table that went in.
	Data     []story.Fact `json:"data"`
	Warnings []string     `json:"warnings"`
	// Proof says what the bound shows.
	Proof string `json:"proof"`
}

// toldResult is what a summary reads of a result's JSON.
type toldResult struct {
	Outcome   Outcome
	StoppedBy Stop `json:"stopped_by"`
	Objective *float64
	Bound     *float64
	Gap       *float64
	Solution  json.RawMessage
	// Violations are an evaluation's.
	Warnings, Violations []string
}

var verdicts = map[Outcome]string{
	Optimal:    "Proven optimal",
	Feasible:   "Best found, not proven optimal",
	Infeasible: "No plan is allowed",
	Unbounded:  "No place is best",
	Unknown:    "Stopped before it found a plan",
}

// Summarise words the JSON of a result, or of an Evaluation, given the submission that it answers. Long tables have a row
// for each row of demand. The errors are those of DecodeWith.
func Summarise(submission []byte, sources Sources, result []byte, longTables bool) (*Summary, error) {
	var told toldResult
	if err := json.Unmarshal(result, &told); err != nil {
		return nil, fmt.Errorf("reading the result: %w", err)
	}
	s, root, err := decoder{sources: sources, more: []string{"solution"}, reusesTables: true}.parse(submission)
	if err != nil {
		return nil, err
	}
	problem := root.Get("problem")
	t := &story.Teller{Problem: problem, WantsLongTables: longTables}
	sizes := layout.Survey(s.kind, problem, s.frame.Working, t)
	t.Units = s.units(problem, t.Length)
	if teller, tells := s.problem.(core.Teller); tells {
		teller.Assume(t)
		if told.Objective != nil {
			t.Value = *told.Objective
			if err := teller.Tell(t, told.Solution); err != nil {
				return nil, fmt.Errorf("reading the solution: %w", err)
			}
		}
	}
	t.Tidy()
	var score *story.Figure
	if told.Objective != nil {
		score = new(story.NewFigure(t.Objective.Title, t.Objective.Unit, t.Value))
	}
	return &Summary{
		Score:    score,
		Name:     s.Name,
		Question: s.kind.Question,
		Verdict:  cmp.Or(verdicts[told.Outcome], "Your own plan"),
		Story:    t.Story,
		Data:     s.describeData(problem, sizes, sources),
		Warnings: append(append([]string{}, told.Warnings...), told.Violations...),
		Proof:    s.wordProof(told, t.Objective),
	}, nil
}

// units takes those of the demand and the quality from the headers of their files.
func (s *Submission) units(problem input.Value, length story.Unit) story.Units {
	units := story.Units{Travel: length}
	for _, declared := range slices.Backward(s.kind.Tables) {
		columns := s.tables[declared.Name].Columns
		if header := columns["weight"]; declared.Role == core.WeightedPlaces && header != "weight" {
			units.Demand.Name = header
		} else if declared.Role == core.Facilities {
			units.Quality.Name = columns["quality"]
		}
	}
	switch travel := problem.Get("travel"); {
	case travel.Get("measure").Equals("km"):
		units.Travel = story.Unit{Name: "km", IsSymbol: true}
	case travel.Get("network").Given():
		units.Travel = story.Unit{Name: "min", IsSymbol: true}
	case travel.Given():
		units.Travel = story.Unit{Name: cmp.Or(s.tables["travel/table"].Columns["cost"], "units"), IsSymbol: true}
	}
	return units
}

var stops = map[Stop]string{
	StopTimeLimit:   " The time limit ended the search.",
	StopMemoryLimit: " The memory limit ended the search.",
	StopCancel:      " The search was cancelled.",
}

func (s *Submission) wordProof(r toldResult, objective story.Column) string {
	switch {
	case r.Outcome == "" && r.Objective != nil:
		return fmt.Sprintf("%s: %s.", objective.Title, objective.Unit.Word(*r.Objective))
	case r.Outcome == Infeasible:
		return "It is proven that no plan keeps all the rules."
	case r.Outcome == Unbounded:
		return "It is proven that a place further away is always better. Give a region."
	case r.Objective == nil || r.Bound == nil || r.Gap == nil:
		return "Nothing is proven: a better answer may exist." + stops[r.StoppedBy]
	}
	side := "above"
	if s.kind.Sense == core.Minimise {
		side = "below"
	}
	// Rounding to three digits must not overstate the proof.
	const roundedUp, negligible = 1.005, 1e-6
	gap := story.Percent.Word(100 * *r.Gap * roundedUp)
	if *r.Gap <= negligible {
		gap = story.Percent.Word(100 * negligible)
	}
	return fmt.Sprintf("%s: %s. Under these assumptions, it is proven that nothing allowed is more than %s %s that.%s",
		objective.Title, objective.Unit.Word(*r.Objective), gap, side, stops[r.StoppedBy])
}
