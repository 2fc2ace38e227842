package expansion

import (
	"math"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// The functions here estimate bytes from above.

const (
	// growthRoom covers a list that was built by appending, and may be half empty.
	growthRoom = 2
	// roundingRoom covers the allocator's rounding of a size, which adds at most a quarter.
	roundingRoom = 1.25
	// sliceBytes is the size of a slice's header.
	sliceBytes = 24
)

// Memory implements core.Sizer. Scoring grows with the sum of the rows and the facilities. Solving also holds a number
// for each pair of a row and one of the chain's facilities.
func (p *problem) Memory(work core.Work) float64 {
	bytes := p.layoutMemory(work.Threads) + p.descriptionMemory(work.Threads)
	if work.Scoring {
		return bytes
	}
	bytes += p.chainMemory() + p.incumbentMemory()
	bytes += float64(work.Threads+1) * p.workspaceMemory() // One more makes the first plan, or the last figures.
	switch p.method(work.Options) {
	case intervalMethod:
		return bytes + p.intervalMemory(work.Threads) + p.enclosureMemory(work.Options.Count("boxes"))
	case heuristicMethod:
		return bytes + p.multistartMemory(work.Options.Count("starts"))
	case hybridMethod:
		starts := (1 + boxesPerStart) * work.Options.Count("starts") // Each box may add one to its share.
		return bytes + p.intervalMemory(work.Threads) + p.multistartMemory(starts)
	}
	return bytes + p.decompositionMemory(work.Threads)
}

// perFacility is the memory of that many bytes for each of the chain's facilities, the new one included.
func (p *problem) perFacility(bytes int) float64 { return float64(bytes) * float64(len(p.facilities)) }

// layoutMemory is that of newLayout: the market, its model of the new facility, and a copy of each facility's row.
func (p *problem) layoutMemory(threads int) float64 {
	const rowBytes = growthRoom * (unsafe.Sizeof(market.Facility{}) + 2*market.NumberBytes)
	bare := *p.spec
	bare.Facilities = nil
	copies := float64(rowBytes) * float64(len(p.spec.Facilities))
	return plane.Memory(p.spec, threads) + siting.ChainModelMemory(&bare) + copies
}

// descriptionMemory is that of two captures, and of the solution with its JSON.
func (p *problem) descriptionMemory(threads int) float64 {
	const (
		columns   = 3   // What each capture has for a row, and the new facility's reach.
		numbers   = 8   // Two plans, the two captures' demands, and their appeals.
		textBytes = 190 // The JSON of a Facility, without its name.
	)
	bytes := p.spec.ColumnsMemory(columns) + p.perFacility(market.NumberBytes*(numbers+captureParts+threads))
	bytes += p.perFacility(int(unsafe.Sizeof(Facility{})) + market.TextCopies*textBytes)
	for _, row := range p.ownRows {
		bytes += market.TextCopies * float64(len(p.spec.Facilities[row].Name))
	}
	return bytes
}

// chainMemory is that of newChain: a column of reaches and the supply curves for each facility.
func (p *problem) chainMemory() float64 {
	bytes := float64(len(p.facilities)) * (allocated(p.spec.ColumnsMemory(1)) + sliceBytes)
	for j := range p.facilities {
		bytes += p.facilities[j].curvesMemory(p.spec.QualityExponent)
	}
	return bytes
}

// allocated is what the allocator takes for one object. It rounds a large one up to whole pages.
func allocated(bytes float64) float64 {
	const pageBytes = 8192
	return min(roundingRoom*bytes, bytes+pageBytes)
}

// curvesMemory is that of a facility's supplyCurves. There are 10 runs of consecutive regimes, of which 6 hold the
// knots of lowering and 4 those of raising.
func (f *facility) curvesMemory(exponent float64) float64 {
	const runs, runsLowered, runsRaised = 10, 6, 4
	const otherKnots = mostJumps + 2 // Closing and keeping have one knot each.
	knots := runs*otherKnots + runsLowered*f.mostKnots(lowered, exponent) + runsRaised*f.mostKnots(raised, exponent)
	return float64(unsafe.Sizeof(supplyCurves{})) + roundingRoom*float64(unsafe.Sizeof(knot{}))*knots
}

// mostKnots bounds the knots of a regime by the integral of their density, with room for the length of a step.
func (f *facility) mostKnots(r regime, exponent float64) float64 {
	low, high := f.span(r)
	if low >= high || exponent == 0 {
		return 1
	}
	u, v := f.knotDensity(low, high, exponent)
	return 2 + u*(high-low) + (1+knotStep)*v*(math.Log(high)-math.Log(low))
}

// incumbentMemory is that of saving a plan: a small map for each facility, and the JSON of this plan and of the last.
func (p *problem) incumbentMemory() float64 {
	const mapBytes, textBytes = 360, 60
	return p.perFacility(mapBytes + (market.TextCopies+1)*textBytes)
}

// workspaceMemory is that of one workspace, and of the columns and plans that a step on it holds for a while.
func (p *problem) workspaceMemory() float64 {
	const columns = 4 + 2
	const numbers = 3 + 16
	return p.spec.ColumnsMemory(columns) + p.perFacility(sliceBytes+market.NumberBytes*numbers)
}

const (
	// A round of the search splits a quarter of the queue, but from smallestRound to largestRound boxes.
	smallestRound = 8
	largestRound  = 256
	// A node of the decomposition has at most nodeParts, and a box of the interval method at most boxParts.
	nodeParts = 4
	boxParts  = 9
)

// reserveRound takes from the search's memory what the parts of one round may need, since the limit is checked only
// between rounds. A round at most triples the queue, for which half of the memory is enough.
func reserveRound(run *core.Run, parts, boxBytes int) {
	run.MemoryLimit -= min(int64(largestRound*parts*boxBytes), run.MemoryLimit/2)
}

// decompositionMemory is that of each thread's bounds over a cell, and of the smallest round.
func (p *problem) decompositionMemory(threads int) float64 {
	return float64(threads)*siting.CellBoundsMemory(p.spec) + p.perFacility(smallestRound*nodeParts*nodeBytes)
}

// intervalMemory is that of each thread's 2 extensions, with 7 intervals a variable, and of the smallest round.
func (p *problem) intervalMemory(threads int) float64 {
	const extensionBytes = 2 * 7 * int(unsafe.Sizeof(interval{}))
	return p.perFacility(threads*extensionBytes + smallestRound*boxParts*intervalBoxBytes)
}

// enclosureMemory is that of the merged boxes, as hulls, as a solution and as JSON. The hulls before merging fit in the
// room that the search leaves for its queue to grow.
func (p *problem) enclosureMemory(boxes int) float64 {
	const textBytes = 2*24 + 4 // Two numbers in brackets.
	const variableBytes = (1+growthRoom)*2*market.NumberBytes + market.TextCopies*textBytes
	return float64(boxes) * float64(len(p.facilities)+2) * variableBytes
}

// multistartMemory is that of the list of starts and of the tabu list. That gets a plan for each round of a start, and
// holds on to dropped plans until it is next copied.
func (p *problem) multistartMemory(starts int) float64 {
	plans := min(starts*(mostRounds+1), growthRoom*tabuLength) + batch
	planBytes := growthRoom*float64(unsafe.Sizeof(plan{})) + allocated(p.perFacility(market.NumberBytes))
	return growthRoom*float64(unsafe.Sizeof(start{}))*float64(starts) + float64(plans)*planBytes
}
