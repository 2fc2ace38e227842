package calibration_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/calibration"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

const minDistance = 0.2

var chains = []string{"Green", "Blue", "Red"}

// town is a random market with its model written out plainly.
type town struct {
	rng            *rand.Rand
	demand, stores model.Table
}

func newTown(seed uint64, rows, stores int) *town {
	w := &town{rng: rand.New(rand.NewPCG(seed, 1))}
	scatter := func(noun string, count int) (t model.Table) {
		for k := range count {
			t.Name = append(t.Name, fmt.Sprint(noun, k))
			t.X = append(t.X, 10*w.rng.Float64())
			t.Y = append(t.Y, 10*w.rng.Float64())
		}
		return t
	}
	w.demand, w.stores = scatter("area", rows), scatter("store", stores)
	for range rows {
		w.demand.Weight = append(w.demand.Weight, 100*math.Exp(w.rng.NormFloat64()))
	}
	for store := range stores {
		w.stores.Quality = append(w.stores.Quality, math.Exp(2*w.rng.Float64()))
		w.stores.Chain = append(w.stores.Chain, chains[store%len(chains)])
	}
	return w
}

func attraction(decay string, rate, exponent float64) model.Attraction {
	return model.Attraction{Decay: decay, DecayRate: rate, QualityExponent: &exponent}
}

func (w *town) distance(row, store int) float64 {
	return math.Hypot(w.demand.X[row]-w.stores.X[store], w.demand.Y[row]-w.stores.Y[store])
}

func (w *town) shares(a model.Attraction, row int) []float64 {
	pulls := make([]float64, len(w.stores.X))
	total := 0.0
	for store := range pulls {
		distance := math.Hypot(max(w.distance(row, store), minDistance), a.Spread.Distance)
		reach := math.Pow(distance, -a.DecayRate)
		if a.Decay == "exponential" {
			reach = math.Exp(-a.DecayRate * distance)
		}
		pulls[store] = math.Pow(w.stores.Quality[store], *a.QualityExponent) * reach
		if a.ChainEffects != nil {
			pulls[store] *= (*a.ChainEffects)[w.stores.Chain[store]]
		}
		total += pulls[store]
	}
	for store := range pulls {
		pulls[store] /= total
	}
	return pulls
}

func (w *town) problem(decay string) calibration.Problem {
	return calibration.Problem{
		Demand: w.demand, Facilities: w.stores, MinDistance: new(minDistance), Attraction: model.Attraction{Decay: decay},
	}
}

// survey asks some households of each row. Each makes the same number of trips, all to one store.
func (w *town) survey(a model.Attraction, households int, trips float64) calibration.Problem {
	p := w.problem(a.Decay)
	for row := range w.demand.X {
		shares := w.shares(a, row)
		counts := make([]float64, len(shares))
		for range households {
			store := 0
			for left := w.rng.Float64() - shares[0]; left > 0 && store < len(shares)-1; left -= shares[store] {
				store++
			}
			counts[store] += trips
		}
		for store, count := range counts {
			if count > 0 {
				p.Flows = append(p.Flows, calibration.Flow{Origin: w.demand.Name[row], Destination: w.stores.Name[store], Count: count})
			}
		}
	}
	return p
}

func (w *town) sales(a model.Attraction) []float64 {
	sales := make([]float64, len(w.stores.X))
	for row, weight := range w.demand.Weight {
		for store, share := range w.shares(a, row) {
			sales[store] += weight * share
		}
	}
	return sales
}

// accounts has the noisy sales of the first stores, at 0.8 of the demand.
func (w *town) accounts(a model.Attraction, known int, noise float64) calibration.Problem {
	sales := w.sales(a)
	for store := range sales {
		sales[store] *= 0.8 * math.Exp(noise*w.rng.NormFloat64())
		if store >= known {
			sales[store] = math.NaN()
		}
	}
	p := w.problem(a.Decay)
	p.Facilities.Other = map[string][]float64{"sales": sales}
	p.Fit = []string{"decay_rate", "quality_exponent", "demand_scale"}
	return p
}

// customers has the flows of a problem by row and store.
func (w *town) customers(p calibration.Problem) [][]float64 {
	counts := make([][]float64, len(w.demand.X))
	for row := range counts {
		counts[row] = make([]float64, len(w.stores.X))
	}
	for _, flow := range p.Flows {
		counts[slices.Index(w.demand.Name, flow.Origin)][slices.Index(w.stores.Name, flow.Destination)] += flow.Count
	}
	return counts
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func (w *town) devianceOf(counts []float64, row int, a model.Attraction) (deviance float64) {
	for store, share := range w.shares(a, row) {
		if counts[store] > 0 {
			deviance += 2 * counts[store] * math.Log(counts[store]/(sum(counts)*share))
		}
	}
	return deviance
}

func (w *town) deviance(p calibration.Problem, a model.Attraction) (deviance float64) {
	for row, counts := range w.customers(p) {
		deviance += w.devianceOf(counts, row, a)
	}
	return deviance
}

// squares is the objective for sales at the best scale.
func (w *town) squares(p calibration.Problem, a model.Attraction) (squares float64) {
	var residuals []float64
	for store, predicted := range w.sales(a) {
		if observed := p.Facilities.Other["sales"][store]; !math.IsNaN(observed) {
			residuals = append(residuals, math.Log(predicted/observed))
		}
	}
	for _, residual := range residuals {
		squares += math.Pow(residual-sum(residuals)/float64(len(residuals)), 2)
	}
	return squares
}

func solve(t testing.TB, problem any) (*solvers.Result, *calibration.Solution) {
	t.Helper()
	result := solvetest.Solve(t, "calibration", problem, nil)
	solution, ok := result.Solution.(*calibration.Solution)
	if !ok {
		t.Fatalf("%s, with %q", result.Outcome, result.Warnings)
	}
	return result, solution
}
