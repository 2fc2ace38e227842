package datasets

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// choice is the column of each role.
type choice struct {
	columns map[string]*column
	// doubts has a refusal for each role with several candidates.
	doubts map[string]error
	// rivals has those candidates.
	rivals   map[string][]string
	warnings []string
}

func newChoice() choice {
	return choice{columns: map[string]*column{}, doubts: map[string]error{}, rivals: map[string][]string{}}
}

// Choices returns the header that each role would get under a mapping, and for each role that several fit, those.
func (p *Packed) Choices(mapping map[string]string, use Use) (headers map[string]string, doubts map[string][]string) {
	c, _ := p.choose(mapping, use) // A wrong mapping is refused when the table is used.
	own := namesOf(use.ownRoles())
	headers = c.headers()
	maps.DeleteFunc(headers, func(role, _ string) bool { return !slices.Contains(own, role) })
	maps.DeleteFunc(c.rivals, func(role string, _ []string) bool { return !slices.Contains(own, role) })
	return headers, c.rivals
}

// PairChoices is Choices for a file of costs of travel, or of flows. A wide one has only its origins.
func (p *Packed) PairChoices(mapping map[string]string, flows bool) (headers map[string]string, doubts map[string][]string) {
	measure := table.Cost
	if flows {
		measure = table.Count
	}
	c, _ := p.choosePairColumns(measure, mapping)
	if len(p.about.Columns) > 0 && p.isWide(c, measure, mapping) {
		return map[string]string{table.Origin: p.wideOrigins(c).Header}, map[string][]string{}
	}
	return c.headers(), c.rivals
}

// choose lets the user's mapping override the recognised headers. An empty header there means no column.
func (p *Packed) choose(mapping map[string]string, use Use) (choice, error) {
	c := newChoice()
	candidates := p.candidatesFor(use)
	if err := p.applyMapping(c, candidates, mapping); err != nil {
		return c, err
	}
	if geo.SystemNamed(cmp.Or(use.CRS, p.about.CRS)).Projected() && candidates["x"] != nil && candidates["y"] != nil {
		delete(candidates, "lon")
		delete(candidates, "lat")
	}
	c.keepOneKindOfPlace(candidates, mapping)
	p.chooseAmong(c, candidates)
	return c, nil
}

// applyMapping gives the mapped roles their columns, and deletes their candidates.
func (p *Packed) applyMapping(c choice, candidates map[string][]string, mapping map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(mapping)) {
		delete(candidates, name)
		header := mapping[name]
		if header == "" {
			continue
		}
		c.columns[name] = p.column(header)
		if c.columns[name] == nil {
			return refuse("there is no column %s for %s%s",
				input.Quote(header), name, input.Hint(header, p.headers()))
		}
	}
	return nil
}

// chooseAmong gives each remaining role its one candidate that has not been mapped, or else a doubt.
func (p *Packed) chooseAmong(c choice, candidates map[string][]string) {
	mapped := slices.Collect(maps.Values(c.columns))
	isMapped := func(header string) bool { return slices.Contains(mapped, p.column(header)) }
	for name, headers := range candidates {
		if name != "name" { // A column may give the names beside playing another role.
			headers = slices.DeleteFunc(slices.Clone(headers), isMapped)
		}
		switch {
		case len(headers) == 0:
		case len(headers) == 1 || name == "name":
			c.columns[name] = p.column(headers[0])
		default:
			c.rivals[name] = headers
			c.doubts[name] = refuse(`the columns %s could each be the %s; choose one with "columns": {%q: %q}`,
				quoteAll(headers), name, name, headers[0])
		}
	}
}

// keepOneKindOfPlace drops the candidates for degrees or those for plane coordinates. The mapping decides, or else
// degrees are preferred.
func (c *choice) keepOneKindOfPlace(candidates map[string][]string, mapping map[string]string) {
	plane := mapping["x"] != "" || mapping["y"] != ""
	degrees := mapping["lon"] != "" || mapping["lat"] != ""
	if !plane && !degrees {
		degrees = candidates["lon"] != nil && candidates["lat"] != nil
		plane = !degrees && candidates["x"] != nil
		if degrees && candidates["x"] != nil && candidates["y"] != nil {
			c.warnings = append(c.warnings,
				`the file has both degrees and x, y; the degrees are used unless "columns" names x and y`)
		}
	}
	if degrees {
		delete(candidates, "x")
		delete(candidates, "y")
		delete(candidates, "z")
	}
	if plane {
		delete(candidates, "lon")
		delete(candidates, "lat")
	}
}

func (c choice) has(role string) bool { return c.columns[role] != nil }

// headers returns that of each role's column.
func (c choice) headers() map[string]string {
	headers := map[string]string{}
	for role, chosen := range c.columns {
		headers[role] = chosen.Header
	}
	return headers
}

// mayHave reports whether the role has a column, or several to choose from.
func (c choice) mayHave(role string) bool { return c.has(role) || c.doubts[role] != nil }

func quoteAll(headers []string) string {
	const mostListed = 30 // A longer list would hide the rest of the message.
	quoted := make([]string, min(len(headers), mostListed))
	for k := range quoted {
		quoted[k] = input.Quote(headers[k])
	}
	return strings.Join(quoted, ", ")
}

// column finds a header as it is written, or else in any case and spacing. In a file with no header, it
// also finds "column 2". It returns nil if there is none.
func (p *Packed) column(header string) *column {
	if c, exact := p.byHeader[header]; exact {
		return c
	}
	header = singleSpaced(header)
	k := slices.IndexFunc(p.about.Columns, func(c column) bool { return strings.EqualFold(c.Header, header) })
	if number, err := strconv.Atoi(strings.TrimPrefix(header, unnamedPrefix)); k < 0 && err == nil &&
		strings.HasPrefix(header, unnamedPrefix) && p.lacksHeader() {
		k = number - 1
	}
	if k < 0 || k >= len(p.about.Columns) {
		return nil
	}
	return &p.about.Columns[k]
}

const noHeader = "the file has no header"

func (p *Packed) lacksHeader() bool {
	return slices.ContainsFunc(p.about.Warnings, func(warning string) bool { return strings.HasPrefix(warning, noHeader) })
}

// labels returns the columns that have no role, under names that no model takes for one.
func (p *Packed) labels(c choice, use Use) map[string]*column {
	labels := map[string]*column{}
	used := slices.Collect(maps.Values(c.columns))
	reserved := setOf(use.Roles(), []string{"coords", "perceived_quality"})
	for k := range p.about.Columns {
		label := &p.about.Columns[k]
		if slices.Contains(used, label) {
			continue
		}
		name := label.Header
		if reserved[name] {
			name += unusedMark
		}
		labels[name] = label
	}
	return labels
}
