package market

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// The spending models. All but the first spend weight_min + (weight_max − weight_min)·e(U).
const (
	FixedSpending       = "fixed"
	LinearSpending      = "linear"
	ExponentialSpending = "exponential"
	LogisticSpending    = "logistic"
)

var (
	spendingShifts  = input.Between(-200, 200)
	spendingColumns = []table.Number{
		{Name: "weight_min", Range: input.NonNegative}, {Name: "weight_max", Range: input.NonNegative},
		{Name: "spending_rate", Range: input.Positive}, {Name: "spending_shift", Range: spendingShifts},
	}
)

// Spending is how each row's demand depends on its total attraction U.
type Spending struct {
	Model string
	// least is what a row spends in any case, and extra what e(U) scales. With fixed spending, only least is set.
	// In a Spec, an extra or a rate is NaN where Build is to calibrate it.
	Least, Extra, Rate, Shift []float64
	// Unsaturated is true if spending is linear and no row can reach its maximum.
	Unsaturated bool
}

// FixedSpending reports whether each row spends its weight, whatever the facilities.
func (s *Spec) FixedSpending() bool { return s.spending.Model == FixedSpending }

func (s *Spec) readSpending(v input.Value, demand *table.Table, scale float64) {
	v.OptionalFields("model", "rate", "shift")
	sp := &s.spending
	sp.Model, sp.Least = v.Get("model").ChoiceOr("spending model", FixedSpending, LinearSpending, ExponentialSpending, LogisticSpending), s.Weight
	rate, shift := v.Get("rate").FloatOr(math.NaN(), input.Positive), v.Get("shift").FloatOr(0, spendingShifts)
	if sp.Model == "" || sp.Model == FixedSpending {
		if v.Get("rate").Given() || demand.Has("weight_max") || demand.Has("weight_min") || demand.Has("spending_rate") {
			v.Warnf("spending is fixed, so its rate and the columns weight_min, weight_max and spending_rate have no effect; set spending.model")
		}
		return
	}
	if sp.Model != LinearSpending && v.Get("rate").Kind() == input.Absent {
		if demand.Has("spending_rate") {
			demand.Require("spending_rate", nil)
		} else {
			v.Get("rate").Faultf("is required for %s spending, unless each demand row has a spending_rate", sp.Model)
		}
	}
	sp.Rate, sp.Shift = demand.Numbers("spending_rate", rate), demand.Numbers("spending_shift", shift)
	sp.Least, sp.Extra = demand.Numbers("weight_min", 0), demand.Numbers("weight_max", math.NaN())
	for i := 0; i < demand.Rows && demand.Valid && !v.Full(); i++ {
		sp.Least[i] *= scale
		if sp.Extra[i] = scale*sp.Extra[i] - sp.Least[i]; sp.Extra[i] < 0 {
			demand.Cell(i, "weight_max").Faultf("must be at least the row's weight_min")
		} else if math.IsNaN(sp.Extra[i]) && sp.Least[i] > s.Weight[i] {
			demand.Cell(i, "weight_min").Faultf("must be at most the row's weight, which is its mean spending, unless weight_max is given")
		}
	}
}

// Fraction returns e(U) and its derivative.
func (sp *Spending) Fraction(row int, total float64) (e, slope float64) {
	switch rate := sp.Rate[row]; sp.Model {
	case LinearSpending:
		if rate*total < 1 {
			return rate * total, rate
		}
		return 1, 0
	case ExponentialSpending:
		if x := rate * total; x > 0.25 { // Exp is faster than Expm1, and loses nothing here.
			rest := math.Exp(-x)
			return 1 - rest, rate * rest
		}
		e = -math.Expm1(-rate * total)
		return e, rate * (1 - e)
	default:
		e, spread := Logistic(sp.Shift[row] + rate/total)
		return e, spread * min(rate/total, 2*kernel.LargestExponent) / total
	}
}

// Spent is a row's demand at a total attraction.
func (sp *Spending) Spent(row int, total float64) float64 {
	if sp.Extra == nil {
		return sp.Least[row]
	}
	e, _ := sp.Fraction(row, total+Tiny)
	return sp.Least[row] + sp.Extra[row]*e
}

// mean is the mean of e(U) from low to high.
func (sp *Spending) mean(row int, low, high float64) float64 {
	start, _ := sp.Fraction(row, low)
	rate := sp.Rate[row]
	switch x := rate * (high - low); {
	case high-low <= kernel.ThinSpan*high:
		return start
	case sp.Model == LinearSpending:
		bend := min(max(1/rate, low), high)
		return ((bend-low)*rate*(low+bend)/2 + (high - bend)) / (high - low)
	case sp.Model == ExponentialSpending && x < 1e-3:
		return start + (1-start)*x*(1.0/2-x*(1.0/6-x*(1.0/24-x/120)))
	case sp.Model == ExponentialSpending:
		return start + (1-start)*(1+math.Expm1(-x)/x)
	}
	// Gauss–Legendre in log U, from the top down, on panels across which the exponent changes by about 1.
	area := 0.0
	for top := high; top > low; {
		bottom := max(top*math.Exp(-1/(1+min(rate/top, kernel.LargestExponent))), low)
		width := math.Log1p((top - bottom) / bottom)
		for k, node := range legendreNodes {
			total := bottom * math.Exp(width*node)
			e, _ := sp.Fraction(row, total)
			area += width * legendreWeights[k] * total * e
		}
		if e, _ := sp.Fraction(row, bottom); e*bottom <= geo.Unit*area || e < 1/SafeRatio/SafeRatio {
			break
		}
		top = bottom
	}
	return area / (high - low)
}

var legendreNodes, legendreWeights = func() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// AttractionRange returns the least and the most that a row's total attraction can be once the new facilities are
// open, given that of the existing ones. It must be safe for concurrent use.
type AttractionRange func(row int, existing float64) (low, high float64)

func (s *Shares) calibrate(ctx context.Context, pool *parallel.Pool, totals AttractionRange) {
	given := s.spec.spending
	s.Spending = given
	if given.Extra == nil {
		return
	}
	sp, n := &s.Spending, s.spec.Rows()
	sp.Extra, sp.Rate = make([]float64, n), make([]float64, n)
	saturates := make([]bool, n)
	pool.Blocks(n, BlockRows, func(_, from, to int) {
		for i := from; i < to && ctx.Err() == nil; i++ {
			low, high := totals(i, math.Exp(s.LogTotal[i])+Tiny)
			high = min(high, 1/Tiny)
			if sp.Rate[i] = given.Rate[i]; math.IsNaN(sp.Rate[i]) {
				sp.Rate[i] = 1 / high
			}
			if sp.Extra[i], saturates[i] = given.Extra[i], sp.Rate[i]*high > 1+4*geo.Unit; math.IsNaN(sp.Extra[i]) {
				sp.Extra[i] = (s.spec.Weight[i] - sp.Least[i]) / max(sp.mean(i, min(low, high), high), 1/SafeRatio)
			}
		}
	})
	sp.Unsaturated = sp.Model == LinearSpending && AllEqual(saturates, false)
}

// Separable reports whether what a chain sells is independent of its rivals: with linear spending that has no minimum
// and never saturates, it is a multiple of the chain's own attraction.
func (s *Shares) Separable() bool { return s.Spending.Unsaturated && AllEqual(s.Spending.Least, 0) }
