package model

import "encoding/json"

// Market is what the four competitive problem types share.
type Market struct {
	Demand     Table `json:"demand"`
	Facilities Table `json:"facilities"`
	// Chain names the user's own facilities. Without it the user is a newcomer.
	Chain string `json:"chain,omitzero"`
	// MinDistance is how far a new facility keeps from every demand row.
	MinDistance *float64   `json:"min_distance,omitzero"`
	DemandScale float64    `json:"demand_scale,omitzero"`
	Attraction  Attraction `json:"attraction,omitzero"`
	Spending    Spending   `json:"spending,omitzero"`
	NewFacility Entrant    `json:"new_facility"`
}

// Attraction is a facility's pull on a demand row: quality^QualityExponent / g(distance).
type Attraction struct {
	// Decay is "power" for g(d) = d^DecayRate, or "exponential" for g(d) = exp(DecayRate·d).
	Decay           string     `json:"decay,omitzero"`
	DecayRate       float64    `json:"decay_rate,omitzero"`
	QualityExponent *float64   `json:"quality_exponent,omitzero"`
	AxisWeights     [2]float64 `json:"axis_weights,omitzero"`
	// Floor, which is true by default, counts an existing facility as at least MinDistance away.
	Floor *bool `json:"floor,omitzero"`
	// Spread treats the demand rows as areas. The demand's column "spread" overrides it.
	Spread Spread `json:"spread,omitzero"`
	// ChainEffects is a pointer so that an Attraction can be compared.
	ChainEffects *ChainEffects `json:"chain_effects,omitzero"`
}

// Spread is the size of a demand row's area: the decay gets √(distance² + spread²) in place of the distance.
type Spread struct {
	// Auto takes half of each row's distance to the nearest other demand place, in place of Distance.
	Auto     bool
	Distance float64
	// Zero writes a Distance of 0, which like any spread makes min_distance default to 0.
	Zero bool
}

// MarshalJSON writes "auto" or the distance.
func (s Spread) MarshalJSON() ([]byte, error) {
	if s.Auto {
		return json.Marshal("auto")
	}
	return json.Marshal(s.Distance)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (s *Spread) UnmarshalJSON(text []byte) error {
	*s = Spread{Auto: string(text) == `"auto"`}
	if s.Auto {
		return nil
	}
	err := json.Unmarshal(text, &s.Distance)
	s.Zero = s.Distance == 0
	return err
}

// ChainEffects multiply the attraction of each named chain's facilities, new ones too. Other chains have the effect 1.
type ChainEffects map[string]float64

// Spending says how a row's demand responds to the total attraction.
type Spending struct {
	// Model is "fixed", "linear", "exponential" or "logistic".
	Model string  `json:"model,omitzero"`
	Rate  float64 `json:"rate,omitzero"`
	Shift float64 `json:"shift,omitzero"`
}

// Entrant is a facility yet to be placed: where it may go, and what it earns and costs.
type Entrant struct {
	Quality Range    `json:"quality"`
	Region  Region   `json:"region,omitzero"`
	Exclude []Region `json:"exclude,omitzero"`
	// Margin is the income from a unit of captured demand, and OperatingCost the cost of a unit of quality.
	Margin        *float64     `json:"margin,omitzero"`
	OperatingCost float64      `json:"operating_cost,omitzero"`
	SiteCost      *SiteCost    `json:"site_cost,omitzero"`
	QualityCost   *QualityCost `json:"quality_cost,omitzero"`
}

// Range is a closed range. Equal ends fix the value.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// SiteCost is Scale·Σ weight / (distance^Exponent + Offset), over the demand rows. Each of the three is taken as given.
type SiteCost struct {
	Scale    float64 `json:"scale"`
	Exponent float64 `json:"exponent"`
	Offset   float64 `json:"offset"`
}

// QualityCost is exp(quality/Scale + Shift) − exp(Shift).
type QualityCost struct {
	Scale float64 `json:"scale"`
	Shift float64 `json:"shift"`
}
