package semiobnoxious

import "github.com/locus-solver/locus/solvers/internal/core"

const (
	// rowBytes is what one span holds for a row. That is an entry of 16 bytes in a list that may have grown to twice
	// its length, its copy in the sort, that in a bucket which holds nearly all rows, and a place in the list of
	// buckets.
	rowBytes = 2*16 + 16 + 16 + 16
	// tieBytes is for a row whose coordinate is optimal: its entry in the exact comparison, and its interval twice.
	tieBytes = 2*16 + 2*16 + 48
	// histogramBytes covers the bins of one span.
	histogramBytes = 1 << 18
)

// Memory counts the spans that are solved side by side, and one axis on which every coordinate is optimal. Scoring
// holds nothing for a row.
func (p *problem) Memory(work core.Work) float64 {
	if work.Scoring {
		return 0
	}
	rows := 0.0
	for _, s := range p.sides {
		rows += float64(len(s.weights))
	}
	sideBySide := float64(min(work.Threads, len(p.spans)))
	return sideBySide*(rows*rowBytes+histogramBytes) + rows*tieBytes
}
