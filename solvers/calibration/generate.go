package calibration

import (
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// generate scatters rows and stores over the square of a generated market, and draws a survey. Each of its shoppers
// chooses a store by the Huff model, with the power 2 and the quality exponent 1.
func generate(size int, seed uint64) any {
	const leastStores, mostStores = 8, 100
	// A survey asks shoppersInARow of each row, or fewer to keep to about mostShoppers in all.
	const shoppersInARow, mostShoppers = 30, 3_000_000
	const minDistance = 0.1
	draw := random.NewDraw(seed)
	side := market.SquareSide(size)
	stores := min(max(leastStores, int(math.Sqrt(float64(size)))), mostStores)
	rowX, rowY := draw.Column(size, 0, side), draw.Column(size, 0, side)
	storeX, storeY := draw.Column(stores, 0, side), draw.Column(stores, 0, side)
	quality := draw.Column(stores, 0.5, 5)
	rowNames, storeNames := numbered("area", size), numbered("store", stores)

	var origins, destinations []string
	var counts []int
	cumulative, chosen := make([]float64, stores), make([]int, stores)
	for row := range size {
		total := 0.0
		for store := range stores {
			distance := max(math.Hypot(rowX[row]-storeX[store], rowY[row]-storeY[store]), minDistance)
			total += quality[store] / (distance * distance)
			cumulative[store] = total
		}
		clear(chosen)
		for range min(shoppersInARow, mostShoppers/size+1) {
			store, _ := slices.BinarySearch(cumulative, total*draw.Between(0, 1))
			chosen[store]++
		}
		for store, count := range chosen {
			if count > 0 {
				origins = append(origins, rowNames[row])
				destinations = append(destinations, storeNames[store])
				counts = append(counts, count)
			}
		}
	}
	return core.Object{
		"demand":       core.Object{"name": rowNames, "x": rowX, "y": rowY},
		"facilities":   core.Object{"name": storeNames, "x": storeX, "y": storeY, "quality": quality},
		"flows":        core.Object{"origin": origins, "destination": destinations, "count": counts},
		"min_distance": minDistance,
	}
}

func numbered(noun string, count int) []string {
	names := make([]string, count)
	for k := range names {
		names[k] = fmt.Sprint(noun, " ", k+1)
	}
	return names
}
