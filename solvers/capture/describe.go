package capture

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/selection"
	"github.com/locus-solver/locus/solvers/internal/story"
)

const (
	// mostRunnersUp is as many as a planner will read.
	mostRunnersUp = 10
	// graceTime is how long the figures of a plan may take after a cancel or the time limit.
	graceTime = 700 * time.Millisecond
)

// finish turns the chosen items into a solution.
func (m *layout) finish(
	ctx context.Context, choice *selection.Problem, items selection.Plan, profit float64,
) (*Solution, []string) {
	solution, warnings := m.describeInTime(ctx, m.planOf(items), profit)
	solution.Profit = profit
	for _, move := range choice.BestExchanges(ctx, m.pool, items, mostRunnersUp) {
		other := RunnerUp{
			Row:      move.In,
			Name:     m.candidates.Name[move.In],
			Location: m.candidates.Location(move.In),
			Loss:     profit - move.Value,
		}
		if move.Out >= 0 {
			other.Replaces = &move.Out
		}
		solution.RunnersUp = append(solution.RunnersUp, other)
	}
	return solution, warnings
}

// describeInTime describes the plan of a search, even shortly after ctx has ended. Failing that, it has the search's profit.
func (m *layout) describeInTime(ctx context.Context, chosen plan, profit float64) (*Solution, []string) {
	lasting, release := core.WithGrace(ctx, graceTime)
	defer release()

	solution, warnings := m.describe(lasting, chosen)
	if solution == nil {
		solution = m.outline(chosen)
		warnings = []string{"there was no time left to divide the demand among the stores, so those figures are 0; " +
			"evaluate this solution to get them"}
		solution.Profit = profit
	}
	return solution, warnings
}

// outline is a plan's solution without the figures that need a pass over the rows.
func (p *problem) outline(chosen plan) *Solution {
	s := &Solution{
		Sites:      []Site{},
		Closed:     append([]int{}, chosen.closed...),
		Cost:       p.candidates.CostOf(chosen.sites),
		Saving:     p.savingOf(chosen.closed),
		Facilities: []Facility{},
		RunnersUp:  []RunnerUp{},
	}
	for _, row := range chosen.sites {
		shown := row
		if p.anywhere != nil {
			shown = candidates.NoRow
		}
		s.Sites = append(s.Sites, Site{
			Row:      shown,
			Name:     p.candidates.Name[row],
			Plot:     p.formats[row].site,
			Location: p.candidates.Location(row),
			Quality:  p.formats[row].quality,
			Cost:     p.candidates.Cost[row],
			Labels:   p.candidates.Labels[row],
		})
	}
	return s
}

// describe works out a plan's figures from the attractions themselves. It returns nil if ctx ends first.
func (m *layout) describe(ctx context.Context, chosen plan) (*Solution, []string) {
	s := m.outline(chosen)
	expected := newSales(len(m.spec.Facilities), len(chosen.sites))
	var warnings []string
	for k := range m.settings {
		setting := &m.settings[k]
		sold := m.divide(ctx, setting, chosen)
		if ctx.Err() != nil {
			return nil, nil
		}
		expected.addScaled(setting.probability, sold)
		captured := m.captured(sold).Chain
		profit := m.margin*captured - s.Cost + s.Saving
		s.Scenarios = append(s.Scenarios, ScenarioValue{setting.probability, profit, captured})
		if len(warnings) == 0 {
			warnings = sold.warnings(setting, s.Sites)
		}
	}
	if m.settings[0].spec == m.spec {
		s.Scenarios = nil
	}

	s.Captured = m.captured(expected)
	s.Profit = m.margin*s.Captured.Chain - s.Cost + s.Saving
	s.MarketShare.Before = story.Share(s.Captured.ChainBefore, s.Captured.MarketBefore)
	s.MarketShare.After = story.Share(s.Captured.Chain, s.Captured.Market)
	for k := range s.Sites {
		site := &s.Sites[k]
		site.Captured = expected.captured[k]
		site.Cannibalised = expected.cannibalised[k]
		site.Contribution = m.margin*expected.added[k] - site.Cost
	}
	for row, f := range m.spec.Facilities {
		s.Facilities = append(s.Facilities, Facility{
			Row:    row,
			Name:   f.Name,
			Chain:  f.Chain,
			Own:    f.Own,
			Open:   !slices.Contains(chosen.closed, row),
			Before: expected.before[row],
			After:  expected.after[row],
			Change: expected.after[row] - expected.before[row],
			Labels: f.Labels,
		})
	}
	return s, warnings
}

func (m *layout) captured(sold *sales) Captured {
	c := Captured{Sites: floats.Sum(sold.captured), MarketBefore: floats.Sum(sold.before)}
	c.Market = c.Sites + floats.Sum(sold.after)
	c.Chain = c.Sites
	for row, f := range m.spec.Facilities {
		if f.Own {
			c.Chain += sold.after[row]
			c.ChainBefore += sold.before[row]
		}
	}
	return c
}

// sales is how some rows divide their demand under a plan.
type sales struct {
	// before and after are for each existing facility.
	before, after []float64
	// These are for each site. added is the chain's demand less what it would be without that site.
	captured, cannibalised, added []float64
	// largest is the most that one row spends at each site, and largestRow is that row.
	largest    []float64
	largestRow []int
	// unreached counts the rows with a weight that reach no store under the plan.
	unreached, firstUnreached int
}

// figuresForAStore is the most floats that sales and its scratch memory hold for one store.
const figuresForAStore = 8

func newSales(facilities, sites int) *sales {
	return &sales{
		before:       make([]float64, facilities),
		after:        make([]float64, facilities),
		captured:     make([]float64, sites),
		cannibalised: make([]float64, sites),
		added:        make([]float64, sites),
		largest:      make([]float64, sites),
		largestRow:   make([]int, sites),
	}
}

func (s *sales) addScaled(factor float64, other *sales) {
	floats.AddScaled(s.before, factor, other.before)
	floats.AddScaled(s.after, factor, other.after)
	floats.AddScaled(s.captured, factor, other.captured)
	floats.AddScaled(s.cannibalised, factor, other.cannibalised)
	floats.AddScaled(s.added, factor, other.added)
	for k, largest := range other.largest {
		s.noteRow(k, other.largestRow[k], largest)
	}
	if s.unreached == 0 {
		s.firstUnreached = other.firstUnreached
	}
	s.unreached += other.unreached
}

func (s *sales) noteRow(site, row int, spent float64) {
	if spent > s.largest[site] {
		s.largest[site] = spent
		s.largestRow[site] = row
	}
}

func (s *sales) warnings(under *setting, sites []Site) []string {
	var warnings []string
	if s.unreached > 0 {
		warnings = append(warnings, fmt.Sprintf("%d demand rows reach no store under this plan, so their demand "+
			"goes to nobody; the first is row %d", s.unreached, s.firstUnreached))
	}
	leaning, most := -1, 0.0
	for k := range sites {
		if share := s.largest[k] / s.captured[k]; share > most {
			leaning, most = k, share
		}
	}
	if leaning >= 0 {
		what := fmt.Sprint("the site of candidate ", sites[leaning].Row)
		if sites[leaning].Row == candidates.NoRow {
			what = fmt.Sprint("site ", leaning)
		}
		warnings = append(warnings, under.spec.LeaningWarnings(what, s.largestRow[leaning], most)...)
	}
	return warnings
}

// divide sums the sales of all rows under one scenario.
func (m *layout) divide(ctx context.Context, s *setting, chosen plan) *sales {
	facilities := len(m.spec.Facilities)
	stores := m.allStores()[:facilities]
	for _, row := range chosen.sites {
		stores = append(stores, facilities+row)
	}
	closed := make([]bool, facilities)
	for _, row := range chosen.closed {
		closed[row] = true
	}
	var parts [sumParts]*divider
	m.eachPart(ctx, s, stores, func(part, row int, logs []float64) {
		if parts[part] == nil {
			parts[part] = &divider{setting: s, closed: closed, sales: newSales(facilities, len(chosen.sites))}
		}
		parts[part].addRow(row, logs)
	})
	total := newSales(facilities, len(chosen.sites))
	for _, part := range parts {
		if part != nil {
			total.addScaled(1, part.sales)
		}
	}
	return total
}

// divider adds rows to some sales.
type divider struct {
	*setting
	*sales
	closed []bool
	// scaled and later are scratch memory.
	scaled, later []float64
}

// scale returns attractions over the highest of them, and that one.
func (d *divider) scale(logs []float64) (scaled []float64, unit float64) {
	top := max(highest(logs), -math.MaxFloat64)
	d.scaled = d.scaled[:0]
	for _, log := range logs {
		d.scaled = append(d.scaled, math.Exp(log-top))
	}
	return d.scaled, math.Exp(top)
}

// perAttraction is what a row spends for each unit of a total attraction.
func (d *divider) perAttraction(row int, total, unit float64) float64 {
	const leastTotal = 1e-250 // Dividing any weight by it stays finite.
	if total < leastTotal {
		return 0
	}
	return d.spending.Spent(row, total*unit) / total
}

// addRow takes the logarithms of the attractions of the existing facilities, and then of the sites.
func (d *divider) addRow(row int, logs []float64) {
	facilities := len(d.closed)
	scaled, unit := d.scale(logs[:facilities])
	floats.AddScaled(d.before, d.perAttraction(row, floats.Sum(scaled), unit), scaled)

	for store, closed := range d.closed {
		if closed {
			logs[store] = math.Inf(-1)
		}
	}
	scaled, unit = d.scale(logs)
	var own, rival float64
	for store, attraction := range scaled[:facilities] {
		if d.spec.Facilities[store].Own {
			own += attraction
		} else {
			rival += attraction
		}
	}
	sites := scaled[facilities:]
	opened := floats.Sum(sites)
	rate := d.perAttraction(row, own+rival+opened, unit)
	floats.AddScaled(d.after, rate, scaled[:facilities])
	if own+rival+opened == 0 && d.spec.Weight[row] > 0 {
		if d.unreached == 0 {
			d.firstUnreached = row
		}
		d.unreached++
	}

	// Each site's fellows are summed from both ends, since a difference would lose them beside a strong site.
	d.later = append(d.later[:0], sites...)
	later := 0.0
	for k, attraction := range slices.Backward(sites) {
		d.later[k] = later
		later += attraction
	}
	lost := max(own*(d.perAttraction(row, own+rival, unit)-rate), 0)
	earlier := 0.0
	for k, attraction := range sites {
		if attraction > 0 {
			others := own + earlier + d.later[k]
			d.captured[k] += rate * attraction
			d.cannibalised[k] += lost * (attraction / opened)
			d.added[k] += rate*(own+opened) - others*d.perAttraction(row, others+rival, unit)
			d.noteRow(k, row, rate*attraction)
		}
		earlier += attraction
	}
}
