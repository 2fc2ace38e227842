package moment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// relaxation is a formulation at one order, as a semidefinite program in the moments.
type relaxation struct {
	sdp.Problem
	order int
	// placeOrder is that of the moments of the place alone. They are few, so with constraints it is higher.
	placeOrder int
	shared     map[monomial]int32
	// scale turns the program's objective into the problem's, and slack is the rounding of the latter.
	scale, slack float64
}

func count(variables, degree int) float64 {
	return combin.GeneralizedBinomial(float64(variables+degree), float64(degree))
}

// placeMoments is how many moments of the place are cheap beside the cliques.
const placeMoments = 170

func (f *formulation) placeOrder(order int) int {
	higher := order
	for len(f.base.nonNegative)+len(f.base.zeros) > f.base.variables && higher < order+2 && count(f.base.variables, 2*higher+2) <= placeMoments {
		higher++
	}
	return higher
}

// size estimates the bytes that a relaxation of that many rows takes, and the side of its largest block.
func (f *formulation) size(order, rows int) (bytes float64, side int) {
	c := new(slices.MaxFunc(f.cliques, func(a, b Clique) int { return a.variables - b.variables }))
	shared := count(f.head.variables, 2*order) + count(f.base.variables, 2*f.placeOrder(order))
	moments, basis := count(c.variables, 2*order), count(c.variables, order)
	if r := (reducer{rules: c.rules}); moments < 1e5 {
		standard := func(degree int) float64 {
			return float64(len(slices.DeleteFunc(monomials(c.variables, degree), func(m monomial) bool { return !r.standard(m) })))
		}
		moments, basis = standard(2*order)-count(f.head.variables, 2*order), standard(order)
	}
	unknowns := moments + shared + float64(len(c.zeros))*count(c.variables, 2*order-2) + float64(len(f.totals))*count(f.head.variables, 2*order-1)
	entries := basis*basis + 3*float64(len(c.nonNegative)+1)*math.Pow(count(c.variables, order-1), 2)
	return float64(rows+2) * (8*unknowns*unknowns + 110*entries), int(min(basis, math.MaxInt32))
}

// slackMargin multiplies a slack where it is spent, to cover the rounding of the sums that it has been through.
const slackMargin = 2

// relax assembles the program of an order. It returns nil if ctx ends.
func (f *formulation) relax(ctx context.Context, pool *parallel.Pool, order int) *relaxation {
	r := &relaxation{order: order, placeOrder: f.placeOrder(order), shared: map[monomial]int32{{}: sdp.Constant}, scale: 1e-300}
	for _, m := range slices.Concat(monomials(f.base.variables, 2*r.placeOrder), monomials(f.head.variables, 2*order)) {
		if _, seen := r.shared[m]; !seen {
			r.shared[m] = int32(len(r.shared) - 1)
		}
	}
	// Each link holds when multiplied by any monomial that the cliques share.
	factors, cliques := monomials(f.head.variables, 2*order-1), f.all()
	r.Shared, r.Groups, r.Links = len(r.shared)-1, make([]sdp.Group, len(cliques)), make([]float64, len(f.totals)*len(factors))
	for k, total := range f.totals {
		r.Links[k*len(factors)] = total
	}
	for _, c := range cliques {
		r.scale += c.objective.size() / float64(len(cliques))
	}
	offsets := make([]float64, len(cliques))
	slacks := make([]float64, len(cliques))
	pool.Each(len(cliques), func(_, k int) {
		if ctx.Err() != nil {
			return
		}
		w := writer{r: r, reducer: reducer{cliques[k].rules, map[monomial]Polynomial{}}, own: map[monomial]int32{}, variables: cliques[k].variables}
		switch k {
		case 0:
			w.write(ctx, cliques[k], r.placeOrder, cliques[k].variables)
		case 1:
			w.write(ctx, cliques[k], order, f.base.variables)
			for _, total := range f.totals {
				for _, factor := range factors {
					terms, _ := w.linear(single(factor).Scale(-total))
					w.Links = append(w.Links, terms)
				}
			}
		default:
			w.write(ctx, cliques[k], order, f.head.variables)
			for _, link := range cliques[k].links {
				for _, factor := range factors {
					terms, _ := w.linear(w.product(ctx, factor, link))
					w.Links = append(w.Links, terms)
				}
			}
		}
		objective := w.product(ctx, monomial{}, cliques[k].objective.Scale(1/r.scale))
		w.Costs, offsets[k] = w.linear(objective)
		slacks[k] = objective.slack
		w.Variables = len(w.own)
		r.Groups[k] = w.Group
	})
	if ctx.Err() != nil {
		return nil
	}
	for k, offset := range offsets {
		r.Offset += offset
		r.slack += slackMargin * r.scale * (slacks[k] + unit*math.Abs(r.Offset))
	}
	return r
}

// unscale turns a bound on the program into one on the problem.
func (r *relaxation) unscale(bound float64) float64 {
	bound *= r.scale
	bound -= 4*unit*math.Abs(bound) + r.slack + underflow
	if math.IsNaN(bound) { // It has overflowed.
		return math.Inf(-1)
	}
	return bound
}

// writer turns one clique into a group of the program.
type writer struct {
	sdp.Group
	reducer
	r         *relaxation
	own       map[monomial]int32
	variables int
}

// linear returns a rewritten polynomial's terms in the moments, and its constant.
func (w *writer) linear(p Polynomial) (terms []sdp.Term, constant float64) {
	for _, t := range p.terms {
		number, known := w.r.shared[t.monomial]
		if !known {
			if number, known = w.own[t.monomial]; !known {
				number = int32(w.r.Shared + len(w.own))
				w.own[t.monomial] = number
			}
		}
		if number == sdp.Constant {
			constant = t.value
		} else {
			terms = append(terms, sdp.Term{Variable: number, Value: t.value})
		}
	}
	return terms, constant
}

func (w *writer) basis(degree int) []monomial {
	return slices.DeleteFunc(monomials(w.variables, degree), func(m monomial) bool { return !w.standard(m) })
}

// write adds the moment matrix, a localising matrix for each inequality, and the equalities. The variables from first on
// also get a ball, which bounds their moments and makes the hierarchy converge.
func (w *writer) write(ctx context.Context, c *Clique, order, first int) {
	var ball Polynomial
	for v := first; v < c.variables; v++ {
		ball = ball.Add(Constant(1).Sub(single(power(v, 2))))
	}
	for _, g := range slices.Concat([]Polynomial{Constant(1), ball}, c.nonNegative) {
		if g = w.product(ctx, monomial{}, g); len(g.terms) == 0 {
			continue
		}
		g = g.Scale(1 / g.size())
		basis := w.basis(order - (g.degree()+1)/2)
		block, slack := sdp.Block{Size: len(basis)}, 0.0
		for row, a := range basis {
			if ctx.Err() != nil {
				return
			}
			for column := row; column < len(basis); column++ {
				p := w.product(ctx, a.times(basis[column]), g)
				terms, constant := w.linear(p)
				if row == column || constant != 0 { // The diagonal makes up for the entries' rounding, below.
					terms = append(terms, sdp.Term{Variable: sdp.Constant, Value: constant})
				}
				for _, t := range terms {
					block.Entries = append(block.Entries, sdp.Entry{Variable: t.Variable, Row: int32(row), Column: int32(column), Value: t.Value})
				}
				slack = max(slack, p.slack)
			}
		}
		for k, e := range block.Entries {
			if e.Variable == sdp.Constant && e.Row == e.Column {
				block.Entries[k].Value = math.Nextafter(e.Value+slackMargin*float64(len(basis))*slack, math.Inf(1))
			}
		}
		w.Blocks = append(w.Blocks, block)
	}
	for _, h := range c.zeros {
		if h = w.product(ctx, monomial{}, h); len(h.terms) == 0 {
			continue
		}
		h = h.Scale(1 / h.size())
		for _, m := range w.basis(2*order - h.degree()) {
			if p := w.product(ctx, m, h); len(p.terms) > 0 {
				terms, constant := w.linear(p)
				w.Equalities = append(w.Equalities, sdp.Equality{Terms: terms, Value: -constant, Slack: slackMargin * p.slack})
			}
		}
	}
}
