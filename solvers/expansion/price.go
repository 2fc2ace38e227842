package expansion

import "math"

const (
	// priceSteps is enough for the bisections among them alone to find a price to about 1e-5.
	priceSteps = 60
	// After slowTrials trials in a row that have not cut the miss to quickShare of itself, the next is a geometric
	// bisection, since the cost is level over most prices.
	slowTrials = 2
	quickShare = 0.25
	// nearbyPrice is the factor by which a price seldom changes from one step to the next.
	nearbyPrice = 1.03
	// The search for a price ends when the share unspentShare of the budget is left, or when the price is known to the
	// share priceTolerance. Both are near the rounding of a sum of costs.
	unspentShare   = 1e-13
	priceTolerance = 1e-12
)

// priceTrial is the reciprocal of a price, and by how much the model's appeals then exceed the budget.
type priceTrial struct{ reciprocal, excess float64 }

func (w *workspace) tryPrice(r *relaxation, price float64) priceTrial {
	return priceTrial{reciprocal: 1 / price, excess: w.respond(r, price) - w.costLimit}
}

// step finds the price at which the model's appeals fit the budget, and leaves those appeals in next. It applies the
// Illinois variant of false position to the reciprocal of the price, in which the cost is nearly linear.
func (w *workspace) step(r *relaxation) {
	thrifty, lavish, binds := w.bracketPrice(r)
	r.price = 1
	if !binds {
		return
	}
	last := lavish
	slow := 0
	for k := range priceSteps {
		unsettled := thrifty.excess < -unspentShare*w.costLimit &&
			lavish.reciprocal-thrifty.reciprocal > priceTolerance*lavish.reciprocal
		if !unsettled || w.stopped() {
			break
		}
		share := thrifty.excess / (thrifty.excess - lavish.excess)
		middle := thrifty.reciprocal + share*(lavish.reciprocal-thrifty.reciprocal)
		if slow == slowTrials {
			middle = math.Sqrt(thrifty.reciprocal * lavish.reciprocal)
			slow = -1
		}
		next := w.tryPrice(r, 1/middle)
		replaced, other := &thrifty, &lavish
		if next.excess > 0 {
			replaced, other = other, replaced
		}
		if k > 0 && replaced.reciprocal == last.reciprocal {
			other.excess /= 2
		}
		slow++
		if math.Abs(next.excess) <= quickShare*math.Abs(last.excess) {
			slow = 0
		}
		*replaced = next
		last = next
	}
	r.price = 1 / thrifty.reciprocal
	if last.reciprocal != thrifty.reciprocal {
		w.respond(r, r.price)
	}
}

// bracketPrice returns a trial that is within the budget, unless not even highestPrice is, and one that is over it. It
// looks next to the relaxation's last price first. If the budget does not bind, it leaves the appeals in next.
func (w *workspace) bracketPrice(r *relaxation) (thrifty, lavish priceTrial, binds bool) {
	if r.price > nearbyPrice && r.price*nearbyPrice < highestPrice {
		same := w.tryPrice(r, r.price)
		if same.excess > 0 {
			if dearer := w.tryPrice(r, r.price*nearbyPrice); dearer.excess <= 0 {
				return dearer, same, true
			}
			return w.tryPrice(r, highestPrice), same, true
		}
		lavish = w.tryPrice(r, r.price/nearbyPrice)
		if lavish.excess <= 0 {
			lavish = w.tryPrice(r, 1)
		}
		return same, lavish, lavish.excess > 0
	}
	lavish = w.tryPrice(r, 1)
	if lavish.excess <= 0 {
		return lavish, lavish, false
	}
	return w.tryPrice(r, highestPrice), lavish, true
}
