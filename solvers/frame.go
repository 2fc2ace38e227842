package solvers

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// chooseFrame gives a problem's document the coordinate system that its readers convert all places to. That is the first
// table's, or if that has plain coordinates, the first projected one that another states.
func chooseFrame(kind core.Type, problem input.Value) geo.Frame {
	var given geo.System
	first := true
	for _, declared := range kind.Tables {
		v := problem.Get(declared.Name)
		if declared.Role.OfPairs() || !v.Given() {
			continue
		}
		own := table.SystemOf(v)
		if own.Stated() && own.Known == nil {
			v.Warnf("%s: its coordinates are used as they are, since %s", declared.Name, own.Failure)
		}
		switch {
		case first, !given.Stated() && own.Projected():
			given = own
		case given.Stated() && own.Stated() && own.Known != nil && !own.Same(given):
			v.Warnf("%s: the places are in %s, and were converted to match %s", declared.Name, own.Name, given.Name)
		}
		first = false
	}
	frame := geo.NewFrame(given)
	if given.Projected() && frame.Working.Geographic {
		problem.Warnf("the metres of %s are not true ones, so the problem is solved in longitude and latitude: "+
			"locations are in degrees, and all distances in kilometres, yours too", given.Name)
	}
	problem.SetContext(frame)
	return frame
}

// coordinatesOf returns a solution's places in degrees, or nil unless the problem is in a known projected system.
func (s *Submission) coordinatesOf(solution any) *Coordinates {
	system := s.frame.Working.Known
	if system == nil || system.Geographic() {
		return nil
	}
	unit, _ := system.Unit()
	coordinates := &Coordinates{CRS: system.Name(), Unit: unit, Places: []PlaceInDegrees{}}
	text, err := json.Marshal(solution)
	if err != nil { // The caller meets the same error when it encodes the result.
		return coordinates
	}
	decoded, _ := layout.ReadSolution(text)
	for _, f := range decoded.Features(s.kind, nil) {
		if lon, lat, known := f.InDegrees(system); known {
			name, _ := f.Properties["name"].(string)
			place := PlaceInDegrees{Role: f.Role, Name: name, Location: f.Location, Lon: lon, Lat: lat}
			coordinates.Places = append(coordinates.Places, place)
		}
	}
	return coordinates
}
