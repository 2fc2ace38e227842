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
	// MaxLength, in characters, limits the work of one evaluation.
	MaxLength = 20000
	// MaxDepth limits the parser's recursion.
	MaxDepth = 64
	// MaxDegree is far above what enclosures stay useful for.
	MaxDegree = 32
)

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

// parser reads by recursive descent. Each rule appends its steps, and returns the number of the last.
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//	atom    = "(" sum ")" | number | variable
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
	left := p.sum()
	equality := false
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
	p.skipSpace()
	if p.pos < len(p.text) {
		p.expected("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	assignSlots(p.steps)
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

// skip moves past the characters that a test accepts.
func (p *parser) skip(accept func(c rune) bool) {
	p.pos = len(p.text) - len(strings.TrimLeftFunc(p.text[p.pos:], accept))
}

func (p *parser) skipSpace() { p.skip(unicode.IsSpace) }

// peek returns the next character after any space, or 0 at the end and after a fault.
func (p *parser) peek() rune {
	p.skipSpace()
	if p.err != nil || p.pos == len(p.text) {
		return 0
	}
	c, _ := utf8.DecodeRuneInString(p.text[p.pos:])
	return c
}

// take moves past the first of the tokens that comes next, and reports whether one does.
func (p *parser) take(tokens ...string) bool {
	for _, token := range tokens {
		if p.peek() != 0 && strings.HasPrefix(p.text[p.pos:], token) {
			p.pos += len(token)
			return true
		}
	}
	return false
}

func isDigit(c rune) bool { return '0' <= c && c <= '9' }

func (p *parser) push(s step) int {
	p.steps = append(p.steps, s)
	return len(p.steps) - 1
}

// emit adds the operation whose sign is at pos.
func (p *parser) emit(pos int, op operation, a, b int) int {
	if p.err != nil {
		return 0
	}
	s := step{op: op, a: a, b: b}
	left := p.steps[a]
	if op == negate && left.op == constant { // It is exact, and gives −3 the shape of 3.
		p.steps[a].value = -left.value
		return a
	}
	var right step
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
	s.value = s.apply(left.value, right.value)
	switch {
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
	left := p.product()
	for {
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
	left := p.signed()
	for {
		var op operation
		switch p.peek() {
		case '*':
			op = multiply
		case '/':
			op = divide
		default:
			return left
		}
		pos := p.pos
		p.pos++
		left = p.emit(pos, op, left, p.signed())
	}
}

// signed binds looser than a power, so that -x1^2 is -(x1^2).
func (p *parser) signed() int {
	p.depth++
	if p.depth > MaxDepth {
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
	p.skipSpace()
	pos := p.pos
	if p.take("^", "**") {
		return p.raise(pos, base)
	}
	return base
}

// raise reads an exponent, which is any expression with a whole constant value.
func (p *parser) raise(pos, base int) int {
	p.skipSpace()
	start := p.pos
	first := len(p.steps)
	last := p.signed()
	if p.err != nil {
		return 0
	}
	exponent := p.steps[last]
	p.steps = p.steps[:first] // Only the exponent's value is kept.
	least := 0.0
	if p.Rational || p.steps[base].degree == 0 {
		least = -MaxDegree
	}
	whole := exponent.degree == 0 && exponent.value == math.Trunc(exponent.value)
	if !whole || exponent.value < least || exponent.value > MaxDegree {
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
	case c == '.' || isDigit(c):
		return p.number()
	case unicode.IsLetter(c):
		return p.variable()
	default:
		return p.expected("a number, a variable or '('")
	}
}

func (p *parser) number() int {
	start := p.pos
	p.skip(func(c rune) bool { return isDigit(c) || c == '.' })
	if startsWithExponent(p.text[p.pos:]) {
		p.pos += 2
		p.skip(isDigit)
	}
	value, err := strconv.ParseFloat(p.text[start:p.pos], 64)
	if err != nil || value > input.Largest {
		return p.fail(start, "%s is not a number up to %v", input.Quote(p.text[start:p.pos]), input.Largest)
	}
	return p.push(step{op: constant, value: value})
}

// startsWithExponent reports whether a text starts with an e, and then a digit or a sign.
func startsWithExponent(text string) bool {
	if len(text) < 2 || (text[0] != 'e' && text[0] != 'E') {
		return false
	}
	return isDigit(rune(text[1])) || text[1] == '-' || text[1] == '+'
}

func (p *parser) variable() int {
	start := p.pos
	p.skip(func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' })
	name := p.text[start:p.pos]
	number, _ := strconv.Atoi(name[1:]) // It is out of range unless the rest is a number.
	switch {
	case name[0] == 'x' && 1 <= number && number <= p.Dimension:
		return p.push(step{op: variable, a: number - 1, degree: 1})
	case name[0] == 'd' && 1 <= number && number <= p.Distances:
		return p.push(step{op: variable, a: p.Dimension + number - 1, degree: 1})
	case p.Distances > 0:
		const format = "unknown name %s; the variables are x1 to x%d and d1 to d%d"
		return p.fail(start, format, input.Quote(name), p.Dimension, p.Distances)
	default:
		return p.fail(start, "unknown name %s; the variables are x1 to x%d", input.Quote(name), p.Dimension)
	}
}
