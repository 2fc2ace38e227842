package markettest

import (
	"math"
	"math/rand/v2"
)

// Side is the width of the square that holds a random market.
const Side = 10

// dice draws the parts of a random market.
type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + d.Float64()*(high-low) }
func (d dice) oneOf(choices ...float64) float64  { return choices[d.IntN(len(choices))] }

// farOrigin is as large as a UTM coordinate.
const farOrigin = 500000

// decays are those of random markets, with the rates that their rows choose from. The inverse square, which has code
// of its own, is there twice.
var decays = []struct {
	name  string
	rates []float64
}{
	{"power", []float64{2}},
	{"power", []float64{2}},
	{"power", []float64{0.7}},
	{"power", []float64{3.5}},
	{"power", []float64{1, 2, 2.6}},
	{"exponential", []float64{0.3}},
	{"exponential", []float64{0.5, 2.5}},
}

// costExponents are the sets from which a market's rows choose the exponent of their site cost.
var costExponents = [][]float64{{2}, {2}, {1}, {0.5, 2, 3, 5}}

// Random returns a market of that many rows that mixes the model's features. Some lie far from the origin.
// The second facility always has perceived qualities.
func Random(seed uint64, rows int) *Market {
	d := dice{rand.New(rand.NewPCG(seed, 1))}
	m := &Market{DemandScale: d.oneOf(1, 1.5)}
	origin := d.oneOf(0, 0, farOrigin)
	m.Attraction.QualityExponent = d.oneOf(1, 1, 0.6, 1.7)
	m.Attraction.Floor = d.IntN(2) == 0
	m.Attraction.AxisWeights = [2]float64{d.oneOf(1, 1.8), d.oneOf(1, 0.4)}
	decay := decays[d.IntN(len(decays))]
	m.Attraction.Decay = decay.name
	d.addDemand(m, rows, origin, decay.rates)
	d.addFacilities(m, origin)
	m.NewFacility = d.entrant(origin)
	d.addSpending(m)
	d.addSpread(m)
	d.addChainEffects(m)
	return m
}

// mostAutoRows limits the markets with the spread "auto", for which a Model visits all pairs of rows.
const mostAutoRows = 100

// addSpread makes areas of most rows in half of the markets. Some of those rows need no forbidden circle.
func (d dice) addSpread(m *Market) {
	if d.IntN(2) == 0 {
		return
	}
	widest := d.oneOf(0.05, 1, 4)
	auto := d.IntN(2) == 0 && 1 < len(m.Demand) && len(m.Demand) <= mostAutoRows
	if auto {
		m.Attraction.Spread = "auto"
	}
	for i := range m.Demand {
		row := &m.Demand[i]
		row.Spread = d.oneOf(0, widest, widest) * d.between(0.2, 1)
		if auto || row.Spread > 0 {
			row.MinDistance *= d.oneOf(0, 1)
		}
	}
}

// addChainEffects gives each chain an effect in half of the markets.
func (d dice) addChainEffects(m *Market) {
	if d.IntN(2) == 0 {
		return
	}
	m.Attraction.ChainEffects = map[string]float64{"theirs": d.between(0.5, 2)}
	if m.Chain != "" {
		m.Attraction.ChainEffects[m.Chain] = d.between(0.5, 2)
	}
}

func (d dice) addDemand(m *Market, rows int, origin float64, decayRates []float64) {
	exponents := costExponents[d.IntN(len(costExponents))]
	radius := d.oneOf(0.01, 0.4, 1.2)
	for range rows {
		m.Demand = append(m.Demand, Row{
			X:            origin + d.between(0, Side),
			Y:            origin + d.between(0, Side),
			Weight:       d.between(1, 10),
			Perception:   d.between(0.5, 1.5),
			MinDistance:  radius * d.between(0.2, 1),
			DecayRate:    d.oneOf(decayRates...),
			CostOffset:   d.between(0.3, 2),
			CostExponent: d.oneOf(exponents...),
		})
	}
}

func (d dice) addFacilities(m *Market, origin float64) {
	for j := range 2 + d.IntN(4) {
		store := Store{
			X:       origin + d.between(0, Side),
			Y:       origin + d.between(0, Side),
			Quality: d.between(0.5, 5),
			Chain:   "theirs",
		}
		if j == 1 {
			for range m.Demand {
				store.Perceived = append(store.Perceived, d.between(0.5, 5))
			}
		}
		if j > 0 && d.IntN(3) == 0 {
			store.Chain = "ours"
			m.Chain = "ours"
		}
		m.Facilities = append(m.Facilities, store)
	}
}

func (d dice) addSpending(m *Market) {
	models := []string{"fixed", "fixed", "linear", "exponential", "logistic"}
	m.Spending.Model = models[d.IntN(len(models))]
	if m.Spending.Model == "fixed" {
		return
	}
	m.Spending.Rate = d.oneOf(0.05, 0.4, 2)
	m.Spending.Shift = d.oneOf(0, -1, 2)
	least := d.oneOf(0, 0, 0.3)
	for i := range m.Demand {
		row := &m.Demand[i]
		row.WeightMin = least * row.Weight
		row.WeightMax = 2 * row.Weight
	}
}

// RandomGame is Random with a follower, who has a region and costs of its own, and sometimes a third party beside it.
func RandomGame(seed uint64, rows int) *Market {
	m := Random(seed, rows)
	d := dice{rand.New(rand.NewPCG(seed, 2))}
	m.Follower = new(d.entrant(math.Floor(m.Demand[0].X/Side) * Side))
	if d.IntN(2) == 0 {
		m.Follower.Chain = "theirs"
		m.Facilities = append(m.Facilities, Store{X: m.Demand[0].X + 1, Y: m.Demand[0].Y, Quality: 2, Chain: "third"})
	}
	return m
}

func (d dice) entrant(origin float64) Entrant {
	e := Entrant{Margin: d.between(2, 3.5), OperatingCost: d.oneOf(0, 4)}
	e.Quality.Min = d.oneOf(0.5, 0.5, 3)
	e.Quality.Max = d.oneOf(3, 5)
	e.SiteCost.Scale = d.oneOf(0, 1, 1, 3)
	e.QualityCost.Scale = d.between(3, 7)
	e.QualityCost.Shift = d.between(2, 4.5)
	middle := origin + Side/2
	e.Region = polygon(d.star(middle, middle, 3, 5))
	if d.IntN(2) == 0 {
		e.Region.Rings = append(e.Region.Rings, d.star(middle, middle, 0.5, 1.5))
	}
	for range d.IntN(3) {
		x, y := origin+d.between(1, 9), origin+d.between(1, 9)
		e.Exclude = append(e.Exclude, polygon(d.star(x, y, 1, 2.5)))
	}
	return e
}

func polygon(ring [][2]float64) Polygon { return Polygon{Type: "Polygon", Rings: [][][2]float64{ring}} }

// star is a closed ring whose corners lie between two radii, running either way round.
func (d dice) star(x, y, inner, outer float64) [][2]float64 {
	corners := 5 + d.IntN(8)
	start := d.between(0, 7)
	turn := d.oneOf(-2, 2) * math.Pi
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
	const (
		// There are drawsPerSample random plans for each step of the walk, since most fall outside the region.
		drawsPerSample = 4
		// lastStep is the length that the walk's steps shrink to, from 1.
		lastStep = 1e-7
	)
	d := dice{rand.New(rand.NewPCG(7, 7))}
	var best Plan
	most := math.Inf(-1)
	try := func(plan Plan) {
		plan.Quality = min(max(plan.Quality, e.Quality.Min), e.Quality.Max)
		if !m.Allows(e, plan, 0) {
			return
		}
		if v := value(plan); v > most {
			best = plan
			most = v
		}
	}
	corner := e.Region.Rings[0][0]
	for range drawsPerSample * samples {
		try(Plan{
			X:       corner[0] + d.between(-Side, Side),
			Y:       corner[1] + d.between(-Side, Side),
			Quality: d.between(e.Quality.Min-1, e.Quality.Max+1),
		})
	}
	for k := range samples {
		step := math.Pow(lastStep, float64(k)/float64(samples))
		try(Plan{
			X:       best.X + step*d.NormFloat64(),
			Y:       best.Y + step*d.NormFloat64(),
			Quality: best.Quality + step*d.NormFloat64(),
		})
	}
	return best, most
}
