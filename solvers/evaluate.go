package solvers

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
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
	s, root, err := decode(data, sources, "solution")
	if err != nil {
		return nil, err
	}
	return s.Evaluate(ctx, root.Get("solution").Raw(), settings)
}

// Evaluate scores a plan, which has the JSON of a solution; what a solver would derive from it is ignored. The error
// is a *ValidationError, a *SyntaxError, a *PanicError or ErrUnfinished.
func (s *Submission) Evaluate(ctx context.Context, plan []byte, settings Settings) (*Evaluation, error) {
	score, err := s.score(ctx, plan, settings)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{Objective: score.Value(), Violations: append([]string{}, score.Violations...), Solution: score.Solution}
	if _, err := json.Marshal(e.Solution); err != nil || e.Objective == nil {
		e.Objective, e.Solution, e.Violations = nil, nil, append(e.Violations, "the objective has no finite value for this plan")
	}
	e.Feasible = len(e.Violations) == 0
	return e, nil
}

func (s *Submission) score(ctx context.Context, plan []byte, settings Settings) (score core.Score, err error) {
	if len(plan) == 0 {
		plan = []byte("null")
	}
	doc, err := input.Parse(plan)
	if err != nil {
		return score, err
	}
	if doc.Root().Is(input.Object) {
		_, err = s.run(ctx, Settings{Threads: settings.Threads, MemoryLimit: settings.MemoryLimit}, func(ctx context.Context, run *core.Run) {
			score = s.problem.Score(ctx, run.Silent(), doc.Root())
		})
	}
	faults := doc.Faults()
	for k := range faults {
		faults[k].Pointer = "/solution" + faults[k].Pointer
	}
	if len(faults) > 0 {
		return score, &ValidationError{faults}
	} else if err == nil && score.Solution == nil {
		err = ErrUnfinished
	}
	return score, err
}
