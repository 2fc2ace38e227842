package localsearch

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	// touching is the distance, as a fraction of the region, within which a plan is on a border.
	touching = 1e-9
	// touchingResolutions adds a multiple of the set's Resolution to that distance, for a small region far from the
	// origin.
	touchingResolutions = 8
	// sameDirection is the cosine above which two borders' normals count as the same.
	sameDirection = 1 - 1e-9
)

// vector is a step in the two coordinates of the place and in the quality, or a gradient.
type vector = geo.Vector

func gradient(e plane.Evaluation, axis geo.Point) vector {
	return vector{2 * axis.X * e.PlaceSlope.X, 2 * axis.Y * e.PlaceSlope.Y, e.QualitySlope}
}

// activeSet is the constraints that hold a plan back.
type activeSet struct {
	// borders counts those of the place, up to 2. With one, normal is that border's.
	borders int
	normal  geo.Point
	// quality is true if a limit holds the quality.
	quality bool
}

// project removes from a vector what the active constraints forbid.
func (a activeSet) project(v vector) vector {
	if a.quality {
		v[2] = 0
	}
	if a.borders == 2 {
		return vector{2: v[2]}
	}
	normal := vector{a.normal.X, a.normal.Y}
	return v.AddScaled(-v.Dot(normal), normal)
}

// activeAt finds the constraints that a gradient presses a plan against, by probing the set just ahead.
func activeAt(feasible *plane.FeasibleSet, plan plane.Plan, gradient vector) (a activeSet) {
	atMost := gradient[2] >= 0 && plan.Quality == feasible.Entrant.MaxQuality
	atLeast := gradient[2] <= 0 && plan.Quality == feasible.Entrant.MinQuality
	a.quality = atMost || atLeast

	// Sliding along a second border may lead away from the first. So the place is in a corner only if a third probe,
	// along the second border, is blocked too.
	const probes = 3
	distance := touching*feasible.Bounds().Size().Magnitude() + touchingResolutions*feasible.Resolution()
	for range probes {
		free := a.project(gradient)
		ahead := geo.Point{X: free[0], Y: free[1]}
		if ahead.Magnitude() == 0 {
			return a
		}
		way, blocked := feasible.Escape(plan.At.Add(ahead.Scale(distance / ahead.Magnitude())))
		if !blocked || way.Normal.Dot(a.normal) > sameDirection {
			return a
		}
		a.borders = 1
		a.normal = way.Normal
	}
	a.borders = 2
	return a
}
