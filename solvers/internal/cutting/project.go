package cutting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// slackTolerance is the violation, relative to the numbers that it comes from, that counts as none.
	slackTolerance = 1e-13
	// dependent is the squared length of a unit row outside the active rows' span, below which it lies in that span.
	dependent = 1e-26
)

// Projector finds the point of a polyhedron that is nearest to a target, by the dual active-set method of Goldfarb
// and Idnani (1983). Rows may be added after Solve, which then goes on from where it was. It reuses its memory.
type Projector struct {
	// Point is the solution, or wherever the method had come to.
	Point []float64
	// GiveUp, if not nil, is told of the work of each step, in multiplications. Solve returns at once if it says true.
	GiveUp func(work int) bool

	// Row k is normals[k]·x ≥ offsets[k], scaled to length 1 by scales[k].
	normals, offsets, scales []float64
	// The active rows' normals are basis·triangle: basis has orthonormal vectors, and triangle[k] is a column.
	active          []int
	multipliers     []float64
	basis, triangle [][]float64
	inBasis, ratios []float64
}

// Reset removes all rows and sets the target.
func (p *Projector) Reset(target []float64) {
	n := len(target)
	if len(p.basis) != n {
		p.basis, p.triangle, p.inBasis, p.ratios = make([][]float64, n), make([][]float64, n), make([]float64, n), make([]float64, n)
		for k := range n {
			p.basis[k], p.triangle[k] = make([]float64, n), make([]float64, n)
		}
	}
	for k, vector := range p.basis {
		clear(vector)
		vector[k] = 1
	}
	p.Point = append(p.Point[:0], target...)
	p.normals, p.offsets, p.scales, p.active, p.multipliers = p.normals[:0], p.offsets[:0], p.scales[:0], p.active[:0], p.multipliers[:0]
}

// Add requires normal·x ≥ offset. Rows are numbered in the order added.
func (p *Projector) Add(normal []float64, offset float64) {
	scale := 1.0
	if length := floats.Norm(normal, 2); length > 0 {
		scale = 1 / length
	}
	for _, x := range normal {
		p.normals = append(p.normals, scale*x)
	}
	p.offsets, p.scales = append(p.offsets, scale*offset), append(p.scales, scale)
}

// AddBox requires low ≤ x ≤ high on the first axes, as two rows for each.
func (p *Projector) AddBox(low, high []float64) {
	for axis := range low {
		for _, side := range [2][2]float64{{1, low[axis]}, {-1, -high[axis]}} {
			first := len(p.normals)
			p.normals = append(p.normals, make([]float64, len(p.Point))...)
			p.normals[first+axis] = side[0]
			p.offsets, p.scales = append(p.offsets, side[1]), append(p.scales, 1)
		}
	}
}

// Multipliers visits the rows that hold the solution in place. After Solve has failed, they are instead a combination
// of rows that no point satisfies. Both are only as exact as floating point.
func (p *Projector) Multipliers(visit func(row int, multiplier float64)) {
	for k, row := range p.active {
		if multiplier := p.multipliers[k] * p.scales[row]; multiplier > 0 {
			visit(row, multiplier)
		}
	}
}

func (p *Projector) normal(row int) []float64 { return p.normals[row*len(p.Point):][:len(p.Point)] }

// Dot is the inner product of a with as many entries of b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// Solve reports whether the polyhedron seems to hold a point. After false, the projector needs a Reset.
func (p *Projector) Solve() bool {
	for range 20*len(p.Point) + 2*len(p.offsets) { // Rounding could otherwise make it cycle.
		if p.givesUp(len(p.normals)) {
			break
		}
		worst, most, size := -1, 0.0, 0.0
		for _, x := range p.Point {
			size += math.Abs(x)
		}
		for row, offset := range p.offsets {
			if miss := offset - Dot(p.normal(row), p.Point); miss > most && miss > slackTolerance*(size+math.Abs(offset)) && !slices.Contains(p.active, row) {
				worst, most = row, miss
			}
		}
		if worst < 0 {
			break
		}
		if !p.enter(worst) {
			return false
		}
	}
	return true
}

// enter moves to where a violated row holds, and drops the active rows whose multipliers reach zero on the way.
func (p *Projector) enter(row int) bool {
	normal, multiplier := p.normal(row), 0.0
	for !p.givesUp(len(normal) * len(normal)) {
		q, free := len(p.active), 0.0
		for k, vector := range p.basis {
			if p.inBasis[k] = Dot(vector, normal); k >= q {
				free += p.inBasis[k] * p.inBasis[k]
			}
		}
		ratios := append(p.ratios[:0], p.inBasis[:q]...)
		step, leaving := math.Inf(1), -1
		for k := q - 1; k >= 0; k-- {
			ratios[k] /= p.triangle[k][k]
			for i, x := range p.triangle[k][:k] {
				ratios[i] -= ratios[k] * x
			}
			if ratios[k] > 0 && p.multipliers[k] < step*ratios[k] {
				step, leaving = max(p.multipliers[k], 0)/ratios[k], k
			}
		}
		if free > dependent {
			if full := (p.offsets[row] - Dot(normal, p.Point)) / free; !(full > step) {
				step, leaving = full, -1
			}
			for k := q; k < len(p.basis); k++ {
				for i, x := range p.basis[k] {
					p.Point[i] += step * p.inBasis[k] * x
				}
			}
		} else if leaving < 0 {
			for k, ratio := range ratios {
				p.multipliers[k] = -ratio
			}
			p.active, p.multipliers = append(p.active, row), append(p.multipliers, 1)
			return false
		}
		for k, ratio := range ratios {
			p.multipliers[k] -= step * ratio
		}
		if multiplier += step; leaving >= 0 {
			p.leave(leaving)
			continue
		}
		for k := len(p.basis) - 1; k > q; k-- {
			p.rotate(k-1, p.inBasis)
		}
		copy(p.triangle[q], p.inBasis[:q+1])
		p.active, p.multipliers = append(p.active, row), append(p.multipliers, multiplier)
		return true
	}
	return true
}

func (p *Projector) givesUp(work int) bool { return p.GiveUp != nil && p.GiveUp(work) }

func (p *Projector) leave(k int) {
	p.active, p.multipliers = slices.Delete(p.active, k, k+1), slices.Delete(p.multipliers, k, k+1)
	q, spare := len(p.active), p.triangle[k]
	copy(p.triangle[k:q], p.triangle[k+1:])
	p.triangle[q] = spare
	for ; k < q; k++ {
		cos, sin := p.rotate(k, p.triangle[k])
		for _, column := range p.triangle[k+1 : q] {
			column[k], column[k+1] = cos*column[k]+sin*column[k+1], cos*column[k+1]-sin*column[k]
		}
	}
}

// rotate turns the basis vectors k and k+1 so that a vector given in the basis has nothing along the second.
func (p *Projector) rotate(k int, vector []float64) (cos, sin float64) {
	length := math.Sqrt(vector[k]*vector[k] + vector[k+1]*vector[k+1])
	if vector[k+1] == 0 || length < 1e-150 {
		return 1, 0
	}
	cos, sin = vector[k]/length, vector[k+1]/length
	vector[k], vector[k+1] = length, 0
	first, second := p.basis[k], p.basis[k+1][:len(p.basis[k])]
	for i, x := range first {
		first[i], second[i] = cos*x+sin*second[i], cos*second[i]-sin*x
	}
	return cos, sin
}
