package datasets

import (
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// shape is a feature's geometry. One that is empty, or no single place, has a note in place of its coordinates.
type shape struct {
	points   []geo.Point
	polygons []geo.Polygon
	hasLines bool
}

// place returns the one point, or the centroid of the polygons. If there is neither, it says what there is.
func (s shape) place(geographic bool) (at geo.Point, instead string, known bool) {
	switch {
	case len(s.points) == 1 && s.polygons == nil: // A map's pin may come with its route.
		return s.points[0], "", true
	case s.polygons != nil:
		return geo.Centroid(s.polygons, geographic), "", true
	case s.hasLines:
		return at, "a line", false
	case len(s.points) > 1:
		return at, "several points", false
	}
	return at, "", false
}

// addPolygon takes rings that may repeat their first corner. It drops those with fewer than three.
func (s *shape) addPolygon(rings []geo.Ring) {
	var polygon geo.Polygon
	for k, ring := range rings {
		if len(ring) > 1 && ring[0] == ring[len(ring)-1] {
			ring = ring[:len(ring)-1]
		}
		if len(ring) >= 3 {
			polygon = append(polygon, ring)
		} else if k == 0 {
			return
		}
	}
	if polygon != nil {
		s.polygons = append(s.polygons, polygon)
	}
}

var errShape = errors.New("a geometry is malformed")

// The kinds of geometry, as well-known binary numbers them.
const (
	wkbPoint = 1 + iota
	wkbLine
	wkbPolygon
	wkbMultiPoint
	wkbMultiLine
	wkbMultiPolygon
	wkbCollection
)

// deepestShape is how far collections may nest.
const deepestShape = 8

// binaryReader takes numbers from some bytes. Once those run out, it gives zeros and has failed.
type binaryReader struct {
	rest   []byte
	order  binary.ByteOrder
	failed bool
}

func (r *binaryReader) take(count int) []byte {
	const longestNumber = 8
	if count < 0 || count > len(r.rest) {
		r.failed = true
		r.rest = nil
		return make([]byte, longestNumber)
	}
	taken := r.rest[:count]
	r.rest = r.rest[count:]
	return taken
}

func (r *binaryReader) uint32() uint32 { return r.order.Uint32(r.take(4)) }
func (r *binaryReader) float() float64 { return math.Float64frombits(r.order.Uint64(r.take(8))) }

// count reads the length of a list, whose elements take at least that many bytes each.
func (r *binaryReader) count(leastBytes int) int {
	count := int(r.uint32())
	if count > len(r.rest)/leastBytes {
		r.take(-1)
		return 0
	}
	return count
}

// points reads that many, each of that many coordinates.
func (r *binaryReader) points(count, dimension int) []geo.Point {
	points := make([]geo.Point, count)
	for k := range points {
		points[k].X = r.float()
		points[k].Y = r.float()
		r.take(8 * (dimension - 2))
	}
	return points
}

// readWKB adds a geometry in well-known binary, with ISO's codes for heights and measures.
func (s *shape) readWKB(r *binaryReader, depth int) {
	r.order = binary.BigEndian
	if r.take(1)[0] == 1 {
		r.order = binary.LittleEndian
	}
	code := r.uint32()
	dimension := 2 + int(code/1000+1)/2 // Thousands of 1 and 2 add one coordinate, and 3 two.
	switch kind := code % 1000; {
	case code >= 4000 || depth > deepestShape:
		r.failed = true
	case kind == wkbPoint:
		if point := r.points(1, dimension)[0]; !math.IsNaN(point.X) { // NaN marks an empty point.
			s.points = append(s.points, point)
		}
	case kind == wkbLine:
		s.hasLines = true
		r.take(8 * dimension * r.count(8*dimension))
	case kind == wkbPolygon:
		rings := make([]geo.Ring, r.count(4))
		for k := range rings {
			rings[k] = r.points(r.count(8*dimension), dimension)
		}
		s.addPolygon(rings)
	case wkbMultiPoint <= kind && kind <= wkbCollection:
		for parts := r.count(5); parts > 0 && !r.failed; parts-- {
			s.readWKB(r, depth+1)
		}
	default: // Curves and surfaces are no places.
		s.hasLines = true
		r.rest = nil
	}
}

// outline is the shape's polygons as well-known binary, or nothing.
func (s shape) outline() []byte {
	if s.polygons == nil {
		return nil
	}
	order := binary.LittleEndian
	start := func(to []byte, kind uint32, count int) []byte {
		return order.AppendUint32(order.AppendUint32(append(to, 1), kind), uint32(count))
	}
	data := start(nil, wkbMultiPolygon, len(s.polygons))
	for _, polygon := range s.polygons {
		data = start(data, wkbPolygon, len(polygon))
		for _, ring := range polygon {
			data = order.AppendUint32(data, uint32(len(ring)))
			for _, corner := range ring {
				data = order.AppendUint64(data, math.Float64bits(corner.X))
				data = order.AppendUint64(data, math.Float64bits(corner.Y))
			}
		}
	}
	return data
}

// parseWKT reads well-known text, and the code of a leading "SRID=4326;", if any.
func parseWKT(text string) (s shape, srid string, ok bool) {
	if prefix, rest, found := strings.Cut(text, ";"); found && strings.HasPrefix(strings.ToUpper(prefix), "SRID=") {
		srid, text = prefix[len("SRID="):], rest
	}
	head, body, _ := strings.Cut(text, "(")
	words := strings.Fields(strings.ToUpper(head))
	if len(words) == 0 {
		return s, srid, false
	}
	kind := strings.TrimPrefix(strings.TrimRight(words[0], "ZM"), "MULTI")
	if kind != "POINT" && kind != "POLYGON" && kind != "LINESTRING" {
		return s, srid, false
	}
	s.hasLines = kind == "LINESTRING"
	// A run of positions ends at a bracket, and a polygon at two.
	var rings []geo.Ring
	for run := range strings.SplitSeq(body, ")") {
		run = strings.TrimLeft(run, ", (\t\n")
		if run == "" {
			s.addPolygon(rings)
			rings = nil
			continue
		}
		positions, ok := parsePositions(strings.Split(run, ","), strings.Fields)
		switch {
		case !ok:
			return s, srid, false
		case kind == "POINT":
			s.points = append(s.points, positions...)
		case kind == "POLYGON":
			rings = append(rings, positions)
		}
	}
	return s, srid, rings == nil
}

// parsePositions reads the first two coordinates of each text, which split divides into them.
func parsePositions(texts []string, split func(string) []string) ([]geo.Point, bool) {
	points := make([]geo.Point, len(texts))
	for k, text := range texts {
		coordinates := split(text)
		if len(coordinates) < 2 {
			return nil, false
		}
		x, hasX := parseFinite(coordinates[0])
		y, hasY := parseFinite(coordinates[1])
		if !hasX || !hasY {
			return nil, false
		}
		points[k] = geo.Point{X: x, Y: y}
	}
	return points, true
}

func formatCoordinate(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
