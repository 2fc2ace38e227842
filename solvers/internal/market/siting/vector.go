package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// vectorised is a profit's terms as kernels. It has none if any term lacks one.
type vectorised struct {
	columns        kernel.Columns
	bounds, values []kernel.Kernel
}

func (p *Profit) chooseKernels() {
	v := &p.vector
	v.bounds, v.values, v.columns = v.bounds[:0], v.values[:0], kernel.Columns{
		kernel.X: p.X, kernel.Y: p.Y, kernel.Floor: p.FloorSquared, kernel.DecayRate: p.DecayRate, kernel.Stake: p.stake, kernel.Resistance: p.logResistance,
		kernel.Perception: p.Perception, kernel.Worth: p.worth, kernel.Own: p.own, kernel.Total: p.total, kernel.SpendingRate: p.Spending.Rate,
		kernel.SpendingShift: p.Spending.Shift, kernel.SiteWeight: p.siteWeight, kernel.SiteOffset: p.entrant.SiteOffset,
	}
	if (p.worth != nil && !p.InverseSquare) || (p.siteWeight != nil && !p.siteSquare) {
		return
	}
	use := func(bound, value kernel.Kernel) {
		v.bounds, v.values = append(v.bounds, bound), append(v.values, value)
	}
	if p.direct {
		v.columns[kernel.Resistance] = p.resistance
	}
	if p.stake != nil {
		use(kernel.BoundSales+p.DecayKernel(p.direct), kernel.SalesAt+p.DecayKernel(p.direct))
	}
	switch p.Spending.Model {
	case market.LinearSpending:
		use(kernel.BoundLinear, kernel.LinearAt)
	case market.ExponentialSpending:
		use(kernel.BoundSaturating, kernel.SaturatingAt)
	case market.LogisticSpending:
		use(kernel.BoundLogistic, kernel.LogisticAt)
	}
	if p.siteWeight != nil {
		use(kernel.BoundSite, kernel.SiteAt)
	}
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

func (p *Profit) vectorAt(at geo.Point, appeal, logAppeal float64) (l plane.Evaluation, gain float64, rows int) {
	scalars := p.scalars(at, appeal, logAppeal)
	sums, rows := p.runKernels(p.vector.values, &scalars, 0, len(p.X))
	line := lineOf(sums[kernel.LevelLine:])
	return plane.Evaluation{Accounts: plane.Accounts{Sales: p.base + line.Constant, Site: sums[kernel.Site]}, PlaceSlope: geo.Point{X: line.X, Y: line.Y}, Curvature: line.Curve}, sums[kernel.Gain], rows
}

func (p *Profit) scalars(at geo.Point, appeal, logAppeal float64) kernel.Scalars {
	s := p.KernelScalars(at, appeal, logAppeal)
	s[kernel.Ceiling] = 1
	if p.Spending.Unsaturated {
		s[kernel.Ceiling] = math.Inf(1)
	}
	return s
}
