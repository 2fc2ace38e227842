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
	// tail has the rows after the last multiple of kernel.Lanes, filled up with rows that earn and cost nothing. It is nil
	// if there are none, or the Go loops are as fast.
	tail *tail
}

// tail is the columns of kernel.Lanes rows, and their memory.
type tail struct {
	columns kernel.Columns
	cells   [len(kernel.Columns{})][kernel.Lanes]float64
}

// setTail copies the last rows of the columns.
func (k *kernels) setTail() {
	if k.tail == nil {
		k.tail = &tail{}
	}
	for slot, column := range k.columns {
		k.tail.columns[slot] = nil
		if column == nil {
			continue
		}
		cells := k.tail.cells[slot][:]
		filled := copy(cells, column[len(column)-len(column)%kernel.Lanes:])
		filler := cells[0]
		if slot == kernel.Stake || slot == kernel.Worth || slot == kernel.SiteWeight {
			filler = 0
		}
		for i := filled; i < len(cells); i++ {
			cells[i] = filler
		}
		k.tail.columns[slot] = cells
	}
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
	if cheap := p.direct && p.worth == nil; cheap || len(p.X)%kernel.Lanes == 0 {
		k.tail = nil
	} else {
		k.setTail()
	}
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

// runKernels adds the first of some rows to the sums, and returns the row at which it has stopped.
func (p *Profit) runKernels(list []kernel.Kernel, scalars *kernel.Scalars, sums *kernel.Sums, start, end int) int {
	if len(list) == 0 || kernel.Active == kernel.Scalar {
		return start
	}
	run := func(columns *kernel.Columns, from, to int) {
		for place, k := range list {
			scalars[kernel.WithSite] = float64(kernel.Bit(place == 0 && p.siteWeight != nil))
			k.Run(columns, scalars, sums, from, to)
		}
	}
	done := start + kernel.Rows(end-start)
	for from := start; from < done; from += kernel.Span { // These rows stay in the cache from one kernel to the next.
		run(&p.kernels.columns, from, min(from+kernel.Span, done))
	}
	if done < end && p.kernels.tail != nil { // Only the last of all ranges has a part of kernel.Lanes rows.
		run(&p.kernels.tail.columns, 0, kernel.Lanes)
		return end
	}
	return done
}

func quadraticOf(sums []float64) Quadratic {
	return Quadratic{Constant: sums[0], X: sums[1], Y: sums[2], Curve: sums[3]}
}

// boundScalars are those of the kernels that bound a box.
func (p *Profit) boundScalars(c *geo.Cell, about *anchoring) kernel.Scalars {
	scalars := p.KernelScalars(c.Centre, about.appeal, about.logAppeal)
	scalars[kernel.Ceiling] = p.linearCeiling()
	scalars[kernel.ConcaveShare] = p.concaveShare
	scalars[kernel.HalfX], scalars[kernel.HalfY] = c.Half.X, c.Half.Y
	scalars[kernel.MostGrowth] = max(-about.growth[atLow], about.growth[atHigh])
	copy(scalars[kernel.Growth:], about.growth[:])
	return scalars
}

// addSums adds what the kernels that bound a box have summed.
func (m *majorant) addSums(sums *kernel.Sums) {
	extra := quadraticOf(sums[kernel.ExtraLine:])
	site := quadraticOf(sums[kernel.SiteLine:])
	bulge := [3]float64(sums[kernel.Bulge:])
	bulge[atLow] += sums[kernel.Step]
	bulge[atHigh] += sums[kernel.Step]
	m.add(majorant{
		level:     quadraticOf(sums[kernel.LevelLine:]).Plus(1, extra).Plus(1, site),
		gain:      quadraticOf(sums[kernel.GainLine:]).Plus(1, extra),
		bulge:     bulge,
		sag:       sums[kernel.Sag],
		size:      sums[kernel.Size] + sums[kernel.SiteSize] + bulge[atLow] + bulge[atAnchor] + bulge[atHigh],
		flat:      sums[kernel.Flat],
		siteCurve: site.Curve,
	})
}

// vectorAt evaluates the base and the first rows at a place. It also returns the derivative of their sales in the
// logarithm of the appeal, and the row at which it has stopped.
func (p *Profit) vectorAt(at geo.Point, appeal, logAppeal float64) (e plane.Evaluation, gain float64, done int) {
	scalars := p.KernelScalars(at, appeal, logAppeal)
	var sums kernel.Sums
	done = p.runKernels(p.kernels.values, &scalars, &sums, 0, len(p.X))
	e.Sales = p.base
	if !sums.Regular() {
		return e, 0, 0
	}
	sales, site := quadraticOf(sums[kernel.LevelLine:]), quadraticOf(sums[kernel.SiteLine:])
	e.Sales += sales.Constant
	e.Site -= site.Constant
	e.PlaceSlope = geo.Point{X: sales.X + site.X, Y: sales.Y + site.Y}
	e.Curvature = sales.Curve + site.Curve
	return e, sums[kernel.Gain], done
}
