package travel

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// identity is what matching by name knows of a row.
type identity struct {
	name string
	// site is the plot of which the row is a format, or empty.
	site string
	// table is the row's table among those of its end, and row its number there.
	table, row int
}

// identities lists the rows of the tables, one after another.
func identities(tables ...*table.Table) []identity {
	var rows []identity
	for k, t := range tables {
		for row := range t.Rows {
			rows = append(rows, identity{name: t.Value(row, "name").Label(), table: k, row: row})
		}
	}
	return rows
}

// destinationIdentities is identities with the sites, since only destinations have formats.
func destinationIdentities(tables []*table.Table) []identity {
	rows := identities(tables...)
	for k, id := range rows {
		rows[k].site = tables[id.table].Value(id.row, "site").Label()
	}
	return rows
}

func (id identity) samePlot(other identity) bool {
	return id.site != "" && id.site == other.site && id.table == other.table
}

// key is the form in which names are compared. A whole number loses the ".0" that some programs write after it.
func key(name []byte) []byte {
	whole, cut := bytes.CutSuffix(name, []byte(".0"))
	if cut && len(whole) > 0 && len(bytes.TrimLeft(whole, "0123456789")) == 0 {
		return whole
	}
	return name
}

// mostNameFaults is how many names of one end are reported. A suggestion takes a pass over all rows, and further faults
// nearly always have the same cause.
const mostNameFaults = 5

// directory finds the rows of one end by name.
type directory struct {
	pairs table.Pairs
	// column is table.Origin or table.Destination.
	column string
	tables []*table.Table
	rows   []identity
	// first has the first row of each key. namesake has, for such a row, another with its key that is not of its plot.
	first    map[string]int
	namesake map[int]int
	// refused has the names whose faults have been recorded.
	refused []string
}

func newDirectory(pairs table.Pairs, column string, tables []*table.Table, rows []identity) *directory {
	d := &directory{
		pairs:    pairs,
		column:   column,
		tables:   tables,
		rows:     rows,
		first:    make(map[string]int, len(rows)),
		namesake: map[int]int{},
	}
	for k, id := range rows {
		if id.name == "" {
			continue
		}
		name := string(key([]byte(id.name)))
		first, known := d.first[name]
		if !known {
			d.first[name] = k
		} else if !id.samePlot(rows[first]) {
			d.namesake[first] = k
		}
	}
	return d
}

// holder returns the row that receives the costs of row k, which is the first of its name.
func (d *directory) holder(k int) int {
	if first, named := d.first[string(key([]byte(d.rows[k].name)))]; named {
		return first
	}
	return k
}

// find returns the row that the pair of that index names. If there is none, or several, it records a fault.
func (d *directory) find(name []byte, index int) (row int, found bool) {
	row, known := d.first[string(key(name))]
	other, ambiguous := d.namesake[row]
	if known && !ambiguous {
		return row, true
	}
	if len(d.refused) == mostNameFaults || slices.Contains(d.refused, string(name)) {
		return 0, false
	}
	text := string(name)
	d.refused = append(d.refused, text)
	if known {
		d.pairs.Faultf(index, d.column, "%s is the name of two rows, %s and %s; give each its own name",
			input.Quote(text), d.describe(row), d.describe(other))
	} else {
		d.pairs.Faultf(index, d.column, "%s is the name of no row of %s%s", input.Quote(text), d.titles(), d.hint(text))
	}
	return 0, false
}

// describe says where a row is, as in "candidates row 3".
func (d *directory) describe(k int) string {
	id := d.rows[k]
	return fmt.Sprintf("%s row %d", d.tables[id.table].Title(), id.row)
}

func (d *directory) titles() string {
	titles := make([]string, len(d.tables))
	for k, t := range d.tables {
		titles[k] = t.Title()
	}
	return strings.Join(titles, " or ")
}

// hint ends the message about a name that no row has.
func (d *directory) hint(name string) string {
	var names []string
	for _, id := range d.rows {
		if id.name != "" {
			names = append(names, id.name)
		}
	}
	if len(names) == 0 {
		return `; no row there has a "name", by which pairs are matched`
	}
	nearest, _ := input.Nearest(name, names)
	return "; the nearest name is " + input.Quote(nearest)
}
