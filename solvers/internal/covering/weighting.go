package covering

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
)

// weighting is a local search for a cheap cover. It keeps a set of sites that is cheaper than the best cover, and swaps
// sites to cover a row that is left out. A row weighs more for each step that it stays so (Gao et al. 2015).
type weighting struct {
	*part
	costs []float64

	open []int
	cost float64
	// score is, for a closed site, the weight of the uncovered rows that it would cover, and for an open one that of the
	// rows which only it covers. moved is the step at which a site last opened or closed.
	score []float64
	moved []int

	weight []float64
	// covers counts each row's open sites, and coverers is the sum of their numbers.
	covers, coverers []int32
	// uncovered lists the rows with none, and position has where each is in that list.
	uncovered, position []int32
}

// cheapCover returns the cheapest cover that it finds in that many steps from some sites, or the first whose cost is
// low enough.
func (p *part) cheapCover(ctx context.Context, costs []float64, start Plan, steps int, lowEnough float64) Plan {
	w := newWeighting(p, costs)
	seed := int64(steps)
	for _, site := range start {
		w.add(site)
		seed += int64(site)
	}
	rng := random.Stream(seed, 0, 0)
	var best Plan
	bestCost := math.Inf(1)
	for step := 1; best == nil || (step <= steps && bestCost > lowEnough); step++ {
		const stepsBetweenChecks = 256
		if best != nil && step%stepsBetweenChecks == 0 && ctx.Err() != nil {
			break
		}
		added := -1
		if len(w.uncovered) > 0 {
			added = w.bestFor(w.uncovered[rng.IntN(len(w.uncovered))], step)
			w.add(added)
			w.moved[added] = step
		}
		for len(w.open) > 0 && (len(w.uncovered) == 0 || w.cost >= bestCost) {
			if len(w.uncovered) == 0 && w.cost < bestCost {
				best = slices.Sorted(slices.Values(w.open))
				w.cost = sumAt(costs, best) // That clears the rounding of the moves.
				bestCost = w.cost
			}
			site := w.leastNeeded(added)
			w.remove(site)
			w.moved[site] = step
		}
		if best != nil {
			w.raiseWeights()
		}
	}
	return best
}

func sumAt(list []float64, positions []int) float64 {
	sum := 0.0
	for _, position := range positions {
		sum += list[position]
	}
	return sum
}

func newWeighting(p *part, costs []float64) *weighting {
	rows, sites := len(p.rows), len(p.sites)
	w := &weighting{
		part:      p,
		costs:     costs,
		score:     make([]float64, sites),
		moved:     slices.Repeat([]int{-1}, sites),
		weight:    slices.Repeat([]float64{1}, rows),
		covers:    make([]int32, rows),
		coverers:  make([]int32, rows),
		uncovered: make([]int32, rows),
		position:  make([]int32, rows),
	}
	for row := range int32(rows) {
		w.uncovered[row] = row
		w.position[row] = row
	}
	for site, covered := range p.rowsOf {
		w.score[site] = float64(len(covered))
	}
	return w
}

// lessWorth compares the scores of two sites for their costs.
func (w *weighting) lessWorth(a, b int) (less, equal bool) {
	ofA, ofB := w.score[a]*w.costs[b], w.score[b]*w.costs[a]
	return ofA < ofB, ofA == ofB
}

// bestFor returns the site to open for an uncovered row. It avoids one that has just closed.
func (w *weighting) bestFor(row int32, step int) int {
	best := -1
	for _, offer := range w.sitesOf[row] {
		site := int(offer)
		if w.moved[site] == step-1 {
			continue
		}
		if best < 0 {
			best = site
		} else if less, equal := w.lessWorth(best, site); less || (equal && w.moved[site] < w.moved[best]) {
			best = site
		}
	}
	if best < 0 {
		return int(w.sitesOf[row][0])
	}
	return best
}

// leastNeeded returns the open site to close. It avoids the one that has just opened.
func (w *weighting) leastNeeded(added int) int {
	best := -1
	for _, site := range w.open {
		if site == added {
			continue
		}
		if best < 0 {
			best = site
		} else if less, equal := w.lessWorth(site, best); less || (equal && w.moved[site] < w.moved[best]) {
			best = site
		}
	}
	if best < 0 {
		return added
	}
	return best
}

func (w *weighting) add(site int) {
	w.open = append(w.open, site)
	w.cost += w.costs[site]
	gain := w.score[site]
	for _, row := range w.rowsOf[site] {
		switch w.covers[row] {
		case 0:
			w.addToScores(row, -w.weight[row])
			last := w.uncovered[len(w.uncovered)-1]
			w.uncovered[w.position[row]] = last
			w.position[last] = w.position[row]
			w.uncovered = w.uncovered[:len(w.uncovered)-1]
		case 1:
			w.score[w.coverers[row]] -= w.weight[row]
		}
		w.covers[row]++
		w.coverers[row] += int32(site)
	}
	w.score[site] = gain
}

func (w *weighting) remove(site int) {
	k := slices.Index(w.open, site)
	w.open = slices.Delete(w.open, k, k+1)
	w.cost -= w.costs[site]
	loss := w.score[site]
	for _, row := range w.rowsOf[site] {
		w.covers[row]--
		w.coverers[row] -= int32(site)
		switch w.covers[row] {
		case 0:
			w.addToScores(row, w.weight[row])
			w.position[row] = int32(len(w.uncovered))
			w.uncovered = append(w.uncovered, row)
		case 1:
			w.score[w.coverers[row]] += w.weight[row]
		}
	}
	w.score[site] = loss
}

func (w *weighting) addToScores(row int32, amount float64) {
	score := w.score
	for _, site := range w.sitesOf[row] {
		score[site] += amount
	}
}

func (w *weighting) raiseWeights() {
	for _, row := range w.uncovered {
		w.weight[row]++
		w.addToScores(row, 1)
	}
}
