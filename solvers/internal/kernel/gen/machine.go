package main

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

const (
	// groupBytes is the size of a value for each lane, and passBytes that of the half which one pass of AVX2 works on.
	groupBytes = kernel.Lanes * floatBytes
	passBytes  = groupBytes / 2
)

// machine emits one instruction set's code. AVX2 makes two passes, over four of the eight lanes each, so that both sets
// add in the same order.
type machine struct {
	code *build.Context
	form
	// columns, scalars and results point to a kernel's Columns, Scalars and Sums.
	columns, scalars, results reg.Register
	// row runs over the rows between from and to.
	row, from, to reg.Register
	// groups is the number of groups of kernel.Lanes rows in the step at hand.
	groups int
	// lanes is the memory for sums, and pass points to the first lane that is at work.
	lanes, pass reg.Register
	// sums are those that the kernel at hand uses, by slot. Each is a register, or nil if it is kept in memory.
	sums map[int]reg.VecVirtual
	// maxima are the slots that keep the largest value instead of a sum.
	maxima map[int]bool
	// branches counts the jumps within bodies, each of which needs a label of its own.
	branches int
}

// form is a way to write a kernel. All give the same bits.
type form struct {
	// wide is true for AVX-512.
	wide bool
	// paired is true if a step takes two groups of rows. One group's instructions mostly wait for each other, and the
	// other's fill those gaps.
	paired bool
	// spare is how many more sums may have a register.
	spare int
}

// parameters are those of every kernel's function.
const parameters = "columns *[]float64, scalars, sums *float64, from, to int"

// declare starts a kernel's function.
func declare(code *build.Context, k kernel.Kernel, wide bool) {
	code.Function(fmt.Sprint("kernel", k, setName(wide)))
	code.SignatureExpr("func(" + parameters + ")")
	code.Pragma("noescape")
}

// emit writes the function of a kernel that takes its rows one by one.
func emit(code *build.Context, k kernel.Kernel, f form) {
	declare(code, k, f.wide)
	load := func(parameter string) reg.Register { return code.Load(code.Param(parameter), code.GP64()) }
	m := &machine{
		code:    code,
		form:    f,
		columns: load("columns"),
		scalars: load("scalars"),
		results: load("sums"),
		from:    load("from"),
		to:      load("to"),
		row:     code.GP64(),
		lanes:   code.GP64(),
		pass:    code.GP64(),
		sums:    map[int]reg.VecVirtual{},
		maxima:  map[int]bool{},
	}
	code.MOVQ(m.from, m.row)
	m.allocateLanes()
	m.emitLoop(m.kernels()[k])
}

// allocateLanes makes room for sums on the stack. It is aligned to groupBytes, so that flipping one bit of an
// address leads from one pass to the other.
func (m *machine) allocateLanes() {
	room := m.code.AllocLocal(groupBytes * (1 + len(kernel.Sums{})))
	m.code.LEAQ(room.Offset(groupBytes-1), m.lanes)
	m.code.ANDQ(operand.I8(-groupBytes), m.lanes)
	m.code.MOVQ(m.lanes, m.pass)
}

// emitLoop writes a kernel's work. Its sums are known only once the body is written, so the code that clears them,
// where the kernel starts, comes last in the text.
func (m *machine) emitLoop(body func()) {
	m.code.JMP(operand.LabelRef("start"))
	m.code.Label("loop")
	if m.paired {
		m.emitSteps("paired", 2, body)
	}
	m.emitSteps("single", 1, body)

	slots := slices.Sorted(maps.Keys(m.sums))
	if !m.wide {
		m.endPass(slots)
	}
	for _, slot := range slots {
		m.reduce(slot, operand.Mem{Base: m.results, Disp: floatBytes * slot})
	}
	m.code.VZEROUPPER()
	m.code.RET()

	m.code.Label("start")
	for _, slot := range slots {
		m.clear(slot)
	}
	m.code.JMP(operand.LabelRef("loop"))
}

// emitSteps writes a loop that runs for as long as that many groups of rows are left.
func (m *machine) emitSteps(name string, groups int, body func()) {
	m.groups = groups
	m.code.JMP(operand.LabelRef(name + "test"))
	m.code.Label(name)
	body()
	m.code.ADDQ(operand.Imm(uint64(groups*kernel.Lanes)), m.row)
	m.code.Label(name + "test")
	lastGroup := m.code.GP64()
	m.code.LEAQ(operand.Mem{Base: m.row, Disp: (groups - 1) * kernel.Lanes}, lastGroup)
	m.code.CMPQ(lastGroup, m.to)
	m.code.JLT(operand.LabelRef(name))
}

// lane is the memory of a sum.
func lane(base reg.Register, slot int) operand.Mem {
	return operand.Mem{Base: base, Disp: groupBytes * slot}
}

// endPass stores the sums, and after the first pass goes back to the start for the second.
func (m *machine) endPass(slots []int) {
	for _, slot := range slots {
		if m.sums[slot] != nil {
			m.code.VMOVUPD(m.sums[slot], lane(m.pass, slot))
		}
	}
	m.code.LEAQ(operand.Mem{Base: m.from, Disp: kernel.Lanes / 2}, m.row)
	m.code.XORQ(operand.Imm(passBytes), m.pass)
	m.code.CMPQ(m.pass, m.lanes)
	m.code.JNE(operand.LabelRef("start"))
}

func (m *machine) clear(slot int) {
	start := 0.0
	if m.maxima[slot] {
		start = math.Inf(-1)
	}
	if m.sums[slot] != nil {
		m.code.VBROADCASTSD(address(start), m.sums[slot])
	} else {
		m.code.VMOVUPD(m.constant(start)[0], lane(m.pass, slot))
	}
}

// update applies an instruction to a sum for each group, wherever that is kept.
func (m *machine) update(slot int, instruction func(group int, total reg.VecVirtual)) {
	total, known := m.sums[slot]
	if !known && m.spare > 0 {
		total = m.register()
		m.spare--
	}
	m.sums[slot] = total
	inMemory := total == nil
	if inMemory {
		total = m.register()
		m.code.VMOVUPD(lane(m.pass, slot), total)
	}
	for group := range m.groups {
		instruction(group, total)
	}
	if inMemory {
		m.code.VMOVUPD(total, lane(m.pass, slot))
	}
}

// sum adds the product of a and b to a sum. A body adds to each sum only once, or the order of the additions would
// depend on the groups.
func (m *machine) sum(slot int, a, b vector) {
	m.update(slot, func(group int, total reg.VecVirtual) { m.code.VFMADD231PD(a.of(group), b.of(group), total) })
}

// count adds a to a sum.
func (m *machine) count(slot int, a vector) {
	m.update(slot, func(group int, total reg.VecVirtual) { m.code.VADDPD(a.of(group), total, total) })
}

// most raises a sum to a, where that is larger.
func (m *machine) most(slot int, a vector) {
	m.maxima[slot] = true
	m.update(slot, func(group int, total reg.VecVirtual) { m.code.VMAXPD(a.of(group), total, total) })
}

// reduce combines a sum's eight lanes with a number in memory, by halving them to four, two and one.
func (m *machine) reduce(slot int, into operand.Mem) {
	combine, combineOne := m.code.VADDPD, m.code.VADDSD
	if m.maxima[slot] {
		combine, combineOne = m.code.VMAXPD, m.code.VMAXSD
	}
	four := m.code.YMM()
	two := m.code.XMM()
	if m.wide && m.sums[slot] != nil {
		m.code.VEXTRACTF64X4(operand.Imm(1), m.sums[slot], four)
		combine(m.sums[slot].AsY(), four, four)
	} else {
		m.code.VMOVUPD(lane(m.lanes, slot), four)
		combine(lane(m.lanes, slot).Offset(passBytes), four, four)
	}
	m.code.VEXTRACTF128(operand.Imm(1), four, two)
	combine(four.AsX(), two, two)
	one := m.code.XMM()
	m.code.VUNPCKHPD(two, two, one)
	combineOne(two, one, one)
	combineOne(into, one, one)
	m.code.VMOVSD(one, into)
}
