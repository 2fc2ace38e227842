package sdp

import (
	"fmt"
	"io"
	"strconv"
	"strings"
)

// The sparse format of SDPA has the number of variables, the number of blocks, the blocks' sizes, the costs, and then
// five numbers for each entry: its variable, block, row, column and value. It counts from 1, variable 0 is −F₀, and a
// block of negative size is diagonal.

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
