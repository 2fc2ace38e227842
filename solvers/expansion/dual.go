package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// dual is the Lagrangian bound at one price of cost.
type dual struct {
	// noise is the part of the bound that allows for rounding.
	bound, noise float64
	// cost is that of the choices that reach the bound, with the new facility at the place at.
	cost float64
	at   geo.Point
	// byPlace and byQuality estimate the slack from the width of the new facility's place, and of its qualities.
	byPlace, byQuality float64

	// size is the sum of the sizes of the bound's terms.
	size float64
}

// dualAt computes the Lagrangian bound at a price λ ≥ 1 of cost, where λ − 1 is the multiplier of the budget B.
//
// Row i buys wᵢ·A/(A+1) at the chain's attraction A = Σⱼ aⱼ·rᵢⱼ, for appeals aⱼ and reaches rᵢⱼ. That is concave in A,
// so it is at most its tangent at the relaxation's attraction Āᵢ, which is tᵢ + mᵢ·A with tᵢ = wᵢ·(Āᵢ/(Āᵢ+1))² and
// mᵢ = wᵢ/(Āᵢ+1)². Adding (λ−1)·(B − cost) ≥ 0 gives, by weak duality, for every plan of the node within the budget,
//
//	profit ≤ Σᵢ tᵢ + (λ−1)·B + Σⱼ max_q [πⱼ·qᵖ − λ·Cⱼ(q)] + max_{x,q} [π(x)·qᵖ − λ·C(q) − λ·S(x)].
//
// Here p is the quality exponent, Cⱼ the cost of existing facility j and πⱼ = Σᵢ mᵢ·rᵢⱼ its income for a unit of
// appeal. The last term is the new facility's, at the place x with the site cost S(x), and is absent if it does not
// open. The paper does not have this bound.
func (d *decomposer) dualAt(n *node, r *relaxation, price float64) (result dual) {
	if price > 1 {
		result.bound = (price - 1) * d.costLimit
		result.size = result.bound
	}
	for j, allowed := range n.allowed[:d.entrant] {
		c := d.facilities[j].bestOf(allowed, d.income[j]/price, d.Exponent(), r.appeal[j])
		result.bound += price * c.bound
		result.size += price * c.size
		result.cost += c.cost
	}
	relativeError := d.relativeError
	if n.opens() {
		relativeError += driftRoom * d.cell.Drift()
		d.addEntrant(&result, n, r, price, relativeError)
	}
	result.noise = relativeError*(result.size+r.intercept) + core.Underflow
	result.bound = result.bound + r.intercept + result.noise
	return result
}

const (
	// thinIncome is a relative range of income over which the slope of a chord would be mostly rounding.
	thinIncome = 1e-13
	// chordTerms is how many times a row's most reach covers the sizes of the terms of its chord over a cell.
	chordTerms = 16
	// flatCost is how many times more the sales must curve than the cost, for a leap of the new facility's best
	// response to count as slack from its range of quality.
	flatCost = 8
)

// cellIncome bounds the new facility's income over a cell.
type cellIncome struct {
	siting.Quadratic
	// The quadratic is from least to most there, and size is the sum of the sizes of its terms.
	least, most, size float64
}

// boundIncome returns the new facility's, for the rows' present tangents.
func (d *decomposer) boundIncome() (income cellIncome) {
	cell := &d.cellBounds
	income.Quadratic = siting.Quadratic{
		Constant: kernel.Dot(d.marginal, cell.Chords[0]),
		X:        kernel.Dot(d.marginal, cell.Chords[1]),
		Y:        kernel.Dot(d.marginal, cell.Chords[2]),
		Curve:    kernel.Dot(d.marginal, cell.Chords[3]),
	}
	income.most, _ = income.Maximise(&d.cell, d.Axis())
	negatedLeast, _ := siting.Quadratic{}.Plus(-1, income.Quadratic).Maximise(&d.cell, d.Axis())
	income.least = max(-negatedLeast, 0)
	income.size = chordTerms * kernel.Dot(d.marginal, cell.Most)
	return income
}

// addEntrant adds the new facility's term to a bound.
//
// Its best response φ(π) = max_q [π·qᵖ − λ·C(q)] is convex and rises with the income π. So over the range π₀ to π₁ of
// the income in the cell, it is at most its chord φ(π₀) + σ·(π − π₀). The income π(x) and −S(x) are each at most a
// quadratic in the place x, so the term is at most the maximum over the cell of the quadratic
//
//	φ(π₀) + σ·(π(x) − π₀) − λ·S(x).
func (d *decomposer) addEntrant(result *dual, n *node, r *relaxation, price, relativeError float64) {
	cell := &d.cellBounds
	axis := d.Axis()
	income, least, most := d.entrantIncome.Quadratic, d.entrantIncome.least, d.entrantIncome.most
	respond := func(income float64) choice { // Its bound is φ/λ.
		entrant := &d.facilities[d.entrant]
		return entrant.best(raised, n.Low, n.High, max(income, 0)/price, d.Exponent(), r.appeal[d.entrant])
	}
	high := respond(most)
	low := high
	slope := 0.0
	if most-least > thinIncome*most {
		low = respond(least)
		slope = max(price*(high.bound-low.bound)/(most-least), 0)
	}
	chord := siting.Quadratic{Constant: price*low.bound - slope*least}.Plus(slope, income)
	top, offset := chord.Plus(price, cell.Saving).Maximise(&d.cell, axis)

	incomeThere := income.At(offset, axis)
	savingThere := cell.Saving.At(offset, axis)
	there := respond(incomeThere)
	result.at = n.Place.Clamp(d.cell.Centre.Add(offset))
	result.cost = result.cost + there.cost - savingThere

	// The quality's slack is from the chord down to the response at the top, and the place's is from there down to the
	// response in the relaxation.
	reached := price * (there.bound + savingThere)
	relaxed := price * (respond(d.income[d.entrant]).bound - r.site)
	result.byQuality = top - reached
	result.byPlace = max(reached-relaxed, 0)

	// If the cost is nearly linear, the least change of income makes the response leap across the range of quality, for
	// a gain that the real sales would deny it. A smaller place removes that gain slowly, and a smaller range fast.
	held := d.curves[d.entrant][only(raised)].at(r.appeal[d.entrant])
	leap := d.Appeal(there.quality) - held.appeal
	leapGain := price*(there.bound+held.cost) - incomeThere*held.appeal
	if d.curvature[d.entrant]*leap*leap/2 > flatCost*leapGain {
		moved := min(max(leapGain, 0), result.byPlace)
		result.byPlace -= moved
		result.byQuality += moved
	}

	// The rounding of the chords grows with the highest appeal. What a split of the qualities removes is no noise.
	chordSize := d.entrantIncome.size
	removable := relativeError * chordSize * max(r.high-2*held.appeal, 0)
	result.byQuality += removable
	result.bound += top + removable
	result.size += price*(cell.Size+high.size) + chordSize*min(r.high, 2*held.appeal)
}

const (
	// priceTrials is enough for bisection alone to find any price up to highestPrice to about 2e-4 of itself.
	priceTrials = 16
	// The search for a price ends when it could gain no more than the share settledShare of the bound's lead.
	settledShare = 0.02
	// priceLeap is the factor by which a price rises at most, until one is known to be too high.
	priceLeap = 4
)

// priceTangent is the tangent of the bound, which is convex in the price. Its slope is what is left of the budget.
type priceTangent struct{ price, bound, slope float64 }

// nextPrice returns where two tangents cross, between a price that is too low and one that is too high, and their
// height there. Where that is near an end or one has not been taken, it returns a price between them and −Inf.
func nextPrice(low, high priceTangent) (price, floor float64) {
	const margin = 0.02
	switch {
	case math.IsNaN(low.bound):
		return low.price, math.Inf(-1)
	case math.IsNaN(high.bound):
		return min(low.price*max(priceLeap, low.price), high.price), math.Inf(-1)
	}
	width := high.price - low.price
	step := (low.bound - high.bound + high.slope*width) / (high.slope - low.slope)
	if !(0 <= step && step <= width) {
		return math.Sqrt(low.price * high.price), math.Inf(-1)
	}
	return low.price + min(max(step, margin*width), (1-margin)*width), low.bound + low.slope*step
}

// lowestDual improves on a bound by a search over the price, for a budget that only the place can meet.
func (d *decomposer) lowestDual(n *node, r *relaxation, best dual, enough float64) dual {
	low := priceTangent{price: 1, bound: math.NaN()}
	high := priceTangent{price: highestPrice, bound: math.NaN()}
	price := r.price
	next := best
	for range priceTrials {
		tangent := priceTangent{price: price, bound: next.bound, slope: d.costLimit - next.cost}
		if tangent.slope < 0 {
			low = tangent
		} else {
			high = tangent
		}
		var floor float64
		price, floor = nextPrice(low, high)
		if low.price == high.price || best.bound-floor < settledShare*(best.bound-enough) {
			break
		}
		next = d.dualAt(n, r, price)
		if next.bound < best.bound {
			best = next
		}
		if best.bound <= enough || d.stopped() {
			return best
		}
	}
	// If a facility changes its regime at the best price, only a split of its regimes removes the duality gap.
	for j, allowed := range n.allowed[:d.entrant] {
		f := &d.facilities[j]
		regimeAt := func(price float64) regime {
			return f.regimeOf(f.bestOf(allowed, d.income[j]/price, d.Exponent(), r.appeal[j]).quality)
		}
		below, above := regimeAt(low.price), regimeAt(high.price)
		if below != above {
			n.byRegime = math.Inf(1)
			n.worst = j
			n.cut = min(below, above)
		}
	}
	return best
}
