package travel

import (
	"cmp"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Flow is how many customers go from a demand row to a facility.
type Flow struct {
	Origin, Destination int32
	Count               float64
}

// ReadFlows reads rows of origin, destination and count, whose names are those of two valid tables. It returns the
// flows above 0, in the order of their origins and then their destinations. Rows that repeat a pair are added up.
// Impossible says why nobody can make a trip, or is empty if they can.
func ReadFlows(v input.Value, origins, destinations *table.Table, impossible func(Flow) string) []Flow {
	pairs := table.ReadPairs(v, table.Count)
	if pairs == nil {
		return nil
	}
	from := newDirectory(pairs, table.Origin, []*table.Table{origins}, identities(origins))
	to := newDirectory(pairs, table.Destination, []*table.Table{destinations}, identities(destinations))
	var flows []Flow
	for pair := range pairs.All() {
		origin, hasOrigin := from.find(pair.Origin, pair.Index)
		destination, hasDestination := to.find(pair.Destination, pair.Index)
		if v.Full() {
			return nil
		}
		if !hasOrigin || !hasDestination || pair.Amount == 0 {
			continue
		}
		flow := Flow{Origin: int32(origin), Destination: int32(destination), Count: pair.Amount}
		if cause := impossible(flow); cause != "" {
			pairs.Faultf(pair.Index, table.Count, "is %v, but %s", pair.Amount, cause)
		}
		flows = append(flows, flow)
	}
	merged := addUpRepeats(flows)
	if repeats := len(flows) - len(merged); repeats > 0 {
		v.Warnf("flows: %d rows repeat an earlier pair, and their counts were added to it", repeats)
	}
	return merged
}

// addUpRepeats sorts the flows, and leaves one for each pair.
func addUpRepeats(flows []Flow) []Flow {
	byPair := func(a, b Flow) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Destination, b.Destination))
	}
	slices.SortFunc(flows, byPair)
	merged := flows[:0]
	for _, flow := range flows {
		if last := len(merged) - 1; last >= 0 && byPair(merged[last], flow) == 0 {
			merged[last].Count += flow.Count
		} else {
			merged = append(merged, flow)
		}
	}
	return merged
}
