package allocation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/capacitated"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// whyInfeasible gives the plainest reason that a problem has no plan.
func (in instance) whyInfeasible() []string {
	var reasons []string
	for _, violation := range in.limitViolations(in.candidates.Required) {
		reasons = append(reasons, "with only the required sites, "+violation)
	}
	if in.kind != maximalCovering {
		reasons = append(reasons, in.unserved("no candidate", travel.Nearest(in.travel, in.allCandidates(), 1))...)
	}
	if len(reasons) == 0 && in.capacity != nil {
		reasons = in.capacityShortfalls()
	}
	switch {
	case len(reasons) > 0:
		return reasons
	case in.capacity != nil:
		return []string{fmt.Sprintf("the capacity is enough in all, but no plan of %s can take each row whole "+
			"at a site that it reaches; allow more sites or more capacity, or split the largest rows", in.countInWords())}
	}
	return []string{fmt.Sprintf("each demand row has a way to some candidate, but no plan of %s reaches them all; "+
		"raise the count", in.countInWords())}
}

func (p *problem) countInWords() string {
	if p.count == 1 {
		return "1 site"
	}
	return fmt.Sprintf("%d sites", p.count)
}

// unserved names the rows with a weight that have none of some sites within reach.
func (in instance) unserved(subject string, nearest *travel.Neighbours) []string {
	var rows []int
	furthest := 0.0
	for row, weight := range in.weight {
		if cost := nearest.Cost(row, 0); weight > 0 && (cost > in.radius || math.IsInf(cost, 1)) {
			rows = append(rows, row)
			furthest = max(furthest, cost)
		}
	}
	switch {
	case len(rows) == 0:
		return nil
	case !in.kind.hasRadius():
		return []string{fmt.Sprintf("%s can be reached from %s", subject, in.nameRows(rows))}
	}
	reason := fmt.Sprintf("%s is within the radius of %v from %s", subject, in.radius, in.nameRows(rows))
	if !math.IsInf(furthest, 1) {
		reason += fmt.Sprintf("; that would take a radius of %v", furthest)
	}
	return []string{reason}
}

// nameRows lists demand rows, as in `2 demand rows: 4 ("Quay"), 7 ("Mill")`.
func (p *problem) nameRows(rows []int) string {
	const mostListed = 20 // A longer list would hide the rest of the message.
	var listed []string
	for _, row := range rows[:min(len(rows), mostListed)] {
		name := fmt.Sprint(row)
		if p.names != nil && p.names[row] != "" {
			name += " (" + input.Quote(p.names[row]) + ")"
		}
		listed = append(listed, name)
	}
	list := input.List(listed, len(rows))
	if len(rows) == 1 {
		return "demand row " + list
	}
	return fmt.Sprintf("%d demand rows: %s", len(rows), list)
}

// capacityShortfalls says how far the most capacity that a plan can have is below the load, and which rows fit in no
// candidate that they reach.
func (in instance) capacityShortfalls() []string {
	var reasons []string
	load := 0.0
	for row, weight := range in.weight {
		if weight > 0 {
			load += in.load[row]
		}
	}
	if most := in.mostCapacity(); !capacitated.Holds(most, load) {
		reasons = append(reasons, fmt.Sprintf("the capacity falls short by %.9g: the demand's load is %.9g, and "+
			"%s can hold at most %.9g", load-most, load, in.countInWords(), most))
	}
	if tooLarge := in.tooLargeRows(); len(tooLarge) > 0 {
		reasons = append(reasons, "no candidate within reach has the capacity for the load of "+in.nameRows(tooLarge))
	}
	return reasons
}

// tooLargeRows lists those with a weight that fit in no candidate that they reach. It tries the largest candidates first,
// so that most rows take one look.
func (in instance) tooLargeRows() []int {
	largestFirst := in.allCandidates()
	slices.SortFunc(largestFirst, func(a, b int) int { return cmp.Compare(in.capacity[b], in.capacity[a]) })
	least := slices.Min(in.capacity)
	fits := func(row int) bool {
		for _, site := range largestFirst {
			if !capacitated.Holds(in.capacity[site], in.load[row]) {
				break
			}
			if !math.IsInf(in.travel.Between(row, site), 1) {
				return true
			}
		}
		return false
	}
	var rows []int
	for row, weight := range in.weight {
		if weight > 0 && !capacitated.Holds(least, in.load[row]) && !fits(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (p *problem) allCandidates() []int { return candidates.First(p.candidates.Len()) }

// mostCapacity is that of the required sites, and of the largest others within the count.
func (p *problem) mostCapacity() float64 {
	required := 0.0
	var others []float64
	for row, capacity := range p.capacity {
		if _, is := slices.BinarySearch(p.candidates.Required, row); is {
			required += capacity
		} else {
			others = append(others, capacity)
		}
	}
	slices.Sort(others)
	return required + floats.Sum(others[len(p.capacity)-p.count:])
}
