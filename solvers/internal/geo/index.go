package geo

import (
	"math"
	"math/bits"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

const (
	// fanOut is the number of children of a node. Eight boxes are four cache lines, and keep the tree shallow.
	fanOutBits = 3
	fanOut     = 1 << fanOutBits
	// leastExtent keeps the scale of the Morton grid finite when all boxes have the same centre.
	leastExtent = 0x1p-1000
)

// Index finds boxes by place. It is a packed R-tree in Morton order, fixed once built and safe for concurrent use.
type Index struct {
	// items has the boxes' numbers, in Morton order.
	items []int32
	// levels[0] holds the items' boxes, and each later level one box for every fanOut of the level before.
	levels [][]Box
}

// NewIndex indexes n boxes, which are known by their numbers.
func NewIndex(n int, box func(i int) Box) *Index {
	x := &Index{items: mortonOrder(n, box)}
	level := make([]Box, n)
	for k, item := range x.items {
		level[k] = box(int(item))
	}
	x.levels = append(x.levels, level)
	for len(level) > fanOut {
		level = parentsOf(level)
		x.levels = append(x.levels, level)
	}
	return x
}

// mortonOrder sorts the boxes' numbers by the interleaved bits of their centres, on a grid of 2¹⁶ by 2¹⁶ cells.
func mortonOrder(n int, box func(i int) Box) []int32 {
	all := EmptyBox()
	for i := range n {
		all = all.Union(BoxAt(box(i).Centre()))
	}
	scale := math.MaxUint16 / max(all.Size().Magnitude(), leastExtent)
	keys := make([]uint64, n)
	for i := range keys {
		cell := box(i).Centre().Sub(all.Low).Scale(scale)
		code := spread(uint64(cell.X)) | spread(uint64(cell.Y))<<1
		keys[i] = code<<32 | uint64(i)
	}
	keys = sortByCode(keys)
	items := make([]int32, n)
	for k, key := range keys {
		items[k] = int32(uint32(key))
	}
	return items
}

// sortByCode sorts keys whose low halves rise by their high halves, with a radix sort.
func sortByCode(keys []uint64) []uint64 {
	const (
		digitBits = 8
		// Below this many keys, comparing them is faster.
		fewKeys = 64
	)
	if len(keys) < fewKeys {
		slices.Sort(keys)
		return keys
	}
	moved := make([]uint64, len(keys))
	for shift := 32; shift < 64; shift += digitBits {
		var starts [1 << digitBits]int
		for _, key := range keys {
			starts[uint8(key>>shift)]++
		}
		total := 0
		for digit, count := range starts {
			starts[digit] = total
			total += count
		}
		for _, key := range keys {
			digit := uint8(key >> shift)
			moved[starts[digit]] = key
			starts[digit]++
		}
		keys, moved = moved, keys
	}
	return keys
}

// parentsOf returns the union of each fanOut boxes in a row.
func parentsOf(level []Box) []Box {
	parents := make([]Box, 0, len(level)/fanOut+1)
	for group := range slices.Chunk(level, fanOut) {
		parent := EmptyBox()
		for _, child := range group {
			parent = parent.Union(child)
		}
		parents = append(parents, parent)
	}
	return parents
}

// Order returns the items along the Morton curve. The caller must not change it.
func (x *Index) Order() []int32 { return x.items }

// spread puts a zero bit before each of the low 16 bits.
func spread(v uint64) uint64 {
	v = (v | v<<8) & 0x00ff00ff
	v = (v | v<<4) & 0x0f0f0f0f
	v = (v | v<<2) & 0x33333333
	return (v | v<<1) & 0x55555555
}

// Search visits the items whose boxes meet the query, until visit returns false. It reports whether it visited all.
func (x *Index) Search(query Box, visit func(i int) bool) bool {
	return x.search(len(x.levels)-1, 0, &query, meeting, visit)
}

// siblingTest returns a bit for each box that passes a test against the query. Which do is hard to predict, so it has
// no branch on that.
type siblingTest func(boxes []Box, query Box) (passed int)

func meeting(boxes []Box, query Box) (passed int) {
	for k := range boxes {
		box := &boxes[k]
		alongX := kernel.Bit(box.Low.X <= query.High.X) & kernel.Bit(query.Low.X <= box.High.X)
		alongY := kernel.Bit(box.Low.Y <= query.High.Y) & kernel.Bit(query.Low.Y <= box.High.Y)
		passed |= (alongX & alongY) << (k & (fanOut - 1))
	}
	return passed
}

// between is 1 if x is from low to high, and otherwise 0.
func between(x, low, high float64) int { return kernel.Bit(low <= x) & kernel.Bit(x <= high) }

func holdingCorners(boxes []Box, query Box) (passed int) {
	for k := range boxes {
		box := &boxes[k]
		alongX := between(query.Low.X, box.Low.X, box.High.X) | between(query.High.X, box.Low.X, box.High.X)
		alongY := between(query.Low.Y, box.Low.Y, box.High.Y) | between(query.High.Y, box.Low.Y, box.High.Y)
		passed |= (alongX & alongY) << (k & (fanOut - 1))
	}
	return passed
}

// search descends into the siblings that start at first on a level.
func (x *Index) search(level, first int, query *Box, test siblingTest, visit func(int) bool) bool {
	for passed := test(x.siblings(level, first), *query); passed != 0; passed &= passed - 1 {
		k := first + bits.TrailingZeros(uint(passed))
		if level == 0 {
			if !visit(int(x.items[k])) {
				return false
			}
		} else if !x.search(level-1, k<<fanOutBits, query, test, visit) {
			return false
		}
	}
	return true
}

// SearchCorners is Search for the items whose boxes hold a corner of the query.
func (x *Index) SearchCorners(query Box, visit func(i int) bool) bool {
	return x.search(len(x.levels)-1, 0, &query, holdingCorners, visit)
}

func (x *Index) siblings(level, first int) []Box {
	return x.levels[level][first:min(first+fanOut, len(x.levels[level]))]
}

// searchAlong visits the items whose boxes come within a distance of a segment, and may visit some that nearly do.
// For a long slanted segment they are far fewer than those that meet its bounds.
func (x *Index) searchAlong(s Segment, distance float64, visit func(i int)) {
	margin := Point{distance, distance}
	bounds := s.Bounds().Grow(margin)
	along := s.B.Sub(s.A)
	var descend func(level, first int)
	descend = func(level, first int) {
		boxes := x.levels[level]
		for k := first; k < min(first+fanOut, len(boxes)); k++ {
			if !boxes[k].Meets(bounds) {
				continue
			}
			// Over the grown box, leftOf differs from its value at the centre by at most reach.
			half := boxes[k].Size().Scale(0.5).Add(margin)
			reach := math.Abs(along.X)*half.Y + math.Abs(along.Y)*half.X
			switch {
			case math.Abs(s.leftOf(boxes[k].Centre())) > reach:
			case level == 0:
				visit(int(x.items[k]))
			default:
				descend(level-1, k<<fanOutBits)
			}
		}
	}
	descend(len(x.levels)-1, 0)
}

// Nearest returns the item with the least squared distance to p, and that value; or −1 if all are infinitely far.
// No item may be nearer than its box.
func (x *Index) Nearest(p Point, squaredDistance func(i int) float64) (int, float64) {
	best := nearest{item: -1, squared: math.Inf(1)}
	x.nearest(len(x.levels)-1, 0, p, squaredDistance, &best)
	return best.item, best.squared
}

// nearest is the best item that a search has met, and its squared distance.
type nearest struct {
	item    int
	squared float64
}

// nearest descends into the siblings that start at first on a level, the nearest box first, while one may beat best.
func (x *Index) nearest(level, first int, p Point, squaredDistance func(int) float64, best *nearest) {
	boxes := x.siblings(level, first)
	var reach [fanOut]float64
	for k, box := range boxes {
		away := box.Clamp(p).Sub(p)
		reach[k] = away.Dot(away)
	}
	for range boxes {
		k := 0
		for other := range boxes {
			if reach[other] < reach[k] {
				k = other
			}
		}
		if reach[k] >= best.squared {
			return
		}
		reach[k] = math.Inf(1)
		if level > 0 {
			x.nearest(level-1, (first+k)<<fanOutBits, p, squaredDistance, best)
			continue
		}
		item := int(x.items[first+k])
		squared := squaredDistance(item)
		if squared < best.squared {
			*best = nearest{item, squared}
		}
	}
}
