package datasets

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const totalWords = `(?i)^(grand |sub-? ?)?(totals?|totale|totaal|sum|suma|summe|gesamt|insgesamt)`

// The first matches a cell that starts with a word for a total, and the second one that says nothing else.
var totalStart, totalAlone = regexp.MustCompile(totalWords + `($|\PL)`), regexp.MustCompile(totalWords + `\PL*$`)

const (
	// sumTolerance allows for cells that were rounded after they were summed.
	sumTolerance = 1e-4
	// tellingRows is the size of table from which sums in every column are no accident.
	tellingRows = 5
)

func saysTotal(cell string) bool { return cell != "" && cell[0] >= 'A' && totalStart.MatchString(cell) }

// checkTotals looks for a row that sums the others. It refuses one that surely does, and words a warning for one that may.
// A label alone proves nothing: Total is also a brand.
func (d *Dataset) checkTotals(numbers map[string][]float64, size string) (warnings []string, err error) {
	sums := map[string]float64{}
	for name, column := range numbers {
		sums[name] = floats.Sum(column)
	}
	var texts []*Column
	for k := range d.Columns {
		if !slices.Contains(d.Candidates["chain"], d.Columns[k].Header) {
			texts = append(texts, &d.Columns[k])
		}
	}
	for row, line := range d.Lines {
		sumsUp := func(name string) bool {
			column := numbers[name]
			return len(column) > 2 && column[row] != 0 && math.Abs(sums[name]-2*column[row]) <= sumTolerance*math.Abs(column[row])
		}
		label := slices.IndexFunc(texts, func(c *Column) bool { // A census may say Total on every row.
			return saysTotal(c.Cells[row]) && (len(c.Cells) < 2 || !saysTotal(c.Cells[max(row-1, 1-row)]))
		})
		sized, placed := sumsUp(size), (sumsUp("x") && sumsUp("y")) || (sumsUp("lon") && sumsUp("lat"))
		atAnEnd, many := row == 0 || row == len(d.Lines)-1, len(d.Lines) >= tellingRows
		switch {
		case label >= 0 && (placed || (sized && atAnEnd && totalAlone.MatchString(texts[label].Cells[row]))), placed && sized && many:
			return nil, refuse("%s %d is the total of the other rows, and no place; delete it", d.Unit, line)
		case len(warnings) > 0:
		case label >= 0:
			warnings = append(warnings, fmt.Sprintf("%s was read as a place; delete that row if it is a total", d.place(row, texts[label].Header)))
		case (sized || placed) && many:
			warnings = append(warnings, fmt.Sprintf("%s %d has the %s of all other rows together; delete it if it is their total", d.Unit, line,
				map[bool]string{true: size, false: "coordinates"}[sized]))
		}
	}
	return warnings, nil
}
