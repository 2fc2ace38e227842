package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// largestCostExponent keeps the quality cost, and sums with it, within a float64.
const largestCostExponent = 200

// Entrant is a facility yet to be placed: where it may go, and what it earns and costs.
type Entrant struct {
	MinQuality, MaxQuality float64
	// Margin is the income from a unit of captured demand.
	Margin float64

	Region        geo.Region
	DefaultRegion bool
	Exclude       []geo.Region

	OperatingCost float64
	// QualityScale and qualityShift are α₀ and α₁ of the thesis. A scale of 0 means no quality cost.
	QualityScale, QualityShift float64
	// SiteScale is 0 for no site cost. The offset and exponent are φ¹ and φ⁰ for each demand row.
	SiteScale                float64
	SiteOffset, SiteExponent []float64
}

// followerPrefix starts the names of the follower's own demand columns.
const followerPrefix = "follower_"

func costColumns(prefix string) []table.Number {
	return []table.Number{{Name: prefix + "cost_offset", Range: input.NonNegative}, {Name: prefix + "cost_exponent", Range: powerRates}}
}

func (s *Spec) readEntrant(v input.Value, demand *table.Table, prefix string) *Entrant {
	e := &Entrant{}
	if v.Kind() == input.Absent {
		v.Faultf(`is required: give at least {"quality": {"min": …, "max": …}}`)
		return e
	}
	fields := []string{"region", "exclude", "quality", "margin", "operating_cost", "site_cost", "quality_cost"}
	if prefix == followerPrefix {
		fields = append(fields, "chain")
	}
	if !v.Fields(fields...) {
		return e
	}
	if quality := v.Get("quality"); quality.Fields("min", "max") {
		e.MinQuality, e.MaxQuality = quality.Get("min").Float(input.Positive), quality.Get("max").Float(input.Positive)
		if e.MinQuality > e.MaxQuality {
			quality.Get("max").Faultf("must be at least min, which is %v, got %v", e.MinQuality, e.MaxQuality)
		}
	}
	e.Margin = v.Get("margin").FloatOr(1, input.NonNegative)
	e.OperatingCost = v.Get("operating_cost").FloatOr(0, input.NonNegative)

	if cost := v.Get("quality_cost"); cost.OptionalFields("scale", "shift") {
		e.QualityScale = cost.Get("scale").Float(input.Positive)
		e.QualityShift = cost.Get("shift").Float(input.Between(-largestCostExponent, largestCostExponent))
		if e.MaxQuality/e.QualityScale+max(e.QualityShift, 0) > largestCostExponent {
			cost.Get("scale").Faultf("is too small for a quality of %v: exp(quality/scale + shift) overflows", e.MaxQuality)
		}
	}
	if cost := v.Get("site_cost"); cost.OptionalFields("scale", "exponent", "offset") {
		e.SiteScale = cost.Get("scale").FloatOr(1, input.NonNegative)
		e.SiteExponent = demand.Numbers(prefix+"cost_exponent", cost.Get("exponent").FloatOr(2, powerRates))
		e.SiteOffset = demand.Numbers(prefix+"cost_offset", cost.Get("offset").FloatOr(1, input.NonNegative))
	} else if demand.Has(prefix+"cost_offset") || demand.Has(prefix+"cost_exponent") {
		v.Warnf("demand: %[1]scost_offset and %[1]scost_exponent have no effect without a site_cost", prefix)
	}

	faults := v.FaultCount()
	if e.DefaultRegion = !v.Get("region").Given(); !e.DefaultRegion {
		e.Region = geo.ReadRegion(v.Get("region"), s.space)
	} else if demand.Valid {
		e.Region = geo.BoundingRegion(demand.Coords, demand.Geographic)
	}
	e.Exclude = geo.ReadRegions(v.Get("exclude"), s.space)
	if s.Projection != nil && v.FaultCount() == faults {
		const tooWide = "reaches the far side of the globe from the demand, where no flat map holds; give a smaller region"
		if e.Region.MayHold(s.Projection.Antipode()) {
			v.Get("region").Faultf(tooWide)
		}
		for k, excluded := range e.Exclude {
			if excluded.MayHold(s.Projection.Antipode()) {
				v.Get("exclude").Index(k).Faultf(tooWide)
			}
		}
	}
	return e
}

// QualityCost is G(α) = exp(α/scale + shift) − exp(shift), and its derivative.
func (e *Entrant) QualityCost(quality float64) (cost, slope float64) {
	if e.QualityScale == 0 {
		return 0, 0
	}
	base := math.Exp(e.QualityShift)
	cost = base * math.Expm1(quality/e.QualityScale)
	return cost, (cost + base) / e.QualityScale
}

// DesignCost is all the cost that depends on the quality alone, and its derivative. It is convex.
func (e *Entrant) DesignCost(quality float64) (cost, slope float64) {
	cost, slope = e.QualityCost(quality)
	return cost + e.OperatingCost*quality, slope + e.OperatingCost
}

// QualityCurve is the second derivative of G where its first is slope.
func (e *Entrant) QualityCurve(slope float64) float64 {
	return slope / max(e.QualityScale, Tiny)
}

// ClampQuality returns the allowed quality that is nearest to one.
func (e *Entrant) ClampQuality(quality float64) float64 {
	return min(max(quality, e.MinQuality), e.MaxQuality)
}
