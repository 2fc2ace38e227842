package calibration

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// squares is the criterion for sales: S = Σ r² over the known stores, with r = ln(predicted / sales).
// A store's prediction is scale·Σ weight·share over the rows. With x the derivatives of a utility in θ, a share has the
// derivatives share·(x − mean x), from which follow the slopes J of r. Then ∇S = 2·Jᵀr, and the curvature is 2·JᵀJ.
type squares struct {
	*logit
	sales []float64
	// known lists the stores with sales, and isKnown marks them.
	known   []int
	isKnown []bool
}

// spendersOf lists the rows of a weight above 0.
func spendersOf(weights []float64) []int {
	var rows []int
	for row, weight := range weights {
		if weight > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// newSquares also returns the stores whose sales it leaves out, because no row has a way to them.
func newSquares(l *logit, sales []float64) (s *squares, impossible []int) {
	s = &squares{logit: l, sales: slices.Clone(sales), isKnown: make([]bool, len(sales))}
	reached := slices.Repeat([]bool{l.sets == nil}, len(sales))
	for _, set := range l.sets {
		for _, store := range set.stores {
			reached[store] = true
		}
	}
	for store, amount := range sales {
		switch {
		case math.IsNaN(amount):
		case reached[store]:
			s.known = append(s.known, store)
			s.isKnown[store] = true
		default:
			s.sales[store] = math.NaN()
			impossible = append(impossible, store)
		}
	}
	return s, impossible
}

func (s *squares) observed() []float64 { return s.sales }

func (s *squares) weight() float64 { return 2 * float64(len(s.known)) }

func (s *squares) evaluate(ctx context.Context, theta []float64, leftOut int) *evaluation {
	// Each store has the derivatives of its unscaled prediction, with that prediction itself at scaleAt.
	parts := make([][]float64, s.parts())
	for part := range parts {
		parts[part] = unshared(len(s.sales) * s.size)
	}
	if !s.eachRow(ctx, theta, func(part, k int, r *rowShares) { s.addRow(parts[part], k, r) }) {
		return nil
	}
	for _, sums := range parts[1:] {
		floats.Add(parts[0], sums)
	}
	e := &evaluation{theta: theta, slopes: mat.NewDense(len(s.sales), s.size, parts[0])}
	for store, chain := range s.chainOf {
		slopes := e.slopes.RawRowView(store)
		unscaled := slopes[scaleAt]
		e.predicted = append(e.predicted, unscaled*math.Exp(theta[scaleAt]))
		if unscaled > 0 {
			floats.Scale(1/unscaled, slopes)
		}
		if chain >= 0 {
			slopes[firstChain+chain]++
		}
	}
	return s.without(ctx, e, leftOut)
}

func (s *squares) addRow(sums []float64, k int, r *rowShares) {
	perWeight := s.spec.Weight[s.rows[k]] / r.total
	meanRate, meanExponent, meanChains := r.means[rateAt], r.means[exponentAt], r.means[firstChain:]
	for n, store := range r.stores {
		spent := perWeight * r.weights[n]
		own := sums[int(store)*s.size:][:s.size]
		own[scaleAt] += spent
		if !s.isKnown[store] {
			continue
		}
		own[rateAt] += spent * (r.rateSlope*r.separation[n] - meanRate)
		own[exponentAt] += spent * (r.logQuality[n] - meanExponent)
		for chain, share := range meanChains {
			own[firstChain+chain] -= spent * share
		}
	}
}

// without needs no pass over the rows, since the predictions do not depend on which sales are known.
func (s *squares) without(_ context.Context, from *evaluation, leftOut int) *evaluation {
	e := &evaluation{
		theta:     from.theta,
		predicted: from.predicted,
		slopes:    from.slopes,
		gradient:  make([]float64, s.size),
		curvature: mat.NewSymDense(s.size, nil),
	}
	for _, store := range s.known {
		if store == leftOut {
			continue
		}
		residual := s.residual(e, store)
		e.value += residual * residual
		floats.AddScaled(e.gradient, 2*residual, e.slopes.RawRowView(store))
		e.curvature.SymRankOne(e.curvature, 2, e.slopes.RowView(store))
	}
	return e
}

func (s *squares) residual(e *evaluation, store int) float64 {
	return math.Log(e.predicted[store] / s.sales[store])
}

// covariances are σ²·V, with V = (JᵀJ)⁻¹ and σ² = S/(stores − rank), and the sandwich V·(Σ (r/(1 − h))²·j·jᵀ)·V over
// the stores' slopes j and leverages h = jᵀVj. That is the HC3 of MacKinnon and White (1985).
func (s *squares) covariances(_ context.Context, e *evaluation, inverse *mat.SymDense, rank, free int) *covariances {
	// A store with a leverage this near 1 settles a parameter alone, and its residual says nothing.
	const fullLeverage = 1 - 1e-8
	c := &covariances{freedom: float64(len(s.known) - rank)}
	if len(s.known) <= free {
		return c
	}
	c.dispersion = e.value / c.freedom
	var bread mat.SymDense
	bread.ScaleSym(2, inverse)
	c.plain = &mat.SymDense{}
	c.plain.ScaleSym(c.dispersion, &bread)

	filling := mat.NewSymDense(s.size, nil)
	for _, store := range s.known {
		slopes := e.slopes.RowView(store)
		variance := c.dispersion
		if leverage := mat.Inner(slopes, &bread, slopes); leverage < fullLeverage {
			variance = math.Pow(s.residual(e, store)/(1-leverage), 2)
		}
		filling.SymRankOne(filling, variance, slopes)
	}
	c.robust = sandwich(&bread, filling)
	return c
}
