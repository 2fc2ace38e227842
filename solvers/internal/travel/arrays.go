package travel

import (
	"fmt"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// readMatrix reads an array for each origin, with a cost for each destination.
func readMatrix(v input.Value, ends Ends) []column {
	// The shape comes first, so that no more is allocated than the text has cells for.
	if !checkShape(v, ends) {
		return nil
	}
	columns := make([]column, ends.destinationCount())
	for k := range columns {
		columns[k].costs = make([]float64, ends.Origins.Rows)
	}
	for origin, row := range v.Elements() {
		if v.Full() {
			return nil
		}
		for destination, cell := range row.Elements() {
			cost := table.ReadCost(cell)
			if cost == 0 && ends.RefuseZero(origin) {
				cell.Faultf(zeroCost)
			}
			columns[destination].costs[origin] = cost
		}
	}
	return columns
}

// checkShape reports whether the matrix has the right size, and records a fault if not.
func checkShape(v input.Value, ends Ends) bool {
	if v.Kind() != input.Array {
		v.Mismatch("an array with an array of costs for each row of " + ends.Origins.Title())
		return false
	}
	width := ends.destinationCount()
	if v.Len() != ends.Origins.Rows {
		var hint string
		if v.Len() == width && v.Index(0).Len() == ends.Origins.Rows {
			hint = "; it seems to be transposed"
		}
		v.Faultf("has %d rows, but needs %d: one for each row of %s%s",
			v.Len(), ends.Origins.Rows, ends.Origins.Title(), hint)
		return false
	}
	fits := true
	for _, row := range v.Elements() {
		switch {
		case v.Full():
			return false
		case !row.Is(input.Array):
			fits = false
		case row.Len() != width:
			row.Faultf("has %d costs, but needs %d: %s; null is no way", row.Len(), width, describeWidth(ends))
			fits = false
		}
	}
	return fits
}

// describeWidth says what a row holds, as in "2 for facilities and then 3 for candidates".
func describeWidth(ends Ends) string {
	parts := make([]string, len(ends.Destinations))
	for k, t := range ends.Destinations {
		parts[k] = fmt.Sprintf("%d for %s", t.Rows, t.Title())
	}
	return strings.Join(parts, " and then ")
}
