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
	// spread is the Spread within the evaluator's box.
	spread float64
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
	return x - (math.Abs(x)*widening(roundings) + Tiny)
}

// up moves a result above the error of that many roundings.
func up(x float64, roundings int) float64 {
	if x < -math.MaxFloat64 {
		x = -math.MaxFloat64
	}
	return x + (math.Abs(x)*widening(roundings) + Tiny)
}

// widening is the share of its size by which down and up move a result.
func widening(roundings int) float64 { return float64(roundings+1) * (2 * rounding.Unit) }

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
			if !e.squaresDistance(x, k+1) {
				e.variable(f, s.a)
			}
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
			if e.squaresDistance(x, k) {
				e.SquaredDistance(x.steps[s.a].a-len(e.centre), f)
				f.spread = f.Spread(e.half)
			} else {
				e.power(f, formOf(s.a), s.b)
			}
		}
	}
	return formOf(len(x.steps) - 1)
}

// squaresDistance reports whether a step squares the distance just before it, for which there is a form.
func (e *Evaluator) squaresDistance(x *Expression, k int) bool {
	if e.SquaredDistance == nil || k == len(x.steps) {
		return false
	}
	s, operand := &x.steps[k], &x.steps[k-1]
	return s.op == power && s.b == 2 && s.a == k-1 && operand.op == variable && operand.a >= len(e.centre)
}

func (f *Form) setConstant(value float64) {
	f.Value = value
	f.Error = 0
	f.Low, f.High = value, value
	f.spread = 0
	for axis := 0; axis < len(f.Slope); axis++ { // For a few axes this is faster than clear.
		f.Slope[axis] = 0
	}
}

// isConstant reports whether the form is exactly its Value.
func (f *Form) isConstant() bool { return f.Low == f.High && f.Low == f.Value }

// variable sets f to a coordinate or a distance.
func (e *Evaluator) variable(f *Form, number int) {
	if number >= len(e.centre) {
		e.Distance(number-len(e.centre), f)
		f.spread = f.Spread(e.half)
		return
	}
	f.setConstant(e.centre[number])
	f.Slope[number] = 1
	f.spread = e.half[number]
	if half := e.half[number]; half > 0 {
		f.Low = down(f.Value-half, 1)
		f.High = up(f.Value+half, 1)
	}
}

// scale sets f to a or −a.
func (f *Form) scale(a *Form, sign float64) {
	f.Value = sign * a.Value
	f.Error = a.Error
	f.spread = a.spread
	f.Low, f.High = a.rangeTimes(sign)
	for axis, slope := range a.Slope {
		f.Slope[axis] = sign * slope
	}
}

// rangeTimes is the range of the computed product of the form and a number.
func (f *Form) rangeTimes(factor float64) (low, high float64) {
	if factor < 0 {
		return factor * f.High, factor * f.Low
	}
	return factor * f.Low, factor * f.High
}

// errorRoundings is the most roundings in the formula of a form's error, besides one for each axis.
const errorRoundings = 8

// settle allows for underflow and for the rounding of the error itself. It gives up the affine form or the interval if
// it has overflowed, and returns how far the form is from its Value at most.
func (e *Evaluator) settle(f *Form) (radius float64) {
	f.Error = (f.Error + e.underflow) * e.errorFactor
	radius = (f.spread + f.Error) * e.errorFactor
	if !(f.Low <= f.High) {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
	}
	if rounding.IsFinite(radius + math.Abs(f.Value)) {
		return radius
	}
	f.Value = 0
	f.Error = math.Inf(1)
	f.spread = 0
	clear(f.Slope)
	return math.Inf(1)
}

// finish settles a form, and lets its affine part narrow the interval.
func (e *Evaluator) finish(f *Form) {
	radius := e.settle(f)
	radius += widening(2) * (radius + math.Abs(f.Value))
	if low := f.Value - radius; low > f.Low {
		f.Low = low
	}
	if high := f.Value + radius; high < f.High {
		f.High = high
	}
}

// combineSlopes sets the slope of f to p·a + q·b.
func (e *Evaluator) combineSlopes(f *Form, p float64, a []float64, q float64, b []float64) {
	spread := 0.0
	for axis, half := range e.half {
		slope := p*a[axis] + q*b[axis]
		f.Slope[axis] = slope
		spread += math.Abs(slope) * half
	}
	f.spread = spread
}

// add sets f to a + b or a − b. The errors add up.
func (e *Evaluator) add(f, a, b *Form, sign float64) {
	f.Value = a.Value + sign*b.Value
	e.combineSlopes(f, 1, a.Slope, sign, b.Slope)
	f.Error = a.Error + b.Error + rounding.Unit*(math.Abs(f.Value)+f.spread)
	low, high := b.rangeTimes(sign)
	f.Low = down(a.Low+low, 1)
	f.High = up(a.High+high, 1)
	if a.isConstant() || b.isConstant() { // Both enclosures have only moved.
		e.settle(f)
	} else {
		e.finish(f)
	}
}

// stretch sets f to a times a number.
func (e *Evaluator) stretch(f, a *Form, factor float64) {
	f.Value = factor * a.Value
	e.combineSlopes(f, factor, a.Slope, 0, a.Slope)
	f.Error = math.Abs(factor)*a.Error + 2*rounding.Unit*(math.Abs(f.Value)+f.spread)
	low, high := a.rangeTimes(factor)
	f.Low = down(low, 1)
	f.High = up(high, 1)
	e.settle(f)
}

// multiply sets f to a·b. With the values a₀ and b₀, and the radii r within which a and b stay of them, the product
// differs from its linear part by at most |a₀|·error(b) + |b₀|·error(a) + r(a)·r(b).
func (e *Evaluator) multiply(f, a, b *Form) {
	if b.isConstant() {
		a, b = b, a
	}
	if a.isConstant() {
		e.stretch(f, b, a.Value)
		return
	}
	f.Value = a.Value * b.Value
	e.combineSlopes(f, a.Value, b.Slope, b.Value, a.Slope)
	sizeA, sizeB := math.Abs(a.Value), math.Abs(b.Value)
	radiusA := a.spread + a.Error
	radiusB := b.spread + b.Error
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
	if first > last {
		first, last = last, first
	}
	if k > 0 && k%2 == 0 && from < 0 && to > 0 {
		return 0, last
	}
	return first, last
}

// expansion is Taylor's formula for a function g about a point t, over a range that holds it:
//
//	g(t + h) = value + g′(t)·h + remainder, where sag ≤ remainder ≤ bulge.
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

// compose sets the affine part of f to that of g(a).
func (e *Evaluator) compose(f, a *Form, g *expansion) {
	shift := a.Value - g.at
	f.Value = g.value + g.rise(shift) + (g.sag+g.bulge)/2
	f.spread = 0
	for axis, slope := range a.Slope {
		f.Slope[axis] = g.rise(slope)
		f.spread += math.Abs(f.Slope[axis]) * e.half[axis]
	}
	size := math.Abs(g.value) + math.Abs(g.rise(math.Abs(shift)+a.spread+a.Error)) + g.bulge - g.sag
	f.Error = math.Abs(g.rise(a.Error)) + (g.bulge-g.sag)/2 + float64(g.roundings+errorRoundings)*rounding.Unit*size
	e.finish(f)
}

// power sets f to aᵏ. Within the radius r of the range's middle, the remainder is g″/2·r² for some
// g″/2 = k(k − 1)/2·tᵏ⁻². A derivative underflows only where |t| < 1. The radius that multiplies it is then either small
// too, or makes a remainder whose rounding covers the loss.
func (e *Evaluator) power(f, a *Form, k int) {
	if k == 1 {
		f.scale(a, 1)
		return
	}
	low, high := powerRange(a.Low, a.High, k)
	f.Low = down(low, k)
	f.High = up(high, k)
	if k%2 == 0 && f.Low < 0 {
		f.Low = 0
	}
	at := a.Low/2 + a.High/2
	radius := max(a.High-at, at-a.Low)
	if k == 2 {
		e.compose(f, a, &expansion{at: at, value: at * at, outer: 1, inner: 2 * at, bulge: radius * radius, roundings: k})
		return
	}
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

// reciprocal sets f to 1/a, for which g′ = −1/t². The remainder at t + h is (h/t)²/(t + h), which is largest at an end of
// the range, and the same at both if t is their geometric mean. Computed in that way, it leaves the range of a float64
// only when 1/t does.
func (e *Evaluator) reciprocal(f, a *Form) {
	const roundings = 10 // In (h/t)²/(t + h).
	if a.Low <= 0 && a.High >= 0 {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
		f.Error = math.Inf(1)
		e.finish(f)
		return
	}
	perLow, perHigh := 1/a.Low, 1/a.High
	f.Low = down(perHigh, 1)
	f.High = up(perLow, 1)
	at := math.Copysign(math.Sqrt(math.Abs(a.Low))*math.Sqrt(math.Abs(a.High)), a.Low)
	inverse := 1 / at
	g := expansion{at: at, value: inverse, outer: -inverse, inner: inverse, roundings: roundings}
	below, above := (at-a.Low)*inverse, (a.High-at)*inverse
	remainder := max(math.Abs(below*(below*perLow)), math.Abs(above*(above*perHigh)))
	if a.Low > 0 {
		g.bulge = remainder
	} else {
		g.sag = -remainder
	}
	e.compose(f, a, &g)
}
