package table

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// AreaFile is the polygons of a file, for use as a region.
type AreaFile struct {
	Polygons []geo.Polygon
	// CRS is empty for plain coordinates.
	CRS      string
	Warnings []string
}

// Attach implements File.
func (f *AreaFile) Attach(reference input.Value, _ bool) {
	reference.Attach(geo.Drawn{Polygons: f.Polygons, System: geo.SystemNamed(f.CRS)})
}

// AppendTable implements File. It writes a GeoJSON MultiPolygon.
func (f *AreaFile) AppendTable(to []byte) ([]byte, error) {
	polygons := make([][][][2]float64, len(f.Polygons))
	for k, polygon := range f.Polygons {
		for _, ring := range polygon {
			var positions [][2]float64
			for i := range len(ring) + 1 {
				corner := ring[i%len(ring)]
				positions = append(positions, [2]float64{corner.X, corner.Y})
			}
			polygons[k] = append(polygons[k], positions)
		}
	}
	area := map[string]any{"type": "MultiPolygon", "coordinates": polygons}
	if f.CRS != "" {
		area["crs"] = NamedSystem(f.CRS)
	}
	text, err := json.Marshal(area)
	return append(to, text...), err
}

// ReadingWarnings implements File.
func (f *AreaFile) ReadingWarnings() []string { return f.Warnings }

// NamedSystem is the member "crs" as GIS programs write and read it.
func NamedSystem(name string) map[string]any {
	return map[string]any{"type": "name", "properties": map[string]string{"name": name}}
}
