package datasets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Summary says how a dataset reads without a mapping. Its JSON is a stored format.
type Summary struct {
	Rows int `json:"rows"`
	// Columns has the header that was chosen for each role.
	Columns map[string]string `json:"columns"`
	Headers []string          `json:"headers"`
	// Warnings include what would keep the dataset from being used as it is.
	Warnings []string `json:"warnings"`
	// CRS names the coordinate system that the file or its upload has stated, if any.
	CRS string `json:"crs,omitempty"`
}

// Summary describes the dataset. It checks every number, and holds none. It fails if the stored form cannot be read.
func (p *Packed) Summary() (Summary, error) {
	c, err := p.choose(nil, Use{})
	if err != nil {
		return Summary{}, err
	}
	summary := Summary{Rows: p.Len(), Columns: c.headers(), Headers: p.headers(), Warnings: []string{}}
	summary.CRS = geo.SystemNamed(p.about.CRS).Name

	s := &selection{dataset: p, use: plainUse(c.has("quality") && !c.mayHave("weight"))}
	err = s.apply(nil)
	switch refusal, refused := errors.AsType[*Error](err); {
	case refused:
		if p.seemsToHoldPairs() {
			asPairs, plausible, err := p.pairSummary()
			if plausible || err != nil {
				return asPairs, err
			}
		}
		summary.Warnings = append(summary.Warnings, p.about.Warnings...)
		summary.Warnings = append(summary.Warnings, c.warnings...)
		summary.Warnings = append(summary.Warnings, notUsable(refusal))
		if !slices.ContainsFunc(placeRoles, c.mayHave) {
			summary.Warnings = append(summary.Warnings, `in a problem that gives "travel", a file needs no coordinates`)
		}
	case err != nil:
		return Summary{}, err
	default:
		summary.Warnings = append(summary.Warnings, s.warnings...)
	}
	return summary, nil
}

func notUsable(refusal error) string { return fmt.Sprint("not usable as it is: ", refusal) }

// window returns the first and the end of up to limit rows from offset, in a table of that many.
func window(offset, limit, rows int) (first, end int) {
	first = min(max(offset, 0), rows)
	return first, first + min(max(limit, 0), rows-first)
}

// Rows returns up to limit rows from offset, with the chosen columns under their roles and the others as text. It reads
// only the blocks that hold them, and fails if it cannot.
func (p *Packed) Rows(offset, limit int) ([]map[string]any, error) {
	c, shownRoles, err := p.shownChoice()
	if err != nil {
		return nil, err
	}
	first, end := window(offset, limit, p.Len())
	rows := make([]map[string]any, end-first)
	for k := range rows {
		rows[k] = map[string]any{}
	}
	fill := func(name string, from *column, numeric bool) error {
		return p.scanRows(from, first, end, func(row int, cell []byte) error {
			rows[row-first][name] = shownCell(cell, name, from.Decimal, numeric)
			return nil
		})
	}
	for name, label := range p.labels(c, Use{}) {
		if err := fill(name, label, false); err != nil {
			return nil, err
		}
	}
	for _, r := range shownRoles {
		if !c.has(r.name) {
			continue
		}
		if err := fill(r.name, c.columns[r.name], r.numeric); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// shownChoice returns the columns that Rows shows under their roles, and those roles.
func (p *Packed) shownChoice() (choice, []role, error) {
	if p.hasPlaceHeader() || !isLong(p.headers()) {
		c, err := p.choose(nil, Use{})
		return c, roles, err
	}
	measure := p.likelyMeasure()
	c, err := p.choosePairColumns(measure, nil)
	return c, rolesWith(measure), err
}

// shownCell is a number if the cell should be one and is, and otherwise its text.
func shownCell(cell []byte, role, decimal string, numeric bool) any {
	if !numeric {
		return string(cell)
	}
	if x, ok := parseRole(cell, role, decimal); ok {
		return x
	}
	return string(cell)
}
