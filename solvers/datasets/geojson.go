package datasets

import (
	"cmp"
	"io"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// readGeoJSON puts each feature at its point or centroid, and makes a column of each property.
func readGeoJSON(file textFile, within limits) (*sheet, error) {
	text, err := readFeatureText(file, within)
	if err != nil {
		return nil, err
	}
	doc, err := input.Parse(text)
	if err != nil {
		return nil, refuse("the file is %v", err)
	}
	root := doc.Root()
	if !root.Get("type").Equals("FeatureCollection") {
		return nil, refuse(`a JSON file must be a GeoJSON FeatureCollection; ` +
			`other tables go into the submission itself`)
	}
	features := root.Get("features")
	if within.tooManyRows(features.Len()) {
		return nil, ErrTooManyRows
	}
	fields, columnOf, err := featureFields(features, within)
	if err != nil {
		return nil, err
	}
	system := cmp.Or(within.system, geo.SystemText(root.Get("crs")))
	l, err := newLayer(fields, system, !geo.SystemNamed(system).Projected(), within)
	if err != nil {
		return nil, err
	}
	features.Is(input.Array)
	values := make([]string, len(fields))
	for _, feature := range features.Elements() {
		s := readFeature(feature, l.geographic)
		if root.FaultCount() > 0 {
			break
		}
		clear(values)
		for name, value := range feature.Get("properties").Members() {
			switch k := columnOf[string(name)]; {
			case value.Kind() == input.Text || value.Kind() == input.Number:
				values[k] = value.Label()
			case value.Given():
				values[k] = string(value.Raw())
			}
		}
		l.addFeature(s, values)
	}
	if faults := doc.Faults(); len(faults) > 0 {
		return nil, refuse("%s: %s", faults[0].Pointer, faults[0].Detail)
	}
	return l.sheet, nil
}

// readFeature returns a feature's geometry. One that is null gives an empty shape.
func readFeature(feature input.Value, geographic bool) shape {
	geometry := feature.Get("geometry")
	if properties := feature.Get("properties"); properties.Given() {
		properties.Is(input.Object)
	}
	switch {
	case !feature.Is(input.Object), geometry.Kind() == input.Null:
		return shape{}
	case geographic && table.SeemsProjected(geometry):
		geometry.Faultf(table.ProjectedHint)
		return shape{}
	}
	at, polygons := table.ReadGeometry(geometry, geographic)
	if polygons != nil {
		return shape{polygons: polygons}
	}
	return shape{points: []geo.Point{at}}
}

// featureFields returns the names of all properties, and each one's place among them.
func featureFields(features input.Value, within limits) ([]string, map[string]int, error) {
	var fields []string
	columnOf := map[string]int{}
	for row, feature := range features.Elements() {
		for key := range feature.Get("properties").Members() {
			if _, known := columnOf[string(key)]; known {
				continue
			}
			if len(fields)+2 == mostColumns {
				return nil, nil, refuse("the features have more than the limit of %d properties", mostColumns)
			}
			columnOf[string(key)] = len(fields)
			fields = append(fields, string(key))
		}
		if int64(len(fields)+2)*int64(row) > within.cells() {
			return nil, nil, refuse("the features have more than the limit of %d cells", within.cells())
		}
	}
	return fields, columnOf, nil
}

// readFeatureText returns the whole text, unless it meets too many features on the way.
func readFeatureText(file textFile, within limits) ([]byte, error) {
	size, err := io.Copy(&featureCounter{limits: within}, file.open())
	if err != nil {
		return nil, err
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(file.open(), text); err != nil {
		return nil, err
	}
	file.file.release()
	return text, nil
}

// featureCounter is a writer that counts the elements of the member "features" of a JSON object, and fails with
// ErrTooManyRows. It does not check the syntax.
type featureCounter struct {
	limits limits
	// depth is how many arrays and objects are open.
	depth             int
	inString, escaped bool
	// name is the start of the latest string at depth 1, which is the name of any container that opens there.
	name []byte
	// commas counts those between features.
	commas int
}

const featuresMember = "features"

func (f *featureCounter) Write(text []byte) (int, error) {
	for _, c := range text {
		if f.inString {
			f.continueString(c)
			continue
		}
		switch c {
		case '"':
			f.inString = true
			if f.depth == 1 {
				f.name = f.name[:0]
			}
		case '[', '{':
			f.depth++
		case ']', '}':
			f.depth--
		case ',':
			if f.depth == 2 && string(f.name) == featuresMember {
				f.commas++
			}
		}
	}
	if f.limits.tooManyRows(f.commas + 1) {
		return 0, ErrTooManyRows
	}
	return len(text), nil
}

func (f *featureCounter) continueString(c byte) {
	switch {
	case f.escaped:
		f.escaped = false
	case c == '\\':
		f.escaped = true
	case c == '"':
		f.inString = false
	case f.depth == 1 && len(f.name) <= len(featuresMember):
		f.name = append(f.name, c)
	}
}
