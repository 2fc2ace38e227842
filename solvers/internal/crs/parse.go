package crs

import (
	"fmt"
	"strconv"
	"strings"
)

// Parse reads the code of a system, such as "EPSG:25832".
func Parse(text string) (*System, error) {
	lower := strings.ToLower(strings.TrimSpace(text))
	if lower == "wgs84" || strings.HasSuffix(lower, "crs84") {
		return Degrees, nil
	}
	code, _ := strconv.Atoi(lower[strings.LastIndexAny(lower, ":/ ")+1:])
	name := fmt.Sprint("EPSG:", code)
	s := &System{name: name, definition: name, parameters: geographic(wgs84)}
	p := &s.parameters
	zone := code % 100
	switch family := code / 100; {
	case code == 4326:
		return Degrees, nil
	case code == 3857:
		p.method = webMercator
		s.projection = normalMercator{radius: wgs84Ellipsoid.a}
	case zone >= 1 && zone <= 60 && (family == 326 || family == 327), code >= 25828 && code <= 25837:
		p.method = transverseMercator
		p.longitude = float64(6*zone - 183)
		p.scale = 0.9996
		p.falseEasting = 500000
		if family == 327 {
			p.falseNorthing = 10000000
		}
		s.projection = newKrueger(*p)
	default:
		return nil, fmt.Errorf("the coordinate system %.60q is not known: save the data in EPSG:4326", text)
	}
	return s, nil
}
