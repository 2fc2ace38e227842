// Gen writes the assembly of package kernel.
package main

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// machine emits one instruction set's code. AVX-512 keeps the sums in registers; AVX2 has too few, and keeps them in memory.
type machine struct {
	wide                               bool
	columns, scalars, row, lanes, half reg.Register
	// sums are those that the kernel at hand uses. The registers are nil for AVX2.
	sums map[int]vector
}

var (
	table     operand.Mem
	constants []uint64
)

func main() {
	build.ConstraintExpr("!purego")
	table = operand.NewDataAddr(operand.NewStaticSymbol("constants"), 0)
	emit("runAVX2", false)
	emit("runAVX512", true)
	build.GLOBL("constants", attr.RODATA|attr.NOPTR)
	for k, bits := range constants {
		build.DATA(8*k, operand.U64(bits))
	}
	build.Generate()
}

func emit(name string, wide bool) {
	build.TEXT(name, 0, "func(kernel int, columns *[]float64, scalars, sums *float64, from, to int)")
	build.Pragma("noescape")
	load := func(parameter string) reg.Register { return build.Load(build.Param(parameter), build.GP64()) }
	m := &machine{wide: wide, columns: load("columns"), scalars: load("scalars"), row: load("from"), lanes: build.GP64(), half: build.GP64()}
	chosen, sums, to := load("kernel"), load("sums"), load("to")
	if !wide {
		build.LEAQ(build.AllocLocal(64*(1+len(kernel.Sums{}))).Offset(63), m.lanes)
		build.ANDQ(operand.I8(-64), m.lanes)
	}
	bodies := m.kernels()
	order := slices.Sorted(maps.Keys(bodies))
	for _, k := range order {
		build.CMPQ(chosen, operand.Imm(uint64(k)))
		build.JEQ(operand.LabelRef(fmt.Sprint("kernel", k)))
	}
	build.RET()
	for _, k := range order {
		// The sums are known only once the body is written, so their clearing comes after it in the text.
		m.sums = map[int]vector{}
		build.Label(fmt.Sprint("loop", k))
		if !wide {
			build.MOVQ(m.row, m.half)
			build.ANDQ(operand.Imm(4), m.half)
		}
		bodies[k]()
		build.ADDQ(operand.Imm(map[bool]uint64{false: 4, true: 8}[wide]), m.row)
		build.CMPQ(m.row, to)
		build.JLT(operand.LabelRef(fmt.Sprint("loop", k)))
		for _, slot := range slices.Sorted(maps.Keys(m.sums)) {
			m.reduce(slot, operand.Mem{Base: sums, Disp: 8 * slot})
		}
		build.VZEROUPPER()
		build.RET()
		build.Label(fmt.Sprint("kernel", k))
		for _, slot := range slices.Sorted(maps.Keys(m.sums)) {
			m.clear(slot)
		}
		build.JMP(operand.LabelRef(fmt.Sprint("loop", k)))
	}
}

func (m *machine) lane(slot int) operand.Mem { return operand.Mem{Base: m.lanes, Disp: 64 * slot} }

func (m *machine) clear(slot int) {
	if m.wide {
		build.VBROADCASTSD(address(0), m.sums[slot])
		return
	}
	zero := m.constant(0)
	build.VMOVUPD(zero, m.lane(slot))
	build.VMOVUPD(zero, m.lane(slot).Offset(32))
}

// sum adds the product of a and b to a sum.
func (m *machine) sum(slot int, a, b vector) {
	if m.wide {
		if m.sums[slot] == nil {
			m.sums[slot] = m.register()
		}
		build.VFMADD231PD(a, b, m.sums[slot])
		return
	}
	total, at := m.register(), m.lane(slot).Idx(m.half, 8)
	build.VMOVUPD(at, total)
	build.VFMADD231PD(a, b, total)
	build.VMOVUPD(total, at)
	m.sums[slot] = nil
}

func (m *machine) reduce(slot int, into operand.Mem) {
	four, two := build.YMM(), build.XMM()
	if m.wide {
		build.VEXTRACTF64X4(operand.Imm(1), m.sums[slot], four)
		build.VADDPD(m.sums[slot].AsY(), four, four)
	} else {
		build.VMOVUPD(m.lane(slot), four)
		build.VADDPD(m.lane(slot).Offset(32), four, four)
	}
	build.VEXTRACTF128(operand.Imm(1), four, two)
	build.VADDPD(four.AsX(), two, two)
	build.VHADDPD(two, two, two)
	build.VADDSD(into, two, two)
	build.VMOVSD(two, into)
}

func address(x float64) operand.Mem { return addressOfBits(math.Float64bits(x)) }

func addressOfBits(bits uint64) operand.Mem {
	if !slices.Contains(constants, bits) {
		constants = append(constants, bits)
	}
	return table.Offset(8 * slices.Index(constants, bits))
}
