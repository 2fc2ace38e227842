package market

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/model"
)

// These limits are far outside any calibration in use, and keep the powers within a float64.
const (
	MostPowerRate       = 32
	MostQualityExponent = 8
	MostChainEffect     = 1e9
	LeastChainEffect    = 1e-30
)

var (
	powerRates       = input.Range{Max: MostPowerRate, AboveMin: true}
	qualityExponents = input.Between(0, MostQualityExponent)
	axisWeights      = input.Between(1e-9, 1e9)
	chainEffects     = input.Between(LeastChainEffect, MostChainEffect)
)

// rule is a problem's member "attraction": how a facility attracts the rows that have no values of their own.
type rule struct {
	exponential, floor    bool
	rate, qualityExponent float64
	axis                  geo.Point
	// spread is NaN for "auto".
	spread      float64
	spreadGiven bool
	effects     map[string]float64
}

var defaultRule = rule{floor: true, rate: 2, qualityExponent: 1, axis: geo.EvenAxes}

// rates is the range of a decay rate.
func (r rule) rates() input.Range {
	if r.exponential {
		return input.Positive
	}
	return powerRates
}

// readRule returns a rule with the members that v gives in place of its own.
func readRule(v input.Value, r rule) rule {
	v.OptionalFields("decay", "decay_rate", "quality_exponent", "axis_weights", "floor", "spread", "chain_effects")
	if decay := v.Get("decay"); decay.Given() {
		r.exponential = decay.Choice("decay", "power", "exponential") != "power"
	}
	r.floor = v.Get("floor").BoolOr(r.floor)
	r.qualityExponent = v.Get("quality_exponent").FloatOr(r.qualityExponent, qualityExponents)
	if weights := v.Get("axis_weights"); weights.Given() {
		if b := weights.Floats(2, axisWeights); b != nil {
			r.axis = geo.Point{X: b[0], Y: b[1]}
		}
	}
	r.rate = v.Get("decay_rate").FloatOr(r.rate, r.rates())

	switch spread := v.Get("spread"); {
	case spread.Equals("auto"):
		r.spread = math.NaN()
	case spread.Kind() == input.Text:
		spread.Mismatch(`a number or "auto"`)
	default:
		r.spread = spread.FloatOr(r.spread, input.NonNegative)
	}
	r.spreadGiven = r.spreadGiven || v.Get("spread").Given()

	if effects := v.Get("chain_effects"); effects.Given() && effects.Is(input.Object) {
		r.effects = map[string]float64{}
		for chain, effect := range effects.Members() {
			r.effects[string(chain)] = effect.Float(chainEffects)
		}
	}
	return r
}

// overrides are the demand's columns that take the place of a rule's values. Each is nil if the table lacks it, and NaN
// where a row does.
type overrides struct {
	decayRate, spread, minDistance []float64
	// commonMinDistance is the problem's own min_distance, or NaN.
	commonMinDistance float64
}

func readOverrides(problem input.Value, demand *table.Table) overrides {
	column := func(name string) []float64 {
		if !demand.Has(name) {
			return nil
		}
		return demand.Numbers(name, math.NaN())
	}
	return overrides{
		decayRate:         column("decay_rate"),
		spread:            column("spread"),
		minDistance:       column("min_distance"),
		commonMinDistance: problem.Get("min_distance").FloatOr(math.NaN(), input.NonNegative),
	}
}

// applyRule sets the Spec's attraction from its rule and overrides. It writes to the overrides' columns unless they
// must be kept for further rules.
func (s *Spec) applyRule(keep bool) {
	filled := func(column []float64, fallback float64) []float64 {
		if column == nil {
			return slices.Repeat([]float64{fallback}, s.Rows())
		}
		if keep {
			column = slices.Clone(column)
		}
		for row, value := range column {
			if math.IsNaN(value) {
				column[row] = fallback
			}
		}
		return column
	}
	r := s.rule
	s.Exponential = r.exponential
	s.Floor = r.floor
	s.QualityExponent = r.qualityExponent
	s.Axis = r.axis
	s.DecayRate = filled(s.given.decayRate, r.rate)
	s.InverseSquare = !s.Exponential && AllEqual(s.DecayRate, 2)

	// A spread keeps the attractions finite, and travel has no nearest place, so neither needs a default min_distance.
	s.MinDistance = filled(s.given.minDistance, s.given.commonMinDistance)
	for row, distance := range s.MinDistance {
		hasSpread := r.spreadGiven || (s.given.spread != nil && !math.IsNaN(s.given.spread[row]))
		if math.IsNaN(distance) && (hasSpread || s.byTravel) {
			s.MinDistance[row] = 0
		}
	}
	s.Spread = nil
	if r.spread != 0 || s.given.spread != nil {
		s.Spread = filled(s.given.spread, r.spread)
	}
}

// Under returns the market with an attraction merged over its own. Only a market with Variant.ReadSites allows it.
func (s *Spec) Under(attraction input.Value) *Spec {
	merged := *s
	merged.rule = readRule(attraction, s.rule)
	merged.applyRule(true)
	merged.warnOfUnknownChains(attraction)
	if steepest := slices.Max(merged.DecayRate); !merged.Exponential && steepest > powerRates.Max {
		attraction.Get("decay").Faultf("power decay needs rates of at most %v, and one is %v", powerRates.Max, steepest)
	}
	return &merged
}

// WithDecay returns the market under exponential or power decay. Only a market with Variant.ReadSites allows it.
func (s *Spec) WithDecay(exponential bool) *Spec {
	changed := *s
	changed.rule.exponential = exponential
	changed.applyRule(true)
	return &changed
}

// NeedsPositiveCosts reports whether a cost of 0 would make a row's attraction infinite.
func (s *Spec) NeedsPositiveCosts(row int) bool {
	floored := s.Floor && s.MinDistance[row] > 0
	isArea := s.Spread != nil && s.Spread[row] > 0
	return !s.Exponential && !floored && !isArea
}

// RefusePlanarRules faults what has a meaning only for straight lines in a plane. A member that the attraction lacks
// comes from the problem's own.
func (s *Spec) RefusePlanarRules(problem, attraction input.Value) {
	member := func(name string) input.Value {
		if own := attraction.Get(name); own.Given() {
			return own
		}
		return problem.Get("attraction").Get(name)
	}
	if s.Axis != geo.EvenAxes && (s.byTravel || s.space.Geographic) {
		member("axis_weights").Faultf("apply only to straight lines in a plane, not to great circles or to travel")
	}
	if s.byTravel && slices.ContainsFunc(s.Spread, math.IsNaN) {
		member("spread").Faultf(`"auto" needs straight lines; with travel, give a number in the unit of its costs`)
	}
}

// Attraction returns the problem's member "attraction", with its defaults.
func (s *Spec) Attraction() model.Attraction {
	r := s.rule
	a := model.Attraction{Decay: "power", DecayRate: r.rate, QualityExponent: &r.qualityExponent}
	if r.exponential {
		a.Decay = "exponential"
	}
	if r.axis != geo.EvenAxes {
		a.AxisWeights = [2]float64{r.axis.X, r.axis.Y}
	}
	if !r.floor {
		a.Floor = new(false)
	}
	if math.IsNaN(r.spread) {
		a.Spread.Auto = true
	} else {
		a.Spread = model.Spread{Distance: r.spread, Zero: r.spreadGiven && r.spread == 0}
	}
	if r.effects != nil {
		a.ChainEffects = new(model.ChainEffects(maps.Clone(r.effects)))
	}
	return a
}

// HasOwnRate reports whether a demand row overrides the attraction's decay rate.
func (s *Spec) HasOwnRate(row int) bool {
	return s.given.decayRate != nil && !math.IsNaN(s.given.decayRate[row])
}

// Geographic reports whether the places are in degrees.
func (s *Spec) Geographic() bool { return s.space.Geographic }

// ChainEffect is the factor on the attraction of a chain's facilities.
func (s *Spec) ChainEffect(chain string) float64 {
	if effect, given := s.rule.effects[chain]; given && chain != "" {
		return effect
	}
	return 1
}

// warnOfUnknownChains points out the chain effects that an attraction gives, and that apply to no facility.
func (s *Spec) warnOfUnknownChains(attraction input.Value) {
	if !attraction.Get("chain_effects").Given() {
		return
	}
	chains := map[string]bool{}
	for _, f := range s.Facilities {
		chains[f.Chain] = true
	}
	delete(chains, "")
	for _, chain := range slices.Sorted(maps.Keys(s.rule.effects)) {
		if !chains[chain] {
			attraction.Warnf("chain_effects: no facility has the chain %s, so its effect is not used%s",
				input.Quote(chain), input.Hint(chain, slices.Sorted(maps.Keys(chains))))
		}
	}
}

// A new facility leans on a row that gives it more than this share of its sales, and this many times the row's share
// of all demand.
const (
	leaningShare = 1.0 / 3
	leaningRatio = 20
)

// LeaningWarnings words the warning for a new facility, named by what, that takes a share of its sales from one row.
// There is none unless that share is so large that it comes from treating an area as a point.
func (s *Spec) LeaningWarnings(what string, row int, share float64) []string {
	total := 0.0
	for _, weight := range s.Weight {
		total += weight
	}
	isArea := s.Spread != nil && s.Spread[row] != 0
	if isArea || !(share > leaningShare && share*total > leaningRatio*s.Weight[row]) {
		return nil
	}
	remedy := `give "attraction": {"spread": "auto"}`
	if s.byTravel {
		remedy = `give "attraction" a "spread", the typical cost of travel within it`
	}
	return []string{fmt.Sprintf("%s takes %.0f %% of its sales from demand row %d alone, which counts as a point; "+
		"if that row stands for an area, %s", what, 100*share, row, remedy)}
}

// The defaults that follow from the distance between a row and the nearest other demand place, as shares of it.
const (
	// DefaultMinDistance is below one half, so that no two forbidden circles touch.
	DefaultMinDistance = 0.25
	AutoSpread         = 0.5
)

// WithDefault returns a copy of a column, with a share of each row's nearest distance in place of NaN.
func WithDefault(column, nearest []float64, share float64) []float64 {
	filled := slices.Clone(column)
	for row, value := range filled {
		if math.IsNaN(value) {
			filled[row] = share * nearest[row]
		}
	}
	return filled
}
