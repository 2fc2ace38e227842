package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/cutting"
)

// plane is the function value + slope·δ of the offset δ from a cell's centre.
type plane struct {
	value float64
	slope []float64
	// size is the sum of the sizes of what went into the plane. Its rounding error is relative to that.
	size float64
}

func newPlane(dimension int) plane { return plane{slope: make([]float64, dimension)} }

func (p *plane) reset() {
	p.value, p.size = 0, 0
	clear(p.slope)
}

// add adds a multiple of another plane.
func (p *plane) add(weight float64, other *plane) {
	p.value += weight * other.value
	p.size += math.Abs(weight) * other.size
	for axis, slope := range other.slope {
		p.slope[axis] += weight * slope
	}
}

// addLine adds a plane that is nowhere above weight times the term.
func (p *plane) addLine(weight float64, line *Line, slope []float64) {
	if weight > 0 {
		p.value += weight * (line.Value - line.Below)
		p.size += weight * line.Size
	} else {
		p.value += weight * (line.Value + line.Above)
		p.size -= weight * line.Size
	}
	for axis := range p.slope {
		p.slope[axis] += weight * slope[axis]
	}
}

func (p *plane) at(offset []float64) float64 { return p.value + cutting.Dot(p.slope, offset) }
