package solvers

import (
	"cmp"
	"context"
	"io"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/roads"
)

// Network is the roads of an OpenStreetMap extract. It is safe for concurrent use. It keeps its latest costs of travel,
// so problems with the same places share them if they get the same Network.
type Network struct{ roads *roads.Network }

// NetworkSummary describes a network: its Nodes, Ways, Restrictions, Box, Kilometres by mode, and Attribution.
type NetworkSummary = roads.Summary

// MaxExtractBytes is the size of the largest extract.
const MaxExtractBytes = roads.MostBytes

// ErrExtractTooLarge is the cause of refusing a larger one.
var ErrExtractTooLarge = roads.ErrTooLarge

// ReadNetwork reads an .osm.pbf file. The error is a *datasets.Error, or that of ctx.
func ReadNetwork(ctx context.Context, file []byte) (*Network, error) {
	read, err := roads.Read(ctx, file)
	if err != nil {
		return nil, cmp.Or[error](ctx.Err(), &datasets.Error{Detail: err.Error()})
	}
	return &Network{read}, nil
}

// OpenNetwork reads what Network.Bytes has returned.
func OpenNetwork(stored io.Reader) (*Network, error) {
	opened, err := roads.Open(stored)
	if err != nil {
		return nil, err
	}
	return &Network{opened}, nil
}

// Bytes returns the network in a form to be stored.
func (n *Network) Bytes() []byte { return n.roads.Bytes() }

// Summary describes the network.
func (n *Network) Summary() NetworkSummary { return n.roads.Summary() }

const noNetworks = `networks cannot be found here; give the costs as "matrix" or "table"`

// attachNetwork finds the network that a submission's "travel" names, unless it records a fault.
func (s Sources) attachNetwork(root input.Value) error {
	v := root.Get("problem").Get("travel").Get("network")
	if !v.Given() || !typeOf(root).HasRole(core.Pairs) || v.Attachment() != nil {
		return nil
	}
	var found *Network
	var err error
	switch file := v.Get("file"); {
	case v.Kind() == input.Text && s.Network != nil:
		found, err = s.Network(v.Text())
	case v.Kind() == input.Text:
		v.Faultf("%s", cmp.Or(s.Wording.NoNetworks, noNetworks))
	case file.Kind() != input.Text:
		v.Mismatch(`the id of a network, or {"file": name}`)
	case s.NetworkFile == nil:
		file.Faultf("%s", cmp.Or(s.Wording.NoNetworkFiles, noNetworks))
	case v.Fields("file"):
		found, err = s.NetworkFile(file.Text())
	}
	if found != nil {
		v.Attach(found.roads)
	}
	return refusalAsFault(v, err)
}
