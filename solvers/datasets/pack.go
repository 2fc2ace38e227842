package datasets

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/sqlite"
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
	// system is no limit, but goes to every sheet with them: the user's coordinate system, or empty.
	system string
}

const (
	// bytesPerCell turns the limit on bytes into one on cells, so that a small file cannot make a vast table.
	bytesPerCell = 8
	// mostColumns is eight times what a spreadsheet allows. Each column costs some hundred bytes, however empty.
	mostColumns = 1 << 17
)

func (l limits) cells() int64 { return l.bytes / bytesPerCell }

func (l limits) tooManyRows(rows int) bool { return l.rows > 0 && int64(rows) > l.rows }

// zipMagic starts a ZIP archive, which an XLSX workbook is too.
var zipMagic = []byte("PK\x03\x04")

func pack(file *spool, options Options, maxRows int64) (*Packed, error) {
	decimal, known := map[string]string{"": "", "point": ".", "comma": ","}[options.Decimal]
	if !known {
		return nil, refuse("decimal must be point or comma, got %s", input.Quote(options.Decimal))
	}
	if system := geo.SystemNamed(options.CRS); system.Stated() && system.Known == nil {
		return nil, refuse("crs: %s", system.Failure)
	}
	if options.Encoding != "" && encodingNamed(options.Encoding) == nil {
		return nil, refuse("the encoding %s is unknown; give one such as utf-8, windows-1251, gbk or shift_jis",
			input.Quote(options.Encoding))
	}
	within := limits{bytes: cmp.Or(options.MaxBytes, DefaultMaxBytes), rows: maxRows, system: options.CRS}
	s, err := readAnyFormat(file, options, within)
	if failure := file.failure(); failure != nil { // It comes first, since a file that is cut short seems malformed.
		return nil, fmt.Errorf("reading the file: %w", failure)
	}
	if err != nil {
		return nil, err
	}
	s.table.SkipBadRows = options.SkipBadRows
	return s.pack(decimal)
}

func readAnyFormat(file *spool, options Options, within limits) (*sheet, error) {
	start := file.start()
	switch {
	case bytes.HasPrefix(start, zipMagic):
		return readArchive(file, options, within)
	case bytes.HasPrefix(start, []byte(sqlite.Magic)):
		return readGeoPackage(file, options, within)
	case bytes.HasPrefix(bytes.TrimLeft(start, "\ufeff \t\r\n"), []byte("<")) && bytes.Contains(start, []byte("<kml")):
		return readKML(file.reader, within)
	}
	if err := foreignFormat(start); err != nil {
		return nil, err
	}
	return readText(file, options, within)
}
