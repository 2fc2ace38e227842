package export

import (
	"math"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/layout"
)

// demandFeatures returns a point for each row of demand, with the site that serves it.
func demandFeatures(m *solvers.Map) []layout.Feature {
	features := make([]layout.Feature, len(m.Links))
	for k, link := range m.Links {
		features[k] = layout.Feature{
			Role:       "demand",
			Existing:   true,
			Location:   onGlobe(link.From, m.Geographic),
			Properties: linkProperties("demand", link),
		}
	}
	return features
}

func linkProperties(role string, link solvers.Link) map[string]any {
	properties := map[string]any{
		"role":      role,
		"row":       float64(link.Row),
		"name":      link.Name,
		"weight":    link.Weight,
		"travel":    link.Travel,
		"site_row":  nil,
		"site_name": link.SiteName,
	}
	if link.Site != nil {
		properties["site_row"] = float64(*link.Site)
	}
	return properties
}

// onGlobe returns a place of a map with its longitude from −180 to 180.
func onGlobe(place []float64, geographic bool) []float64 {
	if !geographic || len(place) == 0 {
		return place
	}
	return []float64{geo.WrapLongitude(place[0], 0), place[1]}
}

// assignmentLines returns a GeoJSON feature for each line from a row to its site.
func assignmentLines(m *solvers.Map) []object {
	var lines []object
	for _, link := range m.Links {
		if link.From == nil || link.To == nil {
			continue
		}
		from, to := position(onGlobe(link.From, m.Geographic)), position(onGlobe(link.To, m.Geographic))
		geometry := object{"type": "LineString", "coordinates": [][]float64{from, to}}
		if m.Geographic && math.Abs(from[0]-to[0]) > 180 {
			geometry = cutAtAntimeridian(from, to)
		}
		lines = append(lines, object{"type": "Feature", "geometry": geometry, "properties": linkProperties("assignment", link)})
	}
	return lines
}

// catchmentAreas returns a GeoJSON feature for each site's catchment.
func catchmentAreas(m *solvers.Map) []object {
	var areas []object
	for _, c := range m.Catchments {
		areas = append(areas, object{
			"type":       "Feature",
			"geometry":   object{"type": "MultiPolygon", "coordinates": c.Polygons},
			"properties": object{"role": "catchment", "site_row": c.Site, "site_name": c.SiteName, "travel": c.Longest},
		})
	}
	return areas
}

// cutAtAntimeridian divides a line that crosses it, as RFC 7946 asks.
func cutAtAntimeridian(from, to []float64) object {
	edge := math.Copysign(180, from[0])
	latitude := from[1]
	if span := to[0] + 2*edge - from[0]; span != 0 {
		latitude += (to[1] - from[1]) * (edge - from[0]) / span
	}
	return object{
		"type":        "MultiLineString",
		"coordinates": [][][]float64{{from, {edge, latitude}}, {{-edge, latitude}, to}},
	}
}
