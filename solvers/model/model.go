// Package model has the parts from which Go programs build problems: tables, regions, markets and objectives.
// The package of each problem type puts them together in its Problem, which solvers.New validates.
//
// The fields are those of the JSON, which the manual's page on models defines, and they encode as that JSON. A field
// at its zero value is left out, and so takes its default. Where 0 is a value of its own, the field is a pointer.
package model

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Type names a problem type whose solution is an S.
type Type[S any] string

// Table is a table by columns, which must be equally long. Its places are X and Y (and Z), or Lon and Lat, or Coords.
type Table struct {
	X, Y, Z  []float64
	Lon, Lat []float64
	// Coords has the coordinates of each row, in any dimension.
	Coords [][]float64
	Name   []string
	Weight []float64

	// Quality, Chain and PerceivedQuality are for facilities. The last has, for each facility, nil or one number for
	// each demand row.
	Quality          []float64
	Chain            []string
	PerceivedQuality [][]float64

	// Site and Required are for candidates. Those with the same Site are formats of one plot.
	Site     []string
	Required []bool

	// CRS is the coordinate system of X and Y, such as "EPSG:27700".
	CRS string

	// Other has the model's further columns by their names, such as "decay_rate" or "fixed_cost".
	Other map[string][]float64
}

// MarshalJSON writes an object of columns. A number that is not finite becomes null, which validation then points at.
func (t Table) MarshalJSON() ([]byte, error) {
	columns := map[string]any{}
	numeric := map[string][]float64{
		"x": t.X, "y": t.Y, "z": t.Z, "lon": t.Lon, "lat": t.Lat, "weight": t.Weight, "quality": t.Quality,
	}
	for _, group := range []map[string][]float64{t.Other, numeric} {
		for name, column := range group {
			if column != nil {
				columns[name] = encodeNumbers(column)
			}
		}
	}
	for name, column := range map[string][]string{"name": t.Name, "chain": t.Chain, "site": t.Site} {
		if column != nil {
			columns[name] = column
		}
	}
	if t.CRS != "" {
		columns["crs"] = t.CRS
	}
	if t.Required != nil {
		columns["required"] = t.Required
	}
	for name, column := range map[string][][]float64{"coords": t.Coords, "perceived_quality": t.PerceivedQuality} {
		if column == nil {
			continue
		}
		rows := make([]json.RawMessage, len(column))
		for i, row := range column {
			rows[i] = encodeNumbers(row)
		}
		columns[name] = rows
	}
	return json.Marshal(columns)
}

func encodeNumbers(numbers []float64) json.RawMessage {
	if numbers == nil {
		return nil
	}
	return input.AppendNumbers(nil, numbers)
}

// Travel gives the costs of travel in place of straight lines.
type Travel struct {
	// Matrix has, for each demand row, a cost for each existing facility and then each candidate. +Inf is no way.
	Matrix [][]float64
	// Offset is added to every cost.
	Offset float64
}

// MarshalJSON writes null for no way. NaN and −Inf are an error.
func (t Travel) MarshalJSON() ([]byte, error) {
	rows := make([]json.RawMessage, len(t.Matrix))
	for i, costs := range t.Matrix {
		if j := slices.IndexFunc(costs, func(cost float64) bool { return !(cost > math.Inf(-1)) }); j >= 0 {
			return nil, fmt.Errorf("the cost of travel [%d][%d] is %v", i, j, costs[j])
		}
		rows[i] = encodeNumbers(costs)
	}
	return json.Marshal(map[string]any{"matrix": rows, "offset": t.Offset})
}

// Region is a box or a union of polygons, in the coordinates of the tables. Box and Polygons make one.
type Region struct {
	Box         [][]float64 `json:"box,omitzero"`
	Type        string      `json:"type,omitzero"`
	Coordinates []Polygon   `json:"coordinates,omitzero"`
}

// FreeSites lets sites go Anywhere in the Region less the Exclude, in place of candidates. The region defaults to the
// demand's bounding box.
type FreeSites struct {
	Anywhere bool     `json:"anywhere,omitzero"`
	Region   Region   `json:"region,omitzero"`
	Exclude  []Region `json:"exclude,omitzero"`
}

// Polygon is an outer ring of corners, followed by those of its holes.
type Polygon [][][2]float64

// Box is the region between a low and a high corner.
func Box(low, high []float64) Region { return Region{Box: [][]float64{low, high}} }

// Polygons is the union of some polygons.
func Polygons(polygons ...Polygon) Region { return Region{Type: "MultiPolygon", Coordinates: polygons} }

// Norm is the p of a p-norm, from 1 to +Inf. The default is 2.
type Norm float64

// MarshalJSON writes the maximum norm as "inf".
func (n Norm) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 1) {
		return json.Marshal("inf")
	}
	return json.Marshal(float64(n))
}

// Objective says how the sorted terms of an ordered problem are summed. The default is their plain sum.
type Objective struct {
	// Kind is "weber", "center", "k-centrum", "centdian", "trimmed-mean", "range", "custom", "envy", "variance" or
	// "obnoxious".
	Kind string `json:"kind"`
	// K is for "k-centrum".
	K int `json:"k,omitzero"`
	// Alpha is for "centdian".
	Alpha *float64 `json:"alpha,omitzero"`
	// DropFarthest and DropNearest are for "trimmed-mean".
	DropFarthest int `json:"drop_farthest,omitzero"`
	DropNearest  int `json:"drop_nearest,omitzero"`
	// Lambda is for "custom".
	Lambda []float64 `json:"lambda,omitzero"`
}
