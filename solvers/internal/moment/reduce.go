package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// rule is an equality used to rewrite a monomial. Working modulo such equalities makes the matrices smaller, and gives
// the relaxation the interior that they would otherwise take from it.
type rule struct {
	from monomial
	to   Polynomial
}

// reducer rewrites monomials by a clique's rules, and remembers the results.
type reducer struct {
	rules []rule
	known map[monomial]Polynomial
	// held is the bytes of known. Once it exceeds a limit other than 0, products mean nothing.
	held, limit float64
}

// standard reports whether no rule applies to a monomial.
func (r *reducer) standard(m monomial) bool {
	return !slices.ContainsFunc(r.rules, func(rule rule) bool {
		_, divides := m.over(rule.from)
		return divides
	})
}

// basis lists the standard monomials in the first variables up to a degree.
func (r *reducer) basis(variables, degree int) []monomial {
	return slices.DeleteFunc(monomials(variables, degree), func(m monomial) bool { return !r.standard(m) })
}

// full reports whether the reducer has outgrown its limit.
func (r *reducer) full() bool { return r.limit != 0 && r.held > r.limit }

// product returns m·p, rewritten. It means nothing once ctx has ended.
func (r *reducer) product(ctx context.Context, m monomial, p Polynomial) Polynomial {
	if ctx.Err() != nil || r.full() {
		return Polynomial{}
	}
	terms := make([]term, 0, 2*len(p.terms))
	slack := p.slack
	for _, t := range p.terms {
		reduced := r.reduce(ctx, m.times(t.monomial))
		for _, part := range reduced.terms {
			terms = append(terms, term{part.monomial, t.value * part.value})
		}
		slack += math.Abs(t.value) * (reduced.slack + rounding.Unit*reduced.size())
	}
	return collect(terms, slack+underflow)
}

// reduce rewrites a monomial as a polynomial in standard ones.
func (r *reducer) reduce(ctx context.Context, m monomial) Polynomial {
	if p, known := r.known[m]; known {
		return p
	}
	p := single(m)
	for _, rule := range r.rules {
		if rest, divides := m.over(rule.from); divides {
			p = r.product(ctx, rest, rule.to)
			break
		}
	}
	r.known[m] = p
	r.held += mapEntryBytes + p.bytes()
	return p
}
