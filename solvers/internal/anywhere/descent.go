package anywhere

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

const (
	// descentSteps is how many steps of L-BFGS one round takes, and history how many of them it remembers.
	descentSteps = 60
	history      = 10
	// negligible is the weight of a column below which it has no part in the slopes.
	negligible = 1e-10
)

// A descent lowers the bound that some columns give, as a function of the multipliers m:
//
//	Constant(m) + count·τ·log Σ exp(Sum(column, m)/τ),
//
// which is smooth, and tends to the bound as the temperature τ falls. Each multiplier stays within a factor exp(stride)
// of where it starts, since the sites that are not columns are known to gain little only there.
type descent struct {
	*search
	columns                       []Column
	centre                        []float64
	temperature, softness, stride float64
	// scale turns a variable into the argument of squash, so that all have about the same curvature.
	scale []float64

	// The rest is the state at the last point evaluated.
	multipliers, weights, slopes []float64
	prices                       Prices
}

// lower returns better multipliers, and the share of the count that each column then has.
func (d *descent) lower(ctx context.Context) (multipliers, weights []float64) {
	rows := len(d.centre)
	d.multipliers = make([]float64, rows)
	d.slopes = make([]float64, rows)
	d.weights = make([]float64, len(d.columns))
	d.scale = make([]float64, rows)
	first := d.Model.Price(d.centre, d.softness)
	for row := range d.scale {
		if stake := first.Stake(row); stake > 0 {
			d.scale[row] = math.Sqrt(d.temperature / stake)
		}
	}
	var last []float64
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			last = append(last[:0], x...)
			return d.value(x)
		},
		Grad: func(gradient, x []float64) {
			if !slices.Equal(x, last) {
				d.value(x)
			}
			d.gradient(gradient, x)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{MajorIterations: descentSteps, FuncEvaluations: 3 * descentSteps}
	best := make([]float64, rows)
	// A line search that fails still leaves the best point so far, and any multipliers give a bound.
	result, _ := optimize.Minimize(problem, best, settings, &optimize.LBFGS{Store: history})
	if result != nil && !floats.HasNaN(result.X) {
		best = result.X
	}
	d.value(best)
	return d.multipliers, d.weights
}

// value is in units of the temperature.
func (d *descent) value(x []float64) float64 {
	d.evaluations++
	for row, centre := range d.centre {
		d.multipliers[row] = centre * math.Exp(d.stride*squash(d.scale[row]*x[row]))
	}
	d.prices = d.Model.Price(d.multipliers, d.softness)
	const block = 16
	d.run.Pool.Blocks(len(d.columns), block, func(_, from, to int) {
		for k := from; k < to; k++ {
			d.weights[k] = d.prices.Sum(&d.columns[k]) / d.temperature
		}
	})
	softest := floats.LogSumExp(d.weights)
	for k, exponent := range d.weights {
		d.weights[k] = math.Exp(exponent - softest)
	}
	constant, _ := d.prices.Constant(d.slopes)
	return constant/d.temperature + float64(d.Count)*softest
}

// squash rises from −1 to 1, with the slope 1 at 0.
func squash(x float64) float64 { return x / math.Sqrt(1+x*x) }

// gradient is that at the last point evaluated.
func (d *descent) gradient(gradient, x []float64) {
	copy(gradient, d.slopes)
	for k, weight := range d.weights {
		if weight > negligible {
			d.prices.AddSlopes(&d.columns[k], float64(d.Count)*weight, gradient)
		}
	}
	for row, scale := range d.scale {
		square := 1 + scale*x[row]*scale*x[row]
		gradient[row] *= d.multipliers[row] * d.stride * scale / (square * math.Sqrt(square)) / d.temperature
	}
}
