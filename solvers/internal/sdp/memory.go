package sdp

import "unsafe"

const (
	floatBytes    = 8
	entryBytes    = float64(unsafe.Sizeof(Entry{}))
	termBytes     = float64(unsafe.Sizeof(Term{}))
	couplingBytes = float64(unsafe.Sizeof(coupling{}))
	equalityBytes = float64(unsafe.Sizeof(Equality{}))
	linkBytes     = float64(unsafe.Sizeof([]Term{}))
	blockBytes    = float64(appendGrowth*unsafe.Sizeof(Block{}) + unsafe.Sizeof(block{}))
	groupBytes    = float64(unsafe.Sizeof(Group{}) + unsafe.Sizeof(group{}))
	// A group has that many vectors, and a block that many matrices.
	groupVectors  = 5
	blockMatrices = 6
	// appendGrowth is the most that a slice which was built by appending holds for each element.
	appendGrowth = 2
)

// Shape has the counts of a Group that decide its memory. They are floats, so that no product overflows.
type Shape struct {
	Variables, Equalities float64
	// Terms counts those of the costs, the equalities and the links.
	Terms float64

	blocks, entries float64
	// lastEntries counts those of the last block.
	lastEntries float64
	// squares is the sum of the squares of the blocks' sizes.
	squares float64
	// largestSize and mostEntries are the greatest of any one block.
	largestSize, mostEntries float64
}

// AddBlock counts a block of a size, with no entries yet.
func (s *Shape) AddBlock(size int) {
	s.blocks++
	s.squares += float64(size) * float64(size)
	s.largestSize = max(s.largestSize, float64(size))
	s.lastEntries = 0
}

// AddEntries counts entries of the last block.
func (s *Shape) AddEntries(entries int) {
	s.entries += float64(entries)
	s.lastEntries += float64(entries)
	s.mostEntries = max(s.mostEntries, s.lastEntries)
}

// Bytes is what the group and the solver's state for it hold, in a problem with that many shared variables and links.
// The blocks' Entries must have no spare capacity. Most of it is
//
//	8·(variables + equalities + shared + links)² + 48·Σ size² + 48·entries.
func (s Shape) Bytes(shared, links float64) float64 {
	unknowns := s.Variables + s.Equalities + shared + links
	system := floatBytes * unknowns * (unknowns + groupVectors)
	matrices := floatBytes * (blockMatrices*s.squares + 2*s.largestSize*s.largestSize)
	entries := 2 * entryBytes * s.entries // The problem's and the solver's.
	linear := appendGrowth * ((termBytes+couplingBytes)*s.Terms + equalityBytes*s.Equalities + linkBytes*links)
	return groupBytes + blockBytes*s.blocks + system + matrices + entries + linear
}

// ScratchBytes is what a thread holds besides while it builds or sorts the entries of one of the group's blocks.
func (s Shape) ScratchBytes() float64 { return appendGrowth * entryBytes * s.mostEntries }

// HeadBytes is what the solver holds for the system that joins the groups.
func HeadBytes(shared, links float64) float64 {
	unknowns := shared + links
	return floatBytes * unknowns * (unknowns + groupVectors)
}
