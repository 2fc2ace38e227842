package solvers

import (
	"context"
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/model"
)

// Problem is a problem built from Go values, such as a huff.Problem, whose solution is an S.
type Problem[S any] interface {
	ProblemType() model.Type[S]
}

// Typed is a Submission whose solution is an S.
type Typed[S any] struct{ *Submission }

// New validates a problem exactly as Decode does its JSON, and gives it the default Options, which the caller may then
// change. The error is a *ValidationError. The result keeps no reference to the problem.
func New[S any](problem Problem[S]) (Typed[S], error) {
	data, err := json.Marshal(core.Object{"type": problem.ProblemType(), "problem": problem})
	if err != nil {
		fault := Fault{Pointer: "/problem", Detail: "holds a number that is not finite: " + err.Error()}
		return Typed[S]{}, &ValidationError{[]Fault{fault}}
	}
	submission, err := Decode(data)
	return Typed[S]{submission}, err
}

// Solve is Submission.Solve, and also returns the result's solution. That is nil if there is none, as for an infeasible
// problem.
func (t Typed[S]) Solve(ctx context.Context, settings Settings) (*S, *Result, error) {
	result, err := t.Submission.Solve(ctx, settings)
	if err != nil {
		return nil, nil, err
	}
	solution, _ := result.Solution.(*S)
	return solution, result, nil
}
