package ordered

import "github.com/locus-solver/locus/solvers/internal/kernel"

const (
	// leastMiddle is how far a rank must be from both ends for counting to beat selection.
	leastMiddle = 6
	// thresholdTries is enough for an interpolation search among values that are not tied or very skewed.
	thresholdTries = 12
	// rangeSample is about how many values give the first range.
	rangeSample = 12
	// looseShare sets how many ranks a bound may miss by. It loses the square of that share.
	looseShare = 24
)

// threshold is a value with the count of those above it, and the sum of their excess over it.
type threshold struct {
	value, excess float64
	above         int
}

// counter finds thresholds by counting, which is far faster than selection since it moves nothing.
type counter struct {
	columns kernel.Columns
	scalars kernel.Scalars
}

func (c *counter) at(values []float64, t float64) threshold {
	var sums kernel.Sums
	rows := kernel.Rows(len(values))
	if c.columns[kernel.X], c.scalars[kernel.AtX] = values, t; rows > 0 {
		kernel.CountAbove.Run(&c.columns, &c.scalars, &sums, 0, rows)
	}
	found := threshold{t, sums[1], int(sums[0])}
	for _, x := range values[rows:] {
		above := kernel.Bit(x > t)
		found.above, found.excess = found.above+above, found.excess+float64(above)*(x-t)
	}
	return found
}

// find looks for a threshold with from least to most values above it. The caller selects instead if it finds none.
func (c *counter) find(values []float64, least, most int) (threshold, bool) {
	if least < leastMiddle || most > len(values)-leastMiddle {
		return threshold{}, false
	}
	// The range of a sample, a little wider, nearly always holds the threshold.
	lowest, highest := values[0], values[0]
	for k, stride := 0, max(len(values)/rangeSample, 1); k < len(values); k += stride {
		lowest, highest = min(lowest, values[k]), max(highest, values[k])
	}
	wider := (highest - lowest) / 4
	low, high := threshold{value: lowest - wider, above: len(values)}, threshold{value: highest + wider}
	for range thresholdTries {
		part := (float64(least+most)/2 - float64(high.above)) / float64(low.above-high.above)
		switch t := c.at(values, high.value-part*(high.value-low.value)); {
		case t.above > most:
			low = t
		case t.above < least:
			high = t
		default:
			return t, 0*t.excess == 0 // A value that is not finite is left to selection too.
		}
	}
	return threshold{}, false
}
