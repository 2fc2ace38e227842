package capture

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/selection"
)

// The items of the choice are the candidates, and then the facilities that may close. Such a facility is an item that
// costs its saving, and a constant gives all the savings back. The rows are those of each scenario in turn.

// allowedCost is the most that a plan's sites and kept stores may cost.
func (p *problem) allowedCost() float64 {
	savings := p.savingOf(p.closable)
	return p.budget + savings + candidates.BudgetSlack*(math.Abs(p.budget)+savings)
}

func (p *problem) savingOf(closed []int) float64 {
	total := 0.0
	for _, row := range closed {
		if !math.IsNaN(p.saving[row]) {
			total += p.saving[row]
		}
	}
	return total
}

func (p *problem) planOf(items selection.Plan) plan {
	chosen := plan{}
	for _, item := range items {
		if item < p.candidates.Len() {
			chosen.sites = append(chosen.sites, item)
		}
	}
	for k, row := range p.closable {
		if _, kept := slices.BinarySearch(items, p.candidates.Len()+k); !kept {
			chosen.closed = append(chosen.closed, row)
		}
	}
	return chosen
}

// choice writes the problem as a choice among items. It returns nil if ctx ends first.
func (m *layout) choice(ctx context.Context) *selection.Problem {
	rows := m.spec.Rows() * len(m.settings)
	c := &selection.Problem{
		Worth:    make([]float64, rows),
		Own:      make([]float64, rows),
		Rival:    make([]float64, rows),
		Constant: m.savingOf(m.closable),
		Count:    m.count,
		Budget:   m.allowedCost(),
	}
	for row, f := range m.formats {
		c.Items = append(c.Items, selection.Item{Cost: m.candidates.Cost[row], Counted: true, Plot: f.plot})
	}
	for _, row := range m.candidates.Required {
		c.Items[row].Required = true
	}
	for _, row := range m.closable {
		c.Items = append(c.Items, selection.Item{Cost: m.saving[row], Plot: len(c.Items)})
	}
	for item := range c.Items {
		if ctx.Err() != nil {
			return nil
		}
		c.Items[item].Pull = make([]float64, rows)
	}
	if m.separation > 0 {
		c.TooClose = func(i, j int) bool {
			return max(i, j) < m.candidates.Len() && m.offers.Between(i, j) < m.separation
		}
	}

	logUnits := make([]float64, rows)
	for k := range m.settings {
		c.PullError = max(c.PullError, m.setPulls(ctx, c, k, logUnits))
	}
	if !m.spec.FixedSpending() {
		c.Elastic = m.newElastic(ctx, c, logUnits)
	}
	if ctx.Err() != nil {
		return nil
	}
	return c
}

var (
	logMostPull = math.Log(selection.MostPull)
	// logLeastPull is where a pull counts as 0. That loses under 1e-100 of a row, and keeps the sums from underflowing.
	logLeastPull = math.Log(1e-100)
)

// setPulls fills in one scenario's rows, and returns a bound on the relative error of their pulls, in round-offs.
//
// A row's unit of attraction is that of the facilities that stay in any case. Where that is next to nothing, the unit is
// raised to a vanishing share of the strongest item's attraction, or of that which saturates the row's spending. An
// item keeps a pull that takes the whole row, and the unit times its pull is still its attraction wherever that matters.
func (m *layout) setPulls(ctx context.Context, c *selection.Problem, index int, logUnits []float64) float64 {
	s := &m.settings[index]
	stores, rivals, staying := m.storesByRole()
	var logSizes [sumParts]float64
	m.eachPart(ctx, s, stores, func(part, row int, logs []float64) {
		stacked := index*s.spec.Rows() + row
		logRival := logSum(logs[:rivals])
		logOwn := logSum(logs[rivals:staying])
		logUnit := logSum([]float64{logRival, logOwn})
		c.Worth[stacked] = m.margin * s.probability * s.spending.Least[row]
		if math.IsInf(logUnit, -1) {
			c.Rival[stacked] = 1
		} else {
			c.Rival[stacked] = math.Exp(logRival - logUnit)
			c.Own[stacked] = math.Exp(logOwn - logUnit)
			logSizes[part] = max(logSizes[part], math.Abs(logUnit))
		}
		logTop := max(highest(logs[staying:]), -math.MaxFloat64)
		if !s.spec.FixedSpending() {
			logTop = min(logTop, logSaturating(&s.spending, row))
		}
		logRaised := max(logUnit, logTop-logMostPull)
		logUnits[stacked] = logRaised
		for item, log := range logs[staying:] {
			logPull := min(max(min(log-logUnit, logTakingPull), log-logRaised), logMostPull)
			if logPull > logLeastPull && !math.IsInf(log, -1) {
				c.Items[item].Pull[stacked] = math.Exp(logPull)
			}
		}
	})
	return pullError(staying, highest(logSizes[:]))
}

// pullError bounds the relative error of a pull in round-offs, beside so many stores and a unit whose logarithm has that
// size. A pull is the exponential of a difference of logarithms, each within a few round-offs of the size of its terms:
// at most that of the unit's, the pull's and twice an appeal's.
func pullError(stores int, logSize float64) float64 {
	const roundOffs, logAppeals = 8, 1500
	return float64(stores) + roundOffs*(logSize+logMostPull+logAppeals)
}

// storesByRole lists the rivals' facilities, then the own ones that cannot close, and then the items. It also returns
// where the first two groups end.
func (m *layout) storesByRole() (stores []int, rivals, staying int) {
	for store, f := range m.spec.Facilities {
		if !f.Own {
			stores = append(stores, store)
		}
	}
	rivals = len(stores)
	for store, f := range m.spec.Facilities {
		if f.Own && math.IsNaN(m.saving[store]) {
			stores = append(stores, store)
		}
	}
	staying = len(stores)
	return slices.Concat(stores, m.allStores()[len(m.spec.Facilities):], m.closable), rivals, staying
}

// logTakingPull is a pull that takes a whole row, to far below rounding.
var logTakingPull = math.Log(1e30)

// logSaturating is the logarithm of an attraction at which a row spends all that it can.
func logSaturating(spending *market.Spending, row int) float64 {
	if spending.Model == market.LogisticSpending {
		return logTakingPull + math.Log(spending.Rate[row])
	}
	return logTakingPull - math.Log(spending.Rate[row])
}
