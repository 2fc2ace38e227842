package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// patience is how long polling goes on through a server that does not answer, as during its restart.
const patience = time.Minute

// remote is a Locus service.
type remote struct{ base string }

func newRemote(url string) remote {
	if !strings.Contains(url, "://") {
		url = "http://" + url
	}
	return remote{strings.TrimRight(url, "/")}
}

// solve runs a job and returns its result. When ctx ends, it cancels the job and returns the best so far.
func (r remote) solve(ctx context.Context, body []byte, format string, show func(solvers.Progress)) ([]byte, error) {
	var job jobs.Job
	if _, err := r.call(ctx, http.MethodPost, "/v1/jobs", body, &job); err != nil {
		return nil, err
	}
	hasEnded := func() bool {
		if job.Progress != nil {
			show(*job.Progress)
		}
		return job.Status.Ended()
	}
	if err := r.follow(ctx, "/v1/jobs/"+job.ID, &job, hasEnded); err != nil {
		return nil, err
	}
	if job.Status == jobs.Failed && job.Error != nil {
		return nil, fmt.Errorf("the job failed: %s; any plan that it had saved is at %s/v1/jobs/%s/result",
			*job.Error, r.base, job.ID)
	}
	var result []byte
	path := "/v1/jobs/" + job.ID + "/result?format=" + format
	_, err := r.call(context.WithoutCancel(ctx), http.MethodGet, path, nil, &result)
	return result, err
}

// follow reads the job or the study at a path into the reply, until it has ended. When ctx ends, it cancels it.
func (r remote) follow(ctx context.Context, path string, reply any, hasEnded func() bool) error {
	answered := time.Now()
	for !hasEnded() {
		method := http.MethodGet
		route := path + "?wait=0.25"
		if ctx.Err() != nil {
			method = http.MethodPost
			route = path + "/cancel"
		}
		status, err := r.call(context.WithoutCancel(ctx), method, route, nil, reply)
		passing := status == 0 || status == http.StatusTooManyRequests || status > http.StatusInternalServerError
		switch {
		case err == nil:
			answered = time.Now()
		case passing && ctx.Err() == nil && time.Since(answered) < patience:
			time.Sleep(time.Second)
		default:
			return fmt.Errorf("following %s%s: %w", r.base, path, err)
		}
	}
	return nil
}

// call decodes a successful reply. The status is 0 if there was no reply.
func (r remote) call(ctx context.Context, method, path string, body []byte, reply any) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, method, r.base+path, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/json")
	if key := os.Getenv("LOCUS_KEY"); key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	status = response.StatusCode
	if raw, ok := reply.(*[]byte); ok && status == http.StatusOK {
		*raw = text
		return status, nil
	}
	if status < http.StatusMultipleChoices && json.Unmarshal(text, reply) == nil {
		return status, nil
	}
	return status, r.refusal(response, text)
}

// refusal turns a reply that is no success into an error.
func (r remote) refusal(response *http.Response, text []byte) error {
	var problem struct {
		Detail string
		Errors []solvers.Fault
	}
	err := json.Unmarshal(text, &problem)
	switch {
	case err != nil || problem.Detail == "":
		return fmt.Errorf("%s answered %s, but not as Locus does", r.base, response.Status)
	case len(problem.Errors) > 0:
		return &solvers.ValidationError{Faults: problem.Errors}
	case response.StatusCode == http.StatusBadRequest:
		return invalidf("the server could not read it: %s", problem.Detail)
	default:
		return fmt.Errorf("%s: %s", response.Status, problem.Detail)
	}
}
