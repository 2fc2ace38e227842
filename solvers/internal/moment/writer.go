package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// writer turns one clique into a group of the program. Below, L(p) is the polynomial p with each monomial replaced by
// its moment.
type writer struct {
	sdp.Group
	reducer
	relaxation *relaxation
	clique     *Clique
	// own numbers the moments that are not shared, in the order in which they appear.
	own map[monomial]int32
	// entries is scratch memory for a block.
	entries []sdp.Entry
}

func newWriter(r *relaxation, c *Clique) *writer {
	return &writer{
		reducer:    reducer{rules: c.rules, known: map[monomial]Polynomial{}},
		relaxation: r,
		clique:     c,
		own:        map[monomial]int32{},
	}
}

// variable returns the number of a monomial's moment, or sdp.Constant.
func (w *writer) variable(m monomial) int32 {
	if number, known := w.relaxation.shared[m]; known {
		return number
	}
	number, known := w.own[m]
	if !known {
		number = int32(w.relaxation.Shared + len(w.own))
		w.own[m] = number
	}
	return number
}

// linear returns L(p) for a rewritten polynomial, as its terms in the moments and its constant.
func (w *writer) linear(p Polynomial) (terms []sdp.Term, constant float64) {
	for _, t := range p.terms {
		number := w.variable(t.monomial)
		if number == sdp.Constant {
			constant = t.value
		} else {
			terms = append(terms, sdp.Term{Variable: number, Value: t.value})
		}
	}
	return terms, constant
}

// normalise returns a constraint's polynomial, rewritten and scaled to a size of 1, unless nothing is left of it.
func (w *writer) normalise(ctx context.Context, p Polynomial) (Polynomial, bool) {
	p = w.product(ctx, monomial{}, p)
	if len(p.terms) == 0 {
		return p, false
	}
	return p.Scale(1 / p.size()), true
}

// inequalities returns the polynomials that get a matrix: 1 for the moment matrix, and then those that are never
// negative. The variables from first on also get the ball Σ (1 − v²) ≥ 0, which bounds their moments and makes the
// hierarchy converge.
func (w *writer) inequalities(first int) []Polynomial {
	var ball Polynomial
	for v := first; v < w.clique.variables; v++ {
		ball = ball.Add(Constant(1).Sub(single(power(v, 2))))
	}
	return slices.Concat([]Polynomial{Constant(1), ball}, w.clique.nonNegative)
}

// matrixBasis lists the monomials of the rows and columns of the matrix of g ≥ 0.
func (w *writer) matrixBasis(g Polynomial, order int) []monomial {
	return w.basis(w.clique.variables, order-orderFor(g.degree()))
}

// equalityFactors lists the monomials that h = 0 is multiplied by.
func (w *writer) equalityFactors(h Polynomial, order int) []monomial {
	return w.basis(w.clique.variables, 2*order-h.degree())
}

// writeConstraints adds the moment matrix, a localising matrix for each inequality, and the equalities.
func (w *writer) writeConstraints(ctx context.Context, order, first int) {
	for _, inequality := range w.inequalities(first) {
		g, ok := w.normalise(ctx, inequality)
		if ok && !w.writeMatrix(ctx, g, order) {
			return
		}
	}
	for _, equality := range w.clique.zeros {
		if h, ok := w.normalise(ctx, equality); ok {
			w.writeEqualities(ctx, h, order)
		}
	}
}

// writeMatrix adds the localising matrix of g ≥ 0, whose entry for the monomials a and b is L(a·b·g). It reports
// whether it was done before ctx ended.
//
// If each entry of an n × n matrix is off by at most e, its eigenvalues are off by at most n·e. That much is added to
// the diagonal, so that the moments of a feasible point stay feasible.
func (w *writer) writeMatrix(ctx context.Context, g Polynomial, order int) bool {
	basis := w.matrixBasis(g, order)
	entries := w.entries[:0]
	slack := 0.0
	for row, a := range basis {
		if ctx.Err() != nil {
			return false
		}
		for column := row; column < len(basis); column++ {
			p := w.product(ctx, a.times(basis[column]), g)
			terms, constant := w.linear(p)
			if row == column || constant != 0 {
				terms = append(terms, sdp.Term{Variable: sdp.Constant, Value: constant})
			}
			for _, t := range terms {
				entry := sdp.Entry{Variable: t.Variable, Row: int32(row), Column: int32(column), Value: t.Value}
				entries = append(entries, entry)
			}
			slack = max(slack, p.slack)
		}
	}
	for k, e := range entries {
		if e.Variable == sdp.Constant && e.Row == e.Column {
			entries[k].Value = math.Nextafter(e.Value+slackMargin*float64(len(basis))*slack, math.Inf(1))
		}
	}
	w.Blocks = append(w.Blocks, sdp.Block{Size: len(basis), Entries: slices.Clone(entries)})
	w.entries = entries
	return true
}

// writeEqualities adds L(m·h) = 0 for each monomial m that the order allows.
func (w *writer) writeEqualities(ctx context.Context, h Polynomial, order int) {
	for _, m := range w.equalityFactors(h, order) {
		p := w.product(ctx, m, h)
		if len(p.terms) == 0 {
			continue
		}
		terms, constant := w.linear(p)
		w.Equalities = append(w.Equalities, sdp.Equality{Terms: terms, Value: -constant, Slack: slackMargin * p.slack})
	}
}

// writeLinks adds a row's part L(factor·link) of each equality Σ L(factor·link) − total·L(factor) = 0.
func (w *writer) writeLinks(ctx context.Context, factors []monomial) {
	for _, link := range w.clique.links {
		for _, factor := range factors {
			terms, _ := w.linear(w.product(ctx, factor, link))
			w.Links = append(w.Links, terms)
		}
	}
}

// writeTotals adds the head's part −total·L(factor) of those equalities. The constants are in the program's Links.
func (w *writer) writeTotals(totals []float64, factors []monomial) {
	for _, total := range totals {
		for _, factor := range factors {
			terms, _ := w.linear(single(factor).Scale(-total))
			w.Links = append(w.Links, terms)
		}
	}
}

// writeObjective sets the costs, and returns the constant and the slack of the clique's scaled objective.
func (w *writer) writeObjective(ctx context.Context) (constant, slack float64) {
	objective := w.product(ctx, monomial{}, w.clique.objective.Scale(1/w.relaxation.scale))
	w.Costs, constant = w.linear(objective)
	return constant, objective.slack
}
