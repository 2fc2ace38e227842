package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	k "github.com/locus-solver/locus/solvers/internal/kernel"
)

// network emits Batcher's bitonic sort, in the form whose every comparator puts the larger value first. It merges sorted
// blocks in pairs: each value is compared with its mirror image in the pair, and then with those at a quarter of the
// pair's length, an eighth, and so on. A comparator that reaches beyond the list would move nothing, and is left out.
//
// Places are counted in bytes, and a place's partner is found by flipping some of its bits.
type network struct {
	code *build.Context
	wide bool
	// lanes is the number of values in a register, and step that of its bytes.
	lanes, step int
	// list points to the values, and end is the place after the last.
	list, end reg.Register
	// later has a mask for each bit of a lane's number, of the lanes that have that bit. Only AVX-512 needs it.
	later map[int]reg.Register
}

// emitSort writes the function of the kernel Sort.
func emitSort(code *build.Context, wide bool) {
	declare(code, k.Sort, wide)
	n := &network{code: code, wide: wide, lanes: k.Lanes / 2, end: code.GP64(), list: code.GP64()}
	if wide {
		n.lanes = k.Lanes
		n.loadMasks()
	}
	n.step = n.lanes * floatBytes
	const headerBytes = 3 * floatBytes // Those of a slice.
	code.MOVQ(operand.Mem{Base: code.Load(code.Param("columns"), code.GP64()), Disp: k.X * headerBytes}, n.list)
	code.Load(code.Param("to"), n.end)
	code.IMUL3Q(operand.Imm(floatBytes), n.end, n.end)

	n.eachRegister("first", n.sortLanes)
	block := code.GP64()
	code.MOVQ(operand.U32(n.step), block)
	n.while("pairs", block, n.end, func() {
		n.mergePairs(block)
		code.ADDQ(block, block)
	})
	code.VZEROUPPER()
	code.RET()
}

// mergePairs merges the sorted blocks of a length, two by two.
func (n *network) mergePairs(block reg.Register) {
	mirror := n.code.GP64()
	n.code.LEAQ(operand.Mem{Base: block, Index: block, Scale: 1, Disp: -n.step}, mirror)
	n.exchange("mirror", block, mirror, n.lanes-1)
	distance, inRegister := n.code.GP64(), n.code.GP64()
	n.code.MOVQ(block, distance)
	n.code.MOVQ(operand.U32(n.step), inRegister)
	n.while("halves", inRegister, distance, func() {
		n.code.SHRQ(operand.Imm(1), distance)
		n.exchange("across", distance, distance, 0)
	})
	n.eachRegister("last", func(v reg.VecVirtual) { n.mergeLanes(v, n.lanes/2) })
}

// exchange compares each register whose place has a bit with its partner, after flipping some bits of its lanes' numbers.
// It does not flip them back: mergeLanes sorts a register just as well if it is reversed.
func (n *network) exchange(name string, bit, partnerFlips reg.Register, laneFlips int) {
	place, partner := n.code.GP64(), n.code.GP64()
	n.code.MOVQ(bit, place)
	n.while(name, place, n.end, func() {
		n.code.MOVQ(place, partner)
		n.code.XORQ(partnerFlips, partner)
		first, second, larger := n.register(), n.register(), n.register()
		n.code.VMOVUPD(n.at(partner), first)
		n.code.VMOVUPD(n.at(place), second)
		second = n.flipped(second, laneFlips)
		n.code.VMAXPD(first, second, larger)
		n.code.VMINPD(first, second, second)
		n.code.VMOVUPD(larger, n.at(partner))
		n.code.VMOVUPD(second, n.at(place))
		n.code.ADDQ(operand.Imm(uint64(n.step)), place)
		n.code.ORQ(bit, place)
	})
}

// sortLanes is the whole sort within a register.
func (n *network) sortLanes(v reg.VecVirtual) {
	for block := 1; block < n.lanes; block *= 2 {
		n.compareLanes(v, block, 2*block-1)
		n.mergeLanes(v, block/2)
	}
}

// mergeLanes compares lanes at a distance, at half of it, and so on.
func (n *network) mergeLanes(v reg.VecVirtual, distance int) {
	for ; distance > 0; distance /= 2 {
		n.compareLanes(v, distance, distance)
	}
}

// compareLanes compares each lane with its partner. The one whose number has the bit gets the lesser value.
func (n *network) compareLanes(v reg.VecVirtual, bit, flips int) {
	partners, larger := n.flipped(v, flips), n.register()
	n.code.VMAXPD(v, partners, larger)
	if n.wide {
		n.code.VMINPD(v, partners, n.later[bit], larger)
		n.code.VMOVAPD(larger, v)
		return
	}
	n.code.VMINPD(v, partners, v)
	n.code.VBLENDPD(operand.Imm(n.lanesWith(bit)), v, larger, v)
}

// flipped returns a register in which each lane has the value of the lane whose number differs in some bits.
func (n *network) flipped(v reg.VecVirtual, flips int) reg.VecVirtual {
	const (
		// An instruction picks among four things, by two bits for each.
		picks, pickBits = 4, 2
		// swapHalves picks the pairs of lanes 2, 3, 0 and 1.
		swapHalves = 0b01_00_11_10
	)
	if flips >= picks {
		swapped := n.register()
		n.code.VSHUFF64X2(operand.Imm(swapHalves), v, v, swapped)
		v = swapped
	}
	if flips%picks == 0 {
		return v
	}
	order := 0
	for lane := range picks {
		order |= (lane ^ flips%picks) << (pickBits * lane)
	}
	moved := n.register()
	n.code.VPERMPD(operand.Imm(uint64(order)), v, moved)
	return moved
}

// lanesWith is the mask of the lanes whose numbers have a bit.
func (n *network) lanesWith(bit int) (mask uint64) {
	for lane := range n.lanes {
		if lane&bit != 0 {
			mask |= 1 << lane
		}
	}
	return mask
}

func (n *network) loadMasks() {
	n.later = map[int]reg.Register{}
	for bit := 1; bit < n.lanes; bit *= 2 {
		mask := n.code.GP32()
		n.later[bit] = n.code.K()
		n.code.MOVL(operand.U32(n.lanesWith(bit)), mask)
		n.code.KMOVB(mask, n.later[bit])
	}
}

// eachRegister emits a loop that changes the list register by register.
func (n *network) eachRegister(name string, change func(v reg.VecVirtual)) {
	place := n.code.GP64()
	n.code.XORQ(place, place)
	n.while(name, place, n.end, func() {
		v := n.register()
		n.code.VMOVUPD(n.at(place), v)
		change(v)
		n.code.VMOVUPD(v, n.at(place))
		n.code.ADDQ(operand.Imm(uint64(n.step)), place)
	})
}

// while emits a loop that runs for as long as one number is less than another.
func (n *network) while(name string, less, more reg.Register, body func()) {
	n.code.JMP(operand.LabelRef(name + "test"))
	n.code.Label(name)
	body()
	n.code.Label(name + "test")
	n.code.CMPQ(less, more)
	n.code.JLT(operand.LabelRef(name))
}

func (n *network) at(place reg.Register) operand.Mem {
	return operand.Mem{Base: n.list, Index: place, Scale: 1}
}

func (n *network) register() reg.VecVirtual { return vectorRegister(n.code, n.wide) }
