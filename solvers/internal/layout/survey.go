package layout

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Sizes has, for each table of places by its name, the sum of its weights or qualities.
type Sizes map[string]float64

// Survey gives a teller the ground of a valid problem, which is worked in that system.
func Survey(kind core.Type, problem input.Value, system geo.System, teller *story.Teller) Sizes {
	g := &teller.Ground
	sizes := Sizes{}
	bounds := geo.EmptyBox()
	for _, declared := range kind.Tables {
		if declared.Role.OfPairs() || !problem.Get(declared.Name).Given() {
			continue
		}
		t, rowSizes := readPlaces(problem, declared)
		sizes[declared.Name] = floats.Sum(rowSizes)
		g.Geographic = g.Geographic || t.Geographic
		isFirst := declared == kind.Tables[0]
		if isFirst {
			g.Weight = sizes[declared.Name]
		}
		for row := range t.Rows {
			name := t.Value(row, "name").Label()
			if isFirst && teller.WantsLongTables {
				g.Rows = append(g.Rows, story.Row{Name: name, Weight: rowSizes[row]})
			}
			if t.Coords == nil {
				continue
			}
			landmark := story.Landmark{Row: row, Name: name, At: flatPlace(t, row), Size: rowSizes[row]}
			bounds = bounds.Union(geo.BoxAt(landmark.At))
			if declared.Role == core.Facilities {
				g.Stores = append(g.Stores, landmark)
			} else if declared.Role == core.WeightedPlaces && story.IsPlaceName(name) {
				g.Places = append(g.Places, landmark)
			}
		}
	}
	if bounds != geo.EmptyBox() {
		g.Extent = bounds.Size().Magnitude()
	}
	g.Towns = largest(g.Places)
	g.Length = LengthUnit(g.Geographic, system)
	if system.Projected() {
		g.System = system.Known
	}
	return sizes
}

// largest returns the places that a reader is likely to know, or none if there are few places in all.
func largest(places []story.Landmark) []story.Landmark {
	const manyPlaces, placesForATown, mostTowns = 200, 20, 50
	if len(places) < manyPlaces {
		return nil
	}
	bySize := slices.SortedStableFunc(slices.Values(places), func(a, b story.Landmark) int { return cmp.Compare(b.Size, a.Size) })
	return bySize[:min(len(places)/placesForATown, mostTowns)]
}

// LengthUnit is that in which straight distances are shown.
func LengthUnit(geographic bool, system geo.System) story.Unit {
	const metresInAKilometre = 1000
	switch {
	case geographic:
		return story.Unit{Name: "km", IsSymbol: true}
	case system.Projected() && system.Known != nil:
		_, metres := system.Known.Unit()
		return story.Unit{Name: "km", IsSymbol: true, Factor: metres / metresInAKilometre}
	}
	return story.Unit{Name: "map units", IsSymbol: true}
}
