package datasets

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// cellText is a cell as a file's reader has it, or as a stored table does.
type cellText interface{ string | []byte }

// parseNumber reads a cell with that decimal separator. An empty separator admits only what needs none.
func parseNumber[T cellText](cell T, decimal string) (float64, bool) {
	if decimal == "" {
		withPoint, point := parseNumber(cell, ".")
		withComma, comma := parseNumber(cell, ",")
		return withPoint, point && comma && withPoint == withComma
	}
	n, plain := scanPlain(cell)
	switch {
	case !plain:
	case n.mark != 0 && n.mark != decimal[0]:
		if !n.groupsThousands() {
			return 0, false
		}
		return n.sign * float64(n.mantissa), true
	case n.digits <= input.ExactDigits:
		return n.sign * input.ShortDecimal(n.mantissa, n.decimals), true
	case n.mark != ',':
		return parseFinite(string(cell))
	}
	if !hasLetter(cell) {
		return parseFormatted(string(cell), decimal)
	}
	if amount, ok := withoutCurrencyCode(string(cell)); ok && !hasLetter(amount) {
		return parseFormatted(amount, decimal)
	}
	return 0, false
}

// currencyCodes are the currencies that are written with letters. No longer one starts or ends with an earlier one.
var currencyCodes = strings.Fields(`USD EUR GBP CHF JPY CNY RMB INR BRL CAD AUD NZD MXN SEK NOK DKK PLN CZK HUF RUB ZAR KRW
	US$ AU$ CA$ NZ$ HK$ R$ A$ C$ S$ kr. kr Fr. zł Kč Ft lei Rs. Rs Rp RM`)

func withoutCurrencyCode(cell string) (string, bool) {
	const longestAmount = 40
	if len(cell) > longestAmount || !strings.ContainsAny(cell, "0123456789") {
		return "", false
	}
	for _, code := range currencyCodes {
		if amount, found := strings.CutPrefix(cell, code); found {
			return amount, true
		}
		if amount, found := strings.CutSuffix(cell, code); found {
			return amount, true
		}
	}
	return "", false
}

// isUnitSign reports whether a character may stand before or after a number: a currency's sign, or that of degrees.
func isUnitSign(c rune) bool {
	return unicode.Is(unicode.Sc, c) || unicode.IsSpace(c) || strings.ContainsRune("°円元원", c)
}

// plainNumber is an optional sign and then digits, with at most one point or comma among them. Nearly every number in a
// large file is one, and is read without an allocation.
type plainNumber struct {
	sign float64
	// mantissa is the digits as a whole number. It means nothing if there are more than input.ExactDigits.
	mantissa int64
	// decimals counts those of the digits that follow the mark, which is 0 if there is none.
	digits, decimals int
	mark             byte
}

func scanPlain[T cellText](cell T) (n plainNumber, plain bool) {
	n.sign = 1
	start := 0
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		start = 1
		if cell[0] == '-' {
			n.sign = -1
		}
	}
	var mantissa int64
	for i := start; i < len(cell); i++ {
		switch c := cell[i]; {
		case '0' <= c && c <= '9':
			mantissa = mantissa*10 + int64(c-'0')
		case (c == '.' || c == ',') && n.mark == 0:
			n.mark = c
			n.decimals = len(cell) - i - 1
		default:
			return n, false
		}
	}
	n.mantissa = mantissa
	n.digits = len(cell) - start
	if n.mark != 0 {
		n.digits--
	}
	return n, n.digits > 0
}

// groupsThousands reports whether the mark has three digits after it, and before it one to three that start with no 0.
func (n plainNumber) groupsThousands() bool {
	if n.decimals != 3 || n.digits < 4 || n.digits > 6 {
		return false
	}
	return float64(n.mantissa) >= math.Pow10(n.digits-1)
}

// hasLetter reports whether a cell has an ASCII letter that no number has.
func hasLetter[T cellText](cell T) bool {
	for i := range len(cell) {
		c := cell[i]
		letter := ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z')
		if letter && c != 'e' && c != 'E' {
			return true
		}
	}
	return false
}

var (
	// tidyMarks turns the other marks that group thousands into "_", and a typeset minus into "-".
	tidyMarks = strings.NewReplacer(
		" ", "_", "\u00a0", "_", "\u202f", "_", "\u2009", "_", "'", "_", "’", "_", "−", "-")
	// grouped allows the Indian way too, as in 12_34_567.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(_\d{2,3})*_\d{3}(\.\d*)?$`)
)

// parseFormatted reads any number, also one with an exponent, grouped thousands, or a sign for a currency or degrees.
func parseFormatted(cell, decimal string) (float64, bool) {
	thousands := "."
	if decimal == "." {
		thousands = ","
	}
	if !onlyNumerals(cell, decimal) {
		cell = strings.TrimFunc(strings.TrimSuffix(cell, "руб."), isUnitSign)
		cell = tidyMarks.Replace(cell)
		cell = strings.ReplaceAll(cell, thousands, "_")
	}
	cell = strings.Replace(cell, decimal, ".", 1)
	if strings.Contains(cell, "_") && !grouped.MatchString(cell) {
		return 0, false
	}
	cell = strings.ReplaceAll(cell, "_", "")
	if !onlyNumerals(cell, ".") {
		return 0, false
	}
	return parseFinite(cell)
}

// onlyNumerals reports whether a cell has only digits, signs, the mark of an exponent and that decimal separator.
func onlyNumerals(cell, decimal string) bool {
	return !strings.ContainsFunc(cell, func(c rune) bool {
		return !strings.ContainsRune("0123456789+-eE", c) && c != rune(decimal[0])
	})
}

func parseFinite(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && !math.IsInf(x, 0)
}

// isNumber reports whether a cell is a number with either decimal separator.
func isNumber(cell string) bool {
	_, point := parseNumber(cell, ".")
	_, comma := parseNumber(cell, ",")
	return point || comma
}

// notNumber says why a cell cannot be read with its column's decimal separator.
func notNumber(place, cell, decimal string) error {
	switch {
	case cell == "":
		return refuse("%s is empty; fill it in, or delete the row", place)
	case decimal == "" && isNumber(cell):
		return refuse("%s: %s is ambiguous, as its separator may mark decimals or thousands; "+
			"give decimal=point or decimal=comma with the file", place, input.Quote(cell))
	case isNumber(cell):
		return refuse("%s: %s has another decimal separator than the rest of its column; write them all alike",
			place, input.Quote(cell))
	}
	return refuse("%s: %s is not a number; correct it, or delete the row", place, input.Quote(cell))
}
