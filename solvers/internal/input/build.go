package input

import (
	"encoding/json"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Builder writes a document from objects and from values of other documents. Such a text is JSON by construction, so
// it is not scanned: a copy of a large table costs no more than moving its bytes.
type Builder struct{ doc *Document }

// NewBuilder returns a builder with room for a text of that many bytes.
func NewBuilder(size int) Builder { return Builder{newDocument(make([]byte, 0, size))} }

// Copy writes a value that exists, with the attachments that it and its parts have.
func (b Builder) Copy(v Value) {
	text := v.Raw()
	shift := len(b.doc.data) - v.pos
	b.doc.data = append(b.doc.data, text...)

	within := func(start int) bool { return v.pos <= start && start < v.pos+len(text) }
	for start, attachment := range v.doc.attachments {
		if within(start) {
			b.doc.attachments[start+shift] = attachment
		}
	}
	if len(text) < largeContainer {
		return
	}
	for start, known := range v.doc.large {
		if within(start) {
			b.doc.large[start+shift] = extent{end: known.end + shift, count: known.count}
		}
	}
}

// Object writes an object. For each member, the function calls Name and then writes one value.
func (b Builder) Object(writeMembers func()) {
	start := len(b.doc.data)
	b.doc.data = append(b.doc.data, '{')
	writeMembers()
	b.doc.data = append(b.doc.data, '}')
	if len(b.doc.data)-start >= largeContainer {
		b.doc.large[start] = extent{end: len(b.doc.data)}
	}
}

// Name starts a member of the object that is being written.
func (b Builder) Name(name string) {
	text := b.doc.data
	if text[len(text)-1] != '{' {
		text = append(text, ',')
	}
	quoted, _ := json.Marshal(name) // A string always encodes.
	text = append(text, quoted...)
	b.doc.data = append(text, ':')
}

// Document returns the one value that has been written.
func (b Builder) Document() *Document { return b.doc }

// AppendNumbers appends a JSON array, with null for a number that is not finite.
func AppendNumbers(text []byte, numbers []float64) []byte {
	text = append(text, '[')
	for i, x := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		if !rounding.IsFinite(x) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, x, 'g', -1, 64)
		}
	}
	return append(text, ']')
}
