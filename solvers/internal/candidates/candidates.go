// Package candidates reads the list of sites that a problem chooses among, and the choice that a plan makes.
package candidates

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// List has an entry in each slice for each candidate.
type List struct {
	Name   []string
	Labels []map[string]json.RawMessage
	Cost   []float64
	// Required has the rows of those that every plan opens.
	Required []int
	// Coords has a slice for each axis, and is nil if the candidates have no places.
	Coords     [][]float64
	Geographic bool
}

// Columns are what a problem type reads of its candidates besides their names, costs and marks as required.
type Columns struct {
	DefaultCost float64
	Numbers     []table.Number
	Values      []string
}

// Read reads a problem's member "candidates", which defaults to the demand's places and names. It also returns the table
// that they come from. The list is empty unless that is valid.
func Read(problem input.Value, demand *table.Table, columns Columns) (*List, *table.Table) {
	t := demand
	if given := problem.Get("candidates"); given.Given() {
		t = table.Read(given, table.Schema{
			Title:         "candidates",
			Numbers:       append(columns.Numbers, table.Number{Name: "cost", Range: input.NonNegative, MayBeBlank: true}),
			Values:        append(columns.Values, "name", "required"),
			KeepLabels:    true,
			PlaceOptional: problem.Get("travel").Given(),
		})
		t.RequireSpaceOf(demand)
	}
	if !t.Valid {
		return &List{}, t
	}
	l := &List{
		Name:       t.Names(),
		Labels:     make([]map[string]json.RawMessage, t.Rows),
		Cost:       slices.Repeat([]float64{columns.DefaultCost}, t.Rows),
		Coords:     t.Coords,
		Geographic: t.Geographic,
	}
	if t == demand {
		return l, t
	}
	l.Cost = t.Numbers("cost", columns.DefaultCost)
	for row := range t.Rows {
		l.Labels[row] = t.Labels(row)
		if t.Value(row, "required").BoolOr(false) {
			l.Required = append(l.Required, row)
		}
	}
	return l, t
}

// At is a list of nameless places that cost nothing. The coordinates have a slice for each axis.
func At(coords [][]float64, geographic bool) *List {
	rows := len(coords[0])
	return &List{
		Name:       make([]string, rows),
		Labels:     make([]map[string]json.RawMessage, rows),
		Cost:       make([]float64, rows),
		Coords:     coords,
		Geographic: geographic,
	}
}

// First is the rows from 0 up to a count.
func First(count int) []int {
	rows := make([]int, count)
	for row := range rows {
		rows[row] = row
	}
	return rows
}

// NoRow is the row of a site that is no candidate.
const NoRow = -1

// RowInJSON is nil for NoRow.
func RowInJSON(row int) *int {
	if row == NoRow {
		return nil
	}
	return &row
}

// Len counts the candidates.
func (l *List) Len() int { return len(l.Name) }

// Location is nil if the candidates have no places.
func (l *List) Location(row int) []float64 {
	var location []float64
	for _, axis := range l.Coords {
		location = append(location, axis[row])
	}
	return location
}

// CostOf adds up the costs of some candidates.
func (l *List) CostOf(rows []int) float64 {
	total := 0.0
	for _, row := range rows {
		total += l.Cost[row]
	}
	return total
}

// AsGiven is some candidates in the form that ReadChosen reads.
func AsGiven(rows []int) []core.Object {
	sites := make([]core.Object, len(rows))
	for k, row := range rows {
		sites[k] = core.Object{"row": row}
	}
	return sites
}

// ReadChosen reads a plan's member "sites", and returns their rows in rising order.
func (l *List) ReadChosen(sites input.Value) []int {
	sites.Is(input.Array)
	return ReadRows(sites, l.readSite)
}

// ReadRows reads each element of an array as a row, which is −1 after a fault. It returns them in rising order.
func ReadRows(list input.Value, read func(element input.Value) int) []int {
	var rows []int
	seen := map[int]bool{}
	for _, element := range list.Elements() {
		row := read(element)
		if row < 0 {
			continue
		}
		if seen[row] {
			element.Faultf("row %d is given twice", row)
		}
		seen[row] = true
		rows = append(rows, row)
	}
	slices.Sort(rows)
	return rows
}

// ReadRow reads the number of a row of a table with that many, or returns −1 after a fault.
func ReadRow(v input.Value, rows int, of string) int {
	faults := v.FaultCount()
	row := int(v.Int(0, math.MaxInt32))
	if v.FaultCount() == faults && row >= rows {
		v.Faultf("there are only %d %s, numbered from 0; got %d", rows, of, row)
	}
	if v.FaultCount() > faults || v.Full() {
		return -1
	}
	return row
}

// readSite returns a candidate's row, or −1 after a fault. A name counts before the row, so that a plan survives a
// change of the candidates' order.
func (l *List) readSite(v input.Value) int {
	if !v.Is(input.Object) {
		return -1
	}
	name := v.Get("name").Label()
	if name == "" {
		return ReadRow(v.Get("row"), l.Len(), "candidates")
	}
	row := int(v.Get("row").IntOr(math.MaxInt32, 0, math.MaxInt32))
	if row < l.Len() && l.Name[row] == name {
		return row
	}
	row = slices.Index(l.Name, name)
	if row < 0 || slices.Contains(l.Name[row+1:], name) {
		v.Get("name").Faultf("%s is not the name of that row, nor of exactly one candidate", input.Quote(name))
		return -1
	}
	return row
}

// Violations names the ways in which some rows, in rising order, pass a count or leave out required candidates.
func (l *List) Violations(chosen []int, count int) []string {
	var broken []string
	if len(chosen) > count {
		broken = append(broken, fmt.Sprintf("%d sites are more than the count of %d", len(chosen), count))
	}
	for _, row := range l.Required {
		if _, open := slices.BinarySearch(chosen, row); !open {
			broken = append(broken, fmt.Sprintf("candidate %d is required, and is not opened", row))
		}
	}
	return broken
}

// BudgetSlack is the share of the sums by which a plan may be over its budget, so that 0.1 + 0.2 fits in 0.3.
const BudgetSlack = 1e-12
