package jobs

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
)

// WebhookSettings are what a worker needs to post webhooks.
type WebhookSettings struct {
	// Key signs them. ParseWebhookSecret gives it.
	Key []byte
	// Hosts, unless it is empty, limits them further than the API that accepted them did.
	Hosts WebhookHosts
}

// ParseWebhookSecret returns the key of a secret in the form of Standard Webhooks: base64, by convention after "whsec_".
func ParseWebhookSecret(secret string) ([]byte, error) {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	if err != nil || len(key) == 0 {
		return nil, errors.New(`must be "whsec_" and some random bytes in base64, as from: echo whsec_$(openssl rand -base64 32)`)
	}
	return key, nil
}

// signature is that of Standard Webhooks, version 1: an HMAC-SHA256 of "id.timestamp.body".
func signature(key []byte, id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

// webhookArgs is the River job that delivers one webhook. A trigger inserts it, with this kind and queue.
type webhookArgs struct {
	ID string `json:"id"`
}

func (webhookArgs) Kind() string { return "locus_webhook" }

const (
	webhookQueue = "locus_webhooks"
	// webhookPoll is how often that queue is looked at, since the trigger sends no notification.
	webhookPoll = 500 * time.Millisecond
	// mostDeliveries keeps a few slow receivers from holding up the others.
	mostDeliveries = 16
	// receiverPatience is how long a receiver may take to answer.
	receiverPatience = 15 * time.Second
)

// webhookDelays are the pauses between attempts. They span more than a day.
var webhookDelays = []time.Duration{
	time.Second, 4 * time.Second, 30 * time.Second, 5 * time.Minute, 30 * time.Minute,
	2 * time.Hour, 5 * time.Hour, 10 * time.Hour, 10 * time.Hour,
}

// courier delivers webhooks.
type courier struct {
	river.WorkerDefaults[webhookArgs]
	store *Store
	// settings is nil without a secret.
	settings *WebhookSettings
	delays   []time.Duration
}

// webhookClient follows no redirect, which could lead to a host that is not allowed.
var webhookClient = &http.Client{
	Timeout:       receiverPatience,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Work makes one attempt. An error is the database's, after which River tries again by its own schedule.
func (c *courier) Work(ctx context.Context, job *river.Job[webhookArgs]) error {
	var address, owner string
	var ofStudy bool
	var attempts int
	err := c.store.pool.QueryRow(ctx, `
		SELECT url, owner, study_id IS NOT NULL, attempts
		FROM locus_webhooks
		WHERE id = $1 AND status = 'pending'`,
		job.Args.ID).Scan(&address, &owner, &ofStudy, &attempts)
	if errors.Is(err, pgx.ErrNoRows) { // It has been deleted with its job, or is settled.
		return nil
	} else if err != nil {
		return wrap("reading the webhook", err)
	}
	describe := c.store.As(owner).jobEvent
	if ofStudy {
		describe = c.store.As(owner).studyEvent
	}
	e, err := describe(ctx, job.Args.ID)
	if err != nil {
		return err
	}
	answer, failure := c.post(ctx, address, e)
	if ctx.Err() != nil { // The worker is stopping, which is no fault of the receiver.
		return river.JobSnooze(0)
	}
	status := webhookDelivered
	var message *string
	if failure != nil {
		status, message = webhookPending, new(strings.ToValidUTF8(strings.ReplaceAll(failure.Error(), "\x00", ""), "?"))
		if attempts >= len(c.delays) || answer == http.StatusGone {
			status = webhookFailed
		}
		c.store.log.Warn("webhook not delivered", "id", e.ID, "attempt", attempts+1, "status", status, "error", *message)
	}
	_, err = c.store.pool.Exec(ctx, `
		UPDATE locus_webhooks
		SET status = $2, attempts = attempts + 1, attempted_at = clock_timestamp(), response_status = nullif($3, 0), error = $4
		WHERE id = $1`,
		e.ID, status, answer, message)
	if err != nil || status != webhookPending {
		return wrap("storing how the webhook went", err)
	}
	return river.JobSnooze(c.delays[attempts])
}

// post returns the status of the receiver's answer, or 0 if there was none.
func (c *courier) post(ctx context.Context, address string, e event) (status int, err error) {
	if c.settings == nil {
		return 0, errors.New("the worker has no $LOCUS_WEBHOOK_SECRET to sign it with")
	}
	if hosts := c.settings.Hosts; len(hosts) > 0 {
		if err := hosts.check(address); err != nil {
			return 0, err
		}
	}
	body, err := json.Marshal(e)
	if err != nil {
		return 0, fmt.Errorf("encoding it: %w", err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	id, timestamp := "msg_"+e.ID, strconv.FormatInt(time.Now().Unix(), 10)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Locus")
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", timestamp)
	request.Header.Set("Webhook-Signature", signature(c.settings.Key, id, timestamp, body))
	response, err := webhookClient.Do(request)
	if unsent, ok := errors.AsType[*url.Error](err); ok { // Its own text has the URL, whose path may be a secret.
		return 0, unsent.Err
	} else if err != nil {
		return 0, err
	}
	_ = response.Body.Close() // Nothing that a receiver says is kept.
	switch status = response.StatusCode; {
	case status >= http.StatusOK && status < http.StatusMultipleChoices:
		return status, nil
	case status >= http.StatusMultipleChoices && status < http.StatusBadRequest:
		return status, fmt.Errorf("the receiver answered %d, and redirects are not followed", status)
	}
	return status, fmt.Errorf("the receiver answered %d", status)
}

// rescueWebhooks queues again the deliveries whose worker has died. River's own rescuer would take an hour.
func (s *Store) rescueWebhooks(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `
		UPDATE river_job
		SET state = 'available'
		WHERE kind = 'locus_webhook' AND state = 'running' AND attempted_at < now() - 4 * $1::interval`,
		receiverPatience)
	return wrap("queueing the webhooks of dead workers", err)
}

// queuePendingWebhooks gives the pending webhooks of a restored database their River jobs.
func (s *Store) queuePendingWebhooks(ctx context.Context, tx pgx.Tx) error {
	rows, _ := tx.Query(ctx, `SELECT id FROM locus_webhooks WHERE status = 'pending'`)
	pending, err := pgx.CollectRows(rows, pgx.RowToStructByPos[webhookArgs])
	for _, webhook := range pending {
		if err == nil {
			_, err = s.queue.InsertTx(ctx, tx, webhook, &river.InsertOpts{Queue: webhookQueue})
		}
	}
	return err
}
