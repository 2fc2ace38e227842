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
// maxRows rows, unless that is 0. The error is an *Error or ErrTooManyRows, or wraps that of the reader. A table of
// travel costs with a row for each pair is limited only by its cells.
func Pack(file io.Reader, options Options, maxRows int64) (*Packed, error) {
	kept := &spool{source: file}
	defer kept.release()
	return pack(kept, options, maxRows)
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
