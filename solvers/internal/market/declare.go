package market

import "github.com/locus-solver/locus/solvers/internal/core"

// Tables declares the tables of every problem type that has a market.
func Tables() []core.Table {
	return []core.Table{{Name: "demand", Role: core.WeightedPlaces}, {Name: "facilities", Role: core.Facilities}}
}
