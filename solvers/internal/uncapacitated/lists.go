package uncapacitated

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// entry is a site in a row's list, or a row in a site's, with the cost of serving the one from the other.
type entry struct {
	cost  float64
	index int32
}

const entryBytes = 16

// lists is several lists of entries, one after another.
type lists struct {
	// start has where each list starts, and where the last ends.
	start   []int
	entries []entry
}

func (l *lists) of(k int) []entry { return l.entries[l.start[k]:l.start[k+1]] }

// layOut makes room for lists whose lengths are in start[2:]. Filling them with put then moves each start to its place.
func (l *lists) layOut() {
	for k := 2; k < len(l.start); k++ {
		l.start[k] += l.start[k-1]
	}
	l.entries = scratch.Resized(l.entries, l.start[len(l.start)-1])
}

func (l *lists) put(k int, e entry) {
	l.entries[l.start[k+1]] = e
	l.start[k+1]++
}

// transpose makes l the list of rows for each of that many sites.
func (l *lists) transpose(rows *lists, sites int) {
	l.start = scratch.Resized(l.start, sites+2)
	clear(l.start)
	for _, e := range rows.entries {
		l.start[e.index+2]++
	}
	l.layOut()
	for row := range len(rows.start) - 1 {
		for _, e := range rows.of(row) {
			l.put(int(e.index), entry{e.cost, int32(row)})
		}
	}
}

// shortlists has, for each row of the problem, those of some sites that cost it less than its cap, cheapest first.
// A row that no open site of its list serves costs at least its cap, so counting the cap gives a relaxation.
type shortlists struct {
	lists
	caps []float64
}

// capsAt returns each row's cost at the site of a plan that is that far down in its order, and at most mostPenalty.
func (p *Problem) capsAt(plan Plan, depth int, mostPenalty float64) []float64 {
	caps := make([]float64, p.rows())
	for row, penalty := range p.Penalty {
		caps[row] = min(penalty, mostPenalty)
	}
	if len(plan) < depth || p.onlyCovers() {
		return caps
	}
	nearest := travel.Nearest(p.Travel, plan, depth)
	for row := range caps {
		caps[row] = min(caps[row], p.rowCost(row, nearest.Cost(row, depth-1)))
	}
	return caps
}

// finderBelow returns a Finder of at least the rows that a site costs less than their caps.
func (p *Problem) finderBelow(caps []float64) travel.Finder {
	reach := make([]float64, p.rows())
	for row, most := range caps {
		reach[row] = -1
		if most > 0 { // The quotient is +Inf for a weight of 0.
			reach[row] = min(p.Radius, most/p.Weight[row]*(1+4*rounding.Unit))
		}
	}
	return p.Travel.Within(reach)
}

// estimateEntries is about how long the shortlists of those sites would be in all.
func (p *Problem) estimateEntries(sites []int, caps []float64) float64 {
	const samples = 16
	find := p.finderBelow(caps)
	var found travel.Column
	sample := spreadOver(sites, samples)
	entries := 0
	for _, site := range sample {
		find(site, &found)
		entries += len(found.Origins)
	}
	return float64(entries) * float64(len(sites)) / float64(max(len(sample), 1))
}

// spreadOver returns at most that many elements of a list, the first among them. They are at uneven steps, so as not to
// fall in with the rows of a grid.
func spreadOver(list []int, count int) []int {
	if len(list) <= count {
		return slices.Clone(list)
	}
	sample := make([]int, count)
	for k := range sample {
		from, to := k*len(list)/count, (k+1)*len(list)/count
		_, fraction := math.Modf(float64(k) * math.Phi)
		sample[k] = list[from+int(fraction*float64(to-from))]
	}
	return sample
}

// shortlist returns nil if ctx ends first, or if the lists would have more than that many entries.
func (p *Problem) shortlist(
	ctx context.Context, pool *parallel.Pool, sites []int, caps []float64, mostEntries int64,
) *shortlists {
	find := p.finderBelow(caps)
	buffers := make([]travel.Column, pool.Threads())
	columns := make([][]entry, len(sites))
	var total atomic.Int64
	pool.Each(len(sites), func(thread, k int) {
		if total.Load() > mostEntries || ctx.Err() != nil {
			return
		}
		found := &buffers[thread]
		find(sites[k], found)
		column := make([]entry, 0, len(found.Origins))
		for i, row := range found.Origins {
			if cost := p.Weight[row] * found.Costs[i]; cost < caps[row] {
				column = append(column, entry{cost, row})
			}
		}
		columns[k] = column
		total.Add(int64(len(found.Origins)))
	})
	if total.Load() > mostEntries || ctx.Err() != nil {
		return nil
	}

	s := &shortlists{caps: caps}
	s.start = make([]int, p.rows()+2)
	for _, column := range columns {
		for _, e := range column {
			s.start[e.index+2]++
		}
	}
	s.layOut()
	for k, column := range columns {
		for _, e := range column {
			s.put(int(e.index), entry{e.cost, int32(sites[k])})
		}
	}
	const blockRows = 64
	pool.Blocks(p.rows(), blockRows, func(_, from, to int) {
		for row := from; row < to && ctx.Err() == nil; row++ {
			slices.SortFunc(s.of(row), func(a, b entry) int { return cmp.Compare(a.cost, b.cost) })
		}
	})
	if ctx.Err() != nil {
		return nil
	}
	return s
}
