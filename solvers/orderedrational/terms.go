package orderedrational

import (
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// terms is one thread's ordered.Terms for the functions.
type terms struct {
	*problem
	evaluator *expr.Evaluator
	distances ordered.Terms
	variables []float64
	// cell is the box that the evaluator has. row and line are scratch memory for one distance.
	cell *ordered.Cell
	row  [1]int
	line [1]ordered.Line
}

func (p *problem) newTerms() *terms {
	t := &terms{problem: p, evaluator: expr.NewEvaluator(p.grammar.Dimension), variables: make([]float64, p.grammar.Dimension+p.grammar.Distances)}
	if p.norm != nil {
		t.distances = p.norm.Terms()
	}
	t.evaluator.Distance = t.encloseDistance
	return t
}

func (t *terms) Values(x []float64, from int, values []float64) {
	copy(t.variables, x)
	distances := t.variables[len(x):]
	for i := range values {
		for _, row := range t.pointsRead[from+i] {
			t.distances.Values(x, row, distances[row:row+1])
		}
		values[i] = t.evaluator.Value(t.functions[from+i], t.variables)
	}
}

func (t *terms) setCell(c *ordered.Cell) {
	t.cell = c
	t.evaluator.SetBox(c.Centre, c.Half)
}

// encloseDistance writes the form of the distance to a point. A distance is from 0 to Above over its tangent, so the
// form runs halfway between.
func (t *terms) encloseDistance(row int, form *expr.Form) {
	t.row[0] = row
	t.distances.Enclose(t.cell, t.row[:], t.line[:], form.Slope)
	line := &t.line[0]
	roundings := float64(8*len(form.Slope) + 64) // Twice those of a distance, since the slope has as many again.
	form.Value = line.Value + line.Above/2
	form.Error = line.Above/2 + roundings*geo.Unit*line.Size + expr.Tiny
	form.Low = max(line.Low-expr.Tiny, 0)
	form.High = line.High + expr.Tiny
}

func (t *terms) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	t.setCell(c)
	for i, row := range rows {
		form := t.evaluator.Enclose(t.functions[row])
		copy(slopes[i*len(c.Centre):], form.Slope)
		size := math.Abs(form.Value) + form.Spread(c.Half) + form.Error
		lines[i] = ordered.Line{Value: form.Value, Below: form.Error, Above: form.Error, Low: form.Low, High: form.High, Size: size}
	}
}

func (t *terms) Width(low, high []float64, axis int) float64 {
	return (high[axis] - low[axis]) / (t.search.Domain.High[axis] - t.search.Domain.Low[axis])
}

// mostCells bounds the work of one cover.
const mostCells = 20000

// cover bisects the feasible set, depth first, until done accepts an expression's form on every part. If it does not
// get there, it returns the centre of the part that resisted, and whether that part had shrunk to a point.
func (t *terms) cover(x *expr.Expression, done func(form *expr.Form, depth int) bool) (stuck []float64, shrunk bool) {
	domain, cells := t.search.Domain, 0
	cell, keeper := ordered.NewCell(len(domain.Low)), domain.NewChecker(nil)
	var visit func(low, high []float64, depth int) bool
	visit = func(low, high []float64, depth int) bool {
		if cell.Set(low, high); !keeper.MayHold(cell) {
			return true
		}
		if t.setCell(cell); done(t.evaluator.Enclose(x), depth) {
			return true
		}
		axis := depth % len(low)
		if cells, shrunk = cells+1, depth > 40*len(low); shrunk || cells > mostCells {
			stuck = slices.Clone(cell.Centre)
			return false
		}
		end, start := slices.Clone(high), slices.Clone(low)
		end[axis], start[axis] = cell.Centre[axis], cell.Centre[axis]
		return visit(low, end, depth+1) && visit(start, high, depth+1)
	}
	visit(domain.Low, domain.High, 0)
	return stuck, shrunk
}

// findZero says where a denominator may vanish on the feasible set, or returns "" if it provably does not.
func (t *terms) findZero(denominator *expr.Expression) string {
	switch place, shrunk := t.cover(denominator, func(form *expr.Form, _ int) bool { return form.Low > 0 || form.High < 0 }); {
	case place == nil:
		return ""
	case shrunk:
		for axis, x := range place {
			if math.Abs(x) < 1e-9*(t.search.Domain.High[axis]-t.search.Domain.Low[axis]) {
				place[axis] = 0
			}
		}
		return fmt.Sprintf("can vanish in the region: it is zero at or next to %.6g", place)
	default:
		return "may vanish in the region: it could not be proven to stay clear of zero"
	}
}

// span encloses an expression over the feasible set.
func (t *terms) span(x *expr.Expression) (low, high float64) {
	const leastDepth = 6
	low, high = math.Inf(1), math.Inf(-1)
	if stuck, _ := t.cover(x, func(form *expr.Form, depth int) bool {
		if depth < leastDepth || math.IsInf(form.High-form.Low, 0) {
			return false
		}
		low, high = min(low, form.Low), max(high, form.High)
		return true
	}); stuck != nil {
		return math.Inf(-1), math.Inf(1)
	}
	if low > high { // Nothing is feasible, so any range will do.
		return 0, 1
	}
	return low, high
}
