package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// mostSifted is the most steps of λ whose bands a box hands down to its parts. No named kind but envy has more.
const mostSifted = 2

// band encloses, over a box, the two values on either side of a step of λ. A term wholly outside it keeps its side.
type band struct{ low, high float64 }

// plane is a linear function about a cell's centre, and the sum of the sizes of what went into it.
type plane struct {
	value, size float64
	slope       []float64
}

func (p *plane) reset() {
	p.value, p.size = 0, 0
	clear(p.slope)
}

func (p *plane) add(weight float64, o *plane) {
	p.value, p.size = p.value+weight*o.value, p.size+math.Abs(weight)*o.size
	for axis, slope := range o.slope {
		p.slope[axis] += weight * slope
	}
}

// addLine adds a plane that is nowhere above weight times the term.
func (p *plane) addLine(weight float64, line *Line, slope []float64) {
	if weight > 0 {
		p.value, p.size = p.value+weight*(line.Value-line.Below), p.size+weight*line.Size
	} else {
		p.value, p.size = p.value+weight*(line.Value+line.Above), p.size-weight*line.Size
	}
	for axis := range p.slope {
		p.slope[axis] += weight * slope[axis]
	}
}

func (p *plane) at(offset []float64) float64 { return p.value + cutting.Dot(p.slope, offset) }

// fold is the terms over one cell. Those whose λ is the same throughout it are summed, and the others are active.
type fold struct {
	// fixed bounds the summed terms by their lines, and least by their ranges.
	fixed            plane
	least, leastSize float64

	rows   []int
	lines  []Line
	slopes []float64
	// ends are the ends of λ's runs among the active terms, and bands has one entry for each step.
	ends, folded []int
	bands        []band
	// nearest is the term whose value at the centre is least.
	nearest int
}

// gather encloses all the terms over the cell. The inherited bands hold for it already, and come back narrower.
func (e *explorer) gather(inherited *[mostSifted]band) {
	f, n, steps := &e.fold, len(e.cell.Centre), len(e.lambda.ends)-1
	f.fixed.reset()
	f.least, f.leastSize, f.rows, f.lines, f.slopes = 0, 0, f.rows[:0], f.lines[:0], f.slopes[:0]
	f.ends, f.bands = append(f.ends[:0], e.lambda.ends...), append(f.bands[:0], inherited[:min(steps, mostSifted)]...)
	for len(f.bands) < steps {
		f.bands = append(f.bands, band{math.Inf(-1), math.Inf(1)})
	}
	early, shortest := e.isOrdered() && steps <= mostSifted, math.Inf(1)
	for from := 0; from < e.Count; from += e.blockSize {
		rows := e.blockRows[:min(e.blockSize, e.Count-from)]
		if e.watch.Spend(len(rows) * e.termWork) {
			return
		}
		if early && e.sifter != nil {
			rows = e.sift(from, rows)
		} else {
			for i := range rows {
				rows[i] = from + i
			}
		}
		first := len(f.rows)
		f.rows = append(f.rows, rows...)
		f.lines, f.slopes = slices.Grow(f.lines, len(rows))[:len(f.rows)], slices.Grow(f.slopes, n*len(rows))[:n*len(f.rows)]
		e.terms.Enclose(e.cell, rows, f.lines[first:], f.slopes[first*n:])
		for i, row := range rows {
			if line := &f.lines[first+i]; line.Value < shortest && line.High > 0 {
				shortest, f.nearest = line.Value, row
			}
		}
		if early && e.sifter == nil {
			e.settle(first)
		}
	}
	// With many steps, folding pays only by keeping terms out of the concave part.
	if early || (e.isOrdered() && e.Objective.concave.levels[0] > 0) {
		if e.watch.Spend(len(f.lines) * 2 * rankingWork) {
			return
		}
		e.narrow()
		e.summed += len(f.lines)
		e.settle(0)
		copy(inherited[:], f.bands)
	}
}

// sift folds what it can of a block without enclosing it, and returns the other rows.
func (e *explorer) sift(from int, rows []int) []int {
	f, s := &e.fold, &e.sieve
	for step := range s.Below {
		if s.Below[step], s.Above[step] = math.Inf(-1), math.Inf(-1); step < len(f.bands) {
			s.Below[step], s.Above[step] = f.bands[step].low, f.bands[step].high
		}
	}
	s.Levels = [mostSifted + 1]float64{}
	copy(s.Levels[:], e.lambda.levels)
	rows = e.sifter.Sift(e.cell, from, s, rows)
	f.fixed.add(1, &plane{s.Value, s.Size, s.Slope})
	f.least, f.leastSize = f.least+s.Least, f.leastSize+s.Size
	gone := 0
	for run := range f.ends {
		gone += s.Counts[run]
		f.ends[run] -= gone
	}
	return rows
}

// highestRun is the first run that a term which is at most high can be in.
func (f *fold) highestRun(high float64) (run int) {
	if len(f.bands) == mostSifted {
		return kernel.Bit(high < f.bands[0].low) + kernel.Bit(high < f.bands[1].low)
	}
	for end := len(f.bands); run < end; {
		if middle := (run + end) / 2; high < f.bands[middle].low {
			run = middle + 1
		} else {
			end = middle
		}
	}
	return run
}

// creaseNoise is the error of a line, relative to its size, that is rounding and not a crease.
const creaseNoise = 64 * geo.Unit

// settle folds the active terms, from first on, whose run the bands fix. A term across a crease stays, for its
// other tangents.
func (e *explorer) settle(first int) {
	f, n, count := &e.fold, len(e.cell.Centre), len(e.fold.lines)-first
	f.folded = resized(f.folded, len(f.ends))
	clear(f.folded)
	// The terms are first listed by their fate, which a branch would seldom predict.
	e.picked = resized(e.picked, 3*count)
	staying, adding, runs, stay, add := e.picked[:count], e.picked[count:2*count], e.picked[2*count:], 0, 0
	for i := first; i < len(f.lines); i++ {
		line := &f.lines[i]
		run := f.highestRun(line.High)
		level, stays := e.lambda.levels[run], 0
		if len(f.bands) > 0 {
			stays = kernel.Bit(run < len(f.bands)) & kernel.Bit(line.Low <= f.bands[min(run, len(f.bands)-1)].high)
		}
		if e.creased && level > 0 && line.Above > creaseNoise*line.Size {
			stays = 1
		}
		staying[stay], adding[add], runs[add] = i, i, run
		stay, add, f.folded[run] = stay+stays, add+(1-stays)&kernel.Bit(level != 0), f.folded[run]+1-stays
	}
	sum, least, leastSize := &e.plane, 0.0, 0.0
	sum.reset()
	for k, i := range adding[:add] {
		line, level := &f.lines[i], e.lambda.levels[runs[k]]
		end := min(level*line.Low, level*line.High)
		least, leastSize = least+end, leastSize+math.Abs(end)
		sum.addLine(level, line, f.slopes[i*n:])
	}
	f.fixed.add(1, sum)
	f.least, f.leastSize = f.least+least, f.leastSize+leastSize
	kept := first
	for _, i := range staying[:stay] {
		f.rows[kept], f.lines[kept] = f.rows[i], f.lines[i]
		for axis, x := range f.slopes[i*n:][:n] {
			f.slopes[kept*n+axis] = x
		}
		kept++
	}
	f.rows, f.lines, f.slopes = f.rows[:kept], f.lines[:kept], f.slopes[:kept*n]
	gone := 0
	for run, count := range f.folded {
		gone += count
		f.ends[run] -= gone
	}
}

// narrowByCount is narrow to within a few ranks, if counting finds the thresholds.
func (e *explorer) narrowByCount() bool {
	f, count := &e.fold, len(e.fold.lines)
	e.heights = resized(e.heights, 2*count)
	lows, highs, miss := e.heights[:count], e.heights[count:], count/looseShare
	for i := range f.lines {
		lows[i], highs[i] = f.lines[i].Low, f.lines[i].High
	}
	for step, cut := range f.ends[:len(f.bands)] {
		low, found := e.find(lows, cut+1, cut+1+miss)
		if !found {
			return false
		}
		high, found := e.find(highs, cut-1-miss, cut-1)
		if !found {
			return false
		}
		f.bands[step] = band{max(f.bands[step].low, low.value), min(f.bands[step].high, high.value)}
	}
	return true
}

// narrow computes the bands from the active terms. The two terms at a step are never folded, so they are among them.
func (e *explorer) narrow() {
	if len(e.fold.bands) <= mostSifted && e.narrowByCount() {
		return
	}
	ends, bands := e.fold.ends, e.fold.bands
	cuts := ends[:len(ends)-1]
	items := e.ends(func(line *Line) float64 { return line.Low })
	splitAt(items, 0, cuts)
	for step, cut := range cuts {
		swapExtreme(items[cut:ends[step+1]], 0, 1)
		bands[step].low = max(bands[step].low, items[cut].value)
	}
	items = e.ends(func(line *Line) float64 { return line.High })
	splitAt(items, 0, cuts)
	from := 0
	for step, cut := range cuts {
		swapExtreme(items[from:cut], 0, -1)
		bands[step].high, from = min(bands[step].high, items[from].value), cut
	}
}

// ends returns one number of each active term's line.
func (e *explorer) ends(pick func(*Line) float64) []item {
	lines := e.fold.lines
	e.items = resized(e.items, len(lines))
	for i := range lines {
		e.items[i] = item{pick(&lines[i]), i}
	}
	return e.items
}

// resized returns n entries of any value, in a list's memory if that is large enough.
func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }
