package jobs

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// notifyChange is the SQL that announces a change to the job in the row at hand, when its transaction commits.
const notifyChange = `pg_notify('locus_jobs', id::text)`

// refusalChannel is the SQL for the channel on which workers announce refusals. Each schema has its own.
const refusalChannel = `'locus_refusals_' || md5(coalesce(current_schema(), ''))`

const (
	// reconnectDelay is the pause before the listener connects again.
	reconnectDelay = 250 * time.Millisecond
	// quietTime is how long the listener goes without news before it tries its connection.
	quietTime = 5 * time.Second
)

// changes passes Postgres's notifications to the goroutines that watch a job. They say only that it is worth looking
// again, so a lost one costs time and nothing else.
type changes struct {
	mutex    sync.Mutex
	watchers map[string]map[chan struct{}]bool
	stop     context.CancelFunc
	stopped  chan struct{}
}

// listen relays notifications on a connection of its own, until the store is closed.
func (s *Store) listen() {
	ctx, stop := context.WithCancel(context.Background())
	c := &changes{watchers: map[string]map[chan struct{}]bool{}, stop: stop, stopped: make(chan struct{})}
	s.changes = c
	config := s.pool.Config().ConnConfig
	go func() {
		defer close(c.stopped)
		for {
			connected, err := c.relay(ctx, config, s.troubles)
			if connected && ctx.Err() == nil {
				s.log.Warn("lost the database; reconnecting", "error", err)
			}
			if !pause(ctx, reconnectDelay) {
				return
			}
		}
	}()
}

// relay listens on one connection until it fails.
func (c *changes) relay(ctx context.Context, config *pgx.ConnConfig, troubles *troubles) (connected bool, err error) {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	var refusals string
	if err := conn.QueryRow(ctx, `SELECT `+refusalChannel, pgx.QueryExecModeExec).Scan(&refusals); err != nil {
		return false, err
	}
	if _, err := conn.Exec(ctx, `LISTEN locus_jobs; LISTEN `+refusals); err != nil {
		return false, err
	}
	c.wakeAll() // Any job may have changed while nobody listened.
	for {
		notification, err := nextNotification(ctx, conn)
		if err != nil {
			return true, err
		}
		if notification.Channel == refusals {
			troubles.note(notification.Payload, troubleCount, "reported_by", "a worker")
			continue
		}
		c.mutex.Lock()
		c.wake(notification.Payload)
		c.mutex.Unlock()
	}
}

// nextNotification waits for one. It tries a quiet connection now and then, since one that is dead is quiet too.
func nextNotification(ctx context.Context, conn *pgx.Conn) (*pgconn.Notification, error) {
	for {
		waiting, cancel := context.WithTimeout(ctx, quietTime)
		notification, err := conn.WaitForNotification(waiting)
		quiet := errors.Is(waiting.Err(), context.DeadlineExceeded)
		cancel()
		if err == nil || !quiet {
			return notification, err
		}
		if _, err := conn.Exec(ctx, `-- ping`); err != nil {
			return nil, err
		}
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
