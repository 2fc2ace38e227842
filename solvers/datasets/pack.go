package datasets

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// ErrTooManyRows means that Pack has stopped reading at its limit.
var ErrTooManyRows = errors.New("the file has more rows than the limit")

// Pack reads a file of any of the formats, which it tells from the content. It stops as soon as the table has more than
// maxRows rows, unless that is 0. The error is an *Error or ErrTooManyRows, or wraps that of the reader.
func Pack(file io.Reader, options Options, maxRows int64) (*Packed, error) {
	return pack(&spool{source: file}, options, maxRows)
}

// limits bound the table that a file may give.
type limits struct {
	// bytes limits an unpacked workbook.
	bytes int64
	// rows is 0 for no limit.
	rows int64
}

const (
	// bytesPerCell turns the limit on bytes into one on cells, so that a small file cannot make a vast table.
	bytesPerCell = 8
	// mostColumns is eight times what a spreadsheet allows. Each column costs some hundred bytes, however empty.
	mostColumns = 1 << 17
)

func (l limits) cells() int64 { return l.bytes / bytesPerCell }

func (l limits) tooManyRows(rows int) bool { return l.rows > 0 && int64(rows) > l.rows }

// The first bytes of a ZIP archive, which an XLSX workbook is, and of the older files of Microsoft Office.
var (
	zipMagic    = []byte("PK\x03\x04")
	officeMagic = []byte("\xd0\xcf\x11\xe0")
)

func pack(file *spool, options Options, maxRows int64) (*Packed, error) {
	decimal, known := map[string]string{"": "", "point": ".", "comma": ","}[options.Decimal]
	if !known {
		return nil, refuse("decimal must be point or comma, got %s", input.Quote(options.Decimal))
	}
	within := limits{bytes: cmp.Or(options.MaxBytes, DefaultMaxBytes), rows: maxRows}
	var s *sheet
	var err error
	switch start := file.start(); {
	case bytes.HasPrefix(start, zipMagic):
		s, err = readWorkbook(file, options.Sheet, within)
	case bytes.HasPrefix(start, officeMagic):
		err = refuse("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
	default:
		s, err = readText(file, within)
	}
	if failure := file.failure(); failure != nil { // It comes first, since a file that is cut short seems malformed.
		return nil, fmt.Errorf("reading the file: %w", failure)
	}
	if err != nil {
		return nil, err
	}
	return s.pack(decimal)
}

// chunkBytes is how much a spool takes from its source at a time.
const chunkBytes = 64 << 10

// spool keeps what has been read of a file, so that it can be read again in another encoding or with other rules for
// quotes. It takes no more from its source than a reader has asked for.
type spool struct {
	source io.Reader
	chunks [][]byte
	// err is why the source has no more, and io.EOF at its end.
	err error
}

func spoolOf(data []byte) *spool { return &spool{chunks: [][]byte{data}, err: io.EOF} }

// chunk returns the chunk of that number, which is at most one beyond those that have been read.
func (s *spool) chunk(k int) ([]byte, error) {
	if k < len(s.chunks) {
		return s.chunks[k], nil
	}
	if s.err != nil {
		return nil, s.err
	}
	data := make([]byte, chunkBytes)
	size := 0
	for size < len(data) && s.err == nil {
		var n int
		n, s.err = s.source.Read(data[size:])
		size += n
	}
	s.chunks = append(s.chunks, data[:size])
	return data[:size], nil
}

// start returns the first chunk, which is enough to tell the format.
func (s *spool) start() []byte {
	data, _ := s.chunk(0) // The first always exists, and failure reports why it may be short.
	return data
}

// failure is the error of the source, unless that is its end.
func (s *spool) failure() error {
	if s.err == io.EOF { //nolint:errorlint // One that is wrapped is no clean end.
		return nil
	}
	return s.err
}

// release frees the memory of a file that has been read to its end for the last time.
func (s *spool) release() { s.chunks = nil }

// reader reads the file from its start.
func (s *spool) reader() io.Reader { return &spoolReader{spool: s} }

type spoolReader struct {
	spool *spool
	// rest is what is left of the chunk before next.
	rest []byte
	next int
}

func (r *spoolReader) Read(into []byte) (int, error) {
	for len(r.rest) == 0 {
		var err error
		if r.rest, err = r.spool.chunk(r.next); err != nil {
			return 0, err
		}
		r.next++
	}
	n := copy(into, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
