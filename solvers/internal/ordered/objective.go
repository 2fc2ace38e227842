package ordered

import (
	"slices"
	"sync"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// The kinds of objective that are not an ordered sum.
const (
	// Variance is Σ (fᵢ − mean)².
	Variance = "variance"
	// Obnoxious is Σ Nuisanceᵢ/fᵢ².
	Obnoxious = "obnoxious"
)

// kinds lists each kind of objective, the default first, with the members that it takes.
var kinds = []struct {
	name    string
	members []string
}{
	{name: "weber"},
	{name: "center"},
	{name: "k-centrum", members: []string{"k"}},
	{name: "centdian", members: []string{"alpha"}},
	{name: "trimmed-mean", members: []string{"drop_farthest", "drop_nearest"}},
	{name: "range"},
	{name: "custom", members: []string{"lambda"}},
	{name: "envy"},
	{name: Variance},
	{name: Obnoxious},
}

// Objective turns the values of the terms into one number.
type Objective struct {
	Kind string
	// Nuisance is the weights of Obnoxious, whose terms are plain distances. The caller sets it.
	Nuisance []float64
	// Varying has a polynomial in the place for each rank, and is nil unless λ has any.
	Varying []*expr.Expression

	lambda runs
	// These have a level for each run of λ. λ = falling − subtracted, where both only fall and the second ends at 0,
	// so that the ordered sum of each is a convex function of the values. λ = positive + negative splits it by sign.
	falling, subtracted []float64
	positive, negative  []float64
	// smoothed computes the smoothings of a λ that does not vary, once.
	smoothed func() *roughLambda
}

// ReadObjective decodes the objective for that many terms. With none, it checks only what it can.
// With a grammar, the entries of a custom λ may be polynomials.
func ReadObjective(v input.Value, terms int, grammar *expr.Grammar) *Objective {
	o := &Objective{Kind: kinds[0].name}
	if v.Given() && !o.readKind(v) {
		return o
	}
	switch lambda := v.Get("lambda"); {
	case terms == 0:
	case grammar != nil && holdsText(lambda):
		o.setLambda(o.readVarying(lambda, terms, *grammar))
	default:
		o.setLambda(o.readLambda(v, terms))
		o.smoothed = sync.OnceValue(func() *roughLambda { return smooth(o.lambda) })
	}
	return o
}

// readKind sets the kind and checks the names of its members. It reports whether there is a kind.
func (o *Objective) readKind(v input.Value) bool {
	if v.Kind() != input.Object {
		v.Mismatch(`an object such as {"kind": "center"}`)
		return false
	}
	var names []string
	for _, kind := range kinds {
		names = append(names, kind.name)
	}
	o.Kind = v.Get("kind").Choice("kind of objective", names...)
	if o.Kind == "" {
		return false
	}
	members := kinds[slices.Index(names, o.Kind)].members
	v.Fields(slices.Concat([]string{"kind"}, members)...)
	return true
}

func holdsText(list input.Value) bool {
	for _, entry := range list.Elements() {
		if entry.Kind() == input.Text {
			return true
		}
	}
	return false
}

// readLambda returns the kind's λ for n terms. It is all ones for a kind that has none, and after a fault.
func (o *Objective) readLambda(v input.Value, n int) runs {
	var lambda runs
	switch o.Kind {
	case "center":
		lambda.extend(1, 1)
		lambda.extend(n-1, 0)
	case "centdian":
		lambda.extend(1, 1)
		lambda.extend(n-1, v.Get("alpha").Float(input.Between(0, 1)))
	case "k-centrum":
		k := int(v.Get("k").Int(1, int64(n)))
		lambda.extend(k, 1)
		lambda.extend(n-k, 0)
	case "trimmed-mean":
		far := int(v.Get("drop_farthest").IntOr(0, 0, int64(n-1)))
		near := int(v.Get("drop_nearest").IntOr(0, 0, int64(n-1)))
		if far+near >= n {
			v.Faultf("drops %d of the %d rows; at least one must be left", far+near, n)
			break
		}
		lambda.extend(far, 0)
		lambda.extend(n-far-near, 1)
		lambda.extend(near, 0)
	case "range":
		if n == 1 {
			lambda.extend(1, 0)
			break
		}
		lambda.extend(1, 1)
		lambda.extend(n-2, 0)
		lambda.extend(1, -1)
	case "envy":
		// In Σ |fᵢ − fⱼ| over all pairs, a term is added for each smaller one and subtracted for each larger one.
		for rank := range n {
			lambda.extend(1, float64(n-1-2*rank))
		}
	case "custom":
		for _, level := range v.Get("lambda").Floats(n, input.Any) {
			lambda.extend(1, level)
		}
	}
	if len(lambda.ends) == 0 {
		lambda.extend(n, 1)
	}
	return lambda
}

// setLambda sets λ and its splits. A run's subtracted level is the sum of all the rises of λ after it.
func (o *Objective) setLambda(lambda runs) {
	count := len(lambda.levels)
	o.lambda = lambda
	o.falling = make([]float64, count)
	o.subtracted = make([]float64, count)
	o.positive = make([]float64, count)
	o.negative = make([]float64, count)
	rises := 0.0
	for run, level := range slices.Backward(lambda.levels) {
		if run+1 < count {
			rises += max(0, lambda.levels[run+1]-level)
		}
		o.subtracted[run] = rises
		o.falling[run] = level + rises
		o.positive[run] = max(level, 0)
		o.negative[run] = min(level, 0)
	}
}

func (o *Objective) isOrdered() bool { return o.Kind != Variance && o.Kind != Obnoxious }

// hasConcavePart reports whether λ ever rises, so that a convex function is subtracted.
func (o *Objective) hasConcavePart() bool { return o.isOrdered() && o.subtracted[0] != 0 }

// neverNegative reports whether the objective is 0 or more whatever its terms are.
func (o *Objective) neverNegative() bool {
	return !o.isOrdered() || o.Kind == "range" || o.Kind == "envy"
}

// Monotone reports whether the objective never falls when a term rises.
func (o *Objective) Monotone() bool { return o.isOrdered() && slices.Min(o.lambda.levels) >= 0 }

// Convex reports whether the objective is convex whenever its terms are.
func (o *Objective) Convex() bool { return o.Monotone() && !o.hasConcavePart() }

// Sum reports whether the objective weighs every rank alike.
func (o *Objective) Sum() bool { return o.isOrdered() && len(o.lambda.levels) == 1 }

// Steps returns λ as runs: the rank before which each ends, and its level.
func (o *Objective) Steps() (ends []int, levels []float64) { return o.lambda.ends, o.lambda.levels }

// Leading is the weight of the largest term.
func (o *Objective) Leading() float64 { return o.lambda.levels[0] }
