package franchise

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// line says that weights·values is at most the bound. Both weights are positive.
type line struct {
	Weights pareto.Values
	Bound   float64
}

// image encloses the objectives of a box's plans: they are under its ideal corner and under its lines.
// Its fields are exported so that it can travel to another worker.
type image struct {
	Box   plane.Box
	Ideal pareto.Values
	Lines [3]line
	Count int
	// Trial is where the first line is reached, by the weights of that line.
	Trial   siting.Support
	Weights pareto.Values
	// Final is true for a box that cannot be split.
	Final bool
}

// look bounds a box. The lines are normal to the chord between the two single optima of its bounds, and to the halves of
// that chord, so near the front they run along it.
func look(viewer *siting.PairBounder, box plane.Box, scale pareto.Values) (image, bool) {
	if !viewer.SetBox(box) {
		return image{}, false
	}
	right, top := viewer.Support(pareto.Values{1, 0}), viewer.Support(pareto.Values{0, 1})
	im := image{Box: box, Ideal: pareto.Values{right.Bound, top.Bound}}
	across := func(left, right pareto.Values) (siting.Support, bool) {
		weights := pareto.Values{left[1] - right[1], right[0] - left[0]}
		size := weights[0]*scale[0] + weights[1]*scale[1]
		if weights = (pareto.Values{weights[0] / size, weights[1] / size}); !(min(weights[0]*scale[0], weights[1]*scale[1]) > 1e-9 && size > 0) {
			return siting.Support{}, false
		}
		support := viewer.Support(weights)
		im.Lines[im.Count], im.Count = line{weights, support.Bound}, im.Count+1
		return support, true
	}
	if middle, slanted := across(top.Values, right.Values); slanted {
		im.Trial, im.Weights = middle, im.Lines[0].Weights
		across(top.Values, middle.Values)
		across(middle.Values, right.Values)
	} else {
		im.Weights = pareto.Values{0.5 / scale[0], 0.5 / scale[1]}
		im.Trial = viewer.Support(im.Weights)
	}
	return im, true
}

// height is at least the second objective of any plan in the box whose first objective is x or more.
func (im *image) height(x float64) float64 { return im.most(1, x) }

// width is at least the first objective of any plan in the box whose second objective is y or more.
func (im *image) width(y float64) float64 { return im.most(0, y) }

// most bounds one objective, given the least value of the other.
func (im *image) most(objective int, least float64) float64 {
	other := 1 - objective
	if least > im.Ideal[other] {
		return math.Inf(-1)
	}
	most := im.Ideal[objective]
	for _, l := range im.Lines[:im.Count] {
		used := l.Weights[other] * least
		most = min(most, (l.Bound-used+8*geo.Unit*(math.Abs(l.Bound)+math.Abs(used)))/l.Weights[objective])
	}
	return most
}

// beats reports whether the box may hold a plan that the front, moved outwards by a margin, does not dominate. That
// is so if the image reaches one of the inner corners of the front's staircase.
func (im *image) beats(f front, margin pareto.Values) bool {
	for k := f.After(im.Ideal[0] - margin[0]); k >= 0; k-- {
		y := math.Inf(-1)
		if k < len(f) {
			y = f[k].Values[1] + margin[1]
		}
		if y > im.Ideal[1] {
			return false
		}
		if k == 0 {
			return true
		}
		if x := f[k-1].Values[0] + margin[0]; im.height(min(x, im.Ideal[0])) >= y {
			return true
		}
	}
	return false
}
