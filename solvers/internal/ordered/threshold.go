package ordered

import "github.com/locus-solver/locus/solvers/internal/kernel"

const (
	// leastMiddle is how far a rank must be from both ends for counting to beat selection.
	leastMiddle = 6
	// thresholdTries is enough for an interpolation search among values that are not tied or very skewed.
	thresholdTries = 16
	// The search starts from the range of about rangeSample values, widened on each side by rangeWidening of itself.
	// That nearly always holds the threshold.
	rangeSample   = 12
	rangeWidening = 0.25
	// steadyRanks is how far apart two thresholds must be to show how dense the values are.
	steadyRanks = 6
	// A bound may miss a rank by the number of values over missDivisor. It loses the square of that share.
	missDivisor = 24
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

// countAbove returns the threshold at t.
func (c *counter) countAbove(values []float64, t float64) threshold {
	var sums kernel.Sums
	c.columns[kernel.X] = values
	c.scalars[kernel.AtX] = t
	rows := kernel.Rows(len(values))
	if rows > 0 {
		kernel.CountAbove.Run(&c.columns, &c.scalars, &sums, 0, rows)
	}
	found := threshold{value: t, above: int(sums[0]), excess: sums[1]}
	for _, x := range values[rows:] {
		above := kernel.Bit(x > t)
		found.above += above
		found.excess += float64(above) * (x - t)
	}
	return found
}

// interpolate returns the value at which the line through two thresholds has that many values above it.
func interpolate(a, b threshold, above float64) float64 {
	return a.value + (b.value-a.value)*(above-float64(a.above))/float64(b.above-a.above)
}

// findThreshold looks for one with from least to most values above it. The caller selects instead if it finds none.
func (c *counter) findThreshold(values []float64, least, most int) (threshold, bool) {
	if least < leastMiddle || most > len(values)-leastMiddle {
		return threshold{}, false
	}
	lowest, highest := values[0], values[0]
	stride := max(len(values)/rangeSample, 1)
	for k := 0; k < len(values); k += stride {
		lowest = min(lowest, values[k])
		highest = max(highest, values[k])
	}
	wider := (highest - lowest) * rangeWidening
	low := threshold{value: lowest - wider, above: len(values)}
	high := threshold{value: highest + wider}
	aim := float64(least+most) / 2
	// The next guess follows the line through from and to.
	from, to := high, low
	for range thresholdTries {
		guess := interpolate(from, to, aim)
		if !(low.value < guess && guess < high.value) {
			guess = interpolate(high, low, aim)
		}
		t := c.countAbove(values, guess)
		if apart := t.above - from.above; apart >= steadyRanks || apart <= -steadyRanks {
			to = from
		} else { // The gaps between a few values say little, so the line keeps its slope.
			to.value += t.value - from.value
			to.above += apart
		}
		from = t
		switch {
		case t.above > most:
			low = t
		case t.above < least:
			high = t
		default:
			return t, isFinite(t.excess) // A value that is not finite is left to selection too.
		}
	}
	return threshold{}, false
}
