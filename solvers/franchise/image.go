package franchise

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// leastWeight is the least weight of an objective in a line, where the weights add up to 1 in units of the front's
// extent. A line with less is all but a side of the ideal corner, and dividing by its weight would magnify rounding.
const leastWeight = 1e-9

// mostLines is how many an image has.
const mostLines = 3

// line says that Weights·values is at most the Bound. Both weights are positive.
type line struct {
	Weights pareto.Values
	Bound   float64
}

// image is a box of plans with a polygon that holds their objectives: they are under its ideal corner and its lines.
// Its fields are exported so that it can be sent to another worker.
type image struct {
	Box plane.Box
	// Ideal bounds each objective alone.
	Ideal pareto.Values
	// Lines has Count lines.
	Lines [mostLines]line
	Count int
	// Trial is where the bound on the sum with those Weights is reached. They are the first line's, if there is one.
	Trial   siting.Support
	Weights pareto.Values
	// Final is true for a box that cannot be split.
	Final bool
	// kept is true once the rounds at hand have found that the box need not be split.
	kept bool
}

// imageOf bounds a box, and reports whether it may hold an allowed plan. The first line is parallel to the chord
// between the points where the two objectives' bounds are reached. The point that reaches that line divides the chord,
// and the other lines are parallel to its parts. Near the front, all three therefore run along it.
func imageOf(bounder *siting.PairBounder, box plane.Box, extent pareto.Values) (image, bool) {
	if !bounder.SetBox(box) {
		return image{}, false
	}
	right := bounder.Support(pareto.Values{1, 0})
	top := bounder.Support(pareto.Values{0, 1})
	im := image{Box: box, Ideal: pareto.Values{right.Bound, top.Bound}}
	middle, slanted := im.addLine(bounder, top.Values, right.Values, extent)
	if !slanted {
		im.Weights = pareto.Values{0.5 / extent[0], 0.5 / extent[1]}
		im.Trial = bounder.Support(im.Weights)
		return im, true
	}
	im.Trial = middle
	im.Weights = im.Lines[0].Weights
	im.addLine(bounder, top.Values, middle.Values, extent)
	im.addLine(bounder, middle.Values, right.Values, extent)
	return im, true
}

// addLine adds the line that is parallel to a chord, and returns where it is reached. It fails unless the chord falls
// from left to right.
func (im *image) addLine(bounder *siting.PairBounder, left, right, extent pareto.Values) (siting.Support, bool) {
	normal := pareto.Values{left[1] - right[1], right[0] - left[0]}
	size := normal[0]*extent[0] + normal[1]*extent[1]
	weights := pareto.Values{normal[0] / size, normal[1] / size}
	slanted := size > 0 && min(weights[0]*extent[0], weights[1]*extent[1]) > leastWeight
	if !slanted {
		return siting.Support{}, false
	}
	support := bounder.Support(weights)
	im.Lines[im.Count] = line{Weights: weights, Bound: support.Bound}
	im.Count++
	return support, true
}

// makeEmpty marks a box as holding no plan.
func (im *image) makeEmpty() { im.Ideal[1] = math.Inf(-1) }

func (im *image) isEmpty() bool { return math.IsInf(im.Ideal[1], -1) }

// height is at least the second objective of any plan in the box whose first objective is x or more.
func (im *image) height(x float64) float64 { return im.most(1, x) }

// width is at least the first objective of any plan in the box whose second objective is y or more.
func (im *image) width(y float64) float64 { return im.most(0, y) }

// most bounds one objective f, given the least value g of the other. A line w·f + v·g ≤ U gives f ≤ (U − v·g)/w, whose
// numerator is raised by its rounding error.
func (im *image) most(objective int, least float64) float64 {
	other := 1 - objective
	if least > im.Ideal[other] {
		return math.Inf(-1)
	}
	most := im.Ideal[objective]
	for k := range im.Count {
		l := &im.Lines[k]
		used := l.Weights[other] * least
		allowance := roundingSteps * rounding.Unit * (math.Abs(l.Bound) + math.Abs(used))
		if limit := (l.Bound - used + allowance) / l.Weights[objective]; limit < most {
			most = limit
		}
	}
	return most
}

// roofLine is a line as the height intercept − fall·x.
type roofLine struct{ intercept, fall float64 }

// roof returns the lines, raised by the rounding of a height at any x up to that size. A missing line is infinitely high.
func (im *image) roof(size float64) (lines [mostLines]roofLine) {
	for k := range lines {
		lines[k].intercept = math.Inf(1)
	}
	for k := range im.Count {
		l := &im.Lines[k]
		allowance := roundingSteps * rounding.Unit * (math.Abs(l.Bound) + l.Weights[0]*size)
		lines[k] = roofLine{intercept: (l.Bound + allowance) / l.Weights[1], fall: l.Weights[0] / l.Weights[1]}
	}
	return lines
}

// beats reports whether the box may hold a plan that the front, moved outwards by a margin, does not dominate. That
// is so if the image reaches one of the inner corners (x, y) of the front's staircase. It tries them from the right.
// Those further left are higher, so it skips all that are beyond the image's width at the height of the last.
func (im *image) beats(f front, margin pareto.Values) bool {
	k := f.After(im.Ideal[0] - margin[0])
	for {
		y := math.Inf(-1)
		if k < len(f) {
			y = f[k].Values[1] + margin[1]
		}
		if y > im.Ideal[1] {
			return false
		}
		width := im.width(y)
		if k == 0 || min(f[k-1].Values[0]+margin[0], im.Ideal[0]) <= width {
			return true
		}
		k--
		for k > 0 && f[k-1].Values[0]+margin[0] > width {
			k--
		}
	}
}
