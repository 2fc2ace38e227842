package market

import (
	"context"
	"math"
	"time"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Side says which existing facilities' sales count towards an entrant's profit.
type Side int

// The sides.
const (
	// Chain counts the facilities of the user's chain.
	Chain Side = iota
	// Follower counts those of the follower.
	Follower
	// Alone counts the new facility only.
	Alone
)

// Shares is how the existing facilities divide each demand row, by Huff's rule: in proportion to their attractions
// appeal/g(cost of travel) (Arrondo 2013, section 2.1). It does not change after NewShares.
type Shares struct {
	// LogTotal is the logarithm of a row's existing attraction U, which itself may be outside a float64's range.
	LogTotal []float64
	// OwnShare, FollowerShare and ThirdShare divide U among the user, the follower and third parties.
	// All three are 0 where nothing attracts a row.
	OwnShare, FollowerShare, ThirdShare []float64
	// LogPerception is the logarithm of each row's perception.
	LogPerception []float64
	// Spending is the Spec's, with its defaults calibrated.
	Spending Spending
	// LogAppealSize bounds |log appeal| of the existing facilities, which sizes rounding errors.
	LogAppealSize float64
	// PairTime is how long the pass over all pairs of a row and a facility took. Impact makes such a pass too.
	PairTime time.Duration

	spec   *Spec
	travel Travel
	// fused is the travel if it is a FusedTravel, and otherwise nil.
	fused FusedTravel
	// appeals and logAppeals are those of the existing facilities, and include their chains' effects.
	appeals, logAppeals []float64
	// effects and logEffects are those effects.
	effects, logEffects []float64
	// perceived lists the facilities that have perceived qualities.
	perceived []int
	// vectorised is true if the vector kernels can take this market's facilities.
	vectorised bool
}

// NewShares sums the existing facilities' attractions for each row, and calibrates the spending. Only variable
// spending uses the range. It returns nil if ctx ends first.
func NewShares(ctx context.Context, pool *parallel.Pool, spec *Spec, travel Travel, totals AttractionRange) *Shares {
	rows := spec.Rows()
	s := &Shares{
		LogTotal:      make([]float64, rows),
		OwnShare:      make([]float64, rows),
		FollowerShare: make([]float64, rows),
		ThirdShare:    make([]float64, rows),
		LogPerception: make([]float64, rows),
		spec:          spec,
		travel:        travel,
	}
	s.fused, _ = travel.(FusedTravel)
	s.setAppeals()
	s.vectorised = s.suitsKernels()

	started := time.Now()
	buffers := make([]*pairBuffer, pool.Threads())
	pool.Blocks(rows, BlockRows, func(thread, from, to int) {
		if ctx.Err() != nil {
			return
		}
		if buffers[thread] == nil {
			buffers[thread] = s.newBuffer()
		}
		for row := from; row < to; row++ {
			s.LogPerception[row] = math.Log(spec.Perception[row])
		}
		done := s.vectorShares(ctx, from, to, buffers[thread])
		s.eachRow(ctx, done, to, buffers[thread], s.setShares)
	})
	s.PairTime = time.Since(started)

	s.Spending = spec.Calibrated(ctx, pool, func(row int) (low, high float64) {
		return totals(row, math.Exp(s.LogTotal[row])+Tiny)
	})
	if ctx.Err() != nil {
		return nil
	}
	return s
}

func (s *Shares) setAppeals() {
	least, most := 1.0, 1.0
	include := func(quality float64) {
		if quality > 0 {
			least = min(least, quality)
			most = max(most, quality)
		}
	}
	s.appeals = make([]float64, len(s.spec.Facilities))
	s.logAppeals = make([]float64, len(s.spec.Facilities))
	s.effects = make([]float64, len(s.spec.Facilities))
	s.logEffects = make([]float64, len(s.spec.Facilities))
	logEffectSize := 0.0
	for j, f := range s.spec.Facilities {
		s.effects[j] = s.spec.ChainEffect(f.Chain)
		s.logEffects[j] = math.Log(s.effects[j])
		logEffectSize = max(logEffectSize, math.Abs(s.logEffects[j]))
		s.appeals[j] = s.effects[j] * s.spec.Appeal(f.Quality)
		s.logAppeals[j] = s.logEffects[j] + s.spec.LogAppeal(f.Quality)
		if f.perceived != nil {
			s.perceived = append(s.perceived, j)
		}
		include(f.Quality)
		for _, quality := range f.perceived {
			include(quality)
		}
	}
	s.LogAppealSize = max(-s.spec.LogAppeal(least), s.spec.LogAppeal(most)) + logEffectSize
}

// FacilityAppeal is an existing facility's appeal to a row, times its chain's effect.
func (s *Shares) FacilityAppeal(facility, row int) float64 {
	if perceived := s.spec.Facilities[facility].perceived; perceived != nil {
		return s.effects[facility] * s.spec.Appeal(perceived[row])
	}
	return s.appeals[facility]
}

// FacilityLogAppeal is the logarithm of FacilityAppeal.
func (s *Shares) FacilityLogAppeal(facility, row int) float64 {
	if perceived := s.spec.Facilities[facility].perceived; perceived != nil {
		return s.logEffects[facility] + s.spec.LogAppeal(perceived[row])
	}
	return s.logAppeals[facility]
}

// setShares records a row's total attraction, and its division among the owners.
func (s *Shares) setShares(row int, a attractions) {
	s.LogTotal[row] = math.Log(a.sum) + a.logScale
	if a.sum == 0 {
		return
	}
	var own, follower, third float64
	facilities := s.spec.Facilities[:len(a.scaled)]
	for j, attraction := range a.scaled {
		f := &facilities[j]
		switch {
		case f.Own:
			own += attraction
		case f.Follows:
			follower += attraction
		default:
			third += attraction
		}
	}
	s.OwnShare[row] = own / a.sum
	s.FollowerShare[row] = follower / a.sum
	s.ThirdShare[row] = third / a.sum
}

// ChainBefore is the demand that the user's chain captures with no new facility.
func (s *Shares) ChainBefore() (demand float64) {
	for row, share := range s.OwnShare {
		demand += share * s.Spending.Spent(row, math.Exp(s.LogTotal[row]))
	}
	return demand
}
