package datasets

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/cells"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// Packed is a dataset in a compact form, about as large as its CSV, of which each method reads only what it needs.
// Its Bytes are a stored format. It is safe for concurrent use if its source is.
type Packed struct {
	about description
	// stream has the described columns, then one of lines, and then one of outlines if there are any.
	stream *cells.Stream
	// byHeader has the first column of each header.
	byHeader map[string]*column
}

// description is all of a dataset but its cells and lines. Its JSON is part of the stored format, and the fields are
// those of Dataset.
type description struct {
	Columns     []column            `json:"columns"`
	Unit        string              `json:"unit"`
	Candidates  map[string][]string `json:"candidates"`
	Warnings    []string            `json:"warnings"`
	CRS         string              `json:"crs,omitempty"`
	SkipBadRows bool                `json:"skip_bad_rows,omitempty"`
	// Outlines is true if some rows are polygons.
	Outlines bool `json:"outlines,omitempty"`
}

type column struct {
	Header  string `json:"header"`
	Decimal string `json:"decimal"`
	Doubt   string `json:"doubt,omitempty"`
	// SaysTotal is true if any cell starts with a word for a total. No other column is searched for one.
	SaysTotal bool `json:"says_total,omitempty"`
	// Dictionary, unless it is empty, has texts for which the cells hold only a number. See dictionary.go.
	Dictionary []string `json:"dictionary,omitempty"`
	// index is the column's number in the stream.
	index int
}

// Open returns the dataset whose Bytes are in source, which must stay readable while the dataset is in use.
func Open(source io.ReaderAt, size int64) (*Packed, error) {
	stream, err := cells.Open(source, size)
	if err != nil {
		return nil, err
	}
	var about description
	if err := json.Unmarshal(stream.Description, &about); err != nil {
		return nil, fmt.Errorf("%w: its description: %w", cells.ErrCorrupt, err)
	}
	columns := len(about.Columns) + 1
	if about.Outlines {
		columns++
	}
	if stream.Columns() != columns {
		return nil, fmt.Errorf("%w: its description does not match its columns", cells.ErrCorrupt)
	}
	return newPacked(about, stream), nil
}

func newPacked(about description, stream *cells.Stream) *Packed {
	p := &Packed{about: about, stream: stream, byHeader: map[string]*column{}}
	for k := range slices.Backward(about.Columns) {
		c := &about.Columns[k]
		c.index = k
		p.byHeader[c.Header] = c
	}
	return p
}

// Bytes returns a new reader of the stored form, which Open reads.
func (p *Packed) Bytes() *io.SectionReader { return p.stream.Bytes() }

// Len is the number of rows.
func (p *Packed) Len() int { return p.stream.Rows }

func (p *Packed) headers() []string {
	headers := make([]string, len(p.about.Columns))
	for k, c := range p.about.Columns {
		headers[k] = c.Header
	}
	return headers
}

// scan visits all of a column's cells.
func (p *Packed) scan(c *column, visit cells.Visitor) error {
	return p.scanRows(c, 0, p.Len(), visit)
}

// scanRows visits a column's cells in the rows from first up to end.
func (p *Packed) scanRows(c *column, first, end int, visit cells.Visitor) error {
	if len(c.Dictionary) > 0 {
		visit = decoding(c.Dictionary, visit)
	}
	return p.stream.Scan(c.index, first, end, visit)
}

func (p *Packed) cell(c *column, row int) (string, error) {
	var text string
	err := p.scanRows(c, row, row+1, func(_ int, cell []byte) error {
		text = string(cell)
		return nil
	})
	return text, err
}

// scanLines visits the numbers in the file of the rows from first up to end.
func (p *Packed) scanLines(first, end int, visit func(line int)) error {
	return p.stream.Scan(len(p.about.Columns), first, end, func(row int, cell []byte) error {
		lead, used := binary.Varint(cell)
		if used <= 0 {
			return fmt.Errorf("%w: row %d has no line", cells.ErrCorrupt, row)
		}
		visit(row + int(lead))
		return nil
	})
}

func (p *Packed) scanOutlines(visit cells.Visitor) error {
	return p.stream.Scan(len(p.about.Columns)+1, 0, p.Len(), visit)
}

// rowName says for a message where a row is in the file, as in "line 4". If that cannot be read, the message is still
// worth giving, so it counts the rows instead.
func (p *Packed) rowName(row int) string {
	var name string
	err := p.scanLines(row, row+1, func(line int) { name = fmt.Sprint(p.about.Unit, " ", line) })
	if err != nil {
		return fmt.Sprintf("row %d below the header", row+1)
	}
	return name
}

// place says for a message where a cell is in the file.
func (p *Packed) place(row int, c *column) string { return cellName(p.rowName(row), c.Header) }

func cellName(rowName, header string) string { return rowName + ", column " + input.Quote(header) }

// Unpack returns the dataset with every cell as a string.
func (p *Packed) Unpack() (*Dataset, error) {
	d := &Dataset{
		Lines:       make([]int, 0, p.Len()),
		Unit:        p.about.Unit,
		Candidates:  maps.Clone(p.about.Candidates),
		Warnings:    slices.Clone(p.about.Warnings),
		CRS:         p.about.CRS,
		SkipBadRows: p.about.SkipBadRows,
	}
	for _, c := range p.about.Columns {
		text, ends, err := p.readText(&c)
		if err != nil {
			return nil, err
		}
		unpacked := Column{Header: c.Header, Cells: make([]string, len(ends)), Decimal: c.Decimal, Doubt: c.Doubt}
		start := 0
		for row, end := range ends {
			unpacked.Cells[row] = text[start:end]
			start = end
		}
		d.Columns = append(d.Columns, unpacked)
	}
	if err := p.scanLines(0, p.Len(), func(line int) { d.Lines = append(d.Lines, line) }); err != nil {
		return nil, err
	}
	if !p.about.Outlines {
		return d, nil
	}
	return d, p.scanOutlines(func(_ int, cell []byte) error {
		d.Outlines = append(d.Outlines, slices.Clone(cell))
		return nil
	})
}

// tableWriter makes a Packed. Its description has no Columns until it is finished.
type tableWriter struct {
	description
	columns         []*columnWriter
	lines, outlines cells.Writer
}

type columnWriter struct {
	column
	cells cells.Writer
	// codes is nil unless the column has a dictionary.
	codes *codes
}

func (w *columnWriter) add(cell string) {
	if w.codes != nil {
		w.addCoded(cell)
		return
	}
	w.cells.Add(cell)
	w.SaysTotal = w.SaysTotal || saysTotal(cell)
}

// addLine gives the next row its number in the file. What is stored is its lead over the row's index, as a varint,
// since that is one byte in most files.
func (w *tableWriter) addLine(line int) {
	var buffer [binary.MaxVarintLen64]byte
	lead := binary.AppendVarint(buffer[:0], int64(line-w.lines.Rows()))
	w.lines.Add(string(lead))
}

// addOutline gives the next row its polygons, which may be none.
func (w *tableWriter) addOutline(outline []byte) {
	w.outlines.Add(string(outline))
	w.Outlines = w.Outlines || len(outline) > 0
}

func (w *tableWriter) finish() (*Packed, error) {
	var all []*cells.Writer
	for _, c := range w.columns {
		w.Columns = append(w.Columns, c.column)
		all = append(all, &c.cells)
	}
	all = append(all, &w.lines)
	if w.Outlines {
		all = append(all, &w.outlines)
	}
	stream, err := cells.Join(w.description, all)
	if err != nil {
		return nil, err
	}
	return newPacked(w.description, stream), nil
}
