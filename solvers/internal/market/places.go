package market

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Places are points in the plane, or unit vectors for places in degrees.
type Places struct {
	at       []geo.Vector
	onSphere bool
}

// NewPlaces takes one slice for each axis, or nil for no places.
func NewPlaces(coords [][]float64, geographic bool) Places {
	p := Places{onSphere: geographic}
	if len(coords) == 0 {
		return p
	}
	p.at = make([]geo.Vector, len(coords[0]))
	for row := range p.at {
		p.at[row] = geo.Vector{coords[0][row], coords[1][row]}
		if geographic {
			p.at[row] = geo.OnSphere(geo.Point{X: coords[0][row], Y: coords[1][row]})
		}
	}
	return p
}

// squaredChord is the square of the straight distance through space, with weights on the first two axes.
func squaredChord(a, b geo.Vector, axis geo.Point) float64 {
	dx, dy, dz := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return axis.X*dx*dx + axis.Y*dy*dy + dz*dz
}

// length is the distance between the ends of a chord: the chord itself, or the great circle in kilometres.
func (p Places) length(squaredChord float64) float64 {
	chord := math.Sqrt(squaredChord)
	if p.onSphere {
		return geo.GreatCircle(chord)
	}
	return chord
}

// Between is the plain distance between two of the places.
func (p Places) Between(i, j int) float64 { return p.To(i, p, j, geo.EvenAxes) }

// To is the distance from place i to place j of some others, with weights on the axes.
func (p Places) To(i int, others Places, j int, axis geo.Point) float64 {
	return p.length(squaredChord(p.at[i], others.at[j], axis))
}

// Neighbours fills in the defaults that follow from the distance between a demand row and the nearest other place.
// It finds those distances once for each pair of axis weights.
type Neighbours struct {
	Demand  Places
	nearest map[geo.Point][]float64
}

// Defaults returns a market's MinDistance and Spread with no NaN.
func (n *Neighbours) Defaults(ctx context.Context, pool *parallel.Pool, s *Spec) (minDistance, spread []float64) {
	withDefault := func(column []float64, share float64) []float64 {
		if !slices.ContainsFunc(column, math.IsNaN) {
			return column
		}
		if n.nearest == nil {
			n.nearest = map[geo.Point][]float64{}
		}
		if n.nearest[s.Axis] == nil {
			n.nearest[s.Axis] = n.Demand.nearestOthers(ctx, pool, s.Axis)
		}
		return WithDefault(column, n.nearest[s.Axis], share)
	}
	return withDefault(s.MinDistance, DefaultMinDistance), withDefault(s.Spread, AutoSpread)
}

// nearestOthers returns the distance from each place to the nearest one that is elsewhere, or 0 if there is none.
func (p Places) nearestOthers(ctx context.Context, pool *parallel.Pool, axis geo.Point) []float64 {
	// Repeated places are indexed once, or each search would meet all the repeats.
	numbers := make(map[geo.Vector]int, len(p.at))
	var distinct []geo.Vector
	for _, at := range p.at {
		if _, seen := numbers[at]; !seen {
			numbers[at] = len(distinct)
			distinct = append(distinct, at)
		}
	}
	// The index is flat. On the sphere it sees the places from above the first, which shortens no chord's shadow much
	// and lengthens none.
	across, up := geo.Vector{math.Sqrt(axis.X)}, geo.Vector{0, math.Sqrt(axis.Y)}
	if p.onSphere {
		first := p.at[0].Degrees()
		across = geo.OnSphere(geo.Point{X: first.X + 90})
		up = geo.OnSphere(geo.Point{X: first.X, Y: first.Y + 90})
	}
	shadow := func(k int) geo.Point { return geo.Point{X: distinct[k].Dot(across), Y: distinct[k].Dot(up)} }
	index := geo.NewIndex(len(distinct), func(k int) geo.Box { return geo.BoxAt(shadow(k)) })

	nearest := make([]float64, len(p.at))
	pool.Blocks(len(p.at), BlockRows, func(_, from, to int) {
		for row := from; row < to && ctx.Err() == nil; row++ {
			own := numbers[p.at[row]]
			other, squared := index.Nearest(shadow(own), func(k int) float64 {
				if k == own {
					return math.Inf(1)
				}
				return squaredChord(distinct[own], distinct[k], axis)
			})
			if other >= 0 {
				nearest[row] = p.length(squared)
			}
		}
	})
	return nearest
}
