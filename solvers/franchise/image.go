package franchise

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// line says that weights·values is at most the bound. Both weights are positive.
type line struct {
	weights pareto.Values
	bound   float64
}

// image encloses the objectives of a box's plans: they are under its ideal corner and under its lines.
type image struct {
	box   market.Box
	ideal pareto.Values
	lines [3]line
	count int
	// trial is where the first line is reached, by the weights of that line.
	trial   market.Support
	weights pareto.Values
	// final is true for a box that cannot be split.
	final bool
}

// look bounds a box. The lines are normal to the chord between the two single optima of its bounds, and to the halves of
// that chord, so near the front they run along it.
func look(viewer *market.Viewer, box market.Box, scale pareto.Values) (image, bool) {
	if !viewer.Look(box) {
		return image{}, false
	}
	right, top := viewer.Support(pareto.Values{1, 0}), viewer.Support(pareto.Values{0, 1})
	im := image{box: box, ideal: pareto.Values{right.Bound, top.Bound}}
	across := func(left, right pareto.Values) (market.Support, bool) {
		weights := pareto.Values{left[1] - right[1], right[0] - left[0]}
		size := weights[0]*scale[0] + weights[1]*scale[1]
		if weights = (pareto.Values{weights[0] / size, weights[1] / size}); !(min(weights[0]*scale[0], weights[1]*scale[1]) > 1e-9 && size > 0) {
			return market.Support{}, false
		}
		support := viewer.Support(weights)
		im.lines[im.count], im.count = line{weights, support.Bound}, im.count+1
		return support, true
	}
	if middle, slanted := across(top.Values, right.Values); slanted {
		im.trial, im.weights = middle, im.lines[0].weights
		across(top.Values, middle.Values)
		across(middle.Values, right.Values)
	} else {
		im.weights = pareto.Values{0.5 / scale[0], 0.5 / scale[1]}
		im.trial = viewer.Support(im.weights)
	}
	return im, true
}

// height is at least the second objective of any plan in the box whose first objective is x or more.
func (im *image) height(x float64) float64 {
	if x > im.ideal[0] {
		return math.Inf(-1)
	}
	height := im.ideal[1]
	for _, l := range im.lines[:im.count] {
		used := l.weights[0] * x
		height = min(height, (l.bound-used+8*geo.Unit*(math.Abs(l.bound)+math.Abs(used)))/l.weights[1])
	}
	return height
}

// beats reports whether the box may hold a plan that the front, moved outwards by a margin, does not dominate. That
// is so if the image reaches one of the inner corners of the front's staircase.
func (im *image) beats(f front, margin pareto.Values) bool {
	for k := f.After(im.ideal[0] - margin[0]); k >= 0; k-- {
		y := math.Inf(-1)
		if k < len(f) {
			y = f[k].Values[1] + margin[1]
		}
		if y > im.ideal[1] {
			return false
		}
		if k == 0 {
			return true
		}
		if x := f[k-1].Values[0] + margin[0]; im.height(min(x, im.ideal[0])) >= y {
			return true
		}
	}
	return false
}
