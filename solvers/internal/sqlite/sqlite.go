// Package sqlite reads the rows of ordinary tables from an SQLite file, by the published file format. It runs no SQL, so a
// file's views and triggers do nothing, and it visits no page twice.
package sqlite

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Magic starts every such file.
const Magic = "SQLite format 3\x00"

// ErrCorrupt means that the file does not follow the format.
var ErrCorrupt = errors.New("the database is damaged or cut short")

const (
	fileHeaderBytes = 100
	// The kinds of page in a table's tree.
	interiorPage, leafPage = 0x05, 0x0d
	// deepest is more levels than a tree of any size has.
	deepest = 20
)

// File is a database.
type File struct {
	source io.ReaderAt
	size   int64
	// usable is the bytes of a page that are not reserved.
	pageBytes, usable int
}

// Open reads the header of a file of that size.
func Open(source io.ReaderAt, size int64) (*File, error) {
	const leastUsable, utf8Encoding = 480, 1
	header := make([]byte, fileHeaderBytes)
	if _, err := source.ReadAt(header, 0); err != nil {
		return nil, ErrCorrupt
	}
	f := &File{source: source, size: size, pageBytes: int(binary.BigEndian.Uint16(header[16:]))}
	if f.pageBytes == 1 {
		f.pageBytes = 1 << 16
	}
	f.usable = f.pageBytes - int(header[20])
	if f.usable < leastUsable {
		return nil, ErrCorrupt
	}
	if binary.BigEndian.Uint32(header[56:]) > utf8Encoding {
		return nil, errors.New("the database's text is not UTF-8")
	}
	return f, nil
}

// Table is an ordinary table.
type Table struct {
	Columns []string
	file    *File
	root    uint32
	// rowID is the position of the column that stands for the row's number, or −1.
	rowID int
}

// Table finds one by its name in any case.
func (f *File) Table(name string) (*Table, error) {
	schema := &Table{Columns: []string{"type", "name", "tbl_name", "rootpage", "sql"}, file: f, root: 1, rowID: -1}
	var found *Table
	err := schema.Scan(func(row []any) bool {
		root, _ := row[3].(int64)
		if row[0] == "table" && root > 0 && strings.EqualFold(fmt.Sprint(row[1]), name) {
			found = &Table{file: f, root: uint32(root)}
			found.Columns, found.rowID = parseColumns(fmt.Sprint(row[4]))
		}
		return found == nil
	})
	if err == nil && found == nil {
		err = fmt.Errorf("the database has no table %q", name)
	}
	return found, err
}

// Scan visits the rows until visit returns false. A value is nil, an int64, a float64, a string or a []byte.
func (t *Table) Scan(visit func(row []any) bool) error {
	s := &scan{Table: t, visit: visit, seen: map[uint32]bool{}}
	return s.walk(t.root, 0)
}

type scan struct {
	*Table
	visit   func([]any) bool
	seen    map[uint32]bool
	stopped bool
	// taken counts the bytes of all rows, which cannot be more than the file's.
	taken int64
}

func (s *scan) page(number uint32) ([]byte, error) {
	f := s.file
	if number == 0 || s.seen[number] {
		return nil, ErrCorrupt
	}
	s.seen[number] = true
	page := make([]byte, f.usable)
	if _, err := f.source.ReadAt(page, int64(number-1)*int64(f.pageBytes)); err != nil {
		return nil, ErrCorrupt
	}
	return page, nil
}

func (s *scan) walk(number uint32, depth int) error {
	page, err := s.page(number)
	if err != nil {
		return err
	}
	header := page
	if number == 1 {
		header = page[fileHeaderBytes:]
	}
	const leafHeaderBytes, interiorHeaderBytes, pointerBytes = 8, 12, 4
	isLeaf := header[0] == leafPage
	offsets := header[leafHeaderBytes:]
	if !isLeaf {
		offsets = header[interiorHeaderBytes:]
	}
	cells := int(binary.BigEndian.Uint16(header[3:]))
	if (!isLeaf && header[0] != interiorPage) || depth > deepest || 2*cells > len(offsets) {
		return ErrCorrupt
	}
	for k := 0; k < cells && err == nil && !s.stopped; k++ {
		switch offset := int(binary.BigEndian.Uint16(offsets[2*k:])); {
		case offset+pointerBytes > len(page):
			err = ErrCorrupt
		case isLeaf:
			err = s.readRow(page[offset:])
		default:
			err = s.walk(binary.BigEndian.Uint32(page[offset:]), depth+1)
		}
	}
	if isLeaf || err != nil || s.stopped {
		return err
	}
	return s.walk(binary.BigEndian.Uint32(header[leafHeaderBytes:]), depth+1)
}

// varint returns a number of up to nine bytes, and the rest. That is nil if the number is cut short.
func varint(data []byte) (value int64, rest []byte) {
	const longest = 9
	for k, b := range data {
		if k == longest-1 {
			return value<<8 | int64(b), data[longest:]
		}
		value = value<<7 | int64(b&0x7f)
		if b < 0x80 {
			return value, data[k+1:]
		}
	}
	return 0, nil
}

func (s *scan) readRow(cell []byte) error {
	length, cell := varint(cell)
	id, cell := varint(cell)
	if length <= 0 || length > s.file.size-s.taken {
		return ErrCorrupt
	}
	s.taken += length
	record, err := s.payload(cell, int(length))
	if err != nil {
		return err
	}
	row := make([]any, len(s.Columns))
	if err := decodeRecord(record, row); err != nil {
		return err
	}
	if s.rowID >= 0 {
		row[s.rowID] = id
	}
	s.stopped = !s.visit(row)
	return nil
}

// payload joins the part of a record that is in its cell with that on its overflow pages. The numbers are the format's.
func (s *scan) payload(cell []byte, length int) ([]byte, error) {
	usable := s.file.usable
	most, least := usable-35, (usable-12)*32/255-23
	if length <= most {
		if length > len(cell) {
			return nil, ErrCorrupt
		}
		return cell[:length], nil
	}
	local := least + (length-least)%(usable-4)
	if local > most {
		local = least
	}
	if local+4 > len(cell) {
		return nil, ErrCorrupt
	}
	record := append([]byte{}, cell[:local]...)
	for next := binary.BigEndian.Uint32(cell[local:]); len(record) < length; {
		page, err := s.page(next)
		if err != nil {
			return nil, err
		}
		next = binary.BigEndian.Uint32(page)
		record = append(record, page[4:]...)
	}
	return record[:length], nil
}

// The serial types of a record's values. Those up to 6 are integers, and from firstBlob on, blobs and texts alternate.
const (
	nullType, floatType, zeroType, oneType, firstBlob = 0, 7, 8, 9, 12
)

var fixedBytes = [firstBlob]int64{0, 1, 2, 3, 4, 6, 8, 8}

func decodeRecord(record []byte, row []any) error {
	headerBytes, types := varint(record)
	read := int64(len(record) - len(types))
	if headerBytes < read || headerBytes > int64(len(record)) {
		return ErrCorrupt
	}
	types, body := types[:headerBytes-read], record[headerBytes:]
	for k := 0; k < len(row) && len(types) > 0; k++ {
		var serial int64
		serial, types = varint(types)
		size := (serial - firstBlob) / 2
		if 0 <= serial && serial < firstBlob {
			size = fixedBytes[serial]
		}
		if serial < 0 || size > int64(len(body)) {
			return ErrCorrupt
		}
		row[k] = decodeValue(serial, body[:size])
		body = body[size:]
	}
	return nil
}

func decodeValue(serial int64, data []byte) any {
	switch {
	case serial >= firstBlob && serial%2 == 0:
		return data
	case serial >= firstBlob:
		return string(data)
	case serial == floatType:
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	case serial == zeroType, serial == oneType:
		return serial - zeroType
	case serial == nullType, len(data) == 0:
		return nil
	}
	value := int64(int8(data[0]))
	for _, b := range data[1:] {
		value = value<<8 | int64(b)
	}
	return value
}
