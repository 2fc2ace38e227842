package market

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

const (
	// blockRows is how many rows are summed at a time. Summing in blocks keeps the rounding error of a million rows
	// near that of a few hundred, and is the unit of parallel work.
	blockRows = 256
	// leastSquare stands in for a squared distance that underflows.
	leastSquare = 1e-300
)

// Market is a Spec laid out in the plane, with the attraction of the existing facilities summed for each row.
// It does not change after Build.
type Market struct {
	*Spec
	// PairTime is how long Build took for its pass over all pairs of a row and a facility. Impact makes such a pass too.
	PairTime time.Duration
	// x and y are the demand rows' places, and floorSquared their squared min_distance.
	x, y, floorSquared []float64
	// circles indexes the rows' forbidden circles.
	circles *geo.Index
	stores  []store
	// logTotal is the logarithm of a row's existing attraction U, which itself may be outside a float64's range.
	// The shares divide it among the user, the follower and third parties; all are 0 where there is none.
	logTotal, ownShare, followerShare, thirdShare []float64
	logPerception                                 []float64
	// extent holds the demand rows.
	extent geo.Box
	// spending is the Spec's, calibrated. unsaturated is true if it is linear and no row can reach its maximum.
	spending    spending
	unsaturated bool
	// logQualitySize is the largest |log| of a quality raised to its exponent, which sizes rounding errors.
	logQualitySize float64
	// inverseSquare is true if every row's attraction falls with the squared distance, which needs no exp or log.
	inverseSquare bool
}

// store is an existing facility in the form that the row loops want.
type store struct {
	at geo.Point
	// appeal is the quality raised to its exponent.
	appeal, logAppeal float64
	perceived         []float64
}

// Build lays out the market. It returns nil if ctx ends first.
func (s *Spec) Build(ctx context.Context, pool *parallel.Pool) *Market {
	n := len(s.weight)
	m := &Market{Spec: s, x: s.demandAt[0], y: s.demandAt[1]}
	m.inverseSquare = !s.exponential && allEqual(s.decayRate, 2)
	if s.projection != nil {
		m.x, m.y = make([]float64, n), make([]float64, n)
		pool.Blocks(n, blockRows, func(_, from, to int) {
			for i := from; i < to && ctx.Err() == nil; i++ {
				at := s.projection.Forward(geo.Point{X: s.demandAt[0][i], Y: s.demandAt[1][i]})
				m.x[i], m.y[i] = at.X, at.Y
			}
		})
	}
	m.placeStores()
	m.placeCircles(ctx, pool)
	if ctx.Err() != nil {
		return nil
	}

	m.extent = geo.BoundingRegion([][]float64{m.x, m.y}, false).Bounds()
	for _, column := range []*[]float64{&m.logTotal, &m.ownShare, &m.followerShare, &m.thirdShare, &m.logPerception} {
		*column = make([]float64, n)
	}
	started := time.Now()
	pulls := make([][]float64, pool.Threads())
	pool.Blocks(n, blockRows, func(thread, from, to int) {
		if pulls[thread] == nil {
			pulls[thread] = make([]float64, len(m.stores))
		}
		if ctx.Err() != nil {
			return
		}
		for i := m.vectorPulls(from, to, pulls[thread]); i < to && ctx.Err() == nil; i++ {
			m.sumPulls(i, pulls[thread])
		}
	})
	m.PairTime = time.Since(started)
	m.calibrate(ctx, pool)
	if ctx.Err() != nil {
		return nil
	}
	return m
}

func allEqual[T comparable](values []T, to T) bool {
	return !slices.ContainsFunc(values, func(x T) bool { return x != to })
}

// Rows is the number of demand rows.
func (m *Market) Rows() int { return len(m.x) }

func (m *Market) place(row int) geo.Point { return geo.Point{X: m.x[row], Y: m.y[row]} }

// squaredDistance is D, the square of the model's distance from a row to z.
func (m *Market) squaredDistance(row int, z geo.Point) float64 {
	dx, dy := z.X-m.x[row], z.Y-m.y[row]
	return m.axis.X*dx*dx + m.axis.Y*dy*dy
}

// logDecay is log g(d) for a row, at the squared distance.
func (m *Market) logDecay(row int, squared float64) float64 {
	if m.exponential {
		return m.decayRate[row] * math.Sqrt(squared)
	}
	return 0.5 * m.decayRate[row] * math.Log(squared)
}

// steepness is the derivative of logDecay in the squared distance.
func (m *Market) steepness(row int, squared float64) float64 {
	if m.exponential {
		return 0.5 * m.decayRate[row] / math.Sqrt(squared)
	}
	return 0.5 * m.decayRate[row] / squared
}

// logAppeal is the logarithm of a quality raised to its exponent. A quality of 0 attracts nobody at any exponent.
func (m *Market) logAppeal(quality float64) float64 {
	if quality == 0 {
		return math.Inf(-1)
	}
	return m.qualityExponent * math.Log(quality)
}

func (m *Market) appeal(quality float64) float64 {
	if quality == 0 || m.qualityExponent == 1 {
		return quality
	}
	return math.Pow(quality, m.qualityExponent)
}

func (m *Market) placeStores() {
	least, most := 1.0, 1.0
	note := func(quality float64) {
		if quality > 0 {
			least, most = min(least, quality), max(most, quality)
		}
	}
	for j, f := range m.Facilities {
		at := m.projection.Forward(geo.Point{X: m.facilitiesAt[0][j], Y: m.facilitiesAt[1][j]})
		m.stores = append(m.stores, store{at, m.appeal(f.Quality), m.logAppeal(f.Quality), f.perceived})
		note(f.Quality)
		for _, quality := range f.perceived {
			note(quality)
		}
	}
	m.logQualitySize = max(-m.logAppeal(least), m.logAppeal(most))
}

func (m *Market) placeCircles(ctx context.Context, pool *parallel.Pool) {
	m.floorSquared = make([]float64, len(m.x))
	for i, distance := range m.minDistance {
		m.floorSquared[i] = distance * distance
	}
	if slices.ContainsFunc(m.minDistance, math.IsNaN) {
		m.defaultCircles(ctx, pool)
	}
	if ctx.Err() != nil {
		return
	}
	m.circles = geo.NewIndex(len(m.x), func(i int) geo.Box {
		reach := geo.Point{X: math.Sqrt(m.floorSquared[i] / m.axis.X), Y: math.Sqrt(m.floorSquared[i] / m.axis.Y)}
		return geo.BoxAt(m.place(i)).Grow(reach.Scale(1 + 8*geo.Unit))
	})
}

// defaultCircles gives each row without a min_distance a quarter of its distance to the nearest other demand place.
func (m *Market) defaultCircles(ctx context.Context, pool *parallel.Pool) {
	// Repeated places are indexed once, or each search would meet all the repeats.
	number, places, rows := make(map[geo.Point]int, len(m.x)), []geo.Point(nil), []int(nil)
	for i := range m.x {
		if i%blockRows == 0 && ctx.Err() != nil {
			return
		}
		if _, seen := number[m.place(i)]; !seen {
			number[m.place(i)] = len(places)
			places = append(places, geo.Point{X: m.x[i] * math.Sqrt(m.axis.X), Y: m.y[i] * math.Sqrt(m.axis.Y)})
			rows = append(rows, i)
		}
	}
	index, nearest := geo.NewIndex(len(places), func(k int) geo.Box { return geo.BoxAt(places[k]) }), make([]float64, len(places))
	pool.Blocks(len(places), blockRows, func(_, from, to int) {
		for k := from; k < to && ctx.Err() == nil; k++ {
			other, squared := index.Nearest(places[k], func(other int) float64 {
				if other == k {
					return math.Inf(1)
				}
				return m.squaredDistance(rows[k], m.place(rows[other]))
			})
			if other >= 0 {
				nearest[k] = squared
			}
		}
	})
	for i, distance := range m.minDistance {
		if i%blockRows == 0 && ctx.Err() != nil {
			return
		}
		if math.IsNaN(distance) {
			m.floorSquared[i] = nearest[number[m.place(i)]] / 16
		}
	}
}

// pulls computes each existing facility's attraction for a row, as pull[j]·exp(logScale), and returns the sum of pull.
func (m *Market) pulls(row int, pull []float64) (sum, logScale float64) {
	floor := leastSquare
	if m.floor {
		floor = max(floor, m.floorSquared[row])
	}
	squared := func(s *store) float64 {
		if d := m.squaredDistance(row, s.at); d > floor {
			return d
		}
		return floor
	}
	if m.inverseSquare {
		for j := range m.stores {
			s := &m.stores[j]
			appeal := s.appeal
			if s.perceived != nil {
				appeal = m.appeal(s.perceived[row])
			}
			pull[j] = appeal / squared(s)
			sum += pull[j]
		}
		if 1/safeRatio < sum && sum < safeRatio {
			return sum, 0
		}
	}
	// With exponential decay and metres, every attraction can underflow. Their ratios to the largest do not.
	sum, logScale = 0, -math.MaxFloat64
	for j := range m.stores {
		s := &m.stores[j]
		logAppeal := s.logAppeal
		if s.perceived != nil {
			logAppeal = m.logAppeal(s.perceived[row])
		}
		if pull[j] = logAppeal - m.logDecay(row, squared(s)); pull[j] > logScale {
			logScale = pull[j]
		}
	}
	for j := range pull {
		pull[j] = math.Exp(pull[j] - logScale)
		sum += pull[j]
	}
	return sum, logScale
}

// safeRatio bounds the numbers that are multiplied in pairs without going through logarithms.
const safeRatio = 1e100

func (m *Market) sumPulls(row int, pull []float64) {
	sum, logScale := m.pulls(row, pull)
	if m.logTotal[row], m.logPerception[row] = math.Log(sum)+logScale, math.Log(m.perception[row]); sum == 0 {
		return
	}
	own, follower, third := 0.0, 0.0, 0.0
	for j := range pull {
		switch f := &m.Facilities[j]; {
		case f.Own:
			own += pull[j]
		case f.Follows:
			follower += pull[j]
		default:
			third += pull[j]
		}
	}
	m.ownShare[row], m.followerShare[row], m.thirdShare[row] = own/sum, follower/sum, third/sum
}
