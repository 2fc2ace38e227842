package travel

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

var noWay = math.Inf(1)

// read reads the members of a problem. It refuses a cost of 0 from origin 0 alone.
func read(t *testing.T, members string) (*Matrix, *input.Document) {
	t.Helper()
	doc, err := input.Parse([]byte("{" + members + "}"))
	if err != nil {
		t.Fatal(err)
	}
	var tables []*table.Table
	for _, name := range []string{"demand", "facilities", "candidates"} {
		schema := table.Schema{Title: name, Values: []string{"name", "site"}, PlaceOptional: true, MayBeEmpty: true}
		tables = append(tables, table.Read(doc.Root().Get(name), schema))
	}
	if faults := doc.Faults(); len(faults) > 0 {
		t.Fatal(faults)
	}
	ends := Ends{Origins: tables[0], Destinations: tables[1:], RefuseZero: func(origin int) bool { return origin == 0 }}
	if given := Read(doc.Root().Get("travel"), ends); given != nil {
		return given.matrix, doc
	}
	return nil, doc
}

func encode(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func names(first, count int) []int {
	list := make([]int, count)
	for k := range list {
		list[k] = first + k
	}
	return list
}

func TestEveryFormGivesTheCostsThatWereWritten(t *testing.T) {
	const origins, facilities, candidates, offset = 7, 2, 4, 0.5
	type object = map[string]any
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		density := random.Float64() // It gives both dense and sparse tables.
		matrix := make([][]any, origins)
		want := make([][]float64, facilities+candidates)
		var rows, features []object
		for origin := range matrix {
			matrix[origin] = make([]any, len(want))
			for destination := range want {
				cost := noWay
				if random.Float64() < density || origin+destination == 0 {
					cost = float64(random.IntN(100))
					matrix[origin][destination] = cost
					rows = append(rows, object{"origin": origin, "destination": fmt.Sprint(100 + destination), "cost": cost})
				}
				want[destination] = append(want[destination], cost+offset)
			}
		}
		rows = append(rows, rows[0])
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		columns := map[string][]any{}
		for _, row := range rows {
			features = append(features, object{"properties": row})
			for name, cell := range row {
				columns[name] = append(columns[name], cell)
			}
		}
		forms := map[string]object{
			"matrix":   {"matrix": matrix},
			"rows":     {"table": rows},
			"columns":  {"table": columns},
			"features": {"table": object{"type": "FeatureCollection", "features": features}},
		}
		for form, given := range forms {
			given["offset"] = offset
			m, doc := read(t, fmt.Sprintf(`"demand": {"name": %s}, "facilities": {"name": %s}, "candidates": {"name": %s}, "travel": %s`,
				encode(t, names(0, origins)), encode(t, names(100, facilities)), encode(t, names(102, candidates)), encode(t, given)))
			if m == nil {
				t.Fatalf("seed %d, %s: %v", seed, form, doc.Faults())
			}
			var buffer []float64
			for destination := range want {
				buffer = m.To(destination, buffer)
				if !slices.Equal(buffer, want[destination]) {
					t.Errorf("seed %d, %s, destination %d: got %v, want %v", seed, form, destination, buffer, want[destination])
				}
			}
		}
	}
}

const places = `"demand": [{"name": "Ash"}, {"name": "Elm"}, {"name": 7}],
	"facilities": [{"name": "Mill"}, {"name": "Twin"}],
	"candidates": [{"name": "Quay", "site": 1}, {"name": "Quay", "site": 1}, {"name": "Twin"},
		{"name": "Yard", "site": 2}, {"name": "Yard", "site": 3}], "travel": `

func pair(origin, destination, cost string) string {
	return fmt.Sprintf(`{"origin": %q, "destination": %q, "cost": %s}`, origin, destination, cost)
}

func tableOf(pairs ...string) string { return `{"table": [` + strings.Join(pairs, ",") + "]}" }

func TestAFaultNamesItsPlaceAndCause(t *testing.T) {
	const row = "[1, 1, 1, 1, 1, 1, 1]"
	good := pair("Ash", "Mill", "1")
	dense := strings.Repeat(good+",", 20) + pair("Ash", "Mill", "2")
	for _, c := range []struct{ travel, pointer, detail string }{
		{`3`, "", "must be an object"},
		{`{}`, "", `needs "matrix", "table" or "network"`},
		{`{"matrix": [], "table": []}`, "", "only one"},
		{`{"offset": -1, "table": [` + good + `]}`, "/offset", "0 or more"},
		{`{"matrix": [` + row + `]}`, "/matrix", "has 1 rows, but needs 3"},
		{`{"matrix": [[1, 1, 1], [], [], [], [], [], []]}`, "/matrix", "transposed"},
		{`{"matrix": [` + row + `, [1], ` + row + `]}`, "/matrix/1", "2 for facilities and then 5 for candidates"},
		{`{"matrix": [` + row + `, [1, -2, 0, 1, 1, 1, 1], ` + row + `]}`, "/matrix/1/1", "0 or more, got -2"},
		{`{"matrix": [[1, 1, 0, 1, 1, 1, 1], ` + row + `, ` + row + `]}`, "/matrix/0/2", `"offset"`},
		{tableOf(), "/table", "at least one row"},
		{tableOf("1"), "/table/0", "must be an object"},
		{tableOf(`{"origin": "Ash", "destination": "Mill"}`), "/table/0/cost", "is required"},
		{tableOf(`{"origin": "Ash", "cost": 1}`), "/table/0/destination", "is required"},
		{tableOf(good, pair("Elk", "Mill", "1"), pair("Elk", "Quay", "1")), "/table/1/origin", `nearest name is "Elm"`},
		{tableOf(pair("Ash", "Twin", "1")), "/table/0/destination", "facilities row 1 and candidates row 2"},
		{tableOf(pair("Ash", "Yard", "1")), "/table/0/destination", "candidates row 3 and candidates row 4"},
		{tableOf(pair("Ash", "Mill", "-1")), "/table/0/cost", "0 or more"},
		{tableOf(pair("Ash", "Mill", "NaN")), "/table/0/cost", "finite"},
		{tableOf(pair("Elm", "Mill", "0"), pair("Ash", "Mill", "0")), "/table/1/cost", `"offset"`},
		{tableOf(good, pair("Ash", "Mill", "null")), "/table/1/cost", "here as no way and in row 0 as 1"},
		{tableOf(dense), "/table/20/cost", "here as 2 and in row 0 as 1"},
		{`{"table": {"origin": ["Ash"], "destination": [], "cost": [1]}}`, "/table/destination", "equally long"},
		{`{"table": {"origin": [7, 8], "destination": ["Mill", "Mill"], "cost": [1, 1]}}`, "/table/origin/1", "no row of demand"},
	} {
		m, doc := read(t, places+c.travel)
		faults := doc.Faults()
		if m != nil {
			t.Errorf("%s is accepted", c.travel)
		} else if len(faults) != 1 || faults[0].Pointer != "/travel"+c.pointer || !strings.Contains(faults[0].Detail, c.detail) {
			t.Errorf("%s: got %v, want one at %q with %q", c.travel, faults, c.pointer, c.detail)
		}
	}
}

func TestFormatsShareTheirCostsAndTheUnreachedAreWarnedOf(t *testing.T) {
	for _, repeats := range []int{1, 20} { // Sparse, and dense.
		m, doc := read(t, places+tableOf(slices.Repeat([]string{pair("7.0", "Quay", "4")}, repeats)...))
		if m == nil {
			t.Fatal(doc.Faults())
		}
		for _, destination := range []int{2, 3} {
			if got := m.To(destination, nil); !slices.Equal(got, []float64{noWay, noWay, 4}) {
				t.Errorf("destination %d has %v", destination, got)
			}
		}
		warnings := strings.Join(doc.Warnings(), "|")
		if !strings.Contains(warnings, `facilities row 0 ("Mill")`) || strings.Contains(warnings, "Quay") {
			t.Errorf("the warnings are %q", warnings)
		}
	}
}

func TestASmallSubmissionAllocatesLittle(t *testing.T) {
	const rows = 20_000 // A dense matrix would take 3.2 GB.
	const most = 32 << 20
	list := encode(t, names(0, rows))
	tables := fmt.Sprintf(`"demand": {"name": %s}, "facilities": [], "candidates": {"name": %s}, "travel": `, list, list)
	ragged := `{"matrix": [[]` + strings.Repeat(",[]", rows-1) + "]}"
	for travel, valid := range map[string]bool{tableOf(pair("5", "6", "1")): true, ragged: false} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		m, _ := read(t, tables+travel)
		runtime.ReadMemStats(&after)
		if (m != nil) != valid {
			t.Errorf("%.20s: accepted is %v", travel, m != nil)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > most {
			t.Errorf("%.20s allocates %d bytes", travel, used)
		}
	}
}
