package solvers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// RoadMatrix is the costs of travel on a network.
type RoadMatrix struct {
	// Matrix has, for each origin, a cost for each destination. +Inf is no way.
	Matrix [][]float64
	// Warnings are about the tables, and name the places that are far from the roads.
	Warnings []string
}

// MarshalJSON writes null for no way.
func (m *RoadMatrix) MarshalJSON() ([]byte, error) {
	const usualCostBytes = 20
	text := []byte(`{"matrix":[`)
	for origin, costs := range m.Matrix {
		if origin == 0 {
			text = slices.Grow(text, usualCostBytes*len(m.Matrix)*len(costs))
		} else {
			text = append(text, ',')
		}
		text = input.AppendNumbers(text, costs)
	}
	warnings, err := json.Marshal(m.Warnings)
	return fmt.Appendf(text, `],"warnings":%s}`, warnings), err
}

// ErrMatrixUnfinished means that the context ended before all routes were found.
var ErrMatrixUnfinished = errors.New("the routes were not found in time; ask for fewer at once")

// matrixRequest declares the tables of a request for a matrix, as a problem type would.
var matrixRequest = core.Type{Tables: []core.Table{
	{Name: "origins", Role: core.Candidates},
	{Name: "destinations", Role: core.Candidates},
}}

// Matrix answers a JSON request that has the tables "origins" and "destinations", and the members of a problem's "travel"
// that say how a network is travelled. Of the settings, it uses Threads and MemoryLimit. The error is one of DecodeWith,
// a *MemoryError or ErrMatrixUnfinished.
func (n *Network) Matrix(ctx context.Context, request []byte, sources Sources, settings Settings) (*RoadMatrix, error) {
	doc, err := input.Parse(request)
	if err != nil {
		return nil, err
	}
	trips, err := n.readTrips(doc.Root(), sources)
	if err != nil {
		return nil, err
	}
	if err := invalid(doc.Faults()); err != nil {
		return nil, err
	}
	// pairBytes covers a cost in the reply, and its text.
	const pairBytes = 32
	threads := threadsFor(Options{}, settings.Threads)
	need := int64(trips.Memory(threads)) + pairBytes*int64(len(trips.Rows))*int64(len(trips.Sites))
	if settings.MemoryLimit > 0 && need > settings.MemoryLimit {
		return nil, &MemoryError{Need: need, Limit: settings.MemoryLimit}
	}
	pool := parallel.New(threads)
	defer pool.Close()
	routes, warnings := trips.Find(ctx, &core.Run{Pool: pool})
	if routes == nil {
		return nil, ErrMatrixUnfinished
	}
	m := &RoadMatrix{Matrix: make([][]float64, len(trips.Rows)), Warnings: []string{}}
	m.Warnings = append(append(m.Warnings, doc.Warnings()...), warnings...)
	for origin := range m.Matrix {
		m.Matrix[origin] = make([]float64, len(trips.Sites))
		for destination, costs := range routes.Costs {
			m.Matrix[origin][destination] = costs[origin]
		}
	}
	return m, nil
}

// readTrips returns nil after a fault. Its error is that of a source.
func (n *Network) readTrips(root input.Value, sources Sources) (*travel.Roads, error) {
	if !root.Fields(append(travel.RoadFields(), "origins", "destinations")...) {
		return nil, nil
	}
	for _, given := range matrixRequest.TablesOf(root) {
		r := reference{Value: given.Value, table: given.Table, use: datasets.Use{Kind: datasets.Candidates}}
		if !r.namesSource() {
			continue
		}
		found, err := sources.load(r)
		if err != nil || found == nil {
			return nil, err
		}
		found.Attach(r.Value, false)
		for _, warning := range r.warnings(found) {
			root.Warnf("%s", warning)
		}
	}
	chooseFrame(matrixRequest, root)
	read := func(name string) *table.Table {
		return table.Read(root.Get(name), table.Schema{Title: name, Values: []string{"name"}})
	}
	origins, destinations := read("origins"), read("destinations")
	destinations.RequireSpaceOf(origins)
	if root.FaultCount() > 0 {
		return nil, nil
	}
	if limit := sources.Limits.Pairs; limit > 0 && int64(origins.Rows)*int64(destinations.Rows) > limit {
		root.Get("destinations").Faultf("%d origins × %d destinations are more than the limit of %d pairs%s",
			origins.Rows, destinations.Rows, limit, inBrackets(sources.Wording.Pairs))
		return nil, nil
	}
	return travel.ReadRoads(root, n.roads, travel.Ends{Origins: origins, Destinations: []*table.Table{destinations}}), nil
}
