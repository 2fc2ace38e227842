package export

import (
	"bytes"
	"fmt"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/locus-solver/locus/solvers"
)

// The rows and the tables of a summary that fit a terminal.
const mostRowsTyped, mostTablesTyped = 12, 1

// plainText is a summary in a few lines: the answer, the figures, the first table, the warnings and the proof.
func plainText(s *solvers.Summary) []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "%s.\n", s.Verdict)
	if s.Headline != "" {
		fmt.Fprintf(&text, "%s\n", Printable(s.Headline))
	}
	var figures [][]string
	for _, f := range s.Figures {
		figures = append(figures, []string{f.Label, strings.TrimSpace(f.Text + " " + caption(f))})
	}
	text.Write(Aligned(figures, true))
	for _, table := range s.Tables[:min(len(s.Tables), mostTablesTyped)] {
		var header []string
		for _, column := range table.Columns {
			header = append(header, column.Header())
		}
		text.Write(Aligned(append([][]string{header}, table.Texts(mostRowsTyped)...), true))
		if more := len(table.Rows) - mostRowsTyped; more > 0 {
			fmt.Fprintf(&text, "and %d more\n", more)
		}
	}
	fmt.Fprintf(&text, "\n%s\n", s.Proof)
	for _, warning := range s.Warnings {
		fmt.Fprintf(&text, "Warning: %s\n", Printable(warning))
	}
	return text.Bytes()
}

// Aligned writes rows in columns for a terminal, after an empty line if they are set apart.
func Aligned(rows [][]string, apart bool) []byte {
	const gap = 2
	var text bytes.Buffer
	if apart && len(rows) > 0 {
		text.WriteByte('\n')
	}
	columns := tabwriter.NewWriter(&text, 0, 0, gap, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for k, cell := range row {
			cells[k] = Printable(cell)
		}
		_, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) // A buffer does not fail.
	}
	_ = columns.Flush()
	return text.Bytes()
}

// Printable replaces the control characters of a user's text, which a terminal would obey.
func Printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, text)
}
