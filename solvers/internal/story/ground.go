package story

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/locus-solver/locus/solvers/internal/crs"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Ground says where places are.
type Ground struct {
	// Geographic is true for places in degrees. Otherwise System is theirs, or nil.
	Geographic bool
	System     *crs.System
	// Length is the unit of straight distances, and Extent the size of the map in the places' coordinates.
	Length Unit
	Extent float64
	// Places are the weighted places that have names, and Stores all facilities that have places.
	Places, Stores []Landmark
	// Towns are the largest of the Places, if those are many.
	Towns []Landmark
	// Weight is the sum over the first table of weighted places. Rows has each of its rows, if long tables are wanted.
	Weight float64
	Rows   []Row
}

// Row is one of demand.
type Row struct {
	Name   string
	Weight float64
}

// Landmark is a row of a table that has a place.
type Landmark struct {
	Row  int
	Name string
	At   geo.Point
	Size float64
}

// Facility returns the location of a facility, or nil.
func (g *Ground) Facility(row int) []float64 {
	for _, store := range g.Stores {
		if store.Row == row {
			return []float64{store.At.X, store.At.Y}
		}
	}
	return nil
}

// IsPlaceName is false for an empty name, and for a code such as "E00056750", which tells a reader nothing.
func IsPlaceName(name string) bool {
	const lettersForADigit = 3
	var letters, numerals int
	for _, c := range name {
		if unicode.IsLetter(c) {
			letters++
		} else if unicode.IsDigit(c) {
			numerals++
		}
	}
	return letters > 0 && letters >= lettersForADigit*numerals
}

// offset is the way from one place to another, towards the east and the north, and its length.
func (g *Ground) offset(from, to geo.Point) (way geo.Point, length float64) {
	way = to.Sub(from)
	if !g.Geographic {
		return way, way.Length()
	}
	way.X = math.Remainder(way.X, 360) * math.Cos(from.Y*math.Pi/180)
	a, b := geo.OnSphere(from), geo.OnSphere(to)
	chord := geo.Vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]}
	return way, geo.GreatCircle(math.Sqrt(chord.Dot(chord)))
}

var compass = strings.Fields("east north-east north north-west west south-west south south-east")

// relativeTo words a place by the nearest of some landmarks that has a name, with a noun before that. It is empty if none
// has.
func (g *Ground) relativeTo(landmarks []Landmark, noun string, place geo.Point) string {
	const sameSpot = 1e-4 // It is a share of the map's extent.
	var nearest *Landmark
	least := math.Inf(1)
	for k, landmark := range landmarks {
		if _, length := g.offset(landmark.At, place); length < least && IsPlaceName(landmark.Name) {
			nearest = &landmarks[k]
			least = length
		}
	}
	if nearest == nil {
		return ""
	}
	way, length := g.offset(nearest.At, place)
	if way.Length() <= sameSpot*g.Extent {
		return "at " + noun + nearest.Name
	}
	eighths := int(math.Round(math.Atan2(way.Y, way.X) / (2 * math.Pi) * float64(len(compass))))
	return fmt.Sprintf("%s %s of %s", g.wordLength(length), compass[(eighths+len(compass))%len(compass)], noun+nearest.Name)
}

// wordLength rounds a straight distance to two digits.
func (g *Ground) wordLength(length float64) string {
	const metresInAKilometre = 1000
	unit := g.Length
	if unit.Name == "km" && unit.Convert(length) < 1 {
		unit = Unit{Name: "m", IsSymbol: true, Factor: unit.Convert(metresInAKilometre)}
	}
	step := math.Pow(10, math.Floor(math.Log10(unit.Convert(length)))-1)
	return Round(math.Round(unit.Convert(length)/step)*step) + " " + unit.Name
}

func pointOf(location []float64) geo.Point {
	var at [2]float64
	copy(at[:], location)
	return geo.Point{X: at[0], Y: at[1]}
}

// Near words a location by the nearest named place, or else by the nearest store. It may be empty.
func (g *Ground) Near(location []float64) string {
	if len(location) == 0 {
		return ""
	}
	if byPlace := g.relativeTo(g.Places, "", pointOf(location)); byPlace != "" {
		return byPlace
	}
	return g.relativeTo(g.Stores, "the existing store ", pointOf(location))
}

// Degrees returns a location's longitude and latitude, or NaN.
func (g *Ground) Degrees(location []float64) (lon, lat float64) {
	switch {
	case len(location) != 2:
	case g.Geographic:
		return geo.WrapLongitude(location[0], 0), location[1]
	case g.System != nil:
		return g.System.ToDegrees(location[0], location[1])
	}
	return math.NaN(), math.NaN()
}

// degreeDecimals give a place to about a metre.
const degreeDecimals = 5

// planeDecimals give a place to about a ten-thousandth of the map.
func (g *Ground) planeDecimals() int { return decimalsFor(g.Extent) + 1 }

// Where words a location for a sentence, as in "1.2 km north of Otley (53.9156° N, 1.6921° W)".
func (g *Ground) Where(location []float64) string {
	var parts []string
	for _, x := range location {
		parts = append(parts, fixed(x, g.planeDecimals()))
	}
	coordinates := strings.Join(parts, ", ")
	if lon, lat := g.Degrees(location); !math.IsNaN(lon + lat) {
		coordinates = wordAngle(lat, "N", "S") + ", " + wordAngle(lon, "E", "W")
	}
	if near := g.Near(location); near != "" {
		return near + " (" + coordinates + ")"
	}
	return "at (" + coordinates + ")"
}

func wordAngle(degrees float64, positive, negative string) string {
	if degrees < 0 {
		positive = negative
	}
	return fixed(math.Abs(degrees), degreeDecimals-1) + "° " + positive
}

func (g *Ground) placeColumns() []Column {
	coordinate := func(title string, decimals int) Column {
		return Column{Title: title, IsNumeric: true, decimals: decimals}
	}
	return []Column{
		Text("Where"), Text("Larger place"), Text("Nearest store"),
		coordinate("Longitude", degreeDecimals), coordinate("Latitude", degreeDecimals),
		coordinate("x", g.planeDecimals()), coordinate("y", g.planeDecimals()),
	}
}

// mostSearched limits the landmarks that are searched for one table cell after another.
const mostSearched = 50_000_000

func (t *Teller) placeCells(location []float64) []any {
	cells := make([]any, len(t.placeColumns()))
	if len(location) == 0 {
		return cells
	}
	at := pointOf(location)
	if len(t.Marks)*len(t.Ground.Places) < mostSearched {
		cells[0] = t.relativeTo(t.Ground.Places, "", at)
		if byTown := t.relativeTo(t.Towns, "", at); byTown != cells[0] {
			cells[1] = byTown
		}
		cells[2] = t.relativeTo(t.Stores, "", at)
	}
	cells[3], cells[4] = t.Degrees(location)
	if !t.Geographic {
		cells[5], cells[6] = at.X, at.Y
	}
	return cells
}
