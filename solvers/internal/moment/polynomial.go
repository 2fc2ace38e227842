package moment

import (
	"bytes"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// mostVariables is the size of the largest clique. No relaxation near it would fit in memory.
	mostVariables = 24
	// mostTerms bounds the work of one product. No relaxation with a larger one would fit in memory.
	mostTerms = 1 << 18
	// spareTerms is the unused room in a polynomial that is not worth a copy to free.
	spareTerms = 16
	// highestDegree keeps the exponents of a product within a monomial's bytes.
	highestDegree = math.MaxInt8
	// underflow covers all that the terms of one product can lose by being too small for a float64.
	underflow = 0x1p-1000
	// slackGrowth covers the rounding of a slack itself, which is a sum of at most mostTerms sizes.
	slackGrowth = 1 + 4*mostTerms*rounding.Unit
)

// monomial has the exponent of each of a clique's variables. The shared ones come first.
type monomial [mostVariables]uint8

// power returns the monomial of one variable.
func power(variable, exponent int) (m monomial) {
	m[variable] = uint8(exponent)
	return m
}

func (m monomial) degree() (degree int) {
	for _, exponent := range m {
		degree += int(exponent)
	}
	return degree
}

func (m monomial) times(o monomial) monomial {
	for k := range m {
		m[k] += o[k]
	}
	return m
}

// over divides by another monomial, if that is possible.
func (m monomial) over(o monomial) (monomial, bool) {
	for k := range m {
		if m[k] < o[k] {
			return m, false
		}
		m[k] -= o[k]
	}
	return m, true
}

// count is the number of monomials in that many variables up to a degree.
func count(variables, degree int) float64 {
	return combin.GeneralizedBinomial(float64(variables+degree), float64(degree))
}

// monomials lists those in the first variables up to a degree, by rising degree.
func monomials(variables, degree int) []monomial {
	all := []monomial{{}}
	lastVariables := []int{0} // Multiplying only by a monomial's last variable or a later one gives each product once.
	for k := 0; k < len(all) && all[k].degree() < degree; k++ {
		for v := lastVariables[k]; v < variables; v++ {
			all = append(all, all[k].times(power(v, 1)))
			lastVariables = append(lastVariables, v)
		}
	}
	return all
}

// term is a multiple of a monomial.
type term struct {
	monomial
	value float64
}

// Polynomial is a polynomial in variables that all lie within ±1.
type Polynomial struct {
	terms []term
	// slack bounds its distance from the polynomial that exact arithmetic would have given.
	slack float64
}

// Constant returns a number as a polynomial.
func Constant(x float64) Polynomial { return collect([]term{{value: x}}, 0) }

// single returns a monomial as a polynomial.
func single(m monomial) Polynomial { return Polynomial{terms: []term{{m, 1}}} }

// unwritten stands for a polynomial that is too large or too inexact to write. Its slack is infinite.
func unwritten() Polynomial { return Polynomial{slack: math.Inf(1)} }

// written reports whether neither the polynomial nor any that it was made from is unwritten.
func (p Polynomial) written() bool { return p.slack < math.Inf(1) }

// isConstant reports whether the polynomial is a number other than zero.
func (p Polynomial) isConstant() bool { return len(p.terms) == 1 && p.degree() == 0 }

// collect sorts terms and sums the like ones.
func collect(terms []term, slack float64) Polynomial {
	slices.SortStableFunc(terms, func(a, b term) int { return bytes.Compare(a.monomial[:], b.monomial[:]) })
	kept := terms[:0]
	for _, t := range terms {
		if last := len(kept) - 1; last >= 0 && kept[last].monomial == t.monomial {
			kept[last].value += t.value
			slack += rounding.Unit * math.Abs(kept[last].value)
		} else {
			kept = append(kept, t)
		}
	}
	kept = slices.DeleteFunc(kept, func(t term) bool { return t.value == 0 })
	if cap(kept) > 2*len(kept)+spareTerms {
		kept = append([]term(nil), kept...)
	}
	return Polynomial{kept, slack}
}

// size is the sum of the coefficients' magnitudes, which bounds the polynomial's.
func (p Polynomial) size() (size float64) {
	for _, t := range p.terms {
		size += math.Abs(t.value)
	}
	return size
}

func (p Polynomial) degree() (degree int) {
	for _, t := range p.terms {
		degree = max(degree, t.degree())
	}
	return degree
}

// Add returns p + o.
func (p Polynomial) Add(o Polynomial) Polynomial {
	return collect(slices.Concat(p.terms, o.terms), p.slack+o.slack)
}

// Sub returns p − o.
func (p Polynomial) Sub(o Polynomial) Polynomial { return p.Add(o.Scale(-1)) }

// Scale returns k·p.
func (p Polynomial) Scale(k float64) Polynomial { return p.Mul(Constant(k)) }

// Mul returns p·o, or a polynomial of infinite slack if that has too many terms. With |p| for the size and e for the
// slack, the product inherits the slack e(p)·|o| + (|p| + e(p))·e(o), and its own rounding adds at most 2·u·|p|·|o|.
func (p Polynomial) Mul(o Polynomial) Polynomial {
	if len(p.terms)*len(o.terms) > mostTerms || p.degree()+o.degree() > highestDegree {
		return unwritten()
	}
	terms := make([]term, 0, len(p.terms)*len(o.terms))
	for _, a := range p.terms {
		for _, b := range o.terms {
			terms = append(terms, term{a.times(b.monomial), a.value * b.value})
		}
	}
	inherited := p.slack*o.size() + (p.size()+p.slack)*o.slack
	return collect(terms, slackGrowth*inherited+2*rounding.Unit*p.size()*o.size()+underflow)
}

// overConstant returns p/divisor for a constant divisor. It is unwritten if that may be next to zero.
func (p Polynomial) overConstant(divisor Polynomial) Polynomial {
	value := divisor.terms[0].value
	relativeSlack := divisor.slack / math.Abs(value)
	if !(relativeSlack <= 0.5) {
		return unwritten()
	}
	// |1/(d + e) − 1/d| ≤ 2·|e|/d² where |e| ≤ |d|/2.
	reciprocal := Constant(1 / value)
	reciprocal.slack = 2*(rounding.Unit+relativeSlack)/math.Abs(value) + underflow
	return p.Mul(reciprocal)
}

// Pow returns p to a whole power.
func (p Polynomial) Pow(exponent int) Polynomial {
	product := Constant(1)
	for range exponent {
		product = product.Mul(p)
	}
	return product
}
