package expr

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// FamilyRows is the most expressions that one call of EncloseFamily takes. Their forms stay in the first-level cache.
	FamilyRows = 8 * kernel.Lanes
	// A family has forms of up to familyAxes dimensions, and up to familySlots of them at a time.
	familyAxes  = kernel.FormColumns - kernel.FormSlope
	familySlots = 16
	// FamilyMemory is what an Evaluator takes for families, in bytes.
	FamilyMemory = (familySlots + 2) * kernel.FormColumns * FamilyRows * 8
)

// SameShape reports whether two expressions differ only in their constants and in which distances they read.
func SameShape(x, y *Expression, dimension int) bool {
	return slices.EqualFunc(x.steps, y.steps, func(s, t step) bool {
		bothDistances := s.op == variable && s.a >= dimension && t.a >= dimension
		return s.op == t.op && (s.op == constant || bothDistances || (s.a == t.a && s.b == t.b))
	})
}

// Forms is the forms of a family: expressions of the same shape. Its first index is a column of package kernel.
type Forms [kernel.FormColumns][FamilyRows]float64

// Get writes one of the forms.
func (c *Forms) Get(row int, f *Form) {
	f.Value, f.Error = c[kernel.FormValue][row], c[kernel.FormError][row]
	f.Low, f.High = c[kernel.FormLow][row], c[kernel.FormHigh][row]
	for axis := range f.Slope {
		f.Slope[axis] = c[kernel.FormSlope+axis][row]
	}
}

func (c *Forms) set(row int, f *Form) {
	c[kernel.FormValue][row], c[kernel.FormError][row] = f.Value, f.Error
	c[kernel.FormLow][row], c[kernel.FormHigh][row] = f.Low, f.High
	for axis, slope := range f.Slope {
		c[kernel.FormSlope+axis][row] = slope
	}
}

// setConstants makes the forms those of a step that is a constant.
func (c *Forms) setConstants(family []*Expression, step int) {
	for row, x := range family {
		c[kernel.FormValue][row] = x.steps[step].value
	}
	c[kernel.FormLow], c[kernel.FormHigh] = c[kernel.FormValue], c[kernel.FormValue]
	clear(c[kernel.FormError][:])
	clear(c[kernel.FormSlope:])
}

// familyMemory has the forms of a family's slots, of the constant 0, and of a reciprocal. Operand and result are
// scratch memory for one row.
type familyMemory struct {
	slots           [familySlots]Forms
	zero, inverse   Forms
	operand, result Form
}

// EncloseFamily is Enclose for up to FamilyRows expressions of the same shape, by the vector kernels. It returns nil if
// they cannot do it, as where a result is not finite. The forms last until the next call.
func (e *Evaluator) EncloseFamily(family []*Expression) *Forms {
	steps := family[0].steps
	tooDeep := slices.ContainsFunc(steps, func(s step) bool { return s.slot >= familySlots })
	if kernel.Rows(len(family)) == 0 || len(e.half) > familyAxes || tooDeep {
		return nil
	}
	if e.family == nil {
		e.family = &familyMemory{}
		e.family.operand.Slope = make([]float64, len(e.half))
		e.family.result.Slope = make([]float64, len(e.half))
	}
	for k := range steps {
		if !e.familyStep(family, k) {
			return nil
		}
	}
	return &e.family.slots[steps[len(steps)-1].slot]
}

// familyStep does one step of a family, and reports whether all has stayed finite.
func (e *Evaluator) familyStep(family []*Expression, k int) bool {
	memory := e.family
	steps := family[0].steps
	formsOf := func(k int) *Forms { return &memory.slots[steps[k].slot] }
	s, result := &steps[k], formsOf(k)
	run := func(operation kernel.Kernel, sign float64, a, b, into *Forms) bool {
		return e.runKernel(operation, sign, [...]*Forms{a, b, into}, len(family))
	}
	switch s.op {
	case constant:
		result.setConstants(family, k)
		return true
	case negate:
		return run(kernel.AddForms, -1, &memory.zero, formsOf(s.a), result)
	case add:
		return run(kernel.AddForms, 1, formsOf(s.a), formsOf(s.b), result)
	case subtract:
		return run(kernel.AddForms, -1, formsOf(s.a), formsOf(s.b), result)
	case multiply:
		return run(kernel.MultiplyForms, 1, formsOf(s.a), formsOf(s.b), result)
	case divide:
		return run(kernel.InvertForm, 1, formsOf(s.b), &memory.zero, &memory.inverse) &&
			run(kernel.MultiplyForms, 1, formsOf(s.a), &memory.inverse, result)
	default:
		return e.stepByRows(family, k, result)
	}
}

// stepByRows is familyStep for a variable or a power, which have no kernels.
func (e *Evaluator) stepByRows(family []*Expression, k int, result *Forms) bool {
	shape := family[0]
	s := &shape.steps[k]
	if s.op == variable && e.squaresDistance(shape, k+1) {
		return true
	}
	squared := s.op == power && e.squaresDistance(shape, k)
	operand, f := &e.family.operand, &e.family.result
	clear(result[kernel.FormSlope+len(e.half):])
	sizes := 0.0
	for row, x := range family {
		switch {
		case s.op == variable:
			e.variable(f, x.steps[k].a)
		case squared:
			e.SquaredDistance(x.steps[s.a].a-len(e.centre), f)
		default:
			e.family.slots[shape.steps[s.a].slot].Get(row, operand)
			operand.spread = operand.Spread(e.half)
			e.power(f, operand, s.b)
		}
		result.set(row, f)
		sizes += f.Error + (f.High - f.Low)
	}
	return rounding.IsFinite(sizes)
}

// runKernel runs an operation on two operands and a result, and reports whether all has stayed finite. The last few rows
// are taken together with some before them.
func (e *Evaluator) runKernel(operation kernel.Kernel, sign float64, forms [3]*Forms, rows int) bool {
	scalars := kernel.Scalars{kernel.Sign: sign, kernel.Underflow: e.underflow, kernel.ErrorFactor: e.errorFactor}
	copy(scalars[kernel.FormHalf:], e.half)
	var sums kernel.Sums
	run := func(from, to int) {
		var columns kernel.Columns
		for place, first := range [...]int{kernel.FirstForm, kernel.SecondForm, kernel.ResultForm} {
			for column := range kernel.FormColumns {
				columns[first+column] = forms[place][column][from:to]
			}
		}
		operation.Run(&columns, &scalars, &sums, 0, to-from)
	}
	run(0, kernel.Rows(rows))
	if kernel.Rows(rows) < rows {
		run(rows-kernel.Lanes, rows)
	}
	return rounding.IsFinite(sums[0])
}
