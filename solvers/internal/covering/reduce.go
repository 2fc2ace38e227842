package covering

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
)

// incidence says which sites cover which rows. Reductions take rows and sites out of the live sets, and keep an optimum.
type incidence struct {
	rowsOf, sitesOf     []bitset
	liveRows, liveSites bitset
	// open are the sites that are known to be in an optimal plan.
	open    []int
	scratch sparseSet
}

func newIncidence(rows, sites int) *incidence {
	return &incidence{
		rowsOf:    newBitsets(sites, rows),
		sitesOf:   newBitsets(rows, sites),
		liveRows:  make(bitset, wordsFor(rows)),
		liveSites: make(bitset, wordsFor(sites)),
	}
}

// start makes every site live, and every row that one covers. It then opens the required sites.
func (m *incidence) start(required []int) {
	for site, rows := range m.rowsOf {
		m.liveSites.add(site)
		m.liveRows.addAll(rows)
	}
	for _, site := range required {
		m.openSite(site)
	}
}

func (m *incidence) openSite(site int) {
	m.open = append(m.open, site)
	m.liveSites.remove(site)
	m.liveRows.removeAll(m.rowsOf[site])
}

// keepSites drops all other sites, and the rows that only those cover.
func (m *incidence) keepSites(keep func(site int) bool) {
	covered := make(bitset, len(m.liveRows))
	for site := range m.liveSites.all() {
		if keep(site) {
			covered.addAll(m.rowsOf[site])
		} else {
			m.liveSites.remove(site)
		}
	}
	for w, word := range covered {
		m.liveRows[w] &= word
	}
}

// dropDominatedSites drops each site whose rows another covers too, at no greater cost. It reports whether it dropped any.
func (m *incidence) dropDominatedSites(ctx context.Context, costs []float64) (dropped bool) {
	for site := range m.liveSites.all() {
		if ctx.Err() != nil {
			break
		}
		rows := m.rowsOf[site]
		dominated := rows.countAmong(m.liveRows) == 0
		if !dominated {
			m.scratch.supersets(site, m.liveSites, rows.among(m.liveRows), m.sitesOf)
			dominated = m.scratch.any(func(other int) bool { return costs[other] <= costs[site] })
		}
		if dominated {
			m.liveSites.remove(site)
			dropped = true
		}
	}
	return dropped
}

// dropImpliedRows drops each row that is covered whenever another is, and opens the site of a row that has only one.
// It reports whether it changed anything.
func (m *incidence) dropImpliedRows(ctx context.Context) (changed bool) {
	type sized struct{ row, sites int }
	var rows []sized
	for row := range m.liveRows.all() {
		rows = append(rows, sized{row, m.sitesOf[row].countAmong(m.liveSites)})
	}
	slices.SortStableFunc(rows, func(a, b sized) int { return cmp.Compare(a.sites, b.sites) })
	for _, r := range rows {
		if !m.liveRows.has(r.row) || ctx.Err() != nil {
			continue
		}
		sites := m.sitesOf[r.row].among(m.liveSites)
		if r.sites == 1 {
			m.openSite(slices.Collect(sites)[0])
			changed = true
			continue
		}
		m.scratch.supersets(r.row, m.liveRows, sites, m.rowsOf)
		for _, word := range m.scratch {
			m.liveRows[word.position] &^= word.bits
			changed = true
		}
	}
	return changed
}

// reduceCover applies the reductions of set covering until none is left.
func (m *incidence) reduceCover(ctx context.Context, costs []float64) {
	m.dropImpliedRows(ctx)
	for m.dropDominatedSites(ctx, costs) {
		if !m.dropImpliedRows(ctx) {
			break
		}
	}
}

// mergeEqualRows keeps one of each set of rows with the same sites, and returns weights in which it has theirs.
func (m *incidence) mergeEqualRows(weights []float64) []float64 {
	merged := slices.Clone(weights)
	firsts := map[string]int{}
	var key []byte
	for row := range m.liveRows.all() {
		key = key[:0]
		for w, word := range m.sitesOf[row] {
			if word &= m.liveSites[w]; word != 0 {
				key = binary.AppendUvarint(key, uint64(w))
				key = binary.LittleEndian.AppendUint64(key, word)
			}
		}
		if first, known := firsts[string(key)]; known {
			merged[first] += merged[row]
			m.liveRows.remove(row)
		} else {
			firsts[string(key)] = row
		}
	}
	return merged
}

// pairs counts those of a live row and a live site that covers it.
func (m *incidence) pairs() int64 {
	pairs := 0
	for site := range m.liveSites.all() {
		pairs += m.rowsOf[site].countAmong(m.liveRows)
	}
	return int64(pairs)
}

// part is some rows and sites of an incidence, numbered afresh.
type part struct {
	// rows and sites have their numbers in the whole.
	rows, sites     []int
	rowsOf, sitesOf [][]int32
}

func (m *incidence) partOf(rows, sites bitset) *part {
	p := &part{rows: slices.Collect(rows.all()), sites: slices.Collect(sites.all())}
	p.rowsOf = renumber(m.rowsOf, p.sites, rows, p.rows)
	p.sitesOf = renumber(m.sitesOf, p.rows, sites, p.sites)
	return p
}

// renumber lists, for each of the chosen sets, the positions of its members among the kept ones.
func renumber(sets []bitset, chosen []int, kept bitset, keptInOrder []int) [][]int32 {
	positions := make([]int32, len(kept)*wordBits)
	for position, member := range keptInOrder {
		positions[member] = int32(position)
	}
	total := 0
	for _, k := range chosen {
		total += sets[k].countAmong(kept)
	}
	all := make([]int32, 0, total)
	lists := make([][]int32, len(chosen))
	for i, k := range chosen {
		from := len(all)
		for member := range sets[k].among(kept) {
			all = append(all, positions[member])
		}
		lists[i] = all[from:len(all):len(all)]
	}
	return lists
}

// components divides the live rows and sites into parts that share none, the smallest first.
func (m *incidence) components() []*part {
	var parts []*part
	left := slices.Clone(m.liveRows)
	for first := range m.liveRows.all() {
		if !left.has(first) {
			continue
		}
		rows, sites := make(bitset, len(m.liveRows)), make(bitset, len(m.liveSites))
		left.remove(first)
		for waiting := []int{first}; len(waiting) > 0; waiting = waiting[1:] {
			rows.add(waiting[0])
			for site := range m.sitesOf[waiting[0]].among(m.liveSites) {
				if !sites.has(site) {
					sites.add(site)
					waiting = slices.AppendSeq(waiting, m.rowsOf[site].among(left))
					left.removeAll(m.rowsOf[site])
				}
			}
		}
		parts = append(parts, m.partOf(rows, sites))
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return cmp.Compare(len(a.sites), len(b.sites)) })
	return parts
}

// inWhole returns the numbers that the sites of one of the part's plans have in the whole.
func (p *part) inWhole(plan Plan) []int { return pick(p.sites, plan) }

// pick returns the elements of a list at some positions.
func pick[T any](list []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = list[position]
	}
	return picked
}
