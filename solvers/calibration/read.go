package calibration

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

type problem struct {
	spec *market.Spec
	// travel is nil for straight lines.
	travel *travel.Given
	// flows is nil if the observations are sales. Those are NaN where they are unknown.
	flows []travel.Flow
	sales []float64

	// fits has the names of what is free.
	fits map[string]bool
	// decays are those to try.
	decays []string
	// demandScale is as given. The Spec's weights include it.
	demandScale float64
	// chains has the chains' names in order, if their effects are free.
	chains []string
}

// The names of what can be fitted, and of the decays.
const (
	decayRate       = "decay_rate"
	qualityExponent = "quality_exponent"
	chainEffects    = "chain_effects"
	demandScale     = "demand_scale"

	power       = "power"
	exponential = "exponential"
)

// mostChains keeps the matrix of the parameters small enough to decompose at every step.
const mostChains = 200

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{fits: readFit(v.Get("fit"))}
	p.spec = market.Read(v, market.Variant{
		Fields:          []string{"flows", "fit"},
		FacilityColumns: []table.Number{{Name: "sales", Range: input.Positive, MayBeBlank: true}},
		ReadSites: func(spec *market.Spec, demand, facilities *table.Table) {
			p.spec = spec
			p.readRest(v, demand, facilities)
		},
	})
	return p
}

func readFit(v input.Value) map[string]bool {
	if !v.Given() || !v.Is(input.Array) {
		return map[string]bool{decayRate: true, qualityExponent: true}
	}
	fits := map[string]bool{}
	for _, name := range v.Elements() {
		fits[name.Choice("parameter", decayRate, qualityExponent, chainEffects, demandScale)] = true
	}
	return fits
}

// readRest reads what the market leaves, once that is valid.
func (p *problem) readRest(v input.Value, demand, facilities *table.Table) {
	faults := v.FaultCount()
	p.demandScale = v.Get(demandScale).FloatOr(1, input.Positive)
	p.decays = []string{power, exponential}
	if v.Get("attraction").Get("decay").Given() {
		p.decays = []string{p.spec.Attraction().Decay}
	}
	if !p.spec.FixedSpending() {
		v.Get("spending").Faultf("must be fixed: a calibration fits shares, not how much is spent")
	}
	if facilities.Rows == 0 {
		v.Get("facilities").Faultf("needs at least one row")
	}
	p.spec.RefusePlanarRules(v, v.Get("attraction"))
	if p.fits[chainEffects] {
		p.readChains(v.Get("fit"))
	}
	if given := v.Get("travel"); given.Given() && v.FaultCount() == faults {
		p.travel = travel.Read(given, travel.Ends{
			Origins:      demand,
			Destinations: []*table.Table{facilities},
			RefuseZero:   p.spec.NeedsPositiveCosts,
		})
	}
	p.readObservations(v, demand, facilities)
}

func (p *problem) readChains(fit input.Value) {
	for _, f := range p.spec.Facilities {
		if f.Chain != "" {
			p.chains = append(p.chains, f.Chain)
		}
	}
	slices.Sort(p.chains)
	p.chains = slices.Compact(p.chains)
	if len(p.chains) == 0 {
		fit.Faultf(`has "chain_effects", but no facility has a chain; give facilities a chain column`)
	} else if len(p.chains) > mostChains {
		fit.Faultf(`has "chain_effects", which allows %d chains, and there are %d; leave the small ones' chain empty`,
			mostChains, len(p.chains))
	}
}

func (p *problem) readObservations(v input.Value, demand, facilities *table.Table) {
	flows := v.Get("flows")
	p.sales = facilities.Numbers("sales", math.NaN())
	firstKnown := slices.IndexFunc(p.sales, func(sales float64) bool { return !math.IsNaN(sales) })
	switch {
	case flows.Given() && firstKnown >= 0:
		flows.Faultf(`cannot stand beside sales, which facilities row %d has; fit one kind of observation at a time `+
			`(in a file, "columns": {"sales": null} sets them aside)`, firstKnown)
	case flows.Given():
		p.readFlows(v, demand, facilities)
	case firstKnown >= 0:
		p.refuseImpossibleSales(facilities)
	default:
		flows.Faultf(`is required, unless some facilities have "sales": there is no observation to fit`)
	}
}

func (p *problem) readFlows(v input.Value, demand, facilities *table.Table) {
	faults := v.FaultCount()
	p.flows = travel.ReadFlows(v.Get("flows"), demand, facilities, func(flow travel.Flow) string {
		return p.whyImpossible(int(flow.Origin), int(flow.Destination))
	})
	if len(p.flows) == 0 && v.FaultCount() == faults {
		v.Get("flows").Faultf("all counts are 0, so there is no observation to fit")
	}
	for _, name := range v.Get("fit").Elements() {
		if name.Equals(demandScale) {
			name.Faultf("can be fitted only to sales; flows tell the stores' shares, not how much is spent")
		}
	}
}

// whyImpossible says why no attraction brings a row's customers to a store. It is empty if one does, or might by road.
func (p *problem) whyImpossible(row, store int) string {
	if p.spec.Facilities[store].QualityFor(row) == 0 {
		return "the store's quality is 0, so it attracts nobody"
	}
	if costs := p.travel.Stored(); costs != nil && math.IsInf(costs.Between(row, store), 1) {
		return `"travel" has no way for this pair`
	}
	return ""
}

func (p *problem) refuseImpossibleSales(facilities *table.Table) {
	for store, sales := range p.sales {
		reached := math.IsNaN(sales)
		for row := 0; row < p.spec.Rows() && !reached; row++ {
			reached = p.spec.Weight[row] > 0 && p.whyImpossible(row, store) == ""
		}
		if !reached {
			facilities.Cell(store, "sales").Faultf(
				"is %v, but the store can have no customers: its quality is 0, or no demand has a way there", sales)
		}
	}
}

// CheckMethod implements core.MethodChecker.
func (p *problem) CheckMethod(options core.Options, given input.Value) {
	if options.Method == newtonMethod && p.flows == nil {
		given.Get("method").Faultf("%q needs flows; the fit to sales is not convex, so use %q", newtonMethod, searchMethod)
	}
}

// Roads is nil unless the problem travels on a network.
func (p *problem) Roads() *travel.Roads { return p.travel.Roads() }
