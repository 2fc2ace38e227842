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
	// leastPlain is the length below which the squares of a vector's entries may have underflowed.
	leastPlain = 1e-150
	// Solve enters at most stepsPerAxis rows for each axis and stepsPerRow for each row, since rounding could make it
	// cycle.
	stepsPerAxis = 20
	stepsPerRow  = 2
	// fewRows is the room that lists start with.
	fewRows = 16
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
	// inBasis is the entering row's normal in the basis, and ratios its part in the active span, in the active normals.
	inBasis, ratios []float64
}

// Reset removes all rows and sets the target.
func (p *Projector) Reset(target []float64) {
	if len(p.basis) != len(target) {
		p.allocate(len(target))
	}
	for k, vector := range p.basis {
		clear(vector)
		vector[k] = 1
	}
	p.Point = append(p.Point[:0], target...)
	p.normals = p.normals[:0]
	p.offsets = p.offsets[:0]
	p.scales = p.scales[:0]
	p.active = p.active[:0]
	p.multipliers = p.multipliers[:0]
}

// allocate makes room for a dimension, and for a box and a few more rows.
func (p *Projector) allocate(n int) {
	numbers := make([]float64, (2*n+2)*n)
	vectors := make([][]float64, 2*n+2)
	for k := range vectors {
		vectors[k] = numbers[k*n:][:n:n]
	}
	p.basis, p.triangle = vectors[:n], vectors[n:2*n]
	p.inBasis, p.ratios = vectors[2*n], vectors[2*n+1]
	rows := 2*n + fewRows
	p.normals = make([]float64, 0, rows*n)
	p.offsets = make([]float64, 0, rows)
	p.scales = make([]float64, 0, rows)
	p.active = make([]int, 0, n+1)
	p.multipliers = make([]float64, 0, n+1)
}

// Add requires normal·x ≥ offset. Rows are numbered in the order added.
func (p *Projector) Add(normal []float64, offset float64) {
	scale := 1.0
	if length := lengthOf(normal); length > 0 {
		scale = 1 / length
	}
	for _, x := range normal {
		p.normals = append(p.normals, scale*x)
	}
	p.offsets = append(p.offsets, scale*offset)
	p.scales = append(p.scales, scale)
}

// lengthOf is the 2-norm, by the plain formula where no square can have overflowed or be missed.
func lengthOf(vector []float64) float64 {
	if length := math.Sqrt(Dot(vector, vector)); leastPlain < length && length < math.Inf(1) {
		return length
	}
	return floats.Norm(vector, 2)
}

// AddBox requires low ≤ x ≤ high on the first axes, as two rows for each.
func (p *Projector) AddBox(low, high []float64) {
	for axis := range low {
		p.addAlongAxis(axis, 1, low[axis])
		p.addAlongAxis(axis, -1, -high[axis])
	}
}

// addAlongAxis requires sign·x[axis] ≥ offset.
func (p *Projector) addAlongAxis(axis int, sign, offset float64) {
	first := len(p.normals)
	p.normals = append(p.normals, make([]float64, len(p.Point))...)
	p.normals[first+axis] = sign
	p.offsets = append(p.offsets, offset)
	p.scales = append(p.scales, 1)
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
	for range stepsPerAxis*len(p.Point) + stepsPerRow*len(p.offsets) {
		if p.givesUp(len(p.normals)) {
			break
		}
		row := p.mostViolated()
		if row < 0 {
			break
		}
		if !p.enter(row) {
			return false
		}
	}
	return true
}

func (p *Projector) givesUp(work int) bool { return p.GiveUp != nil && p.GiveUp(work) }

// mostViolated returns the inactive row that the point misses by the most, or −1 if it satisfies them all.
func (p *Projector) mostViolated() int {
	size := 0.0
	for _, x := range p.Point {
		size += math.Abs(x)
	}
	worst := -1
	most := 0.0
	point, normals := p.Point, p.normals
	for row, offset := range p.offsets {
		miss := offset - Dot(point, normals)
		normals = normals[len(point):]
		if miss > most && miss > slackTolerance*(size+math.Abs(offset)) && !slices.Contains(p.active, row) {
			worst = row
			most = miss
		}
	}
	return worst
}

// enter moves to where a violated row holds, and drops the active rows whose multipliers reach zero on the way.
// It returns false if the row contradicts the active ones.
func (p *Projector) enter(row int) bool {
	normal := p.normal(row)
	multiplier := 0.0
	for !p.givesUp(len(normal) * len(normal)) {
		free := p.decompose(normal)
		step, leaving := p.longestDualStep()
		if free > dependent {
			full := (p.offsets[row] - Dot(normal, p.Point)) / free
			if !(full > step) {
				step = full
				leaving = -1
			}
			p.move(step)
		} else if leaving < 0 {
			for k, ratio := range p.ratios {
				p.multipliers[k] = -ratio
			}
			p.activate(row, 1)
			return false
		}
		for k, ratio := range p.ratios {
			p.multipliers[k] -= step * ratio
		}
		multiplier += step
		if leaving < 0 {
			p.extendTriangle()
			p.activate(row, multiplier)
			break
		}
		p.leave(leaving)
	}
	return true
}

// decompose sets inBasis for a normal, and returns its squared length outside the span of the active rows.
func (p *Projector) decompose(normal []float64) (free float64) {
	for k, vector := range p.basis {
		p.inBasis[k] = Dot(vector, normal)
	}
	for _, x := range p.inBasis[len(p.active):] {
		free += x * x
	}
	return free
}

// longestDualStep sets the ratios by back substitution. It returns how far the entering row's multiplier can grow
// until that of an active row is zero, and the position of that row, or +Inf and −1.
func (p *Projector) longestDualStep() (step float64, leaving int) {
	p.ratios = append(p.ratios[:0], p.inBasis[:len(p.active)]...)
	ratios := p.ratios
	step = math.Inf(1)
	leaving = -1
	for k := len(ratios) - 1; k >= 0; k-- {
		ratios[k] /= p.triangle[k][k]
		for i, x := range p.triangle[k][:k] {
			ratios[i] -= ratios[k] * x
		}
		if ratios[k] > 0 && p.multipliers[k] < step*ratios[k] {
			step = max(p.multipliers[k], 0) / ratios[k]
			leaving = k
		}
	}
	return step, leaving
}

// move takes a step along the part of the entering normal that is outside the span of the active rows.
func (p *Projector) move(step float64) {
	for k := len(p.active); k < len(p.basis); k++ {
		length := step * p.inBasis[k]
		for i, x := range p.basis[k] {
			p.Point[i] += length * x
		}
	}
}

// extendTriangle turns the unused basis vectors so that the entering normal needs only the first, and adds its column.
func (p *Projector) extendTriangle() {
	count := len(p.active)
	for k := len(p.basis) - 1; k > count; k-- {
		p.rotate(k-1, p.inBasis)
	}
	copy(p.triangle[count], p.inBasis[:count+1])
}

func (p *Projector) activate(row int, multiplier float64) {
	p.active = append(p.active, row)
	p.multipliers = append(p.multipliers, multiplier)
}

// leave drops the active row at a position, and restores the triangle by Givens rotations.
func (p *Projector) leave(position int) {
	p.active = slices.Delete(p.active, position, position+1)
	p.multipliers = slices.Delete(p.multipliers, position, position+1)
	count := len(p.active)
	spare := p.triangle[position]
	copy(p.triangle[position:count], p.triangle[position+1:])
	p.triangle[count] = spare
	for k := position; k < count; k++ {
		cos, sin := p.rotate(k, p.triangle[k])
		for _, column := range p.triangle[k+1 : count] {
			column[k], column[k+1] = cos*column[k]+sin*column[k+1], cos*column[k+1]-sin*column[k]
		}
	}
}

// rotate turns the basis vectors k and k+1 so that a vector given in the basis has nothing along the second.
func (p *Projector) rotate(k int, vector []float64) (cos, sin float64) {
	length := math.Sqrt(vector[k]*vector[k] + vector[k+1]*vector[k+1])
	if vector[k+1] == 0 || length < leastPlain {
		return 1, 0
	}
	cos, sin = vector[k]/length, vector[k+1]/length
	vector[k], vector[k+1] = length, 0
	first := p.basis[k]
	second := p.basis[k+1][:len(first)]
	for i, x := range first {
		first[i], second[i] = cos*x+sin*second[i], cos*second[i]-sin*x
	}
	return cos, sin
}
