package datasets

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

const totalWords = `(?i)^(grand |sub-? ?)?(totals?|totale|totaal|sum|suma|summe|gesamt|insgesamt)`

var (
	// totalStart matches a cell that starts with a word for a total, and totalAlone one that says nothing else.
	totalStart = regexp.MustCompile(totalWords + `($|\PL)`)
	totalAlone = regexp.MustCompile(totalWords + `\PL*$`)
)

// totalInitials has the first bytes that totalWords can match. The last is that of ſ, which is a case of s.
const totalInitials = "GgIiSsTt\xc5"

const (
	// sumTolerance allows for cells that were rounded after they were summed.
	sumTolerance = 1e-4
	// leastSummed is the size of table from which a row can be the sum of several others.
	leastSummed = 3
	// tellingRows is the size of table from which sums in every column are no accident.
	tellingRows = 5
)

func saysTotal(cell string) bool {
	return cell != "" && strings.IndexByte(totalInitials, cell[0]) >= 0 && totalStart.MatchString(cell)
}

// columnSum is the sum of a column's numbers, and their largest magnitude.
type columnSum struct {
	sum, largest float64
	count        int
	last         float64
	// counts is true while each is 1 more than the last, from 0 or 1. years counts those that may be one.
	counts bool
	years  int
}

func (c *columnSum) add(x float64) {
	const firstYear, lastYear = 1950, 2050
	c.sum += x
	if math.Abs(x) > c.largest {
		c.largest = math.Abs(x)
	}
	c.counts = c.counts && (x == c.last+1 || (c.count == 0 && x == 0))
	if firstYear <= x && x <= lastYear && x == math.Trunc(x) {
		c.years++
	}
	c.count++
	c.last = x
}

// seemsNoAmount says what the numbers seem to be, unless that is an amount.
func (c columnSum) seemsNoAmount() string {
	const telling = 4
	switch {
	case c.count >= telling && c.counts:
		return "the rows' numbers"
	case c.count > 1 && c.years == c.count:
		return "years"
	}
	return ""
}

// isTotal reports whether x, one of the numbers, is the sum of the others: |sum − 2x| ≤ sumTolerance |x|.
func (c columnSum) isTotal(x float64) bool {
	return x != 0 && math.Abs(c.sum-2*x) <= sumTolerance*math.Abs(x)
}

// mayHaveTotal is false if no number is large enough for isTotal, which is so in nearly every large table.
func (c columnSum) mayHaveTotal() bool { return math.Abs(c.sum) <= (2+2*sumTolerance)*c.largest }

// rowSet has one bit for each row. It is nil while it is empty.
type rowSet []uint64

func (s *rowSet) add(row int) {
	for len(*s) <= row/64 {
		*s = append(*s, 0)
	}
	(*s)[row/64] |= 1 << (row % 64)
}

func (s rowSet) has(row int) bool { return row/64 < len(s) && s[row/64]&(1<<(row%64)) != 0 }

// totalSigns has the rows that show a sign of being a total.
type totalSigns struct {
	// In these rows, the size or that coordinate is the sum of all others.
	size, x, y, lon, lat rowSet
	// labels has the columns in which some cells say Total.
	labels []totalLabels
	// any is the union of all those rows.
	any rowSet
}

type totalLabels struct {
	column *column
	rows   rowSet
}

// label returns the first column that calls a row a total, or nil. A column that says so of the row before too (or for
// the first row, of the second) does not count, since a census may say Total on every row.
func (t *totalSigns) label(row int) *column {
	neighbour := max(row-1, 1-row)
	for _, says := range t.labels {
		if says.rows.has(row) && !says.rows.has(neighbour) {
			return says.column
		}
	}
	return nil
}

// findTotalSigns reads only the columns that may have a sign.
func (s *selection) findTotalSigns() (*totalSigns, error) {
	p := s.dataset
	signs := &totalSigns{}
	mark := func(rows *rowSet, c *column, isSign func(cell []byte) bool) error {
		return p.scan(c, func(row int, cell []byte) error {
			if isSign(cell) {
				rows.add(row)
				signs.any.add(row)
			}
			return nil
		})
	}
	summed := map[string]*rowSet{
		s.sizeRole(): &signs.size, "x": &signs.x, "y": &signs.y, "lon": &signs.lon, "lat": &signs.lat,
	}
	for role, rows := range summed {
		sum := s.sums[role]
		if !s.has(role) || p.Len() < leastSummed || !sum.mayHaveTotal() {
			continue
		}
		c := s.columns[role]
		err := mark(rows, c, func(cell []byte) bool {
			x, _ := parseRole(cell, role, c.Decimal) // One that cannot be read is 0, and no total.
			return sum.isTotal(x)
		})
		if err != nil {
			return nil, err
		}
	}
	for k := range p.about.Columns {
		says := totalLabels{column: &p.about.Columns[k]}
		if !says.column.SaysTotal || slices.Contains(p.about.Candidates["chain"], says.column.Header) {
			continue
		}
		if err := mark(&says.rows, says.column, func(cell []byte) bool { return saysTotal(string(cell)) }); err != nil {
			return nil, err
		}
		signs.labels = append(signs.labels, says)
	}
	return signs, nil
}

// checkTotals looks for a row that sums the others. It refuses one that surely does, and returns a warning for the
// first that may. A label alone proves nothing: Total is also a brand.
func (s *selection) checkTotals() (warnings []string, err error) {
	p := s.dataset
	signs, err := s.findTotalSigns()
	if err != nil || signs.any == nil {
		return nil, err
	}
	many := p.Len() >= tellingRows
	for row := range p.Len() {
		if !signs.any.has(row) || s.bad.rows.has(row) {
			continue
		}
		label := signs.label(row)
		sized := signs.size.has(row)
		placed := (signs.x.has(row) && signs.y.has(row)) || (signs.lon.has(row) && signs.lat.has(row))
		sure := placed && (label != nil || (sized && many))
		atAnEnd := row == 0 || row == p.Len()-1
		if !sure && label != nil && sized && atAnEnd {
			text, err := p.cell(label, row)
			if err != nil {
				return nil, err
			}
			sure = totalAlone.MatchString(text)
		}
		switch {
		case sure:
			return nil, refuse("%s is the total of the other rows, and no place; delete it", p.rowName(row))
		case warnings != nil:
		case label != nil:
			warnings = []string{p.place(row, label) + " was read as a place; delete that row if it is a total"}
		case sized && many:
			warnings = []string{mayBeTotal(p.rowName(row), s.sizeRole())}
		case placed && many:
			warnings = []string{mayBeTotal(p.rowName(row), "coordinates")}
		}
	}
	return warnings, nil
}

func mayBeTotal(rowName, summed string) string {
	return fmt.Sprintf("%s has the %s of all other rows together; delete it if it is their total", rowName, summed)
}
