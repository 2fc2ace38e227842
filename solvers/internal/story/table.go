package story

import (
	"encoding/json"
	"math"
	"slices"
)

// Table has cells that are a string, a float64 in the column's unit, or nil.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]any
}

// Column is one of a Table.
type Column struct {
	Title     string
	Unit      Unit
	IsNumeric bool
	// decimals, if not 0, is fixed, and the thousands are not grouped.
	decimals int
}

// Text is a column of names or words.
func Text(title string) Column { return Column{Title: title} }

// Number is a column of numbers.
func Number(title string, unit Unit) Column { return Column{Title: title, Unit: unit, IsNumeric: true} }

// Header is the title, with the unit if that is a symbol.
func (c Column) Header() string {
	if c.Unit.IsSymbol {
		return c.Title + " (" + c.Unit.Name + ")"
	}
	return c.Title
}

// MarshalJSON writes the header, and what turns the problem's numbers into its unit.
func (c Column) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"title": c.Header(), "numeric": c.IsNumeric, "factor": c.Unit.Convert(1)})
}

// Add adds a row. A cell may also be an int, or a *float64.
func (t *Table) Add(cells ...any) {
	for k, cell := range cells {
		switch given := cell.(type) {
		case int:
			cell = float64(given)
		case *float64:
			cell = nil
			if given != nil {
				cell = *given
			}
		case string:
			if given == "" {
				cell = nil
			}
		}
		if number, isNumber := cell.(float64); isNumber {
			cell = t.Columns[k].Unit.Convert(number)
			if math.IsNaN(0 * number) {
				cell = nil
			}
		}
		cells[k] = cell
	}
	t.Rows = append(t.Rows, cells)
}

// dropEmptyColumns leaves out those in which no row has anything.
func (t *Table) dropEmptyColumns() {
	for k := len(t.Columns) - 1; k >= 0; k-- {
		if slices.ContainsFunc(t.Rows, func(row []any) bool { return row[k] != nil }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, k, k+1)
		for n, row := range t.Rows {
			t.Rows[n] = slices.Delete(row, k, k+1)
		}
	}
}

// Decimals is how many a column is shown with: those for three digits of its largest number, and none for whole numbers.
func (t *Table) Decimals(column int) int {
	if fixed := t.Columns[column].decimals; fixed > 0 {
		return fixed
	}
	largest, whole := 0.0, true
	for _, row := range t.Rows {
		number, _ := row[column].(float64)
		largest = max(largest, math.Abs(number))
		whole = whole && number == math.Trunc(number)
	}
	if whole {
		return 0
	}
	return decimalsFor(largest)
}

// IsCoordinate reports whether a column's thousands are not to be grouped.
func (c Column) IsCoordinate() bool { return c.decimals > 0 }

// Texts words the first rows.
func (t *Table) Texts(most int) [][]string {
	texts := make([][]string, min(most, len(t.Rows)))
	for k, column := range t.Columns {
		decimals := t.Decimals(k)
		for n := range texts {
			text, _ := t.Rows[n][k].(string)
			if number, isNumber := t.Rows[n][k].(float64); isNumber {
				text = fixed(number, decimals)
				if !column.IsCoordinate() {
					text = grouped(text)
				}
			}
			texts[n] = append(texts[n], text)
		}
	}
	return texts
}

// mostRowsSent keeps a page quick. The workbook has all.
const mostRowsSent = 200

// MarshalJSON writes the first rows as text, with the total.
func (t *Table) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{
		"title": t.Title, "columns": t.Columns, "rows": t.Texts(mostRowsSent), "total": len(t.Rows),
	})
}
