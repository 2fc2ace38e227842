// Package datasets reads tables from files as people save them: CSV, TSV, XLSX, GeoJSON, zipped Shapefiles,
// GeoPackage and KML. It finds the header, the encoding and the number format,
// and guesses which column means what. What it cannot tell for sure, it refuses or warns of.
//
// Pack reads a file in a stream, into a compact form that can be stored and then read in part. Read gives the same
// table with every cell as a string, which is easier to inspect and takes many times the memory.
package datasets

import (
	"fmt"
	"slices"
)

// Error says what is wrong with a file or with a choice of its columns, and how to cure it.
type Error struct{ Detail string }

func (e *Error) Error() string { return e.Detail }

func refuse(format string, args ...any) error { return &Error{Detail: fmt.Sprintf(format, args...)} }

// DefaultMaxBytes limits an unpacked workbook unless Options says otherwise.
const DefaultMaxBytes = 512 << 20

// Options settle what a file does not say. The zero value is ready to use.
type Options struct {
	// Decimal is "point" or "comma", or empty to tell it from the numbers.
	Decimal string
	// Sheet names a workbook's sheet, by default the first that has coordinates, or one of several layers.
	Sheet string
	// MaxBytes limits the unpacked size. 0 is DefaultMaxBytes.
	MaxBytes int64
	// Encoding is that of a text, such as "gbk" or "windows-1251", or empty to tell it from the bytes.
	Encoding string
	// CRS is the coordinate system of the places, such as "EPSG:27700". It replaces one that the file names.
	CRS string
	// SkipBadRows makes every use of the table leave out the rows that cannot be read.
	SkipBadRows bool
}

// Dataset is a table of text. Its JSON is a stored format.
type Dataset struct {
	Columns []Column `json:"columns"`
	// Lines has each row's number in the file, from 1, and Unit what that counts: "line", "row" or "feature".
	Lines []int  `json:"lines"`
	Unit  string `json:"unit"`
	// Candidates has, for each role, the headers that may play it. One alone is chosen.
	Candidates map[string][]string `json:"candidates"`
	// Warnings are about reading the file.
	Warnings []string `json:"warnings"`
	// CRS is the code or the definition of the places' coordinate system, or empty. SkipBadRows is that of Options.
	CRS         string `json:"crs,omitempty"`
	SkipBadRows bool   `json:"skip_bad_rows,omitempty"`
	// Outlines is nil, or has each row's polygons as well-known binary.
	Outlines [][]byte `json:"outlines,omitempty"`
}

// Column is a header with its cells.
type Column struct {
	Header string   `json:"header"`
	Cells  []string `json:"cells"`
	// Decimal is the separator in its numbers: "." or ",", or empty if that cannot be told.
	Decimal string `json:"decimal"`
	// Doubt is a warning about that separator, for when the column is chosen for a role.
	Doubt string `json:"doubt,omitempty"`
}

// Read reads a file of any of the formats, which it tells from the content. The error is an *Error.
func Read(data []byte, options Options) (*Dataset, error) {
	packed, err := pack(spoolOf(data), options, 0)
	if err != nil {
		return nil, err
	}
	return packed.Unpack()
}

// Pack returns the dataset in its compact form.
func (d *Dataset) Pack() *Packed { return d.packRows(0, d.rowCount()) }

func (d *Dataset) rowCount() int {
	rows := len(d.Lines)
	for _, c := range d.Columns {
		rows = max(rows, len(c.Cells))
	}
	return rows
}

// packRows packs the rows from first up to end. Cells that a short column lacks are empty, and rows with no entry in
// Lines are numbered from 1.
func (d *Dataset) packRows(first, end int) *Packed {
	w := tableWriter{description: description{Unit: d.Unit, Candidates: d.Candidates, Warnings: d.Warnings}}
	w.CRS = d.CRS
	w.SkipBadRows = d.SkipBadRows
	for row := first; row < end && len(d.Outlines) >= end; row++ {
		w.addOutline(d.Outlines[row])
	}
	for _, given := range d.Columns {
		c := &columnWriter{column: column{Header: given.Header, Decimal: given.Decimal, Doubt: given.Doubt}}
		for row := first; row < end; row++ {
			c.add(cellAt(given.Cells, row))
		}
		w.columns = append(w.columns, c)
	}
	for row := first; row < end; row++ {
		if row < len(d.Lines) {
			w.addLine(d.Lines[row])
		} else {
			w.addLine(row + 1)
		}
	}
	return inMemory(w.finish())
}

// cellAt returns an empty cell beyond the end of the list.
func cellAt(cells []string, k int) string {
	if k < len(cells) {
		return cells[k]
	}
	return ""
}

// inMemory returns the result of a step that can fail only where a table is stored or read from storage.
func inMemory[T any](result T, err error) T {
	if err != nil {
		panic(fmt.Errorf("a table in memory has failed: %w", err))
	}
	return result
}

// Headers returns the columns' names.
func (d *Dataset) Headers() []string {
	headers := make([]string, len(d.Columns))
	for k, c := range d.Columns {
		headers[k] = c.Header
	}
	return headers
}

// Summary describes the dataset.
func (d *Dataset) Summary() Summary { return inMemory(d.Pack().Summary()) }

// Rows returns up to limit rows from offset, with the chosen columns under their roles and the others as text.
func (d *Dataset) Rows(offset, limit int) []map[string]any {
	first, end := window(offset, limit, d.rowCount())
	return inMemory(d.packRows(first, end).Rows(0, limit))
}

// Table is a dataset as a submission holds it.
type Table struct {
	// JSON is an object of columns.
	JSON     []byte
	Warnings []string

	place func(row int, role string) string
}

// Place names where a cell of the table is in the file.
func (t *Table) Place(row int, role string) string {
	if t.place == nil {
		return role
	}
	return t.place(row, role)
}

// Table applies a mapping of roles to headers. Facilities keep their other columns, as labels. The error is an *Error.
func (d *Dataset) Table(mapping map[string]string, facilities bool) (*Table, error) {
	columns, err := d.Pack().Columns(mapping, facilities)
	if err != nil {
		return nil, err
	}
	return &Table{JSON: columns.AppendJSON(nil), Warnings: slices.Clone(columns.Warnings), place: columns.Place}, nil
}
