package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// problem is an expansion as the user gave it, validated.
type problem struct {
	spec *market.Spec
	// facilities are the chain's own, and then the new one.
	facilities []facility
	// ownRows are the rows of the chain's own facilities in the table of all facilities, in rising order.
	ownRows []int
	// budget is +Inf if there is none.
	budget float64
}

var facilityColumns = []table.Number{
	{Name: "fixed_cost", Range: input.NonNegative},
	{Name: "closing_cost", Range: input.NonNegative},
	{Name: "operating_cost", Range: input.NonNegative},
	{Name: "change_cost", Range: input.NonNegative},
	{Name: "quality_max", Range: input.Positive},
	{Name: "downgrade_divisor", Range: input.Positive},
}

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{budget: v.Get("budget").FloatOr(math.Inf(1), input.NonNegative)}
	p.spec = market.Read(v, market.Variant{
		Fields:          []string{"budget"},
		FacilityColumns: facilityColumns,
		ReadFacilities:  p.readFacilities,
	})
	if model := v.Get("spending").Get("model"); model.Given() && !p.spec.FixedSpending() {
		model.Faultf(`must be "fixed" for an expansion`)
	}
	if v.FaultCount() == 0 && math.Pow(p.spec.Entrant.MinQuality, p.spec.QualityExponent) < siting.LeastAppeal {
		const tooSmall = "is too small: raised to the quality exponent, it must be at least %v"
		v.Get("new_facility").Get("quality").Get("min").Faultf(tooSmall, siting.LeastAppeal)
	}
	return p
}

func (p *problem) readFacilities(spec *market.Spec, t *table.Table) {
	e := spec.Entrant
	fixed := t.Numbers("fixed_cost", 0)
	closing := t.Numbers("closing_cost", 0)
	operating := t.Numbers("operating_cost", 0)
	change := t.Numbers("change_cost", 0)
	most := t.Numbers("quality_max", e.MaxQuality)
	divisor := t.Numbers("downgrade_divisor", 1)
	for row, existing := range spec.Facilities {
		if !existing.Own {
			continue
		}
		f := facility{
			present:   existing.Quality,
			least:     e.MinQuality,
			most:      most[row],
			fixed:     fixed[row],
			closing:   closing[row],
			operating: operating[row],
			change:    change[row],
			divisor:   divisor[row],
		}
		f.setQualityCost(e)
		f.check(e, t, row)
		p.facilities = append(p.facilities, f)
		p.ownRows = append(p.ownRows, row)
	}
	entrant := facility{least: e.MinQuality, most: e.MaxQuality, operating: e.OperatingCost, divisor: 1}
	entrant.setQualityCost(e)
	p.facilities = append(p.facilities, entrant)
}

// largestCost keeps a cost, and its products with prices and slopes, within a float64.
const largestCost = 1e100

// check records what is wrong with one of the chain's own facilities, at its row of the table.
func (f *facility) check(e *market.Entrant, t *table.Table, row int) {
	// Lowering the quality to 0 would cost as much as doubling it.
	highest, _ := e.QualityCost(max(f.most, 2*f.present))
	switch perceived := t.Value(row, "perceived_quality"); {
	case perceived.Given():
		perceived.Faultf("is not allowed for one of the chain's own facilities, whose quality is to be chosen")
	case f.most < f.least && t.Has("quality_max"):
		t.Cell(row, "quality_max").Faultf("must be at least new_facility.quality.min, which is %v", f.least)
	case highest > largestCost:
		t.Cell(row, "quality").Faultf("is too large for new_facility.quality_cost: the cost of changing it overflows")
	case f.present < f.least || f.present > f.most:
		const outside = "facilities: row %d cannot be kept as it is, since its quality %v is outside its range of " +
			"%v to %v; widen new_facility.quality or give quality_max"
		t.Cell(row, "quality").Warnf(outside, row, f.present, f.least, f.most)
	}
}
