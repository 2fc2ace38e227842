package semiobnoxious

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// axis is the problem along one coordinate.
type axis struct {
	*problem
	method string
	index  int
	// weight is the sum of all weights, of either sign.
	weight float64
	// first and last are the outermost points, and low and high enclose the optimal coordinates between or near them.
	first, last, low, high float64
	// attract holds every entry, with signed weights, for the merged scan.
	attract, repel []entry
}

func (a *axis) measure() {
	first, last := math.Inf(1), math.Inf(-1)
	for _, s := range a.sides {
		for _, x := range s.coords[a.index] {
			if x < first {
				first = x
			}
			if x > last {
				last = x
			}
		}
	}
	a.first, a.last = first, last
	if a.region == nil {
		a.low, a.high = first, last
	}
}

// tolerance bounds how much a difference of values can change when the numbers are read as decimals instead of floats.
func (a *axis) tolerance() float64 {
	return 16 * geo.Unit * a.weight * max(math.Abs(a.low), math.Abs(a.high))
}

const histogramBins = 4096

// narrow moves low and high in to the bins of a histogram that may hold an optimum. The sums of a bin give the
// objective at its borders, and within it the slope falls by no more than twice its repelling weight.
func (a *axis) narrow() {
	type bin struct{ weight, moment float64 }
	width, rows := (a.high-a.low)/histogramBins, 0
	if width < 1e-290 {
		return
	}
	bins := make([][histogramBins + 2]bin, 2) // For each side; the outer bins take the points outside the range.
	for k, s := range a.sides {
		low, scale, sums := a.low, 1/width, &bins[k]
		for i, x := range s.coords[a.index] {
			place := (x-low)*scale + 1
			if place < 0 {
				place = 0
			} else if place > histogramBins+1 {
				place = histogramBins + 1
			}
			b := &sums[int(place)]
			b.weight, b.moment = b.weight+s.weights[i], b.moment+s.weights[i]*place
		}
		rows += len(s.weights)
	}
	// Values are in units of a bin's width, and relative to that at low.
	slope, value, least := 0.0, 0.0, 0.0
	for b := range bins[0] {
		slope -= bins[0][b].weight - bins[1][b].weight
	}
	slope += 2 * (bins[0][0].weight - bins[1][0].weight)
	floors := make([]float64, histogramBins)
	for b := 1; b <= histogramBins; b++ {
		floors[b-1] = value + min(0, slope-2*bins[1][b].weight)
		weight := bins[0][b].weight - bins[1][b].weight
		value += slope + 2*(weight*float64(b+1)-(bins[0][b].moment-bins[1][b].moment))
		slope, least = slope+2*weight, min(least, value)
	}
	margin := 16*geo.Unit*float64(rows+histogramBins)*a.weight*histogramBins + 2*a.tolerance()/width
	from, to := 0, histogramBins
	for floors[from] > least+margin {
		from++
	}
	for floors[to-1] > least+margin {
		to--
	}
	// One more bin on each side covers the rounding of the borders.
	if to < histogramBins-1 {
		a.high = min(a.high, a.low+float64(to+1)*width)
	}
	a.low += float64(max(from-1, 0)) * width
}

// collect lists the points from low to high. Those outside move to the nearer end, which changes the objective within
// by a constant. So does a heavy attracting point at each end, which keeps every scan between them.
func (a *axis) collect(merged bool) {
	pin := 2 * a.weight
	a.attract = append(a.attract, entry{a.low, pin}, entry{a.high, pin})
	for _, s := range a.sides {
		list, sign := &a.attract, s.sign
		if !merged && sign < 0 {
			list, sign = &a.repel, 1
		}
		if a.method != core.Auto {
			*list = slices.Grow(*list, len(s.weights)+4)
		}
		// Indexing by side keeps the loop free of a branch that no processor could predict.
		var outside [2]double
		low, high := a.low, a.high
		for i, x := range s.coords[a.index] {
			left, right := 0, 0
			if x < low {
				left = 1
			}
			if x > high {
				right = 1
			}
			if left+right == 0 {
				*list = append(*list, entry{x, sign * s.weights[i]})
			} else {
				outside[right] = outside[right].plus(sign * s.weights[i])
			}
		}
		*list = append(*list, entry{low, outside[0].high}, entry{low, outside[0].low}, entry{high, outside[1].high}, entry{high, outside[1].low})
	}
}

// optimum is the answer on one axis.
type optimum struct {
	set      [][2]float64
	location float64
	// value is the objective's term, and least a proven bound on it. parts is the sum of its two parts.
	value, least, parts float64
	dual                float64
}

// either combines the optimum with that of a span further along the same axis.
func (o optimum) either(later optimum) optimum {
	tie := 16 * geo.Unit * max(o.parts, later.parts)
	best := o
	if later.value < o.value-tie {
		best = later
	} else if later.value <= o.value+tie {
		best.set = slices.Concat(o.set, later.set)
	}
	best.least = min(o.least, later.least)
	return best
}

// solve scans the sorted entries. Rays are optimal only if the two total weights are balanced.
func (a *axis) solve(balanced bool) optimum {
	f := newFinding(a.tolerance())
	switch a.method {
	case "primal":
		scanPrimal(a.attract, a.repel, f)
	case "dual":
		scanDual(a.attract, a.repel, 16*geo.Unit*a.weight, f)
	default:
		scanMerged(a.attract, f)
	}
	o := optimum{set: [][2]float64{{f.from, f.to}}}
	if f.from < f.to {
		o.set = a.exactSet(f.from, f.to)
	}
	o.location = o.set[0][0]
	if balanced && a.region == nil {
		if first := &o.set[0]; first[0] == a.first {
			first[0], o.location = math.Inf(-1), first[1]
		}
		if last := &o.set[len(o.set)-1]; last[1] == a.last {
			last[1] = math.Inf(1)
		}
	}

	rows := 0.0
	for _, s := range a.sides {
		var sum, pull double
		for i, x := range s.coords[a.index] {
			sum = sum.plus(s.weights[i] * math.Abs(o.location-x))
		}
		for i := 0; i < len(s.weights) && s.sign < 0 && a.region == nil; i++ {
			pull = pull.plus(math.Copysign(s.weights[i], o.location-s.coords[a.index][i]))
		}
		// By proposition 1, every subgradient of the repelling part at an optimum solves the dual.
		o.value, o.parts, o.dual, rows = o.value+s.sign*sum.float(), o.parts+sum.float(), pull.float(), rows+float64(len(s.weights))
	}
	if o.parts == 0 { // Every point with a weight is at the location, so nothing has been rounded.
		return o
	}
	excess := valueAt(a.attract, o.location).sub(valueAt(a.repel, o.location)).sub(f.least).float()
	scanError := (rows + 256) * (rows + 256) * geo.Unit * geo.Unit * a.weight * (a.high - a.low)
	o.least = o.value - max(excess, 0)*(1+4*geo.Unit) - scanError - (8+rows*rows*geo.Unit)*geo.Unit*o.parts
	return o
}
