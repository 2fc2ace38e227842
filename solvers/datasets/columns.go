package datasets

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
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
	typed := s.describe()
	for role := range s.numbers {
		named[role] = s.columns[role] // It is nil for a role that has only its default.
	}
	kept := s.keptRows()
	for _, name := range slices.Sorted(maps.Keys(named)) {
		c := table.Column{Name: name, Numbers: s.numbers[name]}
		c.YesOrNo = use.Kind == Candidates && name == requiredRole
		if c.Numbers == nil {
			var err error
			if c.Text, c.Ends, err = p.readText(named[name]); err != nil {
				return nil, err
			}
		}
		if kept != nil {
			c = keep(c, kept)
		}
		typed.List = append(typed.List, c)
	}
	return typed, nil
}

// describe returns the table without its cells.
func (s *selection) describe() *table.Columns {
	p, chosen, kept := s.dataset, s.choice, s.keptRows()
	typed := &table.Columns{
		Rows:     p.Len() - s.skipped.Rows,
		Warnings: s.warnings,
		CRS:      cmp.Or(s.use.CRS, p.about.CRS),
		Headers:  chosen.headers(),
		Skipped:  s.skipped,
	}
	typed.RowName = func(row int) string {
		if kept != nil {
			row = kept[row]
		}
		return p.rowName(row)
	}
	typed.Place = func(row int, role string) string {
		if !chosen.has(role) || row < 0 || row >= typed.Rows {
			return role
		}
		return cellName(typed.RowName(row), chosen.columns[role].Header) + ":"
	}
	return typed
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
	sums    map[string]columnSum
	bad     badRows
	skipped table.Skipped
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
	_, sizeGiven := s.use.Defaults[s.sizeRole()]
	if err := s.requireRoles(sizeWaived || sizeGiven); err != nil {
		return err
	}
	if err := s.settleBadRows(); err != nil {
		return err
	}
	s.warnOfChoices(mapping)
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
			if x, given := s.use.Defaults[r.name]; given && s.numbers != nil {
				s.numbers[r.name] = slices.Repeat([]float64{x}, s.dataset.Len())
			}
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
	fallback, hasDefault := s.use.Defaults[role]
	if !hasDefault {
		fallback = math.NaN()
	}
	sum := columnSum{counts: true}
	err := p.scan(c, func(row int, cell []byte) error {
		x, ok := parseRole(cell, role, c.Decimal)
		switch {
		case ok && isAngle && math.Abs(x) > degrees.limit:
			s.bad.add(row, func() error {
				return refuse(`%s: %v is beyond ±%v, so it is no %s in degrees; if the two columns are swapped, `+
					`or are metres, say so with "columns" (lon and lat, or x and y)`,
					p.place(row, c), x, degrees.limit, degrees.noun)
			})
		case ok && x < 0 && role == s.sizeRole() && s.skipsBadRows(): // A census marks a missing count so.
			s.bad.add(row, func() error { return refuse("%s: must be 0 or more, got %v", p.place(row, c), x) })
		case ok:
			sum.add(x)
		case len(cell) == 0 && (hasDefault || !required):
			x = fallback
		default:
			s.bad.add(row, func() error { return notNumber(p.place(row, c), string(cell), c.Decimal) })
		}
		if numbers != nil {
			numbers[row] = x
		}
		return nil
	})
	s.sums[role] = sum
	return err
}

// warnOfChoices points out the columns that may not mean what their roles do.
func (s *selection) warnOfChoices(mapping map[string]string) {
	warn := func(format string, args ...any) { s.warnings = append(s.warnings, fmt.Sprintf(format, args...)) }
	for _, role := range slices.Sorted(maps.Keys(s.sums)) {
		if doubt := s.columns[role].Doubt; doubt != "" {
			warn("%s", doubt)
		}
	}
	size := s.sizeRole()
	if s.has(size) && mapping[size] == "" {
		if seems := s.sums[size].seemsNoAmount(); seems != "" {
			warn(`the %s is taken from %s, which seems to hold %s; choose another with "columns": {%q: …}, or none with null`,
				size, input.Quote(s.columns[size].Header), seems, size)
		}
	}
	if s.has("z") && mapping["z"] == "" && cmp.Or(s.use.CRS, s.dataset.about.CRS) == "" {
		warn(`the column %s makes the places three-dimensional; if it is a height to ignore, give "columns": {"z": null}`,
			input.Quote(s.columns["z"].Header))
	}
	if s.has("x") && mapping["x"] == "" && weaklyNamesPlane(map[string][]string{"x": {s.columns["x"].Header}}) {
		warn(`the places are taken from %s and its like; if those are no coordinates, name the right ones with "columns"`,
			input.Quote(s.columns["x"].Header))
	}
}

// requireRoles refuses a table that lacks the places that it needs. One with no size is refused or warned of, unless
// the user has waived it.
func (s *selection) requireRoles(sizeWaived bool) error {
	placed := (s.has("x") && s.has("y")) || (s.has("lon") && s.has("lat"))
	excused := s.use.PlaceOptional && !slices.ContainsFunc(placeRoles, s.has)
	system := geo.SystemNamed(cmp.Or(s.use.CRS, s.dataset.about.CRS))
	switch {
	case system.Projected() && s.has("lon"):
		return refuse(`the crs %s is not in degrees, but the places are the longitudes in %s; leave it out, `+
			`or name x and y with "columns"`, system.Name, input.Quote(s.columns["lon"].Header))
	case !placed && !excused && s.dataset.lacksHeader():
		return refuse(noHeader + `; add one such as name, x, y, weight, or name the columns with "columns", ` +
			`as in {"x": "column 2", "y": "column 3"}`)
	case !placed && !excused:
		return refuse(`no pair of coordinates was recognised among %s; `+
			`name them with "columns", as x and y or as lon and lat`, quoteAll(s.dataset.headers()))
	case s.has(s.sizeRole()) || sizeWaived || s.use.Kind == Candidates:
	case s.use.hasSites():
		return refuse(`no column was recognised as the quality, such as the floor area, among %s; `+
			`name it with "columns": {"quality": …}, or give all the same with "defaults": {"quality": …}`,
			quoteAll(s.dataset.headers()))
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
