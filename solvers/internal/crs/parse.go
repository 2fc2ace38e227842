package crs

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// maxLength bounds a definition in bytes. Real ones have a few thousand.
	maxLength = 1 << 16
	// maxNameLength bounds, in characters, what a message quotes of a definition.
	maxNameLength = 80

	advice = "save the data in EPSG:4326"
)

var (
	// codePattern matches a code in lower case, with its authority as the first group and its number as the second.
	codePattern = regexp.MustCompile(`^(?:` +
		`(?:urn:(?:x-)?ogc:def:crs:|https?://(?:www\.)?opengis\.net/(?:def/crs|gml/srs)/|\+init=)?` +
		`(epsg|esri)(?:[:/][0-9.]*[:/]|\.xml#|\s*[:_-]?\s*))?([0-9]{1,9})$`)
	// degreesPattern matches the names of WGS 84 in lower case.
	degreesPattern = regexp.MustCompile(`^(?:wgs[ _-]?(?:19)?84|` +
		`(?:urn:ogc:def:crs:ogc:[0-9.]*:|https?://(?:www\.)?opengis\.net/def/crs/ogc/[0-9.]+/|ogc:)?crs:?84h?)$`)
)

// Parse reads a system from a code ("EPSG:25832", "25832", "ESRI:102003", or an OGC URN or URL), a name of WGS 84,
// well-known text (WKT 1 of ESRI or OGC, or WKT 2), or a PROJ string. What it does not know is an error.
func Parse(text string) (*System, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the coordinate system's text is longer than %d bytes: give its EPSG code", maxLength)
	}
	trimmed := strings.Trim(text, "\ufeff\x00 \t\r\n")
	lower := strings.ToLower(trimmed)
	code := codePattern.FindStringSubmatch(lower)
	var d description
	var err error
	switch {
	case trimmed == "":
		return nil, errors.New("the coordinate system is empty: give a code such as EPSG:25832, or the .prj text")
	case degreesPattern.MatchString(lower):
		return Degrees, nil
	case code != nil:
		return byCode(strings.ToUpper(code[1]), code[2])
	case strings.HasPrefix(trimmed, "+"):
		d, err = readPROJ(trimmed)
	case wktPattern.MatchString(trimmed):
		d, err = readWKT(trimmed)
	default:
		return nil, fmt.Errorf("%s is not a known coordinate system: give a code such as EPSG:25832, or the .prj text",
			quote(trimmed))
	}
	if err == nil {
		err = d.parameters.check()
	}
	if err != nil {
		return nil, fmt.Errorf("reading the coordinate system: %w: give its EPSG code, or %s", err, advice)
	}
	return d.system(text), nil
}

func byCode(authority, digits string) (*System, error) {
	code, _ := strconv.Atoi(digits) // codePattern admits nine digits at most
	if authority == "" {
		authority = authorityOf(code)
	}
	// Many programs write ESRI's codes with EPSG, and ESRI uses EPSG's, so the authority decides nothing.
	p, ok := known().systems[code]
	if !ok {
		return nil, fmt.Errorf("the coordinate system %s:%d is not known: give its .prj text, or %s",
			authority, code, advice)
	}
	if code == wgs84Code {
		return Degrees, nil
	}
	name := codeName(code)
	return &System{name: name, definition: name, parameters: p, projection: p.projection()}, nil
}

// description is what WKT or a PROJ string says of a system.
type description struct {
	parameters parameters
	name       string
	code       int  // the code that the text states, or 0
	shifted    bool // the text states the shift to WGS 84
}

// system gives a description that matches a known code the code's name and parameters, with the shift for the
// code's region. A description that states another shift keeps that, and its own name.
func (d description) system(text string) *System {
	p := d.parameters
	name := shorten(d.name)
	if name == "" {
		name = "unnamed system"
	}
	code := known().identify(p, d.code)
	registered := known().systems[code]
	if code != 0 && (!d.shifted || registered.equal(p)) {
		name = codeName(code)
		p = registered
	}
	return &System{name: name, definition: text, parameters: p, projection: p.projection()}
}

// shorten makes text from a definition fit for a message.
func shorten(text string) string {
	runes := []rune(strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return r == ' ' || !unicode.IsPrint(r)
	}), " "))
	if len(runes) > maxNameLength {
		return string(runes[:maxNameLength]) + "…"
	}
	return string(runes)
}

func quote(text string) string { return strconv.Quote(shorten(text)) }

// number reads a finite number.
func number(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !rounding.IsFinite(v) {
		return 0, fmt.Errorf("%s is not a number", quote(text))
	}
	return v, nil
}

// readShift reads the three or seven numbers of a Helmert transformation.
func readShift(values []string) (helmert, error) {
	var shift helmert
	if len(values) != 3 && len(values) != len(shift) {
		return shift, fmt.Errorf("the shift to WGS 84 has %d numbers, not 3 or 7", len(values))
	}
	for i, text := range values {
		v, err := number(text)
		if err != nil {
			return shift, fmt.Errorf("in the shift to WGS 84, %w", err)
		}
		shift[i] = v
	}
	return shift, nil
}

// unitTolerance is relative. It admits a unit printed with seven digits, and tells the feet apart, which differ by
// two parts in a million.
const unitTolerance = 2e-7

func sameUnit(size, unit float64) bool { return atMost(unitTolerance, size/unit-1) }

// lengthUnit returns the supported unit that is the given number of metres long.
func lengthUnit(name string, metres float64) (float64, error) {
	for _, unit := range []float64{metre, foot, surveyFoot} {
		if sameUnit(metres, unit) {
			return unit, nil
		}
	}
	return 0, fmt.Errorf("the unit %s is not metres, feet or US survey feet", quote(name))
}
