package solvers_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// Invented tables.
const (
	townsFile  = "town,x,y,pop\nA,0,0,10\nB,4,0,20\n\nC,0,3,30\n"
	storesFile = "store,brand,x,y,size,opened,fixed_cost\n<One>,Green,1,1,2,1999,\nTwo,Blue,3,2,3,2005,7.5\n"
)

// files finds each text as the dataset of its name.
func files(t testing.TB, texts map[string]string) solvers.Sources {
	t.Helper()
	packed := map[string]*datasets.Packed{}
	for id, text := range texts {
		var err error
		if packed[id], err = datasets.Pack(strings.NewReader(text), datasets.Options{}, 0); err != nil {
			t.Fatal(err)
		}
	}
	return solvers.Sources{PackedDataset: func(id string) (*datasets.Packed, error) {
		if packed[id] == nil {
			return nil, &datasets.Error{Detail: "no such dataset"}
		}
		return packed[id], nil
	}}
}

// huffOn returns a submission with those tables, and with more members, each followed by a comma.
func huffOn(demand, facilities, more string) []byte {
	return fmt.Appendf(nil, `{%s "type": "huff", "problem": {"demand": %s, "facilities": %s, "chain": "Green",
		"demand_scale": 2, "new_facility": {"quality": {"min": 2, "max": 2}}}}`, more, demand, facilities)
}

const (
	townsReference  = `{"dataset": "towns"}`
	storesReference = `{"dataset": "stores"}`
)

func faultsOf(t testing.TB, err error) []solvers.Fault {
	t.Helper()
	if invalid, ok := errors.AsType[*solvers.ValidationError](err); ok {
		return invalid.Faults
	}
	if err != nil {
		t.Fatal(err)
	}
	return nil
}

func TestAReferenceMeansItsTableInline(t *testing.T) {
	sources := files(t, map[string]string{"towns": townsFile, "stores": storesFile})
	const plan = `{"location": [2, 2], "quality": 2}`
	evaluateAndDraw := func(data []byte, sources solvers.Sources) (*solvers.Evaluation, *solvers.Map) {
		submission, err := solvers.DecodeWith(data, sources)
		if err != nil {
			t.Fatal(err)
		}
		evaluation, err := submission.Evaluate(t.Context(), []byte(plan), solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		drawn, err := solvers.Draw(t.Context(), data, sources, solvers.View{})
		if err != nil {
			t.Fatal(err)
		}
		return evaluation, drawn
	}
	data := append([]byte("\ufeff"), huffOn(townsReference, storesReference, "")...)
	inlined, _, err := solvers.Inline(data, sources)
	if err != nil {
		t.Fatal(err)
	}
	wantEvaluation, wantMap := evaluateAndDraw(inlined, solvers.Sources{})

	unpacked := solvers.Sources{Dataset: func(id string) (*datasets.Dataset, error) {
		return datasets.Read([]byte(map[string]string{"towns": townsFile, "stores": storesFile}[id]), datasets.Options{})
	}}
	for name, sources := range map[string]solvers.Sources{"packed": sources, "unpacked": unpacked} {
		evaluation, drawn := evaluateAndDraw(data, sources)
		if !reflect.DeepEqual(evaluation, wantEvaluation) {
			t.Errorf("%s: the evaluation is %+v, not %+v", name, evaluation, wantEvaluation)
		}
		if !reflect.DeepEqual(drawn, wantMap) {
			t.Errorf("%s: the map is %+v, not %+v", name, drawn, wantMap)
		}
	}
}

func TestFaultsInFilesNameTheirCells(t *testing.T) {
	for _, c := range []struct {
		towns, stores, mapping string
		want                   []string
	}{
		{"x,y,pop,decay_rate\n0,0,-1,2\n\n1,1e31,5,\n", storesFile, "{}", []string{
			`/problem/demand line 4, column "decay_rate": is empty; fill it in`,
			`/problem/demand line 2, column "pop": must be 0 or more, got -1`,
			`/problem/demand line 4, column "y": must be at most 1e+30, got 1e+31`,
		}},
		{"x,y,min_distance\n0,0,1\n3,2,0\n", storesFile, "{}", []string{
			`/problem/facilities line 3, column "x": is at distance 0 from demand row 1, which the model does not allow; ` +
				`move it, or set min_distance above 0`,
		}},
		{"x,y,pop\n0,0,0\n", "brand,x,y\nGreen,1,1\n", `{"quality": null}`, []string{
			`/problem/demand all weights are 0; at least one must be more than 0`,
			`/problem/facilities quality is required: give a column of numbers`,
		}},
	} {
		sources := files(t, map[string]string{"towns": c.towns, "stores": c.stores})
		_, err := solvers.DecodeWith(huffOn(townsReference, `{"dataset": "stores", "columns": `+c.mapping+"}", ""), sources)
		var got []string
		for _, fault := range faultsOf(t, err) {
			got = append(got, fault.Pointer+" "+fault.Detail)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%q:\n%s", c.towns, strings.Join(got, "\n"))
		}
	}
}

func TestOnlyTheCallerNamesItsSettings(t *testing.T) {
	sources := files(t, map[string]string{"towns": townsFile, "stores": storesFile})
	sources.Limits.Rows = 2
	for _, c := range []struct {
		wording      solvers.Wording
		demand, want string
	}{
		{solvers.Wording{}, townsReference, "has 3 rows, more than the limit of 2"},
		{solvers.Wording{Rows: "ROWS"}, townsReference, "has 3 rows, more than the limit of 2 (ROWS)"},
		{solvers.Wording{}, `{"file": "a"}`, "files cannot be read here; give the table itself"},
		{solvers.Wording{NoFiles: "100% no"}, `{"file": "a"}`, "100% no"},
	} {
		sources.Wording = c.wording
		_, err := solvers.DecodeWith(huffOn(c.demand, storesReference, ""), sources)
		if got := faultsOf(t, err); len(got) != 1 || got[0].Detail != c.want {
			t.Errorf("%+v gave %v", c.wording, got)
		}
	}
}

// The tables are large enough for their extents to be remembered, and a row's decay rate suits only exponential decay.
func TestAStudyHasTheFaultsOfItsScenariosAlone(t *testing.T) {
	const rows = 500
	const stores = `[{"x": 1, "y": 1, "quality": 2, "chain": "Green"}, {"x": 3, "y": 2, "quality": 3, "chain": "Blue"}]`
	sources := files(t, map[string]string{
		"towns": "x,y,pop,decay_rate,weight_min\n" + strings.Repeat("0,0,1,2,0\n", rows) + "3,2,1,40,2\n",
	})
	byRows := "[" + strings.Repeat(`{"x": 0, "y": 0, "weight": 1},`, rows) +
		`{"x": 3, "y": 2, "weight": 1, "decay_rate": 40, "weight_min": 2}]`
	column := func(usual, last string) string { return "[" + strings.Repeat(usual+", ", 4*rows) + last + "]" }
	byColumns := fmt.Sprintf(`{"x": %s, "y": %s, "decay_rate": %s}`, column("0", "3"), column("0", "2"), column("2", "40"))
	patches := []string{
		`{"demand_scale": 1e-30}`, `{"attraction": {"decay": "power"}}`, `{"attraction": {"floor": false}}`, `{}`,
		`{"spending": {"model": "linear"}}`, `{"chain": "Red"}`, `{"chain": "Blue"}`, `{"demand": null}`,
		`{"demand": {"decay_rate": null}}`, `{"demand": {"columns": {"weight": "nothing"}}}`, `{"demand": {"dataset": "none"}}`,
		`{"facilities": [{"lon": 1, "lat": 1, "quality": 1, "chain": "Green"}]}`, `{"attraction": {"decay": "power"}}`,
	}
	for _, demand := range []string{townsReference, byRows, byColumns} {
		base := solvers.Patch(huffOn(demand, stores, ""), []byte(`{"attraction": {"decay": "exponential"}}`))
		var want []solvers.Fault
		var scenarios []string
		for k, patch := range patches {
			scenarios = append(scenarios, `{"patch": `+patch+"}")
			_, err := solvers.DecodeWith(solvers.Patch(base, []byte(patch)), sources)
			for _, fault := range faultsOf(t, err) {
				fault.Pointer = strings.Replace(fault.Pointer, "/problem", fmt.Sprintf("/scenarios/%d/patch", k), 1)
				want = append(want, fault)
			}
		}
		if len(want) < len(patches)/2 {
			t.Fatalf("the scenarios have only the faults %v", want)
		}
		study := fmt.Appendf(nil, `{"scenarios": [%s], %s`, strings.Join(scenarios, ","), base[1:])
		_, err := solvers.DecodeStudy(t.Context(), study, sources)
		if got := faultsOf(t, err); !slices.Equal(got, want) {
			t.Errorf("%.20s:\n got %v\nwant %v", demand, got, want)
		}
	}
}

func TestCorruptJSONIsNotPatched(t *testing.T) {
	for _, c := range [][2]string{{`{"problem": {`, `{}`}, {`{"problem": {}}`, `{"a"`}, {`{"problem": {}}`, ``}, {`[]`, `{}`}} {
		if got, err := solvers.ApplyPatch([]byte(c[0]), []byte(c[1])); err == nil {
			t.Errorf("ApplyPatch made %s of %q", got, c)
		}
		if got := solvers.Patch([]byte(c[0]), []byte(c[1])); got != nil {
			t.Errorf("Patch made %s of %q", got, c)
		}
	}
}

// BenchmarkDecodeStudy validates 100 scenarios of 100,000 rows.
func BenchmarkDecodeStudy(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	var lines, objects, scenarios []string
	for range 100_000 {
		x, y := 10*random.Float64(), 10*random.Float64()
		weight := 1 + random.IntN(999)
		lines = append(lines, fmt.Sprintf("%.4f,%.4f,%d", x, y, weight))
		objects = append(objects, fmt.Sprintf(`{"x":%.4f,"y":%.4f,"weight":%d}`, x, y, weight))
	}
	for k := range 100 {
		scenarios = append(scenarios, fmt.Sprintf(`{"patch": {"demand_scale": %d}}`, k+1))
	}
	inDegrees := strings.NewReplacer("x,y", "lon,lat")
	towns := "x,y,pop\n" + strings.Join(lines, "\n")
	plane := files(b, map[string]string{"towns": towns, "stores": storesFile})
	degrees := files(b, map[string]string{"towns": inDegrees.Replace(towns), "stores": inDegrees.Replace(storesFile)})
	for _, c := range []struct {
		name, demand string
		sources      solvers.Sources
	}{
		{"inline", "[" + strings.Join(objects, ",") + "]", plane},
		{"dataset", townsReference, plane},
		{"dataset-in-degrees", townsReference, degrees},
	} {
		b.Run(c.name, func(b *testing.B) {
			study := huffOn(c.demand, storesReference, `"scenarios": [`+strings.Join(scenarios, ",")+"],")
			for b.Loop() {
				if _, err := solvers.DecodeStudy(b.Context(), study, c.sources); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
