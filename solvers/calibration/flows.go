package calibration

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/travel"
)

// deviance is the criterion for flows: D = 2·Σ count·ln(count / (N·share)), with N the total of the count's origin.
// With x the derivatives of a utility in θ, and means and covariances over an origin's stores by their shares,
//
//	∇D = 2·Σ (N·mean x − Σ count·x),   ∇²D = 2·Σ N·cov x,
//
// summed over the origins. So D is convex (McFadden 1974).
type deviance struct {
	*logit
	// trips has those of each row that counts.
	trips [][]trip
	// customers has each store's, and total is their sum.
	customers []float64
	total     float64
	// origins counts the rows that have any trip.
	origins int
	// hasDetours is true if a trip from a row without a rate of its own passes a nearer store.
	hasDetours bool
}

// trip is a flow, by the position of its store in its origin's choice set.
type trip struct {
	position        int
	count, logCount float64
}

// originsOf lists the rows from which any flow starts.
func originsOf(flows []travel.Flow) []int {
	var rows []int
	for k, flow := range flows {
		if k == 0 || flow.Origin != flows[k-1].Origin {
			rows = append(rows, int(flow.Origin))
		}
	}
	return rows
}

// newDeviance also returns the flows that it leaves out, because they have no way.
func newDeviance(ctx context.Context, l *logit, flows []travel.Flow) (d *deviance, impossible []travel.Flow) {
	d = &deviance{logit: l, trips: make([][]trip, len(l.rows)), customers: make([]float64, len(l.chainOf))}
	all := make([]trip, 0, len(flows))
	var buffer choiceSet
	for k := 0; k < len(l.rows) && ctx.Err() == nil; k++ {
		set := l.of(k, &buffer)
		first := len(all)
		for ; len(flows) > 0 && int(flows[0].Origin) == l.rows[k]; flows = flows[1:] {
			flow := flows[0]
			position := set.position(int(flow.Destination))
			if position < 0 {
				impossible = append(impossible, flow)
				continue
			}
			all = append(all, trip{position, flow.Count, math.Log(flow.Count)})
			d.customers[flow.Destination] += flow.Count
			d.total += flow.Count
			d.hasDetours = d.hasDetours || (set.separation[position] > 0 && !l.spec.HasOwnRate(l.rows[k]))
		}
		d.trips[k] = all[first:]
		if len(all) > first {
			d.origins++
		}
	}
	return d, impossible
}

func (d *deviance) observed() []float64 { return d.customers }

func (d *deviance) weight() float64 { return 2 * d.total }

// devianceSums are halves of an evaluation's, over one part of the rows.
type devianceSums struct {
	value                      float64
	gradient, sizes, predicted []float64
	// curvature is a square of which only the upper triangle is filled.
	curvature []float64
	// score is the last row's part of the gradient.
	score []float64
}

func (d *deviance) newSums() []*devianceSums {
	parts := make([]*devianceSums, d.parts())
	for part := range parts {
		parts[part] = &devianceSums{
			gradient:  unshared(d.size),
			sizes:     unshared(d.size),
			score:     unshared(d.size),
			predicted: unshared(len(d.chainOf)),
			curvature: unshared(d.size * d.size),
		}
	}
	return parts
}

func (d *deviance) evaluate(ctx context.Context, theta []float64, leftOut int) *evaluation {
	parts := d.newSums()
	finished := d.eachRow(ctx, theta, func(part, k int, r *rowShares) {
		sums := parts[part]
		skipped := r.position(leftOut)
		d.predict(sums, r, d.trips[k])
		if skipped >= 0 { // The other stores' shares keep their ratios, so those who chose them chose among them.
			r.weights[skipped] = 0
			d.average(r)
		}
		if total := d.addTrips(sums, r, d.trips[k], skipped); total > 0 {
			d.addCurvature(sums.curvature, r, total)
		}
	})
	if !finished {
		return nil
	}
	e := &evaluation{
		theta:     theta,
		gradient:  make([]float64, d.size),
		sizes:     make([]float64, d.size),
		predicted: make([]float64, len(d.chainOf)),
		curvature: mat.NewSymDense(d.size, nil),
	}
	for _, sums := range parts {
		e.value += 2 * sums.value
		floats.AddScaled(e.gradient, 2, sums.gradient)
		floats.AddScaled(e.sizes, 2, sums.sizes)
		floats.AddScaled(e.curvature.RawSymmetric().Data, 2, sums.curvature)
		floats.Add(e.predicted, sums.predicted)
	}
	e.value = max(e.value, 0)
	return e
}

func (d *deviance) without(ctx context.Context, e *evaluation, leftOut int) *evaluation {
	return d.evaluate(ctx, e.theta, leftOut)
}

// predict divides an origin's customers among its stores.
func (d *deviance) predict(sums *devianceSums, r *rowShares, trips []trip) {
	total := 0.0
	for _, t := range trips {
		total += t.count
	}
	perWeight := total / r.total
	for n, store := range r.stores {
		sums.predicted[store] += perWeight * r.weights[n]
	}
}

// addTrips adds an origin's value and gradient, apart from the trips to one position, and returns their total count.
func (d *deviance) addTrips(sums *devianceSums, r *rowShares, trips []trip, skipped int) (total float64) {
	var logOdds, separation, logQuality float64
	chosen := sums.score // It holds Σ count·x at first.
	clear(chosen)
	for _, t := range trips {
		if t.position == skipped {
			continue
		}
		total += t.count
		logOdds += t.count * (t.logCount - r.utilities[t.position])
		separation += t.count * r.separation[t.position]
		logQuality += t.count * r.logQuality[t.position]
		if chain := d.chainOf[r.stores[t.position]]; chain >= 0 {
			chosen[firstChain+chain] += t.count
		}
	}
	if total == 0 {
		return 0
	}
	chosen[rateAt] = r.rateSlope * separation
	chosen[exponentAt] = logQuality
	sums.value += logOdds + total*math.Log(r.total/total)
	for at, mean := range r.means {
		sums.sizes[at] += math.Abs(total*mean + chosen[at]) // Both have one sign.
		sums.score[at] = total*mean - chosen[at]
		sums.gradient[at] += sums.score[at]
	}
	// What was taken off a choice set was rounded with the rest.
	if r.means[rateAt] != 0 || chosen[rateAt] != 0 {
		sums.sizes[rateAt] += total * math.Abs(r.leastSeparation)
	}
	sums.sizes[exponentAt] += total * math.Abs(r.leastLogQuality)
	return total
}

// addCurvature adds total·cov x to the upper triangle of a square.
func (d *deviance) addCurvature(square []float64, r *rowShares, total float64) {
	byRate, byExponent := square[rateAt*d.size:], square[exponentAt*d.size:]
	meanRate, meanExponent := r.means[rateAt], r.means[exponentAt]
	perWeight := total / r.total
	var rates, mixed, exponents float64
	for n, weight := range r.weights {
		expected := perWeight * weight
		rate := r.rateSlope*r.separation[n] - meanRate
		exponent := r.logQuality[n] - meanExponent
		rates += expected * rate * rate
		mixed += expected * rate * exponent
		exponents += expected * exponent * exponent
		if chain := d.chainOf[r.stores[n]]; chain >= 0 {
			byRate[firstChain+chain] += expected * rate
			byExponent[firstChain+chain] += expected * exponent
		}
	}
	byRate[rateAt] += rates
	byRate[exponentAt] += mixed
	byExponent[exponentAt] += exponents
	for at := firstChain; at < d.size; at++ {
		if expected := total * r.means[at]; expected > 0 {
			byChain := square[at*d.size:][:d.size]
			byChain[at] += expected
			floats.AddScaled(byChain[at:], -expected, r.means[at:])
		}
	}
}

// leastFreedom keeps the intervals of a survey with very few origins from being as wide as their robust errors alone
// would need. The plain errors hold them up there, and a warning says that the origins are few.
const leastFreedom = 4

// covariances are the inverse information V = 2·(∇²D)⁻¹, and the sandwich G/(G − 1)·V·(Σ s·sᵀ)·V over the scores s of
// the G origins (Liang and Zeger 1986).
func (d *deviance) covariances(ctx context.Context, e *evaluation, inverse *mat.SymDense, _, _ int) *covariances {
	c := &covariances{plain: &mat.SymDense{}, dispersion: 1, freedom: float64(max(d.origins-1, leastFreedom))}
	c.plain.ScaleSym(2, inverse)
	if d.origins < 2 {
		return c
	}
	parts := d.newSums()
	finished := d.eachRow(ctx, e.theta, func(part, k int, r *rowShares) {
		sums := parts[part]
		if d.addTrips(sums, r, d.trips[k], nobody) == 0 {
			return
		}
		for at, score := range sums.score {
			floats.AddScaled(sums.curvature[at*d.size+at:(at+1)*d.size], score, sums.score[at:])
		}
	})
	if !finished {
		return nil
	}
	scores := mat.NewSymDense(d.size, nil)
	for _, sums := range parts {
		floats.AddScaled(scores.RawSymmetric().Data, float64(d.origins)/float64(d.origins-1), sums.curvature)
	}
	c.robust = sandwich(c.plain, scores)
	return c
}

// sandwich is bread·filling·bread.
func sandwich(bread, filling *mat.SymDense) *mat.SymDense {
	var product mat.Dense
	product.Product(bread, filling, bread)
	return mat.NewSymDense(bread.SymmetricDim(), product.RawMatrix().Data)
}
