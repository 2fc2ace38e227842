package expansion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// layout is the problem laid out in the plane. It holds nothing for a pair of a row and a facility, and is all that
// scoring needs. It does not change.
type layout struct {
	*problem
	// rivals is the market without the chain's facilities, which is what no plan changes.
	rivals *plane.Market
	// ChainModel gives the new facility's reach and site cost in that market.
	*siting.ChainModel
	feasible *plane.FeasibleSet
	// places are where the chain's existing facilities are.
	places []geo.Point
	// entrant is the index of the new facility.
	entrant int
	// costLimit is the budget with room for the rounding of a sum, so that costs which add up to it in decimals fit.
	costLimit float64
	// relativeError bounds the rounding of a sum over the rows and the facilities.
	relativeError float64
}

// newLayout returns nil if ctx ends first.
func newLayout(ctx context.Context, pool *parallel.Pool, p *problem) *layout {
	rivals := plane.Build(ctx, pool, withoutChain(p.spec))
	if rivals == nil {
		return nil
	}
	l := &layout{problem: p, rivals: rivals, feasible: rivals.FeasibleSet(rivals.Entrant), entrant: len(p.ownRows)}
	l.ChainModel = siting.NewChainModel(pool, l.feasible)
	for _, row := range p.ownRows {
		given := geo.Point{X: p.spec.FacilitiesAt[0][row], Y: p.spec.FacilitiesAt[1][row]}
		l.places = append(l.places, p.spec.Projection.Forward(given))
	}
	// Each facility adds a few operations to a sum of costs or of attractions. Both counts have room to spare.
	facilities := float64(len(p.facilities))
	l.costLimit = p.budget * (1 + rounding.Unit*(4*facilities+8))
	l.relativeError = l.Rounding + 8*rounding.Unit*facilities
	return l
}

// withoutChain returns a copy of a market that has only the rivals' facilities.
func withoutChain(spec *market.Spec) *market.Spec {
	rivals := *spec
	rivals.Facilities = nil
	rivals.FacilitiesAt = make([][]float64, len(spec.FacilitiesAt))
	for row, f := range spec.Facilities {
		if f.Own {
			continue
		}
		rivals.Facilities = append(rivals.Facilities, f)
		for axis, coordinates := range spec.FacilitiesAt {
			rivals.FacilitiesAt[axis] = append(rivals.FacilitiesAt[axis], coordinates[row])
		}
	}
	return &rivals
}

// mapWarnings says how far the map distorts distances, out to the furthest row or facility of any chain.
func (l *layout) mapWarnings() []string {
	everyone := *l.rivals
	everyone.FacilityPlaces = slices.Concat(l.places, l.rivals.FacilityPlaces)
	feasible := *l.feasible
	feasible.Market = &everyone
	return feasible.Warnings()
}

// entrantSquared is the corrected squared distance from a row to the new facility. It is never 0.
func (l *layout) entrantSquared(row int, at geo.Point) float64 {
	return l.rivals.Corrected(row, l.rivals.SquaredDistance(row, at)+market.Tiny)
}

// capture is how a plan divides the demand.
type capture struct {
	// demand is what each of the chain's facilities takes, the new one last.
	demand []float64
	// existing has, for each row, the attraction of the chain's existing facilities over that of the rivals.
	existing []float64
}

// captureParts is how many partial sums a capture has. It is fixed so that the total does not depend on the threads.
const captureParts = 16

// capture divides some rows among the facilities by Huff's rule. The result is incomplete if ctx ends.
func (l *layout) capture(ctx context.Context, pool *parallel.Pool, p plan, includes func(row int) bool) capture {
	rows := len(l.Worth)
	result := capture{demand: make([]float64, len(p.quality)), existing: make([]float64, rows)}
	appeals := make([]float64, len(p.quality))
	logAppeals := make([]float64, len(p.quality))
	for j, quality := range p.quality {
		appeals[j] = l.Appeal(quality)
		logAppeals[j] = l.spec.LogAppeal(quality)
	}
	var sums [captureParts][]float64
	pool.Each(captureParts, func(_, part int) {
		sums[part] = make([]float64, len(p.quality))
		attractions := make([]float64, len(p.quality))
		for row := rows * part / captureParts; row < rows*(part+1)/captureParts && ctx.Err() == nil; row++ {
			if !includes(row) {
				continue
			}
			rivals, inRange := l.directAttractions(row, p.at, appeals, attractions)
			if !inRange {
				rivals = l.scaledAttractions(row, p.at, logAppeals, attractions)
			}
			existing := floats.Sum(attractions[:l.entrant])
			if existing > 0 {
				result.existing[row] = min(existing/rivals, market.SafeRatio)
			}
			if total := existing + attractions[l.entrant] + rivals; total > 0 {
				floats.AddScaled(sums[part], l.spec.Weight[row]/total, attractions)
			}
		}
	})
	for _, sum := range sums {
		floats.Add(result.demand, sum)
	}
	return result
}

func everyRow(int) bool { return true }

// directAttractions writes the attraction of each of the chain's facilities for a row, and returns that of the rivals.
// All are over the chain's effect. It takes no logarithms, so it serves only the inverse square, and reports whether
// the total is within range.
func (l *layout) directAttractions(row int, at geo.Point, appeals, attractions []float64) (rivals float64, ok bool) {
	m := l.rivals
	if !m.InverseSquare {
		return 0, false
	}
	for j := range l.places {
		attractions[j] = appeals[j] / m.ExistingSquared(row, l.places[j])
	}
	attractions[l.entrant] = m.Perception[row] * appeals[l.entrant] / l.entrantSquared(row, at)
	rivals = math.Exp(l.LogRivals(row))
	total := rivals + floats.Sum(attractions)
	return rivals, 1/market.SafeRatio < total && total < market.SafeRatio
}

// scaledAttractions is directAttractions for any decay and any range. The attractions are relative to the largest.
func (l *layout) scaledAttractions(row int, at geo.Point, logAppeals, attractions []float64) (rivals float64) {
	m := l.rivals
	for j := range l.places {
		attractions[j] = logAppeals[j] - m.LogDecay(row, m.ExistingSquared(row, l.places[j]))
	}
	logDecay := m.LogDecay(row, l.entrantSquared(row, at))
	attractions[l.entrant] = logAppeals[l.entrant] + m.LogPerception[row] - logDecay
	largest := max(slices.Max(attractions), l.LogRivals(row), -math.MaxFloat64)
	for j, logAttraction := range attractions {
		attractions[j] = math.Exp(logAttraction - largest)
	}
	return math.Exp(l.LogRivals(row) - largest)
}
