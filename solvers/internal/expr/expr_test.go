package expr

import (
	"errors"
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

var rational = Grammar{Dimension: 2, Rational: true}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]float64{
		"-x1^2": -9, "2^3^2": 512, "x1 - x2 - 1": 0, "12/x1/x2": 2, "x1**2*x2": 18,
		"x2^-2": 0.25, "1.5e1 − -(x1 + .5)": 18.5, "x1^0 + x2^(1+1)": 5,
	} {
		x, err := rational.Parse(text)
		if err != nil {
			t.Fatal(text, err)
		}
		if got := NewEvaluator(2).Value(x, []float64{3, 2}); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestFaultsNameTheirColumn(t *testing.T) {
	for text, want := range map[string]string{
		"x1 + 1":                            "column 7: expected an operator, or one of >=, <= and =, but the text ends",
		"2 x1 >= 0":                         "column 3: expected an operator, or one of >=, <= and =, found 'x'; write a product with *",
		"x1 ≥ (x2 + ":                       "column 12: expected a number",
		"(x1 >= 0":                          "column 5: expected an operator or ')'",
		"x1 > 0":                            "column 4: a strict comparison",
		"0 <= x1 <= 1":                      "column 9: expected an operator or the end",
		"sin(x1) = 0":                       `column 1: unknown name "sin"; the variables are x1 to x2`,
		"1/x1 = 2":                          "column 2: a polynomial cannot divide by a variable",
		"x1/(2 - 2) = 2":                    "column 3: division by zero",
		"x1^0.5 = 2":                        "column 4: an exponent must be a whole number from 0 to 32",
		"x1^x2 = 2":                         "column 4: an exponent must be",
		"(x1^8)^8 = 2":                      "column 7: the degree reaches 64",
		"1.2.3 = x1":                        `column 1: "1.2.3" is not a number`,
		strings.Repeat("(", 99):             "column 65: nested more than 64",
		strings.Repeat("1+", MaxLength/2+1): "at most 20000 characters",
	} {
		if _, err := (Grammar{Dimension: 2}).ParseConstraint(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: %v, want %s", text, err, want)
		}
	}
}

func TestConcave(t *testing.T) {
	for text, want := range map[string]bool{
		"3": true, "x1 - x2/2": true, "1e9 - (x1 - 5e6)^2 - (x1 + x2)^2": true, "x1 - (x1 - x2)^2": true,
		"x1*x2": false, "x1^2": false, "-x1^4": false,
		"-(0.1*x1 - 0.3*x2)^2": true, "1e20*x1 + 1e-30*1e-30*x2^2": false,
	} {
		x, _ := rational.Parse(text)
		if _, got := x.Concave(2); got != want {
			t.Errorf("%s: concave is %v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"x1^2 - 2*x2^2 >= 0", "(1e3/x1)**-2 = d1", "−x1 ≤ .5", "((", "1e"} {
		f.Add(seed)
	}
	g := Grammar{Dimension: 2, Distances: 1, Rational: true}
	f.Fuzz(func(t *testing.T, text string) {
		constraint, err := g.ParseConstraint(text)
		if fault, ok := errors.AsType[*Error](err); err != nil {
			if !ok || fault.Column < 1 || fault.Column > utf8.RuneCountInString(text)+1 {
				t.Fatalf("%q: %v", text, err)
			}
			return
		}
		e, point := NewEvaluator(2), []float64{0.3, -1.7, 0}
		e.Distance = func(_ int, f *Form) { f.setConstant(0) }
		e.SetBox(point[:2], []float64{0.1, 0.1})
		form := e.Enclose(constraint.Expression)
		if math.IsNaN(form.Error) {
			t.Fatalf("%q: %+v has no error", text, form)
		}
		if value := e.Value(constraint.Expression, point); value < form.Low || value > form.High {
			t.Fatalf("%q: %+v misses %v", text, form, value)
		}
	})
}
