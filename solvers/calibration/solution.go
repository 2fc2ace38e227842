package calibration

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/capture"
	"github.com/locus-solver/locus/solvers/model"
)

// Solution is an attraction, with how well it explains the observations and how far it can be trusted.
type Solution struct {
	// Attraction, DemandScale and Scenarios can go into a problem as they are.
	Attraction  model.Attraction `json:"attraction"`
	DemandScale float64          `json:"demand_scale"`
	// Scenarios span the uncertainty of the parameters that are Estimated.
	Scenarios []capture.Scenario `json:"attraction_scenarios"`
	// Parameters has each free one by its name, which for a chain is as in "chain_effects.Tesco".
	Parameters map[string]Parameter `json:"parameters"`
	// Observation is "flows" or "sales".
	Observation string `json:"observation"`
	// Facilities has every one, whether it was observed or not.
	Facilities []Facility `json:"facilities"`
	// Forecast is nil if no store could be left out and forecast.
	Forecast *Forecast `json:"forecast"`
	// Decays has the objective of each decay that was fitted, the best first.
	Decays []Decay `json:"decays"`
}

// Status says what the observations tell of a parameter.
type Status string

// The statuses.
const (
	// Estimated is a parameter with a standard error.
	Estimated Status = "estimated"
	// AtLimit is one that the observations push to an end of its range.
	AtLimit Status = "at_limit"
	// Undetermined is one whose other values fit as well, or whose error too few observations leave unknown.
	Undetermined Status = "undetermined"
	// NotFitted is one of a plan that was only scored, or of a fit that a limit has cut short.
	NotFitted Status = "not_fitted"
)

// Parameter is a value with its uncertainty, which is nil unless it is Estimated.
type Parameter struct {
	Value  float64 `json:"value"`
	Status Status  `json:"status"`
	// StandardError assumes that the model is right. RobustError does not: it lets the flows of one origin depend on
	// each other, or the errors of the stores' sales differ in size.
	StandardError *float64 `json:"standard_error"`
	RobustError   *float64 `json:"robust_error"`
	// Interval is that of 95 %, from the larger of the two errors.
	Interval *[2]float64 `json:"interval"`
}

// Facility is a store's customers, or its sales.
type Facility struct {
	Row   int    `json:"row"`
	Name  string `json:"name"`
	Chain string `json:"chain"`
	// Observed is nil for unknown sales.
	Observed  *float64 `json:"observed"`
	Predicted float64  `json:"predicted"`
	// Forecast is what a fit without this store predicts for it, and nil if there is no such fit.
	Forecast *float64                   `json:"forecast"`
	Labels   map[string]json.RawMessage `json:"labels,omitempty"`
}

// Forecast is how far the stores' forecasts are from their observations, in percent of those.
type Forecast struct {
	// Stores counts those that were forecast.
	Stores int `json:"stores"`
	// MeanError is Σ |forecast − observed| / Σ observed. The other two leave out stores with no customers.
	MeanError   float64 `json:"mean_error"`
	MedianError float64 `json:"median_error"`
	WorstError  float64 `json:"worst_error"`
}

// Decay is the best objective under one decay.
type Decay struct {
	Decay     string  `json:"decay"`
	Objective float64 `json:"objective"`
}
