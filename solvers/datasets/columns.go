package datasets

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Columns applies a mapping of roles to headers, and returns the typed columns that package solvers reads. Facilities
// keep their other columns, as labels. The error is an *Error, unless the stored form cannot be read.
func (p *Packed) Columns(mapping map[string]string, facilities bool) (*table.Columns, error) {
	return p.ColumnsFor(mapping, plainUse(facilities))
}

// ColumnsFor is Columns for any kind of table of places.
func (p *Packed) ColumnsFor(mapping map[string]string, use Use) (*table.Columns, error) {
	s := &selection{dataset: p, use: use, numbers: map[string][]float64{}}
	if err := s.apply(mapping); err != nil {
		return nil, err
	}
	named := maps.Clone(s.columns)
	if use.hasSites() {
		maps.Copy(named, p.labels(s.choice, use))
	}
	typed := &table.Columns{Rows: p.Len(), Warnings: s.warnings, Place: p.placeByRole(s.choice)}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		c := table.Column{Name: name, Numbers: s.numbers[name]}
		c.YesOrNo = use.Kind == Candidates && name == requiredRole
		if c.Numbers == nil {
			var err error
			if c.Text, c.Ends, err = p.readText(named[name]); err != nil {
				return nil, err
			}
		}
		typed.List = append(typed.List, c)
	}
	return typed, nil
}

// placeByRole returns a function that starts a message about a role's cell.
func (p *Packed) placeByRole(c choice) func(row int, role string) string {
	return func(row int, role string) string {
		if !c.has(role) || row < 0 || row >= p.Len() {
			return role
		}
		return p.place(row, c.columns[role]) + ":"
	}
}

// readText returns a column's cells one after another, and where each ends.
func (p *Packed) readText(c *column) (string, []int, error) {
	var text strings.Builder
	text.Grow(p.stream.TextBytes(c.index))
	ends := make([]int, p.Len())
	err := p.scan(c, func(row int, cell []byte) error {
		text.Write(cell)
		ends[row] = text.Len()
		return nil
	})
	return text.String(), ends, err
}

// selection checks a dataset for use as one table of a problem.
type selection struct {
	dataset *Packed
	use     Use
	// numbers receives the cells of each numeric role. If it is nil, they are only checked.
	numbers map[string][]float64

	// choice ends with only the roles that the table has, and with all warnings.
	choice
	sums map[string]columnSum
}

// sizeRole is the role that says how much a row counts.
func (s *selection) sizeRole() string {
	if s.use.hasSites() {
		return "quality"
	}
	return "weight"
}

func (s *selection) apply(mapping map[string]string) error {
	var err error
	if s.choice, err = s.dataset.choose(mapping, s.use); err != nil {
		return err
	}
	if err := s.readRoles(); err != nil {
		return err
	}
	_, sizeWaived := mapping[s.sizeRole()]
	if err := s.requireRoles(sizeWaived); err != nil {
		return err
	}
	totals, err := s.checkTotals()
	if err != nil {
		return err
	}
	if !s.use.hasSites() { // The problem's reader warns of the labels of sites.
		s.warnOfLabels()
	}
	s.warnings = slices.Concat(s.dataset.about.Warnings, s.warnings, totals)
	return nil
}

// readRoles keeps the roles that the table has, and reads the numeric ones.
func (s *selection) readRoles() error {
	chosen := s.columns
	s.columns = map[string]*column{}
	s.sums = map[string]columnSum{}
	for _, r := range s.use.ownRoles() {
		if doubt := s.doubts[r.name]; doubt != nil {
			return doubt
		}
		if chosen[r.name] == nil {
			continue
		}
		s.columns[r.name] = chosen[r.name]
		if !r.numeric {
			continue
		}
		if err := s.readNumbers(r.name); err != nil {
			return err
		}
	}
	return nil
}

// angle is a role in degrees, with the largest magnitude that it may have.
type angle struct {
	noun  string
	limit float64
}

var angles = map[string]angle{"lat": {noun: "latitude", limit: 90}, "lon": {noun: "longitude", limit: 360}}

// readNumbers checks and sums a role's column. Only an optional role may have empty cells, which are NaN.
func (s *selection) readNumbers(role string) error {
	p := s.dataset
	c := s.columns[role]
	required := slices.Contains(placeRoles, role) || (role == s.sizeRole() && s.use.Kind != Candidates)
	degrees, isAngle := angles[role]
	var numbers []float64
	if s.numbers != nil {
		numbers = make([]float64, p.Len())
		s.numbers[role] = numbers
	}
	var sum columnSum
	err := p.scan(c, func(row int, cell []byte) error {
		x, ok := parseNumber(cell, c.Decimal)
		switch {
		case ok && isAngle && math.Abs(x) > degrees.limit:
			return refuse(`%s: %v is beyond ±%v, so it is no %s in degrees; if the two columns are swapped, `+
				`or are metres, say so with "columns" (lon and lat, or x and y)`,
				p.place(row, c), x, degrees.limit, degrees.noun)
		case ok:
			sum.add(x)
		case len(cell) == 0 && !required:
			x = math.NaN()
		default:
			return notNumber(p.place(row, c), string(cell), c.Decimal)
		}
		if numbers != nil {
			numbers[row] = x
		}
		return nil
	})
	s.sums[role] = sum
	return err
}

// requireRoles refuses a table that lacks the places that it needs. One with no size is refused or warned of, unless
// the user has waived it.
func (s *selection) requireRoles(sizeWaived bool) error {
	placed := (s.has("x") && s.has("y")) || (s.has("lon") && s.has("lat"))
	excused := s.use.PlaceOptional && !slices.ContainsFunc(placeRoles, s.has)
	switch {
	case !placed && !excused:
		return refuse(`no pair of coordinates was recognised among %s; `+
			`name them with "columns", as x and y or as lon and lat`, quoteAll(s.dataset.headers()))
	case s.has(s.sizeRole()) || sizeWaived || s.use.Kind == Candidates:
	case s.use.hasSites():
		return refuse(`no column was recognised as the quality, such as the floor area, among %s; `+
			`name it with "columns": {"quality": …}`, quoteAll(s.dataset.headers()))
	default:
		s.warnings = append(s.warnings,
			`no column was recognised as the weight, so every row counts as 1; name one with "columns": {"weight": …}`)
	}
	return nil
}

// warnOfLabels points out unused columns whose headers nearly spell a role that has no column.
func (s *selection) warnOfLabels() {
	for _, name := range slices.Sorted(maps.Keys(s.dataset.labels(s.choice, s.use))) {
		meant := misspeltRole(name)
		if meant == "" || s.has(meant) {
			continue
		}
		warning := fmt.Sprintf(`the column %s is not used; if it is meant as that, give "columns": {%q: …}`,
			input.Quote(name), meant)
		s.warnings = append(s.warnings, warning)
	}
}
