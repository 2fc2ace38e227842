package orderedrational

import (
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	// mostSplits bounds the work of one cover.
	mostSplits = 20000
	// pointHalvings is how often each side of a cell is halved until it counts as a point. It is then 1e-12 of the
	// domain's.
	pointHalvings = 40
)

// cover bisects the feasible set, depth first, until a test accepts an expression's form on every part.
type cover struct {
	terms      *terms
	expression *expr.Expression
	accepts    func(form *expr.Form, depth int) bool

	checker *ordered.Checker
	cell    *ordered.Cell
	// low and high are the part at hand.
	low, high []float64
	splits    int
	// resisting is nil unless the cover has failed, and then the centre of the part that was not accepted.
	// shrunk says whether that part had become a point.
	resisting []float64
	shrunk    bool
}

// cover covers the whole domain, or finds a part that resists.
func (t *terms) cover(x *expr.Expression, accepts func(form *expr.Form, depth int) bool) *cover {
	domain := t.search.Domain
	c := &cover{
		terms:      t,
		expression: x,
		accepts:    accepts,
		checker:    domain.NewChecker(nil),
		cell:       ordered.NewCell(len(domain.Low)),
		low:        slices.Clone(domain.Low),
		high:       slices.Clone(domain.High),
	}
	c.visit(0)
	return c
}

// visit covers the part at hand, and reports whether it could.
func (c *cover) visit(depth int) bool {
	c.cell.Set(c.low, c.high)
	if !c.checker.MayHold(c.cell) {
		return true
	}
	c.terms.setCell(c.cell)
	if c.accepts(c.terms.evaluator.Enclose(c.expression), depth) {
		return true
	}
	c.splits++
	c.shrunk = depth > pointHalvings*len(c.low)
	if c.shrunk || c.splits > mostSplits {
		c.resisting = slices.Clone(c.cell.Centre)
		return false
	}
	axis := depth % len(c.low)
	middle := c.cell.Centre[axis]
	return c.visitHalf(&c.high[axis], middle, depth+1) && c.visitHalf(&c.low[axis], middle, depth+1)
}

// visitHalf is visit with one end of the part moved to the middle.
func (c *cover) visitHalf(end *float64, middle float64, depth int) bool {
	whole := *end
	*end = middle
	covered := c.visit(depth)
	*end = whole
	return covered
}

// findZero says where a denominator may vanish on the feasible set, or returns "" if it provably does not.
func (t *terms) findZero(denominator *expr.Expression) string {
	const negligible = 1e-9 // A coordinate below this share of the domain's width is printed as 0.
	c := t.cover(denominator, func(form *expr.Form, _ int) bool { return form.Low > 0 || form.High < 0 })
	if c.resisting == nil {
		return ""
	}
	if !c.shrunk {
		return "may vanish in the region: it could not be proven to stay clear of zero"
	}
	domain := t.search.Domain
	for axis, x := range c.resisting {
		if math.Abs(x) < negligible*(domain.High[axis]-domain.Low[axis]) {
			c.resisting[axis] = 0
		}
	}
	return fmt.Sprintf("can vanish in the region: it is zero at or next to %.6g", c.resisting)
}

// span encloses an expression over the feasible set.
func (t *terms) span(x *expr.Expression) (low, high float64) {
	const leastDepth = 6 // 64 parts give a far narrower range than one, at little cost.
	low, high = math.Inf(1), math.Inf(-1)
	c := t.cover(x, func(form *expr.Form, depth int) bool {
		if depth < leastDepth || math.IsInf(form.High-form.Low, 0) {
			return false
		}
		low = min(low, form.Low)
		high = max(high, form.High)
		return true
	})
	if c.resisting != nil {
		return math.Inf(-1), math.Inf(1)
	}
	if low > high { // Nothing is feasible, so any range will do.
		return 0, 1
	}
	return low, high
}
