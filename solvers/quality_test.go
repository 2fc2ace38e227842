package solvers_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// The benchmarks here measure how good the answers are, over families of instances. Run each once, with -benchtime 1x.

// instance is a generated problem in a form that a benchmark can change.
func instance(b *testing.B, kind string, size int, seed uint64) solvetest.Object {
	var submission struct{ Problem solvetest.Object }
	data, err := solvers.Generate(kind, size, seed)
	if err == nil {
		err = json.Unmarshal(data, &submission)
	}
	if err != nil {
		b.Fatal(err)
	}
	return submission.Problem
}

// shortfall is how far a result's objective is below the best one's, as a share of that.
func shortfall(got, best *solvers.Result) float64 {
	return (*best.Objective - *got.Objective) / math.Abs(*best.Objective)
}

func reportTimes(b *testing.B, seconds []float64) {
	slices.Sort(seconds)
	b.ReportMetric(seconds[len(seconds)/2], "median-s")
	b.ReportMetric(seconds[len(seconds)-1], "worst-s")
}

var spendings = map[string]solvetest.Object{
	"fixed":       nil,
	"linear":      {"model": "linear"},
	"exponential": {"model": "exponential", "rate": 0.1},
}

func BenchmarkQualityOfUEGO(b *testing.B) {
	const instances = 50
	for _, model := range []string{"linear", "exponential"} {
		b.Run(model, func(b *testing.B) {
			found := 0.0
			var seconds []float64
			for seed := range uint64(instances) {
				problem := instance(b, "huff", []int{50, 100, 200}[seed%3], seed)
				problem["spending"] = spendings[model]
				got := solvetest.Solve(b, "huff", problem, solvetest.Object{"method": "uegof"})
				seconds = append(seconds, got.Metrics.Solve)
				proven := solvetest.Solve(b, "huff", problem, nil)
				if shortfall(got, proven) <= 1e-4 {
					found++
				}
			}
			b.ReportMetric(100*found/instances, "%found")
			reportTimes(b, seconds)
		})
	}
}

// BenchmarkQualityOfLeaders gives the spread of the leader's profit over ten seeds.
func BenchmarkQualityOfLeaders(b *testing.B) {
	for _, size := range []int{50, 100, 500} {
		for _, model := range []string{"fixed", "exponential"} {
			b.Run(fmt.Sprint(size, "/", model), func(b *testing.B) {
				var profits, seconds []float64
				problem := instance(b, "leader-follower", size, 1)
				problem["spending"] = spendings[model]
				for seed := range 10 {
					got := solvetest.Solve(b, "leader-follower", problem, solvetest.Object{"seed": seed, "time_limit_s": 600})
					profits = append(profits, *got.Objective)
					seconds = append(seconds, got.Metrics.Solve)
				}
				b.ReportMetric(100*(slices.Max(profits)-slices.Min(profits))/math.Abs(slices.Max(profits)), "%spread")
				reportTimes(b, seconds)
			})
		}
	}
}

// seedGame is one of a family of generated games that mixes sizes, spending models and margins. With the recipe's
// margins the least quality is often best, and with three times those the qualities matter too.
func seedGame(b *testing.B, number int) solvetest.Object {
	sizes := []int{10, 15, 20, 30, 50}
	models := []string{"fixed", "fixed", "exponential"}
	marginFactors := []float64{1, 3}

	problem := instance(b, "leader-follower", sizes[number%len(sizes)], uint64(number))
	problem["spending"] = spendings[models[number%len(models)]]
	for _, player := range []string{"new_facility", "follower"} {
		entrant, _ := problem[player].(solvetest.Object)
		margin, _ := entrant["margin"].(float64)
		entrant["margin"] = margin * marginFactors[number%len(marginFactors)]
	}
	return problem
}

// BenchmarkQualityOfLeaderSeeds solves 100 games with three seeds each. It gives the worst difference between the
// seeds of a game, the number of games in which that is 0.1 % or more, and the processor time of all the solves.
func BenchmarkQualityOfLeaderSeeds(b *testing.B) {
	const games, seeds, tolerance = 100, 3, 1e-3
	var worst, differing, cpu float64
	for number := range games {
		problem := seedGame(b, number)
		var profits []float64
		for seed := range seeds {
			got := solvetest.Solve(b, "leader-follower", problem, solvetest.Object{"seed": seed, "threads": 1})
			profits = append(profits, *got.Objective)
			cpu += got.Metrics.CPU
		}
		best := slices.Max(profits)
		difference := (best - slices.Min(profits)) / math.Abs(best)
		worst = max(worst, difference)
		if difference >= tolerance {
			differing++
			b.Logf("the seeds of game %d give %v", number, profits)
		}
	}
	b.ReportMetric(100*worst, "%worst-difference")
	b.ReportMetric(differing, "games-differing")
	b.ReportMetric(cpu, "cpu-s")
}

func BenchmarkQualityOfThreads(b *testing.B) {
	for _, c := range []struct {
		kind, method string
		size         int
	}{{"huff", "uegof", 2000}, {"leader-follower", "tluego", 100}} {
		b.Run(c.method, func(b *testing.B) {
			var seconds [2]float64
			for k := range seconds {
				options := solvetest.Object{"method": c.method, "threads": k + 1, "time_limit_s": 600}
				seconds[k] = solvetest.Solve(b, c.kind, instance(b, c.kind, c.size, 1), options).Metrics.Solve
			}
			b.ReportMetric(seconds[0], "one-thread-s")
			b.ReportMetric(seconds[0]/seconds[1]/2, "efficiency")
		})
	}
}

func BenchmarkQualityOfFronts(b *testing.B) {
	for _, points := range []int{400, 1600, 6400} {
		b.Run(fmt.Sprint(points), func(b *testing.B) {
			gap := 0.0
			var seconds []float64
			for seed := range uint64(5) {
				problem := instance(b, "franchise", 50, seed)
				problem["front_size"] = points
				got := solvetest.Solve(b, "franchise", problem, solvetest.Object{"gap": 0.003})
				gap = max(gap, *got.Gap)
				seconds = append(seconds, got.Metrics.Solve)
			}
			b.ReportMetric(100*gap, "%gap")
			reportTimes(b, seconds)
		})
	}
}

// BenchmarkQualityOfExpansions takes budgets from 80 % to 200 % of the present costs, and one that affords a new facility.
func BenchmarkQualityOfExpansions(b *testing.B) {
	for _, c := range []struct {
		rows, own, instances int
		gap                  float64
		method               string
	}{
		{rows: 100, own: 2, instances: 5, gap: 1e-6, method: "auto"},
		{rows: 1000, own: 5, instances: 5, gap: 1e-6, method: "auto"},
		{rows: 2500, own: 25, instances: 2, gap: 1e-3, method: "auto"},
		{rows: 100, own: 2, instances: 5, gap: 1e-6, method: "heuristic"},
		{rows: 100, own: 2, instances: 5, gap: 1e-6, method: "hybrid"},
	} {
		b.Run(fmt.Sprint(c.rows, "/", c.method), func(b *testing.B) {
			var seconds, gaps []float64
			for seed := range uint64(c.instances) {
				problem, present := chainOf(b, c.rows, c.own, seed)
				for _, budget := range []float64{0.8 * present, 1.2 * present, 2 * present, 2*present + float64(c.rows)} {
					problem["budget"] = budget
					got := solvetest.Solve(b, "expansion", problem, solvetest.Object{"gap": c.gap, "method": c.method})
					seconds = append(seconds, got.Metrics.Solve)
					if c.method == "auto" {
						gaps = append(gaps, *got.Gap)
					} else {
						gaps = append(gaps, shortfall(got, solvetest.Solve(b, "expansion", problem, nil)))
					}
				}
			}
			b.ReportMetric(100*stat.Mean(gaps, nil), "%mean-gap")
			b.ReportMetric(100*slices.Max(gaps), "%worst-gap")
			reportTimes(b, seconds)
		})
	}
}

// chainOf takes the stores of the instance that has that many of its own, and returns their present cost too.
func chainOf(b *testing.B, rows, own int, seed uint64) (problem solvetest.Object, present float64) {
	// A generated chain has a store for every rowsPerStore rows, and a budget of budgetFactor times its present cost.
	const rowsPerStore, budgetFactor = 200, 1.5
	problem = instance(b, "expansion", rows, seed)
	larger := instance(b, "expansion", rowsPerStore*own, seed)
	budget, _ := larger["budget"].(float64)
	problem["facilities"] = larger["facilities"]
	return problem, budget / budgetFactor
}
