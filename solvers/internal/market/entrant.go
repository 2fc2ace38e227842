package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// largestCostExponent keeps the quality cost, and sums with it, within a float64.
const largestCostExponent = 200

// Entrant is a facility yet to be placed: where it may go, and what it earns and costs (thesis, section 2.1).
type Entrant struct {
	// Chain is the chain whose effect it has, and is empty if there is none.
	Chain string

	MinQuality, MaxQuality float64
	// Margin is the income from a unit of captured demand.
	Margin float64

	// Region less Exclude is where it may go. DefaultRegion is true if Region is the demand's bounding box because the
	// user has given none.
	Region        geo.Region
	Exclude       []geo.Region
	DefaultRegion bool

	// OperatingCost is the cost of a unit of quality.
	OperatingCost float64
	// QualityScale and QualityShift are α₀ and α₁ of the thesis. A scale of 0 means no quality cost.
	QualityScale, QualityShift float64
	// The site cost is SiteScale·Σ weight/(d^SiteExponent + SiteOffset), over the demand rows at the distances d.
	// A scale of 0 means no site cost.
	SiteScale                float64
	SiteOffset, SiteExponent []float64
}

// QualityCost is G(α) = exp(α/scale + shift) − exp(shift), and its derivative.
func (e *Entrant) QualityCost(quality float64) (cost, slope float64) {
	if e.QualityScale == 0 {
		return 0, 0
	}
	base := math.Exp(e.QualityShift)
	cost = base * Expm1(quality/e.QualityScale)
	return cost, (cost + base) / e.QualityScale
}

// DesignCost is all the cost that depends on the quality alone, and its derivative. It is convex.
func (e *Entrant) DesignCost(quality float64) (cost, slope float64) {
	cost, slope = e.QualityCost(quality)
	return cost + e.OperatingCost*quality, slope + e.OperatingCost
}

// FreeQuality reports whether all qualities cost the same.
func (e *Entrant) FreeQuality() bool { return e.QualityScale == 0 && e.OperatingCost == 0 }

// QualityCurve is the second derivative of G where its first is slope.
func (e *Entrant) QualityCurve(slope float64) float64 {
	return slope / max(e.QualityScale, Tiny)
}

// LeastQualityCurve is the second derivative of G at a quality, which no higher quality is below.
func (e *Entrant) LeastQualityCurve(quality float64) float64 {
	if e.QualityScale == 0 {
		return 0
	}
	return e.QualityCurve(math.Exp(e.QualityShift+quality/e.QualityScale) / e.QualityScale)
}

// ClampQuality returns the allowed quality that is nearest to one.
func (e *Entrant) ClampQuality(quality float64) float64 {
	return min(max(quality, e.MinQuality), e.MaxQuality)
}

// followerPrefix starts the names of the follower's own demand columns.
const followerPrefix = "follower_"

func costColumns(prefix string) []table.Number {
	return []table.Number{
		{Name: prefix + "cost_offset", Range: input.NonNegative},
		{Name: prefix + "cost_exponent", Range: powerRates},
	}
}

// readEntrant reads a new facility whose demand columns have names that start with the prefix.
func (s *Spec) readEntrant(v input.Value, demand *table.Table, prefix string) *Entrant {
	e := &Entrant{}
	if v.Kind() == input.Absent {
		v.Faultf(`is required: give at least {"quality": {"min": …, "max": …}}`)
		return e
	}
	fields := []string{"region", "exclude", "quality", "margin", "operating_cost", "site_cost", "quality_cost"}
	// Clients that were generated when both entrants had one schema send the leader a chain of null.
	if prefix == followerPrefix || v.Get("chain").Kind() == input.Null {
		fields = append(fields, "chain")
	}
	if !v.Fields(fields...) {
		return e
	}
	e.readQuality(v.Get("quality"))
	e.Margin = v.Get("margin").FloatOr(1, input.NonNegative)
	e.OperatingCost = v.Get("operating_cost").FloatOr(0, input.NonNegative)
	e.readQualityCost(v.Get("quality_cost"))
	e.readSiteCost(v, demand, prefix)
	e.readRegions(v, demand, s)
	return e
}

func (e *Entrant) readQuality(v input.Value) {
	if !v.Fields("min", "max") {
		return
	}
	e.MinQuality = v.Get("min").Float(input.Positive)
	e.MaxQuality = v.Get("max").Float(input.Positive)
	if e.MinQuality > e.MaxQuality {
		v.Get("max").Faultf("must be at least min, which is %v, got %v", e.MinQuality, e.MaxQuality)
	}
}

func (e *Entrant) readQualityCost(v input.Value) {
	if !v.OptionalFields("scale", "shift") {
		return
	}
	e.QualityScale = v.Get("scale").Float(input.Positive)
	e.QualityShift = v.Get("shift").Float(input.Between(-largestCostExponent, largestCostExponent))
	if e.MaxQuality/e.QualityScale+max(e.QualityShift, 0) > largestCostExponent {
		v.Get("scale").Faultf("is too small for a quality of %v: exp(quality/scale + shift) overflows", e.MaxQuality)
	}
}

func (e *Entrant) readSiteCost(entrant input.Value, demand *table.Table, prefix string) {
	v := entrant.Get("site_cost")
	if v.OptionalFields("scale", "exponent", "offset") {
		e.SiteScale = v.Get("scale").FloatOr(1, input.NonNegative)
		e.SiteExponent = demand.Numbers(prefix+"cost_exponent", v.Get("exponent").FloatOr(2, powerRates))
		e.SiteOffset = demand.Numbers(prefix+"cost_offset", v.Get("offset").FloatOr(1, input.NonNegative))
	} else if demand.Has(prefix+"cost_offset") || demand.Has(prefix+"cost_exponent") {
		entrant.Warnf("demand: %[1]scost_offset and %[1]scost_exponent have no effect without a site_cost", prefix)
	}
}

func (e *Entrant) readRegions(entrant input.Value, demand *table.Table, s *Spec) {
	faults := entrant.FaultCount()
	e.DefaultRegion = !entrant.Get("region").Given()
	if !e.DefaultRegion {
		e.Region = geo.ReadRegion(entrant.Get("region"), s.space)
	} else if demand.Valid {
		e.Region = geo.BoundingRegion(demand.Coords, demand.Geographic)
	}
	e.Exclude = geo.ReadRegions(entrant.Get("exclude"), s.space)
	if s.Projection == nil || entrant.FaultCount() > faults {
		return
	}
	s.Projection.RefuseAntipode(entrant, e.Region, e.Exclude)
}
