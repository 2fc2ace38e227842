package datasets

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheetFacts are what the library tells only by holding a whole sheet in memory.
type sheetFacts struct {
	// fractions marks the columns, from 0, in which some cell is stored as a number with a point. It is nil if the sheet's
	// XML was not found.
	fractions map[int]bool
	// merges has, for each first row of a merged range, its column and its last row.
	merges map[int][]merge
}

type merge struct{ column, lastRow int }

// sheetPart finds the XML of a sheet through the workbook's list and its relationships.
func (a *archive) sheetPart(name string) io.Reader {
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	for part, into := range map[string]any{"xl/workbook.xml": &book, "xl/_rels/workbook.xml.rels": &links} {
		f := a.find(part)
		if f == nil || xml.NewDecoder(a.open(f)).Decode(into) != nil {
			return nil
		}
	}
	for _, sheet := range book.Sheets {
		for _, link := range links.List {
			target, absolute := strings.CutPrefix(link.Target, "/")
			if !absolute {
				target = path.Join("xl", target)
			}
			if sheet.Name == name && link.ID == sheet.ID && a.find(target) != nil {
				return a.open(a.find(target))
			}
		}
	}
	return nil
}

// scanSheet goes through a sheet's tags once. It takes far less time than to parse them.
func scanSheet(part io.Reader, within limits) sheetFacts {
	if part == nil {
		return sheetFacts{}
	}
	facts := sheetFacts{fractions: map[int]bool{}, merges: map[int][]merge{}}
	tags := bufio.NewReaderSize(part, chunkBytes)
	column, isNumeric, merges := -1, false, int64(0)
	for {
		piece, err := tags.ReadSlice('<')
		tag, content, _ := bytes.Cut(piece, []byte(">"))
		name, attributes, _ := bytes.Cut(tag, []byte(" "))
		if colon := bytes.IndexByte(name, ':'); colon >= 0 && name[0] != '/' {
			name = name[colon+1:]
		}
		switch string(name) {
		case "row":
			column = -1
		case "c":
			column++
			if x, _, err := excelize.CellNameToCoordinates(attribute(attributes, "r")); err == nil {
				column = x - 1
			}
			kind := attribute(attributes, "t")
			isNumeric = kind == "" || kind == "n"
		case "v":
			if isNumeric && column < mostColumns && bytes.IndexByte(content, '.') >= 0 {
				facts.fractions[column] = true
			}
		case "mergeCell":
			merges++
			if merges <= within.cells()/bytesPerCell {
				facts.addMerge(attribute(attributes, "ref"))
			}
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return facts
		}
	}
}

func attribute(attributes []byte, name string) string {
	for field := range bytes.FieldsSeq(attributes) {
		if key, value, _ := bytes.Cut(field, []byte("=")); string(key) == name {
			return string(bytes.Trim(value, `"'/`))
		}
	}
	return ""
}

func (f *sheetFacts) addMerge(cells string) {
	first, last, _ := strings.Cut(cells, ":")
	column, firstRow, firstErr := excelize.CellNameToCoordinates(first)
	_, lastRow, lastErr := excelize.CellNameToCoordinates(last)
	if firstErr == nil && lastErr == nil && lastRow > firstRow {
		f.merges[firstRow] = append(f.merges[firstRow], merge{column - 1, lastRow})
	}
}

// filler repeats the text of a merged cell in the rows that it covers. A number stays in the first, since a weight that
// is repeated would count twice.
type filler struct {
	merges map[int][]merge
	// open has, by column, the ranges that have begun.
	open map[int]mergedText
}

type mergedText struct {
	text    string
	lastRow int
}

// fill takes a record that is not empty.
func (f *filler) fill(record []string, row int) []string {
	for column, merged := range f.open {
		if merged.lastRow < row {
			delete(f.open, column)
			continue
		}
		for len(record) <= column {
			record = append(record, "")
		}
		record[column] = cmp.Or(record[column], merged.text)
	}
	for _, m := range f.merges[row] {
		if text := cellAt(record, m.column); isWord(text) {
			f.open[m.column] = mergedText{text, m.lastRow}
		}
	}
	return record
}
