package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/locus-solver/locus/solvers/internal/input"
)

func readWorkbook(data []byte, options Options) (chosen *sheet, err error) {
	defer func() {
		if cause := recover(); cause != nil { // The library trusts some indexes in the file.
			err = fmt.Errorf("%v", cause)
		}
		if _, worded := errors.AsType[*Error](err); err != nil && !worded {
			err = refuse("the file cannot be read as an XLSX workbook of at most %d bytes unpacked: %v", options.MaxBytes, err)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: options.MaxBytes, UnzipXMLSizeLimit: options.MaxBytes})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }()
	var names, hidden []string
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); visible {
			names = append(names, name)
		} else {
			hidden = append(hidden, name)
		}
	}
	names, name := append(names, hidden...), ""
	if options.Sheet != "" {
		if !slices.Contains(names, options.Sheet) {
			return nil, refuse("there is no sheet %s%s", input.Quote(options.Sheet), input.Hint(options.Sheet, names))
		}
		names = []string{options.Sheet}
	}
	cells := options.MaxBytes / cellBytes
	for _, candidate := range names {
		s, err := readSheet(book, candidate, &cells)
		if err != nil {
			return nil, err
		}
		_, hasPlace := findHeader(s.records)
		if chosen == nil || len(chosen.records) < 2 || hasPlace {
			chosen, name = s, candidate
		}
		if hasPlace {
			break
		}
	}
	if chosen == nil {
		return nil, errors.New("it has no sheet")
	} else if len(names) > 1 {
		chosen.warnings = append(chosen.warnings, fmt.Sprintf("the sheet %s was read, of %d; give sheet to read another", input.Quote(name), len(names)))
	}
	return chosen, nil
}

// readSheet takes its cells, empty ones too, from a budget.
func readSheet(book *excelize.File, name string, budget *int64) (*sheet, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	s := &sheet{unit: "row", usual: ".", typed: true}
	for line := 1; rows.Next(); line++ {
		record, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if *budget -= int64(1 + len(record)); *budget < 0 {
			return nil, errors.New("it has too many cells")
		}
		if filled(record) > 0 {
			s.records, s.lines = append(s.records, record), append(s.lines, line)
		} else if len(record) > 0 && strings.Join(record, "") == "" && s.warnings == nil { // Only a formula gives an empty cell at a row's end.
			s.warnings = []string{fmt.Sprintf("row %d has only formulas with no saved values, and was skipped; if it is a place, open the workbook and save it again", line)}
		}
	}
	return s, rows.Error()
}
