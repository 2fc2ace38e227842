package datasets

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// placemark is a feature of KML. Its fields are its name, the name of its folder, and its extended data.
type placemark struct {
	shape  shape
	fields [][2]string
}

// readKML reads the placemarks twice: for the names of their fields, and then for their rows.
func readKML(open func() io.Reader, within limits) (*sheet, error) {
	var names []string
	columnOf := map[string]int{}
	count := 0
	err := eachPlacemark(open(), func(p *placemark) error {
		for _, field := range p.fields {
			if _, known := columnOf[field[0]]; !known {
				columnOf[field[0]] = len(names)
				names = append(names, field[0])
			}
		}
		count++
		if int64(len(names))*int64(count) > within.cells() || len(names) > mostColumns {
			return refuse("the placemarks have more than the limit of %d cells or %d fields", within.cells(), mostColumns)
		}
		if within.tooManyRows(count) {
			return ErrTooManyRows
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	l, err := newLayer(names, "", true, within)
	if err != nil {
		return nil, err
	}
	values := make([]string, len(names))
	return l.sheet, eachPlacemark(open(), func(p *placemark) error {
		clear(values)
		for _, field := range p.fields {
			values[columnOf[field[0]]] = field[1]
		}
		l.addFeature(p.shape, values)
		return nil
	})
}

// kmlReader follows the elements of a document.
type kmlReader struct {
	// path has the open elements, and text the content of the last.
	path []string
	text strings.Builder
	// folder is the name of the latest folder, and field that of the extended datum at hand.
	folder, field string
	// current is nil between placemarks. rings are those of the polygon at hand.
	current *placemark
	rings   []geo.Ring
}

func eachPlacemark(from io.Reader, visit func(*placemark) error) error {
	const deepest = 100
	decoder := xml.NewDecoder(from)
	decoder.CharsetReader = func(name string, text io.Reader) (io.Reader, error) {
		if known := encodingNamed(name); known != nil {
			return known.NewDecoder().Reader(text), nil
		}
		return nil, errors.New("it is unknown")
	}
	var r kmlReader
	for {
		token, err := decoder.Token()
		_, worded := errors.AsType[*Error](err)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case worded:
			return err
		case err != nil:
			return refuse("the KML is malformed: %v", err)
		case len(r.path) > deepest:
			return refuse("the KML nests more than %d elements", deepest)
		}
		switch token := token.(type) {
		case xml.StartElement:
			r.start(token)
		case xml.CharData:
			r.text.Write(token)
		case xml.EndElement:
			if ended := r.end(); ended != nil {
				if err := visit(ended); err != nil {
					return err
				}
			}
		}
	}
}

func (r *kmlReader) start(element xml.StartElement) {
	r.path = append(r.path, element.Name.Local)
	r.text.Reset()
	switch element.Name.Local {
	case "Placemark":
		r.current = &placemark{}
		if r.folder != "" {
			r.current.fields = [][2]string{{"folder", r.folder}}
		}
	case "Data", "SimpleData":
		for _, attribute := range element.Attr {
			if attribute.Name.Local == "name" {
				r.field = attribute.Value
			}
		}
	}
}

// end closes the last element, and returns it if it is a placemark.
func (r *kmlReader) end() *placemark {
	name, parent := r.path[len(r.path)-1], ""
	r.path = r.path[:len(r.path)-1]
	if len(r.path) > 0 {
		parent = r.path[len(r.path)-1]
	}
	text := strings.TrimSpace(r.text.String())
	p := r.current
	switch {
	case name == "Folder":
		r.folder = ""
	case name == "name" && parent == "Folder":
		r.folder = text
	case p == nil:
	case name == "Placemark":
		r.current = nil
		return p
	case name == "name" && parent == "Placemark":
		p.fields = append(p.fields, [2]string{name, text})
	case name == "SimpleData", name == "value" && parent == "Data":
		p.fields = append(p.fields, [2]string{r.field, text})
	case name == "coordinates":
		r.addCoordinates(text, parent)
	case name == "Polygon":
		p.shape.addPolygon(r.rings)
		r.rings = nil
	}
	return nil
}

// addCoordinates reads positions such as "10.2,60.1,0". Any that cannot be read leave the placemark without a place.
func (r *kmlReader) addCoordinates(text, of string) {
	tuples := strings.Fields(strings.ReplaceAll(text, ", ", ","))
	points, _ := parsePositions(tuples, func(tuple string) []string { return strings.Split(tuple, ",") })
	switch of {
	case "Point":
		r.current.shape.points = append(r.current.shape.points, points...)
	case "LinearRing":
		r.rings = append(r.rings, points)
	default:
		r.current.shape.hasLines = true
	}
}
