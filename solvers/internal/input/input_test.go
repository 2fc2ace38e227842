package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func parse(t *testing.T, text string) *Document {
	t.Helper()
	doc, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestSyntaxErrorsNamePlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "line 1, column 1: expected a value, but the text ends",
		"{\n \"é\": 1,\n}":       "line 3, column 1: expected a name in double quotes",
		`{"é" 1}`:                "line 1, column 6: expected ':'",
		`[1 2]`:                  "column 4: expected ',' or ']'",
		`[1,]`:                   "column 4: expected a value",
		`[01]`:                   "cannot start with 0",
		`[1.]`:                   "expected a digit",
		`{} {}`:                  "expected the end of the text",
		"\"S\xfcd\"":             "column 3: the byte 0xFC is not UTF-8",
		"\xff\xfe{\x00":          "UTF-16",
		`"C:\data"`:              "backslash",
		strings.Repeat("[", 100): "nested more than 64 levels",
	} {
		_, err := Parse([]byte(text))
		var syntax *SyntaxError
		if !errors.As(err, &syntax) || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, want %q", text, err, want)
		}
	}
}

func TestNumbersMatchStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50000 {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(30)-12))
		text := strconv.FormatFloat(x, "fge"[rng.IntN(3)], rng.IntN(19)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got := parse(t, text).Root().Float(Any); got != want {
			t.Fatalf("%s read as %v", text, got)
		}
	}
}

func TestFaultsCarryPointersInTextOrder(t *testing.T) {
	long := "[" + strings.Repeat("1.5, ", 2000) + "NaN]"
	doc := parse(t, "\xef\xbb\xbf"+`{"a/b": [1, null, -4, 1e999, "7"], "long": `+long+`, "wieght": 1, "n": 2.5, "n": 3}`)
	root := doc.Root()
	root.Get("long").Floats(2001, Any)
	root.Get("a/b").Floats(5, NonNegative)
	root.Get("outer").Get("inner").Float(Any)
	root.Get("n").Int(0, 9)
	root.Fields("a/b", "long", "weight", "n")
	want := []Fault{
		{"/outer/inner", "is required: give a number"},
		{"/a~1b/1", "must be a number, got null"},
		{"/a~1b/2", "must be 0 or more, got -4"},
		{"/a~1b/3", "must be a finite number, got 1e999"},
		{"/a~1b/4", `must be a number, got the text "7"`},
		{"/long/2000", "must be a finite number, got NaN"},
		{"/wieght", `unknown field "wieght"; did you mean "weight"? (known: a/b, long, weight, n)`},
		{"/n", "must be a whole number from 0 to 9, got 2.5"},
		{"/n", "is given twice"},
	}
	if got := doc.Faults(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestFaultsAreCapped(t *testing.T) {
	doc := parse(t, "["+strings.Repeat("null,", 199)+"null]")
	doc.Root().Floats(200, Any)
	if got := len(doc.Faults()); got != MaxFaults {
		t.Errorf("%d faults, want %d", got, MaxFaults)
	}
}

func TestNearest(t *testing.T) {
	names := []string{"Aldi Süd", "Lidl", "Tesco", "time_limit_s", "x"}
	for word, want := range map[string]string{
		"LIDL ": "Lidl true", "Lild": "Lidl true", "aldi": "Aldi Süd true", "time_limit": "time_limit_s true", "z": "x false",
	} {
		nearest, near := Nearest(word, names)
		if got := fmt.Sprint(nearest, " ", near); got != want {
			t.Errorf("Nearest(%q) = %s, want %s", word, got, want)
		}
	}
}

// rebuild turns a value into what encoding/json makes of it.
func rebuild(v Value) any {
	switch v.Kind() {
	case Object:
		object := map[string]any{}
		for name, member := range v.Members() {
			object[string(name)] = rebuild(member)
		}
		return object
	case Array:
		array := make([]any, v.Len())
		for i, element := range v.Elements() {
			array[i] = rebuild(element)
		}
		return array
	case Text:
		return v.Text()
	case Number:
		return v.Float(Between(-math.MaxFloat64, math.MaxFloat64))
	case Bool:
		return v.BoolOr(false)
	default:
		return nil
	}
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a": [1, -2.5e3, true, null], "\u00e9\n": {"b": "x\"y"}}`, `[[], {}, ""]`, `-`, `1E+2`, `[1,`, `"\ud800"`,
	} {
		f.Add([]byte(seed))
	}
	extension := regexp.MustCompile(`NaN|Infinity|^\x{FEFF}`)
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, err := Parse(data)
		if extension.Match(data) || !utf8.Valid(data) || (err != nil && strings.Contains(err.Error(), "nested")) {
			return
		}
		if (err == nil) != json.Valid(data) {
			t.Fatalf("Parse(%q) = %v, but json.Valid is %v", data, err, json.Valid(data))
		}
		var want any
		if json.Unmarshal(data, &want) == nil && !reflect.DeepEqual(rebuild(doc.Root()), want) {
			t.Fatalf("%q read as %v, want %v", data, rebuild(doc.Root()), want)
		}
	})
}
