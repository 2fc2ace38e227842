package datasets

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// decodeText returns UTF-8 with line feeds, and a warning if the encoding was a guess.
func decodeText(data []byte) (text []byte, warnings []string, err error) {
	var from encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		from, warnings = charmap.Windows1252, []string{"the file is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8"}
	}
	if data = bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")); from != nil {
		data, err = from.NewDecoder().Bytes(data)
	}
	if data = bytes.TrimRight(data, "\x00\x1a"); err != nil || bytes.IndexByte(data, 0) >= 0 {
		return nil, nil, refuse("the file is not CSV, TSV, XLSX or GeoJSON; save it as one of those")
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n")), warnings, nil
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=(.)"?[ ,;\t]*\n`)

func readText(data []byte, maxBytes int64) (*sheet, error) {
	text, warnings, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if start := bytes.TrimSpace(text); bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("[{")) {
		return readGeoJSON(text, warnings, maxBytes)
	}
	separator := chooseSeparator(text)
	if found := separatorLine.FindSubmatch(text); found != nil {
		separator, _ = utf8.DecodeRune(found[1])
		text = text[len(found[0])-1:] // The line stays, so that the others keep their numbers.
	}
	s, err := split(text, separator, false, math.MaxInt)
	if errors.Is(err, csv.ErrBareQuote) || errors.Is(err, csv.ErrQuote) {
		// A stray quote is harmless unless it swallows lines.
		if loose, looseErr := split(text, separator, true, math.MaxInt); looseErr == nil && !slices.ContainsFunc(loose.records, spansLines) {
			s, err = loose, nil
		}
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, refuse("line %d has a quote that is not closed; write a quote inside a quoted cell twice", broken.StartLine)
	} else if err != nil {
		return nil, refuse("the sep= line names no usable separator")
	}
	if k := slices.IndexFunc(s.records, func(record []string) bool { return swallowsRow(record, separator) }); k >= 0 {
		warnings = append(warnings, fmt.Sprintf("a quoted cell from line %d runs over several lines that look like rows; if they are, remove its quotes", s.lines[k]))
	}
	if s.warnings = warnings; separator != ';' {
		s.usual = "."
	}
	return s, nil
}

func spansLines(record []string) bool {
	return slices.ContainsFunc(record, func(cell string) bool { return strings.Contains(cell, "\n") })
}

// swallowsRow reports whether a cell of several lines has the separators of a whole row, as between two ditto marks.
func swallowsRow(record []string, separator rune) bool {
	return slices.ContainsFunc(record, func(cell string) bool {
		return strings.Contains(cell, "\n") && strings.Count(cell, string(separator)) >= max(len(record)-1, 1)
	})
}

// split returns up to that many records that are not empty.
func split(text []byte, separator rune, loose bool, most int) (*sheet, error) {
	reader, s := csv.NewReader(bytes.NewReader(text)), &sheet{unit: "line"}
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, loose, separator != '\t' && separator != ' '
	for len(s.records) < most {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return s, err
		}
		if line, _ := reader.FieldPos(0); filled(record) > 0 {
			s.records, s.lines = append(s.records, record), append(s.lines, line)
		}
	}
	return s, nil
}

// chooseSeparator prefers one under which a header names coordinates, and then the one that gives the widest header
// with rows of its width.
func chooseSeparator(text []byte) (best rune) {
	top := -1
	for _, separator := range ",;\t|" {
		s, _ := split(text, separator, true, headerDepth)
		header, hasPlace := findHeader(s.records)
		score := 0
		for _, record := range s.records[header:] {
			if len(record) == len(s.records[header]) {
				score += len(record) - 1
			}
		}
		if hasPlace {
			score += len(text)
		}
		if score > top {
			best, top = separator, score
		}
	}
	return best
}
