// Package plane lays a market out in the plane, with travel in straight lines. It has the plans of a new facility,
// the set of those that are allowed, and their way from and to the user's coordinates.
//
// D is the square of the model's distance, b₁Δx² + b₂Δy², where b is the axis weights. The decay gets the
// corrected D, which is D plus the square of the row's spread.
package plane

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Market is a Spec laid out in the plane, with its shares under straight-line travel. It does not change after Build.
type Market struct {
	*market.Spec
	*market.Shares
	// X and Y are the demand rows' places, and Extent holds them all.
	X, Y   []float64
	Extent geo.Box
	// FloorSquared is the square of each row's min_distance, which is the radius of its forbidden circle.
	FloorSquared []float64
	// widestFloor is the largest of those squares.
	widestFloor float64
	// SpreadSquared is the square of each row's spread. It is nil if every row is a point.
	SpreadSquared []float64
	// WidestSquared is the largest of those squares, or 0.
	WidestSquared float64
	// Circles indexes the forbidden circles by row.
	Circles *geo.Index
	// FacilityPlaces are where the existing facilities are.
	FacilityPlaces []geo.Point
}

// Build lays out a market. It returns nil if ctx ends first.
func Build(ctx context.Context, pool *parallel.Pool, spec *market.Spec) *Market {
	m := &Market{Spec: spec, FacilityPlaces: make([]geo.Point, len(spec.Facilities))}
	m.placeDemand(ctx, pool)
	for j := range spec.Facilities {
		given := geo.Point{X: spec.FacilitiesAt[0][j], Y: spec.FacilitiesAt[1][j]}
		m.FacilityPlaces[j] = spec.Projection.Forward(given)
	}
	m.placeCircles(ctx, pool)
	if ctx.Err() != nil {
		return nil
	}
	m.Extent = geo.BoundingRegion([][]float64{m.X, m.Y}, false).Bounds()
	m.Shares = market.NewShares(ctx, pool, spec, straightLines{m}, m.attractionRange())
	if m.Shares == nil {
		return nil
	}
	return m
}

// Place is where a demand row is.
func (m *Market) Place(row int) geo.Point { return geo.Point{X: m.X[row], Y: m.Y[row]} }

func (m *Market) placeDemand(ctx context.Context, pool *parallel.Pool) {
	if m.Projection == nil {
		m.X, m.Y = m.DemandAt[0], m.DemandAt[1]
		return
	}
	m.X, m.Y = make([]float64, m.Rows()), make([]float64, m.Rows())
	pool.Blocks(m.Rows(), market.BlockRows, func(_, from, to int) {
		for i := from; i < to && ctx.Err() == nil; i++ {
			at := m.Projection.Forward(geo.Point{X: m.DemandAt[0][i], Y: m.DemandAt[1][i]})
			m.X[i], m.Y[i] = at.X, at.Y
		}
	})
}

// circleMargin widens a circle's bounding box by more than the rounding of a square, a quotient and a root.
const circleMargin = 8 * rounding.Unit

// placeCircles gives each row its forbidden circle and its spread.
func (m *Market) placeCircles(ctx context.Context, pool *parallel.Pool) {
	var nearest []float64
	if needsNearest(m.Spec) {
		nearest = m.nearestPlaces(ctx, pool)
	}
	if ctx.Err() != nil {
		return
	}
	m.FloorSquared = squaredLengths(m.MinDistance, nearest, market.DefaultMinDistance)
	m.widestFloor = slices.Max(m.FloorSquared)
	m.SpreadSquared = squaredLengths(m.Spread, nearest, market.AutoSpread)
	if m.SpreadSquared != nil {
		m.WidestSquared = slices.Max(m.SpreadSquared)
	}
	m.Circles = geo.NewIndex(m.Rows(), func(i int) geo.Box {
		radii := geo.Point{X: math.Sqrt(m.FloorSquared[i] / m.Axis.X), Y: math.Sqrt(m.FloorSquared[i] / m.Axis.Y)}
		return geo.BoxAt(m.Place(i)).Grow(radii.Scale(1 + circleMargin))
	})
}

// squaredLengths returns the squares of a column of lengths. In place of NaN it takes a share of the row's distance to
// the nearest other place, whose square nearest has.
func squaredLengths(lengths, nearest []float64, share float64) []float64 {
	if lengths == nil {
		return nil
	}
	squares := make([]float64, len(lengths))
	for row, length := range lengths {
		squares[row] = length * length
		if math.IsNaN(length) {
			squares[row] = nearest[row] * (share * share)
		}
	}
	return squares
}

// needsNearest reports whether a min_distance or a spread follows from the distances between the demand's places.
func needsNearest(spec *market.Spec) bool {
	return slices.ContainsFunc(spec.MinDistance, math.IsNaN) || slices.ContainsFunc(spec.Spread, math.IsNaN)
}

// nearestPlaces returns D from each row to the nearest other demand place. The result means nothing if ctx ends.
func (m *Market) nearestPlaces(ctx context.Context, pool *parallel.Pool) []float64 {
	// Repeated places are indexed once, or each search would meet all the repeats.
	numbers := make(map[geo.Point]int, m.Rows())
	firstRows := make([]int, 0, m.Rows())
	for i := range m.X {
		if i%market.BlockRows == 0 && ctx.Err() != nil {
			return nil
		}
		if _, seen := numbers[m.Place(i)]; !seen {
			numbers[m.Place(i)] = len(firstRows)
			firstRows = append(firstRows, i)
		}
	}
	byPlace := m.nearestOthers(ctx, pool, firstRows)
	byRow := make([]float64, m.Rows())
	for i := range byRow {
		if i%market.BlockRows == 0 && ctx.Err() != nil {
			return nil
		}
		byRow[i] = byPlace[numbers[m.Place(i)]]
	}
	return byRow
}

// nearestOthers returns D from each of some rows to the nearest other of them, or 0 if there is no other.
func (m *Market) nearestOthers(ctx context.Context, pool *parallel.Pool, rows []int) []float64 {
	// The index measures plain distances, so it gets the places stretched by the axis weights.
	stretch := geo.Point{X: math.Sqrt(m.Axis.X), Y: math.Sqrt(m.Axis.Y)}
	places := make([]geo.Point, len(rows))
	for k, row := range rows {
		places[k] = geo.Point{X: m.X[row] * stretch.X, Y: m.Y[row] * stretch.Y}
	}
	index := geo.NewIndex(len(rows), func(k int) geo.Box { return geo.BoxAt(places[k]) })
	nearest := make([]float64, len(rows))
	pool.Blocks(len(rows), market.BlockRows, func(_, from, to int) {
		for k := from; k < to && ctx.Err() == nil; k++ {
			other, squared := index.Nearest(places[k], func(other int) float64 {
				if other == k {
					return math.Inf(1)
				}
				return m.SquaredDistance(rows[k], m.Place(rows[other]))
			})
			if other >= 0 {
				nearest[k] = squared
			}
		}
	})
	return nearest
}

// attractionRange is the range in equation 2.2 of the thesis. A row's attraction ranges from every entrant at its worst
// quality in the furthest corner of its region, to all at their best on the row's forbidden circle.
func (m *Market) attractionRange() market.AttractionRange {
	corners := make([][4]geo.Point, len(m.Entrants))
	logEffects := make([]float64, len(m.Entrants))
	for k, e := range m.Entrants {
		logEffects[k] = m.LogEffect(e)
		for c, corner := range e.Region.Bounds().Corners() {
			corners[k][c] = m.Projection.Forward(corner)
		}
	}
	return func(row int, existing float64) (low, high float64) {
		low, high = existing, existing
		for k, e := range m.Entrants {
			nearest := m.FloorSquared[row]
			furthest := nearest
			for _, corner := range corners[k] {
				furthest = max(furthest, m.SquaredDistance(row, corner))
			}
			weakest := logEffects[k] + m.LogAppeal(e.MinQuality) - m.LogDecay(row, m.Corrected(row, furthest))
			strongest := logEffects[k] + m.LogAppeal(e.MaxQuality) - m.LogDecay(row, m.Corrected(row, nearest))
			low += m.Perception[row] * math.Exp(weakest)
			high += m.Perception[row] * math.Exp(strongest)
		}
		return low, high
	}
}
