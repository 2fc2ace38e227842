//go:build unix

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// soakSizes keep each job well under a second.
var soakSizes = map[string]int{"huff": 1500, "ordered-median": 3000, "semi-obnoxious": 3000, "leader-follower": 3, "franchise": 12, "expansion": 200}

// Soak sends jobs of all types over a period, while it kills workers, the API and Postgres at random. It checks that
// each job is there once, ends once, and has the result of an undisturbed solve. It returns a summary.
func (c *Cluster) Soak(count int, period time.Duration, seed uint64) (string, error) {
	types, bodies, ended := solvers.ProblemTypes(), make([][]byte, count), make([]Job, count)
	var clients errgroup.Group
	for k := range bodies {
		var err error
		kind := types[k%len(types)].Name
		if bodies[k], err = solvers.Generate(kind, cmp.Or(soakSizes[kind], 10), seed+uint64(k)); err != nil {
			return "", err
		}
	}
	for k, body := range bodies {
		clients.Go(func() (err error) {
			time.Sleep(period * time.Duration(k) / time.Duration(count))
			if err = c.Call("POST /v1/jobs", body, fmt.Sprint("soak-", k), &ended[k]); err == nil {
				ended[k], err = c.Await(ended[k].ID)
			}
			return err
		})
	}
	kills, err := c.disturb(time.Now().Add(period), rand.New(rand.NewPCG(seed, 0)))
	if err := cmp.Or(err, clients.Wait()); err != nil {
		return "", err
	}
	stored := 0
	for cursor, more := "", true; more; {
		var page struct {
			Jobs []Job
			Next string
		}
		if err := c.Call("GET /v1/jobs?limit=1000&cursor="+cursor, nil, "", &page); err != nil {
			return "", err
		}
		stored, cursor, more = stored+len(page.Jobs), page.Next, page.Next != ""
	}
	if stored != count {
		return "", fmt.Errorf("%d jobs were sent, and %d are stored", count, stored)
	}
	log, repeated := c.Log(), 0
	for k, job := range ended {
		if endings := strings.Count(log, `"job ended" job=`+job.ID); endings > 1 {
			err = errors.Join(err, fmt.Errorf("job %s ended %d times", job.ID, endings))
		}
		err, repeated = errors.Join(err, c.compare(job, bodies[k])), repeated+min(job.Attempts-1, 1)
	}
	return fmt.Sprintf("%d jobs, %d of them started again; killed %d workers, %d APIs and %d databases", count, repeated, kills[0], kills[1], kills[2]), err
}

func (c *Cluster) disturb(until time.Time, rng *rand.Rand) (kills [3]int, err error) {
	var workers [2]*Process
	for k := 0; k < len(workers) && err == nil; k++ {
		workers[k], err = c.StartWorker()
	}
	for round := 0; err == nil && (round < len(kills) || time.Now().Before(until)); round++ {
		time.Sleep(time.Second + time.Duration(rng.IntN(2000))*time.Millisecond)
		victim := []int{0, 0, 0, 1, 2}[rng.IntN(5)]
		if round < len(kills) { // Each at least once.
			victim = round
		}
		switch kills[victim]++; victim {
		case 0:
			k := rng.IntN(len(workers))
			workers[k].Stop(syscall.SIGKILL)
			workers[k], err = c.StartWorker()
		case 1:
			c.API.Stop(syscall.SIGKILL)
			err = c.StartAPI()
		default:
			err = errors.Join(c.CrashDatabase(), c.StartDatabase())
			for k, worker := range workers {
				if err == nil && worker.ended() { // It was still starting, and a start without a database fails.
					workers[k], err = c.StartWorker()
				}
			}
		}
	}
	return kills, err
}

func (c *Cluster) compare(job Job, body []byte) error {
	submission, err := solvers.Decode(body)
	if err != nil {
		return err
	}
	want, err := submission.Solve(c.ctx, solvers.Settings{})
	if err != nil {
		return err
	}
	if job.Status != jobs.Succeeded || job.Result.Outcome != want.Outcome ||
		(want.Objective != nil && math.Abs(*job.Result.Objective-*want.Objective) > 2*submission.Options.Gap*math.Abs(*want.Objective)) {
		return fmt.Errorf("job %s is %s with %+v, and undisturbed it gives %+v", job.ID, job.Status, job.Result, want)
	}
	return nil
}
