package expansion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// budgetLeeway is the share by which a given plan may be over the budget. A site's cost moves a little when its degrees
// are projected again.
const budgetLeeway = 1e-9

// Score keeps the facilities that the plan does not list.
func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	l := newLayout(ctx, run.Pool, p)
	if l == nil {
		return core.Score{}
	}
	given, violations := l.readPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	before := l.presentAccounts(ctx, run.Pool)
	captured := l.capture(ctx, run.Pool, given, everyRow)
	if ctx.Err() != nil {
		return core.Score{}
	}
	after := l.accountsOf(given, captured.demand)
	solution := l.describe(before, after)
	if after.Cost > l.costLimit*(1+budgetLeeway) {
		solution.Cost = after.Cost
		violations = append(violations, fmt.Sprintf("the cost %.9g is over the budget of %v", after.Cost, l.budget))
	}

	score := core.Score{Standing: core.Guess(solution.Profit), Violations: violations, Solution: solution}
	if given.opens() {
		objective := l.Objective(captured.existing, 1)
		offset := solution.Profit - objective(given.site()).Profit()
		score.Surface = l.feasible.Surface(objective, given.quality[l.entrant], offset)
	}
	return score
}

// readPlan reads a plan that the user gives, and lists the rules that it breaks, apart from the budget.
func (l *layout) readPlan(v input.Value) (given plan, violations []string) {
	given = l.present()
	if v.Get("location").Given() {
		v.Get("location").Faultf(`belongs in "new_facility"`)
	} else { // Every field is optional, so a misspelt one would pass for doing nothing.
		v.Fields("new_facility", "facilities", "cost", "profit", "captured", "do_nothing", "gain", "enclosure")
	}
	if opened := v.Get("new_facility"); opened.Given() {
		site, broken := l.feasible.ReadPlan(opened)
		given.at = site.At
		given.quality[l.entrant] = site.Quality
		violations = broken
	}
	list := v.Get("facilities")
	if !list.Given() || !list.Is(input.Array) {
		return given, violations
	}
	byName := map[string][]int{}
	for j, row := range l.ownRows {
		name := l.spec.Facilities[row].Name
		byName[name] = append(byName[name], j)
	}
	for _, entry := range list.Elements() {
		if !entry.Fields("row", "name", "open", "quality", "action", "cost", "captured", "captured_before") {
			continue
		}
		if j, found := l.findFacility(entry, byName); found {
			violations = append(violations, l.readQuality(entry, j, given)...)
		}
	}
	return given, violations
}

// findFacility returns the index of the facility that an entry of a plan means, or records a fault. A name counts for
// more than a row, since the plan may have been made for another order of the rows.
func (l *layout) findFacility(entry input.Value, byName map[string][]int) (j int, found bool) {
	row := int(entry.Get("row").Int(0, math.MaxInt32))
	name := entry.Get("name").Label()
	j, found = slices.BinarySearch(l.ownRows, row)
	switch {
	case found && (name == "" || name == l.spec.Facilities[row].Name):
		return j, true
	case name == "":
		entry.Get("row").Faultf("must be the row of one of the chain's facilities")
	case len(byName[name]) == 1:
		return byName[name][0], true
	default:
		entry.Get("name").Faultf("%s is not the name of row %d, nor of exactly one of the chain's facilities",
			input.Quote(name), row)
	}
	return 0, false
}

// readQuality writes what becomes of one existing facility into the plan.
func (l *layout) readQuality(entry input.Value, j int, into plan) (violations []string) {
	open := entry.Get("open").BoolOr(!entry.Get("action").Equals("close"))
	if !open {
		into.quality[j] = 0
		return nil
	}
	f := &l.facilities[j]
	quality := entry.Get("quality").FloatOr(f.present, input.Positive)
	into.quality[j] = quality
	if quality < f.least || quality > f.most {
		const format = "the quality %v of facility %d is outside the range from %v to %v"
		return []string{fmt.Sprintf(format, quality, l.ownRows[j], f.least, f.most)}
	}
	return nil
}

// asGiven is a plan in the form that Score reads.
func (l *layout) asGiven(p plan) core.Object {
	facilities := make([]core.Object, len(l.ownRows))
	for j, row := range l.ownRows {
		facilities[j] = core.Object{"row": row, "open": p.quality[j] > 0, "quality": p.quality[j]}
	}
	given := core.Object{"facilities": facilities}
	if p.opens() {
		given["new_facility"] = l.feasible.Site(p.site())
	}
	return given
}
