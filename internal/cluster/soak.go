//go:build unix

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// smallSizes are the rows of the usual jobs, most of which take well under a second.
var smallSizes = map[string]int{
	"huff":             1500,
	"ordered-median":   3000,
	"semi-obnoxious":   3000,
	"leader-follower":  3,
	"franchise":        12,
	"expansion":        200,
	"maximum-capture":  500,
	"calibration":      300,
	"p-median":         400,
	"p-center":         200,
	"maximal-covering": 400,
	"set-covering":     400,
}

// largeProblems have bodies of several MiB, which are stored in parts and take long enough to be hit on the way.
var largeProblems = []struct {
	kind string
	size int
}{{"semi-obnoxious", 200_000}, {"huff", 50_000}, {"ordered-median", 100_000}}

const (
	// usualSize is for a type that smallSizes lacks.
	usualSize = 10
	// One job in largeEvery is large, and one in sharedEvery is shared by both workers and then deleted.
	largeEvery  = 60
	sharedEvery = 100
	// longestLife is the most time for which a shared job runs before it is deleted.
	longestLife = 1500 * time.Millisecond
)

// sphere has the least value 1 all round the unit sphere, so a proof has to cover that in small boxes.
func sphere(gap float64, workers int) []byte {
	return fmt.Appendf(nil, `{
		"type": "ordered-rational",
		"options": {"workers": %d, "gap": %v, "time_limit_s": 200},
		"problem": {
			"functions": ["(x1^2 + x2^2 + x3^2 - 1)*(x1^2 + x2^2 + x3^2 - 1) + 1"],
			"region": {"box": [[-2, -2, -2], [3, 3, 3]]}}}`,
		workers, gap)
}

// soakJob is one job of a soak.
type soakJob struct {
	// label says how to make it again.
	label string
	body  []byte
	// life, for a shared job, is how long it runs before it is deleted. It is 0 for any other.
	life time.Duration

	// id is set once the API has accepted the job, and ended once it has ended.
	id    atomic.Pointer[string]
	ended Job
	// want is the result of an undisturbed solve.
	want *solvers.Result
}

// soak is one run of Soak.
type soak struct {
	*Cluster
	jobs   []*soakJob
	random *rand.Rand

	workers [2]*Process
	kills   map[victim]int
	// backedUp has the jobs that had been accepted when the backup began.
	backedUp []*soakJob
	// restored counts the jobs of the backup, and rerun those that it held unfinished.
	restored, rerun int
}

// Soak sends jobs of all types over a period, while it kills workers, the API and Postgres at random. Some jobs are
// large, and some are shared and then deleted. It checks that each other job is there once, ends once, and has the
// result of an undisturbed solve. So must those of a backup that it takes halfway, once that is restored into a second
// cluster. It returns a summary.
func (c *Cluster) Soak(count int, period time.Duration, seed uint64) (string, error) {
	s := &soak{Cluster: c, random: rand.New(rand.NewPCG(seed, 0)), kills: map[victim]int{}}
	for k := range count {
		job, err := s.makeJob(k, seed+uint64(k))
		if err != nil {
			return "", err
		}
		s.jobs = append(s.jobs, job)
	}
	var clients errgroup.Group
	for k, job := range s.jobs {
		clients.Go(func() error {
			time.Sleep(period * time.Duration(k) / time.Duration(count))
			if err := s.send(job, fmt.Sprint("soak-", k)); err != nil {
				return fmt.Errorf("%s: %w", job.label, err)
			}
			return nil
		})
	}
	if err := s.disturb(period); err != nil {
		return "", err
	}
	if err := clients.Wait(); err != nil {
		return "", err
	}
	err := errors.Join(s.checkJobs(), s.checkRestore())
	return s.summary(), err
}

func (s *soak) makeJob(k int, seed uint64) (*soakJob, error) {
	if k%sharedEvery == 1 {
		const endlessGap = 1e-9
		life := 1 + time.Duration(s.random.Int64N(int64(longestLife)))
		return &soakJob{label: "a shared job", body: sphere(endlessGap, len(s.workers)), life: life}, nil
	}
	types := solvers.ProblemTypes()
	kind := types[k%len(types)].Name
	size := cmp.Or(smallSizes[kind], usualSize)
	if k%largeEvery == largeEvery/2 {
		large := largeProblems[k/largeEvery%len(largeProblems)]
		kind = large.kind
		size = large.size
	}
	body, err := solvers.Generate(kind, size, seed)
	return &soakJob{label: fmt.Sprintf("generate %s --size %d --seed %d", kind, size, seed), body: body}, err
}

// send submits a job, and waits for its end or deletes it.
func (s *soak) send(job *soakJob, key string) (err error) {
	var state Job
	if err := s.Call("POST /v1/jobs", job.body, key, &state); err != nil {
		return err
	}
	id := state.ID
	job.id.Store(&id)
	if job.life == 0 {
		job.ended, err = s.Await(id)
		return err
	}
	for state.Status == jobs.Queued {
		if err := s.Call("GET /v1/jobs/"+id+"?wait=0.2", nil, "", &state); err != nil {
			return err
		}
	}
	if state.Status == jobs.Failed {
		return fmt.Errorf("job %s failed: %s", id, *state.Error)
	}
	time.Sleep(job.life)
	return s.delete(id)
}

// delete accepts a 404 only after a try whose reply was lost.
func (c *Cluster) delete(id string) error {
	for uncertain := false; c.ctx.Err() == nil; uncertain = true {
		status, _, reply, err := c.Send("DELETE /v1/jobs/"+id, nil, "")
		switch {
		case err != nil, status == http.StatusServiceUnavailable:
			time.Sleep(retryDelay)
		case status == http.StatusNoContent, status == http.StatusNotFound && uncertain:
			return nil
		default:
			return fmt.Errorf("deleting job %s: %s", id, reply)
		}
	}
	return c.ctx.Err()
}

// victim is what a round of the soak kills.
type victim int

const (
	aWorker victim = iota
	theAPI
	theDatabase
	victims
)

// victimOdds makes a worker the victim of three rounds in five.
var victimOdds = []victim{aWorker, aWorker, aWorker, theAPI, theDatabase}

// A round lasts from shortestRound to three times that.
const shortestRound = time.Second

// disturb starts the workers and kills something in each round, each kind at least once. Halfway it takes the backup.
func (s *soak) disturb(period time.Duration) (err error) {
	for k := range s.workers {
		s.workers[k], err = s.StartWorker()
		if err != nil {
			return err
		}
	}
	began := time.Now()
	saved := false
	for round := victim(0); round < victims || time.Since(began) < period || !saved; round++ {
		time.Sleep(shortestRound + time.Duration(s.random.Int64N(int64(2*shortestRound))))
		if !saved && time.Since(began) > period/2 {
			saved = true
			if err := s.backUp(); err != nil {
				return err
			}
		}
		chosen := victimOdds[s.random.IntN(len(victimOdds))]
		if round < victims {
			chosen = round
		}
		if err := s.kill(chosen); err != nil {
			return err
		}
	}
	return nil
}

// kill ends a process without warning, and starts another in its place.
func (s *soak) kill(chosen victim) (err error) {
	s.kills[chosen]++
	switch chosen {
	case aWorker:
		k := s.random.IntN(len(s.workers))
		if s.workers[k].ended() {
			return fmt.Errorf("a worker has ended by itself: %v", s.workers[k].ProcessState)
		}
		s.workers[k].Stop(syscall.SIGKILL)
		s.workers[k], err = s.StartWorker()
		return err
	case theAPI:
		s.API.Stop(syscall.SIGKILL)
		return s.StartAPI()
	default:
		return errors.Join(s.CrashDatabase(), s.StartDatabase())
	}
}

func (s *soak) backupFile() string { return filepath.Join(s.folder, "backup.zip") }

func (s *soak) backUp() error {
	for _, job := range s.jobs {
		if job.life == 0 && job.id.Load() != nil {
			s.backedUp = append(s.backedUp, job)
		}
	}
	return s.command("backup", s.backupFile())
}

func (s *soak) summary() string {
	var deleted, repeated int
	for _, job := range s.jobs {
		if job.life > 0 {
			deleted++
		} else if job.ended.Attempts > 1 {
			repeated++
		}
	}
	return fmt.Sprintf("%d jobs, %d of them started again and %d deleted; "+
		"killed %d workers, %d APIs and %d databases; restored %d jobs, of which %d ran there",
		len(s.jobs), repeated, deleted, s.kills[aWorker], s.kills[theAPI], s.kills[theDatabase], s.restored, s.rerun)
}
