package calibration

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/capture"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// outline is the solution at some parameters, with no word on their uncertainty.
func (f *fit) outline(e *evaluation) *Solution {
	s := &Solution{
		Attraction:  f.attraction(e.theta),
		DemandScale: f.parameters[scaleAt].value(e.theta[scaleAt]),
		Parameters:  map[string]Parameter{},
		Observation: f.observation(),
	}
	s.Scenarios = []capture.Scenario{{Probability: 1, Attraction: s.Attraction}}
	s.Decays = []Decay{{Decay: s.Attraction.Decay, Objective: e.value}}
	for _, at := range f.free {
		s.Parameters[f.parameters[at].name] = Parameter{Value: f.parameters[at].value(e.theta[at]), Status: NotFitted}
	}
	for store, facility := range f.spec.Facilities {
		s.Facilities = append(s.Facilities, Facility{
			Row:       store,
			Name:      facility.Name,
			Chain:     facility.Chain,
			Observed:  ifKnown(f.observed()[store]),
			Predicted: e.predicted[store],
			Labels:    facility.Labels,
		})
	}
	return s
}

func ifKnown(x float64) *float64 {
	if !rounding.IsFinite(x) {
		return nil
	}
	return &x
}

// describe is the solution at an optimum, with its warnings. At most leftOut stores are forecast; 0 chooses how many.
func (f *fit) describe(ctx context.Context, optimum *evaluation, decays []Decay, leftOut int) (*Solution, []string) {
	s := f.outline(optimum)
	s.Decays = decays
	var m *estimate
	if ctx.Err() == nil {
		m = f.estimateAt(ctx, optimum)
	}
	if m == nil {
		return s, []string{"the fit was stopped before its end, so the values are no estimates"}
	}
	for _, at := range f.free {
		s.Parameters[f.parameters[at].name] = m.report(at)
	}
	s.Scenarios = m.scenarios()
	for store, forecast := range m.forecasts(ctx, leftOut) {
		s.Facilities[store].Forecast = ifKnown(forecast)
	}
	s.Forecast = summarise(s.Facilities)
	warnings := append(m.doubts(), m.doubtsOfDecay(decays)...)
	if ctx.Err() != nil {
		warnings = append(warnings, "the fit is complete, but was stopped before all stores were left out and forecast")
	}
	return s, warnings
}

// Score rates an attraction, which is merged over the problem's, and a demand_scale.
func (p *problem) Score(ctx context.Context, run *core.Run, plan input.Value) core.Score {
	plan.Fields("attraction", demandScale, "attraction_scenarios", "parameters", "observation", "facilities",
		"forecast", "decays")
	plan.Get("attraction").Is(input.Object)
	spec := p.spec.Under(plan.Get("attraction"))
	scale := plan.Get(demandScale).FloatOr(p.demandScale, input.Positive)
	spec.RefusePlanarRules(plan, plan.Get("attraction"))
	if plan.FaultCount() > 0 {
		return core.Score{}
	}
	costs, _, found := p.costs(ctx, run)
	if !found {
		return core.Score{}
	}
	f := p.newFit(ctx, run.Pool, spec, costs)
	if f == nil {
		return core.Score{}
	}
	theta := []float64{
		rateAt:     spec.Attraction().DecayRate,
		exponentAt: spec.QualityExponent,
		scaleAt:    math.Log(scale / p.demandScale),
	}
	for _, chain := range p.chains {
		theta = append(theta, math.Log(spec.ChainEffect(chain)))
	}
	e := f.at(ctx, theta, nobody)
	if e == nil {
		return core.Score{}
	}
	return core.Score{Standing: core.Guess(e.value), Solution: f.outline(e)}
}
