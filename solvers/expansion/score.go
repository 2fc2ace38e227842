package expansion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Score keeps the facilities that the plan does not list.
func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) (score core.Score) {
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return score
	}
	c := newChain(p, m, run.Pool)
	given := c.present()
	if v.Get("location").Given() {
		v.Get("location").Faultf(`belongs in "new_facility"`)
	} else { // Every field is optional, so a misspelt one would pass for doing nothing.
		v.Fields("new_facility", "facilities", "cost", "profit", "captured", "do_nothing", "gain", "enclosure")
	}
	if opened := v.Get("new_facility"); opened.Given() {
		var site plane.Plan
		site, score.Violations = c.ground.ReadPlan(opened)
		given.at, given.quality[c.entrant] = site.At, site.Quality
	}
	if list := v.Get("facilities"); list.Given() && list.Is(input.Array) {
		for _, f := range list.Elements() {
			if f.Fields("row", "name", "open", "quality", "action", "cost", "captured", "captured_before") {
				score.Violations = append(score.Violations, c.readFacility(f, given)...)
			}
		}
	}
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	d, solution := c.newDesk(), c.describe(m, given)
	const leeway = 1e-9 // A site's cost moves a little when its degrees are projected again.
	if _, cost := d.evaluate(given); cost > c.limit*(1+leeway) {
		solution.Cost, score.Violations = cost, append(score.Violations, fmt.Sprintf("the cost %.9g is over the budget of %v", cost, c.budget))
	}
	if score.Standing, score.Solution = core.Guess(solution.Profit), solution; solution.NewFacility != nil {
		hill := d.hill(given, 1)
		score.Surface = c.ground.Surface(hill, given.quality[c.entrant], solution.Profit-hill(given.site()).Profit())
	}
	return score
}

// readFacility writes what becomes of one existing facility into the plan.
func (c *chain) readFacility(v input.Value, into plan) (violations []string) {
	row := int(v.Get("row").Int(0, math.MaxInt32))
	j, name := slices.Index(c.Own, row), v.Get("name").Label()
	if named := func(row int) bool { return c.spec.Facilities[row].Name == name }; name != "" && (j < 0 || !named(row)) {
		// The plan was made for another order of the rows.
		if j = slices.IndexFunc(c.Own, named); j < 0 || slices.ContainsFunc(c.Own[j+1:], named) {
			v.Get("name").Faultf("%s is not the name of row %d, nor of exactly one of the chain's facilities", input.Quote(name), row)
			return nil
		}
		row = c.Own[j]
	}
	if j < 0 {
		v.Get("row").Faultf("must be the row of one of the chain's facilities")
		return nil
	}
	if !v.Get("open").BoolOr(!v.Get("action").Equals("close")) {
		into.quality[j] = 0
		return nil
	}
	f := &c.facilities[j]
	if into.quality[j] = v.Get("quality").FloatOr(f.present, input.Positive); into.quality[j] < f.least || into.quality[j] > f.most {
		return []string{fmt.Sprintf("the quality %v of facility %d is outside the range from %v to %v", into.quality[j], row, f.least, f.most)}
	}
	return nil
}

// asGiven is a plan in the form that Score reads.
func (c *chain) asGiven(p plan) core.Object {
	given, facilities := core.Object{}, make([]core.Object, len(c.Own))
	for j, row := range c.Own {
		facilities[j] = core.Object{"row": row, "open": p.quality[j] > 0, "quality": p.quality[j]}
	}
	if given["facilities"] = facilities; p.quality[c.entrant] > 0 {
		given["new_facility"] = c.ground.Site(p.site())
	}
	return given
}
