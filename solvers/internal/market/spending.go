package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// The spending models. All but the first spend weight_min + (weight_max − weight_min)·e(U) (thesis, section 2.1).
const (
	// FixedSpending spends the weight.
	FixedSpending = "fixed"
	// LinearSpending has e(U) = min(1, rate·U).
	LinearSpending = "linear"
	// ExponentialSpending has e(U) = 1 − exp(−rate·U).
	ExponentialSpending = "exponential"
	// LogisticSpending has e(U) = 1/(1 + exp(shift + rate/U)).
	LogisticSpending = "logistic"
)

var (
	// spendingShifts keeps exp(shift) far within a float64.
	spendingShifts  = input.Between(-200, 200)
	spendingColumns = []table.Number{
		{Name: "weight_min", Range: input.NonNegative},
		{Name: "weight_max", Range: input.NonNegative},
		{Name: "spending_rate", Range: input.Positive},
		{Name: "spending_shift", Range: spendingShifts},
	}
)

// Spending is how each row's demand depends on its total attraction U.
type Spending struct {
	Model string
	// Least is what a row spends in any case, and Extra what e(U) scales. With fixed spending, only Least is set.
	// In a Spec, an Extra or a Rate is NaN where NewShares is to calibrate it.
	Least, Extra, Rate, Shift []float64
	// Unsaturated is true if spending is linear and no row can reach its maximum.
	Unsaturated bool
}

// expm1Limit is the size of x above which exp(x) − 1 loses about two bits at most, so that the faster Exp can replace
// Expm1.
const expm1Limit = 0.25

// Expm1 is exp(x) − 1, to a few units in the last place.
func Expm1(x float64) float64 {
	if x > expm1Limit {
		return math.Exp(x) - 1
	}
	return math.Expm1(x)
}

// Fraction returns e(U) and its derivative.
func (sp *Spending) Fraction(row int, total float64) (e, slope float64) {
	rate := sp.Rate[row]
	switch sp.Model {
	case LinearSpending:
		if rate*total < 1 {
			return rate * total, rate
		}
		return 1, 0
	case ExponentialSpending:
		if rate*total > expm1Limit {
			rest := math.Exp(-rate * total)
			return 1 - rest, rate * rest
		}
		e = -math.Expm1(-rate * total)
		return e, rate * (1 - e)
	default:
		e, variance := Logistic(sp.Shift[row] + rate/total)
		// Logistic cuts its exponent off, so the other factor is cut off too, or the slope would grow without limit.
		return e, variance * min(rate/total, 2*kernel.LargestExponent) / total
	}
}

// SpendingModel names the market's.
func (s *Spec) SpendingModel() string { return s.spending.Model }

// Spent is a row's demand at a total attraction.
func (sp *Spending) Spent(row int, total float64) float64 {
	if sp.Extra == nil {
		return sp.Least[row]
	}
	e, _ := sp.Fraction(row, total+Tiny)
	return sp.Least[row] + sp.Extra[row]*e
}

// readSpending reads the spending model. The scale is the demand_scale, which the weights already include.
func (s *Spec) readSpending(v input.Value, demand *table.Table, scale float64) {
	v.OptionalFields("model", "rate", "shift")
	sp := &s.spending
	sp.Model = v.Get("model").ChoiceOr("spending model",
		FixedSpending, LinearSpending, ExponentialSpending, LogisticSpending)
	rate := v.Get("rate").FloatOr(math.NaN(), input.Positive)
	shift := v.Get("shift").FloatOr(0, spendingShifts)
	if sp.Model == "" || sp.Model == FixedSpending {
		sp.Least = s.Weight
		hasColumns := demand.Has("weight_max") || demand.Has("weight_min") || demand.Has("spending_rate")
		if v.Get("rate").Given() || hasColumns {
			v.Warnf("spending is fixed, so its rate and the columns weight_min, weight_max and spending_rate " +
				"have no effect; set spending.model")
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
	sp.Rate = demand.Numbers("spending_rate", rate)
	sp.Shift = demand.Numbers("spending_shift", shift)
	sp.Least = demand.Numbers("weight_min", 0)
	sp.Extra = demand.Numbers("weight_max", math.NaN())
	for i := 0; i < demand.Rows && demand.Valid && !v.Full(); i++ {
		sp.Least[i] *= scale
		sp.Extra[i] = scale*sp.Extra[i] - sp.Least[i]
		if sp.Extra[i] < 0 {
			demand.Cell(i, "weight_max").Faultf("must be at least the row's weight_min")
		} else if math.IsNaN(sp.Extra[i]) && sp.Least[i] > s.Weight[i] {
			demand.Cell(i, "weight_min").Faultf(
				"must be at most the row's weight, which is its mean spending, unless weight_max is given")
		}
	}
}
