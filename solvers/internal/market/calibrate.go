package market

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// AttractionRange returns the least and the most that a row's total attraction can be once the new facilities are
// open, given that of the existing ones. It must be safe for concurrent use.
type AttractionRange func(row int, existing float64) (low, high float64)

// saturation is the rate·U above which linear spending has reached its maximum. The default rate gives 1 but for
// rounding, which must not count.
const saturation = 1 + 4*rounding.Unit

// Calibrated returns the Spending, with the defaults that depend on the range of U, which totals gives for each row. The
// default rate is 1 over the top of that range. The default Extra makes a row's mean spending over the range equal to
// its weight:
//
//	Extra = (weight − Least) / mean of e(U)    (thesis, equation 2.3).
func (s *Spec) Calibrated(ctx context.Context, pool *parallel.Pool, totals func(row int) (low, high float64)) Spending {
	sp := s.spending
	if sp.Extra == nil {
		return sp
	}
	sp.Extra = slices.Clone(sp.Extra)
	sp.Rate = slices.Clone(sp.Rate)
	saturates := make([]bool, s.Rows())
	pool.Blocks(s.Rows(), BlockRows, func(_, from, to int) {
		for row := from; row < to && ctx.Err() == nil; row++ {
			low, high := totals(row)
			high = min(high, 1/Tiny)
			if math.IsNaN(sp.Rate[row]) {
				sp.Rate[row] = 1 / high
			}
			saturates[row] = sp.Rate[row]*high > saturation
			if math.IsNaN(sp.Extra[row]) {
				mean := sp.mean(row, min(low, high), high)
				sp.Extra[row] = (s.Weight[row] - sp.Least[row]) / max(mean, 1/SafeRatio)
			}
		}
	})
	sp.Unsaturated = sp.Model == LinearSpending && AllEqual(saturates, false)
	return sp
}

// Separable reports whether what a chain sells is independent of its rivals: with linear spending that has no minimum
// and never saturates, it is a multiple of the chain's own attraction.
func (s *Shares) Separable() bool { return s.Spending.Unsaturated && AllEqual(s.Spending.Least, 0) }

// mean is the mean of e(U) from low to high (thesis, equation 2.2).
func (sp *Spending) mean(row int, low, high float64) float64 {
	atLow, _ := sp.Fraction(row, low)
	rate := sp.Rate[row]
	width := high - low
	switch {
	case width <= kernel.ThinSpan*high:
		return atLow
	case sp.Model == LinearSpending:
		kink := min(max(1/rate, low), high)
		return ((kink-low)*rate*(low+kink)/2 + (high - kink)) / width
	case sp.Model == ExponentialSpending:
		return exponentialMean(atLow, rate*width)
	}
	return sp.logisticIntegral(row, low, high) / width
}

// seriesLimit is the x below which 1 − (1 − exp(−x))/x cancels badly, and four terms of its series are exact enough.
const seriesLimit = 1e-3

// exponentialMean is the mean of 1 − exp(−rate·U) over a range where it starts at atLow, and rate·U rises by x.
func exponentialMean(atLow, x float64) float64 {
	if x < seriesLimit {
		return atLow + (1-atLow)*x*(1.0/2-x*(1.0/6-x*(1.0/24-x/120)))
	}
	return atLow + (1-atLow)*(1+math.Expm1(-x)/x)
}

// logisticIntegral integrates e(U) from low to high by Gauss–Legendre quadrature in log U. It works from the top down,
// on panels across which the exponent changes by about 1, until the rest is negligible.
func (sp *Spending) logisticIntegral(row int, low, high float64) (area float64) {
	rate := sp.Rate[row]
	for top := high; top > low; {
		bottom := max(top*math.Exp(-1/(1+min(rate/top, kernel.LargestExponent))), low)
		width := math.Log1p((top - bottom) / bottom)
		for k, node := range legendreNodes {
			total := bottom * math.Exp(width*node)
			e, _ := sp.Fraction(row, total)
			area += width * legendreWeights[k] * total * e
		}
		// Since e rises with U, the rest of the integral is at most e·bottom.
		e, _ := sp.Fraction(row, bottom)
		if e*bottom <= rounding.Unit*area || e < 1/SafeRatio/SafeRatio {
			break
		}
		top = bottom
	}
	return area
}

// legendreNodes and legendreWeights are the eight-point rule on the range from 0 to 1.
var legendreNodes, legendreWeights = func() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()
