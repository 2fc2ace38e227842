package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// A file of travel costs or of flows is long, with a row for each pair, or wide, with a row for each origin and a column
// for each destination. Its measure is table.Cost or table.Count.

// pairRoles are the columns of a long file. Their wholes are written without separators.
var pairRoles = []role{
	{name: table.Origin, wholes: endHeaders("origin orig from source src input start in demand zone")},
	{name: table.Destination, wholes: endHeaders("destination dest dst to target end near facility site store")},
	{
		name: table.Cost, numeric: true,
		words: strings.Fields(`cost time traveltime drivetime duration minutes min mins seconds hours impedance
			distance dist length km kilometers kilometres miles meters metres`),
	},
	{
		name: table.Count, numeric: true,
		words: strings.Fields(`count trips visits visitors customers shoppers flow flows purchases transactions
			respondents migrants commuters patients`),
		wholes: []string{"n"},
		asides: strings.Fields("all total"),
	},
}

// longWidth is the number of columns that a long file needs.
const longWidth = 3

// rolesWith returns the pairRoles of a file with that measure.
func rolesWith(measure string) []role {
	return slices.DeleteFunc(slices.Clone(pairRoles), func(r role) bool { return r.numeric && r.name != measure })
}

// likelyMeasure is that of a file whose use is not known.
func (p *Packed) likelyMeasure() string {
	found := recognisePairs(p.headers())
	if found[table.Cost] == nil && found[table.Count] != nil && isLong(p.headers()) {
		return table.Count
	}
	return table.Cost
}

// endHeaders returns the words, each alone and with the endings that name a column of identifiers.
func endHeaders(stems string) []string {
	var headers []string
	for stem := range strings.FieldsSeq(stems) {
		for _, ending := range []string{"", "id", "fid", "oid", "name", "code"} {
			headers = append(headers, stem+ending)
		}
	}
	// Alone, these are more often a quantity, a time or a note than the name of a place.
	return slices.DeleteFunc(headers, func(header string) bool {
		return slices.Contains([]string{"demand", "in", "near", "start", "end"}, header)
	})
}

func recognisePairs(headers []string) map[string][]string { return recogniseAmong(pairRoles, headers) }

// isLong reports whether the headers name both ends of a pair.
func isLong(headers []string) bool {
	found := recognisePairs(headers)
	return found[table.Origin] != nil && found[table.Destination] != nil
}

// choosePairColumns lets the user's mapping override the recognised headers. An empty header there means no column.
func (p *Packed) choosePairColumns(measure string, mapping map[string]string) (choice, error) {
	c := newChoice()
	candidates := recogniseAmong(rolesWith(measure), p.headers())
	if err := p.applyMapping(c, candidates, mapping); err != nil {
		return c, err
	}
	p.chooseAmong(c, candidates)
	return c, nil
}

// Pairs applies a mapping of origin, destination and cost to headers, and returns the travel costs that package solvers
// reads. They stay in the dataset until they are scanned. The error is an *Error, as is that of a scan, unless the
// stored form cannot be read.
func (p *Packed) Pairs(mapping map[string]string) (*table.PairFile, error) {
	return p.pairs(table.Cost, mapping)
}

// Flows is Pairs for a file of origin, destination and count.
func (p *Packed) Flows(mapping map[string]string) (*table.PairFile, error) {
	return p.pairs(table.Count, mapping)
}

func (p *Packed) pairs(measure string, mapping map[string]string) (*table.PairFile, error) {
	c, err := p.choosePairColumns(measure, mapping)
	if err != nil {
		return nil, err
	}
	if p.isWide(c, measure, mapping) {
		return p.widePairs(c, measure)
	}
	for _, name := range table.PairColumns(measure) {
		if doubt := c.doubts[name]; doubt != nil {
			return nil, doubt
		}
		if !c.has(name) {
			return nil, refuse(`no column was recognised as the %s among %s; name it with "columns": {%q: …}`,
				name, quoteAll(p.headers()), name)
		}
	}
	long := longFile{dataset: p, choice: c, measure: measure}
	return &table.PairFile{
		Measure: measure, Len: p.Len(), Warnings: p.about.Warnings, Headers: c.headers(), Scan: long.scan, Place: long.place,
	}, nil
}

// isWide reports whether the file has a column for each destination. A mapping of the destination settles it.
func (p *Packed) isWide(c choice, measure string, mapping map[string]string) bool {
	if header, mapped := mapping[table.Destination]; mapped {
		return header == ""
	}
	if mapping[measure] != "" || c.doubts[table.Destination] != nil {
		return false
	}
	if c.has(table.Destination) { // The corner of a matrix may say what its columns are.
		return c.columns[table.Destination].index == 0 && !c.mayHave(table.Origin) && !c.mayHave(measure)
	}
	// A site's name may hold a word such as "Miles", so a cost counts only in a file as narrow as a long one.
	return !c.mayHave(measure) || len(p.about.Columns) != longWidth
}

// seemsToHoldPairs reports whether a file that is no table of places is one of pairs.
func (p *Packed) seemsToHoldPairs() bool {
	headers := p.headers()
	found := recognisePairs(headers)
	switch {
	case isLong(headers):
		return !p.hasPlaceHeader() || found[table.Cost] != nil || found[table.Count] != nil
	case p.hasPlaceHeader() || len(headers) < longWidth:
		return false
	case p.cornerMarksMatrix():
		return true
	}
	sized := p.about.Candidates["weight"] != nil || p.about.Candidates["quality"] != nil
	corner := headers[0]
	mayNameOrigins := strings.HasPrefix(corner, unnamedPrefix) || strings.EqualFold(corner, "id") ||
		slices.Contains(found[table.Origin], corner)
	return mayNameOrigins && !sized && len(recogniseAmong(specialRoles[Candidates], headers)) == 0
}

// cornerMarksMatrix reports whether the first header can only be that of origins.
func (p *Packed) cornerMarksMatrix() bool {
	corner := strings.Join(words(p.about.Columns[0].Header), "")
	return slices.Contains(endHeaders("origin from input"), corner)
}

// pairSummary is Summary for a file of pairs. That is plausible if the headers say so, or else if every cell
// can be read as such.
func (p *Packed) pairSummary() (summary Summary, plausible bool, err error) {
	summary = Summary{Rows: p.Len(), Headers: p.headers()}
	summary.Warnings = append([]string{}, p.about.Warnings...)
	measure := p.likelyMeasure()
	c, err := p.choosePairColumns(measure, nil)
	if err != nil {
		return Summary{}, false, err
	}
	if p.isWide(c, measure, nil) {
		c.columns = map[string]*column{table.Origin: p.wideOrigins(c)}
	}
	summary.Columns = c.headers()
	declared := isLong(summary.Headers) || p.cornerMarksMatrix()
	if !declared {
		summary.Warnings = append(summary.Warnings, `no pair of coordinates was recognised, so the file was taken as `+
			`costs of travel; if its rows are places, name the coordinates with "columns"`)
	}
	err = p.checkPairs(measure)
	if refusal, refused := errors.AsType[*Error](err); refused {
		summary.Warnings = append(summary.Warnings, notUsable(refusal))
		return summary, declared, nil
	}
	return summary, true, err
}

// checkPairs refuses a file of pairs that no problem could use without a mapping.
func (p *Packed) checkPairs(measure string) error {
	file, err := p.pairs(measure, nil)
	if err != nil {
		return err
	}
	var negative error
	err = file.Scan(func(pair table.Pair) bool {
		if pair.Amount < 0 {
			negative = refuse("%s: must be 0 or more, got %v", file.Place(pair.Index, measure), pair.Amount)
		}
		return negative == nil
	})
	return cmp.Or(err, negative)
}

// wideOrigins returns the column of a wide file that names the origins.
func (p *Packed) wideOrigins(c choice) *column {
	return cmp.Or(c.columns[table.Origin], &p.about.Columns[0])
}

func (p *Packed) widePairs(c choice, measure string) (*table.PairFile, error) {
	if doubt := c.doubts[table.Origin]; doubt != nil {
		return nil, doubt
	}
	if len(p.about.Columns) < 2 {
		return nil, refuse("the file has only the column %s; it needs origin, destination and %s, "+
			"or the origins and then a column for each site", input.Quote(p.about.Columns[0].Header), measure)
	}
	for _, warning := range p.about.Warnings {
		// Which cell is missing cannot be told, and all after it would go to the wrong sites.
		if shortRow, isShort := strings.CutSuffix(warning, shortRowEnding); isShort {
			return nil, refuse("%s; give a cell for each site, and leave it empty for %s", shortRow, meaningOfBlank[measure])
		}
	}
	wide := wideFile{dataset: p, origins: p.wideOrigins(c), measure: measure}
	count := p.Len() * (len(p.about.Columns) - 1)
	headers := map[string]string{table.Origin: wide.origins.Header}
	return &table.PairFile{
		Measure: measure, Len: count, Warnings: p.about.Warnings, Headers: headers, Scan: wide.scan, Place: wide.place,
	}, nil
}

// wideHint ends a refusal that a long file with unknown headers would get.
func wideHint(refusal error, measure string) error {
	return &Error{Detail: fmt.Sprintf(`%v (each column was taken as a site; if each row is one pair, `+
		`name its origin, destination and %s with "columns")`, refusal, measure)}
}
