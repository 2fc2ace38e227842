package moment

import (
	"context"
	"hash/maphash"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/sdp"
)

const (
	// allocatorMargin covers the rounding of allocations up to the runtime's size classes.
	allocatorMargin = 1.15
	// mapEntryBytes is what a map takes for a monomial and a small value, just after it has grown.
	mapEntryBytes = 80
	// listedBytes is what a monomial takes while it is listed and numbered.
	listedBytes = mapEntryBytes + 2*float64(unsafe.Sizeof(monomial{})+unsafe.Sizeof(0))
	// extraTerms is how many terms are counted, and extraBytes how much scratch memory is used, even when the need
	// is known to be over the limit. They let the warning give the whole figure for all but a large clique.
	extraTerms = 1 << 21
	extraBytes = 2 << 20
	// mostPatterns bounds the memory of the counts that are remembered.
	mostPatterns = 1 << 10
)

// need is the memory that a relaxation takes.
type need struct {
	bytes float64
	// partial is true if the count was cut short because it was over the limit, so that the need is greater.
	partial bool
}

// groupNeed is the memory of one clique's group.
type groupNeed struct {
	// held lasts through the solve, and scratch is what a thread holds only while it builds the group.
	held, scratch float64
}

// census adds up the memory of a relaxation without building it. It goes through the products that the writer would
// form, and keeps only their number. Cliques with the same monomials, as most rows have, are counted once.
type census struct {
	*formulation
	relaxation *relaxation
	// links is the number of equalities that span the cliques.
	links float64
	limit float64

	seed     maphash.Seed
	patterns map[uint64]groupNeed
	// held and scratch are sums over the groups so far, and mostScratch is the greatest of one group.
	held, scratch, mostScratch float64
	// terms counts those of all products so far, as a measure of the time taken.
	terms   int
	partial bool
}

// memoryNeed estimates from above the bytes that it takes to keep the cliques, relax them at an order and solve the
// program on that many threads: the sum over the groups of sdp.Shape.Bytes and the clique's polynomials, the head's
// system, and each thread's scratch memory. The count itself stays within the limit, or a few megabytes.
func (f *formulation) memoryNeed(ctx context.Context, order, threads int, limit float64) (need, error) {
	sharedMoments := max(count(f.base.variables, 2*f.placeOrder(order)), count(f.head.variables, 2*order))
	links := f.linkCount(order)
	listing := 2 * listedBytes * sharedMoments // The moments, and the links' factors.
	if listing > max(limit, extraBytes) {
		systems := float64(f.rows) * sdp.HeadBytes(sharedMoments-1, links)
		return need{bytes: listing + systems, partial: true}, nil
	}
	c := &census{
		formulation: f,
		relaxation:  f.newRelaxation(order),
		links:       float64(len(f.totals) * len(f.linkFactors(order))),
		limit:       limit,
		seed:        maphash.MakeSeed(),
		patterns:    map[uint64]groupNeed{},
	}
	c.held = listing + sdp.HeadBytes(float64(c.relaxation.Shared), links)
	c.add(&f.base, c.countGroup(ctx, &f.base))
	c.add(&f.head, c.countGroup(ctx, &f.head))
	if err := f.eachClique(ctx, func(clique *Clique) { c.addRow(ctx, clique) }); err != nil {
		return need{}, err
	}
	scratch := min(float64(threads)*c.mostScratch, c.scratch)
	expansion := f.budget.peak - f.budget.held // The steps of an expression, while it is expanded.
	return need{bytes: allocatorMargin * (c.held + scratch + expansion), partial: c.partial}, nil
}

func (c *census) add(clique *Clique, group groupNeed) {
	c.held += clique.bytes() + group.held
	c.scratch += group.scratch
	c.mostScratch = max(c.mostScratch, group.scratch)
}

func (c *census) addRow(ctx context.Context, clique *Clique) {
	pattern := clique.pattern(c.seed)
	group, known := c.patterns[pattern]
	if !known {
		group = c.countGroup(ctx, clique)
		if len(c.patterns) < mostPatterns {
			c.patterns[pattern] = group
		}
	}
	c.add(clique, group)
}

// countGroup returns the memory of a clique's group, or of as much as was counted before that proved too much.
func (c *census) countGroup(ctx context.Context, clique *Clique) groupNeed {
	order, firstOwn := c.constraintsOf(c.relaxation, clique)
	counter := &groupCounter{writer: newWriter(c.relaxation, clique), census: c}
	counter.limit = max(c.limit, extraBytes)
	// The longest list is that of the rows of a matrix, or of the factors of an equality.
	listedDegree := order
	if len(clique.zeros) > 0 {
		listedDegree = 2*order - 1
	}
	counter.held = listedBytes * count(clique.variables, listedDegree)
	if !counter.count(ctx, order, firstOwn) {
		c.partial = true
	}
	return counter.need()
}

// groupCounter is a writer that counts what it would write.
type groupCounter struct {
	*writer
	census *census
	shape  sdp.Shape
}

// need is the memory of what has been counted.
func (g *groupCounter) need() groupNeed {
	g.shape.Variables = float64(len(g.own))
	return groupNeed{
		held:    g.shape.Bytes(float64(g.relaxation.Shared), g.census.links),
		scratch: g.held + mapEntryBytes*g.shape.Variables + g.shape.ScratchBytes(),
	}
}

// worthGoingOn reports whether the count should go on.
func (g *groupCounter) worthGoingOn(ctx context.Context) bool {
	if ctx.Err() != nil || g.full() {
		return false
	}
	return g.census.terms < extraTerms || g.census.held+g.need().held <= g.census.limit
}

// terms returns how many terms m·p has once it is rewritten, and numbers its moments.
func (g *groupCounter) terms(ctx context.Context, m monomial, p Polynomial) int {
	product := g.product(ctx, m, p)
	for _, t := range product.terms {
		g.variable(t.monomial)
	}
	g.census.terms += len(product.terms)
	return len(product.terms)
}

// count counts the whole group, and reports whether it got to the end.
func (g *groupCounter) count(ctx context.Context, order, firstOwn int) bool {
	for _, inequality := range g.inequalities(firstOwn) {
		p, ok := g.normalise(ctx, inequality)
		if ok && !g.countMatrix(ctx, p, order) {
			return false
		}
	}
	for _, equality := range g.clique.zeros {
		h, ok := g.normalise(ctx, equality)
		if !ok {
			continue
		}
		for _, m := range g.equalityFactors(h, order) {
			if !g.worthGoingOn(ctx) {
				return false
			}
			g.shape.Equalities++
			g.shape.Terms += float64(g.terms(ctx, m, h))
		}
	}
	// A link is one variable, or in the head a constant, so it has one term for each factor.
	g.shape.Terms += g.census.links
	g.shape.Terms += float64(g.terms(ctx, monomial{}, g.clique.objective))
	return !g.full()
}

// countMatrix counts the localising matrix of p ≥ 0, and reports whether it got to the end.
func (g *groupCounter) countMatrix(ctx context.Context, p Polynomial, order int) bool {
	basis := g.matrixBasis(p, order)
	g.shape.AddBlock(len(basis))
	entries := len(basis) // The constants on the diagonal.
	for row, a := range basis {
		if !g.worthGoingOn(ctx) {
			return false
		}
		for _, b := range basis[row:] {
			entries += g.terms(ctx, a.times(b), p)
		}
		g.shape.AddEntries(entries)
		entries = 0
	}
	return true
}

// bytes is the memory of a kept clique.
func (c *Clique) bytes() float64 {
	const indexBytes = 32 // Its pointer, offset and slack in relax, and its group's pointer in the solver.
	bytes := float64(unsafe.Sizeof(*c)) + indexBytes
	for _, p := range c.polynomials() {
		bytes += p.bytes()
	}
	for _, rule := range c.rules {
		bytes += float64(2*unsafe.Sizeof(rule.from)) + rule.to.bytes()
	}
	return bytes
}

// pattern is a hash of all that decides the size of a clique's group: its monomials, without their coefficients.
func (c *Clique) pattern(seed maphash.Seed) uint64 {
	var hash maphash.Hash
	hash.SetSeed(seed)
	add := func(p Polynomial) {
		maphash.WriteComparable(&hash, len(p.terms))
		for _, t := range p.terms {
			maphash.WriteComparable(&hash, t.monomial)
		}
	}
	maphash.WriteComparable(&hash, [...]int{c.variables, len(c.nonNegative), len(c.zeros), len(c.rules)})
	for _, p := range c.polynomials() {
		add(p)
	}
	for _, rule := range c.rules {
		maphash.WriteComparable(&hash, rule.from)
		add(rule.to)
	}
	return hash.Sum64()
}
