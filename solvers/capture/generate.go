package capture

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// generate scatters rows, stores and candidates over the square of a generated market. A third of the stores are the
// chain's. There is a candidate for every five rows, up to 500, and a site for every ten candidates, up to 10.
func generate(size int, seed uint64) any {
	const (
		rowsForACandidate, mostCandidates = 5, 500
		candidatesForASite, mostSites     = 10, 10
		leastStores, mostStores           = 5, 250
	)
	draw := random.NewDraw(seed)
	side := market.SquareSide(size)
	scatter := func(rows int) core.Object {
		return core.Object{"x": draw.Column(rows, 0, side), "y": draw.Column(rows, 0, side)}
	}
	demand := scatter(size)
	demand["weight"] = draw.Column(size, 1, 10)

	stores := min(max(leastStores, int(math.Sqrt(float64(size)))), mostStores)
	facilities := scatter(stores)
	facilities["quality"] = draw.Column(stores, 0.5, 5)
	chains := make([]string, stores)
	for store := range chains {
		chains[store] = "theirs"
		if store%3 == 0 {
			chains[store] = "ours"
		}
	}
	facilities["chain"] = chains

	offers := min(size/rowsForACandidate+2, mostCandidates)
	candidates := scatter(offers)
	candidates["quality"] = draw.Column(offers, 2, 4)
	return core.Object{
		"demand":     demand,
		"facilities": facilities,
		"chain":      "ours",
		"candidates": candidates,
		"count":      min(offers/candidatesForASite+2, mostSites),
		"attraction": core.Object{"spread": "auto"},
	}
}
