package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/locus-solver/locus/solvers"
)

const (
	barWidth = 20
	// barDigits is how many digits of agreement between objective and bound fill the bar: those of the default gap.
	barDigits = 6
	// usualColumns is the width of a terminal that does not give its own.
	usualColumns = 80
	clearLine    = "\r\x1b[K"
)

// progressBar redraws one line of a terminal. Anywhere else it draws nothing.
type progressBar struct {
	out io.Writer
	// columns is 0 if out is no terminal.
	columns int
}

func newProgressBar(out io.Writer) *progressBar {
	bar := &progressBar{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		bar.columns, _, _ = term.GetSize(int(file.Fd()))
		if bar.columns <= 0 {
			bar.columns = usualColumns
		}
	}
	return bar
}

func (b *progressBar) show(p solvers.Progress) {
	if b.columns == 0 {
		return
	}
	filled := 0
	line := fmt.Sprintf("%.1f s", p.Elapsed)
	if p.Routed > 0 {
		filled = int(barWidth * p.Routed)
		line += fmt.Sprintf("  routes %.0f %%", 100*p.Routed)
	}
	if p.Gap != nil {
		filled = int(barWidth * min(1, max(0, -math.Log10(*p.Gap)/barDigits)))
		line += fmt.Sprintf("  gap %.1e", *p.Gap)
	}
	if p.Objective != nil {
		line += fmt.Sprintf("  best %.8g", *p.Objective)
	}
	if p.Bound != nil {
		line += fmt.Sprintf("  bound %.8g", *p.Bound)
	}
	line = "[" + strings.Repeat("#", filled) + strings.Repeat(".", barWidth-filled) + "] " + line
	_, _ = fmt.Fprint(b.out, clearLine, line[:min(len(line), b.columns-1)])
}

func (b *progressBar) clear() {
	if b.columns > 0 {
		_, _ = fmt.Fprint(b.out, clearLine)
	}
}
