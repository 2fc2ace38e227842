package anywhere

import (
	"context"
	"math"
	"slices"
)

const (
	// The rounds have converged when so many have not cut the gap to progress times what it was.
	patience = 6
	progress = 0.9
	// chooseEvery is how many rounds pass between choices of a plan from the pool.
	chooseEvery = 4
	// warmth is a descent's temperature, as a share of the gap that is left for each site.
	warmth = 0.1
	// A descent's stride is at most mostStride, and at least leastStride times the root of the gap.
	mostStride, leastStride = 3, 2
	// idleWeight is the weight below which a column leaves the pool.
	idleWeight = 1e-100
	// entryBytes is those of one row in a Column.
	entryBytes = 20
)

// generation is the state of column generation.
type generation struct {
	*search
	// pool has the sites that the multipliers are tuned against.
	pool        Plan
	multipliers []float64
	stride      float64
}

// iterate goes in rounds. Each searches for the sites that gain more than any in the pool, which also proves a bound,
// and then tunes the multipliers against the pool.
func (s *generation) iterate(ctx context.Context) {
	s.multipliers = s.firstMultipliers()
	s.pool = slices.Clone(s.best)
	mark, marked := math.Inf(1), 0
	last := math.Inf(1)
	for round := 0; round-marked <= patience && !s.closed() && ctx.Err() == nil; round++ {
		promised, proven := s.generateColumns(ctx)
		// The multipliers may move further if the pool has foretold their bound well.
		if proven-promised < (last-promised)/2 {
			s.stride *= 2
		} else if proven > last {
			s.stride /= 2
		}
		last = proven
		if gap := s.standing().Gap(); gap < progress*mark {
			mark, marked = gap, round
		}
		if s.closed() || ctx.Err() != nil {
			return
		}
		s.tune(ctx)
		if round%chooseEvery == chooseEvery-1 {
			s.improvePlan(ctx)
		}
	}
}

// improvePlan settles the best choice from the pool, if that is new or the gap asks for far more precision.
func (s *generation) improvePlan(ctx context.Context) {
	const finer = 10
	before := s.value
	s.offer(s.choose(ctx, s.pool))
	if s.value-before > s.settled || finer*s.roughTolerance() < s.settled {
		s.settle(ctx, s.best, s.roughTolerance())
	}
}

func (s *generation) firstMultipliers() []float64 {
	strongest, others := s.alone(), s.alone()
	for row := range strongest {
		for k := range s.best {
			pull := s.Model.Pull(row, s.distance(row, &s.best[k]))
			others[row] = s.Model.Join(others[row], min(pull, strongest[row]))
			strongest[row] = max(pull, strongest[row])
		}
	}
	return s.Model.FirstMultipliers(strongest, others)
}

// generateColumns proves the bound of the present multipliers, Constant + count·(the highest gain), and adds to the pool.
// It also returns what the bound would be if no site beat the pool by more than the search's tolerance.
func (s *generation) generateColumns(ctx context.Context) (promised, proven float64) {
	prices := s.Model.Price(s.multipliers, 0)
	count := float64(s.Count)
	gains := make([]float64, len(s.pool))
	s.run.Pool.Each(len(gains), func(_, k int) {
		if ctx.Err() == nil {
			gains[k] = s.gainAt(prices, &s.pool[k], s.allRows)
		}
	})
	tolerance := max(toleranceShare*s.gap()*s.scale(), s.finestTolerance()) / count
	inPool := slices.Max(gains)
	found := s.searchSingle(ctx, query{gain: prices, threshold: inPool, tolerance: tolerance, many: true})
	constant, size := prices.Constant(make([]float64, s.Rows()))
	proven = constant + count*(max(found.bound, 0)+s.relativeError()*size)
	s.tighten(proven)

	// Of those found between the same two sites of the plan, the best stands for all.
	seen := map[[2]int]bool{}
	for _, rated := range found.sites {
		if between := s.nearestTwo(&rated.site); !seen[between] {
			seen[between] = true
			s.pool = append(s.pool, rated.site)
		}
	}
	return constant + count*(inPool+tolerance), proven
}

// nearestTwo are the sites of the best plan that are nearest to one.
func (s *generation) nearestTwo(site *Site) (nearest [2]int) {
	least := [2]float64{math.Inf(1), math.Inf(1)}
	for k := range s.best {
		switch apart := s.between(site, &s.best[k]); {
		case apart < least[0]:
			nearest = [2]int{k, nearest[0]}
			least = [2]float64{apart, least[0]}
		case apart < least[1]:
			nearest[1] = k
			least[1] = apart
		}
	}
	return nearest
}

// tune improves the multipliers against the pool, and drops the sites that are far from mattering.
func (s *generation) tune(ctx context.Context) {
	gap := s.gap()
	s.stride = min(max(s.stride, leastStride*math.Sqrt(gap)), mostStride)
	d := descent{
		search:      s.search,
		centre:      s.multipliers,
		temperature: warmth * gap * s.scale() / float64(s.Count),
		softness:    gap,
		stride:      s.stride,
	}
	s.pool = slices.Concat(s.best, slices.DeleteFunc(s.pool, func(site Site) bool { return slices.Contains(s.best, site) }))
	d.columns = s.columns(ctx, math.Exp(d.stride)+d.softness)
	if len(d.columns) == 0 {
		return
	}
	var weights []float64
	s.multipliers, weights = d.lower(ctx)
	var kept Plan
	for k, weight := range weights {
		if weight > idleWeight {
			kept = append(kept, s.pool[k])
		}
	}
	if len(kept) > 0 {
		s.pool = kept
	}
}

// columns returns those of the pool's first sites that fit in the memory limit, for multipliers up to a factor higher.
func (s *generation) columns(ctx context.Context, factor float64) (columns []Column) {
	highest := slices.Clone(s.multipliers)
	for row := range highest {
		highest[row] *= factor
	}
	prices := s.Model.Price(highest, 0)
	room := s.run.MemoryLimit / entryBytes / 2
	var scratch Column
	for k := range s.pool {
		if room < int64(s.Rows()) || ctx.Err() != nil {
			break
		}
		scratch = Column{scratch.Rows[:0], scratch.Pulls[:0], scratch.Values[:0]}
		for row := range s.Rows() {
			if distance := s.distance(row, &s.pool[k]); prices.Term(row, distance) > 0 {
				pull := s.Model.Pull(row, distance)
				scratch.Rows = append(scratch.Rows, int32(row))
				scratch.Pulls = append(scratch.Pulls, pull)
				scratch.Values = append(scratch.Values, s.Model.Value(row, pull))
			}
		}
		columns = append(columns, Column{slices.Clone(scratch.Rows), slices.Clone(scratch.Pulls), slices.Clone(scratch.Values)})
		room -= int64(len(scratch.Rows))
	}
	return columns
}
