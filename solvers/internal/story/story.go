// Package story puts a problem and its answer into a planner's words: a sentence, a few figures with units, tables,
// assumptions, and what the proof leaves open. The page, the report, the workbook and the command line all show it.
package story

import (
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Story is what a problem type says of one solution.
type Story struct {
	// Headline is the answer in a sentence or two.
	Headline string `json:"headline"`
	// Objective names what is maximised or minimised, and has its unit.
	Objective Column   `json:"objective"`
	Figures   []Figure `json:"figures"`
	Marks     []Mark   `json:"marks"`
	Tables    []*Table `json:"tables"`
	// Chart is nil unless a picture besides the map says more than the tables.
	Chart       *Chart `json:"chart"`
	Assumptions []Fact `json:"assumptions"`
	// Caveats are what a proof does not cover.
	Caveats []string `json:"caveats"`
}

// Figure is a number that sums up a solution. Its Text is rounded, and has the unit if that is short.
type Figure struct {
	Label string  `json:"label"`
	Value float64 `json:"value"`
	Text  string  `json:"text"`
	Unit  string  `json:"unit"`
}

// Mark is a place of a solution. Its Role is "site", "runner_up", "follower", "front" or "closed".
type Mark struct {
	Role string `json:"role"`
	// Label is a site's number or a runner-up's letter, as in the tables.
	Label    string    `json:"label"`
	Name     string    `json:"name"`
	Location []float64 `json:"location"`
	// Row is that of the candidate or the facility, if it is one.
	Row *int `json:"row,omitempty"`
}

// Fact is one thing that is taken as given, with a line on what it does.
type Fact struct {
	Label string `json:"label"`
	Text  string `json:"text"`
}

// Chart is points in a plane. With Diagonal, both axes have one scale, and the line where they agree is drawn.
type Chart struct {
	Title    string  `json:"title"`
	X        string  `json:"x"`
	Y        string  `json:"y"`
	Diagonal bool    `json:"diagonal"`
	Points   []Point `json:"points"`
}

// Point is one of a Chart.
type Point struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

// Teller is a Story that is being written, with what its writer may ask about the problem.
type Teller struct {
	Story
	// Problem is valid.
	Problem input.Value
	// Value is the solution's objective.
	Value float64
	// IsProfit is true for an objective that has costs or a margin.
	IsProfit bool
	// WantsLongTables asks for those with a row for each row of demand.
	WantsLongTables bool
	Units
	Ground
}

// Units are those of the user's own tables. The unit of a column of a file is taken to be its header.
type Units struct {
	Demand, Quality, Travel Unit
	// Money is that of the demand where there are no costs and no margin, and otherwise has no name.
	Money Unit
}

// Headlinef sets the headline.
func (t *Teller) Headlinef(format string, args ...any) { t.Headline = fmt.Sprintf(format, args...) }

// NewFigure words one of the problem's numbers in a unit.
func NewFigure(label string, unit Unit, value float64) Figure {
	return Figure{Label: label, Value: unit.Convert(value), Text: unit.Word(value), Unit: unit.Name}
}

// Figure adds one.
func (t *Teller) Figure(label string, unit Unit, value float64) {
	t.Figures = append(t.Figures, NewFigure(label, unit, value))
}

// Assumef adds an assumption.
func (t *Teller) Assumef(label, format string, args ...any) {
	t.Assumptions = append(t.Assumptions, Fact{Label: label, Text: fmt.Sprintf(format, args...)})
}

// Caveat adds one.
func (t *Teller) Caveat(text string) { t.Caveats = append(t.Caveats, text) }

// Table adds one with no rows yet.
func (t *Teller) Table(title string, columns ...Column) *Table {
	table := &Table{Title: title, Columns: columns}
	t.Tables = append(t.Tables, table)
	return table
}

// PlaceTable is a table whose rows are places, which it also marks on the map.
type PlaceTable struct {
	teller *Teller
	table  *Table
	role   string
}

// Places adds a table of the places with one role. Their numbers, names and whereabouts come round the given columns.
func (t *Teller) Places(title, role string, columns ...Column) PlaceTable {
	all := slices.Concat([]Column{Text("No."), Text("Name")}, columns, t.placeColumns())
	return PlaceTable{teller: t, table: t.Table(title, all...), role: role}
}

// Add adds a place, which may have no location. Its row is −1 unless it is a candidate.
func (p PlaceTable) Add(row int, name string, location []float64, cells ...any) {
	const letters = 26
	count := len(p.table.Rows)
	mark := Mark{Role: p.role, Label: fmt.Sprint(count + 1), Name: name, Location: location}
	if p.role == "runner_up" && count < letters {
		mark.Label = string(rune('a' + count))
	}
	if row >= 0 {
		mark.Row = &row
	}
	p.table.Add(slices.Concat([]any{mark.Label, name}, cells, p.teller.placeCells(location))...)
	p.teller.Marks = append(p.teller.Marks, mark)
}

// MarkClosed marks a facility that closes.
func (t *Teller) MarkClosed(row int, name string) {
	t.Marks = append(t.Marks, Mark{Role: "closed", Name: name, Location: t.Facility(row), Row: &row})
}

// Tidy leaves out what is empty, and gives JSON a list where there is nothing.
func (t *Teller) Tidy() {
	t.Tables = slices.DeleteFunc(append([]*Table{}, t.Tables...), func(table *Table) bool { return len(table.Rows) == 0 })
	for _, table := range t.Tables {
		table.dropEmptyColumns()
	}
	t.Figures = append([]Figure{}, t.Figures...)
	t.Marks = append([]Mark{}, t.Marks...)
	t.Assumptions = append([]Fact{}, t.Assumptions...)
	t.Caveat("The data is taken as it is given.")
}

// Named is a row's name, or else its noun and its number from 1.
func Named(name, noun string, row int) string {
	if name != "" {
		return name
	}
	return fmt.Sprint(noun, " ", row+1)
}

// WordSites counts some sites, and names them if all have names that a reader knows.
func (t *Teller) WordSites(noun string, names []string) string {
	switch {
	case len(names) == 0:
		return "no " + noun
	case slices.ContainsFunc(names, func(name string) bool { return !IsPlaceName(name) }):
		return "the " + Count(len(names), noun) + " on the map"
	}
	return Count(len(names), noun) + ": " + List(names)
}
