package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// generate draws a problem from the ranges of the paper's section 6.3, with 150 % of the present costs as the budget.
// Unlike the paper, it does not first optimise the present qualities. The order of the draws fixes a seed's problem.
func generate(size int, seed uint64) any {
	const operatingCost = 20
	draw := random.NewDraw(seed)
	weight := draw.Column(size, 0.01, 10)
	scale := draw.Between(7, 9)
	shift := draw.Between(5, 5.5)

	facilities := make([]core.Object, max(5, size/100))
	own := max(2, size/200)
	presentCost := 0.0
	for j := range facilities {
		quality := draw.Between(0.5, 5)
		fixed := draw.Between(8, 11)
		f := core.Object{"x": draw.Between(0, 10), "y": draw.Between(0, 10), "quality": quality, "chain": "theirs"}
		if j < own {
			f["chain"] = "ours"
			f["fixed_cost"] = fixed
			f["closing_cost"] = fixed / 2
			f["operating_cost"] = operatingCost
			f["downgrade_divisor"] = draw.Between(3, 5)
			// The cost of change is G(1), to four decimals.
			f["change_cost"] = math.Round(1e4*math.Exp(shift)*math.Expm1(1/scale)) / 1e4
			// The conversion keeps the product from being fused with the sum, which would differ between processors.
			presentCost += fixed + float64(operatingCost*quality)
		}
		facilities[j] = f
	}
	return core.Object{
		"demand": core.Object{
			"x":            draw.Column(size, 0, 10),
			"y":            draw.Column(size, 0, 10),
			"weight":       weight,
			"min_distance": market.Radii(weight),
			"cost_offset":  draw.Column(size, 0.5, 1.5),
		},
		"facilities": facilities,
		"chain":      "ours",
		"attraction": core.Object{"floor": false},
		"budget":     math.Round(1.5e4*presentCost) / 1e4,
		"new_facility": core.Object{
			"region":         core.Object{"box": [][]float64{{0, 0}, {10, 10}}},
			"quality":        core.Object{"min": 0.5, "max": 5},
			"margin":         draw.Between(12, 14),
			"operating_cost": operatingCost,
			"site_cost":      core.Object{"exponent": 2},
			"quality_cost":   core.Object{"scale": scale, "shift": shift},
		},
	}
}
