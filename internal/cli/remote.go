package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// errMalformed is a server's refusal of a text that is not JSON.
var errMalformed = errors.New("the server could not read it")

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
	path, lasting := "/v1/jobs/"+job.ID, context.WithoutCancel(ctx)
	for answered := time.Now(); !job.Status.Ended(); {
		method, route := http.MethodGet, path+"?wait=0.25"
		if ctx.Err() != nil {
			method, route = http.MethodPost, path+"/cancel"
		}
		switch status, err := r.call(lasting, method, route, nil, &job); {
		case err == nil:
			answered = time.Now()
		case (status == 0 || status == http.StatusTooManyRequests || status > http.StatusInternalServerError) && ctx.Err() == nil && time.Since(answered) < patience:
			time.Sleep(time.Second)
		default:
			return nil, fmt.Errorf("following %s%s: %w", r.base, path, err)
		}
		if job.Progress != nil {
			show(*job.Progress)
		}
	}
	var result []byte
	_, err := r.call(lasting, http.MethodGet, path+"/result?format="+format, nil, &result)
	return result, err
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
	var problem struct {
		Detail string
		Errors []solvers.Fault
	}
	if raw, ok := reply.(*[]byte); ok && response.StatusCode == http.StatusOK {
		*raw = text
		return http.StatusOK, nil
	}
	switch status = response.StatusCode; {
	case status < http.StatusMultipleChoices && json.Unmarshal(text, reply) == nil:
		return status, nil
	case json.Unmarshal(text, &problem) != nil || problem.Detail == "":
		return status, fmt.Errorf("%s answered %s, but not as Locus does", r.base, response.Status)
	case len(problem.Errors) > 0:
		return status, &solvers.ValidationError{Faults: problem.Errors}
	case status == http.StatusBadRequest:
		return status, fmt.Errorf("%w: %s", errMalformed, problem.Detail)
	default:
		return status, fmt.Errorf("%s: %s", response.Status, problem.Detail)
	}
}
