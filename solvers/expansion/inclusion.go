package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// The orders of derivative up to which a function is enclosed.
const (
	valueOnly = iota
	firstOrder
	secondOrder
)

// inclusion encloses a function over a box, and over a smooth box its first and second derivative in each variable.
type inclusion struct {
	value        interval
	slope, curve []interval
}

func (f *inclusion) reset(variables int) {
	f.value = interval{}
	f.slope = zeroed(f.slope, variables)
	f.curve = zeroed(f.curve, variables)
}

// zeroed returns that many zero intervals, in the given memory if they fit.
func zeroed(memory []interval, n int) []interval { return append(memory[:0], make([]interval, n)...) }

// extension computes the natural interval extensions of sales and cost (the paper's section 3): their formulas, with
// each operation replaced by that on intervals.
type extension struct {
	*chain
	sales, cost inclusion
	// For each facility, these enclose its appeal, the derivative of the sales in it, and the second one negated.
	appeal, income, bend []interval
}

// include encloses sales and cost over a box, with derivatives up to an order. If the solve has been stopped, the
// results mean nothing.
func (e *extension) include(b *intervalBox, order int) {
	exponent := e.Exponent()
	e.sales.reset(len(b.ranges))
	e.cost.reset(len(b.ranges))
	e.appeal = zeroed(e.appeal, len(b.allowed))
	e.income = zeroed(e.income, len(b.allowed))
	e.bend = zeroed(e.bend, len(b.allowed))
	for j, allowed := range b.allowed {
		if allowed != only(closed) {
			e.appeal[j] = b.ranges[j].pow(exponent)
		}
		if allowed.has(closed) {
			e.appeal[j].low = 0
		}
		e.includeCost(j, allowed, b.ranges[j])
	}
	for i := range e.Worth {
		if i%rowsPerCheck == 0 && e.stopped() {
			return
		}
		e.includeRow(b, i, order)
	}
	if order == valueOnly {
		return
	}
	// The chain rule leads from the appeals to the qualities.
	for j, quality := range b.ranges[:len(b.allowed)] {
		if quality.low > 0 {
			appealSlope := quality.pow(exponent - 1).times(exponent)
			appealCurve := quality.pow(exponent - 2).times(exponent * (exponent - 1))
			e.sales.slope[j] = e.income[j].mul(appealSlope)
			e.sales.curve[j] = e.income[j].mul(appealCurve).sub(e.bend[j].mul(appealSlope.square()))
		}
	}
}

// rowsPerCheck rows take well under a second for any chain that fits in memory.
const rowsPerCheck = 16

// profitSlope encloses the profit's derivative in a variable.
func (e *extension) profitSlope(v int) interval { return e.sales.slope[v].sub(e.cost.slope[v]) }

// includeCost encloses a facility's cost. It is convex within each regime, so its highest value and the extremes of its
// derivatives are at the ends of the range.
func (e *extension) includeCost(j int, allowed regimes, qualities interval) {
	f := &e.facilities[j]
	cost := emptyInterval()
	for r := closed; r <= raised; r++ {
		if !allowed.has(r) {
			continue
		}
		var low, high float64
		if r != closed {
			low, high = f.spanWithin(r, qualities)
		}
		least := f.cheapestIn(r, low, high)
		costLow, slopeLow, curveLow := f.costIn(r, low)
		costHigh, slopeHigh, curveHigh := f.costIn(r, high)
		costError := e.relativeError * max(least.size, costLow, costHigh)
		cost = cost.hull(interval{-least.bound - costError, max(costLow, costHigh) + costError})
		slopeError := e.relativeError * (2*f.operating + max(math.Abs(slopeLow), math.Abs(slopeHigh)))
		e.cost.slope[j] = interval{slopeLow - slopeError, slopeHigh + slopeError}
		e.cost.curve[j] = exactly(curveLow).hull(exactly(curveHigh)).widened(e.relativeError)
	}
	e.cost.value = e.cost.value.add(cost)
}

// rowView is the new facility's box as one row sees it. D is the squared distance between them.
type rowView struct {
	siting.Row
	// offset is from the row to the place, by axis, and squared is D.
	offset  [2]interval
	squared interval
	// corrected is D plus the row's squared spread, which the decay gets.
	corrected interval
	// reach is the new facility's, and steepness is the derivative ℓ′ of its negated logarithm in D.
	reach, steepness interval
	// sitePower is D^SitePower and siteInverse is 1/(sitePower + SiteOffset). The site cost is SiteWeight times that.
	sitePower, siteInverse interval
	// clamped is true if D or the reach is held constant in a part of the box.
	clamped bool
}

// clampShare is the share of a row's squared min_distance below which D is held constant. No plan is allowed there. It
// keeps the functions bounded, and leaves them smooth along the rim of the forbidden circle.
const clampShare = 0.25

// view fills in how a row sees a box that may open the new facility.
func (e *extension) view(b *intervalBox, row *rowView) {
	axis := e.Axis()
	x, y := b.ranges[len(b.allowed)], b.ranges[len(b.allowed)+1]
	row.offset = [2]interval{x.sub(exactly(row.At.X)), y.sub(exactly(row.At.Y))}
	squared := row.offset[0].square().times(axis.X).add(row.offset[1].square().times(axis.Y))
	floor := max(clampShare*row.Floor, market.Tiny)
	row.clamped = squared.low < floor
	row.squared = interval{max(squared.low, floor), max(squared.high, floor)}
	row.corrected = row.squared
	if row.Spread > 0 {
		row.corrected = row.squared.add(exactly(row.Spread))
	}

	row.includeDecay(e.relativeError)
	if row.reach.low >= e.MostReach {
		row.reach = exactly(e.MostReach)
		row.steepness = interval{}
	} else if row.reach.high > e.MostReach {
		row.reach.high = e.MostReach
		row.clamped = true
	}
	if row.SiteWeight > 0 {
		row.sitePower = row.squared.pow(row.SitePower)
		row.siteInverse = row.sitePower.add(exactly(row.SiteOffset)).inverse()
	}
}

// logLargest keeps an exponential within a float64. It is far above the logarithm of any reach that is not cut off.
const logLargest = 700

// includeDecay encloses the reach, which falls with D, and the steepness.
func (row *rowView) includeDecay(relativeError float64) {
	reachAt := func(squared float64) float64 {
		if row.Exponential {
			return math.Exp(min(row.LogScale-row.Rate*math.Sqrt(squared), logLargest))
		}
		return math.Exp(min(row.LogScale-row.Rate/2*math.Log(squared), logLargest))
	}
	row.reach = interval{reachAt(row.corrected.high), reachAt(row.corrected.low)}.widened(relativeError).positive()
	if row.Exponential {
		row.steepness = row.corrected.pow(-0.5).times(row.Rate / 2)
	} else {
		row.steepness = row.corrected.inverse().times(row.Rate / 2)
	}
}

// includeRow adds a row's sales and site cost.
func (e *extension) includeRow(b *intervalBox, i, order int) {
	var attraction interval
	for j, column := range e.existingReach {
		attraction.low += e.appeal[j].low * column[i]
		attraction.high += e.appeal[j].high * column[i]
	}
	row := rowView{Row: e.Row(i)}
	if b.mayOpen() {
		e.view(b, &row)
		attraction = attraction.add(e.appeal[e.entrant].mul(row.reach))
	}
	attraction = attraction.widened(e.relativeError).positive()
	shareAt := func(a float64) float64 { return 1 / (1 + 1/a) }
	share := interval{shareAt(attraction.low), shareAt(attraction.high)}.widened(e.relativeError)
	e.sales.value = e.sales.value.add(share.times(e.Worth[i]))

	if b.mayOpen() && row.SiteWeight > 0 {
		site := row.siteInverse.times(row.SiteWeight)
		if b.allowed[e.entrant].has(closed) {
			site.low = 0
		}
		e.cost.value = e.cost.value.add(site)
	}
	if order == valueOnly {
		return
	}

	// marginal and bend are the first derivative of the row's sales in its attraction, and the second negated.
	perTotal := attraction.add(exactly(1)).inverse()
	marginal := perTotal.square().times(e.Worth[i]).widened(e.relativeError)
	bend := marginal.mul(perTotal).times(2)
	for j := range b.allowed {
		reach := row.reach
		if j < e.entrant {
			reach = exactly(e.existingReach[j][i])
		}
		e.income[j] = e.income[j].add(marginal.mul(reach))
		if order == secondOrder {
			e.bend[j] = e.bend[j].add(bend.mul(reach.square()))
		}
	}
	if b.mayOpen() {
		e.includePlaceDerivatives(&row, marginal, bend, order)
	}
}

// includePlaceDerivatives adds the derivatives of a row's sales and site cost in x and y. It finds those in D first:
// the fall is the first one negated, and the curve is the second.
func (e *extension) includePlaceDerivatives(row *rowView, marginal, bend interval, order int) {
	perSquared := row.squared.inverse()
	flattening := perSquared // −ℓ″/ℓ′
	if row.Spread > 0 {
		flattening = row.corrected.inverse()
	}
	if row.Exponential {
		flattening = flattening.times(0.5)
	}
	attractionFall := e.appeal[e.entrant].mul(row.reach).mul(row.steepness)
	salesFall := marginal.mul(attractionFall)
	salesCurve := salesFall.mul(row.steepness.add(flattening)).sub(bend.mul(attractionFall.square()))
	e.addByPlace(&e.sales, row, salesFall, salesCurve, order)

	siteFall := row.siteInverse.square().mul(row.sitePower).mul(perSquared)
	siteFall = siteFall.times(row.SiteWeight * row.SitePower).widened(operationError)
	siteFlattening := row.siteInverse.mul(row.sitePower).times(2 * row.SitePower).sub(exactly(row.SitePower - 1))
	siteCurve := siteFall.mul(perSquared).mul(siteFlattening)
	e.addByPlace(&e.cost, row, siteFall, siteCurve, order)
}

// addByPlace adds to a function's derivatives in x and y those of a term with that fall and curve in D.
func (e *extension) addByPlace(f *inclusion, row *rowView, fall, curve interval, order int) {
	if row.clamped {
		fall.low = 0
		curve = wholeLine()
	}
	axis := e.Axis()
	for a, squaredCurve := range [2]float64{2 * axis.X, 2 * axis.Y} {
		v := len(e.facilities) + a
		squaredSlope := row.offset[a].times(squaredCurve)
		f.slope[v] = f.slope[v].sub(fall.mul(squaredSlope))
		if order == secondOrder {
			f.curve[v] = f.curve[v].add(curve.mul(squaredSlope.square())).sub(fall.times(squaredCurve))
		}
	}
}
