package travel

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// reading is a table of pairs that has been read without a fault.
type reading struct {
	// origins and destinations are the rows to which the names were matched.
	origins, destinations []identity
	columns               []column
	// hasZero is true for each origin that has a cost of 0.
	hasZero []bool
	// warning is empty unless a destination has no way to it.
	warning string
}

// readTable reads rows of origin, destination and cost. The scenarios of a study share one reading while they keep the
// rows' names.
func readTable(v input.Value, ends Ends) []column {
	pairs := table.ReadPairs(v, table.Cost)
	if pairs == nil {
		return nil
	}
	r := &reading{origins: identities(ends.Origins), destinations: destinationIdentities(ends.Destinations)}
	kept := pairs.Kept()
	if kept == nil {
		kept = new(any)
	}
	if earlier, ok := (*kept).(*reading); ok && earlier.servesFor(r, ends) {
		r = earlier
	} else if newLoader(v, pairs, ends, r).load() {
		*kept = r
	}
	if r.warning != "" {
		v.Warnf("%s", r.warning)
	}
	return r.columns
}

// servesFor reports whether reading the table again for those rows would give the same, without a fault.
func (r *reading) servesFor(wanted *reading, ends Ends) bool {
	for origin, hasZero := range r.hasZero {
		if hasZero && origin < ends.Origins.Rows && ends.RefuseZero(origin) {
			return false
		}
	}
	return slices.Equal(r.origins, wanted.origins) && slices.Equal(r.destinations, wanted.destinations)
}

// route is an origin and a destination, by their numbers.
type route struct{ origin, destination int }

// entry is a pair whose names have been matched.
type entry struct {
	route
	index int
	cost  float64
}

// loader fills in a reading.
type loader struct {
	source input.Value
	// faults is how many the document had before.
	faults                int
	pairs                 table.Pairs
	refuseZero            func(origin int) bool
	origins, destinations *directory
	result                *reading
	// conflicts has routes that are given with different costs.
	conflicts map[route]bool
}

func newLoader(v input.Value, pairs table.Pairs, ends Ends, result *reading) *loader {
	return &loader{
		source:       v,
		faults:       v.FaultCount(),
		pairs:        pairs,
		refuseZero:   ends.RefuseZero,
		origins:      newDirectory(pairs, table.Origin, []*table.Table{ends.Origins}, result.origins),
		destinations: newDirectory(pairs, table.Destination, ends.Destinations, result.destinations),
		result:       result,
		conflicts:    map[route]bool{},
	}
}

func (l *loader) failed() bool { return l.source.FaultCount() > l.faults || l.source.Full() }

// mostRoutesPerPair is how much larger than its table a dense matrix may be. A dense route takes 8 bytes and a sparse
// pair 12, so up to here the dense form is about as small, and it needs only one pass over the table.
const mostRoutesPerPair = 2

// load reports whether the table has no fault.
func (l *loader) load() bool {
	r := l.result
	r.columns = make([]column, len(r.destinations))
	r.hasZero = make([]bool, len(r.origins))
	routes := int64(len(r.origins)) * int64(len(r.destinations))
	if routes <= mostRoutesPerPair*int64(l.pairs.Len()) {
		l.loadDense()
	} else {
		l.loadSparse()
	}
	if !l.failed() { // A further pass would record the same faults again.
		l.reportConflicts()
	}
	if l.failed() {
		return false
	}
	for k := range r.columns {
		r.columns[k] = r.columns[l.destinations.holder(k)]
	}
	r.warning = l.unreachedWarning()
	return true
}

// entries yields the pairs that have no fault, and records the faults of the others.
func (l *loader) entries() iter.Seq[entry] {
	return func(yield func(entry) bool) {
		for pair := range l.pairs.All() {
			origin, hasOrigin := l.origins.find(pair.Origin, pair.Index)
			destination, hasDestination := l.destinations.find(pair.Destination, pair.Index)
			if l.source.Full() {
				return
			}
			if !hasOrigin || !hasDestination {
				continue
			}
			if pair.Amount == 0 {
				l.noteZero(origin, pair.Index)
			}
			if !yield(entry{route: route{origin, destination}, index: pair.Index, cost: pair.Amount}) {
				return
			}
		}
	}
}

func (l *loader) noteZero(origin, index int) {
	l.result.hasZero[origin] = true
	if l.refuseZero(origin) {
		l.pairs.Faultf(index, table.Cost, zeroCost)
	}
}

// loadDense gives each destination a cost for every origin.
func (l *loader) loadDense() {
	columns := l.result.columns
	for k := range columns {
		if l.destinations.holder(k) == k {
			columns[k].costs = make([]float64, len(l.result.origins))
			fill(columns[k].costs, math.NaN())
		}
	}
	for e := range l.entries() {
		l.set(columns[e.destination].costs, e.route, e.cost)
	}
	for _, c := range columns {
		for origin, cost := range c.costs {
			if math.IsNaN(cost) {
				c.costs[origin] = math.Inf(1)
			}
		}
	}
}

// set stores a route's cost among those to its destination, where NaN is a cost that has not been given.
func (l *loader) set(costs []float64, at route, cost float64) {
	earlier := costs[at.origin]
	if earlier != cost && !math.IsNaN(earlier) && len(l.conflicts) < input.MaxFaults {
		l.conflicts[at] = true
	}
	costs[at.origin] = cost
}

// loadSparse gives each destination only its own pairs. It counts them first, so that it allocates nothing spare.
func (l *loader) loadSparse() {
	columns := l.result.columns
	counts := make([]int, len(columns))
	for e := range l.entries() {
		counts[e.destination]++
	}
	if l.failed() {
		return
	}
	for k, count := range counts {
		columns[k] = column{origins: make([]int32, 0, count), costs: make([]float64, 0, count)}
	}
	for e := range l.entries() {
		c := &columns[e.destination]
		c.origins = append(c.origins, int32(e.origin))
		c.costs = append(c.costs, e.cost)
	}
	l.findSparseConflicts()
	for k := range columns {
		columns[k].sort()
	}
}

func (l *loader) findSparseConflicts() {
	seen := make([]float64, len(l.result.origins))
	for destination, c := range l.result.columns {
		for _, origin := range c.origins {
			seen[origin] = math.NaN()
		}
		for k, origin := range c.origins {
			l.set(seen, route{int(origin), destination}, c.costs[k])
		}
	}
}

// reportConflicts goes through the table again, to name both places of each conflict.
func (l *loader) reportConflicts() {
	if len(l.conflicts) == 0 {
		return
	}
	firsts := map[route]entry{}
	for e := range l.entries() {
		if !l.conflicts[e.route] {
			continue
		}
		first, seen := firsts[e.route]
		if !seen {
			firsts[e.route] = e
		} else if first.cost != e.cost {
			l.pairs.Faultf(e.index, table.Cost, "the pair from %s to %s is given twice, here as %s and in %s as %s",
				input.Quote(l.result.origins[e.origin].name), input.Quote(l.result.destinations[e.destination].name),
				describeCost(e.cost), l.pairs.Where(first.index), describeCost(first.cost))
		}
	}
}

func describeCost(cost float64) string {
	if math.IsInf(cost, 1) {
		return "no way"
	}
	return strconv.FormatFloat(cost, 'g', -1, 64)
}

// unreachedWarning names the destinations to which no pair gives a way. It is empty if there are none.
func (l *loader) unreachedWarning() string {
	const mostListed = 5 // A longer list would hide the rest of the message.
	var listed []string
	count := 0
	for k, c := range l.result.columns {
		if slices.ContainsFunc(c.costs, func(cost float64) bool { return !math.IsInf(cost, 1) }) {
			continue
		}
		count++
		if count > mostListed {
			continue
		}
		name := "no name"
		if given := l.result.destinations[k].name; given != "" {
			name = input.Quote(given)
		}
		listed = append(listed, fmt.Sprintf("%s (%s)", l.destinations.describe(k), name))
	}
	if count == 0 {
		return ""
	}
	return "travel: no pair leads to " + input.List(listed, count) + ", so nobody can go there"
}
