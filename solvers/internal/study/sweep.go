package study

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// readSweep returns a scenario for each value of one setting.
func readSweep(v input.Value) []Scenario {
	faults := v.FaultCount()
	if !v.Fields("setting", "values", "from", "to", "step") {
		return nil
	}
	setting := v.Get("setting").Text()
	path := strings.Split(setting, ".")
	if v.FaultCount() == faults && slices.Contains(path, "") {
		v.Get("setting").Faultf(`must name a member of the problem, such as "count" or "attraction.decay_rate"`)
	}
	values := readValues(v)
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	scenarios := make([]Scenario, len(values))
	for k, value := range values {
		var patch any = value
		for _, member := range slices.Backward(path) {
			patch = map[string]any{member: patch}
		}
		text, _ := json.Marshal(patch) // The value is finite.
		doc, _ := input.Parse(text)
		name := setting + " = " + strconv.FormatFloat(value, 'f', -1, 64)
		scenarios[k] = Scenario{Name: name, Patch: doc.Root(), swept: true}
	}
	return scenarios
}

// readValues reads a list of values, or a range of them with both ends.
func readValues(v input.Value) []float64 {
	if list := v.Get("values"); list.Given() {
		for _, name := range []string{"from", "to", "step"} {
			if v.Get(name).Given() {
				v.Get(name).Faultf(`cannot stand beside "values"`)
			}
		}
		if list.Len() == 0 || list.Len() > mostScenarios {
			list.Mismatch(fmt.Sprintf("an array of 1 to %d numbers", mostScenarios))
			return nil
		}
		return list.Floats(list.Len(), input.Any)
	}
	faults := v.FaultCount()
	from := v.Get("from").Float(input.Any)
	to := v.Get("to").Float(input.Any)
	step := v.Get("step").FloatOr(1, input.Positive)
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	const slack = 1e-9 // So 0.1 to 0.3 in steps of 0.1 has its last value.
	count := math.Floor((to-from)/step+slack) + 1
	if count < 1 || count > mostScenarios {
		v.Faultf("must have 1 to %d values, but from %v to %v in steps of %v has %v",
			mostScenarios, from, to, step, max(count, 0))
		return nil
	}
	values := make([]float64, int(count))
	for k := range values {
		// Fewer digits than a float64 has drop the rounding of the sum.
		values[k], _ = strconv.ParseFloat(strconv.FormatFloat(from+float64(k)*step, 'g', input.ExactDigits-1, 64), 64)
	}
	return values
}
