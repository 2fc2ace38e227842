package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// The layout of a float64.
const (
	floatBytes   = 8
	signBit      = 1 << 63
	fractionBits = 52
	exponentBias = 1023
)

// vector is a value for each row of a step. No operation but addOptional changes its arguments.
type vector = reg.VecVirtual

func (m *machine) register() vector {
	if m.wide {
		return build.ZMM()
	}
	return build.YMM()
}

// apply emits an instruction that writes to a new register. The operands are in the order of Go's assembler, which is
// the reverse of Intel's.
func (m *machine) apply(instruction func(...operand.Op), operands ...operand.Op) vector {
	result := m.register()
	instruction(append(operands, result)...)
	return result
}

func (m *machine) constant(x float64) vector { return m.apply(build.VBROADCASTSD, address(x)) }
func (m *machine) bits(b uint64) vector      { return m.apply(build.VBROADCASTSD, addressOfBits(b)) }

// scalar gives every row one of the kernel's Scalars.
func (m *machine) scalar(slot int) vector {
	return m.apply(build.VBROADCASTSD, operand.Mem{Base: m.scalars, Disp: floatBytes * slot})
}

// addOptional adds a column to some values, unless the column is nil. Unlike the other operations it changes them in
// place, so that a nil column costs only a jump that the processor predicts.
func (m *machine) addOptional(column int, values ...vector) {
	m.branches++
	skip := fmt.Sprint("skip", m.branches)
	cells := m.cells(column)
	build.TESTQ(cells.Base, cells.Base)
	build.JEQ(operand.LabelRef(skip))
	for _, v := range values {
		build.VADDPD(cells, v, v)
	}
	build.Label(skip)
}

// cells is the memory of the step's rows in one of the kernel's Columns.
func (m *machine) cells(column int) operand.Mem {
	const sliceBytes = 24
	start := build.GP64()
	build.MOVQ(operand.Mem{Base: m.columns, Disp: sliceBytes * column}, start)
	return operand.Mem{Base: start, Index: m.row, Scale: floatBytes}
}

func (m *machine) load(column int) vector     { return m.apply(build.VMOVUPD, m.cells(column)) }
func (m *machine) store(column int, v vector) { build.VMOVUPD(v, m.cells(column)) }

func (m *machine) add(a, b vector) vector { return m.apply(build.VADDPD, b, a) }
func (m *machine) sub(a, b vector) vector { return m.apply(build.VSUBPD, b, a) }
func (m *machine) mul(a, b vector) vector { return m.apply(build.VMULPD, b, a) }
func (m *machine) div(a, b vector) vector { return m.apply(build.VDIVPD, b, a) }
func (m *machine) sqrt(a vector) vector   { return m.apply(build.VSQRTPD, a) }
func (m *machine) abs(a vector) vector    { return m.apply(build.VANDPD, m.bits(signBit-1), a) }
func (m *machine) neg(a vector) vector    { return m.apply(build.VXORPD, m.bits(signBit), a) }

func (m *machine) times(k float64, a vector) vector { return m.mul(m.constant(k), a) }
func (m *machine) oneMinus(a vector) vector         { return m.sub(m.constant(1), a) }
func (m *machine) inverse(a vector) vector          { return m.div(m.constant(1), a) }

// atLeast and atMost pass on a NaN in a.
func (m *machine) atLeast(a, limit vector) vector { return m.apply(build.VMAXPD, a, limit) }
func (m *machine) atMost(a, limit vector) vector  { return m.apply(build.VMINPD, a, limit) }

// positivePart is max(a, 0).
func (m *machine) positivePart(a vector) vector { return m.atLeast(a, m.constant(0)) }

// fma is a·b + c, rounded once.
func (m *machine) fma(a, b, c vector) vector {
	result := m.apply(build.VMOVAPD, c)
	build.VFMADD231PD(a, b, result)
	return result
}

// ifLess takes then in the rows with a < b. It takes otherwise in the rest, which include those with a NaN.
func (m *machine) ifLess(a, b, then, otherwise vector) vector {
	const orderedLess = 0x11
	if m.wide {
		mask := build.K()
		build.VCMPPD(operand.Imm(orderedLess), b, a, mask)
		result := m.apply(build.VMOVAPD, otherwise)
		build.VMOVAPD(then, mask, result)
		return result
	}
	mask := m.apply(build.VCMPPD, operand.Imm(orderedLess), b, a)
	result := m.register()
	build.VBLENDVPD(mask, then, otherwise, result)
	return result
}

// onlyIfLess takes then in the rows with a < b, and 0 in the rest.
func (m *machine) onlyIfLess(a, b, then vector) vector { return m.ifLess(a, b, then, m.constant(0)) }

// polynomial evaluates Σ coefficient(power)·x^power for the powers from 0 to degree, by Horner's rule.
func (m *machine) polynomial(x vector, degree int, coefficient func(power int) float64) vector {
	sum := m.constant(coefficient(degree))
	for power := degree - 1; power >= 0; power-- {
		build.VFMADD213PD(m.constant(coefficient(power)), x, sum)
	}
	return sum
}

// The two parts of ln 2. The first has so few bits that its product with an exponent is exact.
const ln2High, ln2Low = 0x1.62e42feep-1, math.Ln2 - 0x1.62e42feep-1

// exponential returns a power of two and a rest with exp(y) = power·(1 + rest), after cutting y to ±LargestExponent.
// With y = k·ln 2 + r for a whole k, the power is 2ᵏ and the rest is Taylor's series of exp(r) − 1.
func (m *machine) exponential(y vector) (power, rest vector) {
	const (
		// Adding shifter rounds to an integer, and leaves the biased exponent in the low bits.
		shifter = 0x1.8p52 + exponentBias
		// On |r| ≤ ln 2/2, the first term that a series of this degree leaves out is below 5e-18.
		degree = 13
	)
	y = m.atMost(y, m.constant(kernel.LargestExponent))
	y = m.atLeast(y, m.constant(-kernel.LargestExponent))
	shifted := m.fma(y, m.constant(math.Log2E), m.constant(shifter))
	k := m.sub(shifted, m.constant(shifter))
	minusLow := m.constant(-ln2Low)
	r := m.fma(k, m.constant(-ln2High), y)
	r = m.fma(k, minusLow, r)
	rest = m.mul(r, m.polynomial(r, degree-1, func(power int) float64 { return 1 / factorial(power+1) }))
	power = m.apply(build.VPSLLQ, operand.Imm(fractionBits), shifted)
	return power, rest
}

func factorial(n int) float64 {
	product := 1.0
	for k := 2; k <= n; k++ {
		product *= float64(k)
	}
	return product
}

func (m *machine) exp(y vector) vector {
	power, rest := m.exponential(y)
	return m.fma(power, rest, power)
}

// leastLogArgument keeps log clear of the subnormal numbers, whose bits it would misread.
const leastLogArgument = 1e-300

// split returns the whole e, and the f within a factor √2 of 1, with x = 2ᵉ·f.
func (m *machine) split(x vector) (e, f vector) {
	// An integer in the low bits of this float is added to its value.
	const integerHolder = 1 << fractionBits
	// Moving the bits of √½ to those of 1 makes the exponent's field step up at √2 instead of at 2.
	root := math.Float64bits(math.Sqrt2 / 2)
	moved := m.apply(build.VPADDQ, m.bits(math.Float64bits(1)-root), x)

	holder := m.constant(integerHolder)
	biased := m.apply(build.VPSRLQ, operand.Imm(fractionBits), moved)
	e = m.sub(m.apply(build.VORPD, holder, biased), m.constant(integerHolder+exponentBias))

	rootBits := m.bits(root)
	fraction := m.apply(build.VANDPD, m.bits(1<<fractionBits-1), moved)
	f = m.apply(build.VPADDQ, rootBits, fraction)
	return e, f
}

// log is −Inf below leastLogArgument. With x = 2ᵉ·f and s = (f − 1)/(f + 1), it is e·ln 2 + 2·artanh s.
func (m *machine) log(x vector) vector {
	// The first term that a series of this degree in s² leaves out is below 1e-18 of the sum.
	const degree = 10
	e, f := m.split(x)
	s := m.div(m.sub(f, m.constant(1)), m.add(f, m.constant(1)))
	series := m.mul(s, m.polynomial(m.mul(s, s), degree, func(power int) float64 { return 2 / float64(2*power+1) }))
	least := m.constant(leastLogArgument)
	minusInfinity := m.constant(math.Inf(-1))
	high := m.constant(ln2High)
	sum := m.fma(e, m.constant(ln2Low), series)
	sum = m.fma(e, high, sum)
	return m.ifLess(x, least, minusInfinity, sum)
}
