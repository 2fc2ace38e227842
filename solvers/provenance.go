package solvers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/roads"
	"github.com/locus-solver/locus/solvers/internal/story"
	"github.com/locus-solver/locus/solvers/internal/table"
)

var (
	tableTitles = map[string]string{
		"demand": "Demand", "facilities": "Stores", "candidates": "Possible sites", "points": "Places",
		"attract": "Places to be near", "repel": "Places to be far from", "flows": "Trips", "travel/table": "Costs of travel",
	}
	// sizeNouns say what the sizes of a table's rows are.
	sizeNouns = map[core.TableRole]string{core.WeightedPlaces: "weight", core.Facilities: "size"}
)

// describeData says of each table where it came from, how large it is, and how its file was read.
func (s *Submission) describeData(problem input.Value, sizes layout.Sizes, sources Sources) []story.Fact {
	facts := []story.Fact{}
	for _, given := range s.kind.TablesOf(problem) {
		text := story.Count(table.CountRows(given.Value), "row")
		if given.Role.OfPairs() {
			text = story.Count(table.CountRows(given.Value), "pair")
		}
		if name := sources.nameOf(given.Value); name != "" {
			text += " from " + name
		}
		if noun := sizeNouns[given.Role]; noun != "" {
			text += fmt.Sprintf(", with a %s of %s in all", noun, story.Round(sizes[given.Name]))
		}
		facts = append(facts, story.Fact{
			Label: cmp.Or(tableTitles[given.Name], given.Name),
			Text:  text + "." + describeReading(s.tables[given.Name]),
		})
	}
	if s.roads() != nil {
		facts = append(facts, story.Fact{Label: "Roads", Text: roads.Attribution + "."})
	}
	return facts
}

// nameOf is that of the file or the dataset which a table refers to, or empty.
func (s Sources) nameOf(reference input.Value) string {
	if file := reference.Get("file"); file.Kind() == input.Text {
		return file.Text()
	}
	if id := reference.Get("dataset"); id.Kind() == input.Text && s.DatasetName != nil {
		return s.DatasetName(id.Text())
	}
	return ""
}

func describeReading(reading TableReading) string {
	var text string
	var columns []string
	for _, role := range slices.Sorted(maps.Keys(reading.Columns)) {
		if header := reading.Columns[role]; header != role {
			columns = append(columns, fmt.Sprintf("%s is “%s”", strings.ReplaceAll(role, "_", " "), header))
		}
	}
	if columns != nil {
		text += " Columns: " + strings.Join(columns, ", ") + "."
	}
	if reading.CRS != "" {
		text += " Coordinates are in " + reading.CRS + "."
	}
	if reading.SkippedRows > 0 {
		text += " Left out as unreadable: " + story.Count(reading.SkippedRows, "row") + "."
	}
	return text
}
