package market

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// nearlySpells reports whether one name is another apart from case, accents, spaces and punctuation; or from one slip in
// a long name; or is the other with more words after it.
func nearlySpells(name, meant string) bool {
	const longName = 5
	words := func(text string) []string {
		text = strings.Map(func(c rune) rune {
			if unicode.Is(unicode.Mn, c) || c == '\'' || c == '’' {
				return -1
			}
			return unicode.ToLower(c)
		}, norm.NFD.String(text))
		return strings.FieldsFunc(text, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	}
	given, wanted := words(name), words(meant)
	if len(wanted) > 0 && len(given) > len(wanted) && slices.Equal(given[:len(wanted)], wanted) {
		return true
	}
	a, b := []rune(strings.Join(given, "")), []rune(strings.Join(wanted, ""))
	if len(b) < longName || len(wanted) > 1 && len([]rune(wanted[len(wanted)-1])) == 1 { // "Chain A" is not "Chain B".
		return len(b) > 0 && slices.Equal(a, b)
	}
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || (len(a) <= 1 && len(b) <= 1 && !slices.ContainsFunc(slices.Concat(a, b), unicode.IsDigit))
}
