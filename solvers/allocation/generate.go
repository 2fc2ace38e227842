package allocation

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// generate scatters rows over a square of side 100: most of them round towns of very different sizes, and the others
// anywhere. The candidates are the places of the first half of the rows, up to 2,000. There is a site for every ten, up
// to 20.
func (k kind) generate(size int, seed uint64) any {
	const (
		side                          = 100
		towns, inTowns                = 30, 0.7
		mostCandidates                = 2000
		candidatesForASite, mostSites = 10, 20
	)
	draw := random.NewDraw(seed)
	townX, townY := draw.Column(towns, 10, side-10), draw.Column(towns, 10, side-10)
	x, y := draw.Column(size, 0, side), draw.Column(size, 0, side)
	for row := range size {
		if draw.Between(0, 1) < inTowns {
			town := int(draw.Between(0, 0.999) * draw.Between(0, towns))
			reach := draw.Between(0, 10)
			x[row] = draw.Between(townX[town]-reach, townX[town]+reach)
			y[row] = draw.Between(townY[town]-reach, townY[town]+reach)
		}
	}
	offers := min(size/2+1, mostCandidates)
	count := min(offers/candidatesForASite+1, mostSites)
	problem := core.Object{
		"demand":     core.Object{"x": x, "y": y, "weight": draw.Column(size, 1, 10)},
		"candidates": core.Object{"x": x[:offers], "y": y[:offers]},
	}
	switch k {
	case maximalCovering: // The discs of the sites have about half the square's area.
		problem["radius"] = math.Round(0.4 * side / math.Sqrt(float64(count)))
	case setCovering:
		problem["radius"] = max(math.Round(0.8*side/math.Sqrt(float64(count))), coveringRadius(x, y, offers))
	case median, center:
	}
	if slices.Contains(k.fields(), "count") {
		problem["count"] = count
	}
	return problem
}

// coveringRadius is a whole number within which each place has one of the first few.
func coveringRadius(x, y []float64, first int) float64 {
	longest := 0.0
	for row := range x {
		nearest := math.Inf(1)
		for site := 0; site < first && nearest > longest; site++ {
			nearest = min(nearest, math.Hypot(x[row]-x[site], y[row]-y[site]))
		}
		longest = max(longest, nearest)
	}
	return math.Floor(longest) + 1
}
