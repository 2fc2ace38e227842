// Package cells stores columns of text in one byte stream, of which a reader takes only the blocks that it needs.
//
// The stream is a stored format:
//
//	"LOCUS-C1"
//	the length of the header, in 8 bytes, little-endian
//	the header, as JSON: the caller's description, and for each column the rows and bytes of each of its blocks
//	the blocks of the first column, then those of the second, and so on
//
// A block is a run of cells, and a cell is its length, as a uvarint, and then its text.
package cells

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"slices"
)

const (
	magic        = "LOCUS-C1"
	prefixLength = len(magic) + 8
	// blockBytes is the size from which a block is closed. It weighs the bytes read for one cell against the length of
	// the header, which lists every block. With its last cell, a block nearly always fits an allocation of 64 KiB.
	blockBytes = 63 << 10
)

// header is the JSON at the start of a stream.
type header struct {
	Description json.RawMessage `json:"description"`
	Columns     [][]block       `json:"columns"`
}

type block struct {
	Rows  int `json:"rows"`
	Bytes int `json:"bytes"`
}

// Writer collects one column in memory. The zero value is an empty column.
type Writer struct {
	rows int
	// blocks describes the closed blocks, and data has their bytes.
	blocks []block
	data   [][]byte
	// open is the block that is being filled, which has openRows cells.
	open     []byte
	openRows int
}

// Add appends a cell.
func (w *Writer) Add(cell string) {
	w.open = binary.AppendUvarint(w.open, uint64(len(cell)))
	w.open = append(w.open, cell...)
	w.openRows++
	w.rows++
	if len(w.open) >= blockBytes {
		w.closeBlock(slices.Clone(w.open))
	}
}

// Rows is how many cells have been added.
func (w *Writer) Rows() int { return w.rows }

func (w *Writer) closeBlock(data []byte) {
	w.blocks = append(w.blocks, block{Rows: w.openRows, Bytes: len(data)})
	w.data = append(w.data, data)
	w.open = w.open[:0]
	w.openRows = 0
}

// Join makes a stream of equally long columns, without copying their cells. The description must encode as JSON.
// The writers must not be used again.
func Join(description any, columns []*Writer) (*Stream, error) {
	var h header
	var err error
	if h.Description, err = json.Marshal(description); err != nil {
		return nil, fmt.Errorf("encoding the description of a table: %w", err)
	}
	for _, w := range columns {
		if w.openRows > 0 {
			w.closeBlock(w.open)
		}
		h.Columns = append(h.Columns, w.blocks)
	}
	text, err := json.Marshal(h)
	if err != nil {
		return nil, fmt.Errorf("encoding the header of a table: %w", err)
	}

	var whole pieces
	whole.add(binary.LittleEndian.AppendUint64([]byte(magic), uint64(len(text))))
	whole.add(text)
	start := whole.size
	for _, w := range columns {
		for _, data := range w.data {
			whole.add(data)
		}
	}
	return newStream(io.NewSectionReader(&whole, 0, whole.size), h, start)
}

// pieces reads slices, none of them empty, as if they were one.
type pieces struct {
	data   [][]byte
	starts []int64
	size   int64
}

func (p *pieces) add(data []byte) {
	p.data = append(p.data, data)
	p.starts = append(p.starts, p.size)
	p.size += int64(len(data))
}

// ReadAt relies on its io.SectionReader to stay within the size.
func (p *pieces) ReadAt(into []byte, offset int64) (int, error) {
	k, exact := slices.BinarySearch(p.starts, offset)
	if !exact {
		k--
	}
	done := copy(into, p.data[k][offset-p.starts[k]:])
	for done < len(into) {
		k++
		done += copy(into[done:], p.data[k])
	}
	return done, nil
}
