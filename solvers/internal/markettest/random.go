package markettest

import (
	"math"
	"math/rand/v2"
)

// Side is the width of the square that holds a random market.
const Side = 10

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + d.Float64()*(high-low) }
func (d dice) oneOf(choices ...float64) float64  { return choices[d.IntN(len(choices))] }

// Random returns a market of that many rows that mixes the model's features. Some lie far from the origin.
func Random(seed uint64, rows int) *Market {
	d := dice{rand.New(rand.NewPCG(seed, 1))}
	m := &Market{DemandScale: d.oneOf(1, 1.5)}
	origin := d.oneOf(0, 0, 500000)
	a := &m.Attraction
	a.Decay, a.QualityExponent, a.Floor = "power", d.oneOf(1, 1, 0.6, 1.7), d.IntN(2) == 0
	a.AxisWeights = [2]float64{d.oneOf(1, 1.8), d.oneOf(1, 0.4)}
	rates := [][]float64{{2}, {2}, {0.7}, {3.5}, {1, 2, 2.6}, {0.3}, {0.5, 2.5}}
	kind := d.IntN(len(rates))
	if kind >= 5 {
		a.Decay = "exponential"
	}
	exponents, radius := [][]float64{{2}, {2}, {1}, {0.5, 2, 3, 5}}[d.IntN(4)], d.oneOf(0.01, 0.4, 1.2)
	for range rows {
		m.Demand = append(m.Demand, Row{
			X: origin + d.between(0, Side), Y: origin + d.between(0, Side), Weight: d.between(1, 10), Perception: d.between(0.5, 1.5),
			MinDistance: radius * d.between(0.2, 1), DecayRate: d.oneOf(rates[kind]...),
			CostOffset: d.between(0.3, 2), CostExponent: d.oneOf(exponents...),
		})
	}
	for j := range 2 + d.IntN(4) {
		store := Store{X: origin + d.between(0, Side), Y: origin + d.between(0, Side), Quality: d.between(0.5, 5), Chain: "theirs"}
		for i := 0; i < rows && j == 1; i++ {
			store.Perceived = append(store.Perceived, d.between(0.5, 5))
		}
		if j > 0 && d.IntN(3) == 0 {
			store.Chain, m.Chain = "ours", "ours"
		}
		m.Facilities = append(m.Facilities, store)
	}
	m.NewFacility = d.entrant(origin)
	m.Spending.Model = []string{"fixed", "fixed", "linear", "exponential", "logistic"}[d.IntN(5)]
	if m.Spending.Model != "fixed" {
		m.Spending.Rate, m.Spending.Shift = d.oneOf(0.05, 0.4, 2), d.oneOf(0, -1, 2)
		least := d.oneOf(0, 0, 0.3)
		for i := range m.Demand {
			m.Demand[i].WeightMin, m.Demand[i].WeightMax = least*m.Demand[i].Weight, 2*m.Demand[i].Weight
		}
	}
	return m
}

// RandomGame is Random with a follower, who has a region and costs of its own, and sometimes a third party beside it.
func RandomGame(seed uint64, rows int) *Market {
	m, d := Random(seed, rows), dice{rand.New(rand.NewPCG(seed, 2))}
	m.Follower = new(d.entrant(math.Floor(m.Demand[0].X/Side) * Side))
	if d.IntN(2) == 0 {
		m.Follower.Chain = "theirs"
		m.Facilities = append(m.Facilities, Store{X: m.Demand[0].X + 1, Y: m.Demand[0].Y, Quality: 2, Chain: "third"})
	}
	return m
}

func (d dice) entrant(origin float64) Entrant {
	e := Entrant{Margin: d.between(2, 3.5), OperatingCost: d.oneOf(0, 4)}
	e.Quality.Min, e.Quality.Max = d.oneOf(0.5, 0.5, 3), d.oneOf(3, 5)
	e.SiteCost.Scale, e.QualityCost.Scale, e.QualityCost.Shift = d.oneOf(0, 1, 1, 3), d.between(3, 7), d.between(2, 4.5)
	middle := origin + Side/2
	e.Region = Polygon{"Polygon", [][][2]float64{d.star(middle, middle, 3, 5)}}
	if d.IntN(2) == 0 {
		e.Region.Rings = append(e.Region.Rings, d.star(middle, middle, 0.5, 1.5))
	}
	for range d.IntN(3) {
		e.Exclude = append(e.Exclude, Polygon{"Polygon", [][][2]float64{d.star(origin+d.between(1, 9), origin+d.between(1, 9), 1, 2.5)}})
	}
	return e
}

// star is a closed ring whose corners lie between two radii, running either way round.
func (d dice) star(x, y, inner, outer float64) [][2]float64 {
	corners, start, turn := 5+d.IntN(8), d.between(0, 7), d.oneOf(-2, 2)*math.Pi
	var ring [][2]float64
	for k := range corners {
		sin, cos := math.Sincos(start + turn*float64(k)/float64(corners))
		r := d.between(inner, outer)
		ring = append(ring, [2]float64{x + r*cos, y + r*sin})
	}
	return append(ring, ring[0])
}

// Search is brute force: the best allowed plan among random ones, improved by a random walk with shrinking steps.
func (m *Model[T]) Search(e *Entrant, samples int, value func(Plan) float64) (Plan, float64) {
	d, corner := dice{rand.New(rand.NewPCG(7, 7))}, e.Region.Rings[0][0]
	best, most := Plan{}, math.Inf(-1)
	try := func(plan Plan) {
		plan.Quality = min(max(plan.Quality, e.Quality.Min), e.Quality.Max)
		if m.Allows(e, plan, 0) {
			if v := value(plan); v > most {
				best, most = plan, v
			}
		}
	}
	for range 4 * samples {
		try(Plan{corner[0] + d.between(-Side, Side), corner[1] + d.between(-Side, Side), d.between(e.Quality.Min-1, e.Quality.Max+1)})
	}
	for k := range samples {
		step := math.Pow(1e-7, float64(k)/float64(samples))
		try(Plan{best.X + step*d.NormFloat64(), best.Y + step*d.NormFloat64(), best.Quality + step*d.NormFloat64()})
	}
	return best, most
}
