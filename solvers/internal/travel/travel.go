// Package travel gives the costs of travel from demand rows to sites: along straight lines and great circles, on
// roads, or as a problem gives them in a matrix or a table of pairs.
package travel

import (
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/roads"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Costs are those from each origin to each destination. They are not negative, and +Inf is no way. All methods give the
// same bits for a pair, and are safe for concurrent use.
type Costs interface {
	Origins() int
	Destinations() int
	Between(origin, destination int) float64
	// To returns the cost from each origin to a destination. It writes them to the buffer, or to a new slice if that
	// has too little capacity. From does the same for one origin's cost to each destination.
	To(destination int, buffer []float64) []float64
	From(origin int, buffer []float64) []float64
	// Within prepares to find the origins whose cost is finite and at most their reach. It may keep the slice.
	Within(reach []float64) Finder
	// Whole reports whether all costs are whole numbers.
	Whole() bool
}

// Finder writes over a column the origins that are within reach of a destination. It is safe for concurrent use.
type Finder func(destination int, found *Column)

// Column is some origins, each with its cost to one destination.
type Column struct {
	Origins []int32
	Costs   []float64
}

func (c *Column) reset() {
	c.Origins = c.Origins[:0]
	c.Costs = c.Costs[:0]
}

func (c *Column) add(origin int32, cost float64) {
	c.Origins = append(c.Origins, origin)
	c.Costs = append(c.Costs, cost)
}

// Ends are the tables between whose rows the costs run. They must be valid, and have "name" among their Values.
type Ends struct {
	Origins *table.Table
	// Destinations is the facilities and then the candidates, which may be the same table as Origins. Their rows are
	// numbered on from one table to the next.
	Destinations []*table.Table
	// RefuseZero reports whether a cost of 0 from that origin is a fault. It may be nil.
	RefuseZero func(origin int) bool
}

func (e Ends) destinationCount() int {
	count := 0
	for _, t := range e.Destinations {
		count += t.Rows
	}
	return count
}

// Read reads a problem's member "travel", whose "network" has its *roads.Network attached. It returns nil after a fault.
func Read(v input.Value, ends Ends) *Given {
	faults := v.FaultCount()
	network, byRoad := v.Get("network").Attachment().(*roads.Network)
	fields := []string{"matrix", "table", "network", "offset"}
	if byRoad {
		fields = append(fields, RoadFields()...)
	}
	if !v.Fields(fields...) {
		return nil
	}
	offset := v.Get("offset").FloatOr(0, input.NonNegative)
	if ends.RefuseZero == nil || offset != 0 {
		ends.RefuseZero = func(int) bool { return false }
	}
	var given Given
	matrix := v.Get("matrix")
	pairs := v.Get("table")
	switch {
	case matrix.Given() && pairs.Given():
		v.Faultf(`has both "matrix" and "table"; give only one`)
	case byRoad && (matrix.Given() || pairs.Given()):
		v.Faultf(`has both "network" and costs of its own; give only one`)
	case matrix.Given():
		given.matrix = &Matrix{origins: ends.Origins.Rows, offset: offset, columns: readMatrix(matrix, ends)}
	case pairs.Given():
		given.matrix = &Matrix{origins: ends.Origins.Rows, offset: offset, columns: readTable(pairs, ends)}
	case byRoad:
		if given.roads = ReadRoads(v, network, ends); given.roads != nil {
			given.roads.Offset = offset
			given.roads.refuseZero(v, ends.RefuseZero)
		}
	default:
		v.Faultf(`needs "matrix", "table" or "network"`)
	}
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	return &given
}

const zeroCost = `is 0, which makes the attraction infinite under power decay; ` +
	`give "offset" in "travel", such as the time to park, to add it to every cost`
