package geo

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// The ranges of degrees. Longitudes past 180 serve data that runs across the antimeridian.
var (
	Longitudes = input.Between(-360, 360)
	Latitudes  = input.Between(-90, 90)
)

// Space is the kind of coordinates that a problem uses.
type Space struct {
	Dimension  int
	Geographic bool
}

// Drawn is the polygons of a file. Attached to a reference, they are what ReadRegion reads.
type Drawn struct {
	Polygons []Polygon
	System   System
}

// ReadRegion reads a box, a GeoJSON area or a file's polygons, and converts them to the system of the tables. A region
// that states no system is in that of the first table.
func ReadRegion(v input.Value, space Space) Region {
	faults := v.FaultCount()
	drawn, isFile := v.Attachment().(Drawn)
	own := drawn.System
	if !isFile {
		own = ReadSystem(v.Get("crs"))
	}
	frame := FrameOf(v)
	if own.Geographic && !space.Geographic && !frame.Working.Stated() {
		v.Warnf(`a region is in degrees, and the tables have plain x and y, so it is used as it is; give them a "crs"`)
	}
	if !own.Stated() && frame.Given.Projected() {
		own = frame.Given
	}
	given := space
	if own.Stated() && frame.Working.Stated() {
		given.Geographic = own.Geographic
	}
	region := Region{Polygons: drawn.Polygons}
	switch {
	case !isFile:
		region = ReadShape(v, given)
	case space.Dimension != 2 || (space.Geographic && !own.Stated() && !region.inDegrees()):
		v.Faultf(`the file's polygons are not in the tables' kind of coordinates; give its "crs"`)
	}
	if v.FaultCount() > faults || v.Full() || space.Dimension != 2 {
		return region
	}
	if own.Projected() && !isFile && !v.Get("crs").Given() && region.inDegrees() {
		v.Warnf(`a region looks like degrees, but is taken to be in %s like the tables; if it is in degrees, `+
			`give it "crs": "EPSG:4326"`, own.Name)
	}
	convert := frame.ConversionFrom(own, v)
	if convert == nil {
		return region
	}
	if !own.Same(frame.Given) {
		v.Warnf("a region is in %s, and was converted to match %s", own.Name, frame.Given.Name)
	}
	region, whole := region.converted(convert, frame.Working.Geographic)
	if !whole {
		v.Faultf("is in %s, and a part of it has no place in %s; check it and its crs", own.Name, frame.Working.Name)
	}
	return region
}

func (r Region) inDegrees() bool {
	b := r.Bounds()
	return Longitudes.Contains(b.Low.X) && Longitudes.Contains(b.High.X) &&
		Latitudes.Contains(b.Low.Y) && Latitudes.Contains(b.High.Y)
}

// ReadShape reads a box or a GeoJSON area as it is written.
func ReadShape(v input.Value, space Space) Region {
	switch {
	case v.Kind() != input.Object:
		v.Mismatch(`{"box": [low corner, high corner]} or a GeoJSON Polygon`)
	case v.Get("type").Kind() == input.Absent:
		v.Fields("box", "crs")
		return readBox(v.Get("box"), space)
	case space.Dimension != 2:
		v.Faultf("a polygon needs two dimensions, and the points have %d; give a box", space.Dimension)
	default:
		faults := v.FaultCount()
		polygons := ReadPolygons(v, space.Geographic)
		if len(polygons) == 0 && v.FaultCount() == faults {
			v.Faultf("holds no polygon")
		}
		return Region{Polygons: polygons}
	}
	return Region{}
}

// ReadRegions reads an optional list of regions.
func ReadRegions(v input.Value, space Space) []Region {
	if v.Given() && v.Kind() != input.Array {
		v.Mismatch("an array of regions")
	}
	var regions []Region
	for _, element := range v.Elements() {
		regions = append(regions, ReadRegion(element, space))
	}
	return regions
}

func readBox(v input.Value, space Space) Region {
	if v.Len() != 2 {
		v.Mismatch("two corners, [low corner, high corner]")
		return Region{}
	}
	r := Region{
		Low:  v.Index(0).Floats(space.Dimension, input.Any),
		High: v.Index(1).Floats(space.Dimension, input.Any),
	}
	if r.Low == nil || r.High == nil {
		return r
	}
	if space.Geographic {
		for _, corner := range v.Elements() {
			ReadPosition(corner, true)
		}
		// As in RFC 7946, a box whose west is east of its east crosses the antimeridian. One that would then be wider
		// than half the globe is far more likely to have its corners swapped.
		if r.Low[0]-r.High[0] >= 180 {
			r.High[0] += 360
		}
	}
	for axis := range r.Low {
		if r.Low[axis] > r.High[axis] {
			v.Index(1).Index(axis).Faultf("must be at least the low corner's %v, got %v", r.Low[axis], r.High[axis])
		}
	}
	return r
}

// ReadPosition reads a GeoJSON position, and ignores its altitude.
func ReadPosition(v input.Value, geographic bool) Point {
	if v.Len() < 2 {
		v.Mismatch("a position, [x, y] or [longitude, latitude]")
		return Point{math.NaN(), math.NaN()}
	}
	if geographic {
		return Point{v.Index(0).Float(Longitudes), v.Index(1).Float(Latitudes)}
	}
	return Point{v.Index(0).Float(input.Any), v.Index(1).Float(input.Any)}
}

// ReadPolygons reads a GeoJSON Polygon or MultiPolygon, bare or in a Feature or FeatureCollection.
// GeoJSON allows foreign members, so unknown ones are no fault.
func ReadPolygons(v input.Value, geographic bool) []Polygon {
	if !v.Is(input.Object) {
		return nil
	}
	var polygons []Polygon
	switch v.Get("type").Choice("kind of area", "Polygon", "MultiPolygon", "Feature", "FeatureCollection") {
	case "Polygon":
		polygons = appendPolygon(polygons, v.Get("coordinates"), geographic)
	case "MultiPolygon":
		parts := v.Get("coordinates")
		parts.Is(input.Array)
		for _, part := range parts.Elements() {
			polygons = appendPolygon(polygons, part, geographic)
		}
	case "Feature":
		polygons = ReadPolygons(v.Get("geometry"), geographic)
	case "FeatureCollection":
		features := v.Get("features")
		features.Is(input.Array)
		for _, feature := range features.Elements() {
			polygons = append(polygons, ReadPolygons(feature, geographic)...)
		}
	}
	return polygons
}

// appendPolygon reads the rings of one polygon, and appends it unless one of them is faulty.
func appendPolygon(polygons []Polygon, rings input.Value, geographic bool) []Polygon {
	if rings.Len() == 0 {
		rings.Mismatch("an array of one or more rings")
		return polygons
	}
	var polygon Polygon
	for _, positions := range rings.Elements() {
		ring := readRing(positions, geographic)
		if ring == nil {
			return polygons
		}
		if geographic && len(polygon) > 0 { // A hole may be written on the other side of the antimeridian.
			ring = ring.turned(turnsTowards(ring.bounds(), polygon[0].bounds().Centre().X))
		}
		polygon = append(polygon, ring)
	}
	return append(polygons, polygon)
}

// widestRing is the span of Longitudes.
const widestRing = 720

// readRing accepts a ring whether or not its last position repeats its first.
func readRing(v input.Value, geographic bool) Ring {
	if !v.Is(input.Array) {
		return nil
	}
	var ring Ring
	var first, previous Point // As they are written.
	for i, position := range v.Elements() {
		written := ReadPosition(position, geographic)
		p := written
		step := written.X - previous.X
		switch {
		case i == 0:
			first = written
		case !geographic:
		case math.Abs(step) == 360: // A side from −180 to 180 goes round the globe; any other takes the short way.
			p.X = ring[i-1].X + step
		default:
			p.X = WrapLongitude(p.X, ring[i-1].X)
		}
		ring = append(ring, p)
		previous = written
	}
	if len(ring) > 1 && previous == first {
		if math.Abs(ring[len(ring)-1].X-first.X) > 180 {
			v.Faultf("goes round a pole, since each side takes the short way; add corners to sides that span more " +
				"than 180°, or close the ring along ±180° and the pole")
			return nil
		}
		ring = ring[:len(ring)-1]
	}
	if geographic && ring.bounds().Size().X > widestRing {
		v.Faultf("winds round the globe more than twice")
		return nil
	}
	if len(ring) < 3 {
		v.Faultf("a ring needs at least 3 corners, got %d", len(ring))
		return nil
	}
	return ring
}

// RefuseAntipode records a fault at an owner's "region" or "exclude" wherever one reaches the place at which the map tears.
func (p *Projection) RefuseAntipode(owner input.Value, region Region, exclude []Region) {
	const tooWide = "reaches the far side of the globe from the demand, where no flat map holds; give a smaller region"
	if region.MayHold(p.Antipode()) {
		owner.Get("region").Faultf(tooWide)
	}
	for k, excluded := range exclude {
		if excluded.MayHold(p.Antipode()) {
			owner.Get("exclude").Index(k).Faultf(tooWide)
		}
	}
}
