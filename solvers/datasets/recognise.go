package datasets

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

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
	return slices.Contains(r.wholes, whole) || (hasOneOf(parts, r.words) && r.admits(parts))
}

// fitsFurther is fits for the role's rarer spellings.
func (r role) fitsFurther(header string, parts []string) bool {
	has := func(ideographs string) bool { return strings.Contains(header, ideographs) }
	if slices.ContainsFunc(r.ideographs, has) {
		return !r.numeric || !slices.ContainsFunc(asideIdeographs, has)
	}
	return hasOneOf(parts, r.further) && r.admits(parts)
}

// asideIdeographs are density, ratio, rate, change and code.
var asideIdeographs = strings.Fields("密度 比 率 増減 增 コード 代码")

// admits reports whether a header with one of the role's words is short, and about nothing else.
func (r role) admits(parts []string) bool {
	if len(parts) > mostWords || (r.numeric && hasOneOf(parts, asides)) {
		return false
	}
	// "No" before an amount, as in "No of households", does not make it something else.
	first := slices.IndexFunc(parts, func(part string) bool {
		return slices.Contains(r.words, part) || slices.Contains(r.further, part)
	})
	for k, part := range parts {
		leadsAnAmount := k < first && slices.Contains([]string{"no", "nr", "point"}, part)
		if slices.Contains(r.asides, part) && !leadsAnAmount {
			return false
		}
	}
	return (r.name != "x" && r.name != "y") || !isMergeSuffix(parts)
}

func hasOneOf(parts, list []string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(list, part) })
}

// amountWords are those of columns that are no coordinates, though a join of two tables may end them in _x and _y.
var amountWords = strings.Fields(`count n num total sum value amount sales revenue income index level year date price rate
	score size pop population demand weight quality households spend lat lon lng latitude longitude brand chain`)

func isMergeSuffix(parts []string) bool {
	last := parts[len(parts)-1]
	return (last == "x" || last == "y") && hasOneOf(parts, amountWords) && !hasOneOf(parts, coordinateWords)
}

var coordinateWords = strings.Fields(`easting eastings east xcoord rechtswert coord coords coordinate coordinates koordinate
	coordenada pos position point centroid centre center cen cent loc location geo map grid utm etrs bng gk lambert rd m`)

// weaklyNamesPlane reports whether the only candidates for a place are ones like "foo_x", which may be anything.
func weaklyNamesPlane(candidates map[string][]string) bool {
	isWeak := func(header string) bool {
		parts := words(header)
		return len(parts) > 1 && parts[len(parts)-1] == "x" && !hasOneOf(parts, coordinateWords)
	}
	isStrong := func(header string) bool { return !isWeak(header) }
	return candidates["lon"] == nil && candidates["x"] != nil && !slices.ContainsFunc(candidates["x"], isStrong)
}

// censusWeights are the codes of the total population in tables of the United States and of Australia.
var censusWeights = setOf(strings.Fields("b01003_001e b01003_001 b01001_001e p1_001n p001001 p0010001 tot_p_p"))

// recognise returns the headers that may play each role. A role's own name excludes its other spellings, and those its
// further ones.
func recognise(headers []string) map[string][]string {
	exact, found, further := map[string][]string{}, map[string][]string{}, map[string][]string{}
	for _, header := range headers {
		if len(header) > longestHeader {
			continue
		}
		lower := strings.ToLower(trim(header))
		parts := []string{lower}
		if !spellings[lower] { // One such as "wEiGhT" must not be split at its capitals.
			parts = words(header)
		}
		whole := strings.Join(parts, "_")
		if roleNames[whole] {
			exact[whole] = append(exact[whole], header)
		} else if k := slices.IndexFunc(roles, func(r role) bool { return r.fits(parts, whole) }); k >= 0 {
			found[roles[k].name] = append(found[roles[k].name], header)
		} else if k := slices.IndexFunc(roles, func(r role) bool { return r.fitsFurther(header, parts) }); k >= 0 {
			further[roles[k].name] = append(further[roles[k].name], header)
		} else if censusWeights[lower] {
			further["weight"] = append(further["weight"], header)
		}
	}
	// OpenStreetMap has "brand:wikidata" and "operator" beside "brand".
	if slices.Contains(found["chain"], "brand") {
		found["chain"] = slices.DeleteFunc(found["chain"], func(header string) bool {
			return header == "operator" || strings.Contains(header, ":")
		})
	}
	maps.Copy(further, found)
	maps.Copy(further, exact)
	return further
}
