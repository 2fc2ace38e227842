package market

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// vectorised is a profit's terms as kernels. It has none if any term lacks one.
type vectorised struct {
	columns        kernel.Columns
	bounds, values []kernel.Kernel
}

func (m *Market) decay(square bool) kernel.Kernel {
	switch {
	case square:
		return kernel.InverseSquare
	case m.exponential:
		return kernel.Exponential
	}
	return kernel.Power
}

func (p *Profit) chooseKernels() {
	v := &p.vector
	v.bounds, v.values, v.columns = v.bounds[:0], v.values[:0], kernel.Columns{
		kernel.X: p.x, kernel.Y: p.y, kernel.Floor: p.floorSquared, kernel.DecayRate: p.decayRate, kernel.Stake: p.stake, kernel.Resistance: p.logResistance,
		kernel.Perception: p.perception, kernel.Worth: p.worth, kernel.Own: p.own, kernel.Total: p.total, kernel.SpendingRate: p.spending.rate,
		kernel.SpendingShift: p.spending.shift, kernel.SiteWeight: p.siteWeight, kernel.SiteOffset: p.entrant.siteOffset,
	}
	if (p.worth != nil && !p.inverseSquare) || (p.siteWeight != nil && !p.siteSquare) {
		return
	}
	use := func(bound, value kernel.Kernel) {
		v.bounds, v.values = append(v.bounds, bound), append(v.values, value)
	}
	if p.direct {
		v.columns[kernel.Resistance] = p.resistance
	}
	if p.stake != nil {
		use(kernel.BoundSales+p.decay(p.direct), kernel.SalesAt+p.decay(p.direct))
	}
	switch p.spending.model {
	case linearSpending:
		use(kernel.BoundLinear, kernel.LinearAt)
	case exponentialSpending:
		use(kernel.BoundSaturating, kernel.SaturatingAt)
	case logisticSpending:
		use(kernel.BoundLogistic, kernel.LogisticAt)
	}
	if p.siteWeight != nil {
		use(kernel.BoundSite, kernel.SiteAt)
	}
}

func (m *Market) scalars(at geo.Point, appeal, logAppeal float64) kernel.Scalars {
	s := kernel.Scalars{
		kernel.AtX: at.X, kernel.AtY: at.Y, kernel.AxisX: m.axis.X, kernel.AxisY: m.axis.Y,
		kernel.Appeal: appeal, kernel.PerAppeal: 1 / appeal, kernel.LogAppeal: logAppeal, kernel.Ceiling: 1,
	}
	if m.unsaturated {
		s[kernel.Ceiling] = math.Inf(1)
	}
	if m.floor {
		s[kernel.FloorShare] = 1
	}
	return s
}

// runKernels returns the sums of the first of some rows, and the row at which it has stopped. The Go loops do the rest.
func (p *Profit) runKernels(kernels []kernel.Kernel, scalars *kernel.Scalars, start, end int) (sums kernel.Sums, done int) {
	if done = start + kernel.Rows(end-start); len(kernels) == 0 {
		return sums, start
	}
	for from := start; from < done; from += kernel.Span { // A span's rows stay in the cache from one kernel to the next.
		for _, k := range kernels {
			k.Run(&p.vector.columns, scalars, &sums, from, min(from+kernel.Span, done))
		}
		if !sums.Regular() {
			return kernel.Sums{}, start
		}
	}
	return sums, done
}

func lineOf(sums []float64) Quadratic { return Quadratic{sums[0], sums[1], sums[2], sums[3]} }

func (p *Profit) vectorMajorant(c *geo.Cell, about *anchoring, from, to int, into *majorant) (done int) {
	scalars := p.scalars(c.Centre, about.appeal, about.logAppeal)
	scalars[kernel.HalfX], scalars[kernel.HalfY] = c.Half.X, c.Half.Y
	copy(scalars[kernel.Growth:], about.growth[:])
	sums, done := p.runKernels(p.vector.bounds, &scalars, from, to)
	into.add(majorant{lineOf(sums[kernel.LevelLine:]), lineOf(sums[kernel.GainLine:]), [3]float64(sums[kernel.Bulge:]), sums[kernel.Size], sums[kernel.Flat]})
	return done
}

func (p *Profit) vectorAt(at geo.Point, appeal, logAppeal float64) (l Local, gain float64, rows int) {
	scalars := p.scalars(at, appeal, logAppeal)
	sums, rows := p.runKernels(p.vector.values, &scalars, 0, len(p.x))
	line := lineOf(sums[kernel.LevelLine:])
	return Local{Accounts: Accounts{Sales: p.base + line.Constant, Site: sums[kernel.Site]}, Pull: geo.Point{X: line.X, Y: line.Y}, Curve: line.Curve}, sums[kernel.Gain], rows
}

// storeRows returns how many of some rows the kernels can take against the existing facilities, and their columns.
func (m *Market) storeRows(from, to int) (int, kernel.Columns) {
	if m.logQualitySize > math.Log(safeRatio) || !slices.ContainsFunc(m.stores, func(s store) bool { return s.appeal > 0 }) ||
		slices.ContainsFunc(m.stores, func(s store) bool { return s.perceived != nil }) {
		to = from
	}
	return kernel.Rows(to - from), kernel.Columns{kernel.X: m.x[from:to], kernel.Y: m.y[from:to], kernel.Floor: m.floorSquared[from:to], kernel.DecayRate: m.decayRate[from:to]}
}

// eachStore runs a kernel for each facility that attracts anyone, after a call that may prepare it, and returns its sums to done.
func (m *Market) eachStore(k kernel.Kernel, columns *kernel.Columns, rows int, prepare func(j int), done func(j int, sums kernel.Sums)) {
	for j, s := range m.stores {
		if s.appeal > 0 {
			var sums kernel.Sums
			scalars := m.scalars(s.at, s.appeal, s.logAppeal)
			prepare(j)
			(k + m.decay(m.inverseSquare)).Run(columns, &scalars, &sums, 0, rows)
			done(j, sums)
		}
	}
}

// vectorPulls is sumPulls for the first of some rows, and returns the row at which it has stopped.
func (m *Market) vectorPulls(from, to int, pull []float64) int {
	rows, columns := m.storeRows(from, to)
	if rows == 0 {
		return from
	}
	scale, ignore := m.logTotal[from:to], func(int, kernel.Sums) {}
	if columns[kernel.Scale] = scale; !m.inverseSquare {
		for i := range rows {
			scale[i] = -math.MaxFloat64
		}
		m.eachStore(kernel.TopPull, &columns, rows, func(int) {}, ignore)
	}
	m.eachStore(kernel.AddPull, &columns, rows, func(j int) {
		if columns[kernel.Out] = m.thirdShare[from:to]; m.Facilities[j].Own {
			columns[kernel.Out] = m.ownShare[from:to]
		} else if m.Facilities[j].Follows {
			columns[kernel.Out] = m.followerShare[from:to]
		}
	}, ignore)
	for i := from; i < from+rows; i++ {
		if sum := m.ownShare[i] + m.followerShare[i] + m.thirdShare[i]; 1/safeRatio < sum && sum < safeRatio {
			m.logTotal[i], m.logPerception[i] = m.logTotal[i]+math.Log(sum), math.Log(m.perception[i])
			m.ownShare[i], m.followerShare[i], m.thirdShare[i] = m.ownShare[i]/sum, m.followerShare[i]/sum, m.thirdShare[i]/sum
		} else {
			m.ownShare[i], m.followerShare[i], m.thirdShare[i] = 0, 0, 0
			m.sumPulls(i, pull)
		}
	}
	return from + rows
}

// vectorImpact adds the first of some rows to an impact, and returns the row at which it has stopped.
func (m *Market) vectorImpact(from, to int, plan Plan, into *Impact) int {
	rows, columns := m.storeRows(from, to)
	// A huge logarithm has too few digits left to give a share.
	if rows == 0 || slices.ContainsFunc(m.logTotal[from:to], func(logTotal float64) bool { return !(math.Abs(logTotal) < math.Log(safeRatio)) }) {
		return from
	}
	before, after := make([]float64, rows), make([]float64, rows)
	for k := range rows {
		var taken float64
		before[k], after[k], taken = m.spendingUnder(from+k, plan)
		if into.NewFacility += taken; m.inverseSquare {
			perTotal := math.Exp(-m.logTotal[from+k])
			before[k], after[k] = before[k]*perTotal, after[k]*perTotal
		}
	}
	columns[kernel.Scale], columns[kernel.Before], columns[kernel.After] = m.logTotal[from:to], before, after
	m.eachStore(kernel.SharePull, &columns, rows, func(int) {}, func(j int, sums kernel.Sums) {
		into.Before[j], into.After[j] = into.Before[j]+sums[kernel.LevelLine], into.After[j]+sums[kernel.LevelLine+1]
	})
	return from + rows
}
