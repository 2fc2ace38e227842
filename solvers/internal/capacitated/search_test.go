package capacitated

import (
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

func TestABoundThatIsASumGainsNoGranule(t *testing.T) {
	const rows, weight = 100, 0.1
	m := &model{Problem: &Problem{Weight: slices.Repeat([]float64{weight}, rows)}, granule: rounding.Granule(weight)}
	sum := 0.0
	for row, cost := range m.Weight {
		sum += cost
		want := weight * float64(row+1)
		if got := m.granule.Up(m.belowRounding(sum)); got != want {
			t.Errorf("the bound %v becomes %v, want %v", sum, got, want)
		}
	}
}
