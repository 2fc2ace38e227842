// Package input reads a submission's JSON and collects its faults, each with a JSON pointer.
//
// It does not use encoding/json, for three reasons: tables of millions of rows must decode without an allocation for
// each row, reading must go on after a fault, and the NaN and Infinity that Python writes must be reported by place.
package input

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

const (
	// maxDepth bounds the recursion of the scan. No submission needs a quarter of it.
	maxDepth = 64
	// largeContainer is the length in bytes from which the scan remembers where an array or object ends.
	largeContainer = 4096
)

// SyntaxError says where a text stops being JSON. Lines and columns count from 1.
type SyntaxError struct {
	Line, Column int
	Detail       string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("not valid JSON at line %d, column %d: %s", e.Line, e.Column, e.Detail)
}

// extent is where a container ends and, for an array, how many elements it has.
type extent struct{ end, count int }

// Document is a JSON text whose syntax has been checked. It is not safe for concurrent use.
type Document struct {
	data []byte
	root int
	// large has the extent of each large container, and attachments what Attach was given, by the value's start.
	large       map[int]extent
	attachments map[int]any
	// context is what SetContext was given.
	context any
	// The value read last, so that stepping over it needs no second pass.
	lastStart, lastEnd int

	faults   []fault
	warnings []string
}

// Parse checks the syntax of data, which must not change while the document is in use.
// A leading byte-order mark is ignored. The error is a *SyntaxError.
func Parse(data []byte) (*Document, error) {
	d := newDocument(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")))
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		return nil, d.syntaxError(0, "the text is UTF-16; save it as UTF-8")
	}
	d.root = d.space(0)
	end, err := d.scan(d.root, 0)
	if err != nil {
		return nil, err
	}
	end = d.space(end)
	if end < len(d.data) {
		return nil, d.expected(end, "the end of the text")
	}
	return d, nil
}

func newDocument(data []byte) *Document {
	return &Document{data: data, large: map[int]extent{}, attachments: map[int]any{}, lastStart: -1}
}

// Text returns the document's JSON, without a byte-order mark.
func (d *Document) Text() []byte { return d.data }

// Root is the document's outermost value.
func (d *Document) Root() Value { return Value{doc: d, pos: d.root} }

// remember notes where the value that has just been read starts and ends.
func (d *Document) remember(start, end int) {
	d.lastStart = start
	d.lastEnd = end
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isExponentMark(c byte) bool { return c == 'e' || c == 'E' }

// at returns the byte at i, or 0 after the end of the text.
func (d *Document) at(i int) byte {
	if i < len(d.data) {
		return d.data[i]
	}
	return 0
}

// space returns the end of the white space that starts at i.
func (d *Document) space(i int) int {
	data := d.data
	for ; i < len(data); i++ {
		c := data[i]
		if c > ' ' || (c != ' ' && c != '\n' && c != '\t' && c != '\r') {
			break
		}
	}
	return i
}

// digits returns the end of the digits that start at i.
func (d *Document) digits(i int) int {
	data := d.data
	for i < len(data) && isDigit(data[i]) {
		i++
	}
	return i
}

// scan checks the value that starts at i and returns its end.
func (d *Document) scan(i, depth int) (int, error) {
	switch c := d.at(i); {
	case isDigit(c), c == '-' && d.at(i+1) != 'I':
		return d.scanNumber(i)
	case c == '"':
		return d.scanString(i)
	case c == '{', c == '[':
		return d.scanContainer(i, depth)
	}
	for _, word := range [...]string{"null", "true", "false", "NaN", "Infinity", "-Infinity"} {
		end := i + len(word)
		if end <= len(d.data) && string(d.data[i:end]) == word {
			return end, nil
		}
	}
	return 0, d.expected(i, "a value")
}

func (d *Document) scanNumber(i int) (int, error) {
	if d.data[i] == '-' {
		i++
	}
	end := d.digits(i)
	if end > i+1 && d.data[i] == '0' {
		return 0, d.syntaxError(i, "a number cannot start with 0")
	}
	if end > i && d.at(end) == '.' {
		i = end + 1
		end = d.digits(i)
	}
	if end > i && isExponentMark(d.at(end)) {
		i = end + 1
		if d.at(i) == '+' || d.at(i) == '-' {
			i++
		}
		end = d.digits(i)
	}
	if end == i {
		return 0, d.expected(i, "a digit")
	}
	return end, nil
}

func (d *Document) scanString(i int) (int, error) {
	for i++; i < len(d.data); {
		switch c := d.data[i]; {
		case c == '"':
			return i + 1, nil
		case c == '\\':
			length := escapeLength(d.data[i+1:])
			if length == 0 {
				return 0, d.syntaxError(i, `a backslash must start an escape such as \\, \n or \u00e9`)
			}
			i += 1 + length
		case c < ' ':
			return 0, d.syntaxError(i, "a line break or control character inside quotes must be escaped")
		case c < utf8.RuneSelf:
			i++
		default:
			_, size := utf8.DecodeRune(d.data[i:])
			if size == 1 {
				return 0, d.syntaxError(i, fmt.Sprintf("the byte 0x%02X is not UTF-8; save the text as UTF-8", c))
			}
			i += size
		}
	}
	return 0, d.expected(i, "a closing quote")
}

// escapeLength is the length of the escape that follows a backslash, or 0 if there is none.
func escapeLength(rest []byte) int {
	switch {
	case len(rest) >= 1 && bytes.IndexByte([]byte(`"\/bfnrt`), rest[0]) >= 0:
		return 1
	case len(rest) >= 5 && rest[0] == 'u' && len(bytes.TrimLeft(rest[1:5], "0123456789abcdefABCDEF")) == 0:
		return 5
	}
	return 0
}

func (d *Document) scanContainer(start, depth int) (int, error) {
	if depth >= maxDepth {
		return 0, d.syntaxError(start, fmt.Sprintf("nested more than %d levels deep", maxDepth))
	}
	closer := d.data[start] + 2 // In ASCII, both ] and } are two after their opener.
	i := d.space(start + 1)
	count := 0
	for ; d.at(i) != closer; count++ {
		if count > 0 {
			if d.at(i) != ',' {
				return 0, d.expected(i, fmt.Sprintf("',' or '%c'", closer))
			}
			i = d.space(i + 1)
		}
		var err error
		if closer == '}' {
			if i, err = d.scanKey(i); err != nil {
				return 0, err
			}
		}
		if i, err = d.scan(i, depth+1); err != nil {
			return 0, err
		}
		i = d.space(i)
	}
	if i-start >= largeContainer {
		d.large[start] = extent{end: i + 1, count: count}
	}
	return i + 1, nil
}

// scanKey checks a member's name and colon, and returns the start of its value.
func (d *Document) scanKey(i int) (int, error) {
	if d.at(i) != '"' {
		return 0, d.expected(i, "a name in double quotes")
	}
	i, err := d.scanString(i)
	if err != nil {
		return 0, err
	}
	i = d.space(i)
	if d.at(i) != ':' {
		return 0, d.expected(i, "':'")
	}
	return d.space(i + 1), nil
}

// end returns where the value that starts at i ends.
func (d *Document) end(i int) int {
	if i == d.lastStart {
		return d.lastEnd
	}
	if c := d.data[i]; c == '[' || c == '{' {
		if known, ok := d.large[i]; ok {
			return known.end
		}
	}
	end, _ := d.scan(i, 0) // Parse has ruled out an error.
	return end
}

func (d *Document) expected(i int, what string) error {
	if i >= len(d.data) {
		return d.syntaxError(i, "expected "+what+", but the text ends")
	}
	found, _ := utf8.DecodeRune(d.data[i:])
	return d.syntaxError(i, fmt.Sprintf("expected %s, found %q", what, found))
}

func (d *Document) syntaxError(i int, detail string) error {
	before := d.data[:i]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return &SyntaxError{
		Line:   1 + bytes.Count(before, []byte{'\n'}),
		Column: 1 + utf8.RuneCount(line),
		Detail: detail,
	}
}
