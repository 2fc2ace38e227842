package datasets

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// role is a column that the models know.
type role struct {
	name    string
	numeric bool
	scope   scope
	// words mark a header that has one of them, and wholes one that is nothing else. Both are in lower case, without
	// accents.
	words, wholes []string
}

// scope says which tables have a role.
type scope int

const (
	allTables scope = iota
	onlyFacilities
	notFacilities
)

// roles is in the order in which a header is matched, and in which a table's columns are checked.
var roles = slices.Concat(
	[]role{
		{
			name: "lon", numeric: true,
			words:  strings.Fields("lon lng longitude longitud longitudine laengengrad langengrad"),
			wholes: []string{"long"},
		},
		{name: "lat", numeric: true, words: strings.Fields("lat latitude latitud latitudine breitengrad")},
		{
			name: "x", numeric: true,
			words:  strings.Fields("x easting eastings xcoord rechtswert"),
			wholes: []string{"east"},
		},
		{
			name: "y", numeric: true,
			words:  strings.Fields("y northing northings ycoord hochwert"),
			wholes: []string{"north"},
		},
		{name: "z", numeric: true},
		{
			name: "weight", numeric: true, scope: notFacilities,
			words: strings.Fields(`pop population demand expenditure spend spending households inhabitants residents
				poblacion habitantes habitants einwohner bevolkerung weight`),
			wholes: strings.Fields("w customers people"),
		},
		{
			name: "quality", numeric: true, scope: onlyFacilities,
			words:  strings.Fields("quality attractiveness footage floorspace sqft sqm vkf verkaufsflache"),
			wholes: strings.Fields("size floor_area sales_area floor_space"),
		},
		{
			name: "chain", scope: onlyFacilities,
			words:  strings.Fields("chain brand retailer fascia banner operator cadena marca kette enseigne"),
			wholes: strings.Fields("company owner"),
		},
		{
			name:   "name",
			words:  strings.Fields("name nombre nom"),
			wholes: strings.Fields("city town place store zone label municipio ort bezeichn bezeichnung demand_zone"),
		},
	},
	plainRoles(notFacilities, `perception min_distance decay_rate weight_min weight_max spending_rate spending_shift
		cost_offset cost_exponent follower_cost_offset follower_cost_exponent`),
	plainRoles(onlyFacilities, "quality_max fixed_cost closing_cost operating_cost change_cost downgrade_divisor"),
)

// plainRoles returns numeric roles that go only by their own names.
func plainRoles(tables scope, names string) []role {
	var plain []role
	for name := range strings.FieldsSeq(names) {
		plain = append(plain, role{name: name, numeric: true, scope: tables})
	}
	return plain
}

var (
	placeRoles = []string{"lon", "lat", "x", "y", "z"}
	roleNames  = setOf(Roles())
	// spellings has the names, words and wholes of all roles.
	spellings = func() map[string]bool {
		all := setOf(Roles())
		for _, r := range roles {
			maps.Copy(all, setOf(r.words, r.wholes))
		}
		return all
	}()
)

func setOf(lists ...[]string) map[string]bool {
	set := map[string]bool{}
	for _, text := range slices.Concat(lists...) {
		set[text] = true
	}
	return set
}

// Roles lists the names that a column can be given.
func Roles() []string { return namesOf(roles) }

func namesOf(list []role) []string {
	names := make([]string, len(list))
	for k, r := range list {
		names[k] = r.name
	}
	return names
}

// numericHeaders returns the headers that are candidates for a numeric role.
func numericHeaders(candidates map[string][]string) map[string]bool {
	var headers []string
	for _, r := range roles {
		if r.numeric {
			headers = append(headers, candidates[r.name]...)
		}
	}
	return setOf(headers)
}

// misspeltRole returns the role of demand rows that a header nearly spells, if any.
func misspeltRole(header string) string {
	const slack = 2 // A header whose length differs by more is another word, not a slip.
	var names []string
	for _, r := range roles {
		if r.scope == notFacilities && len(r.name) <= len(header)+slack && len(header) <= len(r.name)+slack {
			names = append(names, r.name)
		}
	}
	meant, near := input.Nearest(header, names)
	if !near || meant == "weight" { // A table with no weight has its own warning.
		return ""
	}
	return meant
}

// unusedMark ends the name of a label that would otherwise be taken for a role.
const unusedMark = " (unused)"

// wordStart matches where a capital follows a small letter, or a digit follows any letter.
var wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\pL)(\d)`)

// words splits a header such as "C_Easting" or "Población2020", and gives its parts in lower case without accents.
func words(header string) []string {
	dropAccent := func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return c
	}
	bare := strings.Map(dropAccent, norm.NFD.String(header))
	spaced := wordStart.ReplaceAllString(bare, "$1$3 $2$4")
	return strings.FieldsFunc(strings.ToLower(spaced), func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c)
	})
}

// asides mark a header that is about a quantity and not the quantity, such as "Demand Zone" or "pop_density".
var asides = strings.Fields("id code zone area name type class density rank growth change percent pct share per unused")

// A cell of more bytes or words than these is a sentence, in which a role's word means nothing.
const (
	longestHeader = 100
	mostWords     = 4
)

// fits reports whether a header of those words may play the role.
func (r role) fits(parts []string, whole string) bool {
	hasOneOf := func(list []string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(list, part) })
	}
	if slices.Contains(r.wholes, whole) {
		return true
	}
	if len(parts) > mostWords || !hasOneOf(r.words) {
		return false
	}
	return !r.numeric || !hasOneOf(asides)
}

// recognise returns the headers that may play each role. A role's own name excludes its other spellings.
func recognise(headers []string) map[string][]string {
	exact := map[string][]string{}
	found := map[string][]string{}
	for _, header := range headers {
		if len(header) > longestHeader {
			continue
		}
		parts := []string{strings.ToLower(trim(header))}
		if !spellings[parts[0]] { // One such as "wEiGhT" must not be split at its capitals.
			parts = words(header)
		}
		whole := strings.Join(parts, "_")
		if roleNames[whole] {
			exact[whole] = append(exact[whole], header)
			continue
		}
		k := slices.IndexFunc(roles, func(r role) bool { return r.fits(parts, whole) })
		if k >= 0 {
			found[roles[k].name] = append(found[roles[k].name], header)
		}
	}
	maps.Copy(found, exact)
	return found
}
