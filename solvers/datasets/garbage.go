package datasets

import "runtime"

// cellsPerCollection keeps the garbage of a pass to some tens of MB. Smaller tables never cause a collection.
const cellsPerCollection = 1 << 21

// garbageMeter starts the collector during a pass over a large table of travel costs. Each record and each run of
// blocks is allocated anew, and left alone, the collector would let those grow as large as the table itself. A
// collection is quick, since the table has few pointers.
type garbageMeter struct{ cells int }

// pass notes that the pass is done with that many more cells.
func (m *garbageMeter) pass(cells int) {
	m.cells += cells
	if m.cells >= cellsPerCollection {
		m.cells = 0
		runtime.GC()
	}
}
