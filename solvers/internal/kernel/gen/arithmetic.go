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

// vector is a value for each row of a step: a register for each of the step's groups of rows, or one that they all
// share. No operation but assign and addSpread changes its arguments.
type vector []reg.VecVirtual

// of is the register of one group.
func (v vector) of(group int) reg.VecVirtual { return v[min(group, len(v)-1)] }

func (m *machine) register() reg.VecVirtual { return vectorRegister(m.code, m.wide) }

func vectorRegister(code *build.Context, wide bool) reg.VecVirtual {
	if wide {
		return code.ZMM()
	}
	return code.YMM()
}

// each returns new registers, which a function fills group by group. There is only one if the arguments are shared.
func (m *machine) each(fill func(group int, result reg.VecVirtual), arguments ...vector) (result vector) {
	groups := 1
	for _, v := range arguments {
		groups = max(groups, len(v))
	}
	for group := range groups {
		result = append(result, m.register())
		fill(group, result[group])
	}
	return result
}

// apply emits an instruction that writes to new registers. The operands are in the order of Go's assembler, which is
// the reverse of Intel's.
func (m *machine) apply(instruction func(...operand.Op), arguments ...vector) vector {
	return m.each(func(group int, result reg.VecVirtual) {
		var operands []operand.Op
		for _, v := range arguments {
			operands = append(operands, v.of(group))
		}
		instruction(append(operands, result)...)
	}, arguments...)
}

// shift moves the bits of each value by the width of a fraction.
func (m *machine) shift(instruction func(...operand.Op), a vector) vector {
	return m.each(func(group int, result reg.VecVirtual) { instruction(operand.Imm(fractionBits), a[group], result) }, a)
}

func (m *machine) broadcast(from operand.Mem) vector {
	return m.each(func(_ int, result reg.VecVirtual) { m.code.VBROADCASTSD(from, result) })
}

func (m *machine) constant(x float64) vector { return m.broadcast(address(x)) }
func (m *machine) bits(b uint64) vector      { return m.broadcast(addressOfBits(b)) }

// scalar gives every row one of the kernel's Scalars.
func (m *machine) scalar(slot int) vector {
	return m.broadcast(operand.Mem{Base: m.scalars, Disp: floatBytes * slot})
}

// ifNotZero emits instructions that run only if the bits in some memory are not all 0. To skip them costs only a jump
// that the processor predicts.
func (m *machine) ifNotZero(flag operand.Mem, emit func()) {
	m.branches++
	skip := fmt.Sprint("skip", m.branches)
	m.code.CMPQ(flag, operand.Imm(0))
	m.code.JEQ(operand.LabelRef(skip))
	emit()
	m.code.Label(skip)
}

// ifSet emits instructions that run only if one of the kernel's Scalars is not 0.
func (m *machine) ifSet(slot int, emit func()) {
	m.ifNotZero(operand.Mem{Base: m.scalars, Disp: floatBytes * slot}, emit)
}

// assign copies values into the registers of others, which is how a result leaves ifSet.
func (m *machine) assign(to, from vector) {
	for group, r := range to {
		m.code.VMOVAPD(from.of(group), r)
	}
}

// addSpread adds the column Spread to some values, in place, unless it is nil.
func (m *machine) addSpread(values ...vector) {
	m.ifNotZero(m.start(kernel.Spread), func() {
		cells := m.cells(kernel.Spread)
		for _, v := range values {
			for group, r := range v {
				m.code.VADDPD(cells.Offset(group*groupBytes), r, r)
			}
		}
	})
}

// start is the memory that holds the address of one of the kernel's Columns.
func (m *machine) start(column int) operand.Mem {
	const sliceBytes = 24
	return operand.Mem{Base: m.columns, Disp: sliceBytes * column}
}

// cells is the memory of the step's rows in one of the kernel's Columns.
func (m *machine) cells(column int) operand.Mem {
	start := m.code.GP64()
	m.code.MOVQ(m.start(column), start)
	return operand.Mem{Base: start, Index: m.row, Scale: floatBytes}
}

func (m *machine) load(column int) vector {
	cells := m.cells(column)
	fill := func(group int, result reg.VecVirtual) { m.code.VMOVUPD(cells.Offset(group*groupBytes), result) }
	return m.each(fill, make(vector, m.groups))
}

func (m *machine) store(column int, v vector) {
	cells := m.cells(column)
	for group := range m.groups {
		m.code.VMOVUPD(v.of(group), cells.Offset(group*groupBytes))
	}
}

func (m *machine) add(a, b vector) vector { return m.apply(m.code.VADDPD, b, a) }
func (m *machine) sub(a, b vector) vector { return m.apply(m.code.VSUBPD, b, a) }
func (m *machine) mul(a, b vector) vector { return m.apply(m.code.VMULPD, b, a) }
func (m *machine) div(a, b vector) vector { return m.apply(m.code.VDIVPD, b, a) }
func (m *machine) sqrt(a vector) vector   { return m.apply(m.code.VSQRTPD, a) }
func (m *machine) abs(a vector) vector    { return m.apply(m.code.VANDPD, m.bits(signBit-1), a) }
func (m *machine) neg(a vector) vector    { return m.apply(m.code.VXORPD, m.bits(signBit), a) }

// withSign gives a size the sign of another value.
func (m *machine) withSign(size, signed vector) vector {
	return m.apply(m.code.VORPD, size, m.apply(m.code.VANDPD, m.bits(signBit), signed))
}

func (m *machine) times(k float64, a vector) vector { return m.mul(m.constant(k), a) }
func (m *machine) oneMinus(a vector) vector         { return m.sub(m.constant(1), a) }
func (m *machine) inverse(a vector) vector          { return m.div(m.constant(1), a) }

// atLeast and atMost pass on a NaN in a.
func (m *machine) atLeast(a, limit vector) vector { return m.apply(m.code.VMAXPD, a, limit) }
func (m *machine) atMost(a, limit vector) vector  { return m.apply(m.code.VMINPD, a, limit) }

// positivePart is max(a, 0).
func (m *machine) positivePart(a vector) vector { return m.atLeast(a, m.constant(0)) }

// fma is a·b + c, fms is a·b − c, and fnma is c − a·b. Each is rounded once.
func (m *machine) fma(a, b, c vector) vector  { return m.fused(m.code.VFMADD231PD, a, b, c) }
func (m *machine) fms(a, b, c vector) vector  { return m.fused(m.code.VFMSUB231PD, a, b, c) }
func (m *machine) fnma(a, b, c vector) vector { return m.fused(m.code.VFNMADD231PD, a, b, c) }

func (m *machine) fused(instruction func(...operand.Op), a, b, c vector) vector {
	return m.each(func(group int, result reg.VecVirtual) {
		m.code.VMOVAPD(c.of(group), result)
		instruction(a.of(group), b.of(group), result)
	}, a, b, c)
}

// less returns a mask of the rows with a < b, which leaves out those with a NaN.
func (m *machine) less(a, b reg.VecVirtual) (mask reg.Register) {
	const orderedLess = 0x11
	if m.wide {
		mask = m.code.K()
	} else {
		mask = m.register()
	}
	m.code.VCMPPD(operand.Imm(orderedLess), b, a, mask)
	return mask
}

// ifLess takes then in the rows with a < b, and otherwise in the rest.
func (m *machine) ifLess(a, b, then, otherwise vector) vector {
	return m.each(func(group int, result reg.VecVirtual) {
		mask := m.less(a.of(group), b.of(group))
		if m.wide {
			m.code.VMOVAPD(otherwise.of(group), result)
			m.code.VMOVAPD(then.of(group), mask, result)
		} else {
			m.code.VBLENDVPD(mask, then.of(group), otherwise.of(group), result)
		}
	}, a, b, then, otherwise)
}

// onlyIfLess takes then in the rows with a < b, and 0 in the rest.
func (m *machine) onlyIfLess(a, b, then vector) vector {
	return m.each(func(group int, result reg.VecVirtual) {
		mask := m.less(a.of(group), b.of(group))
		if m.wide {
			m.code.VMOVAPD_Z(then.of(group), mask, result)
		} else {
			m.code.VANDPD(mask, then.of(group), result)
		}
	}, a, b, then)
}

// polynomial evaluates Σ coefficient(power)·x^power for the powers from 0 to degree, by Horner's rule.
func (m *machine) polynomial(x vector, degree int, coefficient func(power int) float64) vector {
	sum := m.each(func(_ int, result reg.VecVirtual) { m.code.VBROADCASTSD(address(coefficient(degree)), result) }, x)
	for power := degree - 1; power >= 0; power-- {
		next := m.constant(coefficient(power))
		for group, r := range sum {
			m.code.VFMADD213PD(next.of(group), x[group], r)
		}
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
	power = m.shift(m.code.VPSLLQ, shifted)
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
	moved := m.apply(m.code.VPADDQ, m.bits(math.Float64bits(1)-root), x)

	holder := m.constant(integerHolder)
	biased := m.shift(m.code.VPSRLQ, moved)
	e = m.sub(m.apply(m.code.VORPD, holder, biased), m.constant(integerHolder+exponentBias))

	rootBits := m.bits(root)
	fraction := m.apply(m.code.VANDPD, m.bits(1<<fractionBits-1), moved)
	f = m.apply(m.code.VPADDQ, rootBits, fraction)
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
