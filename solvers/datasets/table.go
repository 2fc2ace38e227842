package datasets

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// choice is the column of each role.
type choice struct {
	columns map[string]*Column
	// doubts are the roles with several candidates.
	doubts   map[string]error
	warnings []string
}

// choose lets the user's mapping override the recognised headers. An empty header there means no column.
func (d *Dataset) choose(mapping map[string]string) (choice, error) {
	c, candidates := choice{columns: map[string]*Column{}, doubts: map[string]error{}}, maps.Clone(d.Candidates)
	for _, name := range slices.Sorted(maps.Keys(mapping)) {
		if delete(candidates, name); mapping[name] == "" {
			continue
		}
		if c.columns[name] = d.column(mapping[name]); c.columns[name] == nil {
			return c, refuse("there is no column %s for %s%s", input.Quote(mapping[name]), name, input.Hint(mapping[name], d.Headers()))
		}
	}
	plane, degrees := mapping["x"]+mapping["y"] != "", mapping["lon"]+mapping["lat"] != ""
	if !plane && !degrees {
		if degrees = candidates["lon"] != nil && candidates["lat"] != nil; degrees && candidates["x"] != nil && candidates["y"] != nil {
			c.warnings = append(c.warnings, `the file has both degrees and x, y; the degrees are used unless "columns" names x and y`)
		}
		plane = !degrees && candidates["x"] != nil
	}
	for name, unused := range map[string]bool{"x": degrees, "y": degrees, "z": degrees, "lon": plane, "lat": plane} {
		if unused {
			delete(candidates, name)
		}
	}
	mapped := slices.Collect(maps.Values(c.columns))
	for name, headers := range candidates {
		headers = slices.DeleteFunc(slices.Clone(headers), func(header string) bool { return name != "name" && slices.Contains(mapped, d.column(header)) })
		if len(headers) == 1 || (len(headers) > 1 && name == "name") {
			c.columns[name] = d.column(headers[0])
		} else if len(headers) > 1 {
			c.doubts[name] = refuse(`the columns %s could each be the %s; choose one with "columns": {%q: %q}`, quoteAll(headers), name, name, headers[0])
		}
	}
	return c, nil
}

func quoteAll(headers []string) string {
	quoted := make([]string, min(len(headers), 30))
	for k := range quoted {
		quoted[k] = input.Quote(headers[k])
	}
	return strings.Join(quoted, ", ")
}

// column finds a header as it is written, or else in any case and spacing.
func (d *Dataset) column(header string) *Column {
	k := slices.Index(d.Headers(), header)
	if k < 0 {
		k = slices.IndexFunc(d.Columns, func(c Column) bool { return strings.EqualFold(c.Header, strings.Join(strings.Fields(header), " ")) })
	}
	if k < 0 {
		return nil
	}
	return &d.Columns[k]
}

// Table is a dataset as a submission holds it.
type Table struct {
	// JSON is an object of columns.
	JSON     []byte
	Warnings []string

	dataset *Dataset
	choice
}

// Place names where a cell of the table is in the file.
func (t *Table) Place(row int, role string) string {
	if c := t.columns[role]; c != nil && row < len(c.Cells) {
		return t.dataset.place(row, c.Header) + ":"
	}
	return role
}

// Table applies a mapping of roles to headers. Facilities keep their other columns, as labels. The error is an *Error.
func (d *Dataset) Table(mapping map[string]string, facilities bool) (*Table, error) {
	c, err := d.choose(mapping)
	if err != nil {
		return nil, err
	}
	size, foreign, object, numbers := "weight", 1, map[string]any{}, map[string][]float64{}
	if facilities {
		size, foreign = "quality", -1
	}
	for _, r := range roles {
		column := c.columns[r.name]
		switch {
		case r.facilities == foreign:
			delete(c.columns, r.name)
		case c.doubts[r.name] != nil:
			return nil, c.doubts[r.name]
		case column != nil && r.numeric:
			if numbers[r.name], err = d.numbers(column, r.name); err != nil {
				return nil, err
			}
			object[r.name] = encode(numbers[r.name])
		case column != nil:
			object[r.name] = column.Cells
		}
	}
	if (object["x"] == nil || object["y"] == nil) && (object["lon"] == nil || object["lat"] == nil) {
		return nil, refuse(`no pair of coordinates was recognised among %s; name them with "columns", as x and y or as lon and lat`, quoteAll(d.Headers()))
	}
	if _, waived := mapping[size]; object[size] == nil && !waived {
		if facilities {
			return nil, refuse(`no column was recognised as the quality, such as the floor area, among %s; name it with "columns": {"quality": …}`, quoteAll(d.Headers()))
		}
		c.warnings = append(c.warnings, `no column was recognised as the weight, so every row counts as 1; name one with "columns": {"weight": …}`)
	}
	totals, err := d.checkTotals(numbers, size)
	if err != nil {
		return nil, err
	}
	labels := d.labels(c)
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		if facilities { // The problem's reader warns of these.
			object[name] = labels[name].Cells
		} else if meant := misspeltRole(name); meant != "" && object[meant] == nil {
			c.warnings = append(c.warnings, fmt.Sprintf(`the column %s is not used; if it is meant as that, give "columns": {%q: …}`, input.Quote(name), meant))
		}
	}
	t := &Table{Warnings: slices.Concat(d.Warnings, c.warnings, totals), dataset: d, choice: c}
	t.JSON, err = json.Marshal(object)
	return t, err
}

// labels returns the columns that have no role, under names that no model takes for one.
func (d *Dataset) labels(c choice) map[string]*Column {
	labels, used := map[string]*Column{}, slices.Collect(maps.Values(c.columns))
	for k := range d.Columns {
		if name := d.Columns[k].Header; !slices.Contains(used, &d.Columns[k]) {
			if slices.Contains(append(Roles(), "coords", "perceived_quality"), name) {
				name += unusedMark
			}
			labels[name] = &d.Columns[k]
		}
	}
	return labels
}

// numbers reads a column. Only an optional role may have empty cells, which are NaN.
func (d *Dataset) numbers(c *Column, role string) ([]float64, error) {
	numbers, required := make([]float64, len(c.Cells)), slices.Contains(placeRoles, role) || role == "weight" || role == "quality"
	limit := map[string]float64{"lat": 90, "lon": 360}[role]
	for row, cell := range c.Cells {
		switch x, ok := parseNumber(cell, c.Decimal); {
		case ok && limit > 0 && math.Abs(x) > limit:
			return nil, refuse(`%s: %v is beyond ±%v, so it is no %s in degrees; if the two columns are swapped, or are metres, say so with "columns" (lon and lat, or x and y)`,
				d.place(row, c.Header), x, limit, map[string]string{"lat": "latitude", "lon": "longitude"}[role])
		case ok:
			numbers[row] = x
		case cell == "" && !required:
			numbers[row] = math.NaN()
		default:
			return nil, d.notNumber(row, c)
		}
	}
	return numbers, nil
}

// encode writes a column that is not empty, with null for NaN.
func encode(numbers []float64) json.RawMessage {
	text := []byte("[")
	for _, x := range numbers {
		if math.IsNaN(x) {
			text = append(text, "null,"...)
		} else {
			text = append(strconv.AppendFloat(text, x, 'g', -1, 64), ',')
		}
	}
	text[len(text)-1] = ']'
	return text
}

// Summary says how a dataset reads without a mapping. Its JSON is a stored format.
type Summary struct {
	Rows int `json:"rows"`
	// Columns has the header that was chosen for each role.
	Columns map[string]string `json:"columns"`
	Headers []string          `json:"headers"`
	// Warnings include what would keep the dataset from being used as it is.
	Warnings []string `json:"warnings"`
}

// Summary describes the dataset.
func (d *Dataset) Summary() Summary {
	c, _ := d.choose(nil) // Only a mapping can fail.
	s := Summary{Rows: len(d.Lines), Columns: map[string]string{}, Headers: d.Headers(), Warnings: append([]string{}, slices.Concat(d.Warnings, c.warnings)...)}
	for name, column := range c.columns {
		s.Columns[name] = column.Header
	}
	table, err := d.Table(nil, c.columns["quality"] != nil && c.columns["weight"] == nil && c.doubts["weight"] == nil)
	if refusal, ok := errors.AsType[*Error](err); ok {
		s.Warnings = append(s.Warnings, fmt.Sprint("not usable as it is: ", refusal))
	} else if err == nil {
		s.Warnings = append(s.Warnings[:0], table.Warnings...)
	}
	return s
}

// Rows returns up to limit rows from offset, with the chosen columns under their roles and the others as text.
func (d *Dataset) Rows(offset, limit int) []map[string]any {
	c, _ := d.choose(nil)
	rows, labels := []map[string]any{}, d.labels(c)
	for row := offset; row < len(d.Lines) && len(rows) < limit; row++ {
		cells := map[string]any{}
		for name, column := range labels {
			cells[name] = column.Cells[row]
		}
		for _, r := range roles {
			if column := c.columns[r.name]; column != nil {
				cells[r.name] = column.Cells[row]
				if x, ok := parseNumber(column.Cells[row], column.Decimal); ok && r.numeric {
					cells[r.name] = x
				}
			}
		}
		rows = append(rows, cells)
	}
	return rows
}
