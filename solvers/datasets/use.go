package datasets

import (
	"maps"
	"slices"
	"strings"
)

// Use says as what table of places a dataset is read. The zero value is weighted places, with coordinates.
type Use struct {
	Kind Kind
	// PlaceOptional allows a table with no coordinates at all.
	PlaceOptional bool
	// CRS, unless it is empty, replaces the dataset's coordinate system.
	CRS string
	// SkipBadRows leaves out the rows that cannot be read, with a warning, in place of refusing them.
	SkipBadRows bool
	// Defaults has a number for some roles, which stands in for an empty cell or a missing column.
	Defaults map[string]float64
}

// Kind says what the rows of a table of places are, and so which columns it has.
type Kind int

// The kinds of table.
const (
	// WeightedPlaces have a weight.
	WeightedPlaces Kind = iota
	// MarketDemand is weighted places that may also have a spread.
	MarketDemand
	// Facilities have a quality, and keep their other columns as labels.
	Facilities
	// ClosableFacilities are facilities that may also have a saving.
	ClosableFacilities
	// Candidates may have a quality, a cost, a capacity, a mark as required and a site. They keep their other columns
	// as labels.
	Candidates
	// ServedDemand is weighted places that may also have a load.
	ServedDemand
	// ObservedFacilities are facilities that may also have sales.
	ObservedFacilities
)

func plainUse(facilities bool) Use {
	if facilities {
		return Use{Kind: Facilities}
	}
	return Use{}
}

const requiredRole = "required"

// specialRoles are the roles that only one kind of table has. To any other kind, their columns are labels. So they are
// recognised when a dataset is used, and not when it is read.
var specialRoles = map[Kind][]role{
	MarketDemand:       {{name: "spread", numeric: true}},
	ServedDemand:       {{name: "load", numeric: true}},
	ClosableFacilities: {{name: "saving", numeric: true, wholes: []string{"savings"}}},
	ObservedFacilities: {{
		name: "sales", numeric: true,
		words:  strings.Fields("sales turnover revenue umsatz ventas"),
		asides: strings.Fields("floor space surface m sqm sqft ft"),
	}},
	Candidates: {
		{name: "cost", numeric: true},
		{name: "capacity", numeric: true},
		{name: requiredRole},
		{name: "site", wholes: []string{"plot"}},
	},
}

// Roles lists the names that a mapping may give to columns.
func (u Use) Roles() []string { return append(Roles(), namesOf(specialRoles[u.Kind])...) }

// DefaultableRoles lists the names that Defaults may have.
func (u Use) DefaultableRoles() []string {
	return namesOf(slices.DeleteFunc(u.ownRoles(), func(r role) bool {
		return !r.numeric || slices.Contains(placeRoles, r.name)
	}))
}

// hasSites reports whether the rows are existing or possible facilities.
func (u Use) hasSites() bool {
	return slices.Contains([]Kind{Facilities, ClosableFacilities, ObservedFacilities, Candidates}, u.Kind)
}

// ownRoles returns the roles that such a table has.
func (u Use) ownRoles() []role {
	foreign := func(r role) bool {
		switch {
		case r.scope == allTables:
			return false
		case u.Kind == Candidates:
			return r.name != "quality"
		}
		return (r.scope == onlyFacilities) != u.hasSites()
	}
	return append(slices.DeleteFunc(slices.Clone(roles), foreign), specialRoles[u.Kind]...)
}

// candidatesFor returns the headers that may play each role in such a table.
func (p *Packed) candidatesFor(use Use) map[string][]string {
	candidates := recogniseAmong(specialRoles[use.Kind], p.headers())
	maps.Copy(candidates, p.about.Candidates)
	if use.PlaceOptional && candidates["name"] == nil {
		// Costs of travel are matched by name, and in a file with no names they refer to the rows' codes.
		codes := recogniseAmong([]role{{name: "id", wholes: []string{"code"}}}, p.headers())["id"]
		candidates["name"] = slices.Concat(codes, candidates["site"])
	}
	return candidates
}

// recogniseAmong returns the headers that may play each of those roles. A role's own name excludes its other spellings.
func recogniseAmong(list []role, headers []string) map[string][]string {
	exact := map[string][]string{}
	found := map[string][]string{}
	if len(list) == 0 {
		return found
	}
	for _, header := range headers {
		if len(header) > longestHeader {
			continue
		}
		parts := words(header)
		joined := strings.Join(parts, "") // So from_id, FromID and fromid are alike.
		for _, r := range list {
			if joined == r.name {
				exact[r.name] = append(exact[r.name], header)
			} else if r.fits(parts, joined) {
				found[r.name] = append(found[r.name], header)
			}
		}
	}
	maps.Copy(found, exact)
	return found
}

// hasPlaceHeader reports whether a pair of coordinates has been recognised.
func (p *Packed) hasPlaceHeader() bool { return namesPlace(p.about.Candidates) }

func namesPlace(found map[string][]string) bool {
	return (found["x"] != nil && found["y"] != nil) || (found["lon"] != nil && found["lat"] != nil)
}
