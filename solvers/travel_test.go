package solvers

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// trips is a problem that only keeps what it has read.
type trips struct {
	matrix                *travel.Matrix
	destinations          int
	spread, saving, costs []float64
	required              []bool
}

func (*trips) Solve(context.Context, *core.Run) core.Answer { return core.Answer{} }
func (*trips) Memory(core.Work) float64                     { return 0 }

func (p *trips) String() string {
	var columns [][]float64
	for destination := range p.destinations {
		columns = append(columns, p.matrix.To(destination, nil))
	}
	return fmt.Sprint(columns, p.spread, p.saving, p.costs, p.required)
}

func readTrips(v input.Value, _ core.Options) core.Problem {
	read := func(name, number string) *table.Table {
		return table.Read(v.Get(name), table.Schema{
			Title:         name,
			Numbers:       []table.Number{{Name: number, Range: input.Any, MayBeBlank: true}},
			Values:        []string{"name", "site", "required"},
			PlaceOptional: true,
		})
	}
	demand := read("demand", "spread")
	facilities := read("facilities", "saving")
	candidates := read("candidates", "cost")
	if v.FaultCount() > 0 {
		return nil
	}
	p := &trips{
		destinations: facilities.Rows + candidates.Rows,
		spread:       demand.Numbers("spread", -1),
		saving:       facilities.Numbers("saving", -1),
		costs:        candidates.Numbers("cost", -1),
	}
	for row := range candidates.Rows {
		p.required = append(p.required, candidates.Value(row, "required").BoolOr(false))
	}
	refusesZero := v.Get("refuse_zero").BoolOr(false)
	given := travel.Read(v.Get("travel"), travel.Ends{
		Origins:      demand,
		Destinations: []*table.Table{facilities, candidates},
		RefuseZero:   func(int) bool { return refusesZero },
	})
	if given != nil {
		p.matrix, _ = given.Matrix(context.Background(), nil)
	}
	return p
}

func registerTrips(t testing.TB) {
	known := registry.Types
	t.Cleanup(func() { registry.Types = known })
	registry.Types = append(slices.Clone(known), core.Type{
		Name:    "trips",
		Methods: []core.Method{{Name: core.Auto}},
		Tables: []core.Table{
			{Name: "demand", Role: core.WeightedPlaces, PlaceOptional: true},
			{Name: "facilities", Role: core.Facilities, PlaceOptional: true},
			{Name: "candidates", Role: core.Candidates, PlaceOptional: true},
			{Name: "travel/table", Role: core.Pairs},
		},
		Read: readTrips,
	})
}

const (
	longTrips = "from_id,to_id,travel_time\n1,Mill,4.5\n2,Mill,0\n2,Quay,7\n"
	wantTrips = "[[4.5 0] [+Inf 7] [+Inf 7]] [0.5 -1] [30] [10 -1] [true false]"
)

// tripFiles gives small tables of places, unless the texts replace them.
func tripFiles(texts map[string]string) Sources {
	usual := map[string]string{
		"demand":     "id,pop,spread\n1,100,0.5\n2,200,\n",
		"facilities": "name,size,saving\nMill,3,30\n",
		"candidates": "name,Cost,Required,plot,note\nQuay,10,X,q,small\nQuay,,,q,large\n",
		"costs":      longTrips,
	}
	return Sources{PackedFile: func(name string, options datasets.Options) (*datasets.Packed, error) {
		text, given := texts[name]
		if !given {
			text = usual[name]
		}
		return datasets.Pack(strings.NewReader(text), options, 0)
	}}
}

// tripsWith is a submission whose tables are files. The travel table comes first, and has those further members.
func tripsWith(members string) []byte {
	return []byte(`{"type": "trips", "problem": {"travel": {"table": {"file": "costs"` + members + `}},
		"demand": {"file": "demand"}, "facilities": {"file": "facilities"}, "candidates": {"file": "candidates"}}}`)
}

func TestEveryTravelFileGivesTheSameCostsAlsoInline(t *testing.T) {
	registerTrips(t)
	for _, c := range []struct{ text, members string }{
		{text: longTrips},
		{text: "InputID;TargetID;Distance\n1;Mill;4,5\n1;Quay;NA\n2;Mill;0\n2;Quay;7\n"},
		{text: "OriginID,DestinationID,DestinationRank,Total_Minutes\n1.0,Mill,1,4.5\n2.0,Mill,1,0\n2.0,Quay,2,7\n"},
		{"origin,destination,km,minutes\n1,Mill,1,4.5\n2,Mill,1,0\n2,Quay,1,7\n", `, "columns": {"cost": "minutes"}`},
		{"a,b,c\n4.5,Mill,1\n0,Mill,2\n7,Quay,2\n", `, "columns": {"cost": "a", "destination": "b", "origin": "c"}`},
		{text: "origin,Quay,Mill\n2,7,0\n1,,4.5\n"},
		{text: ",Mill,Quay\n1,4.5,\n2,0,7\n"},
		{"Mill\tarea\tQuay\n4.5\t1\tinf\n0\t2\t7\n", `, "columns": {"origin": "area"}`},
	} {
		sources := tripFiles(map[string]string{"costs": c.text})
		inlined, _, err := Inline(tripsWith(c.members), sources)
		if err != nil || strings.Contains(string(inlined), `"file"`) {
			t.Errorf("%q is inlined as %s, %v", c.text, inlined, err)
		}
		for _, data := range [][]byte{tripsWith(c.members), inlined} {
			s, err := DecodeWith(data, sources)
			if err != nil {
				t.Errorf("%q: %v", c.text, err)
			} else if got := fmt.Sprint(s.problem); got != wantTrips {
				t.Errorf("%q gives %s", c.text, got)
			}
		}
	}
}

func TestAFaultInAFileNamesItsLineAndColumn(t *testing.T) {
	registerTrips(t)
	pointers := map[string]string{"costs": "/problem/travel/table"}
	for _, c := range []struct{ file, text, detail string }{
		{"costs", longTrips + "\n1,Quai,3\n", `line 6, column "to_id": "Quai" is the name of no row`},
		{"costs", longTrips + "1,Quay,-3\n", `line 5, column "travel_time": must be 0 or more, got -3`},
		{"costs", longTrips + "1,Quay,soon\n", `line 5, column "travel_time": "soon" is not a number`},
		{"costs", longTrips + ",Quay,3\n", `line 5, column "from_id" is empty`},
		{"costs", longTrips + "1,Mill,5\n", `here as 5 and in line 2, column "travel_time" as 4.5`},
		{"costs", "from,to,km,minutes\n1,Mill,1,2\n", `"km", "minutes" could each be the cost`},
		{"costs", "from,b,minutes\n1,Mill,2\n", "recognised as the destination"},
		{"costs", "a,b,c\n1,Mill,2\n", "if each row is one pair"},
		{"costs", "id,Mill,Quay\n1,2,3\n2,3,-1\n", `line 3, column "Quay": must be 0 or more`},
		{"costs", "id,Mill,Quai\n1,2,3\n2,3,1\n", `header of column 3, which was taken as a site: "Quai"`},
		{"costs", "id,Mill,Quay\n1,2,3\n3,3,1\n", `line 3, column "id": "3" is the name of no row of demand`},
		{"costs", "id,Mill,Quay\n1,2,3\n2,3\n", "line 3 has 2 cells, and the header has 3"},
		{"candidates", "name,required\nQuay,perhaps\n", `line 2, column "required": must be yes or no`},
		{"demand", "name,x,pop\n1,0,1\n2,0,1\n", "no pair of coordinates"},
		{"facilities", "name,saving\nMill,3\n", "recognised as the quality"},
	} {
		pointer, known := pointers[c.file]
		if !known {
			pointer = "/problem/" + c.file
		}
		_, err := DecodeWith(tripsWith(""), tripFiles(map[string]string{c.file: c.text}))
		wantOneFault(t, err, pointer, c.detail)
	}
}

func wantOneFault(t *testing.T, err error, pointer, detail string) {
	t.Helper()
	invalid, ok := errors.AsType[*ValidationError](err)
	if !ok || len(invalid.Faults) != 1 {
		t.Errorf("got %v, want one fault with %q", err, detail)
	} else if got := invalid.Faults[0]; got.Pointer != pointer || !strings.Contains(got.Detail, detail) {
		t.Errorf("got %v, want %s with %q", got, pointer, detail)
	}
}

func TestPairsAreLimitedAsPairsAndNotAsRows(t *testing.T) {
	registerTrips(t)
	sources := tripFiles(nil)
	sources.Limits = Limits{Rows: 2, Pairs: 6}
	if _, err := DecodeWith(tripsWith(""), sources); err != nil {
		t.Error(err)
	}
	sources.Limits.Pairs = 5
	_, err := DecodeWith(tripsWith(""), sources)
	wantOneFault(t, err, "/problem/candidates", "2 demand rows × 3 facilities and candidates")

	sources = tripFiles(map[string]string{"costs": longTrips + strings.Repeat("2,Quay,7\n", 4)})
	sources.Limits.Pairs = 6
	_, err = DecodeWith(tripsWith(""), sources)
	wantOneFault(t, err, "/problem/travel/table", "has 7 pairs")
}

// countedStore counts the reads of a stored dataset, and fails them once it is broken.
type countedStore struct {
	io.ReaderAt
	reads  int
	broken error
}

func (s *countedStore) ReadAt(into []byte, offset int64) (int, error) {
	s.reads++
	if s.broken != nil {
		return 0, s.broken
	}
	return s.ReaderAt.ReadAt(into, offset)
}

// storedTrips has the travel table as a dataset that is too long to be read whole when it is opened.
func storedTrips(t *testing.T) ([]byte, Sources, *countedStore) {
	t.Helper()
	packed, err := datasets.Pack(strings.NewReader(longTrips+strings.Repeat("2,Quay,7\n", 70_000)), datasets.Options{}, 0)
	if err != nil {
		t.Fatal(err)
	}
	store := &countedStore{ReaderAt: packed.Bytes()}
	opened, err := datasets.Open(store, packed.Bytes().Size())
	if err != nil {
		t.Fatal(err)
	}
	store.reads = 0
	sources := tripFiles(nil)
	sources.PackedDataset = func(string) (*datasets.Packed, error) { return opened, nil }
	return []byte(strings.Replace(string(tripsWith("")), `"file": "costs"`, `"dataset": "costs"`, 1)), sources, store
}

func TestAFailureOfStorageIsNoFault(t *testing.T) {
	registerTrips(t)
	data, sources, store := storedTrips(t)
	store.broken = errors.New("the disk has failed")
	if _, err := DecodeWith(data, sources); !errors.Is(err, store.broken) {
		t.Errorf("got %v", err)
	}
}

func TestAStudyReadsItsPairsOnceAndStillFindsEachScenariosFaults(t *testing.T) {
	registerTrips(t)
	data, sources, store := storedTrips(t)
	s, err := DecodeWith(data, sources)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(s.problem); got != wantTrips {
		t.Errorf("the dataset gives %s", got)
	}
	once := store.reads
	decodeStudy := func(patches ...string) error {
		scenarios := `{"patch": ` + strings.Join(patches, `}, {"patch": `) + "}"
		_, err := DecodeStudy(t.Context(), fmt.Appendf(nil, `{"scenarios": [%s], %s`, scenarios, data[1:]), sources)
		return err
	}
	if err := decodeStudy(`{}`, `{"travel": {"offset": 1}, "refuse_zero": true}`); err != nil {
		t.Error(err)
	}
	if store.reads != 2*once {
		t.Errorf("the study takes %d reads, and one submission %d", store.reads-once, once)
	}
	wantOneFault(t, decodeStudy(`{}`, `{"refuse_zero": true}`), "/scenarios/1/patch/travel/table", `line 3, column "travel_time": is 0`)
	wantOneFault(t, decodeStudy(`{"facilities": [{"name": "Hill"}]}`), "/scenarios/0/patch/travel/table", `nearest name is "Hill"`)
}

func TestOtherTypesKeepTheColumnsOfSitesAsLabels(t *testing.T) {
	sources := tripFiles(map[string]string{
		"points": "x,y,pop,spread,cost\n0,0,1,wide,low\n",
		"stores": "x,y,size,saving,required\n1,1,2,none,no\n",
	})
	for submission, want := range map[string]string{
		`{"type": "ordered-median", "problem": {"points": {"file": "points"}}}`: `{"weight":[1],"x":[0],"y":[0]}`,
		`{"type": "huff", "problem": {"facilities": {"file": "stores"}}}`:       `"required":["no"],"saving":["none"]`,
	} {
		if got, _, err := Inline([]byte(submission), sources); !strings.Contains(string(got), want) {
			t.Errorf("got %s, %v, want %s", got, err, want)
		}
	}
}

// The size of the benchmark's table: ten million pairs.
const benchOrigins, benchSites = 20_000, 500

func benchOrigin(k int) string { return fmt.Sprintf("E%08d", k) }

func benchSite(k int) string { return fmt.Sprintf("Store %d", k) }

// writeBenchCosts writes each cost with all its digits, as pandas and R do. Flush reports any error.
func writeBenchCosts(w *bufio.Writer, wide bool) {
	random := rand.New(rand.NewPCG(1, 0))
	sites := make([]string, benchSites)
	for k := range sites {
		sites[k] = "," + benchSite(k)
	}
	header := "from_id,to_id,minutes"
	if wide {
		header = "origin" + strings.Join(sites, "")
	}
	text := []byte(header)
	for k := range benchOrigins {
		origin := "\n" + benchOrigin(k)
		for column, site := range sites {
			if !wide || column == 0 {
				text = append(text, origin...)
			}
			if !wide {
				text = append(text, site...)
			}
			text = append(text, ',')
			text = strconv.AppendFloat(text, 90*random.Float64(), 'f', -1, 64)
		}
		_, _ = w.Write(text)
		text = text[:0]
	}
}

// BenchmarkTravelFile goes from a CSV on disk to a validated submission. Its "process-MB" is all the memory that the
// process has ever taken from the system, so run each form alone.
func BenchmarkTravelFile(b *testing.B) {
	registerTrips(b)
	list := func(header string, first, end int, name func(int) string) string {
		var text strings.Builder
		for k := first; k < end; k++ {
			text.WriteString(name(k) + ",1\n")
		}
		return header + "\n" + text.String()
	}
	places := tripFiles(map[string]string{
		"demand":     list("name,weight", 0, benchOrigins, benchOrigin),
		"facilities": list("name,quality", 0, benchSites/2, benchSite),
		"candidates": list("name,quality", benchSites/2, benchSites, benchSite),
	})
	for _, form := range []string{"long", "wide"} {
		b.Run(form, func(b *testing.B) {
			file, err := os.Create(filepath.Join(b.TempDir(), "costs.csv"))
			if err != nil {
				b.Fatal(err)
			}
			defer func() { _ = file.Close() }()
			buffered := bufio.NewWriter(file)
			writeBenchCosts(buffered, form == "wide")
			if err := buffered.Flush(); err != nil {
				b.Fatal(err)
			}
			sources := Sources{PackedFile: func(name string, options datasets.Options) (*datasets.Packed, error) {
				if name != "costs" {
					return places.PackedFile(name, options)
				}
				return datasets.Pack(io.NewSectionReader(file, 0, math.MaxInt64), options, 0)
			}}
			for b.Loop() {
				if _, err := DecodeWith(tripsWith(""), sources); err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
		})
	}
}
