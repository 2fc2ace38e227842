package calibration

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// choiceSet is the stores that can attract one demand row, in rising order, with what the row sees of each.
type choiceSet struct {
	stores []int32
	// separation is the cost of travel under exponential decay, and its logarithm under power decay.
	// It and logQuality are less their least value in the set, which changes no share and keeps the sums small.
	separation, logQuality []float64
	// leastSeparation and leastLogQuality are what was taken off.
	leastSeparation, leastLogQuality float64
}

// choices gives the choice set of each row that counts in a fit.
type choices struct {
	spec *market.Spec
	// rows are the demand rows that count.
	rows                []int
	minDistance, spread []float64
	// logQuality is each store's, unless it is perceived.
	logQuality []float64
	// sets has one for each of the rows. It is nil if there are too many straight lines to keep.
	sets           []choiceSet
	demand, stores market.Places
	pairs          int
}

const (
	// pairBytes is what a choice set takes for a store, and setBytes what it takes besides.
	pairBytes, setBytes = 20, 100
	// mostKeptLines is the most straight lines that are kept. More are worked out at each use.
	mostKeptLines = 5_000_000
)

// newChoices takes the costs of travel, or nil for straight lines. What it returns is incomplete if ctx ends.
func newChoices(ctx context.Context, pool *parallel.Pool, spec *market.Spec, rows []int, costs *travel.Matrix) *choices {
	c := &choices{spec: spec, rows: rows, pairs: len(rows) * len(spec.Facilities)}
	for _, f := range spec.Facilities {
		c.logQuality = append(c.logQuality, math.Log(f.Quality))
	}
	if costs == nil {
		c.demand = market.NewPlaces(spec.DemandAt, spec.Geographic())
		c.stores = market.NewPlaces(spec.FacilitiesAt, spec.Geographic())
	}
	neighbours := market.Neighbours{Demand: c.demand}
	c.minDistance, c.spread = neighbours.Defaults(ctx, pool, spec)

	switch {
	case costs != nil:
		c.transpose(ctx, costs)
	case c.pairs <= mostKeptLines:
		c.sets = make([]choiceSet, len(rows))
	}
	pool.Blocks(len(c.sets), market.BlockRows, func(_, from, to int) {
		for k := from; k < to && ctx.Err() == nil; k++ {
			if costs == nil {
				c.drawLines(rows[k], &c.sets[k])
			}
			c.complete(rows[k], &c.sets[k])
		}
	})
	return c
}

// of returns the set of the k-th row that counts. It may write it to the buffer.
func (c *choices) of(k int, buffer *choiceSet) *choiceSet {
	if c.sets != nil {
		return &c.sets[k]
	}
	c.drawLines(c.rows[k], buffer)
	c.complete(c.rows[k], buffer)
	return buffer
}

// drawLines gives a set its stores, with their plain distances as separations.
func (c *choices) drawLines(row int, set *choiceSet) {
	set.stores = slices.Grow(set.stores[:0], len(c.logQuality))
	set.separation = slices.Grow(set.separation[:0], len(c.logQuality))
	for store := range c.spec.Facilities {
		if c.spec.Facilities[store].QualityFor(row) > 0 {
			set.stores = append(set.stores, int32(store))
			set.separation = append(set.separation, c.demand.To(row, c.stores, store, c.spec.Axis))
		}
	}
}

// transpose gives every set its stores, with their plain costs as separations. It counts them first, so that it
// allocates nothing spare.
func (c *choices) transpose(ctx context.Context, costs *travel.Matrix) {
	reach := slices.Repeat([]float64{-1}, c.spec.Rows())
	index := make([]int, c.spec.Rows())
	for k, row := range c.rows {
		reach[row] = math.Inf(1)
		index[row] = k
	}
	find := costs.Within(reach)
	eachPair := func(visit func(k, store int, cost float64)) {
		var found travel.Column
		for store := 0; store < len(c.logQuality) && ctx.Err() == nil; store++ {
			find(store, &found)
			for n, row := range found.Origins {
				if c.spec.Facilities[store].QualityFor(int(row)) > 0 {
					visit(index[row], store, found.Costs[n])
				}
			}
		}
	}
	sizes := make([]int, len(c.rows))
	eachPair(func(k, _ int, _ float64) { sizes[k]++ })
	c.sets = make([]choiceSet, len(c.rows))
	c.pairs = 0
	for k, size := range sizes {
		c.sets[k] = choiceSet{stores: make([]int32, 0, size), separation: make([]float64, 0, size)}
		c.pairs += size
	}
	eachPair(func(k, store int, cost float64) {
		set := &c.sets[k]
		set.stores = append(set.stores, int32(store))
		set.separation = append(set.separation, cost)
	})
}

// complete turns the plain costs of a set into separations, and adds the qualities.
func (c *choices) complete(row int, set *choiceSet) {
	if len(set.stores) == 0 {
		return
	}
	floor := market.LeastCost
	if c.spec.Floor {
		floor = max(floor, c.minDistance[row])
	}
	set.logQuality = slices.Grow(set.logQuality[:0], len(set.stores))
	for n, store := range set.stores {
		cost := max(set.separation[n], floor)
		if c.spread != nil {
			cost = math.Sqrt(cost*cost + c.spread[row]*c.spread[row])
		}
		set.separation[n] = cost
		logQuality := c.logQuality[store]
		if f := &c.spec.Facilities[store]; f.IsPerceived() {
			logQuality = math.Log(f.QualityFor(row))
		}
		set.logQuality = append(set.logQuality, logQuality)
	}
	if !c.spec.Exponential {
		kernel.Logs(set.separation)
	}
	set.leastSeparation = takeOffLeast(set.separation)
	set.leastLogQuality = takeOffLeast(set.logQuality)
}

func takeOffLeast(values []float64) float64 {
	least := slices.Min(values)
	for n := range values {
		values[n] -= least
	}
	return least
}

// position is where a store is in the set, or −1.
func (s *choiceSet) position(store int) int {
	n, found := slices.BinarySearch(s.stores, int32(store))
	if !found {
		return -1
	}
	return n
}

// mostSampledRows is how many rows' separations decide the scale of the decay rate.
const mostSampledRows = 1000

// separations returns by how much the second nearest store and the farthest one are further than the nearest, each as
// the median over the rows that have a choice. Closest is the least of the first. All are 1 if none has.
func (c *choices) separations() (closest, second, farthest float64) {
	var seconds, farthests []float64
	var buffer choiceSet
	for k := 0; k < len(c.rows); k += len(c.rows)/mostSampledRows + 1 {
		set := c.of(k, &buffer)
		further := slices.DeleteFunc(slices.Clone(set.separation), func(separation float64) bool {
			return separation <= sameSeparation*math.Abs(set.leastSeparation)
		})
		if len(further) > 0 {
			seconds = append(seconds, slices.Min(further))
			farthests = append(farthests, slices.Max(further))
		}
	}
	if len(seconds) == 0 {
		return 1, 1, 1
	}
	return slices.Min(seconds), median(seconds), median(farthests)
}

// sameSeparation is the relative difference up to which two separations differ only by rounding.
const sameSeparation = 1e-9

// median sorts some values, of which there must be any.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
