package siting

import (
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// Each step of a duel gives its first rows to a kernel if there is one, and returns the row at which that has stopped.

// chooseKernels finds out which suit the duel. They need pulls that stay below hugePull wherever a player may be.
func (d *Duel) chooseKernels() {
	d.tracesByKernel = d.scale != nil
	d.boundsByKernel = d.Spending.Extra == nil
	for _, p := range d.profits {
		if p.siteWeight != nil && !p.siteSquare {
			d.tracesByKernel = false
		}
		appeal, logAppeal := p.entrantAppeal(p.entrant.MaxQuality), p.entrantLogAppeal(p.entrant.MaxQuality)
		for row, floor := range d.FloorSquared {
			nearest := d.Corrected(row, floor)
			if nearest <= market.Tiny {
				d.tracesByKernel = false
			}
			if !(d.pullAt(row, nearest, appeal, logAppeal) < hugePull) {
				d.tracesByKernel, d.boundsByKernel = false, false
			}
			if d.existing(row) == 0 {
				d.boundsByKernel = false
			}
		}
	}
}

// vectorPulls is for Trace. It also returns the site cost of those rows.
func (d *Duel) vectorPulls(p *Profit, appeal float64, f *Footprint) (site majorant, done int) {
	done = kernel.Rows(d.Rows())
	if done == 0 || !d.tracesByKernel {
		return site, 0
	}
	columns := kernel.Columns{
		kernel.X:          d.X,
		kernel.Y:          d.Y,
		kernel.Floor:      d.FloorSquared,
		kernel.Spread:     d.SpreadSquared,
		kernel.SiteWeight: p.siteWeight,
		kernel.SiteOffset: p.entrant.SiteOffset,
		kernel.Scale:      d.scale,
		kernel.Spent:      d.mostSpent,
	}
	copy(columns[kernel.OwnPull:], f.pulls[:])
	scalars := d.KernelScalars(f.cell.Centre, appeal, 0)
	scalars[kernel.HalfX], scalars[kernel.HalfY] = f.cell.Half.X, f.cell.Half.Y
	scalars[kernel.LowAppeal] = f.lowAppeal
	scalars[kernel.WithSite] = float64(kernel.Bit(p.siteWeight != nil))
	var sums kernel.Sums
	kernel.TracePulls.Run(&columns, &scalars, &sums, 0, done)
	f.QualitySlack += sums[kernel.Swing] * (1 - f.lowAppeal)
	f.PlaceSlack += sums[kernel.PlaceSlack]
	if p.siteWeight != nil {
		f.PlaceSlack += sums[kernel.SiteSlack] / p.entrant.Margin
	}
	return majorant{level: quadraticOf(sums[kernel.SiteLine:]), size: sums[kernel.SiteSize]}, done
}

// setColumns gives a kernel the duel's bounds and the two pulls, as a player sees them.
func (d *Duel) setColumns(columns *kernel.Columns, player Player, boxes Boxes) {
	copy(columns[kernel.Planes:], d.bounds[:])
	copy(columns[kernel.OwnPull:], boxes[player].pulls[:])
	copy(columns[kernel.RivalPull:], boxes[player.rival()].pulls[:])
}

// vectorSales is for boundSales.
func (d *Duel) vectorSales(player Player, boxes Boxes) (done int) {
	done = kernel.Rows(d.Rows())
	if done == 0 || !d.boundsByKernel {
		return 0
	}
	columns := kernel.Columns{kernel.Held: d.held(player), kernel.Spent: d.mostSpent}
	d.setColumns(&columns, player, boxes)
	kernel.FixedPlanes.Run(&columns, &kernel.Scalars{}, &kernel.Sums{}, 0, done)
	return done
}

// vectorLead is for Lead.
func (d *Duel) vectorLead(boxes Boxes, reference *Reference) (done int) {
	done = kernel.Rows(d.Rows())
	if done == 0 || !d.boundsByKernel {
		return 0
	}
	columns := kernel.Columns{kernel.Held: d.held(Follower)}
	d.setColumns(&columns, Follower, boxes)
	copy(columns[kernel.Reference:], reference.rows[:])
	kernel.LessReference.Run(&columns, &kernel.Scalars{}, &kernel.Sums{}, 0, done)
	return done
}

// vectorSum is for sumBounds. It also returns the sum of those rows.
func (d *Duel) vectorSum(player Player, boxes Boxes) (sum terms, done int) {
	done = kernel.Rows(d.Rows())
	if done == 0 {
		return sum, 0
	}
	columns := kernel.Columns{kernel.X: d.X, kernel.Y: d.Y}
	d.setColumns(&columns, player, boxes)
	own, rival := boxes[player].cell.Centre, boxes[player.rival()].cell.Centre
	scalars := kernel.Scalars{kernel.AtX: own.X, kernel.AtY: own.Y, kernel.RivalX: rival.X, kernel.RivalY: rival.Y}
	var sums kernel.Sums
	kernel.SumPlanes.Run(&columns, &scalars, &sums, 0, done)
	sum = terms{constant: sums[kernel.PlaneConstant], size: sums[kernel.Size]}
	sum.byPull[player] = quadraticOf(sums[kernel.OwnLine:])
	sum.byPull[player.rival()] = quadraticOf(sums[kernel.RivalLine:])
	return sum, done
}
