package capture

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/selection"
)

// openMarket is the rows of each scenario in turn, as an anywhere.Market.
type openMarket struct {
	rows []openRow
	most float64
	// rounding bounds the relative error of a pull, in round-offs.
	rounding float64
}

// openRow is worth margin·spending·(1 − rival/(existing + pull)), with attractions in its unit.
type openRow struct {
	*setting
	row int
	// margin includes the scenario's probability.
	margin float64
	// existing is 1, or 0 where any site takes the whole row. own and rival divide it.
	existing, own, rival float64
	unit                 float64
	// logScale is the logarithm of a site's pull without the decay. scale is that pull itself where the decay is the
	// inverse square and needs no logarithms, and otherwise 0.
	logScale, scale float64
	// floor, squaredSpread and least repeat the setting's columns, for speed.
	floor, squaredSpread, least float64
}

const (
	// logFaintest is the logarithm of an existing attraction that is nothing to a row's variable spending.
	logFaintest = -200
	// directLog is the size of a logScale up to which a pull stays within range.
	directLog = 200
)

// logSiteAttraction is that of a site anywhere for a row, at a distance.
func (m *layout) logSiteAttraction(s *setting, row int, distance float64) float64 {
	return m.logSiteAppeal(s, row) - s.logDecay(row, max(distance, s.minDistance[row]))
}

func (m *layout) logSiteAppeal(s *setting, row int) float64 {
	return math.Log(s.spec.ChainEffect(s.spec.Chain)) + s.spec.LogAppeal(m.quality) + s.logPerception[row]
}

// newOpenMarket returns a market that means nothing if ctx ends.
func (m *layout) newOpenMarket(ctx context.Context) *openMarket {
	o := &openMarket{rows: make([]openRow, len(m.settings)*m.spec.Rows())}
	stores, rivals, _ := m.storesByRole()
	for k := range m.settings {
		s := &m.settings[k]
		m.eachRow(ctx, s, stores, func(row int, logs []float64) {
			o.rows[k*m.spec.Rows()+row] = m.newOpenRow(s, row, logSum(logs[:rivals]), logSum(logs[rivals:]))
		})
	}
	if ctx.Err() != nil {
		return o
	}
	logSize := 0.0
	for k := range o.rows {
		r := &o.rows[k]
		most, _ := o.Value(k, selection.MostPull)
		o.most += most
		if r.margin > 0 && !math.IsInf(r.logScale, 0) {
			logSize = max(logSize, math.Abs(r.logScale))
		}
	}
	o.rounding = pullError(len(stores), logSize)
	return o
}

func (m *layout) newOpenRow(s *setting, row int, logRival, logOwn float64) openRow {
	r := openRow{setting: s, row: row, margin: m.margin * s.probability, unit: 1, logScale: m.logSiteAppeal(s, row)}
	r.floor = s.minDistance[row]
	r.least = s.spending.Least[row]
	if s.spread != nil {
		r.squaredSpread = s.spread[row] * s.spread[row]
	}
	logUnit := logSum([]float64{logRival, logOwn})
	attracts := !math.IsInf(r.logScale, -1)
	faint := attracts && !s.spec.FixedSpending() && logUnit < logFaintest
	switch {
	case !math.IsInf(logUnit, -1) && !faint:
		r.existing = 1
		r.own = math.Exp(logOwn - logUnit)
		r.rival = math.Exp(logRival - logUnit)
		r.unit = math.Exp(min(logUnit, logMostUnit))
		r.logScale -= logUnit
	case !attracts: // Nothing attracts the row.
		r.margin = 0
	}
	if !s.spec.Exponential && s.spec.DecayRate[row] == 2 && math.Abs(r.logScale) < directLog {
		r.scale = math.Exp(r.logScale)
	}
	return r
}

func (o *openMarket) Most() float64 { return o.most }

func (o *openMarket) Floor(row int) float64 { return o.rows[row].floor }

// Pull is cut off where it takes the whole row. A range of distances in which it is cut off has a tangent so flat that the
// cut makes no difference.
func (o *openMarket) Pull(row int, distance float64) float64 {
	r := &o.rows[row]
	if distance < r.floor {
		distance = r.floor
	}
	if r.scale == 0 {
		return math.Exp(min(r.logScale-r.logDecay(r.row, distance), logMostPull))
	}
	pull := r.scale / (distance*distance + r.squaredSpread + market.Tiny)
	if pull > selection.MostPull {
		return selection.MostPull
	}
	return pull
}

func (o *openMarket) Value(row int, pull float64) (value, slope float64) {
	r := &o.rows[row]
	share, shareSlope := 1.0, 0.0
	if r.existing > 0 {
		inverse := 1 / (1 + pull)
		share = (r.own + pull) * inverse
		shareSlope = r.rival * inverse * inverse
	}
	spent, rise := r.least, 0.0
	if extra := r.spending.Extra; extra != nil {
		fraction, byAttraction := r.spending.Fraction(r.row, r.unit*(r.existing+pull)+market.Tiny)
		spent += extra[r.row] * fraction
		rise = extra[r.row] * byAttraction * r.unit
	}
	return r.margin * spent * share, r.margin * (rise*share + spent*shareSlope)
}
