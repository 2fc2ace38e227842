package localsearch

import (
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// EvolveMemory estimates from above the bytes of Evolve.
func EvolveMemory(settings uego.Settings) float64 { return uego.Memory[plane.Candidate](settings) }
