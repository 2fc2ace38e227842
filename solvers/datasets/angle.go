package datasets

import (
	"regexp"
	"strings"
)

// sexagesimal matches degrees with optional minutes and seconds, and a sign or a hemisphere before or after them.
var sexagesimal = regexp.MustCompile(`(?i)^([NSEW]|[-+−])?\s*(\d{1,3}(?:[.,]\d+)?)\s*` +
	`(?:[°º˚d:\s]\s*(?:(\d{1,2}(?:[.,]\d+)?)\s*(?:['′’´m:\s]\s*(?:(\d{1,2}(?:[.,]\d+)?)\s*(?:"|″|”|''|′′|’’)?)?)?)?)?` +
	`\s*([NSEW])?$`)

// hemispheres has the letters that each role may have, the negative one last.
var hemispheres = map[string]string{"lat": "NS", "lon": "EW"}

// parseAngle reads a latitude or a longitude such as 60°06'30"N, 60 06.5 N, 10.2W or S 33.9.
func parseAngle(cell, role string) (float64, bool) {
	parts := sexagesimal.FindStringSubmatch(cell)
	if parts == nil {
		return 0, false
	}
	before, after := strings.ToUpper(parts[1]), strings.ToUpper(parts[5])
	mark := before + after
	plain := mark == "" && parts[3] == "" // That is for its column's decimal separator to read.
	if plain || (before != "" && after != "") || (mark != "" && !strings.Contains(hemispheres[role]+"+-−", mark)) {
		return 0, false
	}
	degrees, ok := joinSexagesimal(parts[2:5])
	if mark != "" && strings.Contains("SW-−", mark) {
		degrees = -degrees
	}
	return degrees, ok && (parts[3] != "" || !strings.Contains("+-−", mark))
}

// joinSexagesimal adds up degrees, minutes and seconds, none negative. Only the last that is given may have a fraction.
func joinSexagesimal(parts []string) (degrees float64, ok bool) {
	unit, ended := 1.0, false
	for k, part := range parts {
		if part != "" {
			x, isNumber := parseFinite(strings.Replace(part, ",", ".", 1))
			if !isNumber || x < 0 || (ended && x != 0) || (k > 0 && x > 60) {
				return 0, false
			}
			degrees += x * unit
			ended = ended || x != float64(int(x))
		}
		unit /= 60
	}
	return degrees, parts[0] != ""
}

// parseRole reads a cell of a numeric role.
func parseRole[T cellText](cell T, role, decimal string) (float64, bool) {
	x, ok := parseNumber(cell, decimal)
	if !ok && hemispheres[role] != "" {
		return parseAngle(string(cell), role)
	}
	return x, ok
}
