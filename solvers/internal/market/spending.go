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
	fixedSpending       = "fixed"
	linearSpending      = "linear"
	exponentialSpending = "exponential"
	logisticSpending    = "logistic"
)

var (
	spendingShifts  = input.Between(-200, 200)
	spendingColumns = []table.Number{
		{Name: "weight_min", Range: input.NonNegative}, {Name: "weight_max", Range: input.NonNegative},
		{Name: "spending_rate", Range: input.Positive}, {Name: "spending_shift", Range: spendingShifts},
	}
)

// spending is how each row's demand depends on its total attraction U.
type spending struct {
	model string
	// least is what a row spends in any case, and extra what e(U) scales. With fixed spending, only least is set.
	// In a Spec, an extra or a rate is NaN where Build is to calibrate it.
	least, extra, rate, shift []float64
}

// FixedSpending reports whether each row spends its weight, whatever the facilities.
func (s *Spec) FixedSpending() bool { return s.spending.model == fixedSpending }

func (s *Spec) readSpending(v input.Value, demand *table.Table, scale float64) {
	v.OptionalFields("model", "rate", "shift")
	sp := &s.spending
	sp.model, sp.least = v.Get("model").ChoiceOr("spending model", fixedSpending, linearSpending, exponentialSpending, logisticSpending), s.weight
	rate, shift := v.Get("rate").FloatOr(math.NaN(), input.Positive), v.Get("shift").FloatOr(0, spendingShifts)
	if sp.model == "" || sp.model == fixedSpending {
		if v.Get("rate").Given() || demand.Has("weight_max") || demand.Has("weight_min") || demand.Has("spending_rate") {
			v.Warnf("spending is fixed, so its rate and the columns weight_min, weight_max and spending_rate have no effect; set spending.model")
		}
		return
	}
	if sp.model != linearSpending && v.Get("rate").Kind() == input.Absent {
		if demand.Has("spending_rate") {
			demand.Require("spending_rate", nil)
		} else {
			v.Get("rate").Faultf("is required for %s spending, unless each demand row has a spending_rate", sp.model)
		}
	}
	sp.rate, sp.shift = demand.Numbers("spending_rate", rate), demand.Numbers("spending_shift", shift)
	sp.least, sp.extra = demand.Numbers("weight_min", 0), demand.Numbers("weight_max", math.NaN())
	for i := 0; i < demand.Rows && demand.Valid && !v.Full(); i++ {
		sp.least[i] *= scale
		if sp.extra[i] = scale*sp.extra[i] - sp.least[i]; sp.extra[i] < 0 {
			demand.Cell(i, "weight_max").Faultf("must be at least the row's weight_min")
		} else if math.IsNaN(sp.extra[i]) && sp.least[i] > s.weight[i] {
			demand.Cell(i, "weight_min").Faultf("must be at most the row's weight, which is its mean spending, unless weight_max is given")
		}
	}
}

// fraction returns e(U) and its derivative.
func (sp *spending) fraction(row int, total float64) (e, slope float64) {
	switch rate := sp.rate[row]; sp.model {
	case linearSpending:
		if rate*total < 1 {
			return rate * total, rate
		}
		return 1, 0
	case exponentialSpending:
		if x := rate * total; x > 0.25 { // Exp is faster than Expm1, and loses nothing here.
			rest := math.Exp(-x)
			return 1 - rest, rate * rest
		}
		e = -math.Expm1(-rate * total)
		return e, rate * (1 - e)
	default:
		e, spread := logistic(sp.shift[row] + rate/total)
		return e, spread * min(rate/total, 2*kernel.LargestExponent) / total
	}
}

// spent is a row's demand at a total attraction.
func (sp *spending) spent(row int, total float64) float64 {
	if sp.extra == nil {
		return sp.least[row]
	}
	e, _ := sp.fraction(row, total+leastSquare)
	return sp.least[row] + sp.extra[row]*e
}

// calibrate fills in the default rates and maximum weights, by equations 2.2 and 2.3 of the thesis. A row's U ranges
// from every entrant at its worst quality in the furthest corner of its region, to all at their best on the row's rim.
func (m *Market) calibrate(ctx context.Context, pool *parallel.Pool) {
	given := m.Spec.spending
	m.spending, m.unsaturated = given, given.model == linearSpending
	if given.extra == nil {
		return
	}
	sp, n := &m.spending, len(m.x)
	sp.extra, sp.rate = make([]float64, n), make([]float64, n)
	corners, saturates := make([][4]geo.Point, len(m.entrants)), make([]bool, n)
	for k, e := range m.entrants {
		for c, corner := range e.region.Bounds().Corners() {
			corners[k][c] = m.projection.Forward(corner)
		}
	}
	pool.Blocks(n, blockRows, func(_, from, to int) {
		for i := from; i < to && ctx.Err() == nil; i++ {
			low := math.Exp(m.logTotal[i]) + leastSquare
			high := low
			for k, e := range m.entrants {
				furthest := m.floorSquared[i]
				for _, corner := range corners[k] {
					furthest = max(furthest, m.squaredDistance(i, corner))
				}
				low += m.perception[i] * math.Exp(m.logAppeal(e.MinQuality)-m.logDecay(i, furthest))
				high += m.perception[i] * math.Exp(m.logAppeal(e.MaxQuality)-m.logDecay(i, m.floorSquared[i]))
			}
			high = min(high, 1/leastSquare)
			if sp.rate[i] = given.rate[i]; math.IsNaN(sp.rate[i]) {
				sp.rate[i] = 1 / high
			}
			if sp.extra[i], saturates[i] = given.extra[i], sp.rate[i]*high > 1+4*geo.Unit; math.IsNaN(sp.extra[i]) {
				sp.extra[i] = (m.weight[i] - sp.least[i]) / max(sp.mean(i, min(low, high), high), 1/safeRatio)
			}
		}
	})
	m.unsaturated = m.unsaturated && allEqual(saturates, false)
}

// Separable reports whether what a chain sells is independent of its rivals: with linear spending that has no minimum
// and never saturates, it is a multiple of the chain's own attraction.
func (m *Market) Separable() bool { return m.unsaturated && allEqual(m.spending.least, 0) }

// mean is the mean of e(U) from low to high.
func (sp *spending) mean(row int, low, high float64) float64 {
	start, _ := sp.fraction(row, low)
	rate := sp.rate[row]
	switch x := rate * (high - low); {
	case high-low <= kernel.ThinSpan*high:
		return start
	case sp.model == linearSpending:
		bend := min(max(1/rate, low), high)
		return ((bend-low)*rate*(low+bend)/2 + (high - bend)) / (high - low)
	case sp.model == exponentialSpending && x < 1e-3:
		return start + (1-start)*x*(1.0/2-x*(1.0/6-x*(1.0/24-x/120)))
	case sp.model == exponentialSpending:
		return start + (1-start)*(1+math.Expm1(-x)/x)
	}
	// Gauss–Legendre in log U, from the top down, on panels across which the exponent changes by about 1.
	area := 0.0
	for top := high; top > low; {
		bottom := max(top*math.Exp(-1/(1+min(rate/top, kernel.LargestExponent))), low)
		width := math.Log1p((top - bottom) / bottom)
		for k, node := range legendreNodes {
			total := bottom * math.Exp(width*node)
			e, _ := sp.fraction(row, total)
			area += width * legendreWeights[k] * total * e
		}
		if e, _ := sp.fraction(row, bottom); e*bottom <= geo.Unit*area || e < 1/safeRatio/safeRatio {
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
