package layout

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/crs"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// Solution is the decoded JSON of a solution. It is read from JSON, and not from a type's Go struct, because a stored
// result shows exactly the members that its release wrote.
type Solution map[string]any

// ReadSolution decodes a solution. Empty text and null give nil.
func ReadSolution(text []byte) (Solution, error) {
	var solution Solution
	if len(text) == 0 {
		return solution, nil
	}
	if err := json.Unmarshal(text, &solution); err != nil {
		return nil, fmt.Errorf("reading the solution: %w", err)
	}
	return solution, nil
}

// at returns the value that a path leads to, or nil.
func (s Solution) at(path core.Path) any {
	var value any = map[string]any(s)
	for _, member := range path {
		members, _ := value.(map[string]any)
		value = members[member]
	}
	return value
}

// Figure is a number that sums up a solution.
type Figure struct {
	Label string `json:"label"`
	// Unit is "percent", "sites" or "number", or "demand", "money", "quality" or "travel" as the problem counts them.
	Unit  string  `json:"unit"`
	Value float64 `json:"value"`
}

// Figures returns those of a type's figures that the solution has.
func (s Solution) Figures(kind core.Type) []Figure {
	var figures []Figure
	for _, declared := range kind.Figures {
		value, found := s.at(declared.At).(float64)
		if declared.Less != nil {
			less, subtracted := s.at(declared.Less).(float64)
			value -= less
			found = found && subtracted
		}
		if found {
			figures = append(figures, Figure{declared.Label, string(declared.Unit), value})
		}
	}
	return figures
}

// Feature is a place of a solution, with flat properties.
type Feature struct {
	Role string
	// Site is true for the new facility that the plan is about, and Existing for a row of one of the problem's tables.
	Site, Existing bool
	Location       []float64
	Properties     map[string]any
}

// InDegrees returns the longitude and latitude of a feature in a system, if it has any.
func (f Feature) InDegrees(system *crs.System) (lon, lat float64, known bool) {
	if len(f.Location) != 2 {
		return 0, 0, false
	}
	lon, lat = system.ToDegrees(f.Location[0], f.Location[1])
	return lon, lat, !math.IsNaN(lon + lat)
}

// Row names a row of one of a problem's tables.
type Row struct {
	Table string
	Index int
}

// Features returns the solution's places. One that is a row of a table has no Location unless rows, or it itself, has one.
func (s Solution) Features(kind core.Type, rows map[Row][]float64) []Feature {
	var features []Feature
	for _, declared := range kind.Features {
		parts, isList := s.at(declared.At).([]any)
		if !isList {
			parts = []any{s.at(declared.At)}
		}
		for _, part := range parts {
			members, _ := part.(map[string]any)
			location := numbers(members["location"])
			row, isRow := members["row"].(float64)
			if isRow && declared.Table != "" {
				location = rows[Row{declared.Table, int(row)}]
			}
			if len(location) == 0 && !isRow {
				continue
			}
			features = append(features, Feature{
				Role:       declared.Role,
				Site:       declared.Site,
				Existing:   declared.Table != "",
				Location:   location,
				Properties: properties(declared, members),
			})
		}
	}
	return features
}

// Openings returns the new stores of a market's solution, the user's first, and the quality that it gives to each existing
// facility that it changes or closes.
func (s Solution) Openings(kind core.Type) (opened []market.NewStore, qualities map[int]float64) {
	qualities = map[int]float64{}
	for _, f := range s.Features(kind, nil) {
		quality, hasQuality := f.Properties["quality"].(float64)
		row, _ := f.Properties["row"].(float64)
		switch {
		case f.Existing && (hasQuality || f.Properties["open"] == false):
			qualities[int(row)] = quality
		case (f.Site || f.Role == "follower") && len(f.Location) == 2:
			opened = append(opened, market.NewStore{Location: f.Location, Quality: quality, IsOwn: f.Site})
		}
	}
	return opened, qualities
}

func numbers(value any) []float64 {
	elements, _ := value.([]any)
	var list []float64
	for _, element := range elements {
		number, _ := element.(float64)
		list = append(list, number)
	}
	return list
}

func properties(declared core.Feature, members map[string]any) map[string]any {
	flat := map[string]any{"role": declared.Role}
	addScalars(flat, "", members)
	for member, prefix := range declared.Groups {
		group, _ := members[member].(map[string]any)
		addScalars(flat, prefix, group)
	}
	for member, names := range declared.Tuples {
		values := numbers(members[member])
		for k := range min(len(names), len(values)) {
			flat[names[k]] = values[k]
		}
	}
	return flat
}

func addScalars(flat map[string]any, prefix string, members map[string]any) {
	for name, value := range members {
		switch value.(type) {
		case map[string]any, []any:
		default:
			flat[prefix+name] = value
		}
	}
}
