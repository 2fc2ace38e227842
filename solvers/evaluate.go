package solvers

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
)

// Evaluation is what a problem says of a plan that the user gives.
type Evaluation struct {
	// Objective is nil where the model has no finite value.
	Objective *float64 `json:"objective"`
	Feasible  bool     `json:"feasible"`
	// Violations name the rules that the plan breaks.
	Violations []string `json:"violations"`
	// Solution is the plan with its figures, in the form of a solved one.
	Solution any `json:"solution"`
}

// ErrUnfinished means that the time limit or the context ended before a plan was scored.
var ErrUnfinished = errors.New("the plan was not scored within the time limit")

// Evaluate scores the plan in the member "solution" of a submission. Its errors are those of DecodeWith and
// Submission.Evaluate.
func Evaluate(ctx context.Context, data []byte, sources Sources, settings Settings) (*Evaluation, error) {
	s, root, err := decoder{sources: sources, more: []string{"solution"}}.parse(data)
	if err != nil {
		return nil, err
	}
	return s.Evaluate(ctx, root.Get("solution").Raw(), settings)
}

// Evaluate scores a plan, which has the JSON of a solution; what a solver would derive from it is ignored. The error
// is a *ValidationError, a *SyntaxError, a *MemoryError, a *PanicError or ErrUnfinished.
func (s *Submission) Evaluate(ctx context.Context, plan []byte, settings Settings) (*Evaluation, error) {
	score, err := s.score(ctx, plan, settings)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{
		Objective:  score.Value(),
		Violations: append([]string{}, score.Violations...),
		Solution:   score.Solution,
	}
	_, notFinite := json.Marshal(e.Solution) // JSON holds no NaN and no infinity.
	if notFinite != nil || e.Objective == nil {
		e.Objective = nil
		e.Solution = nil
		e.Violations = append(e.Violations, "the objective has no finite value for this plan")
	}
	e.Feasible = len(e.Violations) == 0
	return e, nil
}

func (s *Submission) score(ctx context.Context, plan []byte, settings Settings) (score core.Score, err error) {
	scorer, scores := s.problem.(core.Scorer)
	if !scores {
		return score, &ValidationError{[]Fault{{Pointer: "/type", Detail: s.kind.Name + " has no plans to score"}}}
	}
	if len(plan) == 0 {
		plan = []byte("null")
	}
	doc, err := input.Parse(plan)
	if err != nil {
		return score, err
	}
	if doc.Root().Is(input.Object) {
		offered := Settings{Threads: settings.Threads, MemoryLimit: settings.MemoryLimit}
		var shortage *MemoryError
		_, err = s.run(ctx, offered, func(ctx context.Context, run *core.Run) {
			shortage = s.reserve(run, offered, true)
			if shortage == nil {
				score = scorer.Score(ctx, run.Silent(), doc.Root())
			}
		})
		if shortage != nil {
			return score, shortage
		}
	}
	if faults := doc.Faults(); len(faults) > 0 {
		for k := range faults {
			faults[k].Pointer = "/solution" + faults[k].Pointer
		}
		return score, &ValidationError{faults}
	}
	if err == nil && score.Solution == nil {
		return score, ErrUnfinished
	}
	return score, err
}

// ObjectiveBeside is the plan's objective on the scale of a result for the same problem. That is simply Objective,
// unless the scale depends on the solution, as a hypervolume does on its front's reference.
func (e *Evaluation) ObjectiveBeside(result *Result) *float64 {
	if result == nil {
		return e.Objective
	}
	for _, kind := range registry.Types {
		if kind.ObjectiveBeside == nil {
			continue
		}
		if objective, ours := kind.ObjectiveBeside(e.Solution, result.Solution); ours {
			return &objective
		}
	}
	return e.Objective
}
