package markettest

import (
	"encoding/json"
	"fmt"
	"math"
)

// Units says by how much all lengths and all sums of money are multiplied.
type Units struct{ Length, Money float64 }

// ExtremeUnits are changes of units that must not change an answer.
var ExtremeUnits = []Units{{1e9, 1}, {1e-9, 1}, {1, 1e9}, {1, 1e-9}, {1e-9, 1e9}}

// steepestDecay keeps a converted spending rate within the largest number that a problem may hold.
const steepestDecay = 3

// InUnits returns the JSON of the market in other units. So that one factor can convert each cost and rate, it first
// gives all rows one decay rate and one cost exponent: compare it with InUnits(Units{1, 1}).
func (m *Market) InUnits(u Units) (json.RawMessage, error) {
	text, err := json.Marshal(m)
	if err != nil {
		return nil, fmt.Errorf("encoding the market: %w", err)
	}
	var scaled Market
	if err := json.Unmarshal(text, &scaled); err != nil {
		return nil, fmt.Errorf("copying the market: %w", err)
	}

	rate := min(m.Demand[0].DecayRate, steepestDecay)
	exponent := m.Demand[0].CostExponent
	attraction := math.Pow(u.Length, -rate)
	if m.Attraction.Decay == "exponential" {
		attraction = 1
		rate /= u.Length
	}
	if m.Spending.Model == "logistic" {
		scaled.Spending.Rate *= attraction
	} else {
		scaled.Spending.Rate /= attraction
	}
	for i := range scaled.Demand {
		row := &scaled.Demand[i]
		row.X, row.Y = row.X*u.Length, row.Y*u.Length
		row.MinDistance *= u.Length
		row.Spread *= u.Length
		row.DecayRate = rate
		row.CostExponent = exponent
		row.CostOffset *= math.Pow(u.Length, exponent)
	}
	for j := range scaled.Facilities {
		store := &scaled.Facilities[j]
		store.X, store.Y = store.X*u.Length, store.Y*u.Length
	}
	scaled.NewFacility.convert(u, exponent)
	if scaled.Follower != nil {
		scaled.Follower.convert(u, 2)
		scaled.Follower.SiteCost.Offset = u.Length * u.Length
	}
	return json.Marshal(scaled)
}

// convert changes the units of an entrant whose site cost has that exponent.
func (e *Entrant) convert(u Units, exponent float64) {
	e.Margin *= u.Money
	e.OperatingCost *= u.Money
	e.QualityCost.Shift += math.Log(u.Money)
	e.SiteCost.Scale *= u.Money * math.Pow(u.Length, exponent)
	for _, polygon := range append([]Polygon{e.Region}, e.Exclude...) {
		for _, ring := range polygon.Rings {
			for k, corner := range ring {
				ring[k] = [2]float64{corner[0] * u.Length, corner[1] * u.Length}
			}
		}
	}
}
