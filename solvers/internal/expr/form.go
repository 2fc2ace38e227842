package expr

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// Tiny covers a result that underflows, which is off by at most 2⁻¹⁰⁷⁵. It is far more than that, so that it is
	// itself a normal number, with which processors compute at full speed.
	Tiny = 1e-300
	// tinyReach is the length of a step up to which Tiny also covers the underflow of a slope.
	tinyReach = 1e20
)

// Form encloses a function over a box, rounding included. At the box's centre plus δ, the function is within Error of
// Value + Slope·δ, and it is between Low and High. Where the first is not known, Error is +Inf and the slope is 0.
//
// It is an affine form whose nonlinear errors are gathered in one term, paired with an interval.
type Form struct {
	Value, Error float64
	Low, High    float64
	Slope        []float64
}

// Spread is how far the linear part moves within the half-widths.
func (f *Form) Spread(half []float64) float64 {
	spread := 0.0
	for axis, slope := range f.Slope {
		spread += math.Abs(slope) * half[axis]
	}
	return spread
}

// SetBox chooses the box for Enclose. Nil half-widths mean the point itself.
func (e *Evaluator) SetBox(centre, half []float64) {
	copy(e.centre, centre)
	clear(e.half)
	copy(e.half, half)
	reach := 0.0
	for _, width := range half {
		reach += width
	}
	e.underflow = Tiny * max(1, reach/tinyReach)
}

// down moves a result below the error of that many roundings. A result that has overflowed to +Inf stands for a number
// that is about the largest float64, or more.
func down(x float64, roundings int) float64 {
	if x > math.MaxFloat64 {
		x = math.MaxFloat64
	}
	return x - (math.Abs(x)*(float64(roundings+1)*2*rounding.Unit) + Tiny)
}

// up moves a result above the error of that many roundings.
func up(x float64, roundings int) float64 { return -down(-x, roundings) }

// Enclose returns an expression's form over the box, by affine and interval arithmetic together. The error falls with
// the square of the box's width. The form lasts until the next call.
func (e *Evaluator) Enclose(x *Expression) *Form {
	formOf := func(k int) *Form { return &e.forms[x.steps[k].slot] }
	for k := range x.steps {
		s := &x.steps[k]
		if int(s.slot) == len(e.forms) {
			e.forms = append(e.forms, Form{Slope: make([]float64, len(e.half))})
		}
		f := formOf(k)
		switch s.op {
		case constant:
			f.setConstant(s.value)
		case variable:
			e.variable(f, s.a)
		case negate:
			f.scale(formOf(s.a), -1)
		case add:
			e.add(f, formOf(s.a), formOf(s.b), 1)
		case subtract:
			e.add(f, formOf(s.a), formOf(s.b), -1)
		case multiply:
			e.multiply(f, formOf(s.a), formOf(s.b))
		case divide:
			e.reciprocal(&e.inverse, formOf(s.b))
			e.multiply(f, formOf(s.a), &e.inverse)
		case power:
			e.power(f, formOf(s.a), s.b)
		}
	}
	return formOf(len(x.steps) - 1)
}

func (f *Form) setConstant(value float64) {
	f.Value = value
	f.Error = 0
	f.Low, f.High = value, value
	clear(f.Slope)
}

// variable sets f to a coordinate or a distance.
func (e *Evaluator) variable(f *Form, number int) {
	if number >= len(e.centre) {
		e.Distance(number-len(e.centre), f)
		return
	}
	f.setConstant(e.centre[number])
	f.Slope[number] = 1
	if half := e.half[number]; half > 0 {
		f.Low = down(f.Value-half, 1)
		f.High = up(f.Value+half, 1)
	}
}

// scale sets f to a or −a.
func (f *Form) scale(a *Form, sign float64) {
	f.Value = sign * a.Value
	f.Error = a.Error
	f.Low = min(sign*a.Low, sign*a.High)
	f.High = max(sign*a.Low, sign*a.High)
	for axis, slope := range a.Slope {
		f.Slope[axis] = sign * slope
	}
}

// errorRoundings is the most roundings in the formula of a form's error, besides one for each axis.
const errorRoundings = 8

// finish allows for underflow and for the rounding of the error itself, and lets the affine form narrow the interval.
// It gives up whichever of the two has overflowed.
func (e *Evaluator) finish(f *Form) {
	f.Error = up(f.Error+e.underflow, errorRoundings+len(e.half))
	radius := up(f.Spread(e.half)+f.Error, 2+len(e.half))
	if math.IsNaN(f.Low) || math.IsNaN(f.High) {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
	}
	if isFinite(radius + math.Abs(f.Value)) {
		f.Low = max(f.Low, down(f.Value-radius, 1))
		f.High = min(f.High, up(f.Value+radius, 1))
		return
	}
	f.Value = 0
	f.Error = math.Inf(1)
	clear(f.Slope)
}

// add sets f to a + b or a − b. The errors add up.
func (e *Evaluator) add(f, a, b *Form, sign float64) {
	f.Value = a.Value + sign*b.Value
	for axis := range f.Slope {
		f.Slope[axis] = a.Slope[axis] + sign*b.Slope[axis]
	}
	f.Error = a.Error + b.Error + rounding.Unit*(math.Abs(f.Value)+f.Spread(e.half))
	f.Low = down(a.Low+min(sign*b.Low, sign*b.High), 1)
	f.High = up(a.High+max(sign*b.Low, sign*b.High), 1)
	e.finish(f)
}

// multiply sets f to a·b. With the values a₀ and b₀, and the radii r within which a and b stay of them, the product
// differs from its linear part by at most |a₀|·error(b) + |b₀|·error(a) + r(a)·r(b).
func (e *Evaluator) multiply(f, a, b *Form) {
	f.Value = a.Value * b.Value
	for axis := range f.Slope {
		f.Slope[axis] = a.Value*b.Slope[axis] + b.Value*a.Slope[axis]
	}
	sizeA, sizeB := math.Abs(a.Value), math.Abs(b.Value)
	radiusA := a.Spread(e.half) + a.Error
	radiusB := b.Spread(e.half) + b.Error
	size := (sizeA + radiusA) * (sizeB + radiusB)
	f.Error = sizeA*b.Error + sizeB*a.Error + radiusA*radiusB + 2*rounding.Unit*size
	low, high := productRange(a.Low, a.High, b.Low, b.High)
	f.Low = down(low, 1)
	f.High = up(high, 1)
	e.finish(f)
}

// productRange is the range of the computed product of two numbers from two ranges.
func productRange(lowA, highA, lowB, highB float64) (low, high float64) {
	p, q := lowA*lowB, lowA*highB
	r, s := highA*lowB, highA*highB
	return min(p, q, r, s), max(p, q, r, s)
}

// powerRange is the range of the computed k-th power of a number from a range.
func powerRange(from, to float64, k int) (low, high float64) {
	first, last := raise(from, k), raise(to, k)
	if k > 0 && k%2 == 0 && from < 0 && to > 0 {
		return 0, max(first, last)
	}
	return min(first, last), max(first, last)
}

// expansion is Taylor's formula for a function g about a point t, over a range that reaches r from there:
//
//	g(t + h) = value + g′(t)·h + remainder, where sag = min(0, g″/2)·r² ≤ remainder ≤ max(0, g″/2)·r² = bulge.
type expansion struct {
	at, value float64
	// The derivative g′(t) is outer·inner. It is never multiplied out, since it may be beyond the range of a float64
	// where its product with a step is not.
	outer, inner float64
	sag, bulge   float64
	// roundings is the most that any of these numbers has had.
	roundings int
}

// rise is g′(t)·step.
func (g *expansion) rise(step float64) float64 { return g.outer * (g.inner * step) }

// anchor returns the point of a form's range about which to expand, and how far the range reaches from there.
func (f *Form) anchor() (at, radius float64) {
	at = min(max(f.Value, f.Low), f.High)
	return at, max(f.High-at, at-f.Low)
}

// compose sets the affine part of f to that of g(a).
func (e *Evaluator) compose(f, a *Form, g *expansion) {
	shift := a.Value - g.at
	f.Value = g.value + g.rise(shift) + (g.sag+g.bulge)/2
	for axis, slope := range a.Slope {
		f.Slope[axis] = g.rise(slope)
	}
	size := math.Abs(g.value) + math.Abs(g.rise(math.Abs(shift)+a.Spread(e.half)+a.Error)) + g.bulge - g.sag
	f.Error = math.Abs(g.rise(a.Error)) + (g.bulge-g.sag)/2 + float64(g.roundings+errorRoundings)*rounding.Unit*size
	e.finish(f)
}

// power sets f to aᵏ, for which g″/2 = k(k − 1)/2·tᵏ⁻². A derivative underflows only where |t| < 1. The radius that
// multiplies it is then either small too, or makes a remainder whose rounding covers the loss.
func (e *Evaluator) power(f, a *Form, k int) {
	if k == 1 {
		f.scale(a, 1)
		return
	}
	low, high := powerRange(a.Low, a.High, k)
	f.Low = down(low, k)
	f.High = up(high, k)
	if k%2 == 0 {
		f.Low = max(f.Low, 0)
	}
	at, radius := a.anchor()
	pairs := float64(k * (k - 1) / 2)
	low, high = powerRange(a.Low, a.High, k-2)
	e.compose(f, a, &expansion{
		at:        at,
		value:     raise(at, k),
		outer:     1,
		inner:     float64(k) * raise(at, k-1),
		sag:       min(pairs*low, 0) * radius * radius,
		bulge:     max(pairs*high, 0) * radius * radius,
		roundings: k,
	})
}

// reciprocal sets f to 1/a, for which g′ = −1/t² and g″/2 = 1/t³. Those powers leave the range of a float64 long before
// 1/t does, so the remainder is computed as (r/t)²/t.
func (e *Evaluator) reciprocal(f, a *Form) {
	const roundings = 6 // In (r/t)²/t.
	if a.Low <= 0 && a.High >= 0 {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
		f.Error = math.Inf(1)
		e.finish(f)
		return
	}
	f.Low = down(1/a.High, 1)
	f.High = up(1/a.Low, 1)
	at, radius := a.anchor()
	g := expansion{at: at, value: 1 / at, roundings: roundings}
	g.outer = -g.value
	g.inner = g.value
	if a.Low > 0 {
		g.bulge = raise(radius*f.High, 2) * f.High
	} else {
		g.sag = raise(radius*f.Low, 2) * f.Low
	}
	e.compose(f, a, &g)
}
