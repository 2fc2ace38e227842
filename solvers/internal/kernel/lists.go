package kernel

import "math"

// SumProducts returns Σ a·b, Σ |a·b|, and Σ a·b over the entries whose a is negative.
func SumProducts(a, b []float64) (sum, size, negative float64) {
	b = b[:len(a)]
	done := Rows(len(a))
	if done > 0 {
		var sums Sums
		Products.Run(&Columns{X: a, Y: b}, &Scalars{}, &sums, 0, done)
		sum, size, negative = sums[0], sums[1], sums[2]
	}
	for i := done; i < len(a); i++ {
		product := a[i] * b[i]
		sum += product
		size += math.Abs(product)
		if a[i] < 0 {
			negative += product
		}
	}
	return sum, size, negative
}

// Dot is the inner product of a with as many entries of b.
func Dot(a, b []float64) float64 {
	sum, _, _ := SumProducts(a, b)
	return sum
}

// Summarise returns the least and the largest of some values, and their total. If that is NaN, the other two mean nothing.
func Summarise(values []float64) (least, largest, total float64) {
	sums := Sums{0, math.Inf(-1), math.Inf(-1)}
	done := Rows(len(values))
	if done > 0 {
		Extremes.Run(&Columns{X: values}, &Scalars{}, &sums, 0, done)
	}
	total, largest, least = sums[0], sums[1], -sums[2]
	for _, x := range values[done:] {
		total += x
		if x < least {
			least = x
		}
		if x > largest {
			largest = x
		}
	}
	return least, largest, total
}

// ChooseLevels writes for each value the level whose index is the number of thresholds that it is above. The first
// threshold is at most the second.
func ChooseLevels(values []float64, thresholds [2]float64, levels [3]float64, chosen []float64) {
	chosen = chosen[:len(values)]
	done := Rows(len(values))
	if done > 0 {
		scalars := Scalars{AtX: thresholds[0], AtY: thresholds[1]}
		copy(scalars[Levels:], levels[:])
		ChooseLevel.Run(&Columns{X: values, Out: chosen}, &scalars, &Sums{}, 0, done)
	}
	for i := done; i < len(values); i++ {
		chosen[i] = levels[Bit(values[i] > thresholds[0])+Bit(values[i] > thresholds[1])]
	}
}
