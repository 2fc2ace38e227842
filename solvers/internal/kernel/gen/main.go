// Gen writes the assembly of package kernel. Each operation emits its instructions when it is called, so the order of
// the calls is the order of the code, and decides how many registers are in use at once.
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

const (
	// sumBytes is the size of one sum's lanes, and passBytes that of the half which one pass of AVX2 works on.
	sumBytes  = kernel.Lanes * floatBytes
	passBytes = sumBytes / 2
)

// machine emits one instruction set's code. AVX2 makes two passes, over four of the eight lanes each, so that both sets
// add in the same order.
type machine struct {
	// wide is true for AVX-512.
	wide bool
	// columns, scalars and results point to a kernel's Columns, Scalars and Sums.
	columns, scalars, results reg.Register
	// row runs over the rows between from and to.
	row, from, to reg.Register
	// lanes is the memory for AVX2's sums, and pass points to the four lanes of the first of them that are at work.
	lanes, pass reg.Register
	// sums are those that the kernel at hand uses, by slot. Each is a register, or nil if it is kept in memory.
	sums map[int]vector
	// spare is how many more sums may have a register.
	spare int
	// branches counts the jumps within bodies, each of which needs a label of its own.
	branches int
}

// spareRegisters is how many of AVX2's sixteen a kernel's body leaves for sums.
func spareRegisters(k kernel.Kernel) int {
	switch k {
	case kernel.BoundSales + kernel.Power, kernel.BoundSales + kernel.Exponential,
		kernel.BoundLogistic, kernel.BoundSaturating:
		return 0
	case kernel.BoundSales, kernel.BoundLinear:
		return 5
	case kernel.LogisticAt, kernel.Sift:
		return 3
	}
	if k > kernel.BoundLinear && k < kernel.BoundSite && k%(kernel.Exponential+1) != kernel.InverseSquare {
		return 0 // It is variable spending under another decay.
	}
	return 6
}

// The assembly has one table of constants. These are its address, and its entries' bits in the order of first use.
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
		build.DATA(floatBytes*k, operand.U64(bits))
	}
	build.Generate()
}

// emit writes one instruction set's function, which jumps to the loop of the kernel that it is asked for.
func emit(name string, wide bool) {
	build.TEXT(name, 0, "func(kernel int, columns *[]float64, scalars, sums *float64, from, to int)")
	build.Pragma("noescape")
	load := func(parameter string) reg.Register { return build.Load(build.Param(parameter), build.GP64()) }
	m := &machine{
		wide:    wide,
		columns: load("columns"),
		scalars: load("scalars"),
		row:     build.GP64(),
		lanes:   build.GP64(),
		pass:    build.GP64(),
	}
	chosen := load("kernel")
	m.results = load("sums")
	m.from = load("from")
	m.to = load("to")
	build.MOVQ(m.from, m.row)
	if !wide {
		m.allocateLanes()
	}
	bodies := m.kernels()
	order := slices.Sorted(maps.Keys(bodies))
	for _, k := range order {
		build.CMPQ(chosen, operand.Imm(uint64(k)))
		build.JEQ(operand.LabelRef(startLabel(k)))
	}
	build.RET()
	for _, k := range order {
		m.emitLoop(k, bodies[k])
	}
}

func startLabel(k kernel.Kernel) string { return fmt.Sprint("kernel", k) }

// allocateLanes makes room for AVX2's sums on the stack. It is aligned to sumBytes, so that flipping one bit of an
// address leads from one pass to the other.
func (m *machine) allocateLanes() {
	room := build.AllocLocal(sumBytes * (1 + len(kernel.Sums{})))
	build.LEAQ(room.Offset(sumBytes-1), m.lanes)
	build.ANDQ(operand.I8(-sumBytes), m.lanes)
	build.MOVQ(m.lanes, m.pass)
}

// emitLoop writes one kernel. Its sums are known only once the body is written, so the code that clears them, where
// the kernel starts, comes last in the text.
func (m *machine) emitLoop(k kernel.Kernel, body func()) {
	m.sums = map[int]vector{}
	m.spare = spareRegisters(k)
	if m.wide {
		m.spare = len(kernel.Sums{})
	}
	loop := fmt.Sprint("loop", k)
	build.Label(loop)
	body()
	build.ADDQ(operand.Imm(kernel.Lanes), m.row)
	build.CMPQ(m.row, m.to)
	build.JLT(operand.LabelRef(loop))

	slots := slices.Sorted(maps.Keys(m.sums))
	if !m.wide {
		m.endPass(slots, startLabel(k))
	}
	for _, slot := range slots {
		m.reduce(slot, operand.Mem{Base: m.results, Disp: floatBytes * slot})
	}
	build.VZEROUPPER()
	build.RET()

	build.Label(startLabel(k))
	for _, slot := range slots {
		m.clear(slot)
	}
	build.JMP(operand.LabelRef(loop))
}

// lane is the memory of one of AVX2's sums.
func lane(base reg.Register, slot int) operand.Mem {
	return operand.Mem{Base: base, Disp: sumBytes * slot}
}

// endPass stores the sums, and after the first pass goes back to start for the second.
func (m *machine) endPass(slots []int, start string) {
	for _, slot := range slots {
		if m.sums[slot] != nil {
			build.VMOVUPD(m.sums[slot], lane(m.pass, slot))
		}
	}
	build.LEAQ(operand.Mem{Base: m.from, Disp: kernel.Lanes / 2}, m.row)
	build.XORQ(operand.Imm(passBytes), m.pass)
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
		total = m.register()
		m.spare--
	}
	m.sums[slot] = total
	if total != nil {
		instruction(total)
		return
	}
	total = m.apply(build.VMOVUPD, lane(m.pass, slot))
	instruction(total)
	build.VMOVUPD(total, lane(m.pass, slot))
}

// sum adds the product of a and b to a sum.
func (m *machine) sum(slot int, a, b vector) {
	m.update(slot, func(total vector) { build.VFMADD231PD(a, b, total) })
}

// count adds a to a sum.
func (m *machine) count(slot int, a vector) {
	m.update(slot, func(total vector) { build.VADDPD(a, total, total) })
}

// reduce adds a sum's eight lanes to a number in memory, by halving them to four, two and one.
func (m *machine) reduce(slot int, into operand.Mem) {
	four := build.YMM()
	two := build.XMM()
	if m.wide {
		build.VEXTRACTF64X4(operand.Imm(1), m.sums[slot], four)
		build.VADDPD(m.sums[slot].AsY(), four, four)
	} else {
		build.VMOVUPD(lane(m.lanes, slot), four)
		build.VADDPD(lane(m.lanes, slot).Offset(passBytes), four, four)
	}
	build.VEXTRACTF128(operand.Imm(1), four, two)
	build.VADDPD(four.AsX(), two, two)
	build.VHADDPD(two, two, two)
	build.VADDSD(into, two, two)
	build.VMOVSD(two, into)
}

// address is the place of a constant in the table, to which it is added if need be.
func address(x float64) operand.Mem { return addressOfBits(math.Float64bits(x)) }

func addressOfBits(bits uint64) operand.Mem {
	if !slices.Contains(constants, bits) {
		constants = append(constants, bits)
	}
	return table.Offset(floatBytes * slices.Index(constants, bits))
}
