// Package osmtest writes invented OpenStreetMap extracts, for tests and benchmarks.
package osmtest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
)

// Extract is the elements of a file. Tags are written as "highway=primary oneway=yes", with "~" for a space.
type Extract struct {
	nodes     []node
	ways      []way
	relations []relation
}

type node struct {
	id       int64
	lon, lat float64
	tags     string
}

type way struct {
	id    int64
	nodes []int64
	tags  string
}

type relation struct {
	ways []int64
	via  int64
	tags string
}

// Node adds one, and returns its id. Ids count from 1.
func (e *Extract) Node(lon, lat float64, tags string) int64 {
	e.nodes = append(e.nodes, node{int64(len(e.nodes) + 1), lon, lat, tags})
	return int64(len(e.nodes))
}

// Way adds one, and returns its id.
func (e *Extract) Way(tags string, nodes ...int64) int64 {
	e.ways = append(e.ways, way{int64(len(e.ways) + 1), nodes, tags})
	return int64(len(e.ways))
}

// Restrict adds a restriction from the first way to the last, through the others or else through the node.
func (e *Extract) Restrict(tags string, via int64, ways ...int64) {
	e.relations = append(e.relations, relation{ways, via, "type=restriction " + tags})
}

// GridStep is the degrees between the streets of a Grid.
const GridStep = 0.001

// Grid is a town of side × side junctions north-east of 0, 0, with streets of random classes. A fifth are one-way.
func Grid(side int, seed uint64) *Extract {
	random := rand.New(rand.NewPCG(seed, 0))
	e := &Extract{}
	for k := range side * side {
		e.Node(float64(k%side)*GridStep, float64(k/side)*GridStep, "")
	}
	classes := []string{"residential", "residential", "residential", "tertiary", "secondary", "primary"}
	directions := []string{"yes", "-1", "no", "no", "no", "no", "no", "no", "no", "no"}
	street := func(first, stride int) {
		const blocksAWay = 5
		for from := 0; from < side-1; from += blocksAWay {
			var nodes []int64
			for k := from; k <= min(from+blocksAWay, side-1); k++ {
				nodes = append(nodes, int64(1+first+k*stride))
			}
			e.Way("highway="+classes[random.IntN(len(classes))]+" oneway="+directions[random.IntN(len(directions))], nodes...)
		}
	}
	for k := range side {
		street(k*side, 1)
		street(k, side)
	}
	return e
}

// message is a protocol buffer under construction.
type message []byte

func (m message) integer(number protowire.Number, value uint64) message {
	return protowire.AppendVarint(protowire.AppendTag(m, number, protowire.VarintType), value)
}

func (m message) bytes(number protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, number, protowire.BytesType), value)
}

func (m message) integers(number protowire.Number, values []uint64) message {
	var packed []byte
	for _, value := range values {
		packed = protowire.AppendVarint(packed, value)
	}
	return m.bytes(number, packed)
}

func (m message) differences(number protowire.Number, values []int64) message {
	coded := make([]uint64, len(values))
	var last int64
	for k, value := range values {
		coded[k] = protowire.EncodeZigZag(value - last)
		last = value
	}
	return m.integers(number, coded)
}

// block is one of a file, with its table of strings. The field numbers are those of osmformat.proto.
type block struct {
	strings []string
	group   message
}

func newBlock() *block { return &block{strings: []string{""}} }

func (b *block) index(text string) uint64 {
	if !slices.Contains(b.strings, text) {
		b.strings = append(b.strings, text)
	}
	return uint64(slices.Index(b.strings, text))
}

func (b *block) tags(text string) (keys, values []uint64) {
	for tag := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(tag, "=")
		keys = append(keys, b.index(key))
		values = append(values, b.index(strings.ReplaceAll(value, "~", " ")))
	}
	return keys, values
}

func (b *block) element(id int64, tags string) message {
	keys, values := b.tags(tags)
	return message{}.integer(1, uint64(id)).integers(2, keys).integers(3, values)
}

func (b *block) addNodes(nodes []node) {
	const units = 1e7
	var ids, lats, lons []int64
	var tags []uint64
	for _, n := range nodes {
		ids = append(ids, n.id)
		lats = append(lats, int64(math.Round(n.lat*units)))
		lons = append(lons, int64(math.Round(n.lon*units)))
		keys, values := b.tags(n.tags)
		for k, key := range keys {
			tags = append(tags, key, values[k])
		}
		tags = append(tags, 0)
	}
	b.group = b.group.bytes(2, message{}.differences(1, ids).differences(8, lats).differences(9, lons).integers(10, tags))
}

func (b *block) addRelation(id int64, r relation) {
	ids := slices.Clone(r.ways)
	roles := slices.Repeat([]uint64{b.index("via")}, len(ids))
	roles[0] = b.index("from")
	roles[len(ids)-1] = b.index("to")
	kinds := slices.Repeat([]uint64{1}, len(ids))
	if len(ids) == 2 {
		ids = append(ids, r.via)
		roles = append(roles, b.index("via"))
		kinds = append(kinds, 0)
	}
	b.group = b.group.bytes(4, b.element(id, r.tags).integers(8, roles).differences(9, ids).integers(10, kinds))
}

func (b *block) data() []byte {
	var table message
	for _, text := range b.strings {
		table = table.bytes(1, []byte(text))
	}
	return message{}.bytes(1, table).bytes(2, b.group)
}

// PBF returns the file, unsorted: the relations come first, and the nodes last.
func (e *Extract) PBF() []byte { return e.encode(true) }

// UncompressedPBF is PBF with blocks that are stored as they are.
func (e *Extract) UncompressedPBF() []byte { return e.encode(false) }

func (e *Extract) encode(compressed bool) []byte {
	const elementsABlock = 8000
	file := appendBlock(nil, "OSMHeader", message{}.bytes(4, []byte("OsmSchema-V0.6")).bytes(4, []byte("DenseNodes")), compressed)
	relations := newBlock()
	for k, r := range e.relations {
		relations.addRelation(int64(k+1), r)
	}
	blocks := []*block{relations}
	for ways := range slices.Chunk(e.ways, elementsABlock) {
		b := newBlock()
		for _, w := range ways {
			b.group = b.group.bytes(3, b.element(w.id, w.tags).differences(8, w.nodes))
		}
		blocks = append(blocks, b)
	}
	for nodes := range slices.Chunk(e.nodes, elementsABlock) {
		b := newBlock()
		b.addNodes(nodes)
		blocks = append(blocks, b)
	}
	for _, b := range blocks {
		file = appendBlock(file, "OSMData", b.data(), compressed)
	}
	return file
}

func appendBlock(file []byte, kind string, data []byte, compressed bool) []byte {
	blob := message{}.bytes(1, data)
	if compressed {
		var packed bytes.Buffer
		writer := zlib.NewWriter(&packed)
		_, _ = writer.Write(data) // A buffer takes all.
		_ = writer.Close()
		blob = message{}.integer(2, uint64(len(data))).bytes(3, packed.Bytes())
	}
	header := message{}.bytes(1, []byte(kind)).integer(3, uint64(len(blob)))
	file = binary.BigEndian.AppendUint32(file, uint32(len(header)))
	return append(append(file, header...), blob...)
}
