package huff_test

import (
	"encoding/json"
	"errors"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

const memoryThreads = 2

// sizedMarket has random places from 0 to 1 and from 50 to 51, on the two named axes.
func sizedMarket(rows, facilities int, x, y string, more object) object {
	draw := random.NewDraw(1)
	table := func(n int, column string) object {
		return object{x: draw.Column(n, 0, 1), y: draw.Column(n, 50, 51), column: draw.Column(n, 1, 5)}
	}
	problem := object{
		"demand":       table(rows, "weight"),
		"facilities":   table(facilities, "quality"),
		"new_facility": object{"quality": object{"min": 1, "max": 2}},
	}
	for field, value := range more {
		problem[field] = value
	}
	return problem
}

// excludingAStar is a new facility that must keep out of a polygon whose corners lie on two circles in turn.
func excludingAStar(corners int, inner, outer float64) object {
	ring := make([][2]float64, corners+1)
	for k := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(k%corners) / float64(corners))
		radius := []float64{inner, outer}[k%2]
		ring[k] = [2]float64{0.5 + radius*cos, 50.5 + radius*sin}
	}
	polygon := object{"type": "Polygon", "coordinates": [][][2]float64{ring}}
	return object{"new_facility": object{"quality": object{"min": 1, "max": 2}, "exclude": []object{polygon}}}
}

func submit(t *testing.T, problem, options object) *solvers.Submission {
	t.Helper()
	data, err := json.Marshal(object{"type": "huff", "problem": problem, "options": options})
	if err != nil {
		t.Fatal(err)
	}
	return solvetest.Decode(t, data)
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	rough := object{"gap": 0.9, "time_limit_s": 0.5}
	costly := object{
		"min_distance": 0.01,
		"spending":     object{"model": "exponential", "rate": 1},
		"new_facility": object{"quality": object{"min": 1, "max": 2}, "site_cost": object{"scale": 0.001}},
	}
	brief := object{"method": "uego", "parameters": object{"max_evaluations": 100}}
	manySpecies := object{
		"method":     "uegof",
		"parameters": object{"max_species": 5000, "levels": 3, "min_radius": 1e-4, "local_iterations": 1},
	}
	for name, c := range map[string]struct{ problem, options object }{
		"default circles":              {sizedMarket(40_000, 5, "x", "y", nil), rough},
		"degrees, spending and a cost": {sizedMarket(40_000, 5, "lon", "lat", costly), rough},
		"many facilities":              {sizedMarket(2_000, 20_000, "x", "y", nil), rough},
		"a detailed exclusion":         {sizedMarket(20, 5, "lon", "lat", excludingAStar(20_000, 0.2, 0.2)), rough},
		"long sides in degrees":        {sizedMarket(20, 5, "lon", "lat", excludingAStar(200, 0.1, 0.4)), rough},
		"uego with many rows":          {sizedMarket(40_000, 5, "x", "y", nil), brief},
		"uegof with a very long list":  {sizedMarket(20, 5, "x", "y", nil), manySpecies},
	} {
		t.Run(name, func(t *testing.T) {
			submission := submit(t, c.problem, c.options)
			settings := solvers.Settings{Threads: memoryThreads}
			need := solvetest.MemoryNeed(t, submission, memoryThreads)
			solvetest.CheckPeak(t, "solving", need, func() error {
				_, err := submission.Solve(t.Context(), settings)
				return err
			})
			submission = submit(t, c.problem, object{}) // Scoring must not run into the time limit.
			plan := []byte(`{"location": [0.1, 50.1], "quality": 1}`)
			solvetest.CheckPeak(t, "scoring", solvetest.ScoringNeed(t, submission, plan, memoryThreads), func() error {
				_, err := submission.Evaluate(t.Context(), plan, settings)
				return err
			})
		})
	}
}

func TestWorkBeyondTheLimitIsRefused(t *testing.T) {
	submission := submit(t, sizedMarket(20_000, 5_000, "x", "y", nil), object{})
	plan := []byte(`{"location": [0.1, 50.1], "quality": 1}`)
	_, err := submission.Evaluate(t.Context(), plan, solvers.Settings{MemoryLimit: 4 << 20})
	if _, refused := errors.AsType[*solvers.MemoryError](err); !refused {
		t.Errorf("scoring gives %v, want a refusal", err)
	}
	result, err := submission.Solve(t.Context(), solvers.Settings{MemoryLimit: 4 << 20})
	if err != nil {
		t.Fatal(err)
	}
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("solving is stopped by %s, want the memory limit", result.StoppedBy)
	}
}
