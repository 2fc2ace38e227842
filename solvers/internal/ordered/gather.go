package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// band encloses, over a box, the two values on either side of a step of λ. A term wholly outside it keeps its side.
type band struct{ low, high float64 }

// unknownBand holds for any step.
var unknownBand = band{math.Inf(-1), math.Inf(1)}

// cellTerms is the terms over one cell. A term is fixed if its λ is the same throughout the cell, and otherwise active.
// Only the sum of the fixed terms is kept, so the work of a bound falls as the cells shrink.
type cellTerms struct {
	// fixed is a plane under the fixed terms' part of the objective. least bounds that part by their ranges, and
	// leastSize is the sum of the sizes of what went into it.
	fixed            plane
	least, leastSize float64
	// additions is the longest chain of additions behind those sums.
	additions int

	// rows, lines and slopes describe the active terms.
	rows   []int
	lines  []Line
	slopes []float64
	// ends are the ends of λ's runs among the active terms, and bands has one entry for each step.
	ends  []int
	bands []band
	// nearest is the term whose value at the centre is least.
	nearest int
}

// reset starts a cell with no terms.
func (t *cellTerms) reset(lambda runs, inherited *[fewSteps]band) {
	t.fixed.reset()
	t.least, t.leastSize = 0, 0
	t.nearest = 0
	t.keep(0)
	t.ends = append(t.ends[:0], lambda.ends...)
	t.bands = scratch.Grown(t.bands, lambda.steps())
	for step := copy(t.bands, inherited[:]); step < len(t.bands); step++ {
		t.bands[step] = unknownBand
	}
}

// reserve makes room for that many active terms at once, which takes half the memory of growing to it.
func (t *cellTerms) reserve(count int) {
	t.rows = slices.Grow(t.rows, count)
	t.lines = slices.Grow(t.lines, count)
	t.slopes = slices.Grow(t.slopes, count*len(t.fixed.slope))
}

// keep drops all but the first active terms.
func (t *cellTerms) keep(count int) {
	t.rows = t.rows[:count]
	t.lines = t.lines[:count]
	t.slopes = t.slopes[:count*len(t.fixed.slope)]
}

// grow appends active terms, and returns their lines and slopes to be filled in.
func (t *cellTerms) grow(rows []int) (lines []Line, slopes []float64) {
	first := len(t.rows)
	n := len(t.fixed.slope)
	t.rows = append(t.rows, rows...)
	t.lines = slices.Grow(t.lines, len(rows))[:len(t.rows)]
	t.slopes = slices.Grow(t.slopes, n*len(rows))[:n*len(t.rows)]
	return t.lines[first:], t.slopes[first*n:]
}

// shortenRuns takes that many fixed terms out of each run.
func (t *cellTerms) shortenRuns(counts []int) {
	gone := 0
	for run := range t.ends {
		gone += counts[run]
		t.ends[run] -= gone
	}
}

// highestRun is the first run that a term which is at most high can be in.
func (t *cellTerms) highestRun(high float64) (run int) {
	if len(t.bands) == fewSteps {
		return kernel.Bit(high < t.bands[0].low) + kernel.Bit(high < t.bands[1].low)
	}
	// This is a binary search, with no branch to mispredict. The run is from run to run + left.
	for left := len(t.bands); left > 0; left /= 2 {
		step := left - left/2
		run += step & -kernel.Bit(high < t.bands[run+step-1].low)
	}
	return run
}

// gather encloses all the terms over the cell. The inherited bands hold for it already, and come back narrower.
func (e *explorer) gather(inherited *[fewSteps]band) {
	t := &e.gathered
	t.reset(e.lambda, inherited)
	if !e.Sum() || e.creased { // Otherwise no term stays active beyond its block.
		t.reserve(e.count)
	}
	t.additions = BlockRows + e.count/e.blockSize
	// With a band for every step, each block can lose its fixed terms at once.
	banded := e.isOrdered() && e.lambda.steps() <= fewSteps
	sifted := banded && e.norms != nil && e.count >= leastDirectTerms
	shortest := math.Inf(1)
	for from := 0; from < e.count; from += e.blockSize {
		rows := e.blockRows[:min(e.blockSize, e.count-from)]
		if e.watch.Spend(len(rows) * e.termWork) {
			return
		}
		if sifted {
			rows = e.sift(from, rows)
		} else {
			countFrom(from, rows)
		}
		first := len(t.rows)
		lines, slopes := t.grow(rows)
		e.terms.Enclose(e.cell, rows, lines, slopes)
		for i, row := range rows {
			if line := &lines[i]; line.Value < shortest && line.High > 0 {
				shortest = line.Value
				t.nearest = row
			}
		}
		if banded && (e.Sum() || !sifted) {
			e.sumFixed(first)
		}
	}
	// With many steps, finding the fixed terms pays only by keeping them out of the concave part.
	if !banded && !e.hasConcavePart() {
		return
	}
	if e.watch.Spend(len(t.lines) * 2 * rankingWork) {
		return
	}
	e.narrowBands()
	t.additions += len(t.lines)
	e.sumFixed(0)
	copy(inherited[:], t.bands)
}

// countFrom fills rows with consecutive numbers.
func countFrom(first int, rows []int) {
	for i := range rows {
		rows[i] = first + i
	}
}

// aboveItsTangent reports whether a convex term leaves its tangent within the cell by more than rounding.
func (l *Line) aboveItsTangent() bool {
	const noise = 64 * rounding.Unit // Relative to the line's size, it is more than the roundings within a norm.
	return l.Above > noise*l.Size
}

// sumFixed moves the terms whose run the bands fix, from first on, out of the active terms and into the sums.
func (e *explorer) sumFixed(first int) {
	t := &e.gathered
	n := len(e.cell.Centre)
	active, summed, summedRuns := e.classify(first)

	sum := &e.scratchPlane
	sum.reset()
	least, leastSize := 0.0, 0.0
	for k, i := range summed {
		line := &t.lines[i]
		level := e.lambda.levels[summedRuns[k]]
		end := min(level*line.Low, level*line.High)
		least += end
		leastSize += math.Abs(end)
		sum.addLine(level, line, t.slopes[i*n:])
	}
	t.fixed.add(1, sum)
	t.least += least
	t.leastSize += leastSize

	kept := first
	for _, i := range active {
		t.rows[kept] = t.rows[i]
		t.lines[kept] = t.lines[i]
		for axis, x := range t.slopes[i*n:][:n] { // For a few axes this is faster than copy.
			t.slopes[kept*n+axis] = x
		}
		kept++
	}
	t.keep(kept)
}

// classify lists the terms from first on that stay active, and the fixed ones whose λ is not 0, with their runs. It
// takes all the fixed ones out of the runs. A term across a crease stays active, for the sake of its other tangents.
//
// A branch would seldom predict a term's class, so each is written to every list, and only the counts depend on it.
func (e *explorer) classify(first int) (active, summed, summedRuns []int) {
	t := &e.gathered
	count := len(t.lines) - first
	e.fixedCounts = scratch.Grown(e.fixedCounts, len(t.ends))
	clear(e.fixedCounts)
	e.indices = scratch.Grown(e.indices, 3*count)
	active = e.indices[:count]
	summed = e.indices[count : 2*count]
	summedRuns = e.indices[2*count:]
	activeCount, summedCount := 0, 0
	for i := first; i < len(t.lines); i++ {
		line := &t.lines[i]
		run := t.highestRun(line.High)
		level := e.lambda.levels[run]
		stays := 0
		if steps := len(t.bands); steps > 0 {
			stays = kernel.Bit(run < steps) & kernel.Bit(line.Low <= t.bands[min(run, steps-1)].high)
		}
		if e.creased && level > 0 && line.aboveItsTangent() {
			stays = 1
		}
		active[activeCount] = i
		summed[summedCount] = i
		summedRuns[summedCount] = run
		activeCount += stays
		summedCount += (1 - stays) & kernel.Bit(level != 0)
		e.fixedCounts[run] += 1 - stays
	}
	t.shortenRuns(e.fixedCounts)
	return active[:activeCount], summed[:summedCount], summedRuns[:summedCount]
}

// narrowBands computes the bands from the active terms. The value at a rank is at least the low end of that rank, and
// at most the high end. The two terms at a step are never fixed, so they are among the active ones.
//
// The ends do not allow for underflow, so the bands do. Otherwise a run could get more fixed terms than it has ranks.
func (e *explorer) narrowBands() {
	if len(e.gathered.bands) <= fewSteps && e.narrowByCount() {
		return
	}
	ends := e.gathered.ends
	bands := e.gathered.bands
	cuts := ends[:len(ends)-1]
	items := e.lowEnds()
	e.sorter.split(items, cuts)
	for step, cut := range cuts {
		swapExtreme(items[cut:ends[step+1]], 0, seekLargest)
		bands[step].low = max(bands[step].low, items[cut].value-core.Underflow)
	}
	items = e.highEnds()
	e.sorter.split(items, cuts)
	from := 0
	for step, cut := range cuts {
		swapExtreme(items[from:cut], 0, seekLeast)
		bands[step].high = min(bands[step].high, items[from].value+core.Underflow)
		from = cut
	}
}

// narrowByCount is narrowBands to within a few ranks. It reports whether counting found the thresholds.
func (e *explorer) narrowByCount() bool {
	t := &e.gathered
	count := len(t.lines)
	miss := count / missDivisor
	e.heights = scratch.Grown(e.heights, 2*count)
	lows, highs := e.heights[:count], e.heights[count:]
	for i := range t.lines {
		lows[i], highs[i] = t.lines[i].Low, t.lines[i].High
	}
	for step, cut := range t.ends[:len(t.bands)] {
		low, found := e.findThreshold(lows, cut+1, cut+1+miss, &hint{})
		if !found {
			return false
		}
		high, found := e.findThreshold(highs, cut-1-miss, cut-1, &hint{})
		if !found {
			return false
		}
		t.bands[step].low = max(t.bands[step].low, low.value-core.Underflow)
		t.bands[step].high = min(t.bands[step].high, high.value+core.Underflow)
	}
	return true
}

// lowEnds returns the least value of each active term, in scratch memory.
func (e *explorer) lowEnds() []item {
	lines := e.gathered.lines
	e.items = scratch.Grown(e.items, len(lines))
	for i := range lines {
		e.items[i] = item{lines[i].Low, i}
	}
	return e.items
}

// highEnds returns the largest value of each active term, in the same memory.
func (e *explorer) highEnds() []item {
	lines := e.gathered.lines
	e.items = scratch.Grown(e.items, len(lines))
	for i := range lines {
		e.items[i] = item{lines[i].High, i}
	}
	return e.items
}
