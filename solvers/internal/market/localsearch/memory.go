package localsearch

import (
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// speciesCopies is how many species UEGO may hold for each place in its list. A level creates up to 8 for each, in
// lists that may be half empty and are then joined. The rest covers the list itself and the tables that fuse it.
const speciesCopies = 3*8 + 8

// EvolveMemory estimates from above the bytes of Evolve. Each species costs an evaluation.
func EvolveMemory(settings uego.Settings) float64 {
	const speciesBytes = unsafe.Sizeof(uego.Species[plane.Candidate]{})
	return float64(speciesCopies*speciesBytes) * float64(min(settings.Species, settings.Evaluations))
}
