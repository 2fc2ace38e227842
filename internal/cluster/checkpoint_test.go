//go:build unix

package cluster

import (
	"encoding/json"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

func TestAProofGoesOnAfterItsWorkerStops(t *testing.T) {
	r := start(t)
	game, err := solvers.Generate("leader-follower", 8, 1)
	r.must(err)
	var submission map[string]any
	r.must(json.Unmarshal(game, &submission))
	submission["options"] = map[string]any{"method": "branch-and-bound", "gap": 1e-9, "time_limit_s": 3600, "threads": 1}
	game, err = json.Marshal(submission)
	r.must(err)
	id := r.submit(game)
	conn, err := pgx.Connect(t.Context(), r.Database.URL)
	r.must(err)
	defer func() { _ = conn.Close(t.Context()) }()
	latest := func() (serial int) {
		r.must(conn.QueryRow(t.Context(), `
			SELECT coalesce(max(serial), 0) FROM locus_checkpoints JOIN locus_jobs ON id = job_id
			WHERE last AND locus_checkpoints.epoch = locus_jobs.epoch`).Scan(&serial))
		return serial
	}

	// The search waits while it is saved, so a checkpoint has every bound that was reported before it was whole.
	worker := r.worker()
	var bounds []float64
	for serial, saved := 0, false; !saved; time.Sleep(50 * time.Millisecond) {
		bound := r.solving(id, 1, 0).Progress.Bound
		if now := latest(); now > serial {
			serial, saved = now, len(bounds) > 2
		} else if bound != nil && !slices.Contains(bounds, *bound) {
			bounds = append(bounds, *bound)
		}
	}
	reached := slices.Min(bounds)
	worker.Stop(syscall.SIGKILL)
	r.worker()
	r.until(id, func(j Job) bool { return j.Attempts == 2 && latest() > 0 })
	r.must(r.Call("POST /v1/jobs/"+id+"/cancel", nil, "", new(any)))
	job, err := r.Await(id)
	r.must(err)

	// The second attempt has the bound of the game without a reply, and then at once one that the first had reached.
	looser := map[float64]bool{}
	for _, step := range job.Result.Trace {
		if step.Bound != nil && *step.Bound > reached {
			looser[*step.Bound] = true
		}
	}
	if len(looser) > 1 || *job.Result.Bound > reached {
		t.Errorf("after the bound %v, it went through %v to %v", reached, looser, *job.Result.Bound)
	}
	var left int
	r.must(conn.QueryRow(t.Context(), `SELECT count(*) FROM locus_checkpoints`).Scan(&left))
	if left > 0 {
		t.Errorf("%d parts of checkpoints outlive their job", left)
	}
}
