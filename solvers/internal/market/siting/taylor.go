package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Chords lose the sum of all rows' curvatures, although those mostly cancel. Where the profit is smooth and flat, many
// small boxes then survive. Under exponential decay a share is smooth in the distance, so for one quality, fixed
// spending and no site cost, a small box is bounded by Taylor's formula instead, with an error of the third order.

const (
	// taylorSize is how many times the sales cover the sizes of a Taylor polynomial's terms.
	taylorSize = 4
	// A far field that leaves less than one row in fewNear near saves more than a Taylor polynomial of all rows would.
	fewNear = 4
)

// suitsTaylor reports whether to bound a box by a Taylor polynomial, if its sides are scaled by a factor.
func (e *explorer) suitsTaylor(b *box, scale float64) bool {
	if e.steepestDecay == 0 || b.Low != b.High {
		return false
	}
	if !e.withinReach(b.Place.Size().Scale(scale / 2)) {
		return false
	}
	return b.farField == nil || fewNear*b.farField.nearRows() >= len(e.X)
}

// withinReach reports whether the radius of a box with those half-widths is at most 1 over every rate of decay.
func (p *Profit) withinReach(half geo.Point) bool { return p.steepestDecay*p.radius(half) <= 1 }

// steepestDecayIfSmooth is the largest rate of decay if the profit suits Taylor polynomials, and otherwise 0.
func (p *Profit) steepestDecayIfSmooth() float64 {
	if !p.Exponential || p.stake == nil || p.worth != nil || p.siteWeight != nil {
		return 0
	}
	_, steepest, _ := kernel.Summarise(p.DecayRate)
	return steepest
}

// radius is the model's distance from the centre of a box to its corners.
func (p *Profit) radius(half geo.Point) float64 {
	return math.Sqrt(p.Axis.X*half.X*half.X + p.Axis.Y*half.Y*half.Y + market.Tiny)
}

// boundByTaylor is Bound for a box that suits it, and whose cell is clipped.
func (e *explorer) boundByTaylor(b *box) (bound, noise float64) {
	about := e.anchoring([3]float64{b.Low, b.Low, b.Low}, &e.memory)
	sums := e.taylorSums(&e.cell, about)
	// The term in z.X·z.Y is at most its coefficient times the mean of the two weighted squares.
	axis := e.Axis
	outer := sums[kernel.TaylorOuter:]
	round := sums[kernel.TaylorRound] + math.Abs(outer[1])*math.Sqrt(axis.X)*math.Sqrt(axis.Y)
	curve := geo.Point{X: axis.X * (round + axis.X*outer[0]), Y: axis.Y * (round + axis.Y*outer[2])}
	slope := geo.Point{X: -axis.X * sums[kernel.TaylorFall], Y: -axis.Y * sums[kernel.TaylorFall+1]}
	rise, offset := e.cell.Maximise(slope, curve)

	sales := sums[kernel.TaylorValue]
	noise = (e.rounding+driftEffect*e.cell.Drift())*(e.base+taylorSize*sales+about.cost) + core.Underflow
	bound = e.base + sales + rise - about.cost + noise
	b.anchorBound = bound
	b.trial = plane.Plan{At: b.Place.Clamp(e.cell.Centre.Add(offset)), Quality: b.Low}
	return bound, noise
}

// taylorSums sums the rows' Taylor polynomials about a cell's centre.
//
// Take a row at the distance d from there, in the direction u, with the rate λ and the share s. A step δ within the
// cell's radius r has the part a along u, and raises the distance by at least Δ = a + (‖δ‖² − a²)/(2(d + r)). The share
// falls with the distance. With v = s(1 − s), its first two derivatives are −λv and λ²v(1 − 2s), and the third is at
// most λ³v·exp(λr) in size. Since |Δ| ≤ ‖δ‖ and |Δ² − a²| ≤ 0.6‖δ‖³/(d + r), the share after the step is at most
//
//	s + λv·(−a + a²·(h + λ(1 − 2s)/2) + ‖δ‖²·(−h + 0.6·λr·|1 − 2s|·h + λ²r·exp(λr)/6)),  with h = 1/(2(d + r)).
func (p *Profit) taylorSums(c *geo.Cell, about *anchoring) (sums kernel.Sums) {
	radius := p.radius(c.Half)
	scalars := p.KernelScalars(c.Centre, about.appeal, about.logAppeal)
	scalars[kernel.Radius] = radius
	done := p.runKernels([]kernel.Kernel{kernel.TaylorSales}, &scalars, &sums, 0, len(p.X))
	for from := done; from < len(p.X); from += market.BlockRows {
		var block kernel.Sums
		for i := from; i < min(from+market.BlockRows, len(p.X)); i++ {
			p.addTaylorRow(i, c.Centre, radius, about.logAppeal, &block)
		}
		for slot, sum := range block {
			sums[slot] += sum
		}
	}
	return sums
}

func (p *Profit) addTaylorRow(row int, centre geo.Point, radius, logAppeal float64, sums *kernel.Sums) {
	distance := math.Sqrt(p.Corrected(row, p.SquaredDistance(row, centre)) + market.Tiny)
	direction := centre.Sub(p.Place(row)).Scale(1 / distance)
	rate := p.DecayRate[row]
	share, variance := market.Logistic(p.logResistance[row] + rate*distance - logAppeal)
	fall := p.stake[row] * rate * variance
	h := 0.5 / (distance + radius)
	turn := 1 - 2*share
	reach := rate * radius
	growth := 1 + reach*(1+reach*kernel.ExpCurve)
	along := fall * (h + rate*turn/2)

	sums[kernel.TaylorValue] += p.stake[row] * share
	sums[kernel.TaylorFall] += fall * direction.X
	sums[kernel.TaylorFall+1] += fall * direction.Y
	sums[kernel.TaylorRound] += fall * (h*(kernel.SquareError*reach*math.Abs(turn)-1) + rate*reach*growth/6)
	sums[kernel.TaylorOuter] += along * direction.X * direction.X
	sums[kernel.TaylorOuter+1] += along * direction.X * direction.Y
	sums[kernel.TaylorOuter+2] += along * direction.Y * direction.Y
}
