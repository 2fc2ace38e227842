package geo

import (
	"math"
	"slices"
)

const (
	fanOutBits = 3
	fanOut     = 1 << fanOutBits
)

// Index finds boxes by place. It is a packed R-tree in Morton order, fixed once built and safe for concurrent use.
type Index struct {
	items []int32
	// levels[0] holds the items' boxes, and each later level one box for every fanOut of the level before.
	levels [][]Box
}

// NewIndex indexes n boxes, which are known by their numbers.
func NewIndex(n int, box func(i int) Box) *Index {
	all := EmptyBox()
	for i := range n {
		all = all.Union(BoxAt(box(i).Centre()))
	}
	scale := math.MaxUint16 / max(all.Size().Magnitude(), 0x1p-1000)
	keys := make([]uint64, n)
	for i := range keys {
		cell := box(i).Centre().Sub(all.Low).Scale(scale)
		keys[i] = (spread(uint64(cell.X))|spread(uint64(cell.Y))<<1)<<32 | uint64(i)
	}
	slices.Sort(keys)

	x, level := &Index{items: make([]int32, n)}, make([]Box, n)
	for k, key := range keys {
		x.items[k] = int32(uint32(key))
		level[k] = box(int(x.items[k]))
	}
	for x.levels = append(x.levels, level); len(level) > fanOut; x.levels = append(x.levels, level) {
		parents := make([]Box, 0, len(level)/fanOut+1)
		for group := range slices.Chunk(level, fanOut) {
			parent := EmptyBox()
			for _, child := range group {
				parent = parent.Union(child)
			}
			parents = append(parents, parent)
		}
		level = parents
	}
	return x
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
	return x.search(len(x.levels)-1, 0, &query, visit)
}

func (x *Index) search(level, first int, query *Box, visit func(int) bool) bool {
	boxes := x.levels[level]
	for k := first; k < min(first+fanOut, len(boxes)); k++ {
		switch {
		case !boxes[k].Meets(*query):
		case level == 0:
			if !visit(int(x.items[k])) {
				return false
			}
		case !x.search(level-1, k<<fanOutBits, query, visit):
			return false
		}
	}
	return true
}

// Nearest returns the item with the least squared distance to p, and that value; or −1 if all are infinitely far.
// No item may be nearer than its box.
func (x *Index) Nearest(p Point, squaredDistance func(i int) float64) (int, float64) {
	best := nearest{item: -1, squared: math.Inf(1)}
	x.nearest(len(x.levels)-1, 0, p, squaredDistance, &best)
	return best.item, best.squared
}

type nearest struct {
	item    int
	squared float64
}

func (x *Index) nearest(level, first int, p Point, squaredDistance func(int) float64, best *nearest) {
	boxes := x.levels[level][first:min(first+fanOut, len(x.levels[level]))]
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
		} else if d := squaredDistance(int(x.items[first+k])); d < best.squared {
			*best = nearest{int(x.items[first+k]), d}
		}
	}
}
