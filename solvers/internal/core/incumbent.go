package core

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Incumbent is a best plan so far, in a form that outlives its process. Its JSON is a stored format.
type Incumbent struct {
	// Plan is what Evaluate reads.
	Plan json.RawMessage `json:"plan"`
	// Objective is nil for a front, whose hypervolume moves with its reference.
	Objective *float64 `json:"objective"`
	Parts     float64  `json:"parts"`
}

// Better reports whether a is a better objective than b. Anything finite is better than NaN.
func (r *Run) Better(a, b float64) bool {
	switch {
	case !rounding.IsFinite(a):
		return false
	case math.IsNaN(b):
		return true
	case r.Sense == Minimise:
		return a < b
	default:
		return a > b
	}
}

// replaces reports whether a plan with that objective takes the place of an incumbent. Any plan replaces a front.
func (r *Run) replaces(objective *float64, old *Incumbent) bool {
	if old == nil || old.Objective == nil {
		return true
	}
	return objective != nil && r.Better(*objective, *old.Objective)
}

// Best returns the best plan that was kept, here or by an earlier run or another worker, or nil.
func (r *Run) Best() *Incumbent { return r.best.Load() }

// Adopt takes an incumbent unless it is nil or the run has a better one, and reports whether it did.
func (r *Run) Adopt(incumbent *Incumbent) bool {
	if incumbent == nil {
		return false
	}
	for {
		old := r.best.Load()
		if !r.replaces(incumbent.Objective, old) {
			return false
		}
		if r.best.CompareAndSwap(old, incumbent) {
			return true
		}
	}
}

// Keep saves a solution if it is the best so far, in the form that Run.Plan gives it. A front has a NaN objective,
// and replaces the last.
func (r *Run) Keep(s Standing, solution any) {
	if r.whole != nil {
		r.whole.Keep(s, solution)
		return
	}
	r.keep(s, solution, r.Plan)
}

func (r *Run) keep(s Standing, solution any, planOf func(any) any) {
	if r.silent || r.OnIncumbent == nil || planOf == nil || math.IsInf(s.Objective, 0) {
		return
	}
	objective := known(new(s.Objective))
	if !r.replaces(objective, r.Best()) {
		return
	}
	plan, err := json.Marshal(planOf(solution))
	if err != nil { // It holds a number that is not finite, so it is no plan.
		return
	}
	incumbent := &Incumbent{Plan: plan, Objective: objective, Parts: s.Parts}
	if r.Adopt(incumbent) {
		r.OnIncumbent(incumbent)
	}
}

// heldPlan is a solution that waits to be kept, with the run's Plan of that moment.
type heldPlan struct {
	Standing
	solution any
	planOf   func(any) any
}

// KeepSoon is Keep for a solution that nothing will change. Until KeepAfter it only holds the best, which spares a short
// solve the encoding of plans that nobody will read.
func (r *Run) KeepSoon(s Standing, solution any) {
	switch {
	case r.whole != nil:
		r.whole.KeepSoon(s, solution)
	case r.KeepAfter == 0 || r.Team != nil || time.Since(r.Started) >= r.KeepAfter:
		r.Keep(s, solution)
	case r.held.solution == nil || !r.Better(r.held.Objective, s.Objective):
		r.held = heldPlan{s, solution, r.Plan}
	}
}

// KeepHeld keeps the solution that KeepSoon holds, if there is one.
func (r *Run) KeepHeld() {
	if r.held.solution != nil {
		r.keep(r.held.Standing, r.held.solution, r.held.planOf)
		r.held = heldPlan{}
	}
}

// Improved returns a standing with another objective, which its bound then allows for.
func (r *Run) Improved(s Standing, objective, parts float64) Standing {
	s.Objective = objective
	s.Parts = parts
	if !math.IsNaN(s.Bound) && r.Better(objective, s.Bound) {
		s.Bound = objective
	}
	return s
}

// withBest returns a standing that counts the kept plan, if that is better.
func (r *Run) withBest(s Standing) Standing {
	if best := r.Best(); best != nil && best.Objective != nil && r.Better(*best.Objective, s.Objective) {
		return r.Improved(s, *best.Objective, best.Parts)
	}
	return s
}

// exchangeBest returns the better of a team's plan and the run's. Fronts go by mail instead.
func (r *Run) exchangeBest(posted []byte) ([]byte, error) {
	if len(posted) > 0 {
		other := &Incumbent{}
		if err := json.Unmarshal(posted, other); err != nil {
			return nil, fmt.Errorf("reading the team's best plan: %w", err)
		}
		if r.Adopt(other) {
			r.OnIncumbent(other)
		}
	}
	if best := r.Best(); best != nil && best.Objective != nil {
		return json.Marshal(best)
	}
	return posted, nil
}
