package plane

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// LogAttraction is the logarithm of the attraction of a row by some facilities. It must be safe for concurrent use.
type LogAttraction func(row int) float64

// LogAttraction returns that of the entrant under a plan. On a row with no spread it is huge, but finite.
func (f *FeasibleSet) LogAttraction(plan Plan) LogAttraction {
	m := f.Market
	logAppeal := m.LogEffect(f.Entrant) + m.LogAppeal(plan.Quality)
	return func(row int) float64 {
		squared := m.Corrected(row, max(m.SquaredDistance(row, plan.At), market.Tiny))
		return m.LogPerception[row] + logAppeal - m.LogDecay(row, squared)
	}
}

// LeaningWarnings warns if the entrant, named by what, takes too much of its sales from one row under a plan.
// Others are the facilities that are open besides the market's existing ones, and is nil if there are none.
func (f *FeasibleSet) LeaningWarnings(pool *parallel.Pool, what string, plan Plan, others LogAttraction) []string {
	m := f.Market
	if m.SpreadSquared != nil && !slices.Contains(m.Spread, 0) { // Only a row that is a point gives a warning.
		return nil
	}
	entrant := f.LogAttraction(plan)
	parts := make([]rowSales, m.Rows()/market.BlockRows+1)
	pool.Blocks(m.Rows(), market.BlockRows, func(_, from, to int) {
		var part rowSales
		for row := from; row < to; row++ {
			logRest := m.LogTotal[row]
			if others != nil {
				logRest = market.LogSum(logRest, others(row))
			}
			sales := m.taken(row, entrant(row), logRest)
			part.add(rowSales{total: sales, largest: sales, row: row})
		}
		parts[from/market.BlockRows] = part
	})
	var all rowSales
	for _, part := range parts {
		all.add(part)
	}
	if all.total == 0 {
		return nil
	}
	return m.LeaningWarnings(what, all.row, all.largest/all.total)
}

// rowSales is the demand that a facility captures from some rows: in total, and from the row that gives the most.
type rowSales struct {
	total, largest float64
	row            int
}

func (s *rowSales) add(other rowSales) {
	s.total += other.total
	if other.largest > s.largest {
		s.largest = other.largest
		s.row = other.row
	}
}

// taken is the demand that a facility captures from a row, given the logarithms of its attraction and of all the rest.
func (m *Market) taken(row int, logAttraction, logRest float64) float64 {
	if math.IsInf(logAttraction, -1) {
		return 0
	}
	share, _ := market.DivideRow(logRest - logAttraction)
	if m.FixedSpending() {
		return share * m.Weight[row]
	}
	return share * m.Spending.Spent(row, math.Exp(logRest)+math.Exp(logAttraction))
}
