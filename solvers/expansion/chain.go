package expansion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// chain is a layout with the tables that every method of solving reads. It does not change.
type chain struct {
	*layout
	// existingReach has a column for each existing facility, with its reach for each row.
	existingReach [][]float64
	// curves has each facility's supply curves.
	curves []supplyCurves
	// done is closed when the solve's context ends.
	done <-chan struct{}
}

// newChain returns nil if ctx ends first.
func newChain(ctx context.Context, pool *parallel.Pool, l *layout) *chain {
	c := &chain{
		layout:        l,
		existingReach: make([][]float64, l.entrant),
		curves:        make([]supplyCurves, len(l.facilities)),
		done:          ctx.Done(),
	}
	perRival := make([]float64, len(l.Worth))
	for row := range perRival {
		perRival[row] = math.Exp(-l.LogRivals(row))
	}
	pool.Each(len(c.facilities), func(_, j int) {
		if c.stopped() {
			return
		}
		c.curves[j] = supplies(&c.facilities[j], c.Exponent())
		if j != c.entrant {
			c.existingReach[j] = c.reachColumn(j, perRival)
		}
	})
	if c.stopped() {
		return nil
	}
	return c
}

// reachColumn returns an existing facility's reach for each row, given the reciprocals of the rivals' attractions.
func (l *layout) reachColumn(j int, perRival []float64) []float64 {
	m := l.rivals
	column := make([]float64, len(perRival))
	for row, scale := range perRival {
		squared := m.ExistingSquared(row, l.places[j])
		reach := scale / squared
		inRange := 1/market.SafeRatio < scale && scale < market.SafeRatio
		if !m.InverseSquare || !inRange {
			reach = math.Exp(-m.LogDecay(row, squared) - l.LogRivals(row))
		}
		column[row] = min(reach, l.MostReach)
	}
	return column
}

// stopped reports whether the solve's context has ended. One pass over all rows and facilities can take a good part of
// a second, so every loop that repeats such a pass asks.
func (c *chain) stopped() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// wholeMarket bounds the profit of every plan by the sales from all the demand, since no cost is negative.
func (c *chain) wholeMarket() float64 {
	return floats.Sum(c.Worth)*(1+c.relativeError) + core.Underflow
}

// workspace is one thread's memory for evaluating plans and solving relaxations.
type workspace struct {
	*chain
	// reach has the existing facilities' columns, and then the one in use for the new facility.
	reach [][]float64
	// placedReach and placedCost are the new facility's reach and site cost at placed, which is nil at first.
	placed      *geo.Point
	placedReach []float64
	placedCost  float64

	// attraction is the chain's attraction A for each row. marginal is the derivative of the row's sales in A,
	// and bend is −A times their second derivative.
	attraction, marginal, bend []float64
	// For each facility, income is the derivative of the sales in its appeal, curvature is how fast that is taken
	// to fall, and next is its appeal after a step.
	income, curvature, next []float64

	evaluations int64
}

func (c *chain) newWorkspace() *workspace {
	rows := len(c.Worth)
	facilities := len(c.facilities)
	w := &workspace{
		chain:       c,
		placedReach: make([]float64, rows),
		attraction:  make([]float64, rows),
		marginal:    make([]float64, rows),
		bend:        make([]float64, rows),
		income:      make([]float64, facilities),
		curvature:   make([]float64, facilities),
		next:        make([]float64, facilities),
	}
	w.reach = slices.Concat(c.existingReach, [][]float64{w.placedReach})
	return w
}

// place sets the new facility's column for a plan, and returns the site cost that the plan pays.
func (w *workspace) place(p plan) float64 {
	w.reach[w.entrant] = w.placedReach
	if !p.opens() {
		return 0
	}
	if w.placed == nil || *w.placed != p.at {
		w.placedCost = w.Open(p.at, w.placedReach)
		w.placed = &p.at
	}
	return w.placedCost
}

// attract sets the attraction for some appeals.
func (w *workspace) attract(appeal func(j int) float64) {
	clear(w.attraction)
	for j, reach := range w.reach {
		if a := appeal(j); a > 0 {
			floats.AddScaled(w.attraction, a, reach)
		}
	}
}

// evaluate returns a plan's profit and cost, and leaves its attraction.
func (w *workspace) evaluate(p plan) (_ candidate, cost float64) {
	cost = w.place(p) + w.costOf(p.quality)
	w.attractAll(p)
	sales := 0.0
	for i, a := range w.attraction {
		sales += w.Worth[i] * (a / (a + 1))
	}
	w.evaluations++
	return candidate{Solution: p, Value: sales - cost, Parts: sales + cost}, cost
}

// underBudget evaluates a plan whose place is allowed. Its value is −Inf if it is over the budget.
func (w *workspace) underBudget(p plan) candidate {
	c, cost := w.evaluate(p)
	if !(cost <= w.costLimit) || math.IsNaN(c.Value) {
		c.Value = math.Inf(-1)
	}
	return c
}

// cheapestCandidate is the plan of least cost with its profit, from which a search starts.
func (c *chain) cheapestCandidate() candidate { return c.newWorkspace().underBudget(c.cheapest()) }

// attractAll sets the attraction to that of all of a plan's facilities.
func (w *workspace) attractAll(p plan) {
	w.attract(func(j int) float64 { return w.Appeal(p.quality[j]) })
}

// attractExisting sets the attraction to that of a plan's existing facilities alone.
func (w *workspace) attractExisting(p plan) {
	w.attract(func(j int) float64 {
		if j == w.entrant {
			return 0
		}
		return w.Appeal(p.quality[j])
	})
}

// siteObjective is the profit as a function of the new facility alone, with its costs at a price.
func (w *workspace) siteObjective(p plan, price float64) plane.Objective {
	w.attractExisting(p)
	return w.Objective(slices.Clone(w.attraction), price)
}

// leaningWarnings warns if the facility that a plan opens leans on one demand row.
func (w *workspace) leaningWarnings(pool *parallel.Pool, p plan) []string {
	w.attractExisting(p)
	m := w.rivals
	logEffect := m.LogEffect(m.Entrant)
	leastIfCutOff := w.leastIfCutOff()
	existing := func(row int) float64 {
		if w.attraction[row] < leastIfCutOff {
			return math.Log(w.attraction[row]) + m.LogTotal[row]
		}
		logSum := math.Inf(-1)
		for j, at := range w.places {
			logAttraction := m.LogAppeal(p.quality[j]) - m.LogDecay(row, m.ExistingSquared(row, at))
			logSum = market.LogSum(logSum, logAttraction)
		}
		return logEffect + logSum
	}
	return w.feasible.LeaningWarnings(pool, "the new facility", p.site(), existing)
}

// leastIfCutOff is the least attraction of a row for which the reach of an open facility was cut off.
func (w *workspace) leastIfCutOff() float64 {
	return w.Appeal(w.facilities[w.entrant].least) * w.MostReach
}

// affordBisections finds a share of the way between two plans to 2⁻⁴⁴, or about 6e-14.
const affordBisections = 44

// afford returns the plan furthest from cheap towards dear that is within the budget, if cheap is. Each quality of the
// two must be in one regime.
func (w *workspace) afford(cheap, dear plan) plan {
	site := w.place(dear)
	mixed := dear.clone()
	if site+w.costOf(dear.quality) <= w.costLimit {
		return mixed
	}
	mix := func(t float64) {
		for j, from := range cheap.quality {
			to := dear.quality[j]
			mixed.quality[j] = min(max(from+t*(to-from), min(from, to)), max(from, to))
		}
	}
	low, high := 0.0, 1.0
	for range affordBisections {
		middle := (low + high) / 2
		mix(middle)
		if site+w.costOf(mixed.quality) <= w.budget {
			low = middle
		} else {
			high = middle
		}
	}
	mix(low)
	return mixed
}

// captured returns the demand that each facility takes under a plan. It runs after the time limit, so it uses the
// reaches where it can. One that was cut off no longer says how a row is divided, so such rows are computed afresh.
func (w *workspace) captured(ctx context.Context, pool *parallel.Pool, p plan) []float64 {
	w.place(p)
	w.attractAll(p)
	leastIfCutOff := w.leastIfCutOff()
	cutOff := func(row int) bool { return w.attraction[row] >= leastIfCutOff }
	demand := w.capture(context.WithoutCancel(ctx), pool, p, cutOff).demand

	perAttraction := make([]float64, len(w.attraction))
	for row, a := range w.attraction {
		if !cutOff(row) {
			perAttraction[row] = w.spec.Weight[row] / (a + 1)
		}
	}
	for j, quality := range p.quality {
		demand[j] += w.Appeal(quality) * floats.Dot(perAttraction, w.reach[j])
	}
	return demand
}
