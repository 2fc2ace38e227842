package capture

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// problem numbers its stores as a travel matrix does: the existing facilities, and then the candidates.
type problem struct {
	spec       *market.Spec
	scenarios  []scenario
	candidates *candidates.List
	// anywhere is nil unless it takes the place of the candidates, which are then none. quality is that of its sites.
	anywhere *anywhere.Rules
	quality  float64
	// formats has an entry for each candidate.
	formats []format
	// travel is nil for straight lines.
	travel *travel.Given

	// saving is NaN for a facility that cannot close, and closable lists the others.
	saving   []float64
	closable []int

	margin float64
	count  int
	// budget is +Inf if there is none.
	budget, separation float64
}

// scenario is the market under one setting of its attraction.
type scenario struct {
	probability float64
	spec        *market.Spec
}

// format is what a candidate is in a market.
type format struct {
	quality float64
	site    string
	// plot is the row of the first candidate with the same site.
	plot int
}

const (
	mostScenarios = 100
	// mostScenarioRows keeps the columns that reading makes for each scenario in proportion to the submission.
	mostScenarioRows = 10_000_000
	// probabilitySlack lets three scenarios have 0.333 each.
	probabilitySlack = 0.005
)

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{
		margin:     v.Get("margin").FloatOr(1, input.NonNegative),
		count:      int(v.Get("count").IntOr(math.MaxInt32, 0, math.MaxInt32)),
		budget:     v.Get("budget").FloatOr(math.Inf(1), input.Any),
		separation: v.Get("separation").FloatOr(0, input.NonNegative),
	}
	p.spec = market.Read(v, market.Variant{
		Fields: append([]string{
			"candidates", "quality", "margin", "count", "budget", "separation", "attraction_scenarios",
		}, anywhere.Fields...),
		FacilityColumns: []table.Number{{Name: "saving", Range: input.NonNegative, MayBeBlank: true}},
		ReadSites: func(spec *market.Spec, demand, facilities *table.Table) {
			p.spec = spec
			p.readSites(v, demand, facilities)
		},
	})
	return p
}

func (p *problem) readSites(v input.Value, demand, facilities *table.Table) {
	faults := v.FaultCount()
	p.readSavings(v, facilities)
	if anywhere.Asked(v) {
		p.readAnywhere(v, demand, facilities)
		return
	}
	offers := p.readCandidates(v, demand)
	p.readScenarios(v, demand, facilities)
	if v.FaultCount() > faults || v.Full() {
		return
	}
	if given := v.Get("travel"); given.Given() {
		p.travel = travel.Read(given, travel.Ends{
			Origins:      demand,
			Destinations: []*table.Table{facilities, offers},
			RefuseZero:   p.needsPositiveCosts,
		})
	}
	if p.separation > 0 && p.candidates.Coords == nil {
		v.Get("separation").Faultf("is a straight distance, so the candidates need places")
	}
	p.count = min(p.count, p.candidates.Len())
}

// Roads is nil unless the problem travels on a network.
func (p *problem) Roads() *travel.Roads { return p.travel.Roads() }

// needsPositiveCosts reports whether a cost of 0 would make a row's attraction infinite under some scenario.
func (p *problem) needsPositiveCosts(row int) bool {
	return slices.ContainsFunc(p.scenarios, func(s scenario) bool { return s.spec.NeedsPositiveCosts(row) })
}

func (p *problem) readSavings(v input.Value, facilities *table.Table) {
	p.saving = facilities.Numbers("saving", math.NaN())
	ignored := false
	for row, saving := range p.saving {
		switch {
		case math.IsNaN(saving):
		case p.spec.Facilities[row].Own:
			p.closable = append(p.closable, row)
		default:
			p.saving[row] = math.NaN()
			ignored = ignored || saving > 0
		}
	}
	if ignored {
		v.Warnf("facilities: only those of your chain can close, so the others' saving has no effect")
	}
}

// readCandidates returns their table, which by default is the demand's.
func (p *problem) readCandidates(v input.Value, demand *table.Table) *table.Table {
	quality := v.Get("quality").FloatOr(math.NaN(), input.Positive)
	var t *table.Table
	p.candidates, t = candidates.Read(v, demand, candidates.Columns{
		Numbers: []table.Number{{Name: "quality", Range: input.NonNegative, MayBeBlank: true}},
		Values:  []string{"site"},
	})
	if t != demand {
		market.RequirePlane(t, v.Get("candidates"))
	}
	if !t.Valid {
		return t
	}
	p.formats = make([]format, t.Rows)
	for row := range p.formats {
		p.formats[row] = format{quality: quality, plot: row}
	}
	if t != demand {
		p.readFormats(t, quality)
	}
	lacking := slices.IndexFunc(p.formats, func(f format) bool { return math.IsNaN(f.quality) })
	if lacking >= 0 && v.Get("quality").Kind() == input.Absent {
		v.Get("quality").Faultf("is required, because candidate %d has no quality of its own", lacking)
	}
	return t
}

func (p *problem) readFormats(t *table.Table, quality float64) {
	plots := map[string]int{}
	for row, own := range t.Numbers("quality", quality) {
		f := &p.formats[row]
		f.quality = own
		f.site = t.Value(row, "site").Label()
		if first, known := plots[f.site]; known {
			f.plot = first
		} else if f.site != "" {
			plots[f.site] = row
		}
	}
}

func (p *problem) readScenarios(v input.Value, demand, facilities *table.Table) {
	list := v.Get("attraction_scenarios")
	switch {
	case !list.Given():
		p.scenarios = []scenario{{probability: 1, spec: p.spec}}
		p.spec.RefusePlanarRules(v, v.Get("attraction"))
		return
	case list.Len() == 0:
		list.Mismatch(`an array of one or more scenarios such as {"probability": 0.5, "attraction": {"decay_rate": 2}}`)
		return
	case list.Len() > mostScenarios || list.Len()*demand.Rows > mostScenarioRows:
		list.Faultf("may have at most %d entries, and at most %d times the demand's rows; got %d",
			mostScenarios, mostScenarioRows, list.Len())
		return
	}
	total := 0.0
	for _, entry := range list.Elements() {
		if !entry.Fields("probability", "attraction") {
			return
		}
		faults := v.FaultCount()
		s := scenario{entry.Get("probability").Float(input.Between(0, 1)), p.spec.Under(entry.Get("attraction"))}
		p.scenarios = append(p.scenarios, s)
		total += s.probability
		if v.FaultCount() == faults && !v.Get("travel").Given() {
			s.spec.RefuseZeroDistances(v, demand, facilities)
		}
		if v.FaultCount() == faults {
			s.spec.RefusePlanarRules(v, entry.Get("attraction"))
		}
	}
	if math.Abs(total-1) > probabilitySlack {
		list.Faultf("the probabilities must sum to 1, got %.6g", total)
	}
}
