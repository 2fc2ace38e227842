package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// mostBadRowsNamed keeps a message readable. All are counted.
const mostBadRowsNamed = 20

// badRows are those with a cell that cannot be read for its role.
type badRows struct {
	rows  rowSet
	count int
	// first has the earliest of them, each with what is wrong with one of its cells.
	first []badRow
}

type badRow struct {
	row int
	why error
}

// add takes the rows of one column in rising order. It asks why only for a row that may be named.
func (b *badRows) add(row int, why func() error) {
	if b.rows.has(row) {
		return
	}
	b.rows.add(row)
	b.count++
	if len(b.first) == mostBadRowsNamed && row > b.first[mostBadRowsNamed-1].row {
		return
	}
	b.first = append(b.first, badRow{row, why()})
	slices.SortFunc(b.first, func(x, y badRow) int { return cmp.Compare(x.row, y.row) })
	b.first = b.first[:min(len(b.first), mostBadRowsNamed)]
}

// refusal says what is wrong with each of the first few, and where the next ones are.
func (s *selection) refusal() error {
	const mostExplained = 5
	if s.bad.count == 1 {
		return refuse("%v; or give skip_bad_rows", s.bad.first[0].why)
	}
	var explained []string
	for _, bad := range s.bad.first[:min(len(s.bad.first), mostExplained)] {
		explained = append(explained, bad.why.Error())
	}
	return refuse("%d rows cannot be read (%s); correct them, or give skip_bad_rows. %s",
		s.bad.count, s.badLines(), strings.Join(explained, ". "))
}

func (s *selection) badLines() string {
	var names []string
	for _, bad := range s.bad.first {
		names = append(names, s.dataset.rowName(bad.row))
	}
	return input.List(names, s.bad.count)
}

func (s *selection) skipsBadRows() bool { return s.use.SkipBadRows || s.dataset.about.SkipBadRows }

// settleBadRows refuses them, or counts them as skipped.
func (s *selection) settleBadRows() error {
	p := s.dataset
	if s.bad.count == 0 {
		return nil
	}
	if !s.skipsBadRows() || s.bad.count == p.Len() {
		return s.refusal()
	}
	s.skipped = table.Skipped{Rows: s.bad.count}
	warning := fmt.Sprintf("%d of %d rows were skipped (%s)", s.bad.count, p.Len(), s.badLines())
	if size := s.columns[s.sizeRole()]; size != nil {
		err := p.scan(size, func(row int, cell []byte) error {
			if x, ok := parseNumber(cell, size.Decimal); ok && s.bad.rows.has(row) && input.NonNegative.Contains(x) {
				s.skipped.Weight += x
			}
			return nil
		})
		if err != nil {
			return err
		}
		warning += fmt.Sprintf(", with a %s of %.9g in all, of %.9g", s.sizeRole(), s.skipped.Weight, s.sums[s.sizeRole()].sum)
	}
	s.warnings = append(s.warnings, warning)
	return nil
}

// keptRows returns the dataset's row for each row of the table, or nil if none is skipped.
func (s *selection) keptRows() []int {
	if s.bad.count == 0 {
		return nil
	}
	var kept []int
	for row := range s.dataset.Len() {
		if !s.bad.rows.has(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// keep returns a column with only some rows.
func keep(c table.Column, rows []int) table.Column {
	if c.Numbers != nil {
		for k, row := range rows {
			c.Numbers[k] = c.Numbers[row]
		}
		c.Numbers = c.Numbers[:len(rows)]
		return c
	}
	var text strings.Builder
	starts := append([]int{0}, c.Ends...)
	for k, row := range rows {
		text.WriteString(c.Text[starts[row]:starts[row+1]])
		c.Ends[k] = text.Len()
	}
	c.Text, c.Ends = text.String(), c.Ends[:len(rows)]
	return c
}
