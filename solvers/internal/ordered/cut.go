package ordered

import (
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

const (
	// The tangent of w/d² is taken at obnoxiousReach of a term's highest value or more, where it is not too steep,
	// and at obnoxiousLeast or more, so that w/d³ is finite for every allowed weight.
	obnoxiousReach = 0.75
	obnoxiousLeast = 1e-90
	// bentShare is the share of its range by which a smooth term must leave its line to be worth a new tangent.
	bentShare = 0.2
)

// cut returns a plane under the objective without its concave part. That is convex in the terms, so it is at least
// the weighted sum that touches it at the offset. The offset is 0 unless moved, when convex terms may give their
// tangents at the point in place of their lines. The plane is in scratch memory.
func (e *explorer) cut(offset, point []float64, moved bool) *plane {
	t := &e.gathered
	n := len(offset)
	e.estimateValues(offset, point, moved)
	cut := &e.scratchPlane
	cut.reset()
	cut.add(1, &t.fixed)
	e.support(cut)
	mayRenew := moved && e.norms != nil
	for _, i := range e.weightedTerms() {
		weight := e.weights[i]
		line, slope := &t.lines[i], t.slopes[i*n:]
		if mayRenew && weight > 0 && e.worthNewTangent(line) {
			if e.watch.Spend(n) {
				break
			}
			line, slope = e.tangentAt(i, point)
		}
		cut.addLine(weight, line, slope)
	}
	return cut
}

// estimateValues sets the active terms' values at the offset. Any estimate gives a valid cut, so their lines will do,
// except across a crease.
func (e *explorer) estimateValues(offset, point []float64, moved bool) {
	t := &e.gathered
	e.values = scratch.Grown(e.values, len(t.lines))
	switch {
	case !moved:
		for i := range t.lines {
			e.values[i] = t.lines[i].Value
		}
	case e.creased:
		for i, row := range t.rows {
			e.norms.Values(point, row, e.values[i:i+1])
		}
	default:
		for i := range t.lines {
			e.values[i] = t.lines[i].Value + cutting.Dot(offset, t.slopes[i*len(offset):])
		}
	}
}

// support finds weights, and adds a constant to the cut, such that the convex part of the objective is at least the
// constant plus the weighted sum of the active terms f, with equality at their estimated values v.
func (e *explorer) support(cut *plane) {
	t := &e.gathered
	e.weights = scratch.Grown(e.weights, len(t.lines))
	switch e.Kind {
	case Variance:
		cut.value += varianceSupport(e.values, e.weights)
		for _, line := range t.lines {
			cut.size += 2 * line.Size * line.Size
		}
	case Obnoxious:
		for i, v := range e.values {
			var constant float64
			e.weights[i], constant = obnoxiousSupport(e.Nuisance[t.rows[i]], v, t.lines[i].High)
			cut.value += constant
			cut.size += constant
		}
	default:
		// For levels that only fall, the ordered sum is the largest that any assignment of levels to terms gives.
		e.assign(runs{t.ends, e.falling}, e.values, e.weights)
	}
}

// varianceSupport is support for Variance, and returns the constant. With r = v − mean(v), which sums to 0,
//
//	Σ (f − mean(f))² ≥ Σ 2r·f − Σ r².
func varianceSupport(values, weights []float64) float64 {
	centre := mean(values)
	for i, v := range values {
		weights[i] = 2 * (v - centre)
	}
	return -kernel.Dot(weights, weights) / 4
}

// obnoxiousSupport is support for one term of Obnoxious, which is at most high. It is the tangent at any v > 0:
//
//	w/f² ≥ 3w/v² − 2w/v³·f.
func obnoxiousSupport(nuisance, v, high float64) (weight, constant float64) {
	if least := obnoxiousReach*high + obnoxiousLeast; v < least {
		v = least
	}
	inverse := 1 / v
	value := nuisance * inverse * inverse
	return -2 * value * inverse, 3 * value
}

// weightedTerms lists the active terms whose weight is not 0, without a branch to mispredict.
func (e *explorer) weightedTerms() []int {
	e.indices = scratch.Grown(e.indices, len(e.weights))
	count := 0
	for i, weight := range e.weights {
		e.indices[count] = i
		count += kernel.Bit(weight != 0)
	}
	return e.indices[:count]
}

func (e *explorer) worthNewTangent(line *Line) bool {
	return line.aboveItsTangent() && (e.creased || line.Above > bentShare*(line.High-line.Low))
}

// tangentAt returns an active term's tangent at a point, as a line about the cell's centre, in scratch memory.
func (e *explorer) tangentAt(i int, point []float64) (*Line, []float64) {
	slope := e.scratchVector
	value := e.norms.Tangent(e.gathered.rows[i], point, slope)
	for axis := range slope {
		value -= slope[axis] * (point[axis] - e.cell.Centre[axis])
	}
	e.tangent = Line{Value: value, Size: e.gathered.lines[i].Size}
	return &e.tangent, slope
}
