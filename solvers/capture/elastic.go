package capture

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/selection"
)

// elastic is the value of the rows' extra spending. With the total attraction U = unit·(1 + u), it is
//
//	V(u) = worth·e(U)·(own + u)/(1 + u).
//
// That is concave wherever e is concave and e(U)/U falls: everywhere for linear and exponential spending, and for
// logistic spending from the U* at which a line through the origin touches e.
type elastic struct {
	choice *selection.Problem
	rows   []elasticRow
}

type elasticRow struct {
	spending *market.Spending
	// row is the demand row.
	row         int
	worth, unit float64
	// touching is U*, and inflection the U at which e is steepest. Both are 0 unless spending is logistic.
	touching, inflection float64
}

// logMostUnit keeps U finite at the largest pull. Every row is long saturated there.
const logMostUnit = 400

func (m *layout) newElastic(ctx context.Context, c *selection.Problem, logUnits []float64) *elastic {
	e := &elastic{choice: c, rows: make([]elasticRow, len(logUnits))}
	m.pool.Blocks(len(e.rows), market.BlockRows, func(_, from, to int) {
		for stacked := from; stacked < to && ctx.Err() == nil; stacked++ {
			s := &m.settings[stacked/m.spec.Rows()]
			row := stacked % m.spec.Rows()
			r := elasticRow{
				spending: &s.spending,
				row:      row,
				worth:    m.margin * s.probability * s.spending.Extra[row],
				unit:     math.Exp(min(logUnits[stacked], logMostUnit)),
			}
			if s.spending.Model == market.LogisticSpending {
				r.findBends()
			}
			e.rows[stacked] = r
		}
	})
	return e
}

// findBends finds the two special points of e = 1/(1 + exp(shift + y)), where y = rate/U. A line through the origin
// touches e where y·(1 − e) = 1, and e is steepest where y·(1 − 2e) = 2.
func (r *elasticRow) findBends() {
	shift := r.spending.Shift[r.row]
	root := func(factor float64) float64 {
		const halvings = 64 // From a range of a few hundred down to a float's precision.
		low, high := 0.0, math.Abs(shift)+8
		for range halvings {
			y := (low + high) / 2
			if y*(1-factor/(1+math.Exp(shift+y))) < factor {
				low = y
			} else {
				high = y
			}
		}
		return high
	}
	r.touching = r.spending.Rate[r.row] / root(1)
	r.inflection = r.spending.Rate[r.row] / root(2)
}

func (r *elasticRow) total(pull float64) float64 { return r.unit*(1+pull) + market.Tiny }

// at returns V and V′.
func (e *elastic) at(stacked int, pull float64) (value, slope float64) {
	r := &e.rows[stacked]
	fraction, rise := r.spending.Fraction(r.row, r.total(pull))
	share := (e.choice.Own[stacked] + pull) / (1 + pull)
	shareSlope := e.choice.Rival[stacked] / (1 + pull) / (1 + pull)
	return r.worth * fraction * share, r.worth * (rise*r.unit*share + fraction*shareSlope)
}

func (e *elastic) Value(stacked int, pull float64) float64 {
	value, _ := e.at(stacked, pull)
	return value
}

// Majorant is V's own gain where that is concave. Below U* it is the lesser of two concave bounds. One has α·U in place
// of e up to U*, where α = e(U*)/U* is the most that e(U)/U can be. The other is a line: V′ is worth·unit times a mean
// of e′ and e/U, so it is at most that times the larger of α and the steepest e′ from here on.
func (e *elastic) Majorant(stacked int, pull, more float64) (gain, slope float64) {
	r := &e.rows[stacked]
	start := e.Value(stacked, pull)
	end, slope := e.at(stacked, pull+more)
	if r.total(pull) >= r.touching {
		return end - start, slope
	}
	fraction, _ := r.spending.Fraction(r.row, r.touching)
	alpha := fraction / r.touching
	if r.total(pull+more) < r.touching {
		slope = r.worth * r.unit * alpha
		end = slope * (e.choice.Own[stacked] + pull + more)
	}
	_, steepest := r.spending.Fraction(r.row, max(r.inflection, r.total(pull)))
	if line := r.worth * r.unit * max(alpha, steepest); line*more <= end-start {
		return line * more, line
	}
	return end - start, slope
}
