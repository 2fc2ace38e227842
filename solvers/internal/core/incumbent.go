package core

import (
	"encoding/json"
	"math"
)

// Incumbent is a best plan so far, in a form that outlives its process. Its JSON is a stored format.
type Incumbent struct {
	// Plan is what Problem.Score reads.
	Plan json.RawMessage `json:"plan"`
	// Objective is nil for a front, whose hypervolume moves with its reference.
	Objective *float64 `json:"objective"`
	Parts     float64  `json:"parts"`
}

// Better reports whether a is a better objective than b. Anything is better than NaN.
func (r *Run) Better(a, b float64) bool {
	return known(a) != nil && (math.IsNaN(b) || (r.Sense == Minimise && a < b) || (r.Sense != Minimise && a > b))
}

// Best returns the best plan that was kept, here or by an earlier run or another worker, or nil.
func (r *Run) Best() *Incumbent { return r.best.Load() }

// Adopt takes an incumbent unless the run has a better one, and reports whether it did.
func (r *Run) Adopt(in *Incumbent) bool {
	for in != nil {
		old := r.best.Load()
		if old != nil && old.Objective != nil && (in.Objective == nil || !r.Better(*in.Objective, *old.Objective)) {
			break
		}
		if r.best.CompareAndSwap(old, in) {
			return true
		}
	}
	return false
}

// Keep saves a solution if it is the best so far, in the form that Run.Plan gives it. A front has a NaN objective,
// and replaces the last.
func (r *Run) Keep(s Standing, solution any) {
	if r.whole != nil {
		r.whole.Keep(s, solution)
		return
	}
	if r.silent || r.OnIncumbent == nil || r.Plan == nil || math.IsInf(s.Objective, 0) {
		return
	}
	if old := r.Best(); old != nil && old.Objective != nil && !r.Better(s.Objective, *old.Objective) {
		return
	}
	plan, err := json.Marshal(r.Plan(solution))
	if in := (&Incumbent{plan, known(s.Objective), s.Parts}); err == nil && r.Adopt(in) {
		r.OnIncumbent(in)
	}
}

// Improved returns a standing with another objective, which its bound then allows for.
func (r *Run) Improved(s Standing, objective, parts float64) Standing {
	if s.Objective, s.Parts = objective, parts; !math.IsNaN(s.Bound) && r.Better(objective, s.Bound) {
		s.Bound = objective
	}
	return s
}

func (r *Run) withBest(s Standing) Standing {
	if best := r.Best(); best != nil && best.Objective != nil && r.Better(*best.Objective, s.Objective) {
		return r.Improved(s, *best.Objective, best.Parts)
	}
	return s
}
