package orderedrational

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/rounding"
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
	t := &terms{
		problem:   p,
		evaluator: expr.NewEvaluator(p.grammar.Dimension),
		variables: make([]float64, p.grammar.Dimension+p.grammar.Distances),
	}
	if p.norm != nil {
		t.distances = p.norm.Terms()
		if p.norm.P() == 2 {
			t.evaluator.SquaredDistance = t.encloseSquare
		}
	}
	t.evaluator.Distance = t.encloseDistance
	return t
}

// Values implements ordered.Terms.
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
	form.Error = line.Above/2 + roundings*rounding.Unit*line.Size + expr.Tiny
	form.Low = max(line.Low-expr.Tiny, 0)
	form.High = line.High + expr.Tiny
}

// encloseSquare writes the form of the squared Euclidean distance to a point. With the offset v of the cell's centre from
// it, that is ‖v‖² + 2v·δ + ‖δ‖², whose last part is from 0 to its value at a corner.
func (t *terms) encloseSquare(row int, form *expr.Form) {
	relativeError := float64(2*len(form.Slope)+16) * rounding.Unit // Twice the roundings of any sum here.
	var centre, corner, nearest, farthest float64
	for axis, half := range t.cell.Half {
		v := t.cell.Centre[axis] - t.norm.Coords[axis][row]
		form.Slope[axis] = 2 * v
		centre += v * v
		corner += half * half
		if near := math.Abs(v)*(1-relativeError) - half; near > 0 {
			nearest += near * near
		}
		far := math.Abs(v) + half
		farthest += far * far
	}
	form.Value = centre + corner/2
	form.Error = corner/2 + relativeError*farthest + expr.Tiny
	form.Low = max(nearest*(1-relativeError)-expr.Tiny, 0)
	form.High = farthest*(1+relativeError) + expr.Tiny
}

// Enclose implements ordered.Terms.
func (t *terms) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	t.setCell(c)
	n := len(c.Centre)
	for i := 0; i < len(rows); {
		family := t.functions[rows[i]:][:t.familySize(rows[i:])]
		forms := t.evaluator.EncloseFamily(family)
		for k, function := range family {
			form := expr.Form{Slope: slopes[i*n:][:n]}
			if forms != nil {
				forms.Get(k, &form)
			} else {
				own := t.evaluator.Enclose(function)
				form = *own
				copy(slopes[i*n:], own.Slope)
			}
			lines[i] = ordered.Line{
				Value: form.Value,
				Below: form.Error,
				Above: form.Error,
				Low:   form.Low,
				High:  form.High,
				Size:  math.Abs(form.Value) + form.Spread(c.Half) + form.Error,
			}
			i++
		}
	}
}

// familySize is how many of the first of some rows follow each other, and have functions of the same shape.
func (t *terms) familySize(rows []int) int {
	size := 1
	for size < min(len(rows), expr.FamilyRows) && rows[size] == rows[0]+size && t.likeLast[rows[size]] {
		size++
	}
	return size
}

// Width implements ordered.Terms. The axes may be in any units, so it is a share of the domain's.
func (t *terms) Width(low, high []float64, axis int) float64 {
	return (high[axis] - low[axis]) / (t.search.Domain.High[axis] - t.search.Domain.Low[axis])
}
