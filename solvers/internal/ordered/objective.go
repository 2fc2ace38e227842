package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// The kinds of objective that are not an ordered sum.
const (
	Variance  = "variance"
	Obnoxious = "obnoxious"
)

// kindFields lists each kind, with the members that it takes.
var kindFields = [][]string{
	{"weber"}, {"center"}, {"k-centrum", "k"}, {"centdian", "alpha"}, {"trimmed-mean", "drop_farthest", "drop_nearest"},
	{"range"}, {"custom", "lambda"}, {"envy"}, {Variance}, {Obnoxious},
}

// Objective turns the values of the terms into one number.
type Objective struct {
	Kind string
	// Nuisance is the weights of Obnoxious, whose terms are plain distances. The caller sets it.
	Nuisance []float64

	// Varying has a polynomial in the place for each rank, and is nil unless λ has any.
	Varying []*expr.Expression

	// lambda = falling − concave, where both levels only fall and concave ends at 0. As a function of the values,
	// the ordered sum of each is convex. positive and negative split lambda by sign instead.
	lambda, falling, concave, positive, negative steps
}

// ReadObjective decodes the objective for that many terms. With none, it checks only what it can.
// With a grammar, the entries of a custom λ may be polynomials.
func ReadObjective(v input.Value, terms int, grammar *expr.Grammar) *Objective {
	var kinds []string
	for _, fields := range kindFields {
		kinds = append(kinds, fields[0])
	}
	o := &Objective{Kind: kinds[0]}
	if v.Given() {
		if v.Kind() != input.Object {
			v.Mismatch(`an object such as {"kind": "center"}`)
			return o
		}
		if o.Kind = v.Get("kind").Choice("kind of objective", kinds...); o.Kind == "" {
			return o
		}
		v.Fields(append([]string{"kind"}, kindFields[slices.Index(kinds, o.Kind)][1:]...)...)
	}
	for _, entry := range v.Get("lambda").Elements() {
		if grammar != nil && entry.Kind() == input.Text && terms > 0 {
			o.setLambda(o.readVarying(v.Get("lambda"), terms, *grammar))
			return o
		}
	}
	if terms > 0 {
		o.setLambda(o.readLambda(v, terms))
	}
	return o
}

func (o *Objective) readLambda(v input.Value, n int) (s steps) {
	switch o.Kind {
	case "center", "centdian":
		s.extend(1, 1)
		if o.Kind == "center" {
			s.extend(n-1, 0)
		} else {
			s.extend(n-1, v.Get("alpha").Float(input.Between(0, 1)))
		}
	case "k-centrum":
		k := int(v.Get("k").Int(1, int64(n)))
		s.extend(k, 1)
		s.extend(n-k, 0)
	case "trimmed-mean":
		far, near := int(v.Get("drop_farthest").IntOr(0, 0, int64(n-1))), int(v.Get("drop_nearest").IntOr(0, 0, int64(n-1)))
		if far+near >= n {
			v.Faultf("drops %d of the %d rows; at least one must be left", far+near, n)
			far, near = 0, 0
		}
		s.extend(far, 0)
		s.extend(n-far-near, 1)
		s.extend(near, 0)
	case "range":
		s.extend(min(n-1, 1), 1)
		s.extend(max(n-2, 2-n), 0)
		s.extend(min(n-1, 1), -1)
	case "envy":
		for rank := range n {
			s.extend(1, float64(n-1-2*rank))
		}
	case "custom":
		for _, level := range v.Get("lambda").Floats(n, input.Any) {
			s.extend(1, level)
		}
	}
	if len(s.ends) == 0 {
		s.extend(n, 1)
	}
	return s
}

func (o *Objective) setLambda(s steps) {
	o.lambda, o.falling, o.concave = s, s.mapped(math.Abs), s.mapped(func(float64) float64 { return 0 })
	o.positive, o.negative = s.mapped(func(x float64) float64 { return max(x, 0) }), s.mapped(func(x float64) float64 { return min(x, 0) })
	for run, rise := len(s.levels)-1, 0.0; run >= 0; run-- {
		if run+1 < len(s.levels) {
			rise += max(0, s.levels[run+1]-s.levels[run])
		}
		o.concave.levels[run], o.falling.levels[run] = rise, s.levels[run]+rise
	}
}

func (o *Objective) isOrdered() bool { return o.Kind != Variance && o.Kind != Obnoxious }

// Monotone reports whether the objective never falls when a term rises.
func (o *Objective) Monotone() bool { return o.isOrdered() && slices.Min(o.lambda.levels) >= 0 }

// Convex reports whether the objective is convex whenever its terms are.
func (o *Objective) Convex() bool { return o.Monotone() && o.concave.levels[0] == 0 }

// Sum reports whether the objective weighs every rank alike.
func (o *Objective) Sum() bool { return o.isOrdered() && len(o.lambda.levels) == 1 }

// Steps returns λ as runs: the rank before which each ends, and its level.
func (o *Objective) Steps() (ends []int, levels []float64) { return o.lambda.ends, o.lambda.levels }

// Leading is the weight of the largest term.
func (o *Objective) Leading() float64 { return o.lambda.levels[0] }

// Ranker is one thread's scratch memory for an objective.
type Ranker struct {
	*Objective
	counter
	items  []item
	levels []float64
}

func (r *Ranker) load(values []float64) []item {
	r.items = resized(r.items, len(values))
	for row, value := range values {
		r.items[row] = item{value, row}
	}
	return r.items
}

// Value returns the objective, and the sum of the sizes of its parts.
func (r *Ranker) Value(values []float64) (value, parts float64) {
	switch {
	case r.Kind == Variance:
		mean := total(values) / float64(len(values))
		for _, x := range values {
			value, parts = value+(x-mean)*(x-mean), parts+x*x
		}
	case r.Kind == Obnoxious:
		for row, x := range values {
			if r.Nuisance[row] > 0 {
				value += inverseSquare(r.Nuisance[row], x)
			}
		}
		parts = value
	case r.Sum():
		for _, x := range values {
			value, parts = value+x, parts+math.Abs(x)
		}
		value, parts = r.Leading()*value, math.Abs(r.Leading())*parts
	default:
		if r.levels = resized(r.levels, len(values)); !r.spreadByCount(r.lambda, values, r.levels) {
			return r.lambda.sum(r.load(values))
		}
		for row, x := range values {
			value, parts = value+r.levels[row]*x, parts+math.Abs(r.levels[row]*x)
		}
	}
	return value, parts
}

// Weights writes the λ that each term has at these values.
func (r *Ranker) Weights(values, weights []float64) { r.spread(r.lambda, values, weights) }

// spreadByCount is spread for a λ of few steps, if counting finds a threshold for each.
func (r *Ranker) spreadByCount(s steps, values, weights []float64) bool {
	if len(s.ends) > mostSifted+1 {
		return false
	}
	// A step that λ lacks has nothing above it, and levels is indexed by the number of thresholds that a value is above.
	levels, thresholds, steps := [mostSifted + 1]float64{s.levels[len(s.levels)-1]}, [mostSifted]float64{math.Inf(1), math.Inf(1)}, 0
	for run := len(s.ends) - 2; run >= 0; run-- {
		if s.levels[run] != s.levels[run+1] {
			t, found := r.find(values, s.ends[run], s.ends[run])
			if !found {
				return false
			}
			thresholds[steps], levels[steps+1], steps = t.value, s.levels[run], steps+1
		}
	}
	for row, x := range values {
		weights[row] = levels[kernel.Bit(x > thresholds[0])+kernel.Bit(x > thresholds[1])]
	}
	return true
}

func (r *Ranker) spread(s steps, values, weights []float64) {
	if r.spreadByCount(s, values, weights) {
		return
	}
	s.arrange(r.load(values))
	from := 0
	for run, level := range s.levels {
		for _, it := range r.items[from:s.ends[run]] {
			weights[it.row] = level
		}
		from = s.ends[run]
	}
}

// inverseSquare is weight/x², also where x² underflows.
func inverseSquare(weight, x float64) float64 {
	if square := x * x; square >= expr.Tiny {
		return weight / square
	}
	return weight / x / x
}

func total(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}
