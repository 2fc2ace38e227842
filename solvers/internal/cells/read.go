package cells

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// readBytes is about how much of a column is read at once. A read may be a query, so it should not be small.
const readBytes = 1 << 20

// ErrCorrupt means that bytes are not a stream that Join has made.
var ErrCorrupt = errors.New("the stored table is corrupt")

// Stream is a table of cells that is read as needed. It is safe for concurrent use if its source is.
type Stream struct {
	// Rows is the length of each column.
	Rows int
	// Description is the JSON of what Join was given.
	Description []byte

	source  *io.SectionReader
	columns []index
}

// index has the first row and the offset in the stream of each of a column's blocks, and then of the column's end.
type index struct {
	rows    []int
	offsets []int64
}

// Open reads the header of a stream of that size. A stream that is no longer than a block is read whole.
func Open(source io.ReaderAt, size int64) (*Stream, error) {
	if size < int64(prefixLength) {
		return nil, fmt.Errorf("%w: it has only %d bytes", ErrCorrupt, size)
	}
	whole := io.NewSectionReader(source, 0, size)
	head := make([]byte, min(size, blockBytes))
	if err := readAt(whole, head, 0); err != nil {
		return nil, err
	}
	if int64(len(head)) == size {
		whole = io.NewSectionReader(bytes.NewReader(head), 0, size)
	}
	length := binary.LittleEndian.Uint64(head[len(magic):])
	if string(head[:len(magic)]) != magic || length > uint64(size)-uint64(prefixLength) {
		return nil, fmt.Errorf("%w: it does not start with a header", ErrCorrupt)
	}
	text := make([]byte, length)
	have := copy(text, head[prefixLength:])
	if err := readAt(whole, text[have:], int64(len(head))); err != nil {
		return nil, err
	}
	var h header
	if err := json.Unmarshal(text, &h); err != nil {
		return nil, fmt.Errorf("%w: its header: %w", ErrCorrupt, err)
	}
	return newStream(whole, h, int64(prefixLength+len(text)))
}

func readAt(source io.ReaderAt, into []byte, offset int64) error {
	if len(into) == 0 {
		return nil
	}
	n, err := source.ReadAt(into, offset)
	switch {
	case n == len(into):
		return nil
	case err == io.EOF: // One that is wrapped is about a connection, not about the stream.
		return fmt.Errorf("%w: it ends early", ErrCorrupt)
	}
	return fmt.Errorf("reading a stored table: %w", err)
}

// newStream indexes the blocks, of which the first is at offset, and checks that they fill the source.
func newStream(source *io.SectionReader, h header, offset int64) (*Stream, error) {
	s := &Stream{Description: h.Description, source: source}
	for k, blocks := range h.Columns {
		column := index{rows: []int{0}, offsets: []int64{offset}}
		rows := 0
		for _, b := range blocks {
			if b.Rows <= 0 || b.Bytes < b.Rows || int64(b.Bytes) > source.Size()-offset {
				return nil, fmt.Errorf("%w: a block of column %d does not fit", ErrCorrupt, k)
			}
			rows += b.Rows
			offset += int64(b.Bytes)
			column.rows = append(column.rows, rows)
			column.offsets = append(column.offsets, offset)
		}
		if k > 0 && rows != s.Rows {
			return nil, fmt.Errorf("%w: column %d has %d rows, not %d", ErrCorrupt, k, rows, s.Rows)
		}
		s.Rows = rows
		s.columns = append(s.columns, column)
	}
	if offset != source.Size() {
		return nil, fmt.Errorf("%w: it has %d bytes, not %d", ErrCorrupt, source.Size(), offset)
	}
	return s, nil
}

// Bytes returns a new reader of the whole stream.
func (s *Stream) Bytes() *io.SectionReader { return io.NewSectionReader(s.source, 0, s.source.Size()) }

// Columns is how many columns the stream has.
func (s *Stream) Columns() int { return len(s.columns) }

// TextBytes is at least the length of all of a column's cells together.
func (s *Stream) TextBytes(column int) int {
	offsets := s.columns[column].offsets
	return int(offsets[len(offsets)-1]-offsets[0]) - s.Rows
}

// Visitor is given one cell after another. It must not keep the bytes. Its error ends the scan.
type Visitor func(row int, cell []byte) error

// Scan visits a column's cells in the rows from first up to end, which must be within the table.
func (s *Stream) Scan(column, first, end int, visit Visitor) error {
	if first >= end {
		return nil
	}
	blocks := s.columns[column]
	from, exact := slices.BinarySearch(blocks.rows, first)
	if !exact {
		from--
	}
	var buffer []byte
	for blocks.rows[from] < end {
		to := from + 1
		for blocks.rows[to] < end && blocks.offsets[to]-blocks.offsets[from] < readBytes {
			to++
		}
		size := int(blocks.offsets[to] - blocks.offsets[from])
		buffer = scratch.Grown(buffer, size)
		if err := readAt(s.source, buffer, blocks.offsets[from]); err != nil {
			return err
		}
		if err := scanRun(buffer, blocks.rows[from], first, min(end, blocks.rows[to]), visit); err != nil {
			return err
		}
		from = to
	}
	return nil
}

// scanRun visits the rows from first up to end in a run of cells that starts with that row.
func scanRun(run []byte, row, first, end int, visit Visitor) error {
	for ; row < end; row++ {
		length, used := binary.Uvarint(run)
		if used <= 0 || length > uint64(len(run)-used) {
			return fmt.Errorf("%w: row %d does not fit its block", ErrCorrupt, row)
		}
		cell := run[used : used+int(length)]
		run = run[used+int(length):]
		if row < first {
			continue
		}
		if err := visit(row, cell); err != nil {
			return err
		}
	}
	return nil
}
