package selection

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// relaxation bounds nodes. It minimises, over each row's tangent point t, the bound
//
//	value of the chosen items + Σ over rows of c + the knapsack's bound for the profits Σ over rows of bⱼ − costⱼ.
//
// Every t gives a true bound. The search for good ones is a primal-dual method: a projected
// gradient step in the fractional choice x, and then a proximal step in each t against the extrapolated x.
type relaxation struct {
	*tangents
	knapsack knapsack
	chosen   Plan
	// value is that of the chosen items, and size the sum of the sizes of its parts.
	value, size float64
	cutOff      float64
	// free are the free items, and the slices that follow have an entry for each.
	free     []int
	group    []int
	verdicts []decision
	// x is the fractional choice. target is where a step leads before it is projected, and leading is x extrapolated.
	x, target, leading []float64
	// prices are the Σ bⱼ, and lastPrices those before the last step in t, whose squared length was lastLength.
	prices, lastPrices []float64
	lastLength         float64
	// stride is the step in x for a unit of profit.
	stride float64
}

func newRelaxation(p *Problem, pool *parallel.Pool) *relaxation {
	return &relaxation{tangents: newTangents(p, pool)}
}

// effort says how long to work on a bound. It stops once the bound has fallen so little over the last patience steps
// that, at that pace, horizon times as many would not make it enough.
type effort struct {
	steps, patience int
	horizon         float64
}

// The root's bound decides how many items the whole search has to carry. A node's is worth less than a split as soon
// as it slows down.
var (
	rootEffort = effort{steps: 80, patience: 20, horizon: 100}
	nodeEffort = effort{steps: 60, patience: 4, horizon: 4}
)

func (e effort) stalled(bounds []float64, enough float64) bool {
	last := len(bounds) - 1
	return last >= e.patience && (bounds[last-e.patience]-bounds[last])*e.horizon < bounds[last]-enough
}

// bound tightens a node in place, and returns its bound and the allowance for rounding in that.
func (r *relaxation) bound(ctx context.Context, n *node, enough float64, work effort) (bound, noise float64) {
	r.load(n)
	bound = math.Inf(1)
	var history []float64
	for step := 0; step < work.steps && len(r.free) > 0; step++ {
		exact := r.knapsack.count == 1 && !slices.Contains(r.knapsack.counted, 0)
		if exact { // One more item gains just what it gains alone.
			clear(r.point)
		}
		intercepts := r.price(ctx, r.free, r.prices)
		if ctx.Err() != nil {
			break
		}
		m := r.solveKnapsack()
		allowance := r.allowance(intercepts, m)
		latest := r.value + intercepts + m.bound + allowance
		if latest < bound {
			bound, noise = latest, allowance
		}
		if bound <= enough {
			return max(bound, r.cutOff), noise
		}
		history = append(history, bound)
		r.judge(m, latest, enough)
		if exact {
			r.takeBest()
			r.applyVerdicts()
			break
		}
		r.improve(intercepts)
		if r.applyVerdicts() {
			history = history[:0]
		}
		if work.stalled(history, enough) {
			break
		}
	}
	if len(r.free) == 0 {
		noise = r.allowance(0, multipliers{})
		bound = r.value + noise
	}
	r.store(n)
	return max(bound, r.cutOff), noise
}

func (r *relaxation) solveKnapsack() multipliers {
	k := &r.knapsack
	for j, price := range r.prices {
		k.profit[j] = price - k.cost[j]
	}
	return k.solve()
}

// allowance bounds the rounding error of a bound, and of those that judge derives from it.
//
// Each c and each bⱼ + c is within 16u of its size, a sum over the rows adds u for each row of a block and for each
// block, and the knapsack adds u for each item. A plan has at most as many bⱼ as there is room for. An error in the
// pulls changes a row's value by at most the same share.
func (r *relaxation) allowance(intercepts float64, m multipliers) float64 {
	k := &r.knapsack
	sizes, places := r.size, 1.0
	for j, price := range r.prices {
		sizes += math.Abs(price) + k.cost[j]*(1+m.lambda)
		places += 1 - k.counted[j]
	}
	places += float64(min(k.count, len(r.free)))
	sizes += places * (math.Abs(intercepts) + m.mostMu)
	if m.lambda > 0 {
		sizes += m.lambda * r.Budget
	}
	if r.Elastic != nil { // Its gains are differences of values.
		sizes += places * r.size
	}
	operations := 64 + blockRows + float64(r.rows()/blockRows+len(r.free)+len(r.chosen))
	modelError := r.PullError * (r.size + math.Abs(intercepts) + m.bound)
	return 2*rounding.Unit*(operations*sizes+modelError) + core.Underflow
}

// judge finds the items that every plan above enough must take or refuse. To take item j of a group lowers the bound by
// the group's top reduced profit less j's. To refuse the top item lowers it by its lead over the second.
func (r *relaxation) judge(m multipliers, bound, enough float64) {
	k := &r.knapsack
	from := 0
	for _, to := range k.ends {
		_, top, _ := k.bestOf(from, to, m.lambda, m.mostMu)
		for j := from; j < to; j++ {
			if with := bound - top + k.reduced(j, m.lambda, m.mostMu); with <= enough {
				r.verdicts[j] = refused
				r.cutOff = max(r.cutOff, with)
			}
		}
		best, top, second := k.bestOf(from, to, m.lambda, m.leastMu)
		if without := bound - top + second; best >= 0 && without <= enough {
			r.verdicts[best] = taken
			r.cutOff = max(r.cutOff, without)
		}
		from = to
	}
}

// takeBest steers the search to the item with the highest profit, where only one more fits.
func (r *relaxation) takeBest() {
	clear(r.x)
	profits := r.knapsack.profit
	if best := slices.Index(profits, slices.Max(profits)); profits[best] > 0 {
		r.x[best] = 1
	}
}

const (
	// firstStride is the share by which the first step may move the item with the highest price.
	firstStride = 0.3
	// strideGrowth is how fast the stride may grow from step to step, and longestStride the share by which it may move
	// an item. Far beyond 1, that only settles ties.
	strideGrowth  = 1.5
	longestStride = 1e3
	// strideSafety keeps the stride below the length at which the two steps would swing ever wider.
	strideSafety = 0.4
	// lowestTarget keeps an item with a large loss from taking the projection's precision.
	lowestTarget = -2
)

// improve takes one step in x and one in the tangents' points.
func (r *relaxation) improve(intercepts float64) {
	r.chooseStride(intercepts)
	for j, profit := range r.knapsack.profit {
		r.target[j] = r.x[j] + max(r.stride*profit, lowestTarget)
	}
	copy(r.leading, r.x)
	r.knapsack.project(r.target, r.x)
	for j, share := range r.x {
		r.leading[j] = 2*share - r.leading[j]
	}
	copy(r.lastPrices, r.prices)
	r.lastLength = r.descend(r.free, r.leading)
}

// chooseStride sets the step σ in x. The method converges if σ·‖Δprices‖² ≤ ‖Δc‖², where the second norm is in the
// metric of the step in c. It measures both on the last step, over the items that can move. A change that all prices
// share moves nothing while the count binds.
func (r *relaxation) chooseStride(intercepts float64) {
	highest := max(slices.Max(r.prices), core.Underflow)
	if r.stride == 0 {
		r.stride = firstStride / max(highest, intercepts/float64(len(r.free)))
	}
	if r.lastLength <= 0 {
		return
	}
	var moving, sum, squares float64
	for j, price := range r.prices {
		inside := 0 < r.x[j] && r.x[j] < 1
		justArrived := r.leading[j] < 0 || r.leading[j] > 1
		if inside || justArrived {
			change := price - r.lastPrices[j]
			moving++
			sum += change
			squares += change * change
		}
	}
	if moving > 1 && r.knapsack.moveMu > 0 {
		squares -= sum * sum / moving
	}
	r.stride = min(strideGrowth*r.stride, longestStride/highest)
	if squares > 0 {
		r.stride = min(r.stride, strideSafety*r.lastLength/squares)
	}
}
