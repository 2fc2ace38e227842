package uncapacitated

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// relaxation solves a view's linear program, as the saddle point of
//
//	constant + Σᵢ λᵢ + Σⱼ yⱼ·(openingⱼ − savingⱼ),   where savingⱼ = Σᵢ max(λᵢ − costᵢⱼ, 0),
//
// over the shares y within the limits, which minimise it, and the multipliers λᵢ ≤ fallbackᵢ, which maximise it. Any λ
// gives a bound (Cornuéjols, Fisher and Nemhauser 1977). The method is the primal-dual one of Chambolle and Pock, with
// the restarts and the adaptive steps of Applegate et al. (2021).
type relaxation struct {
	view
	limits limits
	pool   *parallel.Pool
	// parts has the sums of each range of rows that a thread may take.
	parts []part

	// now is the iterate, weighted the sum of those since the last restart times their strides, and anchor the restart.
	now, weighted, anchor point
	strides               float64
	// mean is weighted over strides, as of the last check.
	mean point

	// A row's step is stride·balance·scale, and a site's is stride·siteSteps.
	pace
	scales, siteSteps []float64
	// passed has, for each row, a position in its list with no greater cost than its multiplier before, and no less after.
	passed []int32
	// saving is at the iterate, and change is what the last step added to it.
	saving, change []float64
	// target, lastShares, priced and reduced are scratch memory with an entry for each site.
	target, lastShares, priced, reduced []float64
}

// point is a share for each site, and a multiplier for each row.
type point struct{ shares, multipliers []float64 }

func (p *point) resize(sites, rows int) {
	p.shares = scratch.Resized(p.shares, sites)
	p.multipliers = scratch.Resized(p.multipliers, rows)
}

func (p *point) set(to *point) {
	copy(p.shares, to.shares)
	copy(p.multipliers, to.multipliers)
}

// pace is what the method has learnt about its steps.
type pace struct{ stride, balance float64 }

// firstPace moves a multiplier by a few percent of its scale for a row that is not served at all.
var firstPace = pace{stride: 0.5, balance: 0.05}

// part is a range of rows, with what they add to the sites' savings and to one more sum.
type part struct {
	from, to int
	saving   []float64
	sum      float64
}

// allocate sizes all slices for the view. The caller then fills in now and scales, and calls begin.
func (r *relaxation) allocate(divided bool) {
	// A part is worth a thread's call, and its sums are short beside its rows.
	const partEntries, mostParts = 20_000, 16
	sites, rows := len(r.sites), len(r.rows)
	for _, p := range []*point{&r.now, &r.weighted, &r.anchor, &r.mean} {
		p.resize(sites, rows)
	}
	forSites := []*[]float64{&r.siteSteps, &r.saving, &r.change, &r.target, &r.lastShares, &r.priced, &r.reduced}
	for _, slice := range forSites {
		*slice = scratch.Resized(*slice, sites)
	}
	r.scales = scratch.Resized(r.scales, rows)
	r.passed = scratch.Resized(r.passed, rows)
	count := 1
	for divided && count < mostParts && len(r.entries) >= 2*count*max(partEntries, sites) {
		count *= 2
	}
	r.parts = scratch.Resized(r.parts, count)
	for k := range r.parts {
		r.parts[k] = part{from: k * rows / count, to: (k + 1) * rows / count, saving: scratch.Resized(r.parts[k].saving, sites)}
	}
	r.limits.set(r.price, r.left)
}

// eachPart runs a pass over the rows, adds up the parts' savings, and returns the total of their other sums.
func (r *relaxation) eachPart(saving []float64, pass func(p *part)) float64 {
	r.pool.Each(len(r.parts), func(_, k int) {
		p := &r.parts[k]
		clear(p.saving)
		p.sum = 0
		pass(p)
	})
	clear(saving)
	sum := 0.0
	for _, p := range r.parts {
		floats.Add(saving, p.saving)
		sum += p.sum
	}
	return sum
}

// begin starts the method from now. A site's step is the inverse of the steps of the rows that it may serve.
func (r *relaxation) begin() {
	r.eachPart(r.siteSteps, func(p *part) {
		for row := p.from; row < p.to; row++ {
			list := r.of(row)
			multiplier := min(max(r.now.multipliers[row], list[0].cost), r.fallback[row])
			passed := 0
			for ; passed < len(list) && list[passed].cost <= multiplier; passed++ {
				p.saving[list[passed].index] += r.scales[row]
			}
			r.now.multipliers[row] = multiplier
			r.passed[row] = int32(passed)
		}
	})
	// A site that no row leans towards yet gets the step of a small one.
	const small = 0.1
	least := small * floats.Sum(r.siteSteps) / float64(len(r.sites))
	for j, sum := range r.siteSteps {
		r.siteSteps[j] = 1 / (r.balance * max(sum, least))
	}
	r.priceSites(r.now.multipliers, r.saving)
	clear(r.change)
	r.anchor.set(&r.now)
	clear(r.weighted.shares)
	clear(r.weighted.multipliers)
	r.strides = 0
}

// priceSites writes the sites' savings under some multipliers, and returns the sum of those.
func (r *relaxation) priceSites(multipliers, saving []float64) float64 {
	return r.eachPart(saving, func(p *part) {
		saving, sum := p.saving, 0.0
		for row := p.from; row < p.to; row++ {
			multiplier := multipliers[row]
			sum += multiplier
			for _, e := range r.of(row) {
				if e.cost >= multiplier {
					break
				}
				saving[e.index] += multiplier - e.cost
			}
		}
		p.sum = sum
	})
}

// lagrangian returns the bound of some multipliers, and leaves the sites' reduced costs in reduced.
func (r *relaxation) lagrangian(multipliers []float64, terms int) (bound, noise float64) {
	sum := r.priceSites(multipliers, r.priced)
	return r.limits.bound(r.constant+sum, r.opening, r.priced, r.reduced, terms)
}

// fractionalCost is about what the linear program pays for a point's shares. A row that they leave short is charged
// no more than twice its multiplier and a step, since an infinite fallback would say nothing of the progress.
func (r *relaxation) fractionalCost(at *point) float64 {
	return r.constant + floats.Dot(r.opening, at.shares) + r.eachPart(r.priced, func(p *part) {
		sum := 0.0
		for row := p.from; row < p.to; row++ {
			short := 1.0
			for _, e := range r.of(row) {
				share := at.shares[e.index]
				if share >= short {
					sum += short * e.cost
					short = 0
					break
				}
				sum += share * e.cost
				short -= share
			}
			if short > 0 {
				sum += short * min(r.fallback[row], 2*at.multipliers[row]+r.balance*r.scales[row])
			}
		}
		p.sum = sum
	})
}

// The stride grows by strideGrowth with each step, up to a safe share of what the last step would have allowed.
const strideGrowth, strideSafety, longestStride = 1.07, 0.7, 100

// step moves the shares against the extrapolated savings, and then the multipliers against the new shares.
func (r *relaxation) step() {
	shares := r.now.shares
	copy(r.lastShares, shares)
	for j, share := range shares {
		r.target[j] = share + r.stride*r.siteSteps[j]*(r.saving[j]+r.change[j]-r.opening[j])
	}
	r.limits.project(r.target, r.siteSteps, r.stride, shares)
	length := r.eachPart(r.change, r.stepRows)
	floats.Add(r.saving, r.change)

	floats.AddScaled(r.weighted.shares, r.stride, shares)
	floats.AddScaled(r.weighted.multipliers, r.stride, r.now.multipliers)
	r.strides += r.stride

	// The method converges while stride ≤ ‖Δ(y, λ)‖² / (2·|Δy·Δsaving|), with the norm that the steps give.
	interaction := 0.0
	for j, share := range shares {
		if moved := share - r.lastShares[j]; moved != 0 {
			length += moved * moved / r.siteSteps[j]
			interaction += moved * r.change[j]
		}
	}
	r.stride = min(strideGrowth*r.stride, longestStride)
	if interaction != 0 {
		r.stride = min(r.stride, strideSafety*length/(2*math.Abs(interaction)))
	}
}

// stepRows gives each row the λ that maximises λ − Σⱼ yⱼ·max(λ − costⱼ, 0) − (λ − λ₀)²/(2·step). It sums the changes of
// the savings, and the squared length of the step.
func (r *relaxation) stepRows(p *part) {
	shares, change := r.now.shares, p.saving
	length := 0.0
	for row := p.from; row < p.to; row++ {
		list := r.of(row)
		before := int(r.passed[row])
		short := 1.0
		for _, e := range list[:before] {
			short -= shares[e.index]
		}
		unit := r.balance * r.scales[row]
		step := r.stride * unit
		old := r.now.multipliers[row]
		next := old + step*short
		passed := before
		if short > 0 {
			for ; passed < len(list) && list[passed].cost < next; passed++ {
				short -= shares[list[passed].index]
				next = greater(list[passed].cost, old+step*short)
			}
			next = lesser(next, r.fallback[row])
		} else {
			for ; passed > 0 && list[passed-1].cost > next; passed-- {
				short += shares[list[passed-1].index]
				next = lesser(list[passed-1].cost, old+step*short)
			}
		}
		r.passed[row] = int32(passed)
		if next == old {
			continue
		}
		r.now.multipliers[row] = next
		moved := next - old
		length += moved * moved / unit
		for _, e := range list[:min(before, passed)] {
			change[e.index] += moved
		}
		if passed > before {
			for _, e := range list[before:passed] {
				change[e.index] += next - e.cost
			}
		} else {
			for _, e := range list[passed:before] {
				change[e.index] -= old - e.cost
			}
		}
	}
	p.sum = length
}

// lesser and greater are quicker than min and max, which take care of NaN and of the sign of 0.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// takeMean sets the mean of the iterates since the last restart.
func (r *relaxation) takeMean() {
	floats.ScaleTo(r.mean.shares, 1/r.strides, r.weighted.shares)
	for row, sum := range r.weighted.multipliers {
		r.mean.multipliers[row] = lesser(sum/r.strides, r.fallback[row])
	}
}

// restart begins again from a point. The balance moves a quarter of the way, in ratio, to where the shares and the
// multipliers would have come equally far since the last restart.
func (r *relaxation) restart(from *point) {
	const leastBalance, mostBalance, mostChange = 1e-4, 10, 4
	const quarterWay = 0.125 // The distances are squared.
	var ofShares, ofMultipliers float64
	for j, share := range from.shares {
		moved := share - r.anchor.shares[j]
		ofShares += moved * moved / r.siteSteps[j]
	}
	for row, multiplier := range from.multipliers {
		moved := multiplier - r.anchor.multipliers[row]
		ofMultipliers += moved * moved / (r.balance * r.scales[row])
	}
	if ofShares > 0 && ofMultipliers > 0 {
		factor := math.Pow(ofMultipliers/ofShares, quarterWay)
		r.balance = min(max(r.balance*min(max(factor, 1.0/mostChange), mostChange), leastBalance), mostBalance)
	}
	r.now.set(from)
	r.begin()
}
