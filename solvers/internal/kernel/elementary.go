package kernel

import "math"

// Exps replaces each value by its exponential. A kernel first cuts the value to ±LargestExponent.
func Exps(values []float64) { applyToAll(Exp, math.Exp, values) }

// Logs replaces each value, which must be at least 1e-300, by its logarithm.
func Logs(values []float64) { applyToAll(Log, math.Log, values) }

func applyToAll(k Kernel, function func(float64) float64, values []float64) {
	done := Rows(len(values))
	if done > 0 {
		k.Run(&Columns{X: values, Out: values}, &Scalars{}, &Sums{}, 0, done)
	}
	for i := done; i < len(values); i++ {
		values[i] = function(values[i])
	}
}
