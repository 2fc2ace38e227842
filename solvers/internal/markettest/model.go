// Package markettest is the market model written plainly from its definition, sharing no code with the solver, and
// random markets that use all of it. It is for tests only.
package markettest

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/exact"
)

// Row is a demand row with every override given.
type Row struct {
	X            float64 `json:"x"`
	Y            float64 `json:"y"`
	Weight       float64 `json:"weight"`
	Perception   float64 `json:"perception"`
	MinDistance  float64 `json:"min_distance"`
	Spread       float64 `json:"spread,omitempty"`
	DecayRate    float64 `json:"decay_rate"`
	CostOffset   float64 `json:"cost_offset"`
	CostExponent float64 `json:"cost_exponent"`
	WeightMin    float64 `json:"weight_min,omitempty"`
	WeightMax    float64 `json:"weight_max,omitempty"`
}

// Store is an existing facility.
type Store struct {
	X         float64   `json:"x"`
	Y         float64   `json:"y"`
	Quality   float64   `json:"quality"`
	Chain     string    `json:"chain"`
	Perceived []float64 `json:"perceived_quality,omitempty"`
	// The costs of one of the chain's own in an expansion.
	Fixed     float64 `json:"fixed_cost,omitempty"`
	Closing   float64 `json:"closing_cost,omitempty"`
	Operating float64 `json:"operating_cost,omitempty"`
	Change    float64 `json:"change_cost,omitempty"`
	Divisor   float64 `json:"downgrade_divisor,omitempty"`
}

// Polygon is a GeoJSON polygon.
type Polygon struct {
	Type  string         `json:"type"`
	Rings [][][2]float64 `json:"coordinates"`
}

// Entrant is a new facility.
type Entrant struct {
	Region  Polygon   `json:"region"`
	Exclude []Polygon `json:"exclude,omitempty"`
	Quality struct {
		Min float64 `json:"min"`
		Max float64 `json:"max"`
	} `json:"quality"`
	// Chain is the follower's.
	Chain         string  `json:"chain,omitempty"`
	Margin        float64 `json:"margin"`
	OperatingCost float64 `json:"operating_cost"`
	SiteCost      struct {
		Scale float64 `json:"scale"`
		// Offset is set by InUnits alone. A Model does not read it.
		Offset float64 `json:"offset,omitempty"`
	} `json:"site_cost"`
	QualityCost struct {
		Scale float64 `json:"scale"`
		Shift float64 `json:"shift"`
	} `json:"quality_cost"`
}

// Market is a problem that encodes as its JSON.
type Market struct {
	Demand     []Row   `json:"demand"`
	Facilities []Store `json:"facilities"`
	Chain      string  `json:"chain,omitempty"`
	Attraction struct {
		Decay           string     `json:"decay"`
		QualityExponent float64    `json:"quality_exponent"`
		AxisWeights     [2]float64 `json:"axis_weights"`
		Floor           bool       `json:"floor"`
		// Spread is empty or "auto", which applies to the rows that have no spread of their own.
		Spread       string             `json:"spread,omitempty"`
		ChainEffects map[string]float64 `json:"chain_effects,omitempty"`
	} `json:"attraction"`
	Spending struct {
		Model string  `json:"model"`
		Rate  float64 `json:"rate,omitempty"`
		Shift float64 `json:"shift,omitempty"`
	} `json:"spending"`
	Follower    *Entrant `json:"follower,omitempty"`
	DemandScale float64  `json:"demand_scale"`
	NewFacility Entrant  `json:"new_facility"`
}

// Plan is a place and a quality.
type Plan struct{ X, Y, Quality float64 }

// number is what the model computes with: Float, or exact.Number.
type number[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Div(T) T
	Pow(T) T
	Sqrt() T
	Exp() T
	Float() float64
}

type float float64

func (a float) Add(b float) float { return a + b }
func (a float) Sub(b float) float { return a - b }
func (a float) Mul(b float) float { return a * b }
func (a float) Div(b float) float { return a / b }
func (a float) Pow(b float) float { return float(math.Pow(float64(a), float64(b))) }
func (a float) Sqrt() float       { return float(math.Sqrt(float64(a))) }
func (a float) Exp() float        { return float(math.Exp(float64(a))) }
func (a float) Float() float64    { return float64(a) }

// Model evaluates a market in one kind of number.
type Model[T number[T]] struct {
	*Market
	of func(float64) T
	// existing[i][j] is facility j's attraction for row i.
	existing [][]T
	// spreads has each row's spread.
	spreads []T
}

// Plain returns the model in float64.
func (m *Market) Plain() *Model[float] { return newModel(m, func(x float64) float { return float(x) }) }

// Exact returns the model at 256 bits.
func (m *Market) Exact() *Model[exact.Number] { return newModel(m, exact.Of) }

func newModel[T number[T]](market *Market, of func(float64) T) *Model[T] {
	m := &Model[T]{Market: market, of: of, existing: make([][]T, len(market.Demand))}
	for i, row := range m.Demand {
		m.spreads = append(m.spreads, m.spread(row))
		for _, store := range m.Facilities {
			d := m.distance(row, store.X, store.Y)
			if m.Attraction.Floor && d.Float() < row.MinDistance {
				d = of(row.MinDistance)
			}
			quality := store.Quality
			if store.Perceived != nil {
				quality = store.Perceived[i]
			}
			m.existing[i] = append(m.existing[i], m.attraction(i, d, quality, store.Chain))
		}
	}
	return m
}

func (m *Model[T]) distance(row Row, x, y float64) T {
	dx, dy := m.of(x).Sub(m.of(row.X)), m.of(y).Sub(m.of(row.Y))
	b := m.Attraction.AxisWeights
	return m.of(b[0]).Mul(dx).Mul(dx).Add(m.of(b[1]).Mul(dy).Mul(dy)).Sqrt()
}

// spread is a row's own, or else with "auto" half its distance to the nearest other place.
func (m *Model[T]) spread(row Row) T {
	if row.Spread != 0 || m.Attraction.Spread != "auto" {
		return m.of(row.Spread)
	}
	nearest := m.of(0)
	for _, other := range m.Demand {
		d := m.distance(row, other.X, other.Y)
		if d.Float() > 0 && (nearest.Float() == 0 || d.Float() < nearest.Float()) {
			nearest = d
		}
	}
	return nearest.Div(m.of(2))
}

func (m *Model[T]) attraction(i int, d T, quality float64, chain string) T {
	row := m.Demand[i]
	if spread := m.spreads[i]; spread.Float() > 0 {
		d = d.Mul(d).Add(spread.Mul(spread)).Sqrt()
	}
	appeal := m.of(quality).Pow(m.of(m.Attraction.QualityExponent))
	if effect, given := m.Attraction.ChainEffects[chain]; given {
		appeal = appeal.Mul(m.of(effect))
	}
	if m.Attraction.Decay == "exponential" {
		return appeal.Div(m.of(row.DecayRate).Mul(d).Exp())
	}
	return appeal.Div(d.Pow(m.of(row.DecayRate)))
}

// Captured returns the demand of each existing facility, and then of each new one: the user's, and the follower's.
func (m *Model[T]) Captured(plans ...Plan) []T {
	captured := make([]T, len(m.Facilities)+len(plans))
	for j := range captured {
		captured[j] = m.of(0)
	}
	for i, row := range m.Demand {
		attractions := slices.Clone(m.existing[i])
		for k, plan := range plans {
			chain := m.Chain
			if k > 0 {
				chain = m.Follower.Chain
			}
			attraction := m.attraction(i, m.distance(row, plan.X, plan.Y), plan.Quality, chain)
			attractions = append(attractions, m.of(row.Perception).Mul(attraction))
		}
		total := m.of(0)
		for _, attraction := range attractions {
			total = total.Add(attraction)
		}
		spent := m.spent(row, total)
		for j, attraction := range attractions {
			captured[j] = captured[j].Add(spent.Mul(attraction).Div(total))
		}
	}
	return captured
}

// spent is a row's demand. With variable spending, the row must give its WeightMax.
func (m *Model[T]) spent(row Row, total T) T {
	one := m.of(1)
	rate := m.of(m.Spending.Rate)
	e := one
	switch m.Spending.Model {
	case "fixed":
		return m.of(m.DemandScale).Mul(m.of(row.Weight))
	case "linear":
		if rate.Mul(total).Sub(one).Float() < 0 {
			e = rate.Mul(total)
		}
	case "exponential":
		e = one.Sub(m.of(0).Sub(rate.Mul(total)).Exp())
	default:
		e = one.Div(one.Add(m.of(m.Spending.Shift).Add(rate.Div(total)).Exp()))
	}
	least := m.of(row.WeightMin)
	extra := m.of(row.WeightMax).Sub(least)
	return m.of(m.DemandScale).Mul(least.Add(extra.Mul(e)))
}

// Game returns the leader's and the follower's profit. The follower's site cost has its own default columns.
func (m *Model[T]) Game(leader, follower Plan) (first, second T) {
	captured := m.Captured(leader, follower)
	first = captured[len(m.Facilities)]
	second = captured[len(m.Facilities)+1]
	for j, store := range m.Facilities {
		if store.Chain == m.Chain {
			first = first.Add(captured[j])
		} else if m.Follower.Chain == "" || m.Follower.Chain == store.Chain {
			second = second.Add(captured[j])
		}
	}
	first = m.of(m.NewFacility.Margin).Mul(first).Sub(m.Cost(&m.NewFacility, leader))
	second = m.of(m.Follower.Margin).Mul(second).Sub(m.Cost(m.Follower, follower))
	return first, second
}

// Cost is what an entrant pays for a plan.
func (m *Model[T]) Cost(e *Entrant, plan Plan) T {
	quality := m.of(plan.Quality)
	shift := m.of(e.QualityCost.Shift)
	cost := quality.Div(m.of(e.QualityCost.Scale)).Add(shift).Exp().Sub(shift.Exp())
	cost = cost.Add(m.of(e.OperatingCost).Mul(quality))
	for _, row := range m.Demand {
		if e == m.Follower {
			row.CostExponent = 2
			row.CostOffset = 1
		}
		weight := m.of(e.SiteCost.Scale).Mul(m.of(m.DemandScale)).Mul(m.of(row.Weight))
		power := m.distance(row, plan.X, plan.Y).Pow(m.of(row.CostExponent))
		cost = cost.Add(weight.Div(power.Add(m.of(row.CostOffset))))
	}
	return cost
}

// Profit is the chain's profit under a plan.
func (m *Model[T]) Profit(plan Plan) T {
	captured := m.Captured(plan)
	chain := captured[len(m.Facilities)]
	for j, store := range m.Facilities {
		if store.Chain == m.Chain {
			chain = chain.Add(captured[j])
		}
	}
	return m.of(m.NewFacility.Margin).Mul(chain).Sub(m.Cost(&m.NewFacility, plan))
}

// Allows reports whether an entrant may carry out a plan, missing no limit by more than the slack.
func (m *Model[T]) Allows(e *Entrant, plan Plan, slack float64) bool {
	for _, row := range m.Demand {
		if m.distance(row, plan.X, plan.Y).Sub(m.of(row.MinDistance)).Float() < -slack {
			return false
		}
	}
	for _, excluded := range e.Exclude {
		if excluded.depth(plan.X, plan.Y) > slack {
			return false
		}
	}
	inRange := e.Quality.Min <= plan.Quality && plan.Quality <= e.Quality.Max
	return inRange && e.Region.depth(plan.X, plan.Y) >= -slack
}

// depth is the distance to the outline: positive inside, and negative outside.
func (p Polygon) depth(x, y float64) float64 {
	sign := -1.0
	nearest := math.Inf(1)
	for _, ring := range p.Rings {
		for k := range ring[1:] {
			// The side runs from a to b, relative to the point. A side that crosses the ray to the right turns
			// the sign.
			ax, ay := ring[k][0]-x, ring[k][1]-y
			bx, by := ring[k+1][0]-x, ring[k+1][1]-y
			if (ay > 0) != (by > 0) && ax-ay*(bx-ax)/(by-ay) > 0 {
				sign = -sign
			}
			t := min(1, max(0, -(ax*(bx-ax)+ay*(by-ay))/((bx-ax)*(bx-ax)+(by-ay)*(by-ay))))
			nearest = min(nearest, math.Hypot(ax+t*(bx-ax), ay+t*(by-ay)))
		}
	}
	return sign * nearest
}
