package market

import (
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

var marketFields = []string{
	"demand", "facilities", "chain", "min_distance", "attraction", "spending", "demand_scale", "new_facility",
}

// Read decodes the market from a problem object.
func Read(problem input.Value, variant Variant) *Spec {
	s := &Spec{}
	rate, rates := s.readAttraction(problem.Get("attraction"))
	fields := slices.Concat(marketFields, variant.Fields)
	if variant.Follower {
		fields = append(fields, "follower")
	}
	problem.Fields(fields...)

	demand := table.Read(problem.Get("demand"), demandSchema(rates, variant))
	scale := s.readDemand(problem, demand, rate)
	facilities := s.readFacilities(problem.Get("facilities"), demand, variant.FacilityColumns)
	for _, j := range s.readChain(problem.Get("chain"), "to enter as a newcomer") {
		s.Facilities[j].Own = true
	}
	s.readSpending(problem.Get("spending"), demand, scale)

	s.Entrant = s.readEntrant(problem.Get("new_facility"), demand, "")
	s.Entrants = []*Entrant{s.Entrant}
	if variant.Follower {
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
	s.Exponential = decay == "exponential"
	s.Floor = v.Get("floor").BoolOr(true)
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

func demandSchema(decayRates input.Range, variant Variant) table.Schema {
	columns := []table.Number{
		table.Weight,
		{Name: "perception", Range: input.NonNegative},
		{Name: "min_distance", Range: input.NonNegative},
		{Name: "decay_rate", Range: decayRates},
	}
	columns = slices.Concat(columns, spendingColumns, costColumns(""))
	if variant.Follower {
		columns = append(columns, costColumns(followerPrefix)...)
	}
	return table.Schema{Title: "demand", Numbers: columns}
}

// readDemand takes the columns that every market has from the demand's table, and returns the demand_scale.
func (s *Spec) readDemand(problem input.Value, demand *table.Table, decayRate float64) (scale float64) {
	s.space = geo.Space{Dimension: 2, Geographic: demand.Geographic}
	s.DemandAt = demand.Coords
	requirePlane(demand, problem.Get("demand"))

	s.Weight = demand.Weights()
	demand.RequireWeight(s.Weight)
	scale = problem.Get("demand_scale").FloatOr(1, input.Positive)
	for i := range s.Weight {
		s.Weight[i] *= scale
	}
	s.Perception = demand.Numbers("perception", 1)
	s.DecayRate = demand.Numbers("decay_rate", decayRate)
	s.InverseSquare = !s.Exponential && AllEqual(s.DecayRate, 2)
	minDistance := problem.Get("min_distance").FloatOr(math.NaN(), input.NonNegative)
	s.MinDistance = demand.Numbers("min_distance", minDistance)
	if demand.Valid && demand.Geographic {
		s.Projection = geo.NewProjection(demand.Coords[0], demand.Coords[1])
	}
	return scale
}

func requirePlane(t *table.Table, v input.Value) {
	if t.Valid && t.Rows > 0 && len(t.Coords) != 2 {
		v.Faultf("a market lies in a plane: give each place 2 coordinates, not %d", len(t.Coords))
		t.Valid = false
	}
}

func (s *Spec) readFacilities(v input.Value, demand *table.Table, more []table.Number) *table.Table {
	t := table.Read(v, table.Schema{
		Title:      "facilities",
		Numbers:    append([]table.Number{{Name: "quality", Range: input.NonNegative}}, more...),
		Values:     []string{"chain", "perceived_quality"},
		KeepLabels: true,
		MayBeEmpty: true,
	})
	requirePlane(t, v)
	t.RequireSpaceOf(demand)
	t.Require("quality", func(row int) bool { return t.Value(row, "perceived_quality").Given() })
	s.FacilitiesAt = t.Coords
	for row, quality := range t.Numbers("quality", 0) {
		f := Facility{
			Name:    t.Value(row, "name").Label(),
			Chain:   t.Value(row, "chain").Label(),
			Labels:  t.Labels(row),
			Quality: quality,
		}
		perceived := t.Value(row, "perceived_quality")
		if perceived.Given() && demand.Rows > 0 {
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
		switch f.Chain {
		case "":
		case chain:
			members = append(members, j)
		default:
			others = append(others, f.Chain)
		}
	}
	slices.Sort(others)
	others = slices.Compact(others)
	switch {
	case len(members) > 0:
		warnOfSpellings(v, chain, others)
	case len(others) == 0:
		v.Faultf("no facility has a chain; give facilities a chain column, or leave this out %s", purpose)
	default:
		nearest, _ := input.Nearest(chain, others)
		v.Faultf("no facility has the chain %s; did you mean %s? Leave this out %s",
			input.Quote(chain), input.Quote(nearest), purpose)
	}
	return members
}

// warnOfSpellings warns of the other chains that differ from one only in case or in surrounding space.
func warnOfSpellings(v input.Value, chain string, others []string) {
	for _, other := range others {
		if strings.EqualFold(strings.TrimSpace(other), strings.TrimSpace(chain)) {
			v.Warnf("facilities: the chain %s counts as a rival of %s, because it is spelt differently",
				input.Quote(other), input.Quote(chain))
		}
	}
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
	defaultIsZero := inOnePlace(demand)
	isZero := func(minDistance float64) bool {
		return minDistance == 0 || (math.IsNaN(minDistance) && defaultIsZero)
	}
	row := slices.IndexFunc(s.MinDistance, isZero)
	if row >= 0 && s.spending.Extra != nil && !s.Exponential {
		at := demand.Cell(row, "min_distance")
		if !at.Given() {
			at = problem.Get("min_distance")
		}
		at.Faultf("must be more than 0 with variable spending and power decay, or a row's attraction has no limit")
		return
	}

	facilitiesAt := map[geo.Point][]int{}
	for j := range facilities.Rows {
		at := s.Projection.Forward(facilities.Place(j))
		facilitiesAt[at] = append(facilitiesAt[at], j)
	}
	cure := `set min_distance above 0`
	if !s.Floor {
		cure = `leave "floor" true`
	}
	for i, minDistance := range s.MinDistance {
		if s.Floor && !isZero(minDistance) {
			continue
		}
		at := s.Projection.Forward(demand.Place(i))
		for _, j := range facilitiesAt[at] {
			if !problem.Full() {
				facilities.Row(j).Faultf(
					"is at distance 0 from demand row %d, which the model does not allow; move it, or %s", i, cure)
			}
		}
		delete(facilitiesAt, at)
	}
}

// inOnePlace reports whether all rows of a table have the same place.
func inOnePlace(t *table.Table) bool {
	for i := 1; i < t.Rows; i++ {
		if t.Place(i) != t.Place(0) {
			return false
		}
	}
	return true
}
