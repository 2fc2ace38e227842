package datasets

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// separatorLine is the line with which a spreadsheet may name the separator, as in "sep=;".
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=(.)"?[ ,;\t]*\n`)

// dialect is how a text is split into cells.
type dialect struct {
	separator rune
	// skip is how many bytes at the start are no part of the table.
	skip int
	// loose allows a quote inside a cell.
	loose bool
}

func (d dialect) reader(text io.Reader) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma = d.separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = d.loose
	reader.TrimLeadingSpace = d.separator != '\t' && d.separator != ' '
	return reader
}

// readCSV reads a text of which the sample is the start.
func readCSV(text textFile, sample []byte, within limits) (*sheet, error) {
	d := chooseDialect(sample)
	s, err := d.read(text.open(), within)
	if errors.Is(err, csv.ErrBareQuote) || errors.Is(err, csv.ErrQuote) {
		// A stray quote is harmless unless it swallows lines.
		d.loose = true
		if loose, looseErr := d.read(text.open(), within); looseErr == nil {
			return loose, nil
		}
	}
	if err == nil {
		return s, nil
	}
	// The cause may be the encoding, or that the file is no text.
	if _, textErr := io.Copy(io.Discard, text.open()); textErr != nil {
		return nil, textErr
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, unclosedQuote(broken.StartLine)
	}
	if _, worded := errors.AsType[*Error](err); worded {
		return nil, err
	}
	return nil, refuse("the sep= line names no usable separator")
}

func unclosedQuote(line int) error {
	return refuse("line %d has a quote that is not closed; write a quote inside a quoted cell twice", line)
}

// chooseDialect takes the separator that the text names, or else the one that fits best.
func chooseDialect(sample []byte) dialect {
	if found := separatorLine.FindSubmatch(sample); found != nil {
		separator, _ := utf8.DecodeRune(found[1])
		return dialect{separator: separator, skip: len(found[0]) - 1} // The line feed stays, and so is counted.
	}
	var best dialect
	bestFit := -1
	for _, separator := range ",;\t|" {
		fit := separatorFit(sample, separator)
		if fit > bestFit {
			best.separator = separator
			bestFit = fit
		}
	}
	return best
}

// separatorFit counts the separators in the header and in the first rows of its width. A header that names
// coordinates outweighs any such count.
func separatorFit(sample []byte, separator rune) int {
	reader := dialect{separator: separator, loose: true}.reader(bytes.NewReader(sample))
	var records [][]string
	for len(records) < headerDepth {
		record, err := reader.Read()
		if err != nil { // With loose quotes, that is the end.
			break
		}
		if anyFilled(record) {
			records = append(records, record)
		}
	}
	header, hasPlace := findHeader(records)
	fit := 0
	for _, record := range records[header:] {
		if len(record) == len(records[header]) {
			fit += len(record) - 1
		}
	}
	if hasPlace {
		fit += len(sample)
	}
	return fit
}

var errSwallowedLines = errors.New("a stray quote swallows lines")

// read gives a sheet the records of the text, until it has too many.
func (d dialect) read(text io.Reader, within limits) (*sheet, error) {
	if _, err := io.CopyN(io.Discard, text, int64(d.skip)); err != nil {
		return nil, err
	}
	s := &sheet{format: format{unit: "line", usual: "."}, limits: within}
	if d.separator == ';' { // Semicolons are used where the comma marks decimals, but not only there.
		s.usual = ""
	}
	meter := &recordMeter{text: text, separator: string(d.separator)[0], loose: d.loose}
	reader := d.reader(meter)
	reader.ReuseRecord = true
	for {
		record, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return s, nil
		case errors.Is(err, errLongRecord):
			return nil, meter.refusal(reader, record)
		case err != nil:
			return nil, err
		}
		meter.startRecord()
		if !anyFilled(record) {
			continue
		}
		line, _ := reader.FieldPos(0)
		if d.loose && slices.ContainsFunc(record, spansLines) {
			return nil, errSwallowedLines
		}
		if s.warnings == nil && d.swallowsRow(record) {
			s.warn("a quoted cell from line %d runs over several lines that look like rows; "+
				"if they are, remove its quotes", line)
		}
		if !s.add(record, line) {
			return s, nil
		}
	}
}

func spansLines(cell string) bool { return strings.IndexByte(cell, '\n') >= 0 }

// swallowsRow reports whether a cell of several lines has the separators of a whole row, as between two ditto marks.
func (d dialect) swallowsRow(record []string) bool {
	return slices.ContainsFunc(record, func(cell string) bool {
		return spansLines(cell) && strings.Count(cell, string(d.separator)) >= max(len(record)-1, 1)
	})
}

// longestRecord is in bytes. The CSV reader holds several copies of a record, and some forty bytes for each cell.
const longestRecord = 64 << 20

var errLongRecord = errors.New("a record is too long")

// recordMeter passes a text on to the CSV reader, and fails once one record has too many bytes or cells. Its counts are
// off by what that reader has buffered, which is little beside the limits.
type recordMeter struct {
	text io.Reader
	// separator is the first byte of the separator.
	separator byte
	// With loose quotes, it cannot be told cheaply what is quoted, so all separators count.
	loose, quoted     bool
	bytes, separators int
}

func (m *recordMeter) startRecord() {
	m.bytes = 0
	m.separators = 0
}

func (m *recordMeter) Read(into []byte) (int, error) {
	if m.bytes > longestRecord || m.separators > mostColumns {
		return 0, errLongRecord
	}
	n, err := m.text.Read(into)
	m.bytes += n
	for _, c := range into[:n] {
		if c == '"' && !m.loose {
			m.quoted = !m.quoted
		} else if c == m.separator && !m.quoted {
			m.separators++
		}
	}
	return n, err
}

// refusal words errLongRecord, given what the reader has made of the record so far.
func (m *recordMeter) refusal(reader *csv.Reader, record []string) error {
	if m.quoted && len(record) > 0 {
		line, _ := reader.FieldPos(0)
		return unclosedQuote(line)
	}
	return refuse("a line has more than the limit of %d cells or %d bytes", mostColumns, longestRecord)
}
