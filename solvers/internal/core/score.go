package core

// Score is what a problem says of a plan that the user gives.
type Score struct {
	// Standing has no bound. Its objective is NaN where the model has no value.
	Standing
	// Violations name the rules that the plan breaks.
	Violations []string
	// Solution has the form of a solved one.
	Solution any
	// Surface, if not nil, returns for one thread the objective with the plan's new facility at another place and all
	// else the same. That is NaN where the facility may not stand.
	Surface func() func(x, y float64) float64
	// OtherTerms counts what one value of the Surface sums besides a term for each row of the tables.
	OtherTerms int
}

// Value returns the score's value, or nil if it is not finite.
func (s Score) Value() *float64 {
	if s.Solution == nil {
		return nil
	}
	return known(new(s.Objective))
}

// Site is the least that a plan says of a new facility.
type Site struct {
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality,omitempty"`
}

// PlanOf adapts a function of one type of solution to Run.Plan.
func PlanOf[S, P any](convert func(S) P) func(any) any {
	return func(solution any) any {
		s, _ := solution.(S)
		return convert(s)
	}
}

// SiteAt is the plan of a bare place.
func SiteAt(x []float64) Site { return Site{Location: x} }
