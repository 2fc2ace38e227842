package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/table"
)

// chooseHeader finds the header among the waiting records, and adds those below it as rows. It does so only once.
func (s *sheet) chooseHeader() {
	if len(s.top) == 0 {
		return
	}
	s.titleLength, s.hasPlace = findHeader(s.top)
	s.header = s.top[s.titleLength]
	s.headerLine = s.topLines[s.titleLength]
	if !slices.ContainsFunc(s.header, isWord) && !numbersSites(s.header) {
		s.refusal = refuse("%s %d holds numbers where the column names should be, so the file has no header; "+
			"add a header such as x, y, weight", s.unit, s.headerLine)
	}
	first := s.titleLength + 1
	if !s.hasPlace && first < len(s.top) && lacksHeader(s.header, s.top[first]) {
		s.headerless = true
		first--
	}
	s.grouped = s.stackHeader()
	names := columnNames(s.header)
	s.addColumns(names, s.top[first:])
	if isLong(names) {
		s.prepareForPairs(names)
	}
	for k := first; k < len(s.top); k++ {
		s.addRow(s.top[k], s.topLines[k])
	}
	s.top = nil
}

// addColumns makes those of the header, and the two of a derivation if the first rows call for one.
func (s *sheet) addColumns(names []string, firstRows [][]string) {
	candidates := recognise(names)
	numeric := numericHeaders(candidates)
	degrees := setOf(candidates["lon"], candidates["lat"])
	places := setOf(candidates["lon"], candidates["lat"], candidates["x"], candidates["y"])
	add := func(c survey, name string) {
		c.column = &columnWriter{column: column{Header: name}}
		s.table.columns = append(s.table.columns, c.column)
		s.surveys = append(s.surveys, c)
	}
	for k, name := range names {
		typed := s.typed && (s.fractions == nil || s.fractions[k])
		add(survey{typed: typed, numeric: numeric[name], degrees: degrees[name], grouped: cellAt(s.grouped, k)}, name)
		if places[name] {
			s.placeColumns = append(s.placeColumns, k)
		}
	}
	s.table.CRS = cmp.Or(s.limits.system, s.table.CRS)
	if s.isLayer || s.headerless || isLong(names) {
		return
	}
	s.derivation = sampled{names, firstRows}.derive(candidates, s.limits.system)
	s.hasPlace = s.derivation != nil || namesPlace(candidates)
	if d := s.derivation; d != nil {
		s.table.CRS = cmp.Or(s.table.CRS, d.system)
		for axis, role := range d.roles() {
			add(survey{derivedRole: role}, d.header(axis, names))
		}
	}
}

// numbersSites reports whether a header is that of a matrix: an empty corner, and then sites by their whole numbers.
func numbersSites(header []string) bool {
	notWhole := func(cell string) bool { return cell == "" || strings.Trim(trim(cell), "0123456789") != "" }
	return !isFilled(header[0]) && !slices.ContainsFunc(header[1:], notWhole)
}

// prepareForPairs gives a dictionary to the columns of origins and destinations, which repeat a few names many times.
// The limit on rows is one on places, so only that on cells applies.
func (s *sheet) prepareForPairs(names []string) {
	found := recognisePairs(names)
	repetitive := setOf(found[table.Origin], found[table.Destination])
	for _, c := range s.table.columns {
		if repetitive[c.Header] {
			c.codes = &codes{of: map[string]string{}}
		}
	}
	if !s.hasPlace {
		s.hasPairs = true
		s.limits.rows = 0
	}
}

// findHeader returns the first record that names coordinates, or else whole places. If none does, it is the first of the
// fullest, where a record must have half as many cells again as an earlier one to count as fuller.
func findHeader(records [][]string) (index int, hasPlace bool) {
	for k, record := range records {
		if namesPlace(recognise(record)) {
			return k, true
		}
		if filled(record) > filled(records[index])*3/2 {
			index = k
		}
	}
	for k, record := range records {
		if slices.ContainsFunc(record, namesWholePlace) && 2*filled(record) > filled(records[index]) {
			return k, true
		}
	}
	return index, false
}

// columnNames tidies the header's cells, names the empty ones, and makes repeated ones differ.
func columnNames(header []string) []string {
	names := make([]string, len(header))
	taken := map[string]bool{}
	for k, cell := range header {
		name := cmp.Or(singleSpaced(trim(cell)), fmt.Sprint(unnamedPrefix, k+1))
		for taken[name] {
			name += fmt.Sprintf(" (%d)", k+1)
		}
		taken[name] = true
		names[k] = name
	}
	return names
}
