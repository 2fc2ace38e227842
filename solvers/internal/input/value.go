package input

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// Kind is the JSON type of a value.
type Kind int

// The kinds of value. Absent is a member that its object does not have.
const (
	Absent Kind = iota
	Null
	Bool
	Number
	Text
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"nothing", "null", "true or false", "a number", "text", "an array", "an object"}[k]
}

// Value is a place in a document. Its readers record a fault when the value is not what they want, and return
// something harmless, so that one pass finds every fault. Readers whose names end in Or accept an absent value.
type Value struct {
	doc *Document
	pos int
	// missing is the pointer from the value at pos to an absent member, and empty for a value that exists.
	missing string
}

// Kind returns the value's JSON type.
func (v Value) Kind() Kind {
	if v.missing != "" || v.doc == nil {
		return Absent
	}
	switch v.doc.data[v.pos] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return Text
	case 'n':
		return Null
	case 't', 'f':
		return Bool
	}
	return Number
}

// Given reports whether the value is neither absent nor null.
func (v Value) Given() bool { return v.Kind() > Null }

// Raw returns the value's JSON text, or nil if it is absent.
func (v Value) Raw() []byte {
	if v.Kind() == Absent {
		return nil
	}
	return v.doc.data[v.pos:v.doc.end(v.pos)]
}

// Offset is where the value starts in its document's Text.
func (v Value) Offset() int { return v.pos }

// Inside returns the value that starts that many bytes after v does. One must start there.
func (v Value) Inside(offset int) Value { return Value{doc: v.doc, pos: v.pos + offset} }

// Attach gives a value that exists something for its reader to find, such as the table that it refers to.
func (v Value) Attach(attachment any) { v.doc.attachments[v.pos] = attachment }

// SetContext gives all values of the document something that their readers share.
func (v Value) SetContext(context any) { v.doc.context = context }

// Context returns what SetContext was given, or nil.
func (v Value) Context() any {
	if v.doc == nil {
		return nil
	}
	return v.doc.context
}

// Attachment returns what Attach was given, or nil.
func (v Value) Attachment() any {
	if v.Kind() == Absent {
		return nil
	}
	return v.doc.attachments[v.pos]
}

// Is reports whether the value has that kind, and records a fault if not.
func (v Value) Is(kind Kind) bool {
	if v.Kind() != kind {
		v.Mismatch(kind.String())
		return false
	}
	return true
}

// Mismatch records that the value is missing, or is something other than want.
func (v Value) Mismatch(want string) {
	if v.Kind() == Absent {
		v.Faultf("is required: give %s", want)
	} else {
		v.Faultf("must be %s, got %s", want, v.describe())
	}
}

func (v Value) describe() string {
	switch kind := v.Kind(); kind {
	case Array, Object:
		if kind == Array && v.Len() == 0 {
			return "an empty array"
		}
		return kind.String()
	case Text:
		return "the text " + Quote(v.text())
	default:
		return shorten(string(v.Raw()))
	}
}

// Elements iterates over an array, and over nothing for any other value.
func (v Value) Elements() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		if v.Kind() != Array {
			return
		}
		d := v.doc
		i := d.space(v.pos + 1)
		for n := 0; d.data[i] != ']'; n++ {
			if !yield(n, Value{doc: d, pos: i}) {
				return
			}
			i = d.next(i)
		}
		d.remember(v.pos, i+1)
	}
}

// Members iterates over an object, and over nothing for any other value. The names must not be changed.
func (v Value) Members() iter.Seq2[[]byte, Value] {
	return func(yield func([]byte, Value) bool) {
		if v.Kind() != Object {
			return
		}
		d := v.doc
		i := d.space(v.pos + 1)
		for d.data[i] != '}' {
			name, end := d.unquote(i)
			i = d.space(d.space(end) + 1)
			if !yield(name, Value{doc: d, pos: i}) {
				return
			}
			i = d.next(i)
		}
		d.remember(v.pos, i+1)
	}
}

// next steps over the entry at i and its comma.
func (d *Document) next(i int) int {
	i = d.space(d.end(i))
	if d.data[i] == ',' {
		return d.space(i + 1)
	}
	return i
}

// unquote returns the content and the end of the string at i.
func (d *Document) unquote(i int) ([]byte, int) {
	end := i + 1
	for d.data[end] != '"' && d.data[end] != '\\' {
		end++
	}
	if d.data[end] == '"' {
		return d.data[i+1 : end], end + 1
	}
	end = d.end(i)
	var text string
	_ = json.Unmarshal(d.data[i:end], &text) // Parse has ruled out an error.
	return []byte(text), end
}

// Len is the number of elements of an array, and 0 for any other value.
func (v Value) Len() int {
	if v.Kind() != Array {
		return 0
	}
	if known, ok := v.doc.large[v.pos]; ok {
		return known.count
	}
	n := 0
	for range v.Elements() {
		n++
	}
	return n
}

// Index returns an array's element, in time that grows with i.
func (v Value) Index(i int) Value {
	for n, element := range v.Elements() {
		if n == i {
			return element
		}
	}
	return v.absent(fmt.Sprint(i))
}

// Get returns an object's member, which is absent if there is none of that name.
func (v Value) Get(name string) Value {
	for key, member := range v.Members() {
		if string(key) == name {
			return member
		}
	}
	return v.absent(name)
}

func (v Value) absent(name string) Value {
	return Value{doc: v.doc, pos: v.pos, missing: v.missing + "/" + escapeToken(name)}
}

// Fields reports whether the value is an object. It records a fault if not, and one for each member that is repeated
// or not among the known names.
func (v Value) Fields(known ...string) bool {
	if v.Kind() != Object {
		if len(known) == 0 {
			return v.Is(Object)
		}
		v.Mismatch("an object (fields: " + strings.Join(known, ", ") + ")")
		return false
	}
	seen := make([]bool, len(known))
	for name, member := range v.Members() {
		switch k := slices.Index(known, string(name)); {
		case v.Full():
			return true
		case k < 0:
			member.Faultf("unknown field %s%s", Quote(string(name)), Hint(string(name), known))
		case seen[k]:
			member.Faultf("is given twice")
		default:
			seen[k] = true
		}
	}
	return true
}

// OptionalFields is Fields for an object that may be left out.
func (v Value) OptionalFields(known ...string) bool { return v.Given() && v.Fields(known...) }

func (v Value) text() string {
	text, _ := v.doc.unquote(v.pos)
	return string(text)
}

// Equals reports whether the value is that text. It records no fault.
func (v Value) Equals(text string) bool {
	if v.Kind() != Text {
		return false
	}
	content, _ := v.doc.unquote(v.pos)
	return string(content) == text
}

// Text reads a string.
func (v Value) Text() string {
	if !v.Is(Text) {
		return ""
	}
	return v.text()
}

// Label reads an optional name, which may be written as a number.
func (v Value) Label() string {
	switch v.Kind() {
	case Absent, Null:
		return ""
	case Number:
		raw := string(v.Raw())
		if raw == "NaN" { // pandas writes an empty cell as NaN.
			return ""
		}
		return raw
	default:
		return v.Text()
	}
}

// longestName is in characters.
const longestName = 1000

// Name reads a Label that a database can store as text.
func (v Value) Name() string {
	name := v.Label()
	if utf8.RuneCountInString(name) > longestName {
		v.Faultf("must have at most %d characters", longestName)
	} else if strings.ContainsRune(name, 0) {
		v.Faultf("must not hold the character U+0000")
	}
	return name
}

// BoolOr reads true or false.
func (v Value) BoolOr(fallback bool) bool {
	if !v.Given() || !v.Is(Bool) {
		return fallback
	}
	return v.doc.data[v.pos] == 't'
}

// Choice reads one of the choices, and returns "" after a fault. The noun says what is being chosen.
func (v Value) Choice(noun string, choices ...string) string {
	if v.Kind() != Text {
		v.Mismatch("one of " + strings.Join(choices, ", "))
		return ""
	}
	text := v.text()
	if !slices.Contains(choices, text) {
		v.Faultf("unknown %s %s%s", noun, Quote(text), Hint(text, choices))
		return ""
	}
	return text
}

// ChoiceOr is Choice with the first choice as the default.
func (v Value) ChoiceOr(noun string, choices ...string) string {
	if !v.Given() {
		return choices[0]
	}
	return v.Choice(noun, choices...)
}
