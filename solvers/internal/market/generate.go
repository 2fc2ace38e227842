package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// perceivedRows is the size up to which a generated facility has a quality for each demand row, as in the thesis.
// Above it that table would be most of the problem.
const perceivedRows = 200

// Generate returns a random market after the thesis's appendix, with the side of the square and the number of
// facilities near those of its table 2.1. The thesis gives no min_distance; see Radii.
func Generate(size int, seed uint64, follower bool) core.Object {
	draw := random.NewDraw(seed)
	side := SquareSide(size)
	weight := draw.Column(size, 1, 10)
	demand := core.Object{
		"x":            draw.Column(size, 0, side),
		"y":            draw.Column(size, 0, side),
		"weight":       weight,
		"min_distance": Radii(weight),
		"perception":   draw.Column(size, 0.75, 1.25),
		"cost_offset":  draw.Column(size, 0.5, 2),
	}
	problem := core.Object{
		"demand":       demand,
		"chain":        "ours",
		"attraction":   core.Object{"axis_weights": draw.Column(2, 1, 2)},
		"new_facility": GenerateEntrant(draw, side),
		"facilities":   generateFacilities(draw, size),
	}
	if follower {
		problem["follower"] = GenerateEntrant(draw, side)
		demand["follower_cost_offset"] = draw.Column(size, 0.5, 2)
	}
	return problem
}

// The number of facilities grows with the square root of the rows, about as in the thesis's table 2.1, within limits.
const (
	facilitiesPerRoot = 0.8
	leastFacilities   = 5
	mostFacilities    = 1000
)

// generateFacilities returns the facilities of a market of that size. A third of them are the user's.
func generateFacilities(draw random.Draw, size int) []core.Object {
	side := SquareSide(size)
	count := int(math.Sqrt(float64(size)) * facilitiesPerRoot)
	count = min(max(count, leastFacilities), mostFacilities)
	own := (count + 1) / 3
	rows := make([]core.Object, count)
	for j := range rows {
		rows[j] = core.Object{
			"x":       draw.Between(0, side),
			"y":       draw.Between(0, side),
			"quality": draw.Between(0.5, 5),
			"chain":   "theirs",
		}
		if j < own {
			rows[j]["chain"] = "ours"
		}
		if size <= perceivedRows {
			rows[j]["perceived_quality"] = draw.Column(size, 0.5, 5)
		}
	}
	return rows
}

// SquareSide is the side of the square that holds a generated market (thesis, table 2.1).
func SquareSide(size int) float64 {
	switch {
	case size <= 200:
		return 10
	case size <= 500:
		return 25
	default:
		return 50
	}
}

// Radii returns the forbidden circles for n generated weights, to six decimals. The rule is that of G.-Tóth,
// Anton-Sanchez and Fernández (2023), section 6.3, which is defined from n = 100: weight/(3·√(n + 50) − 20).
func Radii(weight []float64) []float64 {
	divisor := 3*math.Sqrt(float64(max(len(weight), 100)+50)) - 20
	radii := make([]float64, len(weight))
	for i, w := range weight {
		radii[i] = math.Round(1e6*w/divisor) / 1e6
	}
	return radii
}

// GenerateEntrant returns a random new facility after the thesis's appendix.
func GenerateEntrant(draw random.Draw, side float64) core.Object {
	return core.Object{
		"region":       core.Object{"box": [][]float64{{0, 0}, {side, side}}},
		"quality":      core.Object{"min": 0.5, "max": 5},
		"margin":       draw.Between(2, 3.5),
		"site_cost":    core.Object{"exponent": 2},
		"quality_cost": core.Object{"scale": draw.Between(5, 7), "shift": draw.Between(4, 4.5)},
	}
}
