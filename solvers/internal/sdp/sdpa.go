package sdp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// The sparse format of SDPA has the number of variables, the number of blocks, the blocks' sizes, the costs, and then
// five numbers for each entry: its variable, block, row, column and value. It counts from 1, variable 0 is −F₀, and a
// block of negative size is diagonal.
const numbersPerEntry = 5

// sdpaWriter gathers the parts of a file.
type sdpaWriter struct {
	costs   []float64
	sizes   []string
	entries strings.Builder
}

func (w *sdpaWriter) startBlock(size int) { w.sizes = append(w.sizes, strconv.Itoa(size)) }

// entry writes an entry of the last block.
func (w *sdpaWriter) entry(variable int32, row, column int, value float64) {
	if variable == Constant {
		value = -value
	}
	if value != 0 {
		fmt.Fprintf(&w.entries, "%d %d %d %d %v\n", variable+1, len(w.sizes), row+1, column+1, value)
	}
}

// equalities writes a diagonal block in which each equality is two inequalities.
func (w *sdpaWriter) equalities(equalities []Equality) {
	if len(equalities) == 0 {
		return
	}
	w.startBlock(-2 * len(equalities))
	for k, e := range equalities {
		sums := map[int32]float64{Constant: -e.Value}
		variables := []int32{Constant}
		for _, t := range e.Terms {
			if _, seen := sums[t.Variable]; !seen {
				variables = append(variables, t.Variable)
			}
			sums[t.Variable] += t.Value
		}
		for _, variable := range variables {
			w.entry(variable, 2*k, 2*k, sums[variable])
			w.entry(variable, 2*k+1, 2*k+1, -sums[variable])
		}
	}
}

// WriteSDPA writes the problem in the sparse format of SDPA, less its Offset. That format has no equalities, so each
// becomes two entries of a last, diagonal block.
func (p *Problem) WriteSDPA(out io.Writer) error {
	w := sdpaWriter{costs: make([]float64, p.Shared)}
	links := make([]Equality, len(p.Links))
	var equalities []Equality
	for _, g := range p.Groups {
		shift := int32(len(w.costs) - p.Shared)
		global := func(variable int32) int32 {
			if int(variable) >= p.Shared {
				return variable + shift
			}
			return variable
		}
		appendGlobal := func(to, terms []Term) []Term {
			for _, t := range terms {
				to = append(to, Term{global(t.Variable), t.Value})
			}
			return to
		}
		w.costs = append(w.costs, make([]float64, g.Variables)...)
		for _, t := range g.Costs {
			w.costs[global(t.Variable)] += t.Value
		}
		for _, b := range g.Blocks {
			w.startBlock(b.Size)
			for _, e := range b.Entries {
				w.entry(global(e.Variable), int(e.Row), int(e.Column), e.Value)
			}
		}
		for _, e := range g.Equalities {
			equalities = append(equalities, Equality{Terms: appendGlobal(nil, e.Terms), Value: e.Value})
		}
		for k, terms := range g.Links {
			links[k] = Equality{Terms: appendGlobal(links[k].Terms, terms), Value: p.Links[k]}
		}
	}
	w.equalities(append(equalities, links...))

	sizes := strings.Join(w.sizes, " ")
	costs := strings.Trim(fmt.Sprint(w.costs), "[]")
	_, err := fmt.Fprintf(out, "%d\n%d\n%s\n%s\n%s", len(w.costs), len(w.sizes), sizes, costs, &w.entries)
	if err != nil {
		return fmt.Errorf("writing SDPA: %w", err)
	}
	return nil
}

// ReadSDPA reads a problem in the sparse format of SDPA, as one group whose variables are all shared.
func ReadSDPA(in io.Reader) (*Problem, error) {
	numbers, err := readNumbers(in)
	if err != nil {
		return nil, fmt.Errorf("reading SDPA: %w", err)
	}
	if len(numbers) < 2 || min(numbers[0], numbers[1]) < 1 || 2+numbers[0]+numbers[1] > float64(len(numbers)) {
		return nil, errors.New("the SDPA header is incomplete")
	}
	variables := int(numbers[0])
	sizes := numbers[2:][:int(numbers[1])]
	costs := numbers[2+len(sizes):][:variables]
	entries := numbers[2+len(sizes)+variables:]

	var g Group
	for k, cost := range costs {
		g.Costs = append(g.Costs, Term{int32(k), cost})
	}
	firstBlocks := make([]int, len(sizes))
	for k, size := range sizes {
		firstBlocks[k] = len(g.Blocks)
		if size > 0 {
			g.Blocks = append(g.Blocks, Block{Size: int(size)})
		}
		for ; size < 0; size++ { // A diagonal block is as many blocks of size 1.
			g.Blocks = append(g.Blocks, Block{Size: 1})
		}
	}
	for at := 0; at < len(entries); at += numbersPerEntry {
		e, given, ok := readEntry(entries[at:], variables, sizes)
		if !ok {
			return nil, fmt.Errorf("SDPA entry %d is incomplete or out of range", at/numbersPerEntry+1)
		}
		block := firstBlocks[given]
		if sizes[given] < 0 {
			block += int(e.Row)
			e.Row, e.Column = 0, 0
		}
		g.Blocks[block].Entries = append(g.Blocks[block].Entries, e)
	}
	return &Problem{Shared: variables, Groups: []Group{g}}, nil
}

// readNumbers returns the numbers of a file. On each line, a comment starts at the first word that is no number.
func readNumbers(in io.Reader) ([]float64, error) {
	const longestLine = 1 << 30 // All the costs are on one line.
	separates := func(c rune) bool { return strings.ContainsRune(" \t\r,(){}", c) }
	var numbers []float64
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, longestLine)
	for lines.Scan() {
		for _, word := range strings.FieldsFunc(lines.Text(), separates) {
			x, err := strconv.ParseFloat(word, 64)
			if err != nil {
				break
			}
			numbers = append(numbers, x)
		}
	}
	return numbers, lines.Err()
}

// readEntry returns the entry that the numbers start with, and its block's index in sizes, if it is whole and in range.
func readEntry(numbers []float64, variables int, sizes []float64) (e Entry, block int, ok bool) {
	if len(numbers) < numbersPerEntry {
		return Entry{}, 0, false
	}
	variable := numbers[0]
	block = int(numbers[1]) - 1
	row := min(numbers[2], numbers[3])
	column := max(numbers[2], numbers[3])
	knownVariable := variable >= 0 && int(variable) <= variables
	knownBlock := block >= 0 && block < len(sizes)
	if !knownVariable || !knownBlock || row < 1 || column > math.Abs(sizes[block]) {
		return Entry{}, 0, false
	}
	e = Entry{Variable: int32(variable) - 1, Row: int32(row) - 1, Column: int32(column) - 1, Value: numbers[4]}
	if e.Variable == Constant {
		e.Value = -e.Value
	}
	return e, block, true
}
