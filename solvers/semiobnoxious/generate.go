package semiobnoxious

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// attractingTotal is a little more than the repelling weights' 1, so that the problem is bounded.
	attractingTotal = 1.02
	// leastWeight keeps a drawn weight above 0, and weightSteps is how much finer than a coordinate it is rounded.
	leastWeight = 1e-6
	weightSteps = 1e6
)

// generate follows Wagner 2019, section 6: half the points repel, with weights that sum to 1, and the coordinates have
// so few digits that some repeat.
func generate(size int, seed uint64) any {
	draw := random.NewDraw(seed)
	steps := math.Pow10(len(fmt.Sprint(size - 1))) // The coordinates are multiples of 1/steps, from −½ to ½.
	points := func(rows int, total float64) core.Object {
		columns := core.Object{}
		for _, axis := range []string{"x", "y"} {
			column := draw.Column(rows, -steps/2, steps/2)
			for i, x := range column {
				column[i] = math.Round(x) / steps
			}
			columns[axis] = column
		}
		weights := draw.Column(rows, leastWeight, 1)
		sum := 0.0
		for _, weight := range weights {
			sum += weight
		}
		for i, weight := range weights {
			weights[i] = math.Round(weight*total/sum*steps*weightSteps) / (steps * weightSteps)
		}
		columns["weight"] = weights
		return columns
	}
	return core.Object{"attract": points(size-size/2, attractingTotal), "repel": points(size/2, 1)}
}
