package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// Webhook says how the report of a job's or a study's end has gone. A nil field does not apply yet.
type Webhook struct {
	URL string `json:"url"`
	// Status is "waiting" until the end, "pending" while it is tried, and then "delivered" or "failed".
	Status   string `json:"status"`
	Attempts int    `json:"attempts"`
	// AttemptedAt, ResponseStatus and Error are those of the last attempt.
	AttemptedAt    *time.Time `json:"attempted_at"`
	ResponseStatus *int       `json:"response_status"`
	Error          *string    `json:"error"`
}

// The statuses of a webhook.
const (
	webhookWaiting   = "waiting"
	webhookPending   = "pending"
	webhookDelivered = "delivered"
	webhookFailed    = "failed"
)

// webhookOf starts a column with the Webhook of a row, or null. The row's table and its ".id)" follow.
const webhookOf = `(SELECT to_json(w) FROM locus_webhooks w WHERE w.id = `

// inUTC returns a Webhook as it was scanned, with its time in UTC.
func (w *Webhook) inUTC() *Webhook {
	if w != nil && w.AttemptedAt != nil {
		*w.AttemptedAt = w.AttemptedAt.UTC()
	}
	return w
}

// WebhookHosts are those that webhooks may go to: each a name or an address, with a port unless any will do.
type WebhookHosts []string

// Validate says which entry is no host, if any.
func (hosts WebhookHosts) Validate() error {
	for _, host := range hosts {
		parsed, err := url.Parse("//" + host)
		if net.ParseIP(host) == nil && (err != nil || parsed.Host != host || parsed.Hostname() == "" || strings.Contains(host, "*")) {
			return fmt.Errorf("must be a host, or a host and a port, such as hooks.example:8443; got %q", host)
		}
	}
	return nil
}

// check says why a URL may not be a webhook's, if it may not.
func (hosts WebhookHosts) check(address string) error {
	ports := map[string]string{"http": "80", "https": "443"}
	parsed, err := url.Parse(address)
	if err != nil || ports[parsed.Scheme] == "" || parsed.Hostname() == "" {
		return errors.New("must be an http or https URL")
	}
	if parsed.User != nil {
		return errors.New("must have no user or password; the signature tells who is posting")
	}
	name := parsed.Hostname()
	forms := []string{name, "[" + name + "]", net.JoinHostPort(name, cmp.Or(parsed.Port(), ports[parsed.Scheme]))}
	for _, host := range hosts {
		if slices.ContainsFunc(forms, func(form string) bool { return strings.EqualFold(form, host) }) {
			return nil
		}
	}
	return fmt.Errorf("the host %q is not one that the operator has listed with --allow-webhook", parsed.Host)
}

// AllowingWebhooks returns a view of the store that accepts webhooks to those hosts. Any other accepts none.
// Do not close it.
func (s *Store) AllowingWebhooks(hosts WebhookHosts) *Store {
	view := *s
	view.webhookHosts = &hosts
	return &view
}

func (s *Store) checkWebhook(address string) error {
	if s.webhookHosts == nil {
		return WebhookHosts{}.check(address)
	}
	return s.webhookHosts.check(address)
}

// insertWebhook stores that of a job or else of a study, unless the URL is empty.
func (s *Store) insertWebhook(ctx context.Context, tx pgx.Tx, job, study *string, address string) (*Webhook, error) {
	if address == "" {
		return nil, nil
	}
	_, err := tx.Exec(ctx, `
		INSERT INTO locus_webhooks (id, job_id, study_id, owner, url)
		VALUES (coalesce($1::uuid, $2::uuid), $1, $2, $3, $4)`,
		job, study, s.owner, address)
	return &Webhook{URL: address, Status: webhookWaiting}, err
}

// event is what a webhook posts. The headline of a study is that of its unpatched problem.
type event struct {
	// Event is "job.ended" or "study.ended".
	Event string `json:"event"`
	ID    string `json:"id"`
	Type  string `json:"type"`
	Name  string `json:"name"`
	headline
	// Path is where the job or the study is on the server.
	Path      string             `json:"path"`
	Scenarios []scenarioHeadline `json:"scenarios,omitempty"`
}

// headline is the little that a receiver may need to know of a result. A nil field does not apply.
type headline struct {
	Status    Status           `json:"status"`
	Error     *string          `json:"error"`
	Outcome   *string          `json:"outcome"`
	Objective *float64         `json:"objective"`
	Bound     *float64         `json:"bound"`
	Gap       *float64         `json:"gap"`
	Figures   []solvers.Figure `json:"figures"`
}

type scenarioHeadline struct {
	Name      string   `json:"name"`
	Job       string   `json:"job"`
	Status    Status   `json:"status"`
	Outcome   *string  `json:"outcome"`
	Objective *float64 `json:"objective"`
}

func (s *Store) jobEvent(ctx context.Context, id string) (event, error) {
	job, result, err := s.Result(ctx, id)
	if err != nil && !errors.Is(err, ErrNoResult) {
		return event{}, err
	}
	e := event{Event: "job.ended", ID: id, Type: job.Type, Name: job.Name, Path: "/v1/jobs/" + id}
	if result != nil {
		if err := json.Unmarshal(result, &e.headline); err != nil {
			return e, wrap("reading the result", err)
		}
	}
	e.Status = job.Status
	e.Error = job.Error
	e.Figures, err = solvers.FiguresOf(job.Type, solvers.SolutionOf(result))
	return e, err
}

func (s *Store) studyEvent(ctx context.Context, id string) (event, error) {
	now := make(chan struct{})
	close(now)
	study, err := s.Study(ctx, id, now)
	e := event{headline: headline{Figures: []solvers.Figure{}}}
	if err == nil && study.Base != nil {
		e, err = s.jobEvent(ctx, study.Base.Job)
	}
	e.Event, e.Path = "study.ended", "/v1/studies/"+id
	e.ID, e.Type, e.Name, e.Status = id, study.Type, study.Name, study.Status
	for _, row := range study.Scenarios {
		e.Scenarios = append(e.Scenarios,
			scenarioHeadline{Name: row.Name, Job: row.Job, Status: row.Status, Outcome: row.Outcome, Objective: row.Objective})
	}
	return e, err
}
