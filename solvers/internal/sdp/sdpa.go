package sdp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteSDPA writes the problem in the sparse format of SDPA, less its Offset. That format has no equalities, so each
// becomes two entries of a last, diagonal block.
func (p *Problem) WriteSDPA(out io.Writer) error {
	var sizes []string
	var entries strings.Builder
	costs, links, equalities := make([]float64, p.Shared), make([]Equality, len(p.Links)), []Equality(nil)
	// SDPA's constant matrix is −F₀, and it counts from 1.
	write := func(variable, block, row, column int, value float64) {
		if variable == Constant {
			value = -value
		}
		if value != 0 {
			fmt.Fprintf(&entries, "%d %d %d %d %v\n", variable+1, block, row+1, column+1, value)
		}
	}
	for _, g := range p.Groups {
		shift := int32(len(costs) - p.Shared)
		global := func(variable int32) int32 {
			if int(variable) >= p.Shared {
				return variable + shift
			}
			return variable
		}
		renumber := func(to, terms []Term) []Term {
			for _, t := range terms {
				to = append(to, Term{global(t.Variable), t.Value})
			}
			return to
		}
		costs = append(costs, make([]float64, g.Variables)...)
		for _, t := range g.Costs {
			costs[global(t.Variable)] += t.Value
		}
		for _, b := range g.Blocks {
			sizes = append(sizes, strconv.Itoa(b.Size))
			for _, e := range b.Entries {
				write(int(global(e.Variable)), len(sizes), int(e.Row), int(e.Column), e.Value)
			}
		}
		for _, e := range g.Equalities {
			equalities = append(equalities, Equality{Terms: renumber(nil, e.Terms), Value: e.Value})
		}
		for k, terms := range g.Links {
			links[k] = Equality{Terms: renumber(links[k].Terms, terms), Value: p.Links[k]}
		}
	}
	if equalities = append(equalities, links...); len(equalities) > 0 {
		sizes = append(sizes, strconv.Itoa(-2*len(equalities)))
	}
	for k, e := range equalities {
		sums, order := map[int32]float64{Constant: -e.Value}, []int32{Constant}
		for _, t := range e.Terms {
			if _, seen := sums[t.Variable]; !seen {
				order = append(order, t.Variable)
			}
			sums[t.Variable] += t.Value
		}
		for _, variable := range order {
			write(int(variable), len(sizes), 2*k, 2*k, sums[variable])
			write(int(variable), len(sizes), 2*k+1, 2*k+1, -sums[variable])
		}
	}
	_, err := fmt.Fprintf(out, "%d\n%d\n%s\n%s\n%s", len(costs), len(sizes), strings.Join(sizes, " "), strings.Trim(fmt.Sprint(costs), "[]"), &entries)
	return err
}

// ReadSDPA reads a problem in the sparse format of SDPA, as one group whose variables are all shared.
func ReadSDPA(in io.Reader) (*Problem, error) {
	var numbers []float64
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, 1<<30)
	for lines.Scan() {
		// A comment starts at the first word that is no number.
		for _, word := range strings.FieldsFunc(lines.Text(), func(c rune) bool { return strings.ContainsRune(" \t\r,(){}", c) }) {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil {
				break
			}
			numbers = append(numbers, x)
		}
	}
	if len(numbers) < 2 || min(numbers[0], numbers[1]) < 1 || 2+numbers[0]+numbers[1] > float64(len(numbers)) {
		return nil, errors.Join(lines.Err(), errors.New("the SDPA header is incomplete"))
	}
	variables, sizes := int(numbers[0]), numbers[2:][:int(numbers[1])]
	var g Group
	for k, cost := range numbers[2+len(sizes):][:variables] {
		g.Costs = append(g.Costs, Term{int32(k), cost})
	}
	starts := make([]int, len(sizes))
	for k, size := range sizes {
		if starts[k] = len(g.Blocks); size > 0 {
			g.Blocks = append(g.Blocks, Block{Size: int(size)})
		}
		for ; size < 0; size++ { // A diagonal block is as many blocks of size 1.
			g.Blocks = append(g.Blocks, Block{Size: 1})
		}
	}
	for rest, line := numbers[2+len(sizes)+variables:], 1; len(rest) > 0; rest, line = rest[5:], line+1 {
		if len(rest) < 5 || rest[0] < 0 || int(rest[0]) > variables || rest[1] < 1 || int(rest[1]) > len(sizes) || min(rest[2], rest[3]) < 1 ||
			max(rest[2], rest[3]) > max(sizes[int(rest[1])-1], -sizes[int(rest[1])-1]) {
			return nil, fmt.Errorf("SDPA entry %d is incomplete or out of range", line)
		}
		e, block := Entry{int32(rest[0]) - 1, int32(min(rest[2], rest[3])) - 1, int32(max(rest[2], rest[3])) - 1, rest[4]}, starts[int(rest[1])-1]
		if e.Variable == Constant {
			e.Value = -e.Value
		}
		if sizes[int(rest[1])-1] < 0 {
			block, e.Row, e.Column = block+int(e.Row), 0, 0
		}
		g.Blocks[block].Entries = append(g.Blocks[block].Entries, e)
	}
	return &Problem{Shared: variables, Groups: []Group{g}}, lines.Err()
}
