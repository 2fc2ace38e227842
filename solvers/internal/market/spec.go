package market

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Spec is a market as the user gave it, validated and with its defaults. It does not change after Read.
type Spec struct {
	Facilities []Facility
	// Chain is the name of the user's chain, and empty for a newcomer.
	Chain string
	// Entrant is the user's new facility. Follower is the rival's, and is nil unless the variant has one.
	Entrant, Follower *Entrant
	// Entrants lists those of the two that are not nil.
	Entrants []*Entrant

	// Projection is nil for plane coordinates.
	Projection *geo.Projection
	// DemandAt and FacilitiesAt are the places, one slice for each axis, in the user's coordinates.
	DemandAt, FacilitiesAt [][]float64

	// Weight is what each demand row spends, and Perception its factor on the attraction of a new facility.
	Weight, Perception []float64
	// MinDistance is how far a new facility keeps from each row. It is NaN where the user has given none.
	MinDistance []float64
	// Spread is nil if every row is a point. Otherwise the decay gets √(d² + Spread²) in place of the distance d.
	// It is NaN where it is to be half the distance to the nearest other demand place.
	Spread []float64
	// Floor is true if an existing facility counts as at least MinDistance away.
	Floor bool

	// DecayRate is each row's rate in the decay g(d), which is exp(rate·d) if Exponential, and otherwise d^rate.
	DecayRate   []float64
	Exponential bool
	// InverseSquare is true if g(d) = d² for every row, which needs no exp or log.
	InverseSquare bool
	// QualityExponent is the power of its quality that a facility's appeal is.
	QualityExponent float64
	// Axis is the weights of the two axes in a straight-line distance.
	Axis geo.Point

	// rule and given are the attraction as it is written, from which the fields above follow.
	rule  rule
	given overrides
	// byTravel is true if the problem gives its costs of travel.
	byTravel bool
	// spending is as given. Shares has it with its defaults.
	spending Spending
	space    geo.Space
}

// Facility is an existing facility.
type Facility struct {
	Name, Chain string
	Labels      map[string]json.RawMessage
	// Own is true for a facility of the user's chain.
	Own bool
	// Follows is true for a facility of the follower.
	Follows bool
	Quality float64
	// perceived replaces Quality with one value for each demand row, unless it is nil.
	perceived []float64
}

// QualityFor is the facility's quality as a demand row perceives it.
func (f *Facility) QualityFor(row int) float64 {
	if f.perceived != nil {
		return f.perceived[row]
	}
	return f.Quality
}

// IsPerceived reports whether the facility's quality differs from row to row.
func (f *Facility) IsPerceived() bool { return f.perceived != nil }

// Rows is the number of demand rows.
func (s *Spec) Rows() int { return len(s.Weight) }

// FixedSpending reports whether each row spends its weight, whatever the facilities.
func (s *Spec) FixedSpending() bool { return s.spending.Model == FixedSpending }

// Tables declares the tables of every problem type that has a market.
func Tables() []core.Table {
	return []core.Table{{Name: "demand", Role: core.WeightedPlaces}, {Name: "facilities", Role: core.Facilities}}
}
