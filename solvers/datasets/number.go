package datasets

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

var (
	// spaces are the other marks that group thousands.
	spaces = strings.NewReplacer(" ", "_", "\u00a0", "_", "\u202f", "_", "\u2009", "_", "'", "_", "’", "_", "−", "-")
	// grouped allows the Indian way too.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(_\d{2,3})*_\d{3}(\.\d*)?$`)
)

func other(decimal string) string { return map[bool]string{true: ",", false: "."}[decimal == "."] }

// parseNumber reads a cell with that decimal separator. An empty separator admits only what needs none.
func parseNumber(cell, decimal string) (float64, bool) {
	if decimal == "" {
		x, point := parseNumber(cell, ".")
		y, comma := parseNumber(cell, ",")
		return x, point && comma && x == y
	}
	plain := func(c rune) bool {
		return (c >= '0' && c <= '9') || c == '-' || c == '+' || c == 'e' || c == 'E' || c == rune(decimal[0])
	}
	if strings.ContainsFunc(cell, func(c rune) bool { return !plain(c) }) {
		cell = spaces.Replace(strings.TrimSpace(strings.Trim(cell, "€£$°")))
		cell = strings.Replace(strings.ReplaceAll(cell, other(decimal), "_"), decimal, ".", 1)
		if strings.Contains(cell, "_") && !grouped.MatchString(cell) {
			return 0, false
		}
		cell = strings.Replace(strings.ReplaceAll(cell, "_", ""), ".", decimal, 1)
		if strings.ContainsFunc(cell, func(c rune) bool { return !plain(c) }) {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(strings.Replace(cell, decimal, ".", 1), 64)
	return x, err == nil && !math.IsInf(x, 0)
}

func isNumber(cell string) bool {
	_, point := parseNumber(cell, ".")
	_, comma := parseNumber(cell, ",")
	return point || comma
}

// clues is what a column's cells say of the decimal separator.
type clues struct {
	// point and comma count the cells that are numbers only in that way.
	point, comma int
	// doubtful is the first row that has two readings, or −1.
	doubtful int
	// numeric is false if most cells are no numbers.
	numeric bool
}

func (c Column) clues(degrees bool) clues {
	found, words := clues{doubtful: -1}, 0
	for row, cell := range c.Cells {
		if !strings.ContainsAny(cell, ".,") {
			continue
		}
		x, point := parseNumber(cell, ".")
		y, comma := parseNumber(cell, ",")
		if degrees && point && comma { // Degrees have no thousands.
			point, comma = math.Abs(x) < math.Abs(y), math.Abs(y) < math.Abs(x)
		}
		switch {
		case point && comma:
			if found.doubtful < 0 {
				found.doubtful = row
			}
		case point:
			found.point++
		case comma:
			found.comma++
		default:
			words++
		}
	}
	found.numeric = 2*words <= len(c.Cells)
	return found
}

func (c clues) decimal() string {
	switch {
	case c.point > 0 && c.point >= c.comma:
		return "."
	case c.comma > 0:
		return ","
	}
	return ""
}

// typedNumber reports whether a cell may be a fraction that a workbook or GeoJSON holds as a number.
func typedNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil && strings.Contains(cell, ".")
}

// chooseDecimals gives each column the separator that its own cells show, or else the one that the user does, or with a
// warning, all other columns.
func (d *Dataset) chooseDecimals(s *sheet, given string) error {
	var all clues
	each := make([]clues, len(d.Columns))
	for k, c := range d.Columns {
		if each[k] = c.clues(slices.Contains(d.Candidates["lon"], c.Header) || slices.Contains(d.Candidates["lat"], c.Header)); each[k].numeric && !s.typed {
			all.point, all.comma = all.point+each[k].point, all.comma+each[k].comma
		}
	}
	if all.point > 0 && all.comma > 0 {
		all = clues{}
	}
	for k := range d.Columns {
		c, row := &d.Columns[k], each[k].doubtful
		c.Decimal = cmp.Or(each[k].decimal(), given, all.decimal())
		used := slices.ContainsFunc(roles, func(r role) bool { return r.numeric && slices.Contains(d.Candidates[r.name], c.Header) })
		stored := -1
		if s.typed {
			stored = slices.IndexFunc(c.Cells, typedNumber)
		}
		if stored >= 0 {
			// A text with a decimal comma beside it is no reason to take its point for thousands, but one with two points is.
			grouping := given == "," || slices.ContainsFunc(c.Cells, func(cell string) bool { return strings.Count(cell, ".") > 1 })
			if each[k].decimal() != "," || !grouping {
				c.Decimal = "."
			} else if used {
				d.warn("%s: the point in %s was taken to group thousands, as in the text of its column", d.place(stored, c.Header), c.Cells[stored])
			}
			continue
		}
		if each[k].decimal()+given != "" || row < 0 {
			continue
		}
		if c.Decimal != "" {
			if x, _ := parseNumber(c.Cells[row], c.Decimal); used {
				d.warn("%s: %s was read as %v, by the separator of the other columns; if that is wrong, give decimal=%s", d.place(row, c.Header), c.Cells[row],
					strconv.FormatFloat(x, 'f', -1, 64), map[string]string{".": "comma", ",": "point"}[c.Decimal])
			}
		} else if s.usual != "" && strings.Contains(c.Cells[row], s.usual) {
			if c.Decimal = s.usual; used {
				d.warn("%s: %s was read with a decimal point; if the point groups thousands, give decimal=comma", d.place(row, c.Header), c.Cells[row])
			}
		} else if used {
			return d.notNumber(row, c)
		}
	}
	return nil
}

func (d *Dataset) notNumber(row int, c *Column) error {
	cell := c.Cells[row]
	switch {
	case cell == "":
		return refuse("%s is empty; fill it in, or delete the row", d.place(row, c.Header))
	case c.Decimal == "" && isNumber(cell):
		return refuse("%s: %s is ambiguous, as its separator may mark decimals or thousands; give decimal=point or decimal=comma with the file", d.place(row, c.Header), input.Quote(cell))
	case isNumber(cell):
		return refuse("%s: %s has another decimal separator than the rest of its column; write them all alike", d.place(row, c.Header), input.Quote(cell))
	}
	return refuse("%s: %s is not a number; correct it, or delete the row", d.place(row, c.Header), input.Quote(cell))
}
