package core

import "github.com/locus-solver/locus/solvers/internal/input"

// What a problem type declares, so that files, maps, exports and the page need to know no type by name.

// TableRole says what the rows of a table are.
type TableRole string

// The roles of tables.
const (
	// WeightedPlaces are places with a weight, such as demand.
	WeightedPlaces TableRole = "weighted places"
	// Facilities are existing facilities, with a quality. Those of the problem's "chain" are the user's own.
	Facilities TableRole = "facilities"
	// Candidates are sites that may be opened. Without such a table, they are the rows of the weighted places.
	Candidates TableRole = "candidates"
	// Pairs are costs of travel, from the weighted places to the facilities and candidates.
	Pairs TableRole = "pairs"
	// Flows are counts of the customers who go from the weighted places to the facilities.
	Flows TableRole = "flows"
)

// OfPairs reports whether a table's rows are pairs of places, and not places.
func (r TableRole) OfPairs() bool { return r == Pairs || r == Flows }

// Table is a member of a problem that holds a table.
type Table struct {
	// Name is the member's. For a member of a member, it is a path such as "travel/table".
	Name string
	Role TableRole
	// PlaceOptional lets a file lack coordinates. The type's reader then decides whether it needs them.
	PlaceOptional bool
}

// Path leads from a JSON object to one of its members, or to a member of that. The empty path is the object itself.
type Path []string

// In returns the value that the path leads to from an object.
func (p Path) In(object input.Value) input.Value {
	for _, member := range p {
		object = object.Get(member)
	}
	return object
}

// Feature is a kind of place in a solution. Its properties are its members that are numbers, text, true or false.
type Feature struct {
	// Role names the feature in exports.
	Role string
	// At leads to the feature in the solution, or to a list of them.
	At Path
	// Site is true for the new facility that the plan is about.
	Site bool
	// Table, if not empty, is the table whose row the member "row" names. Otherwise the place is the member "location".
	Table string
	// Groups names members that are objects of further properties, each with the prefix of those properties' names.
	Groups map[string]string
	// Tuples names members that are arrays, each with the names of the properties that it holds.
	Tuples map[string][]string
}

// Unit is what a figure counts, in the units of the user's own tables.
type Unit string

// The units.
const (
	// Demand is the unit of the demand's weights.
	Demand Unit = "demand"
	// Money is the unit of the costs, and of the margin times the demand.
	Money Unit = "money"
	// Quality is the unit of the facilities' qualities.
	Quality Unit = "quality"
	// Percent is for a share.
	Percent Unit = "percent"
	// Travel is the unit of the coordinates, or kilometres for degrees, or the unit of the given costs of travel.
	Travel Unit = "travel"
	// Sites is for a number of them.
	Sites Unit = "sites"
	// Number is for a parameter of a model.
	Number Unit = "number"
)

// Figure is a number that sums up a solution.
type Figure struct {
	Label string
	Unit  Unit
	// At leads to the number in the solution. Less, if not nil, leads to another that is subtracted from it.
	At, Less Path
}

// Presentation says where a type's problems have their areas, and what its solutions show. It may be empty.
type Presentation struct {
	// Areas lead to the objects of a problem that have a "region" and an "exclude".
	// UndrawnAreas lead to more of them, which the map leaves out.
	Areas, UndrawnAreas []Path
	Features            []Feature
	Figures             []Figure
	// Assignment is nil unless a solution sends each row of a table to one of its sites.
	Assignment *Assignment
}

// Assignment says where a solution has, for each row of a table, the "row" of its site and the travel there.
type Assignment struct {
	Table string
	// Sites leads to the list of sites, and Rows and Travel each to a list with an entry or a null for each row.
	Sites, Rows, Travel Path
}

// OneSite is the presentation of a type whose problem has a region, and whose solution is a location.
func OneSite() Presentation {
	return Presentation{Areas: []Path{{}}, Features: []Feature{{Role: "new_facility", Site: true}}}
}
