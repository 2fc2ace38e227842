package jobs

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
)

// notifyChange is the SQL that announces a change to the job in the row at hand, when its transaction commits.
const notifyChange = `pg_notify('locus_jobs', id::text)`

// reconnectDelay is the pause before the listener connects again.
const reconnectDelay = 250 * time.Millisecond

// changes passes Postgres's notifications to the goroutines that watch a job. They say only that it is worth looking
// again, so a lost one costs time and nothing else.
type changes struct {
	mutex    sync.Mutex
	watchers map[string]map[chan struct{}]bool
	stop     context.CancelFunc
	stopped  chan struct{}
}

// listen relays notifications on a connection of its own, until close is called.
func listen(config *pgx.ConnConfig, log *slog.Logger) *changes {
	ctx, stop := context.WithCancel(context.Background())
	c := &changes{watchers: map[string]map[chan struct{}]bool{}, stop: stop, stopped: make(chan struct{})}
	go func() {
		defer close(c.stopped)
		for {
			connected, err := c.relay(ctx, config)
			if connected && ctx.Err() == nil {
				log.Warn("lost the database; reconnecting", "error", err)
			}
			if !pause(ctx, reconnectDelay) {
				return
			}
		}
	}()
	return c
}

// relay listens on one connection until it fails.
func (c *changes) relay(ctx context.Context, config *pgx.ConnConfig) (connected bool, err error) {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	if _, err := conn.Exec(ctx, "LISTEN locus_jobs"); err != nil {
		return false, err
	}
	c.wakeAll() // Any job may have changed while nobody listened.
	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return true, err
		}
		c.mutex.Lock()
		c.wake(notification.Payload)
		c.mutex.Unlock()
	}
}

func (c *changes) wakeAll() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for id := range c.watchers {
		c.wake(id)
	}
}

// wake tells a job's watchers, without waiting for any. The caller holds the mutex.
func (c *changes) wake(id string) {
	for watcher := range c.watchers[id] {
		select {
		case watcher <- struct{}{}:
		default:
		}
	}
}

// watch returns a channel that receives after the job has changed, and a function that ends the watch.
func (c *changes) watch(id string) (<-chan struct{}, func()) {
	watcher := make(chan struct{}, 1)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.watchers[id] == nil {
		c.watchers[id] = map[chan struct{}]bool{}
	}
	c.watchers[id][watcher] = true
	return watcher, func() {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		delete(c.watchers[id], watcher)
		if len(c.watchers[id]) == 0 {
			delete(c.watchers, id)
		}
	}
}

func (c *changes) close() {
	c.stop()
	<-c.stopped
}
