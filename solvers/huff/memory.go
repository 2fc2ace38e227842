package huff

import (
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Memory counts the market, one profit, the method's search, and the description of each existing facility.
// It grows with the sum of the rows and the facilities, never with their product.
func (p problem) Memory(work core.Work) float64 {
	spec := p.spec
	bytes := plane.Memory(spec, work.Threads) + siting.ProfitMemory(spec, spec.Entrant)
	bytes += spec.ImpactMemory(work.Threads) + descriptionMemory(spec.Facilities)
	if work.Scoring {
		return bytes
	}
	exact := work.Options.MethodOr(methodBranchAndBound) == methodBranchAndBound
	if exact || p.runnersUp.Count > 0 {
		bytes += siting.MaximiseMemory(spec, spec.Entrant, work.Threads)
	}
	if !exact {
		bytes += localsearch.EvolveMemory(uego.ReadSettings(work.Options))
	}
	return bytes
}

// facilityTextBytes is the JSON of a Facility without its name, its chain and its labels.
const facilityTextBytes = 160

// descriptionMemory is that of Solution.Facilities, and of their JSON.
func descriptionMemory(facilities []market.Facility) (bytes float64) {
	for _, f := range facilities {
		text := facilityTextBytes + len(f.Name) + len(f.Chain)
		for name, value := range f.Labels {
			text += len(name) + len(value) + len(`"":,`)
		}
		bytes += float64(unsafe.Sizeof(Facility{})) + market.TextCopies*float64(text)
	}
	return bytes
}
