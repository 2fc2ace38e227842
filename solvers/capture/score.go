package capture

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// plan is the rows of the candidates that open and of the facilities that close, each in rising order.
type plan struct{ sites, closed []int }

// asGiven is a plan in the form that Score reads.
func (chosen plan) asGiven() core.Object {
	sites := make([]core.Object, len(chosen.sites))
	for k, row := range chosen.sites {
		sites[k] = core.Object{"row": row}
	}
	return core.Object{"sites": sites, "closed": chosen.closed}
}

func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	chosen := p.readPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	m := p.layOut(ctx, run.Pool)
	if m == nil {
		return core.Score{}
	}
	solution, _ := m.describe(ctx, chosen)
	if solution == nil {
		return core.Score{}
	}
	return core.Score{Standing: core.Guess(solution.Profit), Violations: p.violations(chosen), Solution: solution}
}

func (p *problem) readPlan(v input.Value) plan {
	// "closed" is optional, so a misspelt one would pass for closing nothing.
	v.Fields("sites", "closed", "profit", "cost", "saving", "captured", "market_share",
		"facilities", "runners_up", "scenarios")
	var chosen plan
	seen := map[int]bool{}
	add := func(list *[]int, at input.Value, row int) {
		if row < 0 {
			return
		}
		if seen[row] {
			at.Faultf("row %d is given twice", row)
		}
		seen[row] = true
		*list = append(*list, row)
	}
	v.Get("sites").Is(input.Array)
	for _, site := range v.Get("sites").Elements() {
		add(&chosen.sites, site, p.readSite(site))
	}
	clear(seen)
	if closed := v.Get("closed"); closed.Given() && closed.Is(input.Array) {
		for _, row := range closed.Elements() {
			add(&chosen.closed, row, readRow(row, len(p.spec.Facilities), "facilities"))
		}
	}
	slices.Sort(chosen.sites)
	slices.Sort(chosen.closed)
	return chosen
}

// readRow returns −1 after a fault.
func readRow(v input.Value, rows int, of string) int {
	faults := v.FaultCount()
	row := int(v.Int(0, math.MaxInt32))
	if v.FaultCount() == faults && row >= rows {
		v.Faultf("there are only %d %s, numbered from 0; got %d", rows, of, row)
	}
	if v.FaultCount() > faults || v.Full() {
		return -1
	}
	return row
}

// readSite returns a candidate's row, or −1 after a fault. A name counts before the row, so that a plan survives a
// change of the candidates' order.
func (p *problem) readSite(v input.Value) int {
	if !v.Is(input.Object) {
		return -1
	}
	name := v.Get("name").Label()
	if name == "" {
		return readRow(v.Get("row"), len(p.candidates), "candidates")
	}
	row := int(v.Get("row").IntOr(math.MaxInt32, 0, math.MaxInt32))
	if row < len(p.candidates) && p.candidates[row].name == name {
		return row
	}
	named := func(c candidate) bool { return c.name == name }
	row = slices.IndexFunc(p.candidates, named)
	if row < 0 || slices.ContainsFunc(p.candidates[row+1:], named) {
		v.Get("name").Faultf("%s is not the name of that row, nor of exactly one candidate", input.Quote(name))
		return -1
	}
	return row
}

// mostPairsNamed keeps a plan that breaks a rule many times from giving a violation for each.
const mostPairsNamed = 10

// violations names the rules that a plan breaks.
func (p *problem) violations(chosen plan) []string {
	var broken []string
	if len(chosen.sites) > p.count {
		broken = append(broken, fmt.Sprintf("%d sites are more than the count of %d", len(chosen.sites), p.count))
	}
	for row, c := range p.candidates {
		if _, open := slices.BinarySearch(chosen.sites, row); c.required && !open {
			broken = append(broken, fmt.Sprintf("candidate %d is required, and is not opened", row))
		}
	}
	for _, row := range chosen.closed {
		if math.IsNaN(p.saving[row]) {
			broken = append(broken, fmt.Sprintf("facility %d is no own store with a saving, so it must stay", row))
		}
	}
	s := p.outline(chosen)
	kept := p.savingOf(p.closable) - s.Saving
	// The search adds the same costs in another order, so it gets the slack once more.
	if s.Cost+kept > p.allowedCost()+budgetSlack*(s.Cost+kept+s.Saving) {
		broken = append(broken,
			fmt.Sprintf("the costs less the savings, %.9g, are over the budget of %v", s.Cost-s.Saving, p.budget))
	}
	return append(broken, p.conflicts(chosen.sites)...)
}

// conflicts names pairs of sites that exclude each other.
func (p *problem) conflicts(sites []int) []string {
	var named []string
	offers := newPlaces(p.candidatesAt, p.geographic)
	for k, first := range sites {
		for _, second := range sites[k+1:] {
			switch {
			case len(named) == mostPairsNamed:
				return named
			case p.candidates[first].plot == p.candidates[second].plot:
				named = append(named, fmt.Sprintf("candidates %d and %d are formats of one site", first, second))
			case p.separation > 0 && offers.between(first, second) < p.separation:
				named = append(named, fmt.Sprintf("candidates %d and %d are %.6g apart, less than the separation of %v",
					first, second, offers.between(first, second), p.separation))
			}
		}
	}
	return named
}
