package core

import "github.com/locus-solver/locus/solvers/internal/input"

// Parameter is a setting of one method.
type Parameter struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Default is an int, a float64 or a string, as every value of the parameter is.
	Default any `json:"default"`
	// Choices are the values of a string, and Minimum and Maximum the range of a number.
	Choices []string `json:"choices,omitempty"`
	Minimum *float64 `json:"minimum,omitempty"`
	Maximum *float64 `json:"maximum,omitempty"`
}

// Count is a parameter that is a whole number.
func Count(name, description string, fallback int, low, high float64) Parameter {
	return Parameter{Name: name, Description: description, Default: fallback, Minimum: &low, Maximum: &high}
}

// Amount is a parameter that is a number.
func Amount(name, description string, fallback, low, high float64) Parameter {
	return Parameter{Name: name, Description: description, Default: fallback, Minimum: &low, Maximum: &high}
}

// Choice is a parameter that is one of some words, by default the first.
func Choice(name, description string, choices ...string) Parameter {
	return Parameter{Name: name, Description: description, Default: choices[0], Choices: choices}
}

// ReadParameters decodes an optional object of parameters, and fills in the defaults.
func ReadParameters(v input.Value, parameters []Parameter) map[string]any {
	values := map[string]any{}
	var names []string
	for _, p := range parameters {
		names = append(names, p.Name)
		given := v.Get(p.Name)
		switch fallback := p.Default.(type) {
		case int:
			values[p.Name] = int(given.IntOr(int64(fallback), int64(*p.Minimum), int64(*p.Maximum)))
		case float64:
			values[p.Name] = given.FloatOr(fallback, input.Between(*p.Minimum, *p.Maximum))
		default:
			values[p.Name] = given.ChoiceOr("value", p.Choices...)
		}
	}
	v.OptionalFields(names...)
	return values
}

// Defaults returns options that hold only the defaults of some parameters.
func Defaults(parameters ...Parameter) Options {
	o := Options{Parameters: map[string]any{}}
	for _, p := range parameters {
		o.Parameters[p.Name] = p.Default
	}
	return o
}

func parameter[T any](o Options, name string) T {
	value, _ := o.Parameters[name].(T)
	return value
}

// Count returns a parameter's value, or 0 if the method has no such parameter.
func (o Options) Count(name string) int { return parameter[int](o, name) }

// Amount returns a parameter's value, or 0 if the method has no such parameter.
func (o Options) Amount(name string) float64 { return parameter[float64](o, name) }

// Choice returns a parameter's value, or "" if the method has no such parameter.
func (o Options) Choice(name string) string { return parameter[string](o, name) }
