// Package export writes a result as GeoJSON, CSV, an SVG picture, an HTML report, a workbook or a few lines of text.
package export

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Formats lists what Write can write.
func Formats() []string { return []string{"json", "geojson", "csv", "svg", "html", "xlsx", "text"} }

// summary is what an export says of the result as a whole.
type summary struct {
	Outcome   string   `json:"outcome"`
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	Gap       *float64 `json:"gap"`
}

// Write converts the JSON of a result, given the submission that it answers.
func Write(
	ctx context.Context, format string, submission []byte, sources solvers.Sources, result []byte,
) (data []byte, mediaType string, err error) {
	return WriteWithin(ctx, format, submission, sources, result, 0)
}

// WriteWithin is Write with the MemoryLimit of solvers.View, which a picture's heat map keeps to.
func WriteWithin(
	ctx context.Context, format string, submission []byte, sources solvers.Sources, result []byte, memoryLimit int64,
) (data []byte, mediaType string, err error) {
	if !slices.Contains(Formats(), format) {
		return nil, "", fmt.Errorf("the format must be one of %s, got %q", strings.Join(Formats(), ", "), format)
	}
	if format == "json" {
		return result, "application/json", nil
	}
	var stored struct {
		summary
		Solution json.RawMessage `json:"solution"`
	}
	if err := json.Unmarshal(result, &stored); err != nil {
		return nil, "", fmt.Errorf("reading the result: %w", err)
	}
	source := source{submission: submission, sources: sources, result: result, solution: stored.Solution, summary: stored.summary}
	if format == "geojson" || format == "csv" {
		data, err = source.features(ctx, format)
	} else {
		data, err = source.document(ctx, format, memoryLimit)
	}
	return data, mediaTypes[format], err
}

var mediaTypes = map[string]string{
	"geojson": "application/geo+json",
	"csv":     "text/csv; charset=utf-8",
	"svg":     "image/svg+xml",
	"html":    "text/html; charset=utf-8",
	"xlsx":    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	"text":    "text/plain; charset=utf-8",
}

// source is a result with the submission that it answers.
type source struct {
	submission, result, solution []byte
	sources                      solvers.Sources
	summary                      summary
}

// features writes a format that has a record for each place.
func (s source) features(ctx context.Context, format string) ([]byte, error) {
	m, err := solvers.Draw(ctx, s.submission, s.sources, solvers.View{
		Solution:      s.solution,
		AllFacilities: true,
		AllLinks:      true,
		NoHeat:        true,
		NoRoads:       true,
		NoCatchments:  format != "geojson",
		NoShares:      true,
	})
	if err != nil {
		return nil, err
	}
	features, err := featuresOf(s.solution, s.summary, m)
	if err != nil {
		return nil, err
	}
	if format == "csv" {
		return CSV(featureRows(features, m.Geographic)), nil
	}
	return geoJSON(s.summary, features, m)
}

// document writes a format that is made for a reader.
func (s source) document(ctx context.Context, format string, memoryLimit int64) ([]byte, error) {
	summary, err := solvers.Summarise(s.submission, s.sources, s.result, format == "xlsx")
	switch {
	case err != nil:
		return nil, err
	case format == "xlsx":
		return workbook(summary)
	case format == "text":
		return plainText(summary), nil
	}
	m, err := solvers.Draw(ctx, s.submission, s.sources, solvers.View{Solution: s.solution, MemoryLimit: memoryLimit})
	if err != nil {
		return nil, err
	}
	if format == "svg" {
		return picture(m, summary)
	}
	return report(m, summary)
}

// featuresOf returns a solution's places. The plan's own site carries the summary.
func featuresOf(text []byte, s summary, m *solvers.Map) ([]layout.Feature, error) {
	solution, err := layout.ReadSolution(text)
	if err != nil {
		return nil, err
	}
	kind, _ := registry.Find(m.Type) // The map was drawn from it.
	features := solution.Features(kind, rowLocations(m))
	for _, f := range features {
		if f.Site {
			f.Properties["outcome"] = s.Outcome
			f.Properties["objective"] = s.Objective
			f.Properties["bound"] = s.Bound
			f.Properties["gap"] = s.Gap
		}
	}
	features = append(features, demandFeatures(m)...)
	if system := geo.SystemNamed(m.CRS).Known; system != nil {
		for _, f := range features {
			if lon, lat, known := f.InDegrees(system); known {
				f.Properties["lon"] = lon
				f.Properties["lat"] = lat
			}
		}
	}
	return features, nil
}

func rowLocations(m *solvers.Map) map[layout.Row][]float64 {
	locations := map[layout.Row][]float64{}
	for _, layer := range m.Layers {
		for _, place := range layer.Places {
			if m.Geographic && place.X > 180 {
				place.X -= 360
			}
			locations[layout.Row{Table: layer.Table, Index: place.Row}] = []float64{place.X, place.Y}
		}
	}
	return locations
}

// object is one of JSON.
type object = map[string]any

func geoJSON(s summary, points []layout.Feature, m *solvers.Map) ([]byte, error) {
	list := []object{}
	for _, f := range points {
		var geometry object
		if len(f.Location) > 0 {
			geometry = object{"type": "Point", "coordinates": position(f.Location)}
		}
		list = append(list, object{"type": "Feature", "geometry": geometry, "properties": f.Properties})
	}
	list = slices.Concat(list, assignmentLines(m), catchmentAreas(m))
	collection := object{"type": "FeatureCollection", "features": list, "result": s, "geographic": m.Geographic}
	if m.Attribution != "" {
		collection["attribution"] = m.Attribution
	}
	if code, isCode := strings.CutPrefix(m.CRS, "EPSG:"); isCode {
		collection["crs"] = table.NamedSystem("urn:ogc:def:crs:EPSG::" + code)
	} else if m.CRS != "" {
		collection["crs"] = table.NamedSystem(m.CRS)
	}
	return json.Marshal(collection)
}

// position is a location as GeoJSON has it, with two or three coordinates.
func position(location []float64) []float64 {
	coordinates := make([]float64, min(max(len(location), 2), 3))
	copy(coordinates, location)
	return coordinates
}

// sitesOf returns the new facilities in a solution of that problem type.
func sitesOf(problemType string, solution []byte) ([]layout.Feature, error) {
	kind, known := registry.Find(problemType)
	if !known {
		return nil, fmt.Errorf("unknown problem type %q", problemType)
	}
	decoded, err := layout.ReadSolution(solution)
	return slices.DeleteFunc(decoded.Features(kind, nil), func(f layout.Feature) bool { return !f.Site }), err
}

// Locations returns those of the new facilities in a solution of that problem type.
func Locations(problemType string, solution []byte) ([][]float64, error) {
	sites, err := sitesOf(problemType, solution)
	locations := [][]float64{}
	for _, site := range sites {
		if len(site.Location) > 0 {
			locations = append(locations, site.Location)
		}
	}
	return locations, err
}

// SiteOf returns the first two coordinates and the quality of the new facility in a solution of that problem type,
// with nil for what it lacks. A solution with several new facilities lacks them all.
func SiteOf(problemType string, solution []byte) ([]any, error) {
	sites, err := sitesOf(problemType, solution)
	cells := make([]any, 3)
	if len(sites) == 1 {
		for axis := range min(len(sites[0].Location), 2) {
			cells[axis] = sites[0].Location[axis]
		}
		cells[2] = sites[0].Properties["quality"]
	}
	return cells, err
}

// SiteNames lists the candidates that a solution of that problem type chooses, by their names or else their rows.
func SiteNames(problemType string, solution []byte) ([]string, error) {
	sites, err := sitesOf(problemType, solution)
	var names []string
	for _, site := range sites {
		name, _ := site.Properties["name"].(string)
		if row, isRow := site.Properties["row"]; isRow {
			names = append(names, cmp.Or(name, "row "+format(row)))
		}
	}
	return names, err
}

// Site is SiteOf for a solution whose type is not known: it tries each. A text that is no solution has no site.
func Site(solution []byte) []any {
	for _, name := range registry.Names() {
		cells, err := SiteOf(name, solution)
		if err == nil && cells[0] != nil {
			return cells
		}
	}
	return make([]any, 3)
}
