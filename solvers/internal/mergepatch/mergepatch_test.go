package mergepatch

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// merge is the algorithm of RFC 7396, section 2, on decoded values. It changes the target.
func merge(target, patch any) any {
	changes, isObject := patch.(map[string]any)
	if !isObject {
		return patch
	}
	result, isObject := target.(map[string]any)
	if !isObject {
		result = map[string]any{}
	}
	for name, change := range changes {
		if change == nil {
			delete(result, name)
		} else {
			result[name] = merge(result[name], change)
		}
	}
	return result
}

// randomValue may hold an array that is large enough for the document to remember its extent.
func randomValue(random *rand.Rand, depth int) any {
	switch kind := random.IntN(3 + 2*depth); kind {
	case 0:
		return nil
	case 1:
		return random.Float64()
	case 2:
		return slices.Repeat([]any{"text"}, 1+random.IntN(1000))
	}
	object := map[string]any{}
	for range random.IntN(4) {
		object[[]string{"a", "b", `"c"`}[random.IntN(3)]] = randomValue(random, depth-1)
	}
	return object
}

func parse(t *testing.T, value any) input.Value {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := input.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return doc.Root()
}

// walk decodes a value through the document's own readers, which rely on the extents that were copied.
func walk(v input.Value) any {
	switch v.Kind() {
	case input.Object:
		object := map[string]any{}
		for name, member := range v.Members() {
			object[string(name)] = walk(member)
		}
		return object
	case input.Array:
		return slices.Repeat([]any{v.Index(0).Text()}, v.Len())
	case input.Number:
		return v.Float(input.Any)
	}
	return nil
}

func TestPatchesFollowTheRFC(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		target := randomValue(random, 4)
		patch := randomValue(random, 3)
		got := Member(parse(t, target), "a", parse(t, patch))
		want := merge(target, map[string]any{"a": patch})
		var decoded any
		if err := json.Unmarshal(got.Text(), &decoded); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(decoded, want) {
			t.Fatalf("the text is %.300s", got.Text())
		}
		if !reflect.DeepEqual(walk(got.Root()), want) {
			t.Fatalf("the document does not read as its text, %.300s", got.Text())
		}
	}
}
