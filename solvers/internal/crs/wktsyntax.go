package crs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// maxDepth bounds the nesting of WKT. A bound compound system of WKT 2 has about 9 levels.
const maxDepth = 16

const wktSpace = " \t\r\n"

var (
	// wktPattern matches the start of an element.
	wktPattern = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*\s*[\[(]`)

	errTruncated = errors.New("the WKT ends too early")
)

// element is KEYWORD[value, ..., child, ...]. The methods that search it take nil for an empty element.
type element struct {
	keyword  string   // in upper case
	values   []string // quoted texts, numbers and bare words
	children []*element
}

// child returns the first child with one of the keywords, or nil.
func (e *element) child(keywords ...string) *element {
	found := e.all(keywords...)
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

func (e *element) all(keywords ...string) []*element {
	if e == nil {
		return nil
	}
	var found []*element
	for _, c := range e.children {
		if slices.Contains(keywords, c.keyword) {
			found = append(found, c)
		}
	}
	return found
}

// value returns "" if there are too few.
func (e *element) value(i int) string {
	if e == nil || i >= len(e.values) {
		return ""
	}
	return e.values[i]
}

func (e *element) name() string { return e.value(0) }

func (e *element) number(i int) (float64, error) {
	v, err := number(e.value(i))
	if err != nil {
		return 0, fmt.Errorf("in %s %s, %w", shorten(e.keyword), quote(e.name()), err)
	}
	return v, nil
}

// scanner holds the text that is still to be read.
type scanner struct{ rest string }

// scanWKT returns the first element. ESRI lets a vertical system follow it, which is dropped.
func scanWKT(text string) (*element, error) {
	s := scanner{text}
	top := &element{}
	for {
		err := s.item(top, 0)
		if err != nil {
			return nil, err
		}
		if !s.accept(",") {
			break
		}
	}
	if s.rest != "" || len(top.values) > 0 || len(top.children) != 1+len(top.all("VERTCS")) {
		return nil, errors.New("other text follows the WKT")
	}
	return top.children[0], nil
}

// accept skips spaces, and then one of the characters if it is next.
func (s *scanner) accept(characters string) bool {
	s.rest = strings.TrimLeft(s.rest, wktSpace)
	if s.rest == "" || strings.IndexByte(characters, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// item adds the next value or element to parent.
func (s *scanner) item(parent *element, depth int) error {
	if s.accept(`"`) {
		text, err := s.quoted()
		parent.values = append(parent.values, text)
		return err
	}
	end := strings.IndexAny(s.rest, `[](),"`+wktSpace)
	if end < 0 {
		end = len(s.rest)
	}
	if end == 0 {
		return s.unexpected()
	}
	word := s.rest[:end]
	s.rest = s.rest[end:]
	if !s.accept("[(") {
		parent.values = append(parent.values, word)
		return nil
	}
	e := &element{keyword: strings.ToUpper(word)}
	parent.children = append(parent.children, e)
	return s.contents(e, depth+1)
}

// contents reads up to the bracket that closes e.
func (s *scanner) contents(e *element, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("the WKT is nested more than %d deep", maxDepth)
	}
	for {
		err := s.item(e, depth)
		if err != nil {
			return err
		}
		if s.accept("])") {
			return nil
		}
		if !s.accept(",") {
			return s.unexpected()
		}
	}
}

// quoted reads up to the closing quotation mark. Two in a row stand for one.
func (s *scanner) quoted() (string, error) {
	var text strings.Builder
	for {
		part, rest, closed := strings.Cut(s.rest, `"`)
		if !closed {
			return "", errTruncated
		}
		text.WriteString(part)
		var doubled bool
		s.rest, doubled = strings.CutPrefix(rest, `"`)
		if !doubled {
			return text.String(), nil
		}
		text.WriteByte('"')
	}
}

func (s *scanner) unexpected() error {
	if s.rest == "" {
		return errTruncated
	}
	return fmt.Errorf("the WKT is malformed at %s", quote(s.rest))
}
