package leaderfollower

import (
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	outcomeBytes = float64(unsafe.Sizeof(outcome{}))
	// screenPlaces is at least the places of reply-pool's screen: its grid, as many rows, and fewer replies.
	screenPlaces = 3 * (cubeWidth/fineStep + 2) * (cubeWidth/fineStep + 2)
	// screenBytes is the outcomes of the screen, and the copy of them that is sorted.
	screenBytes = 2 * screenQualities * screenPlaces * outcomeBytes
	// messageCopies counts the copies of a species that the master-worker form holds: as a uego.Task, a task and an
	// outcome, and encoded on the way out and back, in a piece and on the board.
	messageCopies = 3 + 4
)

// Memory counts the market, the search for the plan without foresight, and on each thread both players' profits and a
// search for a reply. It therefore grows with rows × threads. The boxes of the searches stay within the run's limit.
func (p problem) Memory(work core.Work) float64 {
	spec := p.spec
	leader := siting.ProfitMemory(spec, spec.Entrant)
	follower := siting.ProfitMemory(spec, spec.Follower)
	bytes := plane.Memory(spec, work.Threads) + leader + siting.MaximiseMemory(spec, spec.Entrant, work.Threads)
	// The first evaluator also proves replies on all the threads.
	bytes += leader + follower + siting.MaximiseMemory(spec, spec.Follower, work.Threads)
	if work.Scoring {
		return bytes
	}
	bytes += float64(work.Threads-1) * (leader + follower + siting.MaximiseMemory(spec, spec.Follower, 1))
	if repliesByUEGO(work.Options) {
		settings, _ := replySettings()
		bytes += float64(work.Threads) * localsearch.EvolveMemory(settings)
	}
	return bytes + p.methodMemory(work.Options)
}

// methodMemory is that of the leader's plans that a method holds. A sweep holds one batch, whatever its starts or step.
func (p problem) methodMemory(options core.Options) float64 {
	switch options.Method {
	case core.Auto, searchMethod:
		return screenBytes + p.spec.ColumnsMemory(1) // The column sorts the rows by weight.
	case tluegoMethod:
		settings := uego.ReadSettings(options)
		bytes := uego.Memory[outcome](settings)
		if options.Workers > 1 && options.Choice("parallel") == masterWorker {
			bytes += messageCopies * float64(unsafe.Sizeof(uego.Task[outcome]{})) * float64(settings.Species)
		}
		return bytes
	default:
		return 2 * batchSize * outcomeBytes
	}
}
