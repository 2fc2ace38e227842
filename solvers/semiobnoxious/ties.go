package semiobnoxious

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
)

// decimal is exactly digits·10^exponent. Ties are decided in the decimals that the user wrote, where 0.1 + 0.2 is 0.3,
// as it is not in floats. The zero value is 0.
type decimal struct {
	digits   big.Int
	exponent int
}

// set makes d the shortest decimal that reads as x.
func (d *decimal) set(x float64) *decimal {
	if d.exponent = 0; x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		d.digits.SetInt64(int64(x))
		return d
	}
	var buffer [32]byte
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', -1, 64), []byte{'e'})
	d.exponent, _ = strconv.Atoi(string(exponent))
	digits := int64(mantissa[0] - '0')
	for _, c := range mantissa[min(2, len(mantissa)):] {
		digits, d.exponent = 10*digits+int64(c-'0'), d.exponent-1
	}
	if x < 0 {
		digits = -digits
	}
	d.digits.SetInt64(digits)
	return d
}

var ten = big.NewInt(10)

// add adds o to d. It may rewrite o in more digits.
func (d *decimal) add(o *decimal) *decimal {
	for _, pair := range [2][2]*decimal{{d, o}, {o, d}} {
		for coarse, fine := pair[0], pair[1]; coarse.exponent > fine.exponent; coarse.exponent-- {
			coarse.digits.Mul(&coarse.digits, ten)
		}
	}
	d.digits.Add(&d.digits, &o.digits)
	return d
}

func (d *decimal) mul(o *decimal) *decimal {
	d.digits.Mul(&d.digits, &o.digits)
	d.exponent += o.exponent
	return d
}

// exactBalance is the sign of the attracting weight less the repelling weight.
func (p *problem) exactBalance() int {
	var sum, term decimal
	for _, s := range p.sides {
		for _, weight := range s.weights {
			sum.add(term.set(s.sign * weight))
		}
	}
	return sum.digits.Sign()
}

// exactSet returns the maximal intervals of optimal coordinates, which all lie between from and to.
func (a *axis) exactSet(from, to float64) [][2]float64 {
	var slope, term, other decimal
	within := []entry{{to, 0}}
	for _, s := range a.sides {
		for i, x := range s.coords[a.index] {
			weight := s.sign * s.weights[i]
			if x <= from {
				slope.add(term.set(weight))
				continue
			}
			if slope.add(term.set(-weight)); x < to {
				within = append(within, entry{x, weight})
			}
		}
	}
	sortEntries(within)

	var height decimal // Above the least value so far.
	set, at := [][2]float64{{from, from}}, from
	for _, e := range within {
		if e.at > at {
			switch height.add(term.set(e.at).add(other.set(-at)).mul(&slope)); {
			case height.digits.Sign() < 0:
				set = append(set[:0], [2]float64{e.at, e.at})
				height.set(0)
			case height.digits.Sign() > 0:
			case slope.digits.Sign() == 0:
				set[len(set)-1][1] = e.at
			default:
				set = append(set, [2]float64{e.at, e.at})
			}
			at = e.at
		}
		slope.add(term.set(e.weight)).add(&term)
	}
	return set
}
