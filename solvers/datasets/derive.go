package datasets

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// derivation makes a row's two coordinates from cells that are not plain numbers. They become two more columns.
type derivation struct {
	geographic bool
	// sources are the positions of the cells that each coordinate comes from.
	sources [2][]int
	// read returns the coordinates as text. What it cannot read, it passes on for the refusal to quote.
	read func(record []string) (coordinates [2]string, outline []byte)
	// system is one that the cells name, and warning says what has been assumed.
	system, warning string
}

func (d *derivation) roles() [2]string {
	if d.geographic {
		return [2]string{"lon", "lat"}
	}
	return [2]string{"x", "y"}
}

// header names a derived column, as in "lon from WKT".
func (d *derivation) header(axis int, names []string) string {
	var sources []string
	for _, k := range d.sources[axis] {
		sources = append(sources, names[k])
	}
	return d.roles()[axis] + " from " + strings.Join(sources, ", ")
}

// sampled is a header with the first rows below it.
type sampled struct {
	names []string
	rows  [][]string
}

// cells returns those of a column that are not empty.
func (t sampled) cells(k int) []string {
	var cells []string
	for _, row := range t.rows {
		if cell := trim(cellAt(row, k)); cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}

// mostly reports whether more than half of a column's cells pass a test.
func (t sampled) mostly(k int, passes func(cell string) bool) bool {
	cells := t.cells(k)
	count := len(cells)
	return 2*len(slices.DeleteFunc(cells, passes)) < count
}

// derive returns nil if the table needs no derivation, or has none. The system is the user's, or empty.
func (t sampled) derive(candidates map[string][]string, system string) *derivation {
	if d := t.deriveFromParts(); d != nil {
		return d
	}
	if namesPlace(candidates) && !weaklyNamesPlane(candidates) {
		return nil
	}
	for _, from := range []func(k int, system string) *derivation{t.deriveFromWKT, t.deriveFromPair} {
		for k := range t.names {
			if d := from(k, system); d != nil {
				d.sources = [2][]int{{k}, {k}}
				return d
			}
		}
	}
	return nil
}

func (t sampled) deriveFromWKT(k int, system string) *derivation {
	d := &derivation{}
	inDegrees := true
	isShape := func(cell string) bool {
		s, srid, ok := parseWKT(cell)
		at, _, known := s.place(false)
		inDegrees = inDegrees && math.Abs(at.X) <= 180 && math.Abs(at.Y) <= 90
		if srid != "" {
			d.system = "EPSG:" + srid
		}
		return ok && known
	}
	if !t.mostly(k, isShape) {
		return nil
	}
	d.geographic = inDegrees
	if stated := geo.SystemNamed(cmp.Or(system, d.system)); stated.Stated() {
		d.geographic = stated.Geographic
	} else if inDegrees {
		d.warning = fmt.Sprintf(`the places in %s were taken as longitude and latitude; if they are not, give crs`,
			input.Quote(t.names[k]))
	}
	d.read = func(record []string) ([2]string, []byte) {
		cell := trim(cellAt(record, k))
		s, _, ok := parseWKT(cell)
		if at, _, known := s.place(d.geographic); ok && known {
			return [2]string{formatCoordinate(at.X), formatCoordinate(at.Y)}, s.outline()
		}
		return [2]string{cell, cell}, nil
	}
	return d
}

// pairOrder reports whether a header names both degrees, as "lat, lon" does, and which comes first.
func pairOrder(header string) (latitudeFirst, isPair bool) {
	if len(header) > longestHeader {
		return false, false
	}
	joined := pairFillers.ReplaceAllString(strings.Join(words(header), ""), "")
	return strings.HasPrefix(joined, "lat"), pairHeader.MatchString(joined)
}

var (
	pairFillers = regexp.MustCompile(`and|coordinates?|coords?|gps|geo|wgs84`)
	pairHeader  = regexp.MustCompile(`^(lat(itude)?(lng|lon|long|longitude)|(lng|lon|long|longitude)lat(itude)?)$`)
	// placeHeaders name a column that may hold whole places.
	placeHeaders = setOf(strings.Fields(`wkt geometry geom the_geom wkt_geom shape coordinates coords location position gps
		geolocation geo_point geopoint geo_point_2_d koordinaten coordenadas coordonnees`))
)

// namesWholePlace reports whether a header is that of a column with both coordinates in each cell.
func namesWholePlace(header string) bool {
	_, isPair := pairOrder(header)
	return isPair || (len(header) <= longestHeader && placeHeaders[strings.Join(words(header), "_")])
}

// splitPair divides a cell such as "60.1, 10.2", "(60,1; 10,2)" or 60°06'N 10°12'E.
func splitPair(cell string) (first, second string, ok bool) {
	cell = strings.Trim(cell, "()[] ")
	for _, separator := range []string{";", ", ", "/", " ", ","} {
		if parts := strings.Split(cell, separator); len(parts) == 2 {
			return trim(parts[0]), trim(parts[1]), true
		}
	}
	if end := strings.IndexAny(cell, "NS"); end > 0 {
		return cell[:end+1], trim(cell[end+1:]), true
	}
	return "", "", false
}

// parseDegrees reads an angle with either decimal separator, since it has no thousands.
func parseDegrees(text, role string) (float64, bool) {
	x, ok := parseRole(strings.Replace(text, ",", ".", 1), role, ".")
	return x, ok && math.Abs(x) <= angles[role].limit
}

func (t sampled) deriveFromPair(k int, _ string) *derivation {
	if !namesWholePlace(t.names[k]) {
		return nil
	}
	d := &derivation{geographic: true}
	latitudeFirst, stated := pairOrder(t.names[k])
	parse := func(cell string) (place geo.Point, ok bool) {
		lon, lat, ok := splitPair(cell)
		if latitudeFirst {
			lon, lat = lat, lon
		}
		x, hasX := parseDegrees(lon, "lon")
		y, hasY := parseDegrees(lat, "lat")
		return geo.Point{X: x, Y: y}, ok && hasX && hasY
	}
	isPair := func(cell string) bool {
		_, ok := parse(cell)
		return ok
	}
	if !stated { // Maps give the latitude first.
		latitudeFirst = true
		order := "latitude and then longitude"
		if !t.mostly(k, isPair) {
			latitudeFirst, order = false, "longitude and then latitude"
		}
		d.warning = fmt.Sprintf(`%s was read as %s; to settle that, name it "lat, lon" or "lon, lat"`,
			input.Quote(t.names[k]), order)
	}
	if !t.mostly(k, isPair) {
		return nil
	}
	d.read = func(record []string) ([2]string, []byte) {
		cell := trim(cellAt(record, k))
		if at, ok := parse(cell); ok {
			return [2]string{formatCoordinate(at.X), formatCoordinate(at.Y)}, nil
		}
		if cell != "" {
			cell = "(" + cell + ")" // So half a pair is not read as a number.
		}
		return [2]string{cell, cell}, nil
	}
	return d
}

// The parts of an angle that may have columns of their own.
const (
	degreesPart = iota
	minutesPart
	secondsPart
	hemispherePart
)

// partWords are the last words of their headers.
var partWords = [...]map[string]bool{
	degreesPart:    setOf(strings.Fields("d deg degree degrees grad grados")),
	minutesPart:    setOf(strings.Fields("m min mins minute minutes minuten minutos")),
	secondsPart:    setOf(strings.Fields("s sec secs second seconds sekunden segundos")),
	hemispherePart: setOf(strings.Fields("h hem hemi hemisphere dir direction ref ns ew n_s e_w")),
}

// angleParts returns the position of each part's column for a role, or −1. A part's header has the role's word, or else
// follows the degrees and names only the part.
func (t sampled) angleParts(role string) [4]int {
	parts := [4]int{-1, -1, -1, -1}
	own := roleNamed(role)
	isOwn := func(word string) bool { return slices.Contains(own.words, word) || slices.Contains(own.wholes, word) }
	isHemisphere := func(cell string) bool { return hemisphereSign(cell, role) != 0 }
	last := -2
	for k, name := range t.names {
		all := words(name[:min(len(name), longestHeader)])
		rest := slices.DeleteFunc(slices.Clone(all), isOwn)
		named, follows := len(rest) < len(all), k == last+1
		if len(rest) > 1 && strings.Trim(rest[len(rest)-1], "0123456789") == "" { // A repeated header has its number.
			rest = rest[:len(rest)-1]
		}
		word := strings.Join(rest[:min(len(rest), 2)], "_")
		part := slices.IndexFunc(partWords[:], func(set map[string]bool) bool { return set[word] })
		switch {
		case named && word == "max": // Then "min" is a least value.
			return [4]int{-1, -1, -1, -1}
		case (follows || named || part == hemispherePart) && t.mostly(k, isHemisphere) &&
			(part == hemispherePart || strings.HasPrefix(name, unnamedPrefix)):
			part = hemispherePart
		case named && word == "" && parts[degreesPart] < 0:
			part = degreesPart
		case part < 0 || part == hemispherePart || (!named && (!follows || part == degreesPart)):
			continue
		}
		if parts[part] < 0 {
			parts[part], last = k, k
		}
	}
	return parts
}

// hemisphereSign is 1 or −1 for a cell that names one of a role's hemispheres, and otherwise 0.
func hemisphereSign(cell, role string) float64 {
	signs := map[string]map[string]float64{
		"lat": {"n": 1, "north": 1, "s": -1, "south": -1},
		"lon": {"e": 1, "east": 1, "w": -1, "west": -1},
	}
	return signs[role][strings.ToLower(cell)]
}

// deriveFromParts joins columns of degrees, minutes, seconds and hemispheres.
func (t sampled) deriveFromParts() *derivation {
	d := &derivation{geographic: true}
	var parts [2][4]int
	for axis, role := range d.roles() {
		parts[axis] = t.angleParts(role)
		k := parts[axis][degreesPart]
		if k < 0 {
			return nil
		}
		if t.mostly(k, func(cell string) bool { return strings.ContainsAny(cell, ".,") }) { // Those are whole angles.
			parts[axis][minutesPart], parts[axis][secondsPart] = -1, -1
		}
		d.sources[axis] = slices.DeleteFunc(slices.Clone(parts[axis][:]), func(k int) bool { return k < 0 })
	}
	if len(d.sources[0])+len(d.sources[1]) == 2 {
		return nil
	}
	d.read = func(record []string) (coordinates [2]string, _ []byte) {
		for axis, role := range d.roles() {
			coordinates[axis] = joinParts(record, parts[axis], role)
		}
		return coordinates, nil
	}
	return d
}

func joinParts(record []string, parts [4]int, role string) string {
	var cells [4]string
	for part, k := range parts {
		if k >= 0 {
			cells[part] = trim(cellAt(record, k))
		}
	}
	given := strings.Trim(strings.Join(cells[:], " | "), " |")
	var negative bool
	cells[degreesPart], negative = strings.CutPrefix(cells[degreesPart], "-")
	sign := 1.0
	if parts[hemispherePart] >= 0 {
		sign = hemisphereSign(cells[hemispherePart], role)
	}
	degrees, ok := joinSexagesimal(cells[:hemispherePart])
	contradicts := negative && sign > 0 && parts[hemispherePart] >= 0
	if !ok || contradicts || (sign == 0 && !negative) {
		if given == "" {
			return ""
		}
		return "(" + given + ")"
	}
	if negative || sign < 0 {
		degrees = -degrees
	}
	return formatCoordinate(degrees)
}
