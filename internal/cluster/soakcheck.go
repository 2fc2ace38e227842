//go:build unix

package cluster

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"syscall"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// checkJobs holds what is stored against what was sent.
func (s *soak) checkJobs() error {
	stored, err := s.list()
	if err != nil {
		return err
	}
	for _, worker := range s.workers { // The undisturbed solves get the cores.
		worker.Stop(syscall.SIGTERM)
	}
	log := s.Log()
	var faults []error
	if strings.Contains(log, "deadlock") {
		faults = append(faults, errors.New("the log tells of a deadlock"))
	}
	for _, job := range s.jobs {
		id := *job.id.Load()
		_, found := stored[id]
		delete(stored, id)
		if found != (job.life == 0) {
			faults = append(faults, fmt.Errorf("job %s (%s): stored is %v", id, job.label, found))
		}
		if endings := strings.Count(log, `"job ended" job=`+id); endings > 1 {
			faults = append(faults, fmt.Errorf("job %s (%s) ended %d times", id, job.label, endings))
		}
		if job.life == 0 {
			faults = append(faults, s.compare(job, job.ended))
		}
	}
	if len(stored) > 0 {
		faults = append(faults, fmt.Errorf("%d jobs are stored that no client knows of", len(stored)))
	}
	return errors.Join(faults...)
}

// list returns all jobs by id.
func (c *Cluster) list() (map[string]Job, error) {
	all := map[string]Job{}
	cursor := ""
	for {
		var page struct {
			Jobs []Job
			Next string
		}
		if err := c.Call("GET /v1/jobs?limit=1000&cursor="+cursor, nil, "", &page); err != nil {
			return nil, err
		}
		for _, job := range page.Jobs {
			all[job.ID] = job
		}
		if page.Next == "" {
			return all, nil
		}
		cursor = page.Next
	}
}

// compare holds an ended job against an undisturbed solve. Each may be off by the requested gap.
func (s *soak) compare(job *soakJob, got Job) error {
	name := fmt.Sprintf("job %s (%s), after %d attempts,", got.ID, job.label, got.Attempts)
	switch {
	case got.Error != nil:
		return fmt.Errorf("%s failed: %s", name, *got.Error)
	case got.Status != jobs.Succeeded:
		return fmt.Errorf("%s is %s", name, got.Status)
	}
	submission, err := solvers.Decode(job.body)
	if err == nil && job.want == nil {
		job.want, err = submission.Solve(s.ctx, solvers.Settings{})
	}
	if err != nil {
		return fmt.Errorf("%s has no undisturbed result: %w", name, err)
	}
	result := got.Result
	want := job.want
	if result.Outcome != want.Outcome {
		return fmt.Errorf("%s is %s by %s, and undisturbed it is %s by %s",
			name, result.Outcome, result.StoppedBy, want.Outcome, want.StoppedBy)
	}
	if want.Objective == nil {
		return nil
	}
	if math.Abs(*result.Objective-*want.Objective) > 2*submission.Options.Gap*math.Abs(*want.Objective) {
		return fmt.Errorf("%s has the objective %v by %s, and undisturbed %v by %s",
			name, *result.Objective, result.StoppedBy, *want.Objective, want.StoppedBy)
	}
	return nil
}

// checkRestore restores the backup into a second cluster, and lets that finish the jobs.
func (s *soak) checkRestore() error {
	second, err := Start(s.ctx, s.program)
	if err != nil {
		second.Close()
		return err
	}
	defer second.Close()
	if err := second.command("restore", s.backupFile()); err != nil {
		return err
	}
	restored, err := second.list()
	if err != nil {
		return err
	}
	s.restored = len(restored)
	var faults []error
	for _, job := range s.backedUp {
		if _, found := restored[*job.id.Load()]; !found {
			faults = append(faults, fmt.Errorf("job %s (%s) is not in the backup", *job.id.Load(), job.label))
		}
	}
	var kept []*soakJob
	for _, job := range s.jobs {
		_, found := restored[*job.id.Load()]
		if found && job.life > 0 {
			faults = append(faults, second.delete(*job.id.Load()))
		} else if found {
			kept = append(kept, job)
		}
	}
	if _, err := second.StartWorker("--threads", "0"); err != nil {
		return err
	}
	for _, job := range kept {
		got, err := second.Await(*job.id.Load())
		switch {
		case err != nil:
			return err
		case !restored[got.ID].Status.Ended():
			s.rerun++
			faults = append(faults, s.compare(job, got))
		case !reflect.DeepEqual(got, job.ended):
			faults = append(faults, fmt.Errorf("job %s (%s) has changed", got.ID, job.label))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return fmt.Errorf("after the restore: %w", err)
	}
	return nil
}
