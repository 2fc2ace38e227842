package franchise

import (
	"math"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

const (
	pointBytes   = float64(unsafe.Sizeof(point{}))
	speciesBytes = float64(unsafe.Sizeof(species{}))
	imageBytes   = float64(unsafe.Sizeof(image{}))

	// reportedPointBytes is a Point with its location, and its JSON: 7 numbers of up to 24 characters, and their names.
	reportedPointBytes = float64(unsafe.Sizeof(Point{})) + 2*market.NumberBytes + market.TextCopies*(7*24+80)
	// reportedBoxBytes is the same for a Box, which has 8 numbers, with the hull that it comes from.
	reportedBoxBytes = float64(unsafe.Sizeof(Box{})) + 32*market.NumberBytes + market.TextCopies*(8*24+50)
	// scoredPlanBytes is a plan that is scored: its place in the document, its point, the two copies of that which
	// make the front, and its report.
	scoredPlanBytes = 128 + 3*pointBytes + reportedPointBytes

	// frontCopies is how many times a point of a front may be held at once. A selection holds the front, its inner
	// points, their paths and two subsets. The former archive and the last trials are kept for the next merge.
	frontCopies = 7
	// speciesCopies is the same for FEMOEA's species, which it merges and ranks.
	speciesCopies = 3
	// metPerSpecies is above the mean number of plans that a species hands in from MO_SASS. A search ends with a run of
	// failures, and few of its earlier trials stay undominated.
	metPerSpecies = 2 * sassFailures

	// The memory of a round of splits, in images. While the list of boxes grows, its old and its new array are both
	// held; at the end it is held with the hulls of the reported boxes. A split holds a copy of its box (1), up to four
	// children (4), their places in the list (5), and its trials on their way into the archive (4).
	imagesPerBox   = 3
	imagesPerSplit = 14
)

// Memory counts the market and its profits, the reported front, and what the method holds for each point wanted.
// The enclosure, and what the archive needs beyond its last filling, stay within the run's limit as they grow.
func (p *problem) Memory(work core.Work) float64 {
	spec := p.spec
	// The demand alone is a profit with no site cost.
	demand := siting.ProfitMemory(spec, &market.Entrant{})
	bytes := plane.Memory(spec, work.Threads) + demand + siting.ProfitMemory(spec, spec.Entrant)
	if spec.Entrant.Margin < leastMargin {
		bytes += demand
	}
	if work.Scoring {
		return bytes + defaultSize*scoredPlanBytes
	}
	bytes += float64(p.size) * reportedPointBytes
	if work.Options.Method == femoeaMethod {
		return bytes + p.femoeaMemory(work.Options)
	}
	bytes += siting.MaximiseMemory(spec, &market.Entrant{}, work.Threads)
	bytes += siting.MaximiseMemory(spec, spec.Entrant, work.Threads)
	bytes += float64(work.Threads) * siting.PairBounderMemory
	bytes += float64(work.Options.Count("boxes")) * reportedBoxBytes
	// The last filling adds its points to about as many climbed ones as the front's size.
	return bytes + float64((choicePerPoint+1)*p.size)*frontCopies*pointBytes
}

// femoeaMemory counts the species of the population and the external list, and those that are held before a selection:
// offspring, or the plans that MO_SASS has met. A team adds each island's list, as posted and as species.
func (p *problem) femoeaMemory(options core.Options) float64 {
	population := max(p.size, leastPopulation)
	born := min(population*options.Count("offspring"), mostAtOnce)
	met := min(population, improvedAtOnce) * metPerSpecies
	held := 2*population + max(born, met)
	if options.Workers > 1 {
		held += options.Workers * p.size
	}
	return float64(held) * speciesCopies * speciesBytes
}

// exceedsMemory reports whether the search's state, with a round of that many splits, would outgrow the run's limit.
func (e *encloser) exceedsMemory(splits int) bool {
	boxes := float64(imagesPerBox*len(e.images)+imagesPerSplit*splits) * imageBytes
	fronts := float64(len(e.archive)+len(e.thinned)) * frontCopies * pointBytes
	return boxes+fronts+e.phaseBytes > float64(e.run.MemoryLimit)
}

// phaseMemory is what a phase adds to that: the points to which it fills the archive, and the columns of a bound.
// A search that runs out of memory still computes its bound, so the columns are those of the next phase.
func phaseMemory(margin float64, points int) float64 {
	return float64(points)*frontCopies*pointBytes + float64(columnCount(margin*marginStep))*market.NumberBytes
}

// scoringShortage is the MiB by which scoring that many plans would outgrow a run's limit, or 0. Memory cannot know
// their number, and has counted defaultSize of them.
func scoringShortage(plans int, run *core.Run) float64 {
	const mebibyte = 1 << 20
	need := float64(plans-defaultSize) * scoredPlanBytes
	return math.Ceil(max(need-float64(run.MemoryLimit), 0) / mebibyte)
}
