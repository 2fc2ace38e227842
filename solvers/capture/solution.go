package capture

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/candidates"
)

// Solution is a plan with its figures. Under attraction scenarios, each figure is the expected one.
type Solution struct {
	// Sites are the candidates to open, in the order of their rows.
	Sites []Site `json:"sites"`
	// Closed has the rows of the facilities to close.
	Closed []int `json:"closed"`
	// Profit is the objective: the margin on the chain's demand, less the sites' Cost, plus the closed stores' Saving.
	Profit float64 `json:"profit"`
	Cost   float64 `json:"cost"`
	Saving float64 `json:"saving"`

	Captured    Captured    `json:"captured"`
	MarketShare MarketShare `json:"market_share"`
	// Facilities has every existing one, rivals too.
	Facilities []Facility `json:"facilities"`
	// RunnersUp are the best candidates that the plan leaves out, the best first. Only a solved plan has them.
	RunnersUp []RunnerUp `json:"runners_up"`
	// Scenarios has the plan's value under each attraction scenario, if the problem has any.
	Scenarios []ScenarioValue `json:"scenarios,omitempty"`
}

// Site is a candidate that opens, or a site anywhere.
type Site struct {
	// Row is the candidate's, or −1 for a site anywhere.
	Row  int    `json:"row"`
	Name string `json:"name"`
	// Plot is its column "site", which the formats of one plot share.
	Plot string `json:"site,omitempty"`
	// Location is nil if the candidates have no places.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Cost     float64   `json:"cost"`
	// Captured is its demand, and Cannibalised the part of that which the chain's remaining stores lose to it.
	Captured     float64 `json:"captured"`
	Cannibalised float64 `json:"cannibalised"`
	// Contribution is what the profit would lose without it.
	Contribution float64                    `json:"contribution"`
	Labels       map[string]json.RawMessage `json:"labels,omitempty"`
}

// MarshalJSON leaves out a Row of −1.
func (s Site) MarshalJSON() ([]byte, error) {
	type members Site
	return json.Marshal(struct {
		Row *int `json:"row,omitempty"`
		members
	}{candidates.RowInJSON(s.Row), members(s)})
}

// UnmarshalJSON reads a missing row as −1.
func (s *Site) UnmarshalJSON(text []byte) error {
	type members Site
	s.Row = candidates.NoRow
	return json.Unmarshal(text, (*members)(s))
}

// Captured is demand, before the plan and with it.
type Captured struct {
	// Sites is that of the new stores together.
	Sites       float64 `json:"sites"`
	Chain       float64 `json:"chain"`
	ChainBefore float64 `json:"chain_before"`
	// Market is that of all stores, which leaves out the rows that reach none.
	Market       float64 `json:"market"`
	MarketBefore float64 `json:"market_before"`
}

// MarketShare is the chain's percentage of the market's demand.
type MarketShare struct {
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Facility is an existing facility's demand, before the plan and with it.
type Facility struct {
	Row    int                        `json:"row"`
	Name   string                     `json:"name"`
	Chain  string                     `json:"chain"`
	Own    bool                       `json:"own"`
	Open   bool                       `json:"open"`
	Before float64                    `json:"before"`
	After  float64                    `json:"after"`
	Change float64                    `json:"change"`
	Labels map[string]json.RawMessage `json:"labels,omitempty"`
}

// RunnerUp is a candidate with the best way to bring it into the plan by one move.
type RunnerUp struct {
	Row      int       `json:"row"`
	Name     string    `json:"name"`
	Location []float64 `json:"location"`
	// Replaces is the row of the chosen site that makes room for it, or nil if it is simply added.
	Replaces *int `json:"replaces"`
	// Loss is the profit that the move gives up.
	Loss float64 `json:"loss"`
}

// ScenarioValue is a plan's value under one attraction scenario.
type ScenarioValue struct {
	Probability float64 `json:"probability"`
	Profit      float64 `json:"profit"`
	// Captured is the chain's demand.
	Captured float64 `json:"captured"`
}
