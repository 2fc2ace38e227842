// Package expr parses polynomial and rational expressions given as text, and evaluates and encloses them.
package expr

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// The limits of one expression.
const (
	MaxLength = 20000
	MaxDepth  = 64
	MaxDegree = 32
)

type operation uint8

const (
	constant operation = iota
	variable
	add
	subtract
	multiply
	divide
	negate
	power
)

// step is one operation on the results of the earlier steps a and b. For a variable, a is its number, and for a
// power, b is the exponent.
type step struct {
	op   operation
	a, b int
	// degree counts a divisor's degree like a factor's. A step of degree 0 has the value.
	degree int
	value  float64
}

// Expression is a list of steps, of which the last gives the value.
type Expression struct{ steps []step }

// Degree is an upper bound on the degree of a polynomial.
func (e *Expression) Degree() int { return e.steps[len(e.steps)-1].degree }

// Grammar says what an expression may hold.
type Grammar struct {
	// Dimension allows the variables x1 and on, which are numbered from 0.
	Dimension int
	// Distances allows the variables d1 and on, which are numbered after those.
	Distances int
	// Rational allows a variable in a divisor.
	Rational bool
}

// Error is a fault in the text. Columns count characters from 1.
type Error struct {
	Column int
	Detail string
}

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Detail) }

// Constraint holds where its expression is 0 or more, or for an equality, 0.
type Constraint struct {
	*Expression
	Equality bool
}

type parser struct {
	Grammar
	text       string
	pos, depth int
	steps      []step
	err        *Error
}

// Parse reads an expression. The error is an *Error.
func (g Grammar) Parse(text string) (*Expression, error) {
	p := g.start(text)
	p.sum()
	return p.finish()
}

// ParseConstraint reads two expressions joined by >=, <= or =. The error is an *Error.
func (g Grammar) ParseConstraint(text string) (Constraint, error) {
	p := g.start(text)
	left, equality := p.sum(), false
	switch {
	case p.take(">=", "≥"):
		p.emit(p.pos, subtract, left, p.sum())
	case p.take("<=", "≤"):
		p.emit(p.pos, subtract, p.sum(), left)
	case p.take("==", "="):
		p.emit(p.pos, subtract, left, p.sum())
		equality = true
	case p.peek() == '<' || p.peek() == '>':
		p.fail(p.pos, "a strict comparison has no optimum on its border; write %c=", p.peek())
	default:
		p.expected("an operator, or one of >=, <= and =")
	}
	e, err := p.finish()
	return Constraint{e, equality}, err
}

func (g Grammar) start(text string) *parser {
	p := &parser{Grammar: g, text: text}
	if utf8.RuneCountInString(text) > MaxLength {
		p.err = &Error{MaxLength + 1, fmt.Sprintf("an expression may have at most %d characters", MaxLength)}
	}
	return p
}

func (p *parser) finish() (*Expression, error) {
	if p.peek(); p.pos < len(p.text) {
		p.expected("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Expression{p.steps}, nil
}

// fail records the first fault. After it, the parser sees no more text.
func (p *parser) fail(pos int, format string, args ...any) int {
	if p.err == nil {
		p.err = &Error{1 + utf8.RuneCountInString(p.text[:pos]), fmt.Sprintf(format, args...)}
	}
	return 0
}

func (p *parser) expected(what string) int {
	switch c := p.peek(); {
	case p.pos >= len(p.text):
		return p.fail(p.pos, "expected %s, but the text ends", what)
	case c == '(' || unicode.IsLetter(c):
		return p.fail(p.pos, "expected %s, found %q; write a product with *", what, c)
	default:
		return p.fail(p.pos, "expected %s, found %q", what, c)
	}
}

func (p *parser) peek() rune {
	p.pos = len(p.text) - len(strings.TrimLeftFunc(p.text[p.pos:], unicode.IsSpace))
	if p.err != nil || p.pos == len(p.text) {
		return 0
	}
	c, _ := utf8.DecodeRuneInString(p.text[p.pos:])
	return c
}

func (p *parser) take(tokens ...string) bool {
	for _, token := range tokens {
		if p.peek() != 0 && strings.HasPrefix(p.text[p.pos:], token) {
			p.pos += len(token)
			return true
		}
	}
	return false
}

func (p *parser) span(accept func(c byte) bool) {
	for p.pos < len(p.text) && accept(p.text[p.pos]) {
		p.pos++
	}
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func (p *parser) push(s step) int {
	p.steps = append(p.steps, s)
	return len(p.steps) - 1
}

// emit adds the operation whose sign is at pos.
func (p *parser) emit(pos int, op operation, a, b int) int {
	if p.err != nil {
		return 0
	}
	s, left, right := step{op: op, a: a, b: b}, p.steps[a], step{}
	switch op {
	case negate:
		s.degree = left.degree
	case power:
		s.degree = left.degree * b
	case add, subtract:
		right = p.steps[b]
		s.degree = max(left.degree, right.degree)
	default:
		right = p.steps[b]
		s.degree = left.degree + right.degree
	}
	switch s.value = s.apply(left.value, right.value); {
	case op == divide && right.degree > 0 && !p.Rational:
		return p.fail(pos, "a polynomial cannot divide by a variable; multiply both sides instead")
	case op == divide && right.degree == 0 && right.value == 0:
		return p.fail(pos, "division by zero")
	case s.degree > MaxDegree:
		return p.fail(pos, "the degree reaches %d, and may be at most %d", s.degree, MaxDegree)
	case s.degree == 0 && !(math.Abs(s.value) <= input.Largest):
		return p.fail(pos, "the value is larger than %v", input.Largest)
	}
	return p.push(s)
}

func (p *parser) sum() int {
	for left := p.product(); ; {
		switch {
		case p.take("+"):
			left = p.emit(p.pos-1, add, left, p.product())
		case p.take("-", "−"):
			left = p.emit(p.pos, subtract, left, p.product())
		default:
			return left
		}
	}
}

func (p *parser) product() int {
	for left := p.signed(); ; {
		op := map[rune]operation{'*': multiply, '/': divide}[p.peek()]
		if op == constant {
			return left
		}
		pos := p.pos
		p.pos++
		left = p.emit(pos, op, left, p.signed())
	}
}

// signed binds looser than a power, so that -x1^2 is -(x1^2).
func (p *parser) signed() int {
	if p.depth++; p.depth > MaxDepth {
		return p.fail(p.pos, "nested more than %d levels deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	if p.take("-", "−") {
		pos := p.pos
		return p.emit(pos, negate, p.signed(), 0)
	}
	if p.take("+") {
		return p.signed()
	}
	base := p.atom()
	p.peek()
	if pos := p.pos; p.take("^", "**") {
		return p.raise(pos, base)
	}
	return base
}

// raise reads an exponent, which is any expression with a whole constant value.
func (p *parser) raise(pos, base int) int {
	p.peek()
	start, first := p.pos, len(p.steps)
	last := p.signed()
	if p.err != nil {
		return 0
	}
	exponent, least := p.steps[last], 0.0
	if p.steps = p.steps[:first]; p.Rational || p.steps[base].degree == 0 {
		least = -MaxDegree
	}
	if exponent.degree > 0 || exponent.value != math.Trunc(exponent.value) || exponent.value < least || exponent.value > MaxDegree {
		return p.fail(start, "an exponent must be a whole number from %v to %d", least, MaxDegree)
	}
	if exponent.value == 0 {
		return p.push(step{op: constant, value: 1})
	}
	raised := p.emit(pos, power, base, int(math.Abs(exponent.value)))
	if exponent.value < 0 {
		return p.emit(pos, divide, p.push(step{op: constant, value: 1}), raised)
	}
	return raised
}

func (p *parser) atom() int {
	switch c := p.peek(); {
	case p.take("("):
		inner := p.sum()
		if !p.take(")") {
			return p.expected("an operator or ')'")
		}
		return inner
	case c == '.' || (c < utf8.RuneSelf && isDigit(byte(c))):
		return p.number()
	case unicode.IsLetter(c):
		return p.variable()
	default:
		return p.expected("a number, a variable or '('")
	}
}

func (p *parser) number() int {
	start := p.pos
	p.span(func(c byte) bool { return isDigit(c) || c == '.' })
	if rest := p.text[p.pos:]; len(rest) > 1 && rest[0]|0x20 == 'e' && (isDigit(rest[1]) || rest[1] == '-' || rest[1] == '+') {
		p.pos += 2
		p.span(isDigit)
	}
	value, err := strconv.ParseFloat(p.text[start:p.pos], 64)
	if err != nil || value > input.Largest {
		return p.fail(start, "%s is not a number up to %v", input.Quote(p.text[start:p.pos]), input.Largest)
	}
	return p.push(step{op: constant, value: value})
}

func (p *parser) variable() int {
	start := p.pos
	p.pos = len(p.text) - len(strings.TrimLeftFunc(p.text[start:], func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' }))
	name := p.text[start:p.pos]
	switch number, _ := strconv.Atoi(name[1:]); {
	case name[0] == 'x' && 1 <= number && number <= p.Dimension:
		return p.push(step{op: variable, a: number - 1, degree: 1})
	case name[0] == 'd' && 1 <= number && number <= p.Distances:
		return p.push(step{op: variable, a: p.Dimension + number - 1, degree: 1})
	case p.Distances > 0:
		return p.fail(start, "unknown name %s; the variables are x1 to x%d and d1 to d%d", input.Quote(name), p.Dimension, p.Distances)
	default:
		return p.fail(start, "unknown name %s; the variables are x1 to x%d", input.Quote(name), p.Dimension)
	}
}
