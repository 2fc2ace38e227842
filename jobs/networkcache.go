package jobs

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/locus-solver/locus/solvers"
)

const (
	// networkIdleTime is how long a network stays in memory after its last use began.
	networkIdleTime = 15 * time.Minute
	// mostNetworks and mostNetworkBytes limit those that stay beside the latest. The bytes are their stored ones.
	mostNetworks, mostNetworkBytes = 8, 64 << 20
)

// networkCache has the networks that a process has used lately. A stored network never changes.
type networkCache struct {
	mutex sync.Mutex
	// latest has the most recent first.
	latest []*cachedNetwork
}

type cachedNetwork struct {
	id     string
	size   int64
	expiry *time.Timer
	// turn is held by whoever reads or loads the network.
	turn    chan struct{}
	network *solvers.Network
}

// get calls load unless the network is there, or another caller is loading it.
func (c *networkCache) get(
	ctx context.Context, id string, size int64, load func() (*solvers.Network, error),
) (network *solvers.Network, err error) {
	cached := c.entry(id, size)
	select {
	case cached.turn <- struct{}{}:
		defer func() { <-cached.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if cached.network == nil {
		cached.network, err = load()
	}
	return cached.network, err
}

func (c *networkCache) entry(id string, size int64) *cachedNetwork {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	kept := []*cachedNetwork{nil}
	total := size
	for _, earlier := range c.latest {
		switch {
		case earlier.id == id:
			kept[0] = earlier
			earlier.expiry.Reset(networkIdleTime)
		case total+earlier.size <= mostNetworkBytes && len(kept) <= mostNetworks:
			kept = append(kept, earlier)
			total += earlier.size
		default:
			earlier.expiry.Stop()
		}
	}
	if kept[0] == nil {
		kept[0] = &cachedNetwork{id: id, size: size, turn: make(chan struct{}, 1)}
		kept[0].expiry = time.AfterFunc(networkIdleTime, func() { c.forget(id) })
	}
	c.latest = kept
	return kept[0]
}

func (c *networkCache) forget(id string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.latest = slices.DeleteFunc(c.latest, func(cached *cachedNetwork) bool { return cached.id == id })
}
