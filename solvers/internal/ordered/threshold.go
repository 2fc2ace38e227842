package ordered

import (
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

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

// hint is where a search has found its threshold, and how far that falls for each further value above it. The zero value
// is no hint.
type hint struct{ value, spacing float64 }

// findThreshold looks for one with from least to most values above it. The caller selects instead if it finds none. It
// starts from the hint, and leaves one for a search among similar values.
func (c *counter) findThreshold(values []float64, least, most int, last *hint) (threshold, bool) {
	if least < leastMiddle || most > len(values)-leastMiddle {
		return threshold{}, false
	}
	low, high := sampledRange(values)
	aim := float64(least+most) / 2
	// The next guess follows the line through from and to.
	from, to := high, low
	guess := interpolate(from, to, aim)
	isHinted := last.spacing > 0 && low.value < last.value && last.value < high.value
	if isHinted {
		guess = last.value
	}
	for try := range thresholdTries {
		t := c.countAbove(values, guess)
		switch apart := t.above - from.above; {
		case isHinted && try == 0:
			to = threshold{value: t.value - last.spacing, above: t.above + 1}
		case apart >= steadyRanks || apart <= -steadyRanks:
			to = from
		default: // The gaps between a few values say little, so the line keeps its slope.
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
			*last = hint{value: t.value, spacing: (from.value - to.value) / float64(to.above-from.above)}
			return t, rounding.IsFinite(t.excess) // A value that is not finite is left to selection too.
		}
		guess = interpolate(from, to, aim)
		if !(low.value < guess && guess < high.value) {
			guess = interpolate(high, low, aim)
		}
	}
	return threshold{}, false
}

// sampledRange guesses a threshold that all values are above, and one that none is.
func sampledRange(values []float64) (low, high threshold) {
	lowest, highest := values[0], values[0]
	stride := max(len(values)/rangeSample, 1)
	for k := 0; k < len(values); k += stride {
		lowest = min(lowest, values[k])
		highest = max(highest, values[k])
	}
	wider := (highest - lowest) * rangeWidening
	return threshold{value: lowest - wider, above: len(values)}, threshold{value: highest + wider}
}
