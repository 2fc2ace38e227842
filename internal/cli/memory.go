package cli

import (
	"os"
	"runtime/debug"

	"github.com/locus-solver/locus/api"
)

// The default limits are parts of the memory that the process may use.
const (
	// Searches get half. The other half is for the problems themselves, and for garbage that awaits collection.
	searchDivisor = 2
	// Large bodies get an eighth, since one takes up to four times its size while it is decoded.
	bodyDivisor = 8
	// Scoring and drawing get a quarter.
	scoringDivisor = 4
	// softLimitShare is where Go's collector starts to work harder, in place of letting the heap double. The rest is
	// for what the runtime does not count, and for a private Postgres.
	softLimitShare = 0.8
)

// memoryDefaults are the defaults of the flags that limit memory, in MiB.
type memoryDefaults struct {
	// search is 0 where the memory is not known, which gives each job solvers.DefaultMemoryLimit.
	search                  uint32
	body, inFlight, scoring uint32
}

// defaultsFor divides the available bytes, which are 0 if they are not known. A process that is both an API and a
// worker halves what each would get for computing.
func defaultsFor(available int64, both bool) memoryDefaults {
	limits := api.DefaultLimits()
	defaults := memoryDefaults{
		body:     api.DefaultMaxBodyBytes >> 20,
		inFlight: uint32(limits.BytesInFlight >> 20),
		scoring:  uint32(limits.Memory >> 20),
	}
	if available == 0 {
		return defaults
	}
	part := func(divisor int64) uint32 { return uint32(max(available/divisor>>20, 1)) }
	roles := int64(1)
	if both {
		roles = 2
	}
	defaults.search = part(searchDivisor * roles)
	defaults.scoring = part(scoringDivisor * roles)
	defaults.body = min(defaults.body, part(bodyDivisor))
	defaults.inFlight = min(defaults.inFlight, part(bodyDivisor))
	return defaults
}

// setSoftMemoryLimit tells Go's collector of the available bytes, unless the user has.
func setSoftMemoryLimit(available int64) {
	if available > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(softLimitShare * float64(available)))
	}
}
