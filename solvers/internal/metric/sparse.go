package metric

import "github.com/locus-solver/locus/solvers/internal/kernel"

const (
	// gatheredRows is how many rows are gathered for one run of a kernel.
	gatheredRows = 8 * kernel.Lanes
	// Factors are sparse if at most one in sparseFactors is positive.
	sparseFactors = 2
)

// needsPowers reports whether a distance takes logarithms, and so far longer than to copy its row.
func (m *Norm) needsPowers() bool { return m.p != 2 && !m.Creased() }

func isSparse(factors []float64) bool {
	positive := 0
	for _, factor := range factors {
		positive += kernel.Bit(factor > 0)
	}
	return sparseFactors*positive <= len(factors)
}

// gatheredSum is vectorSum for sparse factors. It copies the rows that count, and runs the kernels on those alone.
func (m *Norm) gatheredSum(x []float64, from int, factors, scratch []float64, into *Sum) {
	var rows [gatheredRows]int
	count := 0
	for i, factor := range factors { // It has no branch to mispredict.
		rows[count] = i
		count += kernel.Bit(factor > 0)
		if count == len(rows) || (count > 0 && i == len(factors)-1) {
			m.addGathered(x, from, rows[:count], factors, scratch != nil, into)
			count = 0
		}
	}
}

// addGathered adds some rows, which are counted from one, to a sum. It fills the last lanes with the first row, at the
// factor 0.
func (m *Norm) addGathered(x []float64, from int, rows []int, factors []float64, withNearest bool, into *Sum) {
	var coords [kernelAxes][gatheredRows]float64
	var weights, theirFactors, distances [gatheredRows]float64
	lanes := kernel.Rows(len(rows) + kernel.Lanes - 1)
	for k := range lanes {
		row := rows[0]
		if k < len(rows) {
			row = rows[k]
			theirFactors[k] = factors[row]
		}
		weights[k] = m.Weights[from+row]
		for axis, column := range m.Coords {
			coords[axis][k] = column[from+row]
		}
	}
	columns := [...][]float64{coords[0][:], coords[1][:], coords[2][:]}
	gathered := Norm{Coords: columns[:len(m.Coords)], Weights: weights[:], Scale: m.Scale, p: m.p}
	var scratch []float64
	if withNearest {
		scratch = distances[:]
	}
	before := into.Nearest.Distance
	gathered.addTangents(x, 0, theirFactors[:lanes], scratch, into)
	if into.Nearest.Distance < before {
		into.Nearest.Number = from + rows[into.Nearest.Number]
	}
}
