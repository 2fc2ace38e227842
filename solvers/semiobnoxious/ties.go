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
	const exactIntegers = 1 << 53 // Below it, every integer is a float.
	d.exponent = 0
	if x == math.Trunc(x) && math.Abs(x) < exactIntegers {
		d.digits.SetInt64(int64(x))
		return d
	}
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', -1, 64) // Such as 1.25e-03 or 5e-01.
	mantissa, exponent, _ := bytes.Cut(text, []byte{'e'})
	d.exponent, _ = strconv.Atoi(string(exponent)) // A finite x always has an exponent.
	digits := int64(mantissa[0] - '0')
	fraction := mantissa[min(len("1."), len(mantissa)):]
	for _, c := range fraction {
		digits = 10*digits + int64(c-'0')
		d.exponent--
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
	d.refineTo(o.exponent)
	o.refineTo(d.exponent)
	d.digits.Add(&d.digits, &o.digits)
	return d
}

// refineTo appends zeros to the digits until d's exponent is no more than the one given.
func (d *decimal) refineTo(exponent int) {
	for d.exponent > exponent {
		d.digits.Mul(&d.digits, ten)
		d.exponent--
	}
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
	// The slope starts as that just right of from.
	var slope, term, other decimal
	within := []entry{{to, 0}}
	for _, s := range a.sides {
		for i, x := range s.coords[a.index] {
			weight := s.sign * s.weights[i]
			if x <= from {
				slope.add(term.set(weight))
				continue
			}
			slope.add(term.set(-weight))
			if x < to {
				within = append(within, entry{x, weight})
			}
		}
	}
	sortEntries(within)

	var height decimal // Above the least value so far.
	set := [][2]float64{{from, from}}
	at := from
	for _, e := range within {
		if e.at > at {
			step := term.set(e.at).add(other.set(-at))
			height.add(step.mul(&slope))
			switch {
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
		// Passing an entry adds twice its weight to the slope.
		term.set(e.weight)
		slope.add(&term)
		slope.add(&term)
	}
	return set
}
