package exact

import (
	"math"
	"testing"
)

func TestFunctionsAreRightFarBeyondFloat64(t *testing.T) {
	if got := Of(1).Exp().Float(); got != math.E {
		t.Errorf("e = %v", got)
	}
	for _, x := range []float64{1e-40, 0.3, 7, 1e25} {
		if miss := Of(x).Pow(Of(0.5)).Div(Of(x).Sqrt()).Sub(Of(1)).Abs().Float(); miss > 1e-38 {
			t.Errorf("%v^0.5 is off its square root by %v", x, miss)
		}
	}
}
