package capture

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// blockRows is how many rows' attractions to all stores a thread holds at a time.
const blockRows = 64

// layout is a problem with its defaults worked out, from which any attraction follows.
type layout struct {
	*problem
	pool                     *parallel.Pool
	demand, existing, offers market.Places
	// costs has each store's costs of travel, and is nil for straight lines.
	costs    [][]float64
	settings []setting
	// geometry is nil unless the sites may go anywhere.
	geometry *anywhere.Geometry
	// warnings are about the places on a network.
	warnings []string
}

// setting is a scenario with its defaults.
type setting struct {
	scenario
	// minDistance and spread are the Spec's, with no NaN.
	minDistance, spread []float64
	logPerception       []float64
	spending            market.Spending
}

// layOut returns nil if ctx ends first.
func (p *problem) layOut(ctx context.Context, run *core.Run) *layout {
	pool := run.Pool
	m := &layout{problem: p, pool: pool, offers: market.NewPlaces(p.candidates.Coords, p.candidates.Geographic)}
	if p.travel == nil {
		m.demand = market.NewPlaces(p.spec.DemandAt, p.candidates.Geographic)
		m.existing = market.NewPlaces(p.spec.FacilitiesAt, p.candidates.Geographic)
	} else {
		var matrix *travel.Matrix
		if matrix, m.warnings = p.travel.Matrix(ctx, run); matrix == nil {
			return nil
		}
		for store := range p.stores() {
			m.costs = append(m.costs, matrix.To(store, nil))
		}
	}
	logPerception := make([]float64, p.spec.Rows())
	for row, perception := range p.spec.Perception {
		logPerception[row] = math.Log(perception)
	}
	neighbours := market.Neighbours{Demand: m.demand}
	if p.anywhere != nil {
		m.geometry = p.layOutGeometry()
	}
	for k, given := range p.scenarios {
		s := setting{scenario: given, logPerception: logPerception}
		s.minDistance, s.spread = neighbours.Defaults(ctx, pool, given.spec)
		s.spending = m.calibrate(ctx, &s, k)
		m.settings = append(m.settings, s)
	}
	if ctx.Err() != nil {
		return nil
	}
	return m
}

func (p *problem) stores() int { return len(p.spec.Facilities) + p.candidates.Len() }

func (p *problem) allStores() []int { return candidates.First(p.stores()) }

// calibrate fills in the defaults of variable spending. A row's attraction ranges from that of the existing facilities
// with its weakest candidate, to that with its strongest. Sites anywhere range from the farthest to the nearest.
func (m *layout) calibrate(ctx context.Context, s *setting, index int) market.Spending {
	var low, high []float64
	if !s.spec.FixedSpending() {
		low, high = make([]float64, s.spec.Rows()), make([]float64, s.spec.Rows())
		existing := len(s.spec.Facilities)
		m.eachRow(ctx, s, m.allStores(), func(row int, logs []float64) {
			total := math.Exp(logSum(logs[:existing])) + market.Tiny
			offers := logs[existing:]
			if m.geometry != nil {
				farthest := m.geometry.Farthest(index*s.spec.Rows() + row)
				offers = []float64{m.logSiteAttraction(s, row, farthest), m.logSiteAttraction(s, row, 0)}
			}
			low[row] = total + math.Exp(slices.Min(offers))
			high[row] = total + math.Exp(slices.Max(offers))
		})
	}
	return s.spec.Calibrated(ctx, m.pool, func(row int) (float64, float64) { return low[row], high[row] })
}

// logSum is the logarithm of the sum of some numbers, given their logarithms.
func logSum(logs []float64) float64 {
	top := highest(logs)
	if math.IsInf(top, -1) {
		return top
	}
	sum := 0.0
	for _, log := range logs {
		sum += math.Exp(log - top)
	}
	return top + math.Log(sum)
}

// highest is −Inf for no numbers.
func highest(numbers []float64) float64 {
	top := math.Inf(-1)
	for _, number := range numbers {
		if number > top {
			top = number
		}
	}
	return top
}

// eachRow visits every row, on all threads, with the logarithms of some stores' attractions, which it may overwrite.
// Attractions themselves can be outside a float64's range.
func (m *layout) eachRow(ctx context.Context, s *setting, stores []int, visit func(row int, logs []float64)) {
	m.eachPart(ctx, s, stores, func(_, row int, logs []float64) { visit(row, logs) })
}

// sumParts is the number of parts into which eachPart divides the rows, whatever the number of threads.
const sumParts = 64

// eachPart is eachRow with the number of the row's part. The rows of one part are visited in order, on one thread.
func (m *layout) eachPart(ctx context.Context, s *setting, stores []int, visit func(part, row int, logs []float64)) {
	rows := s.spec.Rows()
	partRows := (rows/sumParts/blockRows + 1) * blockRows
	buffers := make([][]float64, m.pool.Threads())
	m.pool.Blocks(rows, partRows, func(thread, start, end int) {
		if buffers[thread] == nil {
			buffers[thread] = make([]float64, blockRows*len(stores))
		}
		logs := buffers[thread]
		for from := start; from < end && ctx.Err() == nil; from += blockRows {
			to := min(from+blockRows, end)
			for k, store := range stores {
				m.logAttractions(s, store, from, to, logs[k:], len(stores))
			}
			for row := from; row < to; row++ {
				visit(start/partRows, row, logs[(row-from)*len(stores):][:len(stores)])
			}
		}
	})
}

// logAttractions writes log(effect·quality^exponent / g(√(d² + spread²))) of one store for some rows, at a stride.
// The cost d is at least the row's min_distance, unless the store exists and the market has no floor.
func (m *layout) logAttractions(s *setting, store, from, to int, out []float64, stride int) {
	spec := s.spec
	existing := store < len(spec.Facilities)
	var logEffect float64
	quality := func(int) float64 { return m.formats[store-len(spec.Facilities)].quality }
	if existing {
		quality = spec.Facilities[store].QualityFor
		logEffect = math.Log(spec.ChainEffect(spec.Facilities[store].Chain))
	} else {
		logEffect = math.Log(spec.ChainEffect(spec.Chain))
	}
	places, place := m.existing, store
	if !existing {
		places, place = m.offers, store-len(spec.Facilities)
	}

	lastQuality, logAppeal := math.NaN(), 0.0
	for row := from; row < to; row++ {
		if q := quality(row); q != lastQuality {
			lastQuality = q
			logAppeal = logEffect + spec.LogAppeal(q)
		}
		var cost float64
		if m.costs != nil {
			cost = m.costs[store][row]
		} else {
			cost = m.demand.To(row, places, place, spec.Axis)
		}
		if (spec.Floor || !existing) && cost < s.minDistance[row] {
			cost = s.minDistance[row]
		}
		log := logAppeal - s.logDecay(row, cost)
		if !existing {
			log += s.logPerception[row]
		}
		out[(row-from)*stride] = log
	}
}

// logDecay is log g(√(cost² + spread²)).
func (s *setting) logDecay(row int, cost float64) float64 {
	if s.spread != nil {
		cost = math.Sqrt(cost*cost + s.spread[row]*s.spread[row])
	}
	return s.spec.LogDecayOfCost(row, cost+market.LeastCost)
}
