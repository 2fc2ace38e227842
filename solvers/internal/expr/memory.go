package expr

import "unsafe"

// assignSlots gives each step a slot for its form, which is free again once the step that reads it is done. A form has
// a number for each axis, so this keeps an evaluator's memory from growing with the length times the dimension.
func assignSlots(steps []step) {
	var free []uint16
	var slots uint16 // There are hardly more steps than MaxLength.
	for k := range steps {
		s := &steps[k]
		if last := len(free) - 1; last >= 0 {
			s.slot = free[last]
			free = free[:last]
		} else {
			s.slot = slots
			slots++
		}
		switch s.op {
		case constant, variable:
		case negate, power:
			free = append(free, steps[s.a].slot)
		default:
			free = append(free, steps[s.a].slot, steps[s.b].slot)
		}
	}
}

// EvaluatorMemory estimates from above the bytes of an Evaluator for some expressions: a form for each slot, and the
// figures of each step of the longest. Both lists may have doubled as they grew.
func EvaluatorMemory(dimension int, expressions []*Expression) float64 {
	const (
		numberBytes = 8
		stepBytes   = numberBytes + unsafe.Sizeof(Computed{}) + unsafe.Sizeof(adjoint{})
		// otherForms stands for the box and a reciprocal.
		otherForms = 3
	)
	slots, steps := 0, 0
	for _, x := range expressions {
		steps = max(steps, len(x.steps))
		for k := range x.steps {
			slots = max(slots, int(x.steps[k].slot)+1)
		}
	}
	formBytes := numberBytes*dimension + 2*int(unsafe.Sizeof(Form{}))
	return float64((slots+otherForms)*formBytes + 2*steps*int(stepBytes))
}
