// Package export writes a result as GeoJSON, CSV or an SVG picture.
package export

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers"
)

// Formats lists what Write can write.
func Formats() []string { return []string{"json", "geojson", "csv", "svg"} }

// Write converts the JSON of a result, given the submission that it answers.
func Write(ctx context.Context, format string, submission []byte, sources solvers.Sources, result []byte) (data []byte, mediaType string, err error) {
	if format == "json" {
		return result, "application/json", nil
	}
	var r summary
	if err := json.Unmarshal(result, &r); err != nil {
		return nil, "", err
	}
	view := solvers.View{AllFacilities: true}
	if format == "svg" {
		view.Solution = solvers.SolutionOf(result)
	}
	m, err := solvers.Draw(ctx, submission, sources, view)
	if err != nil {
		return nil, "", err
	}
	switch features := r.features(m); format {
	case "geojson":
		data, err = geoJSON(r, features)
		return data, "application/geo+json", err
	case "csv":
		return table(features, m.Geographic), "text/csv; charset=utf-8", nil
	case "svg":
		data, err = picture(m, r, features)
		return data, "image/svg+xml", err
	}
	return nil, "", fmt.Errorf("the format must be one of %s, got %q", strings.Join(Formats(), ", "), format)
}

type object = map[string]any

type summary struct {
	Outcome   string   `json:"outcome"`
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	Gap       *float64 `json:"gap"`
	Solution  object   `json:"solution,omitempty"`
}

// feature is a place of a solution, with flat properties.
type feature struct {
	role       string
	location   []float64
	properties object
}

// features finds the places in a solution of any type.
func (r summary) features(m *solvers.Map) (features []feature) {
	existing := map[float64]solvers.Place{}
	for _, layer := range m.Layers {
		for _, place := range layer.Places {
			if layer.Role == "own" || layer.Role == "rival" {
				existing[float64(place.Row)] = place
			}
		}
	}
	add := func(role string, part any) {
		members, _ := part.(object)
		f := feature{role: role, properties: object{"role": role}}
		coordinates, _ := members["location"].([]any)
		for _, x := range coordinates {
			value, _ := x.(float64)
			f.location = append(f.location, value)
		}
		if row, ok := members["row"].(float64); ok {
			if f.location = []float64{existing[row].X, existing[row].Y}; m.Geographic && f.location[0] > 180 {
				f.location[0] -= 360
			}
		}
		if flatten(f.properties, "", members); len(f.location) > 0 {
			features = append(features, f)
		}
	}
	add("new_facility", r.Solution)
	for _, role := range []string{"new_facility", "leader", "follower"} {
		add(role, r.Solution[role])
	}
	if len(features) > 0 {
		flatten(features[0].properties, "", object{"outcome": r.Outcome, "objective": r.Objective, "bound": r.Bound, "gap": r.Gap})
	}
	for _, list := range [][2]string{{"front", "front"}, {"alternatives", "alternative"}, {"facilities", "facility"}} {
		parts, _ := r.Solution[list[0]].([]any)
		for _, part := range parts {
			add(list[1], part)
		}
	}
	return features
}

func flatten(into object, prefix string, members object) {
	for name, value := range members {
		switch value := value.(type) {
		case object:
			if name == "captured" || name == "labels" {
				flatten(into, strings.TrimSuffix(name, "s")+"_", value)
			}
		case []any:
			if name == "objectives" {
				into["chain_demand"], into["franchisee_profit"] = value[0], value[1]
			}
		default:
			into[prefix+name] = value
		}
	}
}

func geoJSON(r summary, features []feature) ([]byte, error) {
	list := []object{}
	for _, f := range features {
		position := append(f.location, 0)[:min(max(len(f.location), 2), 3)]
		list = append(list, object{"type": "Feature", "geometry": object{"type": "Point", "coordinates": position}, "properties": f.properties})
	}
	r.Solution = nil
	return json.Marshal(object{"type": "FeatureCollection", "features": list, "result": r})
}

func table(features []feature, geographic bool) []byte {
	axes, dimension, names := []string{"x", "y", "z"}, 0, []string{"role", "name"}
	if geographic {
		axes = []string{"lon", "lat"}
	}
	for _, f := range features {
		dimension = max(dimension, len(f.location))
		known := len(names)
		for name := range f.properties {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		slices.Sort(names[known:])
	}
	header := []any{"role", "name"}
	for axis := range dimension {
		if header = append(header, fmt.Sprint("x", axis+1)); dimension <= len(axes) {
			header[2+axis] = axes[axis]
		}
	}
	rows := [][]any{header}
	for _, name := range names[2:] {
		rows[0] = append(rows[0], name)
	}
	for _, f := range features {
		row := []any{f.role, f.properties["name"]}
		for _, x := range f.location {
			row = append(row, x)
		}
		for _, name := range names[2:] {
			row = append(row, f.properties[name])
		}
		rows = append(rows, row)
	}
	return CSV(rows)
}

// CSV writes cells so that a spreadsheet shows them as they are: a byte-order mark announces UTF-8, and text that
// would be run as a formula gets an apostrophe.
func CSV(rows [][]any) []byte {
	text := bytes.NewBufferString("\ufeff")
	w := csv.NewWriter(text)
	w.UseCRLF = true
	for _, row := range rows {
		record := make([]string, len(row))
		for k, cell := range row {
			record[k] = format(cell)
		}
		_ = w.Write(record) // A buffer does not fail.
	}
	w.Flush()
	return text.Bytes()
}

func format(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case *float64:
		if cell == nil {
			return ""
		}
		return format(*cell)
	case float64:
		number, _ := json.Marshal(cell) // It came from JSON, so it is finite.
		return string(number)
	case bool:
		return strconv.FormatBool(cell)
	}
	text := fmt.Sprint(cell)
	if strings.IndexAny(strings.TrimLeft(text, " \n"), "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// Site returns the first two coordinates and the quality of a solution's new facility, with nil for what it lacks.
func Site(solution []byte) []any {
	var r summary
	cells := make([]any, 3)
	_ = json.Unmarshal(solution, &r.Solution) // Any other text has no site.
	if features := r.features(&solvers.Map{}); len(features) > 0 && (features[0].role == "new_facility" || features[0].role == "leader") {
		for axis, x := range features[0].location[:min(len(features[0].location), 2)] {
			cells[axis] = x
		}
		cells[2] = features[0].properties["quality"]
	}
	return cells
}
