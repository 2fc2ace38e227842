package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// readVarying decodes a λ of which some entries are polynomials in the place. It returns a run for each rank, with a
// negative level, so that nothing takes the objective for monotone or convex.
func (o *Objective) readVarying(v input.Value, n int, grammar expr.Grammar) runs {
	var lambda runs
	if v.Len() != n {
		v.Faultf("must have %d entries, got %d", n, v.Len())
		return lambda
	}
	for rank, entry := range v.Elements() {
		o.Varying = append(o.Varying, readPolynomial(entry, grammar))
		lambda.ends = append(lambda.ends, rank+1)
		lambda.levels = append(lambda.levels, -1)
	}
	return lambda
}

func readPolynomial(v input.Value, grammar expr.Grammar) *expr.Expression {
	if v.Kind() != input.Text {
		return expr.Number(v.Float(input.Any))
	}
	polynomial, err := grammar.Parse(v.Text())
	if err != nil {
		v.Faultf("%v", err)
	}
	return polynomial
}

// freezeAt gives the explorer's own copy of the objective the λ of a place.
func (e *explorer) freezeAt(x []float64) {
	levels := make([]float64, len(e.Varying))
	for rank, polynomial := range e.Varying {
		if e.watch.Spend(polynomial.Steps()) {
			return
		}
		levels[rank] = e.evaluator.Value(polynomial, x)
	}
	e.setLambda(runs{e.lambda.ends, levels})
}

// gatherVarying is gather for a λ that varies. It freezes λ for the cell, and counts what its change adds among the
// fixed terms.
//
// At the offset δ, λₖ is within an error of its frozen value plus slope·δ, and f₍ₖ₎ is from low to high. So the change
// adds at least slope·δ·(low + high)/2 − max|slope·δ|·(high − low)/2 − error·max(|low|, |high|) for each rank.
func (e *explorer) gatherVarying(inherited *[fewSteps]band) {
	lows, highs := e.rankRanges()
	half := e.cell.Half
	change := newPlane(len(half))
	levels := make([]float64, len(e.Varying))
	e.evaluator.SetBox(e.cell.Centre, half)
	for rank, polynomial := range e.Varying {
		if e.watch.Spend(polynomial.Steps() * len(half)) {
			return
		}
		form := e.evaluator.Enclose(polynomial)
		levels[rank] = form.Value
		low, high := lows[rank], highs[rank]
		middle := (low + high) / 2
		size := max(-low, high)
		spread := form.Spread(half)
		change.value -= form.Error*size + spread*(high-low)/2
		change.size += (form.Error + spread) * size
		for axis, slope := range form.Slope {
			change.slope[axis] += slope * middle
		}
	}
	e.setLambda(runs{e.lambda.ends, levels})
	e.gather(inherited)

	t := &e.gathered
	t.fixed.add(1, &change)
	t.least += change.value
	t.leastSize += change.size
	for axis, slope := range change.slope {
		t.least -= math.Abs(slope) * half[axis]
	}
}

// rankRanges returns the range, over the cell, of the value at each rank.
func (e *explorer) rankRanges() (lows, highs []float64) {
	lows = make([]float64, e.count)
	highs = make([]float64, e.count)
	for from := 0; from < e.count; from += e.blockSize {
		rows := e.blockRows[:min(e.blockSize, e.count-from)]
		if e.watch.Spend(len(rows) * e.termWork) {
			return lows, highs
		}
		countFrom(from, rows)
		e.gathered.keep(0)
		lines, slopes := e.gathered.grow(rows)
		e.terms.Enclose(e.cell, rows, lines, slopes)
		for i, line := range lines {
			lows[from+i], highs[from+i] = line.Low, line.High
		}
	}
	for _, ends := range [][]float64{lows, highs} {
		slices.Sort(ends)
		slices.Reverse(ends)
	}
	return lows, highs
}
