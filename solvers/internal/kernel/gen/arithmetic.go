package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vector is a value for each row of a step. No operation changes its arguments.
type vector = reg.VecVirtual

func (m *machine) register() vector {
	if m.wide {
		return build.ZMM()
	}
	return build.YMM()
}

// apply gives the operands in Go's order, last first.
func (m *machine) apply(instruction func(...operand.Op), operands ...operand.Op) vector {
	result := m.register()
	instruction(append(operands, result)...)
	return result
}

func (m *machine) constant(x float64) vector { return m.apply(build.VBROADCASTSD, address(x)) }
func (m *machine) bits(b uint64) vector      { return m.apply(build.VBROADCASTSD, addressOfBits(b)) }

func (m *machine) scalar(slot int) vector {
	return m.apply(build.VBROADCASTSD, operand.Mem{Base: m.scalars, Disp: 8 * slot})
}

func (m *machine) cells(column int) operand.Mem {
	const sliceBytes = 24
	start := build.GP64()
	build.MOVQ(operand.Mem{Base: m.columns, Disp: sliceBytes * column}, start)
	return operand.Mem{Base: start, Index: m.row, Scale: 8}
}

func (m *machine) load(column int) vector     { return m.apply(build.VMOVUPD, m.cells(column)) }
func (m *machine) store(column int, v vector) { build.VMOVUPD(v, m.cells(column)) }

func (m *machine) add(a, b vector) vector { return m.apply(build.VADDPD, b, a) }
func (m *machine) sub(a, b vector) vector { return m.apply(build.VSUBPD, b, a) }
func (m *machine) mul(a, b vector) vector { return m.apply(build.VMULPD, b, a) }
func (m *machine) div(a, b vector) vector { return m.apply(build.VDIVPD, b, a) }
func (m *machine) sqrt(a vector) vector   { return m.apply(build.VSQRTPD, a) }
func (m *machine) abs(a vector) vector    { return m.apply(build.VANDPD, m.bits(1<<63-1), a) }
func (m *machine) neg(a vector) vector    { return m.apply(build.VXORPD, m.bits(1<<63), a) }

func (m *machine) times(k float64, a vector) vector { return m.mul(m.constant(k), a) }
func (m *machine) from1(a vector) vector            { return m.sub(m.constant(1), a) }
func (m *machine) inverse(a vector) vector          { return m.div(m.constant(1), a) }

// atLeast and atMost pass on a NaN in a.
func (m *machine) atLeast(a, limit vector) vector { return m.apply(build.VMAXPD, a, limit) }
func (m *machine) atMost(a, limit vector) vector  { return m.apply(build.VMINPD, a, limit) }

// fma is a·b + c, rounded once.
func (m *machine) fma(a, b, c vector) vector {
	result := m.apply(build.VMOVAPD, c)
	build.VFMADD231PD(a, b, result)
	return result
}

// ifLess is then where a < b, and otherwise elsewhere, NaN included.
func (m *machine) ifLess(a, b, then, otherwise vector) vector {
	const orderedLess = 0x11
	if m.wide {
		mask := build.K()
		build.VCMPPD(operand.Imm(orderedLess), b, a, mask)
		result := m.apply(build.VMOVAPD, otherwise)
		build.VMOVAPD(then, mask, result)
		return result
	}
	mask, result := m.apply(build.VCMPPD, operand.Imm(orderedLess), b, a), m.register()
	build.VBLENDVPD(mask, then, otherwise, result)
	return result
}

// polynomial has the coefficients of the powers from 0 to degree.
func (m *machine) polynomial(x vector, degree int, coefficient func(power int) float64) vector {
	sum := m.constant(coefficient(degree))
	for power := degree - 1; power >= 0; power-- {
		build.VFMADD213PD(m.constant(coefficient(power)), x, sum)
	}
	return sum
}

// The two parts of ln 2. The first has so few bits that its product with an exponent is exact.
const ln2High, ln2Low = 0x1.62e42feep-1, math.Ln2 - 0x1.62e42feep-1

// exponential returns a power of two and a rest with exp(y) = power·(1 + rest), after cutting y to ±700.
// On |r| ≤ ln 2/2, the first term that Taylor's series leaves out is below 5e-18.
func (m *machine) exponential(y vector) (power, rest vector) {
	const shifter = 0x1.8p52 + 1023 // Adding it rounds to an integer, and leaves the biased exponent in the low bits.
	y = m.atLeast(m.atMost(y, m.constant(700)), m.constant(-700))
	shifted := m.fma(y, m.constant(math.Log2E), m.constant(shifter))
	k := m.sub(shifted, m.constant(shifter))
	r := m.fma(k, m.constant(-ln2Low), m.fma(k, m.constant(-ln2High), y))
	rest = m.mul(r, m.polynomial(r, 12, func(power int) float64 {
		factorial := 1.0
		for k := 2; k <= power+1; k++ {
			factorial *= float64(k)
		}
		return 1 / factorial
	}))
	return m.apply(build.VPSLLQ, operand.Imm(52), shifted), rest
}

func (m *machine) exp(y vector) vector {
	power, rest := m.exponential(y)
	return m.fma(power, rest, power)
}

// log is −Inf below 1e-300. With x = 2ᵉ·f and f within a factor √2 of 1, it is e·ln 2 + 2·artanh((f − 1)/(f + 1)), and
// the first term that the series leaves out is below 1e-18 of it.
func (m *machine) log(x vector) vector {
	root := math.Float64bits(math.Sqrt2 / 2)
	moved := m.apply(build.VPADDQ, m.bits(math.Float64bits(1)-root), x)
	e := m.sub(m.apply(build.VORPD, m.constant(0x1p52), m.apply(build.VPSRLQ, operand.Imm(52), moved)), m.constant(0x1p52+1023))
	f := m.apply(build.VPADDQ, m.bits(root), m.apply(build.VANDPD, m.bits(1<<52-1), moved))
	s := m.div(m.sub(f, m.constant(1)), m.add(f, m.constant(1)))
	series := m.mul(s, m.polynomial(m.mul(s, s), 10, func(power int) float64 { return 2 / float64(2*power+1) }))
	return m.ifLess(x, m.constant(1e-300), m.constant(math.Inf(-1)), m.fma(e, m.constant(ln2High), m.fma(e, m.constant(ln2Low), series)))
}
