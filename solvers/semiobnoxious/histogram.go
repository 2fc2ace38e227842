package semiobnoxious

const (
	// histogramRows is the size from which a histogram saves more sorting than it costs.
	histogramRows = 2000
	// A histogram has a bin for every rowsPerBin rows. mostBins make one table's 64 kB, which stays in the processor's
	// cache.
	rowsPerBin = 32
	mostBins   = 4096
	// leastBinWidth keeps the reciprocal of a bin's width finite, with room to spare.
	leastBinWidth = 1e-290
)

// bin has Σ w and Σ w·p over its points, where w is a point's weight and p its position in bin widths.
type bin struct{ weight, moment float64 }

// histogram is one table's points on an axis. Bin b holds the positions from b to b + 1, and the range starts at the
// position 1. The first and the last bin take the points outside the range.
type histogram []bin

// add counts points, given the coordinate at which the range starts and the bins in a unit of length.
func (h histogram) add(coords, weights []float64, low, scale float64) {
	last := float64(len(h) - 1)
	for i, x := range coords {
		position := (x-low)*scale + 1
		if position < 0 {
			position = 0
		} else if position > last {
			position = last
		}
		b := &h[int(position)]
		b.weight += weights[i]
		b.moment += weights[i] * position
	}
}

// binBounds returns a lower bound on the objective in each bin of the range, and the least value at a bin's border.
// Both are in units of a bin's width, and relative to the value at the start of the range.
//
// Let f(b) be the objective at the position b and s(b) its slope just before. With the signed sums of bin b,
//
//	f(b+1) = f(b) + s(b) + 2·Σ w·(b + 1 − p)
//	s(b+1) = s(b) + 2·Σ w
//
// Within the bin the slope falls by at most twice its repelling weight r, so f ≥ f(b) + min(0, s(b) − 2r) there.
func binBounds(attract, repel histogram) (bounds []float64, least float64) {
	var value, slope float64
	for b := range attract {
		slope -= attract[b].weight - repel[b].weight
	}
	slope += 2 * (attract[0].weight - repel[0].weight)
	bounds = make([]float64, len(attract)-2)
	for b := 1; b <= len(bounds); b++ {
		bounds[b-1] = value + min(0, slope-2*repel[b].weight)
		weight := attract[b].weight - repel[b].weight
		moment := attract[b].moment - repel[b].moment
		value += slope + 2*(weight*float64(b+1)-moment)
		slope += 2 * weight
		least = min(least, value)
	}
	return bounds, least
}

// narrow moves low and high in to the bins that may hold an optimum. It rules out a bin whose bound is above the least
// value at a border by more than
//
//	16u·(n + B)·W·B + 2·tolerance/width
//
// for B bins. The first term is the rounding of at most n + B additions in a row, of sums that are a few times W·B at
// most. The second keeps the coordinates that tie in decimals.
func (a *axis) narrow() {
	bins := min(a.rows()/rowsPerBin+1, mostBins)
	width := (a.high - a.low) / float64(bins)
	if width < leastBinWidth {
		return
	}
	histograms := [2]histogram{make(histogram, bins+2), make(histogram, bins+2)}
	for k, s := range a.sides {
		histograms[k].add(s.coords[a.index], s.weights, a.low, 1/width)
	}
	bounds, least := binBounds(histograms[0], histograms[1])
	margin := fewRoundings*float64(a.rows()+bins)*a.weight*float64(bins) + 2*a.tolerance()/width
	from, to := 0, bins
	for bounds[from] > least+margin {
		from++
	}
	for bounds[to-1] > least+margin {
		to--
	}
	// One more bin on each side covers the rounding of the borders.
	if to < bins-1 {
		a.high = min(a.high, a.low+float64(to+1)*width)
	}
	a.low += float64(max(from-1, 0)) * width
}
