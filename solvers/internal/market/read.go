// Package market is the competitive (Huff) market: who spends what where, what a new facility earns and costs, and
// the proof of its best place and quality.
//
// The model is that of Arrondo's thesis (2013), section 2.1. docs/models.md defines it, and docs/algorithms.md derives
// the bounds.
package market

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Variant is what a problem type adds to the market.
type Variant struct {
	// Fields are the problem's other members, which the type reads itself.
	Fields []string
	// Follower adds a second entrant.
	Follower bool
	// FacilityColumns are more columns of the facilities, which ReadFacilities reads once the rest is valid.
	FacilityColumns []table.Number
	ReadFacilities  func(*Spec, *table.Table)
}

// These limits are far outside any calibration in use, and keep the powers within a float64.
var (
	powerRates       = input.Range{Max: 32, AboveMin: true}
	qualityExponents = input.Between(0, 8)
	axisWeights      = input.Between(1e-9, 1e9)
)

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

// Spec is a market as the user gave it, validated and with its defaults. It does not change after Read.
type Spec struct {
	Facilities []Facility
	// Follower is nil unless the variant has one.
	Entrant, Follower *Entrant

	Entrants []*Entrant
	spending Spending

	space geo.Space
	// Projection is nil for plane coordinates.
	Projection *geo.Projection
	// The places of the demand rows and of the facilities, Axis by axis, in the user's coordinates.
	DemandAt, FacilitiesAt [][]float64

	Weight, Perception, DecayRate []float64
	// MinDistance is NaN where the default applies, which Build computes.
	MinDistance []float64

	Exponential, Floor bool
	QualityExponent    float64
	Axis               geo.Point
	// InverseSquare is true if every row has power decay at the rate 2, which needs no exp or log.
	InverseSquare bool
}

// Read decodes the market from a problem object.
func Read(problem input.Value, variant Variant) *Spec {
	fields := append([]string{"demand", "facilities", "chain", "min_distance", "attraction", "spending", "demand_scale", "new_facility"}, variant.Fields...)
	s := &Spec{}
	rate, rates := s.readAttraction(problem.Get("attraction"))
	columns := append([]table.Number{
		table.Weight, {Name: "perception", Range: input.NonNegative}, {Name: "min_distance", Range: input.NonNegative},
		{Name: "decay_rate", Range: rates},
	}, slices.Concat(spendingColumns, costColumns(""))...)
	if variant.Follower {
		fields, columns = append(fields, "follower"), append(columns, costColumns(followerPrefix)...)
	}
	problem.Fields(fields...)

	demand := table.Read(problem.Get("demand"), table.Schema{Title: "demand", Numbers: columns})
	s.space, s.DemandAt = geo.Space{Dimension: 2, Geographic: demand.Geographic}, demand.Coords
	requirePlane(demand, problem.Get("demand"))
	s.Weight = demand.Weights()
	demand.RequireWeight(s.Weight)
	scale := problem.Get("demand_scale").FloatOr(1, input.Positive)
	for i := range s.Weight {
		s.Weight[i] *= scale
	}
	s.Perception, s.DecayRate = demand.Numbers("perception", 1), demand.Numbers("decay_rate", rate)
	s.MinDistance = demand.Numbers("min_distance", problem.Get("min_distance").FloatOr(math.NaN(), input.NonNegative))
	s.InverseSquare = !s.Exponential && AllEqual(s.DecayRate, 2)
	if demand.Valid && demand.Geographic {
		s.Projection = geo.NewProjection(demand.Coords[0], demand.Coords[1])
	}

	facilities := s.readFacilities(problem.Get("facilities"), demand, variant.FacilityColumns)
	for _, j := range s.readChain(problem.Get("chain"), "to enter as a newcomer") {
		s.Facilities[j].Own = true
	}
	s.readSpending(problem.Get("spending"), demand, scale)
	s.Entrant = s.readEntrant(problem.Get("new_facility"), demand, "")
	if s.Entrants = []*Entrant{s.Entrant}; variant.Follower {
		s.Follower = s.readEntrant(problem.Get("follower"), demand, followerPrefix)
		s.Entrants = append(s.Entrants, s.Follower)
		s.readFollowerChain(problem.Get("follower").Get("chain"))
	}
	if demand.Valid && facilities.Valid {
		s.refuseZeroDistances(problem, demand, facilities)
		if variant.ReadFacilities != nil && s.Entrant.MaxQuality > 0 {
			variant.ReadFacilities(s, facilities)
		}
	}
	return s
}

// readAttraction returns the problem-wide decay rate, and the range of a row's own.
func (s *Spec) readAttraction(v input.Value) (float64, input.Range) {
	v.OptionalFields("decay", "decay_rate", "quality_exponent", "axis_weights", "floor")
	decay := v.Get("decay").ChoiceOr("decay", "power", "exponential")
	s.Exponential, s.Floor = decay == "exponential", v.Get("floor").BoolOr(true)
	s.QualityExponent = v.Get("quality_exponent").FloatOr(1, qualityExponents)
	s.Axis = geo.Point{X: 1, Y: 1}
	if weights := v.Get("axis_weights"); weights.Given() {
		if b := weights.Floats(2, axisWeights); b != nil {
			s.Axis = geo.Point{X: b[0], Y: b[1]}
		}
	}
	rates := input.Positive
	if decay == "power" {
		rates = powerRates
	}
	return v.Get("decay_rate").FloatOr(2, rates), rates
}

func requirePlane(t *table.Table, v input.Value) {
	if t.Valid && t.Rows > 0 && len(t.Coords) != 2 {
		v.Faultf("a market lies in a plane: give each place 2 coordinates, not %d", len(t.Coords))
		t.Valid = false
	}
}

func (s *Spec) readFacilities(v input.Value, demand *table.Table, more []table.Number) *table.Table {
	t := table.Read(v, table.Schema{
		Title: "facilities", Numbers: append([]table.Number{{Name: "quality", Range: input.NonNegative}}, more...),
		Values: []string{"chain", "perceived_quality"}, KeepLabels: true, MayBeEmpty: true,
	})
	requirePlane(t, v)
	t.RequireSpaceOf(demand)
	t.Require("quality", func(row int) bool { return t.Value(row, "perceived_quality").Given() })
	s.FacilitiesAt = t.Coords
	for row, quality := range t.Numbers("quality", 0) {
		f := Facility{Name: t.Value(row, "name").Label(), Chain: t.Value(row, "chain").Label(), Labels: t.Labels(row), Quality: quality}
		if perceived := t.Value(row, "perceived_quality"); perceived.Given() && demand.Rows > 0 {
			f.perceived = perceived.Floats(demand.Rows, input.NonNegative)
		}
		s.Facilities = append(s.Facilities, f)
	}
	return t
}

// readChain returns the facilities of an optional chain. The purpose says what leaving it out does.
func (s *Spec) readChain(v input.Value, purpose string) (members []int) {
	faults := v.FaultCount()
	chain := v.Label()
	if !v.Given() || v.FaultCount() > faults {
		return nil
	}
	var others []string
	for j, f := range s.Facilities {
		if f.Chain == chain && chain != "" {
			members = append(members, j)
		} else if f.Chain != "" {
			others = append(others, f.Chain)
		}
	}
	slices.Sort(others)
	others = slices.Compact(others)
	switch {
	case len(members) > 0:
		for _, other := range others {
			if strings.EqualFold(strings.TrimSpace(other), strings.TrimSpace(chain)) {
				v.Warnf("facilities: the chain %s counts as a rival of %s, because it is spelt differently", input.Quote(other), input.Quote(chain))
			}
		}
	case len(others) == 0:
		v.Faultf("no facility has a chain; give facilities a chain column, or leave this out %s", purpose)
	default:
		nearest, _ := input.Nearest(chain, others)
		v.Faultf("no facility has the chain %s; did you mean %s? Leave this out %s", input.Quote(chain), input.Quote(nearest), purpose)
	}
	return members
}

func (s *Spec) readFollowerChain(v input.Value) {
	members := s.readChain(v, "to give the follower all that are not yours")
	for j := range s.Facilities {
		s.Facilities[j].Follows = !v.Given() && !s.Facilities[j].Own
	}
	for _, j := range members {
		s.Facilities[j].Follows = true
	}
	if len(members) > 0 && s.Facilities[members[0]].Own {
		v.Faultf("must differ from the leader's chain")
	}
}

// refuseZeroDistances faults what would make an attraction infinite: a facility on a demand row which gives its
// distance no floor, and with variable spending, a row that an entrant may stand on.
func (s *Spec) refuseZeroDistances(problem input.Value, demand, facilities *table.Table) {
	if s.Floor && s.Exponential {
		return
	}
	onePlace := true // The default min_distance is then 0.
	for i := 1; i < demand.Rows && onePlace; i++ {
		onePlace = demand.Place(i) == demand.Place(0)
	}
	open := func(distance float64) bool { return distance == 0 || (math.IsNaN(distance) && onePlace) }
	if row := slices.IndexFunc(s.MinDistance, open); row >= 0 && s.spending.Extra != nil && !s.Exponential {
		at := demand.Cell(row, "min_distance")
		if !at.Given() {
			at = problem.Get("min_distance")
		}
		at.Faultf("must be more than 0 with variable spending and power decay, or a row's attraction has no limit")
		return
	}
	standing := map[geo.Point][]int{}
	for j := range facilities.Rows {
		at := s.Projection.Forward(facilities.Place(j))
		standing[at] = append(standing[at], j)
	}
	cure := `set min_distance above 0`
	if !s.Floor {
		cure = `leave "floor" true`
	}
	for i, distance := range s.MinDistance {
		if s.Floor && !open(distance) {
			continue
		}
		at := s.Projection.Forward(demand.Place(i))
		for _, j := range standing[at] {
			if !problem.Full() {
				facilities.Row(j).Faultf("is at distance 0 from demand row %d, which the model does not allow; move it, or %s", i, cure)
			}
		}
		delete(standing, at)
	}
}

// Rows is the number of demand rows.
func (s *Spec) Rows() int { return len(s.Weight) }
