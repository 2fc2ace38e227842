package moment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// paperProblem is an ordering of the distances to random points of the unit square.
func paperProblem(t testing.TB, ordering string, count int) *Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	coords := make([][]float64, 2)
	for k := range 2 * count {
		coords[k%2] = append(coords[k%2], rng.Float64())
	}
	doc, err := input.Parse([]byte(`{"region": {"box": [[0, 0], [1, 1]]}, "objective": ` + ordering + `}`))
	if err != nil {
		t.Fatal(err)
	}
	v := doc.Root()
	norm := metric.NewNorm(coords, slices.Repeat([]float64{1}, count), 2, nil)
	return &Problem{
		Search: &ordered.Problem{
			Objective: ordered.ReadObjective(v.Get("objective"), count, nil),
			Count:     count,
			NewTerms:  norm.Terms,
			Domain:    ordered.NewDomain(geo.ReadRegion(v.Get("region"), geo.Space{Dimension: 2}), nil, nil),
		},
		Term: func(c *Clique, row int, _ float64) (Polynomial, float64, float64) {
			distance, highest := c.Distance(norm, row)
			return distance, 0, highest
		},
	}
}

func paperRelaxation(t testing.TB, ordering string, count, order int) *sdp.Problem {
	f, err := paperProblem(t, ordering, count).formulate(t.Context(), count, nil, math.Inf(1), math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	if err := f.keepCliques(t.Context()); err != nil {
		t.Fatal(err)
	}
	return &f.relax(t.Context(), parallel.Serial(), order).Problem
}

// csdp returns a function that solves the problem with Borchers's CSDP.
func csdp(t testing.TB, p *sdp.Problem) func() float64 {
	if _, err := exec.LookPath("csdp"); err != nil {
		t.Skip("csdp is not installed")
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "relaxation.dat-s"))
	if err != nil {
		t.Fatal(err)
	}
	if err := p.WriteSDPA(file); err != nil {
		t.Fatal(err)
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	return func() float64 {
		output, _ := exec.CommandContext(t.Context(), "csdp", file.Name()).Output() // It exits with 3 when nearly solved.
		found := regexp.MustCompile(`Primal objective value: (\S+)`).FindSubmatch(output)
		if found == nil {
			t.Fatalf("csdp says %s", output)
		}
		value, err := strconv.ParseFloat(string(found[1]), 64)
		if err != nil {
			t.Fatal(err)
		}
		return value + p.Offset
	}
}

func TestSameValuesAsCSDP(t *testing.T) {
	for _, ordering := range []string{`{"kind": "weber"}`, `{"kind": "center"}`, `{"kind": "k-centrum", "k": 2}`} {
		p := paperRelaxation(t, ordering, 4, 2)
		want := csdp(t, p)()
		got := sdp.Solve(t.Context(), parallel.Serial(), p, func(float64) {})
		if math.Abs(got.Bound-want) > 1e-4*(1+math.Abs(want)) {
			t.Errorf("%s: %+v, and csdp has %v", ordering, got, want)
		}
	}
}

func BenchmarkAgainstCSDP(b *testing.B) {
	for _, count := range []int{100, 500} {
		p := paperRelaxation(b, `{"kind": "weber"}`, count, 2)
		b.Run(fmt.Sprint(count, "/locus"), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(sdp.Solve(b.Context(), parallel.Serial(), p, func(float64) {}).Bound, "value")
			}
		})
		b.Run(fmt.Sprint(count, "/csdp"), func(b *testing.B) {
			for solve := csdp(b, p); b.Loop(); {
				b.ReportMetric(solve(), "value")
			}
		})
	}
}
