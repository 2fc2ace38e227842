package solvers

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/roads"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// Road is a line of a network, in the coordinates of a map. Its Class is that of OpenStreetMap, such as "primary".
type Road struct {
	Class  string       `json:"class"`
	Points [][2]float64 `json:"points"`
}

// Catchment is the area from which a chosen site is the nearest of them by road, within the problem's radius if any.
type Catchment struct {
	// Site is the candidate's row.
	Site     int    `json:"site"`
	SiteName string `json:"site_name,omitempty"`
	// Longest is the highest cost of travel within it.
	Longest float64 `json:"longest"`
	// Polygons are the coordinates of a GeoJSON MultiPolygon.
	Polygons [][][][2]float64 `json:"polygons"`
}

// byRoad is a problem that may travel on a network.
type byRoad interface {
	// Roads is nil unless it does.
	Roads() *travel.Roads
}

func (s *Submission) roads() *travel.Roads {
	if p, may := s.problem.(byRoad); may {
		return p.Roads()
	}
	return nil
}

// onMap converts places in degrees to the problem's coordinates.
func (s *Submission) onMap(places []roads.Point) [][2]float64 {
	const degreeSteps = 1e6 // A step is about a decimetre.
	converted := make([][2]float64, len(places))
	for k, p := range places {
		converted[k] = [2]float64{math.Round(p.Lon*degreeSteps) / degreeSteps, math.Round(p.Lat*degreeSteps) / degreeSteps}
		if system := s.frame.Working; system.Projected() {
			converted[k][0], converted[k][1] = system.Known.FromDegrees(p.Lon, p.Lat)
		}
	}
	return converted
}

// linesOf returns the roads round some trips.
func (s *Submission) linesOf(trips *roads.Trips) []Road {
	const mostPoints = 60_000
	var lines []Road
	for _, line := range trips.Lines(mostPoints) {
		lines = append(lines, Road{Class: line.Class, Points: s.onMap(line.Points)})
	}
	return lines
}

// catchments returns those of a solution's sites, if the problem has a network.
func (s *Submission) catchments(ctx context.Context, problem input.Value, solution layout.Solution) ([]Catchment, error) {
	trips := s.roads()
	if trips == nil {
		return nil, nil
	}
	var chosen []Catchment
	var sites []int
	for _, f := range solution.Features(s.kind, nil) {
		row, isRow := f.Properties["row"].(float64)
		if site := trips.FirstCandidate + int(row); f.Site && isRow && row >= 0 && site < len(trips.Sites) {
			name, _ := f.Properties["name"].(string)
			chosen = append(chosen, Catchment{Site: int(row), SiteName: name})
			sites = append(sites, site)
		}
	}
	radius := problem.Get("radius").FloatOr(math.Inf(1), input.NonNegative)
	var catchments []Catchment
	for k, area := range trips.Catchments(ctx, sites, radius-trips.Offset) {
		c := chosen[k]
		c.Longest = area.Longest + trips.Offset
		for _, polygon := range area.Polygons {
			var rings [][][2]float64
			for _, ring := range polygon {
				rings = append(rings, s.onMap(ring))
			}
			c.Polygons = append(c.Polygons, rings)
		}
		if c.Polygons != nil {
			catchments = append(catchments, c)
		}
	}
	return catchments, ctx.Err()
}
