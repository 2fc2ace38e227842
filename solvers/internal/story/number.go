package story

import (
	"math"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Unit is what a number counts.
type Unit struct {
	// Name may be empty. With IsSymbol it follows a number, as in "3 km"; otherwise it goes in a caption.
	Name     string
	IsSymbol bool
	// Factor turns the problem's numbers into this unit. 0 is 1.
	Factor float64
}

// The units that do not depend on the problem.
var (
	Plain   = Unit{}
	Percent = Unit{Name: "%", IsSymbol: true}
)

// Convert takes one of the problem's numbers to the unit.
func (u Unit) Convert(value float64) float64 {
	if u.Factor == 0 {
		return value
	}
	return value * u.Factor
}

// Word rounds a value to what matters, and adds the unit's symbol.
func (u Unit) Word(value float64) string {
	text := Round(u.Convert(value))
	if u == Percent && value > 99.5 && value < 100 { // It must not pass for everyone.
		text = trimmed(min(value, 99.9), 1)
	}
	if u.IsSymbol {
		return text + " " + u.Name
	}
	return text
}

// digits is how many are significant in a figure. The data behind it is seldom better.
const digits = 3

// Round words a number with three significant digits, as in "0.0421", "12,300" or "1.24 million".
func Round(value float64) string {
	const tiny, huge = 1e-6, 1e15
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	size := math.Abs(value)
	switch {
	case value == 0:
		return "0"
	case size < tiny || !(size < huge):
		return strconv.FormatFloat(value, 'g', digits, 64)
	case size >= 1e9:
		return Round(value/1e9) + " billion"
	case size >= 1e6:
		return Round(value/1e6) + " million"
	}
	return trimmed(value, decimalsFor(size))
}

// Exact words a number that the user has given, with all its digits.
func Exact(value float64) string { return grouped(strconv.FormatFloat(value, 'f', -1, 64)) }

// decimalsFor is how many decimals show three significant digits of a size.
func decimalsFor(size float64) int {
	const most = 12
	if !(size > 0) || math.IsInf(size, 0) {
		return 0
	}
	return min(max(digits-1-int(math.Floor(math.Log10(size))), 0), most)
}

// fixed writes a number with that many decimals, and no sign before a zero.
func fixed(value float64, decimals int) string {
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// trimmed is fixed with thousands, and without zeros at the end of the decimals.
func trimmed(value float64, decimals int) string {
	text := fixed(value, decimals)
	if decimals > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return grouped(text)
}

// grouped puts commas between the thousands of a number.
func grouped(text string) string {
	const group = 3
	end := strings.IndexByte(text+".", '.')
	start := strings.IndexAny(text, "0123456789")
	for at := end - group; at > start && start >= 0; at -= group {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Count words a number of things, as in "1 site" or "2,543 rows".
func Count(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return Exact(float64(count)) + " " + noun
}

// List joins a few names, as in "Ash, Elm and Oak", and counts any more.
func List(names []string) string {
	const most = 5
	switch {
	case len(names) <= 1:
		return strings.Join(names, "")
	case len(names) > most:
		return input.List(names[:most-1], len(names))
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// Share is a part in percent of a whole, and 0 of nothing.
func Share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return 100 * part / whole
}
