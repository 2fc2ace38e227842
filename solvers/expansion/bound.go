package expansion

import (
	"math"
	"slices"
)

const (
	// openSteps bounds the relaxation's steps in a node that opens the new facility. Its children go on from there.
	openSteps = 12
	// closedSteps is for a node that does not. It has no place to split, so its bound has to converge.
	closedSteps = 400
	// The steps end when all that more of them could gain is the share unsolvedShare of the bound's lead.
	unsolvedShare = 0.2
	// driftRoom multiplies a cell's drift, the relative error of its coordinates, to cover a quadratic in them.
	driftRoom = 4
)

// Bound takes steps towards the optimum of the node's relaxation, and returns the lowest Lagrangian bound on the way.
func (d *decomposer) Bound(n *node, enough float64) (bound, noise float64) {
	n.byRegime = -1
	n.worst = firstUndecided(n.allowed[:d.entrant])
	if n.worst >= 0 {
		n.cut = n.allowed[n.worst].first()
	}
	if !n.opening().single() || d.stopped() {
		return d.wholeMarket(), 0
	}
	r, affordable := d.relax(n)
	if !affordable {
		return math.Inf(-1), 0
	}
	if n.isOnePlan() {
		single, _ := d.Try(n)
		noise = d.relativeError * single.Parts
		return single.Value + noise, noise
	}

	steps := closedSteps
	if n.opens() {
		steps = openSteps
	}
	leaf := !n.opens() && n.worst < 0
	bound = math.Inf(1)
	solved := false
	for step := range steps {
		if step > 0 {
			copy(r.appeal, d.next)
		}
		dual := d.stepAndBound(n, &r, enough)
		if dual.bound < bound {
			bound = dual.bound
			noise = dual.noise
			n.trial = dual.at
			n.byPlace = dual.byPlace
			n.byQuality = dual.byQuality
		}
		if bound <= enough || d.stopped() {
			return bound, noise
		}
		lead := bound - enough
		if leaf { // Its bound is final, so it must be close to its own optimum however poor the incumbent.
			lead = min(lead, d.gap*math.Abs(r.value))
		}
		unsolved := dual.bound - dual.byPlace - dual.byQuality - r.value
		solved = step > 0 && (unsolved <= unsolvedShare*lead || unsolved <= 2*dual.noise)
		if solved {
			break
		}
	}

	if n.worst >= 0 {
		d.findWorst(n, &r, solved)
		noise /= r.price // A high price inflates the rounding, and a split of the regimes may bring it down.
	}
	n.placeRange = d.placeRange(n, &r)
	copy(n.appeal, d.next)
	n.price = r.price
	return bound, noise
}

// isOnePlan reports whether every facility is surely closed or surely kept.
func (n *node) isOnePlan() bool {
	return !slices.ContainsFunc(n.allowed, func(s regimes) bool { return s != only(closed) && s != only(kept) })
}

// relax sets up a node's relaxation, starting from the node's appeals, which it shares. It reports whether the node may
// have an allowed plan within the budget.
func (d *decomposer) relax(n *node) (r relaxation, affordable bool) {
	r = relaxation{allowed: n.allowed, appeal: n.appeal, low: d.Appeal(n.Low), high: d.Appeal(n.High), price: n.price}
	leastCost := 0.0
	for j, allowed := range n.allowed {
		f := &d.facilities[j]
		if j == d.entrant && n.opens() {
			leastCost -= f.cheapestIn(raised, n.Low, n.High).bound
			r.appeal[j] = min(max(r.appeal[j], r.low), r.high)
		} else {
			leastCost -= f.cheapestOf(allowed, f.least).bound
		}
		r.appeal[j] = d.curves[j][allowed].at(r.appeal[j]).appeal
	}
	if n.opens() {
		cell := &d.cellBounds
		if !d.BoundCell(n.Place, &d.cell, cell) {
			return r, false
		}
		d.reach[d.entrant] = cell.Typical
		mostSaving, _ := cell.Saving.Maximise(&d.cell, d.Axis())
		// The tangents are taken for the cost at the centre, unless only a cheaper place fits the budget.
		r.site = -cell.Saving.Constant
		if leastCost+r.site > d.costLimit {
			r.site = -mostSaving
		}
		leastCost -= mostSaving + (d.relativeError+driftRoom*d.cell.Drift())*cell.Size
	}
	surelyOver := leastCost*(1-d.relativeError) > d.costLimit+d.relativeError*d.costLimit
	return r, !surelyOver
}

// stepAndBound takes the tangents at the relaxation's appeals, finds the next appeals and the price, and returns the
// bound of those tangents.
func (d *decomposer) stepAndBound(n *node, r *relaxation, enough float64) dual {
	d.linearise(r)
	d.step(r)
	if n.opens() {
		d.entrantIncome = d.boundIncome()
	}
	result := d.dualAt(n, r, r.price)
	budgetBinds := r.price > 1 || result.cost > d.costLimit
	n.placeMeetsBudget = n.opens() && budgetBinds && d.freeQualities(r) <= 1
	if n.placeMeetsBudget && result.bound > enough {
		return d.lowestDual(n, r, result, enough)
	}
	return result
}

// freeQualities counts the facilities whose next appeal is free to follow the price. With none or one, the place may be
// what sets the price.
func (d *decomposer) freeQualities(r *relaxation) (count int) {
	for j, allowed := range r.allowed {
		p := d.curves[j][allowed].at(d.next[j])
		withinBox := j != d.entrant || (r.low < p.appeal && p.appeal < r.high)
		if p.left.appeal < p.appeal && withinBox {
			count++
		}
	}
	return count
}

// placeRange adds to the place's slack how far the sales differ between each row's least and most reach in the cell.
func (d *decomposer) placeRange(n *node, r *relaxation) float64 {
	sum := n.byPlace
	if !n.opens() {
		return sum
	}
	cell := &d.cellBounds
	for i, a := range d.attraction {
		others := max(a-r.appeal[d.entrant]*cell.Typical[i], 0) + 1
		sum += d.Worth[i] * (1/(others+r.high*cell.Least[i]) - 1/(others+r.high*cell.Most[i]))
	}
	return sum
}

// findWorst finds the facility whose choice of regimes adds most to the bound.
func (d *decomposer) findWorst(n *node, r *relaxation, solved bool) {
	for j, allowed := range n.allowed[:d.entrant] {
		if allowed.single() {
			continue
		}
		p := d.curves[j][allowed].at(r.appeal[j])
		slack := 0.0
		cut := allowed.first()
		if p.bridged() {
			slack = d.bridgeSlack(j, r, p)
			cut = p.left.regime
		}
		if !solved {
			// The steps may be jumping between regimes, so count how far the facility is from its best response.
			response := d.facilities[j].bestOf(allowed, d.income[j]/r.price, d.Exponent(), r.appeal[j])
			slack += r.price*(response.bound+p.cost) - d.income[j]*p.appeal
		}
		if slack > n.byRegime {
			n.byRegime = slack
			n.worst = j
			n.cut = cut
		}
	}
}

// reallocationLoss is a guess at the share of some money that is lost when other facilities must save or spend it.
const reallocationLoss = 0.02

// bridgeSlack estimates what the relaxation gains from a facility's standing between two regimes: the loss from moving
// it to the nearer, or from paying its real cost where it is.
func (d *decomposer) bridgeSlack(j int, r *relaxation, p position) float64 {
	distance := min(p.appeal-p.left.appeal, p.right.appeal-p.appeal)
	change := distance
	if p.nearest() == p.left.regime {
		change = -distance
	}
	slack := d.tangentError(j, change)

	f := &d.facilities[j]
	quality := math.Pow(p.appeal, 1/d.Exponent())
	if f.least <= quality && quality <= f.most && r.allowed[j].has(f.regimeOf(quality)) {
		slack = min(slack, r.price*max(f.cost(quality)-p.cost, 0))
	}
	if distance > 0 && r.price > 1 { // Under a budget that binds, the others must make up for the move.
		bridgeCost := math.Abs(p.right.cost - p.left.cost)
		slack = max(slack, reallocationLoss*r.price*bridgeCost*distance/(p.right.appeal-p.left.appeal))
	}
	return slack
}

// tangentError is how far the sales fall below their tangent when a facility's appeal changes. If a row's attraction A
// changes by s, that is exactly marginal·s²/(A + s + 1). No curvature can stand in for it: beside a row, a tiny appeal
// takes all of that row.
func (w *workspace) tangentError(j int, change float64) (sum float64) {
	for i, reach := range w.reach[j] {
		step := change * reach
		sum += w.marginal[i] * step * (step / max(w.attraction[i]+step+1, 1))
	}
	return sum
}
