package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// bigExp sums Taylor's series at y/2²⁰, and squares the result 20 times.
func bigExp(y float64) *big.Float {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(256) }
	sum := number(1)
	term := number(1)
	for n := 1.0; n < 25; n++ {
		term.Mul(term, number(y/(1<<20)))
		term.Quo(term, number(n))
		sum.Add(sum, term)
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

// ratio is x/truth − 1.
func ratio(x float64, truth *big.Float) float64 {
	q := new(big.Float).SetPrec(256).Quo(big.NewFloat(x), truth)
	miss, _ := q.Sub(q, big.NewFloat(1)).Float64()
	return miss
}

func TestExpAndLogAgainstBigFloats(t *testing.T) {
	defer func() { Active = Supported() }()
	const n = 4000
	rng := rand.New(rand.NewPCG(1, 1))
	ys := make([]float64, n)
	xs := make([]float64, n)
	out := make([]float64, n)
	for i := range ys {
		ys[i] = (2*rng.Float64() - 1) * []float64{1e-9, 0.4, 3, 690}[i%4]
		xs[i] = math.Exp(ys[i]) * (1 + 1e-12*rng.Float64())
	}
	for Active = AVX2; Active <= Supported(); Active++ {
		Exp.Run(&Columns{X: ys, Out: out}, &Scalars{}, &Sums{}, 0, n)
		for i, y := range ys {
			if miss := ratio(out[i], bigExp(y)); !(math.Abs(miss) <= 3*rounding.Unit) {
				t.Fatalf("level %d: exp(%v) is off by %v", Active, y, miss)
			}
		}
		Log.Run(&Columns{X: xs, Out: out}, &Scalars{}, &Sums{}, 0, n)
		for i, x := range xs {
			if miss := ratio(x, bigExp(out[i])); !(math.Abs(miss) <= 5*rounding.Unit*math.Abs(out[i])) {
				t.Fatalf("level %d: log(%v) is off by %v", Active, x, miss)
			}
		}
	}
}

// The generator would take registers that only AVX-512 has, if a kernel needed too many.
func TestAVX2StaysWithinSixteenRegisters(t *testing.T) {
	text, err := os.ReadFile("kernel_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	narrow, _, found := strings.Cut(string(text), "func kernel0AVX512")
	if !found {
		t.Fatal("the assembly has no AVX-512 kernel to end the AVX2 code")
	}
	wideRegister := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`)
	if register := wideRegister.FindString(narrow); register != "" {
		t.Errorf("the AVX2 code uses the register %s", register)
	}
}

// BenchmarkDivision is the processor's limit for a kernel with one division a row.
func BenchmarkDivision(b *testing.B) {
	if Rows(Span) == 0 {
		b.Skip("this processor has no kernels")
	}
	columns := &Columns{X: slices.Repeat([]float64{math.Pi}, Span), Out: make([]float64, Span)}
	for b.Loop() {
		Inverse.Run(columns, &Scalars{}, &Sums{}, 0, Span)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/Span, "ns/row")
}
