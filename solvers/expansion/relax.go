package expansion

import (
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// relaxation is the choice of appeals with the new facility's place fixed, and each cost replaced by its convex
// envelope. That is a concave maximisation under one convex budget. It is solved by steps, each of which maximises a
// quadratic model of the sales that is separable by facility.
type relaxation struct {
	allowed []regimes
	appeal  []float64
	// The new facility's appeal is from low to high, and it pays the site cost site.
	low, high, site float64

	// price is that of a unit of cost: 1 plus the budget's multiplier. Before the first step it is a guess, or 0.
	price float64
	// value is the objective at the appeals, and intercept is the constant of the sales' tangent there.
	value, intercept float64
	// damping scales the model's curvature. It is 0 before the first step.
	damping float64
}

const (
	// highestPrice bounds the price of a unit of cost. Any price gives a valid bound, and a higher one only rounding.
	highestPrice = 1e7

	// firstDamping lengthens the steps. At 1, the model allows for all facilities moving the same way, which is rare;
	// above 1/2, the steps converge even then.
	firstDamping = 0.6
	// A step that loses value multiplies the damping by dampingGrowth, up to mostDamping, where steps crawl.
	dampingGrowth = 1.5
	mostDamping   = 4
	// valueNoise is a loss of value, relative to the sales, that may be mere rounding.
	valueNoise = 1e-14
)

// linearise takes the tangent of each row's sales at the relaxation's appeals, and sets the relaxation's value and each
// facility's income and curvature.
func (w *workspace) linearise(r *relaxation) {
	w.evaluations++
	w.attract(func(j int) float64 { return r.appeal[j] })
	sales, intercept := w.takeTangents()
	value := sales - r.site
	for j, allowed := range r.allowed {
		if allowed == only(closed) {
			w.income[j] = 0
			w.curvature[j] = 0
			value -= w.facilities[j].closing
			continue
		}
		w.income[j] = kernel.Dot(w.marginal, w.reach[j])
		w.curvature[j] = w.curvatureAt(j, r.appeal[j])
		value -= w.curves[j][allowed].at(r.appeal[j]).cost
	}

	if r.damping == 0 {
		r.damping = firstDamping
	} else if value < r.value-valueNoise*sales {
		r.damping = min(dampingGrowth*r.damping, mostDamping)
	}
	r.value = value
	r.intercept = intercept
}

// takeTangents sets each row's marginal and bend at its attraction. It returns the sales, and their tangent's constant.
func (w *workspace) takeTangents() (sales, intercept float64) {
	sums, done := w.runKernel(kernel.ShareTangents, nil, 0)
	sales, intercept = sums[0], sums[1]
	for i := done; i < len(w.attraction); i++ {
		inverse := 1 / (w.attraction[i] + 1)
		share := w.attraction[i] * inverse
		marginal := w.Worth[i] * inverse * inverse
		sales += w.Worth[i] * share
		intercept += w.Worth[i] * share * share
		w.marginal[i] = marginal
		w.bend[i] = 2 * marginal * share
	}
	return sales, intercept
}

// runKernel runs a kernel over the first rows, for a facility's reach and appeal, and returns the row at which it has
// stopped.
func (w *workspace) runKernel(k kernel.Kernel, reach []float64, appeal float64) (sums kernel.Sums, done int) {
	columns := kernel.Columns{
		kernel.Attraction: w.attraction,
		kernel.Worth:      w.Worth,
		kernel.Marginal:   w.marginal,
		kernel.Bend:       w.bend,
		kernel.Reach:      reach,
	}
	done = kernel.Rows(len(w.attraction))
	k.Run(&columns, &kernel.Scalars{kernel.Appeal: appeal}, &sums, 0, done)
	return sums, done
}

// curvatureAt is how fast a facility's income falls with its appeal, if all appeals rise in proportion.
func (w *workspace) curvatureAt(j int, appeal float64) float64 {
	scale := max(appeal, w.Appeal(w.facilities[j].least))
	reach := w.reach[j]
	curvature := kernel.Dot(w.bend, reach) / scale
	if appeal < scale/2 { // A nearly closed facility adds too little attraction to show its own curvature.
		sums, done := w.runKernel(kernel.ClosedCurvature, reach, scale)
		curvature += sums[0]
		for i := done; i < len(reach); i++ {
			curvature += w.marginal[i] * reach[i] * reach[i] / (w.attraction[i] + 1 + scale*reach[i])
		}
	}
	return curvature
}

// respond writes to next the appeals that maximise the quadratic model at a price of cost, and returns their cost.
func (w *workspace) respond(r *relaxation, price float64) (cost float64) {
	for j, allowed := range r.allowed {
		curve := &w.curves[j][allowed]
		curvature := r.damping * w.curvature[j]
		p := curve.meet((w.income[j]+curvature*r.appeal[j])/price, curvature/price)
		if j == w.entrant && allowed != only(closed) && (p.appeal < r.low || p.appeal > r.high) {
			p = curve.at(min(max(p.appeal, r.low), r.high))
		}
		w.next[j] = p.appeal
		cost += p.cost
	}
	return cost + r.site
}
