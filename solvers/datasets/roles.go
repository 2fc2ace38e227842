package datasets

import (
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
	// words mark a header that has one of them, and wholes one that is nothing else. Both are in lower case, without accents.
	words, wholes string
	// facilities is 1 for a role of facilities alone, −1 for one of other tables alone, and 0 for one of both.
	facilities int
}

var roles = append([]role{
	{"lon", true, "lon lng longitude longitud longitudine laengengrad langengrad", "long", 0},
	{"lat", true, "lat latitude latitud latitudine breitengrad", "", 0},
	{"x", true, "x easting eastings xcoord rechtswert", "east", 0},
	{"y", true, "y northing northings ycoord hochwert", "north", 0},
	{"z", true, "", "", 0},
	{"weight", true, "pop population demand expenditure spend spending households inhabitants residents poblacion habitantes habitants einwohner bevolkerung weight", "w customers people", -1},
	{"quality", true, "quality attractiveness footage floorspace sqft sqm vkf verkaufsflache", "size floor_area sales_area floor_space", 1},
	{"chain", false, "chain brand retailer fascia banner operator cadena marca kette enseigne", "company owner", 1},
	{"name", false, "name nombre nom", "city town place store zone label municipio ort bezeichn bezeichnung demand_zone", 0},
}, plainRoles(
	"perception min_distance decay_rate weight_min weight_max spending_rate spending_shift cost_offset cost_exponent follower_cost_offset follower_cost_exponent",
	"quality_max fixed_cost closing_cost operating_cost change_cost downgrade_divisor",
)...)

func plainRoles(ofDemand, ofFacilities string) (plain []role) {
	for _, name := range strings.Fields(ofDemand) {
		plain = append(plain, role{name: name, numeric: true, facilities: -1})
	}
	for _, name := range strings.Fields(ofFacilities) {
		plain = append(plain, role{name: name, numeric: true, facilities: 1})
	}
	return plain
}

var placeRoles = []string{"lon", "lat", "x", "y", "z"}

// Roles lists the names that a column can be given.
func Roles() []string {
	names := make([]string, len(roles))
	for k, r := range roles {
		names[k] = r.name
	}
	return names
}

// misspeltRole returns the role of demand rows that a header nearly spells, if any.
func misspeltRole(header string) string {
	var names []string
	for _, r := range roles {
		if r.facilities < 0 && len(r.name) <= len(header)+2 && len(header) <= len(r.name)+2 {
			names = append(names, r.name)
		}
	}
	if meant, near := input.Nearest(header, names); near && meant != "weight" { // A table with no weight has its own warning.
		return meant
	}
	return ""
}

// unusedMark ends the name of a label that would otherwise be taken for a role.
const unusedMark = " (unused)"

var wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\pL)(\d)`)

// words splits a header such as "C_Easting" or "Población2020".
func words(header string) []string {
	bare := strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return c
	}, norm.NFD.String(header))
	return strings.FieldsFunc(strings.ToLower(wordStart.ReplaceAllString(bare, "$1$3 $2$4")), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// asides mark a header that is about a quantity and not the quantity, such as "Demand Zone" or "pop_density".
var asides = strings.Fields("id code zone area name type class density rank growth change percent pct share per unused")

// recognise returns the headers that may play each role. A role's own name excludes its other spellings.
func recognise(headers []string) map[string][]string {
	const longest = 100
	exact, found := map[string][]string{}, map[string][]string{}
	for _, header := range headers {
		if len(header) > longest {
			continue
		}
		parts := words(header)
		whole := strings.Join(parts, "_")
		if flat := strings.ToLower(trim(header)); slices.ContainsFunc(roles, func(r role) bool { return slices.Contains(strings.Fields(r.name+" "+r.words+" "+r.wholes), flat) }) {
			whole, parts = flat, []string{flat} // Such as "wEiGhT".
		}
		if slices.Contains(Roles(), whole) {
			exact[whole] = append(exact[whole], header)
			continue
		}
		for _, r := range roles {
			has := func(list []string) bool {
				return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(list, part) })
			}
			if slices.Contains(strings.Fields(r.wholes), whole) || (len(parts) <= 4 && has(strings.Fields(r.words)) && (!r.numeric || !has(asides))) {
				found[r.name] = append(found[r.name], header)
				break
			}
		}
	}
	for name, headers := range exact {
		found[name] = headers
	}
	return found
}
