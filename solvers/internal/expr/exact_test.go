package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// truth is an expression in exact arithmetic.
type truth func(x []exact.Number) exact.Number

// drawing makes random expressions in two variables.
type drawing struct {
	*rand.Rand
	// decades is how far the sizes of constants range about 1.
	decades float64
	// polynomial keeps variables out of divisors.
	polynomial bool
}

func (d drawing) size(decades float64) float64 { return math.Pow(10, decades*(2*d.Float64()-1)) }

func (d drawing) constant() (string, truth) {
	c := (0.1 + 3*d.Float64()) * d.size(d.decades)
	return fmt.Sprint(c), func([]exact.Number) exact.Number { return exact.Of(c) }
}

func (d drawing) expression(depth int) (string, truth) {
	if depth == 0 {
		if k := d.IntN(3); k < 2 {
			return fmt.Sprint("x", k+1), func(x []exact.Number) exact.Number { return x[k] }
		}
		return d.constant()
	}
	left, a := d.expression(depth - 1)
	right, b := d.expression(d.IntN(depth))
	switch k := d.IntN(6); k {
	case 0, 1:
		exponent := []int{2, 2, 3, 3, 5, 11, 22}[d.IntN(7)]
		return fmt.Sprintf("-(%s)^%d", left, exponent), func(x []exact.Number) exact.Number {
			base, product := a(x), exact.Of(-1)
			for range exponent {
				product = product.Mul(base)
			}
			return product
		}
	case 2:
		if d.polynomial {
			right, b = d.constant()
		}
		const offset = 1e-290 // It keeps the divisor from being exactly 0.
		return fmt.Sprintf("(%s)/(%s + %v)", left, right, offset), func(x []exact.Number) exact.Number {
			return a(x).Div(b(x).Add(exact.Of(offset)))
		}
	default:
		apply := []func(a, b exact.Number) exact.Number{exact.Number.Add, exact.Number.Sub, exact.Number.Mul}[k-3]
		text := fmt.Sprintf("(%s)%c(%s)", left, "+-*"[k-3], right)
		return text, func(x []exact.Number) exact.Number { return apply(a(x), b(x)) }
	}
}

// trial is an expression with a box.
type trial struct {
	*Expression
	drawing
	text         string
	truth        truth
	centre, half []float64
}

func (c trial) String() string { return fmt.Sprintf("%s about %v ± %v", c.text, c.centre, c.half) }

// eachTrial visits random trials at ordinary scales, and at those where powers underflow and overflow.
func eachTrial(polynomial bool, visit func(trial)) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 9000 {
		c := trial{drawing: drawing{rng, []float64{0, 0, 29}[round%3], polynomial}}
		c.text, c.truth = c.expression(1 + rng.IntN(3))
		var err error
		c.Expression, err = rational.Parse(c.text)
		if err != nil {
			continue // Its degree or a constant is too large.
		}
		for range 2 {
			scale := []float64{1, c.size(29), min(c.size(300), 1e29)}[round/3%3]
			width := scale * math.Pow(10, 0.5-18*rng.Float64()*rng.Float64())
			c.centre = append(c.centre, 2*scale*rng.NormFloat64())
			c.half = append(c.half, width*float64(min(rng.IntN(4), 1)))
		}
		visit(c)
	}
}

// share is a random number from −1 to 1, which is often one of the two.
func (d drawing) share() float64 { return min(1, max(-1, 2*d.NormFloat64())) }

func exactly(x []float64) []exact.Number { return []exact.Number{exact.Of(x[0]), exact.Of(x[1])} }

func within(a, b exact.Number, distance float64) bool {
	return a.Sub(b).Abs().Cmp(exact.Of(distance)) <= 0
}

// check holds a form against the exact value at some points of the box.
func (c trial) check(t *testing.T, form *Form) {
	t.Helper()
	for range 4 {
		point := exactly(c.centre)
		linear := exact.Of(form.Value)
		for axis := range point {
			step := exact.Of(c.half[axis] * c.share())
			point[axis] = point[axis].Add(step)
			linear = linear.Add(step.Mul(exact.Of(form.Slope[axis])))
		}
		value := c.truth(point)
		if !within(value, linear, form.Error) {
			t.Fatalf("%v: the affine part of %+v misses %v", c, form, value.Float())
		}
		if value.Cmp(exact.Of(form.Low)) < 0 || value.Cmp(exact.Of(form.High)) > 0 {
			t.Fatalf("%v: the interval of %+v misses %v", c, form, value.Float())
		}
	}
}

func TestFormsEncloseTheExactValue(t *testing.T) {
	e := NewEvaluator(2)
	eachTrial(false, func(c trial) {
		e.SetBox(c.centre, c.half)
		c.check(t, e.Enclose(c.Expression))
	})
}

func TestTheFormsOfAFamilyEncloseTheExactValue(t *testing.T) {
	if kernel.Supported() == kernel.Scalar {
		t.Skip("this processor has no kernels")
	}
	const rows = kernel.Lanes + 3
	e := NewEvaluator(2)
	form := &Form{Slope: make([]float64, 2)}
	enclosed := 0
	eachTrial(false, func(c trial) {
		e.SetBox(c.centre, c.half)
		if forms := e.EncloseFamily(slices.Repeat([]*Expression{c.Expression}, rows)); forms != nil {
			forms.Get(enclosed%rows, form)
			c.check(t, form)
			enclosed++
		}
	})
	if enclosed < 6000 {
		t.Errorf("the kernels enclosed only %d families", enclosed)
	}
}

func TestExpressionsOfOneShapeDifferOnlyInNumbers(t *testing.T) {
	grammar := Grammar{Dimension: 2, Distances: 2, Rational: true}
	first, err := grammar.Parse("3*x1/(1 + d1^2)")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"-7*x1/(2 + d2^2)": true,
		"3*x2/(1 + d1^2)":  false,
		"3*x1/(1 + x1^2)":  false,
		"3*x1/(1 + d1^3)":  false,
		"3*x1/(1 - d1^2)":  false,
	} {
		other, err := grammar.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := SameShape(first, other, grammar.Dimension); got != want {
			t.Errorf("%s: the same shape is %v, want %v", text, got, want)
		}
	}
}

func TestValueSurvivesIntermediateOverflowAndUnderflow(t *testing.T) {
	for _, c := range []struct {
		text    string
		x, want float64
	}{
		{"x1^10/x1^11", 1e29, 1e-29},
		{"x1^12 - x1^12 + 1", 1e29, 1},
		{"x1^16*1e30*1e30*1e30*1e30", 1e-25, 1e-280},
		{"x1^16/x1^15", 1e-25, 1e-25},
	} {
		x, err := rational.Parse(c.text)
		if err != nil {
			t.Fatal(err)
		}
		if got := NewEvaluator(2).Value(x, []float64{c.x, 0}); !(math.Abs(got/c.want-1) < 1e-14) {
			t.Errorf("%s at %v is %v, want %v", c.text, c.x, got, c.want)
		}
	}
}

func TestComputeCoversRoundingAndGrowsWithTheBox(t *testing.T) {
	e := NewEvaluator(2)
	eachTrial(true, func(c trial) {
		var low, high, point, resolution []float64
		var meant []exact.Number
		for axis, centre := range c.centre {
			x := centre + c.half[axis]*c.share()
			low = append(low, centre-c.half[axis])
			high = append(high, centre+c.half[axis])
			point = append(point, x)
			resolution = append(resolution, 1e-16*c.half[axis])
			meant = append(meant, exact.Of(x).Add(exact.Of(c.share()*(2e-16*math.Abs(x)+0.9*resolution[axis]))))
		}
		atPoint := e.Compute(c.Expression, point, point, resolution)
		overBox := e.Compute(c.Expression, low, high, resolution)
		if !rounding.IsFinite(atPoint.Tolerance) {
			return
		}
		switch value := exact.Of(atPoint.Low); {
		case !within(value, c.truth(exactly(point)), atPoint.Rounding):
			t.Fatalf("%v: the rounding at %v is more than in %+v", c, point, atPoint)
		case !within(value, c.truth(meant), atPoint.Tolerance):
			t.Fatalf("%v: the tolerance of %+v misses a place next to %v", c, atPoint, point)
		case overBox.Low > atPoint.Low, overBox.High < atPoint.High:
			t.Fatalf("%v: the range of %+v misses %+v", c, overBox, atPoint)
		case overBox.Rounding < atPoint.Rounding, overBox.Tolerance < atPoint.Tolerance:
			t.Fatalf("%v: the errors of %+v are below those of %+v", c, overBox, atPoint)
		}
	})
}

func TestTangentAgainstExactDifferences(t *testing.T) {
	e := NewEvaluator(2)
	gradient := make([]float64, 2)
	eachTrial(true, func(c trial) {
		computed, slopeError := e.Tangent(c.Expression, c.centre, nil, gradient)
		if !rounding.IsFinite(computed.Rounding + slopeError) {
			return
		}
		for axis, x := range c.centre {
			step := exact.Of(x).Mul(exact.Of(0x1p-100))
			ahead, behind := exactly(c.centre), exactly(c.centre)
			ahead[axis] = ahead[axis].Add(step)
			behind[axis] = behind[axis].Sub(step)
			want := c.truth(ahead).Sub(c.truth(behind)).Div(step.Add(step))
			// The differences themselves are rounded, to 200 bits fewer than a float64.
			noise := exact.Of(computed.Rounding).Mul(exact.Of(0x1p-200)).Div(step).Abs().Float()
			if !within(want, exact.Of(gradient[axis]), slopeError+noise) {
				t.Fatalf("%v: the slope on axis %d is %v ± %v, want %v", c, axis, gradient[axis], slopeError, want.Float())
			}
		}
	})
}
