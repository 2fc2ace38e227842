package roads

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/osm"
)

// The limits of an extract.
const (
	MostBytes = 256 << 20
	// MostPoints limits the nodes of all roads, where a junction counts once for each of its ways.
	MostPoints = 12_000_000
	// mostUnpackedBytes is well above what a file of MostBytes unpacks to.
	mostUnpackedBytes = 8 * MostBytes
)

const cutAdvice = "cut out the area that you need, with: osmium extract --bbox WEST,SOUTH,EAST,NORTH FILE -o part.osm.pbf"

// ErrTooLarge is the error of a file of more than MostBytes.
var ErrTooLarge = fmt.Errorf("the extract is larger than the limit of %d MiB; %s", MostBytes>>20, cutAdvice)

// extract is what the first pass over a file finds: the ways and the rules on turning, with the ids of their parts.
type extract struct {
	ways []foundWay
	// nodeIDs has the nodes of all ways, which index it.
	nodeIDs []int64
	rules   []foundRule
	// ruleParts counts the members of all rules.
	ruleParts int
}

type foundWay struct {
	way
	id         int64
	ferryHours float64
}

type foundRule struct {
	modes modes
	only  bool
	// ways are the one that it starts from, any that it passes, and the one that it leads to.
	ways []int64
	// via is the node between the two ways, if it passes no others.
	via int64
}

// Read reads an .osm.pbf file, in any order of its elements. Any error but that of ctx says what is wrong with the file.
func Read(ctx context.Context, file []byte) (*Network, error) {
	if len(file) > MostBytes {
		return nil, ErrTooLarge
	}
	blocks, err := osm.Blocks(file)
	if err != nil {
		return nil, err
	}
	var e extract
	withNodes, err := e.readWays(ctx, blocks)
	if err != nil {
		return nil, err
	}
	ids := slices.Clone(e.nodeIDs)
	slices.Sort(ids)
	ids = slices.Compact(ids)
	nodes, found, err := readNodes(ctx, withNodes, ids)
	if err != nil {
		return nil, err
	}
	n := e.network(ids, nodes, found)
	if len(n.ways) == 0 {
		return nil, errors.New("the extract has no roads: no way with a highway tag, with its nodes, is open to a car, " +
			"a bicycle or a walker")
	}
	return n, nil
}

// readWays returns the blocks that have nodes.
func (e *extract) readWays(ctx context.Context, blocks []osm.Block) (withNodes []osm.Block, err error) {
	unpacked := 0
	for _, block := range blocks {
		if unpacked += block.Size; unpacked > mostUnpackedBytes {
			return nil, fmt.Errorf("the extract unpacks to more than the limit of %d MiB; %s", mostUnpackedBytes>>20, cutAdvice)
		}
	}
	for _, block := range blocks {
		hasNodes, err := block.Visit(osm.Visitor{Way: e.addWay, Relation: e.addRelation})
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if e.overLimit() {
			return nil, fmt.Errorf("the extract's roads have more than the limit of %d points; %s", MostPoints, cutAdvice)
		}
		if hasNodes {
			withNodes = append(withNodes, block)
		}
	}
	return withNodes, nil
}

func (e *extract) overLimit() bool { return len(e.nodeIDs)+e.ruleParts > MostPoints }

func (e *extract) addWay(given osm.Way) {
	w, usable := wayOf(given.Tags)
	if !usable || len(given.Nodes) < 2 || e.overLimit() {
		return
	}
	w.First = int32(len(e.nodeIDs))
	e.nodeIDs = append(e.nodeIDs, slices.Compact(given.Nodes)...)
	w.Last = int32(len(e.nodeIDs) - 1)
	found := foundWay{way: w, id: given.ID}
	if w.Class == ferry {
		found.ferryHours = ferryHours(given.Tags.Get("duration"))
	}
	e.ways = append(e.ways, found)
}

func (e *extract) addRelation(r osm.Relation) {
	const mostMembers = 20 // No real restriction has as many.
	var forbidden, commanded modes
	for mode := range modeCount {
		switch rule := turnRule(r.Tags, mode); {
		case strings.HasPrefix(rule, "no_"):
			forbidden |= mode.set()
		case strings.HasPrefix(rule, "only_"):
			commanded |= mode.set()
		}
	}
	if forbidden|commanded == 0 || len(r.Members) > mostMembers || e.overLimit() {
		return
	}
	ways := map[string][]int64{}
	var via int64
	for _, m := range r.Members {
		if m.Kind == osm.WayMember {
			ways[m.Role] = append(ways[m.Role], m.ID)
		} else if m.Kind == osm.NodeMember && m.Role == "via" {
			via = m.ID
		}
	}
	for _, from := range ways["from"] {
		for _, to := range ways["to"] {
			passed := slices.Concat([]int64{from}, ways["via"], []int64{to})
			e.addRule(foundRule{modes: forbidden, ways: passed, via: via})
			e.addRule(foundRule{modes: commanded, only: true, ways: passed, via: via})
		}
	}
}

func (e *extract) addRule(rule foundRule) {
	if rule.modes != 0 {
		e.rules = append(e.rules, rule)
		e.ruleParts += len(rule.ways)
	}
}

// readNodes returns the nodes with those sorted ids, and whether the file has each.
func readNodes(ctx context.Context, blocks []osm.Block, ids []int64) (nodes []node, found []bool, err error) {
	const nanodegrees, nanodegreesAUnit = 1e9, 100
	nodes = make([]node, len(ids))
	found = make([]bool, len(ids))
	visitor := osm.Visitor{Node: func(given osm.Node) {
		k, wanted := slices.BinarySearch(ids, given.ID)
		onEarth := -180*nanodegrees <= given.Lon && given.Lon <= 180*nanodegrees &&
			-90*nanodegrees <= given.Lat && given.Lat <= 90*nanodegrees
		if wanted && onEarth {
			nodes[k] = node{int32(given.Lon / nanodegreesAUnit), int32(given.Lat / nanodegreesAUnit), barredAt(given.Tags)}
			found[k] = true
		}
	}}
	for _, block := range blocks {
		_, err := block.Visit(visitor)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, nil, err
		}
	}
	return nodes, found, nil
}

// network numbers the nodes in the order of their first use. A way whose nodes the extract lacks in part is cut there.
func (e *extract) network(ids []int64, nodes []node, found []bool) *Network {
	n := &Network{}
	numbers := slices.Repeat([]int32{-1}, len(ids))
	pieces := map[int64][]int32{}
	for _, rule := range e.rules {
		for _, id := range rule.ways {
			pieces[id] = nil
		}
	}
	var run []int
	for _, w := range e.ways {
		endPiece := func() {
			if len(run) >= 2 {
				if known, inRule := pieces[w.id]; inRule {
					pieces[w.id] = append(known, int32(len(n.ways)))
				}
				n.addWay(w, run, nodes, numbers)
			}
			run = run[:0]
		}
		for _, id := range e.nodeIDs[w.First : w.Last+1] {
			if k, _ := slices.BinarySearch(ids, id); found[k] {
				run = append(run, k)
			} else {
				endPiece()
			}
		}
		endPiece()
	}
	for _, rule := range e.rules {
		via := int32(anyNode)
		if len(rule.ways) == 2 {
			k, known := slices.BinarySearch(ids, rule.via)
			if !known || numbers[k] < 0 {
				continue
			}
			via = numbers[k]
		}
		n.addRestriction(rule, via, pieces)
	}
	return n
}

// addWay adds a way through some of the nodes, and numbers those that are new.
func (n *Network) addWay(w foundWay, run []int, nodes []node, numbers []int32) {
	isWhole := len(run) == int(w.Last-w.First)+1
	w.First = int32(len(n.wayNodes))
	for _, k := range run {
		if numbers[k] < 0 {
			numbers[k] = int32(len(n.nodes))
			n.nodes = append(n.nodes, nodes[k])
		}
		n.wayNodes = append(n.wayNodes, numbers[k])
	}
	w.Last = int32(len(n.wayNodes) - 1)
	if w.ferryHours > 0 && isWhole { // The duration is that of the whole crossing.
		speed := float32(n.length(w.First, w.Last) / w.ferryHours)
		w.Speed = [2]float32{speed, speed}
	}
	n.ways = append(n.ways, w.way)
}

const anyNode = -1

// ends returns the nodes at which a step starts and ends.
func (n *Network) ends(s step) (start, end int32) {
	w := n.ways[s.Way]
	if s.Direction == backward {
		return n.wayNodes[w.Last], n.wayNodes[w.First]
	}
	return n.wayNodes[w.First], n.wayNodes[w.Last]
}

// addRestriction finds the directions in which a rule's ways follow one another. It drops a rule whose ways do not meet
// end to end.
func (n *Network) addRestriction(rule foundRule, via int32, pieces map[int64][]int32) {
	for _, first := range stepsAlong(pieces[rule.ways[0]]) {
		if _, reached := n.ends(first); via != anyNode && reached != via {
			continue
		}
		if steps := n.follow(first, rule.ways[1:], pieces); steps != nil {
			r := restriction{First: int32(len(n.steps)), Modes: rule.modes, Only: rule.only}
			n.steps = append(n.steps, steps...)
			r.Last = int32(len(n.steps) - 1)
			n.restrictions = append(n.restrictions, r)
		}
	}
}

// follow returns a step and those along some ways after it, or nil. All ways but the last may be in any order.
func (n *Network) follow(first step, ways []int64, pieces map[int64][]int32) []step {
	steps := []step{first}
	left := slices.Clone(ways)
	takeNext := func() bool {
		_, reached := n.ends(steps[len(steps)-1])
		for k, id := range left[:max(len(left)-1, 1)] {
			for _, s := range stepsAlong(pieces[id]) {
				if start, _ := n.ends(s); start == reached {
					steps = append(steps, s)
					left = slices.Delete(left, k, k+1)
					return true
				}
			}
		}
		return false
	}
	for len(left) > 0 {
		if !takeNext() {
			return nil
		}
	}
	return steps
}

func stepsAlong(ways []int32) []step {
	var steps []step
	for _, w := range ways {
		steps = append(steps, step{w, forward}, step{w, backward})
	}
	return steps
}
