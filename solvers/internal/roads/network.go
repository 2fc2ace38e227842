// Package roads finds the quickest or shortest routes on the roads of an OpenStreetMap extract.
//
// A Network holds the ways that any mode may use. Each mode has a graph of links between junctions, whose states know
// the forbidden turns. Places join a link, and one search gives the costs from a place to all others.
package roads

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Network is the roads of an extract. It is safe for concurrent use, and keeps the graphs and matrices of its latest uses.
type Network struct {
	nodes []node
	ways  []way
	// wayNodes has the nodes of all ways, one way after another.
	wayNodes     []int32
	restrictions []restriction
	// steps has the ways of all restrictions, one restriction after another.
	steps []step

	graphs   [modeCount]lazyGraph
	matrices matrixCache
}

type lazyGraph struct {
	once  sync.Once
	graph *graph
}

// The fields of these four types are the stored format, in order. A change needs a new formatMark.
type (
	node struct {
		// Lon and Lat are in units of degreeUnit.
		Lon, Lat int32
		// Barred has the modes that cannot pass.
		Barred modes
	}
	way struct {
		// First and Last index wayNodes.
		First, Last int32
		// Speed is in km/h, for each direction: a road's limit or a ferry's own. It is 0 if there is none.
		Speed [2]float32
		// Open has the modes that may go in each direction.
		Open  [2]modes
		Class class
		// Apart is true for a road that cannot be entered from beside it.
		Apart bool
	}
	restriction struct {
		// First and Last index steps.
		First, Last int32
		Modes       modes
		// Only is true if the steps must be followed once the first is taken. Otherwise they must not be.
		Only bool
	}
	step struct{ Way, Direction int32 }
)

// The directions along a way.
const (
	forward = iota
	backward
)

const degreeUnit = 1e-7

// Point is a place in degrees.
type Point struct{ Lon, Lat float64 }

func (n node) point() Point { return Point{float64(n.Lon) * degreeUnit, float64(n.Lat) * degreeUnit} }

const (
	radian = math.Pi / 180
	// degreeLength is the kilometres of a degree of latitude.
	degreeLength = geo.EarthRadius * radian
)

// distance is the kilometres along a great circle: 2R asin √(sin²(Δφ/2) + cos φ₁ cos φ₂ sin²(Δλ/2)).
func distance(a, b Point) float64 {
	north := math.Sin((b.Lat - a.Lat) * radian / 2)
	east := math.Sin((b.Lon - a.Lon) * radian / 2)
	haversine := north*north + math.Cos(a.Lat*radian)*math.Cos(b.Lat*radian)*east*east
	return 2 * geo.EarthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}

// at is the place of an entry of wayNodes.
func (n *Network) at(index int32) Point { return n.nodes[n.wayNodes[index]].point() }

// length is the kilometres between two entries of wayNodes, along their way.
func (n *Network) length(first, last int32) float64 {
	total := 0.0
	for k := first; k < last; k++ {
		total += distance(n.at(k), n.at(k+1))
	}
	return total
}

// Summary describes a network.
type Summary struct {
	Nodes int `json:"nodes"`
	Ways  int `json:"ways"`
	// Restrictions counts the rules on turning.
	Restrictions int `json:"restrictions"`
	// Box is west, south, east and north of the roads.
	Box [4]float64 `json:"box"`
	// Kilometres has the length of the ways that each mode may use.
	Kilometres  map[string]float64 `json:"km"`
	Attribution string             `json:"attribution"`
}

// Attribution is the credit that OpenStreetMap asks for.
const Attribution = "© OpenStreetMap contributors, ODbL"

// Summary describes the network.
func (n *Network) Summary() Summary {
	s := Summary{
		Nodes:        len(n.nodes),
		Ways:         len(n.ways),
		Restrictions: len(n.restrictions),
		Box:          n.box().corners(),
		Kilometres:   map[string]float64{},
		Attribution:  Attribution,
	}
	var lengths [modeCount]float64
	for _, w := range n.ways {
		length := n.length(w.First, w.Last)
		for mode := range modeCount {
			if w.serves(mode) {
				lengths[mode] += length
			}
		}
	}
	for mode, name := range ModeNames() {
		s.Kilometres[name] = math.Round(lengths[mode]*1000) / 1000
	}
	return s
}

func (w way) serves(mode Mode) bool { return (w.Open[forward] | w.Open[backward]).has(mode) }

// Serves reports whether a mode may use any of a network's ways.
func Serves(n *Network, mode Mode) bool {
	for _, w := range n.ways {
		if w.serves(mode) {
			return true
		}
	}
	return false
}

func (n *Network) box() box {
	b := emptyBox
	for _, node := range n.nodes {
		b = b.with(boxOf(node))
	}
	return b
}

// formatMark starts a stored network. The lengths of its five lists follow, and then the lists, in little-endian.
const formatMark = "locus roads 1\n"

// Bytes returns the network in the form that Open reads.
func (n *Network) Bytes() []byte {
	lengths := [5]int32{
		int32(len(n.nodes)), int32(len(n.ways)), int32(len(n.wayNodes)), int32(len(n.restrictions)), int32(len(n.steps)),
	}
	stored := bytes.NewBufferString(formatMark)
	for _, list := range []any{lengths, n.nodes, n.ways, n.wayNodes, n.restrictions, n.steps} {
		_ = binary.Write(stored, binary.LittleEndian, list) // All have fixed sizes, and a buffer takes any.
	}
	return stored.Bytes()
}

var errNotStored = errors.New("it is not a network that this release has stored")

// Open reads what Bytes has returned.
func Open(stored io.Reader) (*Network, error) {
	const bufferBytes = 1 << 20
	source := bufio.NewReaderSize(stored, bufferBytes)
	var header struct {
		Mark    [len(formatMark)]byte
		Lengths [5]uint32
	}
	if err := binary.Read(source, binary.LittleEndian, &header); err != nil {
		return nil, err
	}
	lengths := header.Lengths
	if string(header.Mark[:]) != formatMark || max(lengths[0], lengths[1], lengths[2], lengths[3], lengths[4]) > MostPoints {
		return nil, errNotStored
	}
	n := &Network{
		nodes:        make([]node, lengths[0]),
		ways:         make([]way, lengths[1]),
		wayNodes:     make([]int32, lengths[2]),
		restrictions: make([]restriction, lengths[3]),
		steps:        make([]step, lengths[4]),
	}
	for _, list := range []any{n.nodes, n.ways, n.wayNodes, n.restrictions, n.steps} {
		if err := binary.Read(source, binary.LittleEndian, list); err != nil {
			return nil, err
		}
	}
	return n, nil
}
