package expansion

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// intervalBox is a set of plans for the interval method: each facility's regimes, and a range for each variable.
type intervalBox struct {
	allowed []regimes
	// ranges has the quality of each facility if it is open, and then the new one's x and y.
	ranges []interval

	// profit is the last inclusion of the profit, trial a plan to try, and facets a variable whose optimum is at one of
	// its ends, or −1.
	profit interval
	trial  plan
	facets int
	// slack is what each variable's width adds to the last bound, or nil if that is not known.
	slack []float64
}

func (c *chain) wholeBox() intervalBox {
	b, place := intervalBox{facets: -1}, c.feasible.Whole().Place
	for j := range c.facilities {
		f := &c.facilities[j]
		b.allowed, b.ranges = append(b.allowed, f.possible()), append(b.ranges, interval{f.least, f.most})
	}
	b.ranges = append(b.ranges, interval{place.Low.X, place.High.X}, interval{place.Low.Y, place.High.Y})
	return b
}

func (b *intervalBox) clone() intervalBox {
	return intervalBox{allowed: slices.Clone(b.allowed), ranges: slices.Clone(b.ranges), facets: -1}
}

func (b *intervalBox) place() geo.Box {
	x, y := b.ranges[len(b.allowed)], b.ranges[len(b.allowed)+1]
	return geo.Box{Low: geo.Point{X: x.low, Y: y.low}, High: geo.Point{X: x.high, Y: y.high}}
}

// smooth reports whether every facility has one regime, so that profit and cost have derivatives.
func (b *intervalBox) smooth() bool {
	return !slices.ContainsFunc(b.allowed, func(s regimes) bool { return !s.single() })
}

// restrict gives a facility some of its regimes, and reports whether it has any qualities left.
func (b *intervalBox) restrict(f *facility, j int, allowed regimes) bool {
	span, left := interval{math.Inf(1), math.Inf(-1)}, allowed&b.allowed[j]&only(closed)
	for r := lowered; r <= raised; r++ {
		low, high := f.span(r)
		if low, high = max(low, b.ranges[j].low), min(high, b.ranges[j].high); (allowed & b.allowed[j]).has(r) && low <= high {
			span, left = span.hull(interval{low, high}), left|only(r)
		}
	}
	if left == only(closed) {
		span = interval{}
	}
	b.allowed[j], b.ranges[j] = left, span
	return left != 0
}

// figure encloses a function over a intervalBox, and on a smooth one its first and second derivative in each variable.
type figure struct {
	value        interval
	slope, curve []interval
}

func (f *figure) reset(variables int) {
	f.value, f.slope, f.curve = interval{}, append(f.slope[:0], make([]interval, variables)...), append(f.curve[:0], make([]interval, variables)...)
}

// includer computes the natural interval extensions of sales and cost.
type includer struct {
	*chain
	sales, cost  figure
	appeal       []interval
	first, later []interval
}

// include encloses sales and cost over a intervalBox, with derivatives up to an order.
func (in *includer) include(b *intervalBox, order int) {
	k, exponent := len(b.allowed), in.Exponent()
	in.sales.reset(k + 2)
	in.cost.reset(k + 2)
	in.appeal = in.appeal[:0]
	for j, allowed := range b.allowed {
		appeal := b.ranges[j].pow(exponent)
		if allowed == only(closed) {
			appeal = interval{}
		} else if allowed.has(closed) {
			appeal.low = 0
		}
		in.appeal = append(in.appeal, appeal)
		in.includeCost(j, allowed, b.ranges[j])
	}
	in.first, in.later = append(in.first[:0], make([]interval, k)...), append(in.later[:0], make([]interval, k)...)
	for i := range in.Worth {
		if in.stopped() {
			return
		}
		in.includeRow(b, i, order)
	}
	for j := 0; j < k && order > 0; j++ {
		if quality := b.ranges[j]; quality.low > 0 {
			rise := quality.pow(exponent - 1).times(exponent)
			in.sales.slope[j] = in.first[j].mul(rise)
			in.sales.curve[j] = in.first[j].mul(quality.pow(exponent - 2).times(exponent * (exponent - 1))).sub(in.later[j].mul(rise.square()))
		}
	}
}

// includeCost encloses a facility's cost, which is convex within each regime.
func (in *includer) includeCost(j int, allowed regimes, qualities interval) {
	f, cost := &in.facilities[j], interval{math.Inf(1), math.Inf(-1)}
	for r := closed; r <= raised; r++ {
		if !allowed.has(r) {
			continue
		}
		low, high := f.span(r)
		if r != closed {
			low, high = max(low, qualities.low), min(high, qualities.high)
		}
		least := f.best(r, low, high, 0, 1, low)
		costLow, slopeLow, curveLow := f.costIn(r, low)
		costHigh, slopeHigh, curveHigh := f.costIn(r, high)
		slack := in.relativeError * max(least.size, costLow, costHigh)
		cost = cost.hull(interval{-least.bound - slack, max(costLow, costHigh) + slack})
		slack = in.relativeError * (2*f.operating + max(math.Abs(slopeLow), math.Abs(slopeHigh)))
		in.cost.slope[j], in.cost.curve[j] = interval{slopeLow - slack, slopeHigh + slack}, exactly(curveLow).hull(exactly(curveHigh)).widened(in.relativeError)
	}
	in.cost.value = in.cost.value.add(cost)
}

// includeRow adds a row's sales and site cost. Well inside its circle, where no plan is allowed, the distance is held
// constant, which keeps the functions bounded and leaves them smooth along the rim.
func (in *includer) includeRow(b *intervalBox, i, order int) {
	k, row, axis := len(b.allowed), in.Row(i), in.Axis()
	attraction, reach, held := interval{}, interval{}, false
	for j, column := range in.existingReach {
		attraction.low, attraction.high = attraction.low+in.appeal[j].low*column[i], attraction.high+in.appeal[j].high*column[i]
	}
	var offset [2]interval
	var squared, steepness interval
	opens := b.allowed[in.entrant] != only(closed)
	if opens {
		offset = [2]interval{b.ranges[k].sub(exactly(row.At.X)), b.ranges[k+1].sub(exactly(row.At.Y))}
		squared = offset[0].square().times(axis.X).add(offset[1].square().times(axis.Y))
		floor := max(row.Floor/4, 1e-300)
		held, squared = squared.low < floor, interval{max(squared.low, floor), max(squared.high, floor)}
		if reach, steepness = includeDecay(row, squared, in.relativeError); reach.low >= in.MostReach {
			reach, steepness = exactly(in.MostReach), interval{}
		} else if reach.high > in.MostReach {
			reach.high, held = in.MostReach, true
		}
		attraction = attraction.add(in.appeal[in.entrant].mul(reach))
	}
	attraction = attraction.widened(in.relativeError).positive()
	share := func(a float64) float64 { return 1 / (1 + 1/a) }
	in.sales.value = in.sales.value.add(interval{share(attraction.low), share(attraction.high)}.widened(in.relativeError).times(in.Worth[i]))

	var power, inverse interval
	if opens && row.SiteWeight > 0 {
		power = squared.pow(row.SitePower)
		inverse = power.add(exactly(row.SiteOffset)).inverse()
		site := inverse.times(row.SiteWeight)
		if b.allowed[in.entrant].has(closed) {
			site.low = 0
		}
		in.cost.value = in.cost.value.add(site)
	}
	if order == 0 {
		return
	}

	// marginal and bend are the first derivative of the row's sales in its attraction, and the second negated.
	perTotal := attraction.add(exactly(1)).inverse()
	marginal := perTotal.square().times(in.Worth[i]).widened(in.relativeError)
	bend := marginal.mul(perTotal).times(2)
	for j := range k {
		column := reach
		if j < in.entrant {
			column = exactly(in.existingReach[j][i])
		}
		if in.first[j] = in.first[j].add(marginal.mul(column)); order > 1 {
			in.later[j] = in.later[j].add(bend.mul(column.square()))
		}
	}
	if !opens {
		return
	}
	// The derivatives in D, and from them those in x and y.
	perSquared := squared.inverse()
	fall := in.appeal[in.entrant].mul(reach).mul(steepness)
	flattening := perSquared // −ℓ″/ℓ′
	if row.Exponential {
		flattening = perSquared.times(0.5)
	}
	siteFall := inverse.square().mul(power).mul(perSquared).times(row.SiteWeight * row.SitePower).widened(operationError)
	salesCurve := marginal.mul(fall).mul(steepness.add(flattening)).sub(bend.mul(fall.square()))
	siteCurve := siteFall.mul(perSquared).mul(inverse.mul(power).times(2 * row.SitePower).sub(exactly(row.SitePower - 1)))
	for _, part := range [2]struct {
		f           *figure
		fall, curve interval
	}{{&in.sales, marginal.mul(fall), salesCurve}, {&in.cost, siteFall, siteCurve}} {
		if held {
			part.fall.low, part.curve = 0, interval{math.Inf(-1), math.Inf(1)}
		}
		for a, weight := range [2]float64{2 * axis.X, 2 * axis.Y} {
			lever := offset[a].times(weight)
			if part.f.slope[k+a] = part.f.slope[k+a].sub(part.fall.mul(lever)); order > 1 {
				part.f.curve[k+a] = part.f.curve[k+a].add(part.curve.mul(lever.square())).sub(part.fall.times(weight))
			}
		}
	}
}

// includeDecay encloses the new facility's reach, and the derivative ℓ′ of its negated logarithm in D.
func includeDecay(row siting.Row, squared interval, rounding float64) (reach, steepness interval) {
	decay := func(d float64) float64 { return row.Rate / 2 * math.Log(d) }
	if steepness = squared.inverse().times(row.Rate / 2); row.Exponential {
		decay, steepness = func(d float64) float64 { return row.Rate * math.Sqrt(d) }, squared.pow(-0.5).times(row.Rate/2)
	}
	const logLargest = 700
	at := func(d float64) float64 { return math.Exp(min(row.LogScale-decay(d), logLargest)) }
	return interval{at(squared.high), at(squared.low)}.widened(rounding).positive(), steepness
}
