package orderedmedian

import (
	"slices"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	// vertexBytes covers what a vertex of a polygon takes while the area is built: its side and its entry in an index.
	vertexBytes = 160
	// excludedCopies is how many of those a vertex of an exclusion has while the polygons are united.
	excludedCopies = 2
)

// Memory implements core.Sizer. moment-sdp needs the memory of a search for its local steps, and checks that of its
// relaxations itself.
func (p *problem) Memory(work core.Work) float64 {
	sheets := p.eachSheet()
	sheet := sheets[0]
	if work.Scoring {
		// Every sheet's surface is held at once. Naming the violations takes a second checker.
		size := sheet.size()
		points := float64(work.Threads) * size.PointMemory()
		return float64(len(sheets)) * (sheet.sharedMemory() + points + size.CheckerMemory())
	}
	method := work.Options.Method
	if method == searchMethod || method == moment.Name || sheet.plainObstacle() != "" {
		return sheet.searchMemory(work.Threads)
	}
	if method == core.Auto && slices.ContainsFunc(sheet.constraints, isCurved) {
		// Which method applies takes too long to find out here.
		return max(sheet.convexMemory(), sheet.searchMemory(work.Threads))
	}
	return sheet.convexMemory()
}

func isCurved(constraint expr.Constraint) bool { return constraint.Degree() > 1 }

// spareAfterSearch is what a run's limit leaves for boxes, if branch and bound on that many threads follows its method.
// It is negative if that does not fit at all.
func (p *problem) spareAfterSearch(run *core.Run, threads int) int64 {
	reserved := p.Memory(core.Work{Options: run.Options, Threads: run.Pool.Threads()})
	return run.MemoryLimit - int64(max(0, p.searchMemory(threads)-reserved))
}

func (p *problem) size() ordered.Size {
	return ordered.Size{
		Objective:   p.objective,
		Count:       len(p.weights),
		Dimension:   len(p.coords),
		Constraints: p.constraints,
	}
}

// sharedMemory is that of the domain's polygons, and of the points as vectors if they are on the sphere.
func (p *problem) sharedMemory() float64 {
	vertices := verticesOf(p.region)
	for _, excluded := range p.exclude {
		vertices += excludedCopies * verticesOf(excluded)
	}
	bytes := vertexBytes * float64(vertices)
	if p.onSphere() {
		bytes += float64(unsafe.Sizeof(geo.Vector{})) * float64(len(p.weights))
	}
	return bytes
}

func verticesOf(region geo.Region) int {
	if region.IsBox() {
		return 4
	}
	vertices := 0
	for _, polygon := range region.Polygons {
		for _, ring := range polygon {
			vertices += len(ring)
		}
	}
	return vertices
}

// searchMemory is that of branch and bound. The 1-norm keeps a sorted copy of the coordinates, to find its creases.
func (p *problem) searchMemory(threads int) float64 {
	bytes := p.sharedMemory() + p.size().SmoothingMemory() + float64(threads)*p.size().SearchMemory()
	if p.norm == 1 {
		bytes += ordered.NumberBytes * float64(len(p.weights)) * float64(len(p.coords))
	}
	return bytes
}

// convexMemory is that of the convex method up to its first step of the level method, which then keeps its cuts within
// the run's limit. It is
//
//	a distance for each row, and its λ and rank unless all λ are equal
//	+ a slope for each block, and a Hessian if there are Newton steps
//	+ the cuts of Newton's method, and those of the sides, and two of each constraint at a point and at its repair.
func (p *problem) convexMemory() float64 {
	// matrices is how many more squares of the dimension the present and the previous samples take, from above.
	const matrices = 4
	size := p.size()
	n := float64(size.Dimension)
	_, blocks := p.blocks()
	numbers := float64(size.Count) + float64(blocks)*n
	if !p.objective.Sum() {
		numbers += float64(size.Count)
	}
	if p.takesNewtonSteps() {
		numbers += float64(blocks) * n * n
	}
	if p.takesNewtonSteps() || slices.ContainsFunc(p.constraints, isCurved) {
		numbers += matrices * n * n
	}
	cuts := 2*newtonSteps + 2*2*len(p.constraints) + verticesOf(p.region)
	// The method has an evaluator of its own beside the checker's.
	others := p.sharedMemory() + size.RankerMemory() + 2*size.CheckerMemory()
	return ordered.NumberBytes*numbers + cutsMemory(size.Dimension, cuts) + others
}

// cutsMemory is that of some cuts, each with a point and a slope and in a list that may have doubled, and of their
// model.
func cutsMemory(dimension, cuts int) float64 {
	perCut := 2*ordered.NumberBytes*float64(dimension) + 2*float64(unsafe.Sizeof(cut{}))
	return float64(cuts)*perCut + cutting.ModelMemory(dimension, cuts)
}
