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

// readSweep returns a scenario for each value of one setting of a problem.
func readSweep(v, problem input.Value) []Scenario {
	faults := v.FaultCount()
	if !v.Fields("setting", "values", "from", "to", "step") {
		return nil
	}
	setting := v.Get("setting").Text()
	path := strings.Split(setting, ".")
	if v.FaultCount() == faults && slices.Contains(path, "") {
		v.Get("setting").Faultf(`must name a member of the problem, such as "count" or "attraction.decay_rate"`)
	}
	if setting == attractionScenarios {
		return sweepAttractions(v, problem.Get(attractionScenarios))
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
		scenarios[k] = swept(setting+" = "+strconv.FormatFloat(value, 'f', -1, 64), patch)
	}
	return scenarios
}

// swept is the scenario of a patch that JSON can hold.
func swept(name string, patch any) Scenario {
	text, _ := json.Marshal(patch)
	doc, _ := input.Parse(text)
	return Scenario{Name: name, Patch: doc.Root(), swept: true}
}

const attractionScenarios = "attraction_scenarios"

// sweepAttractions returns, for each of a valid problem's attraction scenarios, a scenario in which that one is certain.
func sweepAttractions(v, list input.Value) []Scenario {
	v.Fields("setting")
	if list.Len() == 0 {
		v.Get("setting").Faultf("the problem has no %s", attractionScenarios)
	}
	var scenarios []Scenario
	for k, entry := range list.Elements() {
		certain := map[string]any{"probability": 1}
		if attraction := entry.Get("attraction"); attraction.Given() {
			certain["attraction"] = json.RawMessage(attraction.Raw())
		}
		name := fmt.Sprintf("attraction %d, probability %.3g", k+1, entry.Get("probability").Float(input.Any))
		scenarios = append(scenarios, swept(name, map[string]any{attractionScenarios: []any{certain}}))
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
