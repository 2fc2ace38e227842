package travel

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// Straight is Costs along straight lines in any dimension, or along great circles. It holds no pairs.
type Straight struct {
	// origins and destinations have a slice for each axis. On the sphere, they are those of unit vectors.
	origins, destinations [][]float64
	onSphere              bool

	// order lists the origins so that each block's are together, and ordered has their coordinates in that order.
	order   []int32
	ordered [][]float64
	// blocks are a tree: one that is divided is followed by its first half with all of its parts, and then by its second.
	blocks []block
}

// block is a range of the ordered origins, with the corners of their bounding box.
type block struct {
	from, to  int
	low, high []float64
	// next is the first block after all the parts of this one.
	next int
}

func (b *block) isDivided() bool { return b.to-b.from > blockRows }

// blockRows is the most origins of a block that is not divided: enough that its box is tested in far less time than its origins.
const blockRows = 64

// NewStraight takes one slice for each axis. Geographic coordinates are longitudes and latitudes.
func NewStraight(origins, destinations [][]float64, geographic bool) *Straight {
	s := &Straight{origins: origins, destinations: destinations, onSphere: geographic}
	if geographic {
		s.origins = unitVectors(origins)
		s.destinations = unitVectors(destinations)
	}
	s.order = make([]int32, s.Origins())
	for k := range s.order {
		s.order[k] = int32(k)
	}
	s.divide(0, len(s.order))
	for _, axis := range s.origins {
		ordered := make([]float64, len(axis))
		for k, origin := range s.order {
			ordered[k] = axis[origin]
		}
		s.ordered = append(s.ordered, ordered)
	}
	return s
}

// StraightMemory is the bytes of a Straight, and of one of its Finders.
func StraightMemory(origins, destinations, dimension float64) float64 {
	const floatBytes, blocksPerRow = 8, 0.25
	axes := max(dimension, 3)
	return floatBytes * (origins*(2*axes+2+blocksPerRow*(2*axes+10)) + destinations*axes)
}

func unitVectors(degrees [][]float64) [][]float64 {
	rows := len(degrees[0])
	axes := [][]float64{make([]float64, rows), make([]float64, rows), make([]float64, rows)}
	for row := range rows {
		for axis, x := range geo.OnSphere(geo.Point{X: degrees[0][row], Y: degrees[1][row]}) {
			axes[axis][row] = x
		}
	}
	return axes
}

// divide makes blocks of a range of the order, by halving its box across the widest axis.
func (s *Straight) divide(from, to int) {
	b := block{from: from, to: to}
	widest := 0
	for axis, coordinates := range s.origins {
		low, high := math.Inf(1), math.Inf(-1)
		for _, origin := range s.order[from:to] {
			low = min(low, coordinates[origin])
			high = max(high, coordinates[origin])
		}
		b.low = append(b.low, low)
		b.high = append(b.high, high)
		if high-low > b.high[widest]-b.low[widest] {
			widest = axis
		}
	}
	index := len(s.blocks)
	b.next = index + 1
	s.blocks = append(s.blocks, b)
	if !b.isDivided() {
		return
	}
	middle := (b.low[widest] + b.high[widest]) / 2
	split := from
	for k := from; k < to; k++ {
		if s.origins[widest][s.order[k]] < middle {
			s.order[k], s.order[split] = s.order[split], s.order[k]
			split++
		}
	}
	if split == from { // They are all in one place.
		split = (from + to) / 2
	}
	s.divide(from, split)
	s.divide(split, to)
	s.blocks[index].next = len(s.blocks)
}

// Origins counts the demand rows.
func (s *Straight) Origins() int { return len(s.origins[0]) }

// Destinations counts the sites.
func (s *Straight) Destinations() int { return len(s.destinations[0]) }

// Whole is false: hardly any distance is.
func (s *Straight) Whole() bool { return false }

// length is the distance between the ends of a chord: the chord itself, or the great circle in kilometres.
func (s *Straight) length(squaredChord float64) float64 {
	if s.onSphere {
		return geo.GreatCircle(math.Sqrt(squaredChord))
	}
	return math.Sqrt(squaredChord)
}

// squaredChords writes those from a place, which is a row of some axes, to a range of the rows of others.
func squaredChords(squared []float64, others [][]float64, from int, axes [][]float64, row int) {
	clear(squared)
	for axis, coordinates := range others {
		at := axes[axis][row]
		for k, x := range coordinates[from:][:len(squared)] {
			squared[k] += float64((x - at) * (x - at)) // The conversion forbids a fused multiply-add.
		}
	}
}

// Between is the distance of one pair.
func (s *Straight) Between(origin, destination int) float64 {
	var squared [1]float64
	squaredChords(squared[:], s.origins, origin, s.destinations, destination)
	return s.length(squared[0])
}

// To returns the distance from each origin to a destination.
func (s *Straight) To(destination int, buffer []float64) []float64 {
	return s.lengths(buffer, s.origins, s.destinations, destination)
}

// From returns the distance from an origin to each destination.
func (s *Straight) From(origin int, buffer []float64) []float64 {
	return s.lengths(buffer, s.destinations, s.origins, origin)
}

func (s *Straight) lengths(buffer []float64, others, axes [][]float64, row int) []float64 {
	lengths := scratch.Resized(buffer, len(others[0]))
	squaredChords(lengths, others, 0, axes, row)
	for k, squared := range lengths {
		lengths[k] = s.length(squared)
	}
	return lengths
}

// Within returns a Finder that skips the blocks which are out of reach.
func (s *Straight) Within(reach []float64) Finder {
	// These are the squared chords beyond which an origin, or all of a block, is surely out of reach.
	limits := make([]float64, len(s.order))
	for k, origin := range s.order {
		limits[k] = s.squaredChordAbove(reach[origin])
	}
	blockLimits := make([]float64, len(s.blocks))
	for k, b := range slices.Backward(s.blocks) {
		if b.isDivided() {
			blockLimits[k] = max(blockLimits[k+1], blockLimits[s.blocks[k+1].next])
		} else {
			blockLimits[k] = slices.Max(limits[b.from:b.to])
		}
	}
	return func(destination int, found *Column) {
		found.reset()
		var buffer [blockRows]float64
		for k := 0; k < len(s.blocks); {
			b := &s.blocks[k]
			if s.squaredChordToBox(b, destination) > blockLimits[k] {
				k = b.next
				continue
			}
			k++
			if b.isDivided() {
				continue
			}
			chords := buffer[:b.to-b.from]
			squaredChords(chords, s.ordered, b.from, s.destinations, destination)
			for i, squared := range chords {
				if squared > limits[b.from+i] {
					continue
				}
				origin := s.order[b.from+i]
				if length := s.length(squared); length <= reach[origin] {
					found.add(origin, length)
				}
			}
		}
	}
}

// squaredChordAbove is a little more than that of a distance, and negative if the distance is.
func (s *Straight) squaredChordAbove(distance float64) float64 {
	const margin = 1 + 1e-9 // It is far more than the rounding of a length.
	if distance < 0 {
		return -1
	}
	if s.onSphere { // A chord is shorter than its arc.
		distance /= geo.EarthRadius
	}
	return margin * distance * distance
}

func (s *Straight) squaredChordToBox(b *block, destination int) float64 {
	squared := 0.0
	for axis, coordinates := range s.destinations {
		at := coordinates[destination]
		away := max(b.low[axis]-at, at-b.high[axis], 0)
		squared += away * away
	}
	return squared
}
