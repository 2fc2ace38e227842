package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// readVarying decodes a λ of which some entries are polynomials in the place. It has a run for each rank.
func (o *Objective) readVarying(v input.Value, n int, grammar expr.Grammar) (s steps) {
	if v.Len() != n {
		v.Faultf("must have %d entries, got %d", n, v.Len())
		return s
	}
	for rank, entry := range v.Elements() {
		var weight *expr.Expression
		var err error
		if entry.Kind() != input.Text {
			weight = expr.Number(entry.Float(input.Any))
		} else if weight, err = grammar.Parse(entry.Text()); err != nil {
			entry.Faultf("%v", err)
		}
		o.Varying, s.ends, s.levels = append(o.Varying, weight), append(s.ends, rank+1), append(s.levels, -1)
	}
	return s
}

// freeze gives the explorer's own copy of the objective a constant λ.
func (e *explorer) freeze(level func(weight *expr.Expression) float64) {
	levels := make([]float64, len(e.Varying))
	for rank, weight := range e.Varying {
		levels[rank] = level(weight)
	}
	e.setLambda(steps{e.lambda.ends, levels})
}

// vary freezes λ at the cell's centre, and returns a plane under what its change adds. To the first order that is its
// slope times the value at each rank.
func (e *explorer) vary() *plane {
	n, rows := len(e.cell.Centre), make([]int, e.Count)
	for row := range rows {
		rows[row] = row
	}
	lines, lows, highs := make([]Line, e.Count), make([]float64, e.Count), make([]float64, e.Count)
	slopes := make([]float64, n*min(e.blockSize, e.Count))
	for from := 0; from < e.Count; from += e.blockSize {
		to := min(from+e.blockSize, e.Count)
		if e.watch.Spend((to - from) * e.termWork) {
			return &plane{}
		}
		e.terms.Enclose(e.cell, rows[from:to], lines[from:to], slopes)
	}
	for row, line := range lines {
		lows[row], highs[row] = line.Low, line.High
	}
	slices.Sort(lows)
	slices.Sort(highs)
	change, rank := &plane{slope: make([]float64, n)}, e.Count
	e.weigher.SetBox(e.cell.Centre, e.cell.Half)
	e.freeze(func(weight *expr.Expression) float64 {
		rank--
		if e.watch.Spend(weight.Steps() * n) {
			return 0
		}
		form, middle, largest := e.weigher.Enclose(weight), (lows[rank]+highs[rank])/2, max(-lows[rank], highs[rank])
		spread := form.Spread(e.cell.Half)
		change.value -= form.Error*largest + spread*(highs[rank]-lows[rank])/2
		change.size += (form.Error + spread) * largest
		for axis, slope := range form.Slope {
			change.slope[axis] += slope * middle
		}
		return form.Value
	})
	return change
}

// include adds a plane to the folded terms.
func (f *fold) include(p *plane, half []float64) {
	f.fixed.add(1, p)
	f.least, f.leastSize = f.least+p.value, f.leastSize+p.size
	for axis, slope := range p.slope {
		f.least -= math.Abs(slope) * half[axis]
	}
}
