package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// kernels are a profit's terms as vector kernels. There are none if any term lacks one.
type kernels struct {
	columns kernel.Columns
	// bounds has a kernel for each term that bounds it over a box, and values one that evaluates it at a plan.
	bounds, values []kernel.Kernel
}

func (k *kernels) add(bound, value kernel.Kernel) {
	k.bounds = append(k.bounds, bound)
	k.values = append(k.values, value)
}

func (p *Profit) chooseKernels() {
	k := &p.kernels
	k.bounds = k.bounds[:0]
	k.values = k.values[:0]
	if p.siteWeight != nil && !p.siteSquare {
		return
	}
	k.columns = p.kernelColumns()
	if p.stake != nil {
		decay := p.DecayKernel(p.direct)
		k.add(kernel.BoundSales+decay, kernel.SalesAt+decay)
	}
	decay := p.DecayKernel(p.InverseSquare)
	switch p.Spending.Model {
	case market.LinearSpending:
		k.add(kernel.BoundLinear+decay, kernel.LinearAt+decay)
	case market.ExponentialSpending:
		k.add(kernel.BoundSaturating+decay, kernel.SaturatingAt+decay)
	case market.LogisticSpending:
		k.add(kernel.BoundLogistic+decay, kernel.LogisticAt+decay)
	}
	if p.siteWeight != nil {
		k.add(kernel.BoundSite, kernel.SiteAt)
	}
}

func (p *Profit) kernelColumns() kernel.Columns {
	resistance := p.logResistance
	if p.direct {
		resistance = p.resistance
	}
	return kernel.Columns{
		kernel.X:             p.X,
		kernel.Y:             p.Y,
		kernel.Floor:         p.FloorSquared,
		kernel.Spread:        p.SpreadSquared,
		kernel.DecayRate:     p.DecayRate,
		kernel.Stake:         p.stake,
		kernel.Resistance:    resistance,
		kernel.Perception:    p.Perception,
		kernel.Worth:         p.worth,
		kernel.Own:           p.own,
		kernel.Total:         p.total,
		kernel.SpendingRate:  p.Spending.Rate,
		kernel.SpendingShift: p.Spending.Shift,
		kernel.SiteWeight:    p.siteWeight,
		kernel.SiteOffset:    p.entrant.SiteOffset,
	}
}

// linearCeiling is what rate·U may reach before linear spending saturates.
func (p *Profit) linearCeiling() float64 {
	if p.Spending.Unsaturated {
		return math.Inf(1)
	}
	return 1
}

// runKernels returns the sums of the first of some rows, and the row at which it has stopped. The Go loops do the rest.
func (p *Profit) runKernels(list []kernel.Kernel, scalars *kernel.Scalars, start, end int) (kernel.Sums, int) {
	var sums kernel.Sums
	if len(list) == 0 {
		return sums, start
	}
	done := start + kernel.Rows(end-start)
	for from := start; from < done; from += kernel.Span { // These rows stay in the cache from one kernel to the next.
		for _, k := range list {
			k.Run(&p.kernels.columns, scalars, &sums, from, min(from+kernel.Span, done))
		}
		if !sums.Regular() {
			return kernel.Sums{}, start
		}
	}
	return sums, done
}

func quadraticOf(sums []float64) Quadratic {
	return Quadratic{Constant: sums[0], X: sums[1], Y: sums[2], Curve: sums[3]}
}

// vectorMajorant adds the first of some rows to a majorant, and returns the row at which it has stopped.
func (p *Profit) vectorMajorant(c *geo.Cell, about *anchoring, from, to int, into *majorant) (done int) {
	scalars := p.KernelScalars(c.Centre, about.appeal, about.logAppeal)
	scalars[kernel.Ceiling] = p.linearCeiling()
	scalars[kernel.HalfX], scalars[kernel.HalfY] = c.Half.X, c.Half.Y
	copy(scalars[kernel.Growth:], about.growth[:])
	sums, done := p.runKernels(p.kernels.bounds, &scalars, from, to)
	into.add(majorant{
		level: quadraticOf(sums[kernel.LevelLine:]),
		gain:  quadraticOf(sums[kernel.GainLine:]),
		bulge: [3]float64(sums[kernel.Bulge:]),
		size:  sums[kernel.Size],
		flat:  sums[kernel.Flat],
	})
	return done
}

// vectorAt evaluates the base and the first rows at a place. It also returns the derivative of their sales in the
// logarithm of the appeal, and the row at which it has stopped.
func (p *Profit) vectorAt(at geo.Point, appeal, logAppeal float64) (e plane.Evaluation, gain float64, done int) {
	scalars := p.KernelScalars(at, appeal, logAppeal)
	scalars[kernel.Ceiling] = p.linearCeiling()
	sums, done := p.runKernels(p.kernels.values, &scalars, 0, len(p.X))
	line := quadraticOf(sums[kernel.LevelLine:])
	e.Sales = p.base + line.Constant
	e.Site = sums[kernel.Site]
	e.PlaceSlope = geo.Point{X: line.X, Y: line.Y}
	e.Curvature = line.Curve
	return e, sums[kernel.Gain], done
}
