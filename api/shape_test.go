package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/locus-solver/locus/solvers"
)

// inventor makes random JSON that a schema allows.
type inventor struct{ *rand.Rand }

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// merged has the properties and the required names of a schema and of all that it is made of.
func merged(schema *openapi3.Schema) (properties openapi3.Schemas, required []string) {
	properties = maps.Collect(maps.All(schema.Properties))
	required = slices.Clone(schema.Required)
	for _, part := range schema.AllOf {
		more, names := merged(part.Value)
		maps.Copy(properties, more)
		required = append(required, names...)
	}
	return properties, required
}

func (g inventor) value(schema *openapi3.Schema) any {
	if branches := slices.Concat(schema.OneOf, schema.AnyOf); len(branches) > 0 {
		return g.value(pick(g.Rand, branches...).Value)
	}
	if len(schema.Enum) > 0 {
		return pick(g.Rand, schema.Enum...)
	}
	kind := "object"
	if schema.Type != nil {
		kind = pick(g.Rand, schema.Type.Slice()...)
	} else if schema.AllOf == nil {
		return 1.0
	}
	switch kind {
	case "null":
		return nil
	case "boolean":
		return g.IntN(2) == 0
	case "string":
		return pick(g.Rand, "a", "b", "x1")
	case "number", "integer":
		return g.number(schema)
	case "array":
		list := []any{}
		for range int(schema.MinItems) + g.IntN(3) {
			if schema.MaxItems == nil || len(list) < int(*schema.MaxItems) {
				list = append(list, g.value(schema.Items.Value))
			}
		}
		return list
	}
	members := map[string]any{}
	properties, required := merged(schema)
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if slices.Contains(required, name) || g.IntN(4) == 0 {
			members[name] = g.value(properties[name].Value)
		}
	}
	return members
}

// number is often at a limit. The caller drops what the schema refuses.
func (g inventor) number(schema *openapi3.Schema) float64 {
	choices := []float64{-1, 0, 0.5, 1, 2, 3}
	for _, limit := range []*float64{schema.Min, schema.Max} {
		if limit != nil {
			choices = append(choices, *limit)
		}
	}
	return pick(g.Rand, choices...)
}

// spot is a place in a body where a value is, or could be.
type spot struct {
	pointer string
	schema  *openapi3.Schema
	set     func(value any)
}

// spotsOf lists the members that a value's schema has, and the first element of each array, at every depth.
func spotsOf(value any, schema *openapi3.Schema, pointer string) (spots []spot) {
	for _, branch := range slices.Concat(schema.OneOf, schema.AnyOf) {
		if branch.Value.VisitJSON(value) == nil {
			return spotsOf(value, branch.Value, pointer)
		}
	}
	if list, _ := value.([]any); len(list) > 0 && schema.Items != nil {
		first := spot{pointer + "/0", schema.Items.Value, func(element any) { list[0] = element }}
		return append(spotsOf(list[0], first.schema, first.pointer), first)
	}
	members, isObject := value.(map[string]any)
	properties, _ := merged(schema)
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if isObject {
			member := spot{pointer + "/" + name, properties[name].Value, func(given any) { members[name] = given }}
			spots = append(append(spots, member), spotsOf(members[name], member.schema, member.pointer)...)
		}
	}
	return spots
}

// variant is a valid submission with another value at one spot.
type variant struct {
	spot
	value, body any
	// isAllowed validates the body by JSON Schema 2020-12, which OpenAPI 3.1 uses.
	isAllowed func() bool
}

func compileSchema(t *testing.T, d description, pointer string) *jsonschema.Schema {
	var document any
	compiler := jsonschema.NewCompiler()
	if err := cmp.Or(yaml.Unmarshal(d.text, &document), compiler.AddResource("openapi.json", document)); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("openapi.json" + pointer)
}

// eachVariant changes one spot after another of every type's example, and of a generated problem, whose tables are columns.
func eachVariant(t *testing.T, values func(spot) []any, test func(variant)) {
	d, err := loadDescription()
	if err != nil {
		t.Fatal(err)
	}
	for k, kind := range solvers.ProblemTypes() {
		generated, _ := solvers.Generate(kind.Name, 2, uint64(k))
		pointer := d.doc.Components.Schemas["Submission"].Value.Discriminator.Mapping[kind.Name].Ref
		validator := compileSchema(t, d, pointer)
		for _, text := range [][]byte{kind.Example, generated} {
			fresh := func() (body any, spots []spot) {
				_ = json.Unmarshal(text, &body)
				return body, spotsOf(body, d.doc.Components.Schemas[path.Base(pointer)].Value, kind.Name+" ")
			}
			_, all := fresh()
			for n, original := range all {
				for _, value := range values(original) {
					body, spots := fresh()
					spots[n].set(value)
					test(variant{spots[n], value, body, func() bool { return validator.Validate(body) == nil }})
				}
			}
		}
	}
}

// faultsOf decodes a body that names no file of the server's.
func faultsOf(t *testing.T, body any) []solvers.Fault {
	text, _ := json.Marshal(body)
	_, err := solvers.Decode(text)
	invalid, refused := errors.AsType[*solvers.ValidationError](err)
	if err != nil && !refused {
		t.Fatal(err)
	}
	if !refused {
		return nil
	}
	return invalid.Faults
}

// ofShape matches a fault about a member's name, or its kind of value. Others are about what values mean together.
var ofShape = regexp.MustCompile(`^unknown field|got (null|true|false|an object|an array|the text|the number|text|a number)`)

func TestWhatTheSchemaAllowsIsNotRefusedForItsShape(t *testing.T) {
	t.Parallel()
	g := inventor{rand.New(rand.NewPCG(1, 2))}
	invent := func(s spot) (values []any) {
		for range 12 {
			values = append(values, g.value(s.schema))
		}
		return values
	}
	allowed, reported := 0, map[string]bool{}
	eachVariant(t, invent, func(v variant) {
		if !v.isAllowed() {
			return
		}
		allowed++
		for _, fault := range faultsOf(t, v.body) {
			if key := fault.Pointer + fault.Detail; ofShape.MatchString(fault.Detail) && !reported[key] {
				reported[key] = true
				t.Errorf("with %s = %.80s: %s %s", v.pointer, fmt.Sprint(v.value), fault.Pointer, fault.Detail)
			}
		}
	})
	if allowed < 5000 {
		t.Errorf("only %d bodies were allowed", allowed)
	}
}

func TestWhatTheServerAcceptsTheSchemaAllows(t *testing.T) {
	t.Parallel()
	values := []any{true, -1.0, 0.0, 0.5, 2.0, 1e6, "a", "auto", []any{}, []any{1.0, 2.0}, map[string]any{}}
	// The schema keeps a job's name to text, which gives clients a plain type. A column named crs is a label.
	lenient := regexp.MustCompile(` /name$|/crs$`)
	// The types share their tables' schemas. A cell that takes even "true" is a label to the type at hand.
	isLabel := map[string]bool{}
	accepted := 0
	eachVariant(t, func(spot) []any { return values }, func(v variant) {
		if faultsOf(t, v.body) != nil {
			return
		}
		accepted++
		if v.value == true && regexp.MustCompile(`/0(/|$)`).MatchString(v.pointer) {
			isLabel[v.pointer] = true
		}
		if !isLabel[v.pointer] && !lenient.MatchString(v.pointer) && !v.isAllowed() {
			t.Errorf("the server accepts %s = %v", v.pointer, v.value)
		}
	})
	if accepted < 1000 {
		t.Errorf("only %d bodies were accepted", accepted)
	}
}

func TestEveryNumberIsADoubleAndNoMemberHasADefault(t *testing.T) {
	d, err := loadDescription()
	if err != nil {
		t.Fatal(err)
	}
	var check func(name string, schema *openapi3.SchemaRef)
	check = func(name string, schema *openapi3.SchemaRef) {
		if schema == nil || schema.Ref != "" {
			return
		}
		s := schema.Value
		if s.Type.Includes("number") && !s.Type.Includes("string") && s.Format != "double" {
			t.Errorf("%s would be a float32 in Go", name)
		}
		if s.Default != nil {
			t.Errorf("%s would be required in TypeScript; give its default in its description", name)
		}
		for member, property := range s.Properties {
			check(name+"."+member, property)
		}
		for _, part := range slices.Concat(s.AllOf, s.AnyOf, s.OneOf, openapi3.SchemaRefs{s.Items, s.AdditionalProperties.Schema}) {
			check(name, part)
		}
	}
	for name, schema := range d.doc.Components.Schemas {
		check(name, schema)
	}
}
