package story

import (
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

func TestNumbersAreRoundedToWhatMatters(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 0.042149: "0.0421", 12.04: "12", 429561.54: "430,000", -1234: "-1,230", 999_999: "1 million",
		1_236_000: "1.24 million", 3e10: "30 billion", 1e-9: "1e-09",
	} {
		if got := Round(value); got != want {
			t.Errorf("%v is %q, want %q", value, got, want)
		}
	}
	if got := Percent.Word(99.99); got != "99.9 %" {
		t.Errorf("nearly everyone is %q", got)
	}
}

func TestAPlaceIsWordedByTheNearestName(t *testing.T) {
	g := Ground{Geographic: true, Length: Unit{Name: "km", IsSymbol: true}, Extent: 2, Places: []Landmark{
		{Name: "E00056750", At: geo.Point{X: -179.99, Y: 0.01}},
		{Name: "Ash", At: geo.Point{X: 179.99}},
		{Name: "Elm", At: geo.Point{X: 179, Y: -1}},
	}}
	for want, location := range map[string][]float64{
		"3.1 km north-east of Ash (0.0200° N, 179.9900° W)": {-179.99, 0.02},
		"440 m south of Elm (1.0040° S, 179.0000° E)":       {179, -1.004},
		"at Ash (0.0000° N, 179.9900° E)":                   {179.99, 0},
	} {
		if got := g.Where(location); got != want {
			t.Errorf("%v is %q, want %q", location, got, want)
		}
	}
}
