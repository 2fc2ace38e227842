package market

import (
	"math"
	"slices"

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
	// ReadSites, if not nil, takes the place of new_facility in a type that chooses among sites. It is called once the
	// rest is valid. Such a market may have a member "travel", and its tables then need no places.
	ReadSites func(s *Spec, demand, facilities *table.Table)
}

var marketFields = []string{
	"demand", "facilities", "chain", "min_distance", "attraction", "spending", "demand_scale",
}

// Read decodes the market from a problem object.
func Read(problem input.Value, variant Variant) *Spec {
	faults := problem.FaultCount()
	s := &Spec{rule: readRule(problem.Get("attraction"), defaultRule)}
	problem.Fields(slices.Concat(marketFields, variant.members())...)
	s.byTravel = variant.ReadSites != nil && problem.Get("travel").Given()

	demand := table.Read(problem.Get("demand"), s.demandSchema(variant))
	scale := s.readDemand(problem, demand, variant)
	facilities := s.readFacilities(problem.Get("facilities"), demand, variant.FacilityColumns)
	for _, j := range s.readChain(problem.Get("chain"), "to enter as a newcomer") {
		s.Facilities[j].Own = true
		s.Chain = s.Facilities[j].Chain
	}
	s.warnOfUnknownChains(problem.Get("attraction"))
	s.readSpending(problem.Get("spending"), demand, scale)
	if variant.ReadSites == nil {
		s.readEntrants(problem, demand, variant)
	}
	if !demand.Valid || !facilities.Valid {
		return s
	}
	if !s.byTravel {
		s.RefuseZeroDistances(problem, demand, facilities)
	}
	if variant.ReadFacilities != nil && s.Entrant.MaxQuality > 0 {
		variant.ReadFacilities(s, facilities)
	}
	if variant.ReadSites != nil && problem.FaultCount() == faults && !problem.Full() {
		variant.ReadSites(s, demand, facilities)
	}
	return s
}

// members are those that a problem has besides the marketFields.
func (v Variant) members() []string {
	switch {
	case v.ReadSites != nil:
		return slices.Concat([]string{"travel"}, v.Fields)
	case v.Follower:
		return slices.Concat([]string{"new_facility"}, v.Fields, []string{"follower"})
	}
	return slices.Concat([]string{"new_facility"}, v.Fields)
}

func (s *Spec) readEntrants(problem input.Value, demand *table.Table, variant Variant) {
	s.Entrant = s.readEntrant(problem.Get("new_facility"), demand, "")
	s.Entrant.Chain = s.Chain
	s.Entrants = []*Entrant{s.Entrant}
	if variant.Follower {
		s.Follower = s.readEntrant(problem.Get("follower"), demand, followerPrefix)
		s.Entrants = append(s.Entrants, s.Follower)
		s.readFollowerChain(problem.Get("follower").Get("chain"))
	}
}

func (s *Spec) demandSchema(variant Variant) table.Schema {
	schema := table.Schema{Title: "demand", PlaceOptional: s.byTravel}
	schema.Numbers = slices.Concat([]table.Number{
		table.Weight,
		{Name: "perception", Range: input.NonNegative},
		{Name: "min_distance", Range: input.NonNegative},
		{Name: "decay_rate", Range: s.rule.rates()},
		{Name: "spread", Range: input.NonNegative},
	}, spendingColumns)
	if variant.ReadSites != nil {
		schema.Values = []string{"name"}
		return schema
	}
	schema.Numbers = append(schema.Numbers, costColumns("")...)
	if variant.Follower {
		schema.Numbers = append(schema.Numbers, costColumns(followerPrefix)...)
	}
	return schema
}

// readDemand takes the columns that every market has from the demand's table, and returns the demand_scale.
func (s *Spec) readDemand(problem input.Value, demand *table.Table, variant Variant) (scale float64) {
	s.space = geo.Space{Dimension: 2, Geographic: demand.Geographic}
	s.DemandAt = demand.Coords
	RequirePlane(demand, problem.Get("demand"))

	s.Weight = demand.Weights()
	demand.RequireWeight(s.Weight)
	scale = problem.Get("demand_scale").FloatOr(1, input.Positive)
	for i := range s.Weight {
		s.Weight[i] *= scale
	}
	s.Perception = demand.Numbers("perception", 1)
	s.given = readOverrides(problem, demand)
	s.applyRule(variant.ReadSites != nil)
	if demand.Valid && demand.Geographic {
		s.Projection = geo.NewProjection(demand.Coords[0], demand.Coords[1])
	}
	return scale
}

// RequirePlane records a fault unless a table's places, if it has any, have two coordinates.
func RequirePlane(t *table.Table, v input.Value) {
	if t.Valid && t.Coords != nil && len(t.Coords) != 2 {
		v.Faultf("a market lies in a plane: give each place 2 coordinates, not %d", len(t.Coords))
		t.Valid = false
	}
}

func (s *Spec) readFacilities(v input.Value, demand *table.Table, more []table.Number) *table.Table {
	t := table.Read(v, table.Schema{
		Title:      "facilities",
		Numbers:    append([]table.Number{{Name: "quality", Range: input.NonNegative}}, more...),
		Values:     []string{"chain", "perceived_quality", "name"},
		KeepLabels: true,
		MayBeEmpty: true,

		PlaceOptional: s.byTravel,
	})
	RequirePlane(t, v)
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

// warnOfSpellings warns of the other chains that nearly spell one.
func warnOfSpellings(v input.Value, chain string, others []string) {
	for _, other := range others {
		if nearlySpells(other, chain) {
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
		s.Follower.Chain = s.Facilities[j].Chain
	}
	if len(members) > 0 && s.Facilities[members[0]].Own {
		v.Faultf("must differ from the leader's chain")
	}
}

// RefuseZeroDistances faults what would make an attraction infinite: a facility on a demand row which gives its
// distance no floor, and with variable spending, a row that an entrant may stand on.
func (s *Spec) RefuseZeroDistances(problem input.Value, demand, facilities *table.Table) {
	if s.Floor && s.Exponential {
		return
	}
	defaultIsZero := inOnePlace(demand)
	isZero := func(minDistance float64) bool {
		return minDistance == 0 || (math.IsNaN(minDistance) && defaultIsZero)
	}
	isPoint := func(row int) bool { return s.Spread == nil || isZero(s.Spread[row]) }
	row := 0
	for row < s.Rows() && !(isZero(s.MinDistance[row]) && isPoint(row)) {
		row++
	}
	if row < s.Rows() && s.spending.Extra != nil && !s.Exponential {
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
		if (s.Floor && !isZero(minDistance)) || !isPoint(i) {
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
