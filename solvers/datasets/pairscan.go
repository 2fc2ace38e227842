package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// noWayWords are what routers and databases write for a pair with no way, in any case.
var noWayWords = []string{"na", "null", "inf", "infinity"}

// meaningOfBlank says what an empty cell stands for under each measure.
var meaningOfBlank = map[string]string{table.Cost: "no way", table.Count: "nobody"}

// parseAmount reads a cell of a measure. Among costs, no way is +Inf. The error is an *Error.
func (p *Packed) parseAmount(measure string, c *column, row int, cell []byte) (float64, error) {
	if amount, ok := parseNumber(cell, c.Decimal); ok {
		return amount, nil
	}
	spells := func(word string) bool { return bytes.EqualFold(cell, []byte(word)) }
	switch {
	case measure == table.Count && len(cell) == 0:
		return 0, nil
	case measure == table.Cost && (len(cell) == 0 || slices.ContainsFunc(noWayWords, spells)):
		return math.Inf(1), nil
	case !isNumber(string(cell)):
		return 0, refuse("%s: %s is not a number; correct it, or leave it empty for %s",
			p.place(row, c), input.Quote(string(cell)), meaningOfBlank[measure])
	}
	return 0, notNumber(p.place(row, c), string(cell), c.Decimal)
}

// nameList holds the cells of a column of names, for a run of rows.
type nameList struct {
	text []byte
	// starts has where each name starts in the text, and then where the last one ends.
	starts []int
}

func (n *nameList) at(k int) []byte { return n.text[n.starts[k]:n.starts[k+1]] }

// read replaces the list by the rows from first up to end, and refuses an empty cell.
func (n *nameList) read(p *Packed, c *column, first, end int) error {
	n.text = n.text[:0]
	n.starts = append(n.starts[:0], 0)
	return p.scanRows(c, first, end, func(row int, cell []byte) error {
		if len(cell) == 0 {
			return refuse("%s is empty; fill it in, or delete the row", p.place(row, c))
		}
		n.text = append(n.text, cell...)
		n.starts = append(n.starts, len(n.text))
		return nil
	})
}

// errEnough ends a scan whose visitor wants no more.
var errEnough = errors.New("the scan was ended")

func unlessEnough(err error) error {
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// longFile has a row for each pair. A pair's index is its row.
type longFile struct {
	dataset *Packed
	measure string
	choice
}

// batchRows is how many rows of names are held at once. Each batch takes two reads, which may be queries.
const batchRows = 1 << 16

func (f longFile) scan(visit func(table.Pair) bool) error {
	p := f.dataset
	amounts := f.columns[f.measure]
	var origins, destinations nameList
	var garbage garbageMeter
	readBatch := func(first int) error {
		garbage.pass(batchRows * longWidth)
		end := min(first+batchRows, p.Len())
		if err := origins.read(p, f.columns[table.Origin], first, end); err != nil {
			return err
		}
		return destinations.read(p, f.columns[table.Destination], first, end)
	}
	return unlessEnough(p.scan(amounts, func(row int, cell []byte) error {
		k := row % batchRows
		if k == 0 {
			if err := readBatch(row); err != nil {
				return err
			}
		}
		amount, err := p.parseAmount(f.measure, amounts, row, cell)
		if err != nil {
			return err
		}
		if !visit(table.Pair{Index: row, Origin: origins.at(k), Destination: destinations.at(k), Amount: amount}) {
			return errEnough
		}
		return nil
	}))
}

func (f longFile) place(row int, role string) string { return f.dataset.place(row, f.columns[role]) }

// wideFile has a row for each origin. A pair's index counts the cells, row by row.
type wideFile struct {
	dataset *Packed
	measure string
	origins *column
}

func (f wideFile) scan(visit func(table.Pair) bool) error {
	p := f.dataset
	var origins nameList
	if err := origins.read(p, f.origins, 0, p.Len()); err != nil {
		return err
	}
	width := len(p.about.Columns)
	var garbage garbageMeter
	for k := range width {
		garbage.pass(p.Len())
		amounts := &p.about.Columns[k]
		if amounts == f.origins {
			continue
		}
		destination := []byte(amounts.Header)
		err := p.scan(amounts, func(row int, cell []byte) error {
			amount, err := p.parseAmount(f.measure, amounts, row, cell)
			pair := table.Pair{Index: row*width + k, Origin: origins.at(row), Destination: destination, Amount: amount}
			switch {
			case err != nil && row == 0:
				return wideHint(err, f.measure)
			case err != nil:
				return err
			case !visit(pair):
				return errEnough
			}
			return nil
		})
		if err != nil {
			return unlessEnough(err)
		}
	}
	return nil
}

func (f wideFile) place(index int, role string) string {
	p := f.dataset
	row := index / len(p.about.Columns)
	k := index % len(p.about.Columns)
	switch role {
	case table.Origin:
		return p.place(row, f.origins)
	case table.Destination:
		return fmt.Sprintf("the header of column %d, which was taken as a site", k+1)
	}
	return p.place(row, &p.about.Columns[k])
}
