package datasets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// layer turns the features of a GIS's file into a sheet. Its first two columns are their places.
type layer struct {
	*sheet
	geographic bool
	record     []string
}

// newLayer takes the names of the features' fields. A field that looks like a coordinate becomes a label.
func newLayer(fields []string, system string, geographic bool, within limits) (*layer, error) {
	if len(fields) > mostColumns {
		return nil, refuse("the features have more than the limit of %d properties", mostColumns)
	}
	header := []string{"x", "y"}
	if geographic {
		header = []string{"lon", "lat"}
	}
	for _, name := range fields {
		found := recognise([]string{name})
		if slices.ContainsFunc(placeRoles, func(role string) bool { return found[role] != nil }) {
			name += unusedMark
		}
		header = append(header, name)
	}
	s := &sheet{format: format{unit: "feature", usual: ".", typed: true, isLayer: true}, limits: within}
	s.table.CRS = system
	s.add(header, 0)
	s.chooseHeader()
	return &layer{sheet: s, geographic: geographic, record: make([]string, len(header))}, nil
}

// systemOf returns the user's system, or else the file's own, and whether that is in degrees.
func systemOf(options Options, own string) (system string, geographic bool) {
	system = cmp.Or(options.CRS, own)
	return system, geo.SystemNamed(system).Geographic
}

// addFeature takes a value for each field. It reports whether there is room for more.
func (l *layer) addFeature(s shape, values []string) bool {
	at, instead, known := s.place(l.geographic)
	l.record[0], l.record[1] = instead, instead
	if known {
		l.record[0], l.record[1] = formatCoordinate(at.X), formatCoordinate(at.Y)
	}
	copy(l.record[2:], values)
	l.outline = s.outline()
	return l.add(l.record, l.records) && !l.tooManyCells()
}

// Areas returns the dataset's polygons, for use as a region. A system that is not empty replaces its own. The error is an
// *Error, unless the stored form cannot be read.
func (p *Packed) Areas(system string) (*table.AreaFile, error) {
	if !p.about.Outlines {
		return nil, refuse("the file has no polygons; a region needs a layer of them, or a column of them as WKT")
	}
	areas := &table.AreaFile{CRS: cmp.Or(system, p.about.CRS), Warnings: p.about.Warnings}
	if areas.CRS == "" && p.about.Candidates["lon"] != nil {
		areas.CRS = "EPSG:4326"
	}
	others := 0
	err := p.scanOutlines(func(_ int, cell []byte) error {
		var s shape
		s.readWKB(&binaryReader{rest: cell}, 0)
		areas.Polygons = append(areas.Polygons, s.polygons...)
		if s.polygons == nil {
			others++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, polygon := range areas.Polygons {
		for _, corner := range slices.Concat(polygon...) {
			if !input.Any.Contains(corner.X) || !input.Any.Contains(corner.Y) {
				return nil, refuse("a polygon has the corner %v, %v, which is no place", corner.X, corner.Y)
			}
		}
	}
	if others > 0 {
		warning := fmt.Sprintf("%d of the file's %d features are no polygons, and are left out", others, p.Len())
		areas.Warnings = append(slices.Clip(areas.Warnings), warning)
	}
	return areas, nil
}
