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

// machine emits one instruction set's code. AVX2 makes two passes, over four of the eight lanes each, so that both sets add
// in the same order.
type machine struct {
	wide bool
	// lanes is the memory for AVX2's sums, and pass points to the four lanes of the first of them that are at work.
	columns, scalars, row, lanes, pass reg.Register
	// sums are those that the kernel at hand uses. The first few have a register, and spare is how many more may have one.
	sums  map[int]vector
	spare int
}

// spareRegisters is how many of AVX2's sixteen a kernel's body leaves for sums.
func spareRegisters(k kernel.Kernel) int {
	switch k {
	case kernel.BoundSales + kernel.Power, kernel.BoundSales + kernel.Exponential, kernel.BoundLogistic, kernel.BoundSaturating:
		return 0
	case kernel.BoundSales, kernel.BoundLinear:
		return 5
	case kernel.LogisticAt, kernel.Sift:
		return 3
	}
	return 6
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
	m := &machine{wide: wide, columns: load("columns"), scalars: load("scalars"), row: build.GP64(), lanes: build.GP64(), pass: build.GP64()}
	chosen, sums, from, to := load("kernel"), load("sums"), load("from"), load("to")
	build.MOVQ(from, m.row)
	if !wide {
		build.LEAQ(build.AllocLocal(64*(1+len(kernel.Sums{}))).Offset(63), m.lanes)
		build.ANDQ(operand.I8(-64), m.lanes)
		build.MOVQ(m.lanes, m.pass)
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
		if m.sums, m.spare = map[int]vector{}, spareRegisters(k); wide {
			m.spare = len(kernel.Sums{})
		}
		start, loop := fmt.Sprint("kernel", k), fmt.Sprint("loop", k)
		build.Label(loop)
		bodies[k]()
		build.ADDQ(operand.Imm(kernel.Lanes), m.row)
		build.CMPQ(m.row, to)
		build.JLT(operand.LabelRef(loop))
		slots := slices.Sorted(maps.Keys(m.sums))
		if !wide {
			m.endPass(slots, from, start)
		}
		for _, slot := range slots {
			m.reduce(slot, operand.Mem{Base: sums, Disp: 8 * slot})
		}
		build.VZEROUPPER()
		build.RET()
		build.Label(start)
		for _, slot := range slots {
			m.clear(slot)
		}
		build.JMP(operand.LabelRef(loop))
	}
}

func lane(base reg.Register, slot int) operand.Mem { return operand.Mem{Base: base, Disp: 64 * slot} }

// endPass stores the sums, and after the first pass goes back to start for the second.
func (m *machine) endPass(slots []int, from reg.Register, start string) {
	for _, slot := range slots {
		if m.sums[slot] != nil {
			build.VMOVUPD(m.sums[slot], lane(m.pass, slot))
		}
	}
	build.LEAQ(operand.Mem{Base: from, Disp: kernel.Lanes / 2}, m.row)
	build.XORQ(operand.Imm(32), m.pass)
	build.CMPQ(m.pass, m.lanes)
	build.JNE(operand.LabelRef(start))
}

func (m *machine) clear(slot int) {
	if m.sums[slot] != nil {
		build.VBROADCASTSD(address(0), m.sums[slot])
	} else {
		build.VMOVUPD(m.constant(0), lane(m.pass, slot))
	}
}

// update applies an instruction to a sum, wherever that is kept.
func (m *machine) update(slot int, instruction func(total vector)) {
	total, known := m.sums[slot]
	if !known && m.spare > 0 {
		total, m.spare = m.register(), m.spare-1
	}
	if m.sums[slot] = total; total != nil {
		instruction(total)
		return
	}
	total = m.apply(build.VMOVUPD, lane(m.pass, slot))
	instruction(total)
	build.VMOVUPD(total, lane(m.pass, slot))
}

// sum adds the product of a and b to a sum, and count adds a.
func (m *machine) sum(slot int, a, b vector) {
	m.update(slot, func(total vector) { build.VFMADD231PD(a, b, total) })
}

func (m *machine) count(slot int, a vector) {
	m.update(slot, func(total vector) { build.VADDPD(a, total, total) })
}

func (m *machine) reduce(slot int, into operand.Mem) {
	four, two := build.YMM(), build.XMM()
	if m.wide {
		build.VEXTRACTF64X4(operand.Imm(1), m.sums[slot], four)
		build.VADDPD(m.sums[slot].AsY(), four, four)
	} else {
		build.VMOVUPD(lane(m.lanes, slot), four)
		build.VADDPD(lane(m.lanes, slot).Offset(32), four, four)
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
