package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// largePart is the size from which a workbook's sheet or its list of texts is unpacked to a temporary file. In memory,
// the library takes several times the size of that list.
const largePart = 4 << 20

// readWorkbook reads the sheet of that name, or without a name the first that has coordinates. If there is no room for
// temporary files, it works in memory.
func readWorkbook(file *spool, parts *archive, sheetName string, within limits) (*sheet, error) {
	memoryOnly := excelize.Options{UnzipSizeLimit: within.bytes, UnzipXMLSizeLimit: within.bytes}
	folder, err := os.MkdirTemp("", "locus-workbook-")
	if err != nil {
		return unpackWorkbook(file.reader(), parts, memoryOnly, sheetName, within)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	onDisk := memoryOnly
	onDisk.UnzipXMLSizeLimit = min(largePart, within.bytes)
	onDisk.TmpDir = folder
	s, err := unpackWorkbook(file.reader(), parts, onDisk, sheetName, within)
	if errors.Is(err, errDiskFull) {
		return unpackWorkbook(file.reader(), parts, memoryOnly, sheetName, within)
	}
	return s, err
}

var errDiskFull = refuse("there is no room for temporary files")

func diskIsFull(folder string) bool {
	return os.WriteFile(filepath.Join(folder, "probe"), make([]byte, chunkBytes), 0o600) != nil
}

func unpackWorkbook(
	file io.Reader, parts *archive, options excelize.Options, sheetName string, within limits,
) (_ *sheet, err error) {
	defer func() {
		if cause := recover(); cause != nil { // The library trusts some indexes in the file.
			err = fmt.Errorf("%v", cause)
		}
		_, worded := errors.AsType[*Error](err)
		if err != nil && !worded {
			err = refuse("the file cannot be read as an XLSX workbook of at most %d bytes unpacked: %v",
				within.bytes, err)
		}
	}()
	opened, err := excelize.OpenReader(file, options)
	if err != nil {
		return nil, err
	}
	defer func() {
		// The library takes a text that it could not write for an empty one. Closing frees the room, so it comes last.
		if options.TmpDir != "" && diskIsFull(options.TmpDir) {
			err = errDiskFull
		}
		_ = opened.Close()
	}()
	book := &workbook{file: opened, parts: parts, limits: within, cellsLeft: within.cells()}

	names := book.sheetNames()
	if sheetName == "" {
		return book.chooseSheet(names)
	}
	if !slices.Contains(names, sheetName) {
		return nil, refuse("there is no sheet %s%s", input.Quote(sheetName), input.Hint(sheetName, names))
	}
	return book.readSheet(sheetName)
}

type workbook struct {
	file   *excelize.File
	parts  *archive
	limits limits
	// cellsLeft is how many more cells may be read from all sheets together, empty ones too.
	cellsLeft int64
}

// sheetNames lists the hidden sheets last.
func (b *workbook) sheetNames() []string {
	var shown, hidden []string
	for _, name := range b.file.GetSheetList() {
		visible, _ := b.file.GetSheetVisible(name) // A name that is not valid fails again if its sheet is read.
		if visible {
			shown = append(shown, name)
		} else {
			hidden = append(hidden, name)
		}
	}
	return append(shown, hidden...)
}

// chooseSheet returns the first sheet that has coordinates, or else the first that has a header and a row.
func (b *workbook) chooseSheet(names []string) (*sheet, error) {
	var chosen *sheet
	var chosenName string
	for _, name := range names {
		s, err := b.readSheet(name)
		if err != nil {
			return nil, err
		}
		if chosen == nil || chosen.records < 2 || s.hasPlace {
			chosen = s
			chosenName = name
		}
		if s.hasPlace {
			break
		}
	}
	if chosen == nil {
		return nil, errors.New("it has no sheet")
	}
	if len(names) > 1 {
		chosen.warn("the sheet %s was read, of %d; give sheet to read another", input.Quote(chosenName), len(names))
	}
	return chosen, nil
}

// readSheet reads a sheet until it has too many rows, which matters only if it is chosen.
func (b *workbook) readSheet(name string) (*sheet, error) {
	rows, err := b.file.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	facts := scanSheet(b.parts.sheetPart(name), b.limits)
	merged := filler{merges: facts.merges, open: map[int]mergedText{}}
	s := &sheet{format: format{unit: "row", usual: ".", typed: true, fractions: facts.fractions}, limits: b.limits}
	hidden, firstHidden := 0, 0
	wantsMore := true
	for line := 1; wantsMore && rows.Next(); line++ {
		record, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		b.cellsLeft -= int64(1 + len(record))
		switch {
		case b.cellsLeft < 0:
			return nil, errors.New("it has too many cells")
		case anyFilled(record):
			wantsMore = s.add(merged.fill(record, line), line)
			if rows.GetRowOpts().Hidden {
				hidden++
				firstHidden = cmp.Or(firstHidden, line)
			}
		case s.warnings == nil && onlyUnsavedFormulas(record):
			s.warn("row %d has only formulas with no saved values, and was skipped; "+
				"if it is a place, open the workbook and save it again", line)
		}
	}
	if hidden > 0 {
		s.warn("%d rows are hidden, as by a filter, and count all the same; the first is row %d. "+
			"To leave them out, copy the visible rows to a new sheet", hidden, firstHidden)
	}
	s.chooseHeader()
	return s, rows.Error()
}

// onlyUnsavedFormulas relies on the library, which gives an empty cell at the end of a row only for a formula.
func onlyUnsavedFormulas(record []string) bool {
	return len(record) > 0 && strings.Join(record, "") == ""
}
