package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/table"
)

type problem struct {
	spec *market.Spec
	// facilities are the chain's own, and then the new one.
	facilities []facility
	// budget is +Inf if there is none.
	budget float64
}

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{budget: v.Get("budget").FloatOr(math.Inf(1), input.NonNegative)}
	var columns []table.Number
	for _, name := range []string{"fixed_cost", "closing_cost", "operating_cost", "change_cost"} {
		columns = append(columns, table.Number{Name: name, Range: input.NonNegative})
	}
	columns = append(columns, table.Number{Name: "quality_max", Range: input.Positive}, table.Number{Name: "downgrade_divisor", Range: input.Positive})
	p.spec = market.Read(v, market.Variant{Fields: []string{"budget"}, FacilityColumns: columns, ReadFacilities: p.readFacilities})
	if model := v.Get("spending").Get("model"); model.Given() && !p.spec.FixedSpending() {
		model.Faultf(`must be "fixed" for an expansion`)
	}
	if v.FaultCount() == 0 && math.Pow(p.spec.Entrant.MinQuality, p.spec.QualityExponent) < siting.LeastAppeal {
		v.Get("new_facility").Get("quality").Get("min").Faultf("is too small: raised to the quality exponent, it must be at least %v", siting.LeastAppeal)
	}
	return p
}

func (p *problem) readFacilities(spec *market.Spec, t *table.Table) {
	e := spec.Entrant
	fixed, closing, operating := t.Numbers("fixed_cost", 0), t.Numbers("closing_cost", 0), t.Numbers("operating_cost", 0)
	change, most, divisor := t.Numbers("change_cost", 0), t.Numbers("quality_max", e.MaxQuality), t.Numbers("downgrade_divisor", 1)
	for row, existing := range spec.Facilities {
		if !existing.Own {
			continue
		}
		f := facility{
			present: existing.Quality, least: e.MinQuality, most: most[row],
			fixed: fixed[row], closing: closing[row], operating: operating[row], change: change[row], divisor: divisor[row],
		}
		switch highest, _ := e.QualityCost(max(f.most, 2*f.present)); {
		case t.Value(row, "perceived_quality").Given():
			t.Value(row, "perceived_quality").Faultf("is not allowed for one of the chain's own facilities, whose quality is to be chosen")
		case f.most < f.least && t.Has("quality_max"):
			t.Cell(row, "quality_max").Faultf("must be at least new_facility.quality.min, which is %v", f.least)
		case highest > 1e100:
			t.Cell(row, "quality").Faultf("is too large for new_facility.quality_cost: the cost of changing it overflows")
		case f.present < f.least || f.present > f.most:
			t.Cell(row, "quality").Warnf("facilities: row %d cannot be kept as it is, since its quality %v is outside its range of %v to %v; "+
				"widen new_facility.quality or give quality_max", row, f.present, f.least, f.most)
		}
		f.setQualityCost(e)
		p.facilities = append(p.facilities, f)
	}
	entrant := facility{least: e.MinQuality, most: e.MaxQuality, operating: e.OperatingCost, divisor: 1}
	entrant.setQualityCost(e)
	p.facilities = append(p.facilities, entrant)
}

// generate follows the paper's section 6.3, with 150 % of the present costs as the budget. Unlike the paper, it does not
// first optimise the present qualities.
func generate(size int, seed uint64) any {
	draw, count, own := random.NewDraw(seed), max(5, size/100), max(2, size/200)
	weight, scale, shift := draw.Column(size, 0.01, 10), draw.Between(7, 9), draw.Between(5, 5.5)
	rows, present := make([]core.Object, count), 0.0
	for j := range rows {
		quality, fixed := draw.Between(0.5, 5), draw.Between(8, 11)
		rows[j] = core.Object{"x": draw.Between(0, 10), "y": draw.Between(0, 10), "quality": quality, "chain": "theirs"}
		if j < own {
			rows[j]["chain"], rows[j]["fixed_cost"], rows[j]["closing_cost"], rows[j]["operating_cost"] = "ours", fixed, fixed/2, 20
			rows[j]["downgrade_divisor"], rows[j]["change_cost"] = draw.Between(3, 5), math.Round(1e4*math.Exp(shift)*math.Expm1(1/scale))/1e4
			present += fixed + float64(20*quality)
		}
	}
	return core.Object{
		"demand": core.Object{
			"x": draw.Column(size, 0, 10), "y": draw.Column(size, 0, 10), "weight": weight, "min_distance": market.Radii(weight), "cost_offset": draw.Column(size, 0.5, 1.5),
		},
		"facilities": rows, "chain": "ours", "attraction": core.Object{"floor": false}, "budget": math.Round(1.5e4*present) / 1e4,
		"new_facility": core.Object{
			"region": core.Object{"box": [][]float64{{0, 0}, {10, 10}}}, "quality": core.Object{"min": 0.5, "max": 5}, "margin": draw.Between(12, 14),
			"operating_cost": 20, "site_cost": core.Object{"exponent": 2}, "quality_cost": core.Object{"scale": scale, "shift": shift},
		},
	}
}
