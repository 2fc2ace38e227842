package datasets

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/table"
)

// survey is what a column's cells have shown so far, chiefly of their decimal separator.
type survey struct {
	column *columnWriter
	// grouped is the header with the text above it, or empty. derivedRole is empty unless the column is derived.
	grouped, derivedRole string
	// typed is true if a cell with a point may be stored as a number. The header
	// may be that of a numeric role, and that role may be in degrees.
	typed, numeric, degrees bool

	// filled is true if any cell is not empty. hasNumber is true if any is a number, and is kept only if numeric is.
	filled, hasNumber bool
	votes
	// words counts the cells that have a point or a comma and are no number.
	words int
	// doubtful is the first cell that has two readings.
	doubtful sample
	// In a typed format, stored is the first cell that may be a fraction which the file holds as a number, and
	// twoPoints is true if any cell has several points.
	stored    sample
	twoPoints bool
}

// votes counts the cells that are numbers only with a decimal point, and only with a decimal comma.
type votes struct{ point, comma int }

// decimal returns the separator that wins, or "" if there are no votes.
func (v votes) decimal() string {
	switch {
	case v.point > 0 && v.point >= v.comma:
		return "."
	case v.comma > 0:
		return ","
	}
	return ""
}

// sample is a cell to quote in a message. The zero value is no cell.
type sample struct {
	text string
	line int
}

func (c *survey) note(cell string, line int) {
	c.filled = c.filled || isFilled(cell)
	if c.numeric && !c.hasNumber {
		c.hasNumber = isNumber(cell)
	}
	hasPoint := strings.IndexByte(cell, '.') >= 0
	if !hasPoint && strings.IndexByte(cell, ',') < 0 {
		return
	}
	if c.typed && hasPoint {
		c.twoPoints = c.twoPoints || strings.Count(cell, ".") > 1
		if c.stored.text == "" && isGoNumber(cell) {
			c.stored = sample{text: cell, line: line}
		}
	}

	withPoint, point := parseNumber(cell, ".")
	withComma, comma := parseNumber(cell, ",")
	if c.degrees && point && comma { // Degrees have no thousands, so the smaller reading is right.
		point = math.Abs(withPoint) < math.Abs(withComma)
		comma = math.Abs(withComma) < math.Abs(withPoint)
	}
	switch {
	case point && comma:
		if c.doubtful.text == "" {
			c.doubtful = sample{text: cell, line: line}
		}
	case point:
		c.point++
	case comma:
		c.comma++
	default:
		c.words++
	}
}

func isGoNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}

// chooseDecimals gives each column the separator that its own cells show, or else the one that the user has given, or
// with a warning, the one of all other columns.
func (s *sheet) chooseDecimals(given string) error {
	common := s.commonDecimal()
	used := numericHeaders(s.table.Candidates)
	if s.hasPairs {
		found := recognisePairs(columnNames(s.header))
		maps.Copy(used, setOf(found[table.Cost], found[table.Count]))
	}
	for k := range s.surveys {
		c := &s.surveys[k]
		c.column.Decimal = cmp.Or(c.decimal(), given, common)
		undecided := c.decimal() == "" && given == "" && c.doubtful.text != ""
		var doubt string
		switch {
		case c.derivedRole != "":
			c.column.Decimal = "."
		case c.stored.text != "":
			doubt = s.settleStored(c, given)
		case undecided:
			doubt = s.settleDoubt(c)
		}
		switch {
		case !used[c.column.Header]:
			c.column.Doubt = doubt
		case doubt != "":
			s.warn("%s", doubt)
		case undecided && c.column.Decimal == "":
			return notNumber(s.place(c, c.doubtful), c.doubtful.text, "")
		}
	}
	return nil
}

// commonDecimal is the separator on which all columns of numbers agree, or "". Typed columns have no say, because their
// numbers tell nothing of how texts are written.
func (s *sheet) commonDecimal() string {
	var all votes
	for _, c := range s.surveys {
		mostlyWords := 2*c.words > s.rows()
		if !mostlyWords && !c.typed {
			all.point += c.point
			all.comma += c.comma
		}
	}
	if all.point > 0 && all.comma > 0 {
		return ""
	}
	return all.decimal()
}

// settleStored decides for a column that seems to have fractions which the file holds as numbers. A text with a decimal
// comma beside them is no reason to take their point for thousands, but a text with two points is. It returns a warning,
// or nothing.
func (s *sheet) settleStored(c *survey, given string) string {
	pointGroups := c.decimal() == "," && (given == "," || c.twoPoints)
	if pointGroups {
		return fmt.Sprintf("%s: the point in %s was taken to group thousands, as in the text of its column",
			s.place(c, c.stored), c.stored.text)
	}
	c.column.Decimal = "."
	if given == "," && c.doubtful.text != "" && s.fractions != nil {
		return fmt.Sprintf("%s: %s was read with a decimal point, since its column also has stored fractions; "+
			"if it is text with thousands, convert it to a number", s.place(c, c.doubtful), c.doubtful.text)
	}
	return ""
}

// settleDoubt decides for a column whose numbers can all be read in both ways, such as 1,234. It returns a warning, or
// nothing if it cannot decide.
func (s *sheet) settleDoubt(c *survey) string {
	place := s.place(c, c.doubtful)
	text := c.doubtful.text
	switch decimal := c.column.Decimal; {
	case decimal != "":
		x, _ := parseNumber(text, decimal) // It is a number with either.
		return fmt.Sprintf("%s: %s was read as %v, by the separator of the other columns; if that is wrong, give decimal=%s",
			place, text, strconv.FormatFloat(x, 'f', -1, 64), map[string]string{".": "comma", ",": "point"}[decimal])
	case s.usual != "" && strings.Contains(text, s.usual):
		c.column.Decimal = s.usual
		return fmt.Sprintf("%s: %s was read with a decimal point; if the point groups thousands, give decimal=comma",
			place, text)
	}
	return ""
}

func (s *sheet) place(c *survey, cell sample) string {
	return cellName(fmt.Sprint(s.unit, " ", cell.line), c.column.Header)
}
