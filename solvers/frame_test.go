package solvers_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/export"
	"github.com/locus-solver/locus/solvers/internal/crs"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// filesOf finds the texts by their names, and the invented parcels as "parcels".
func filesOf(texts map[string]string) solvers.Sources {
	return solvers.Sources{PackedFile: func(name string, options datasets.Options) (*datasets.Packed, error) {
		text := texts[name]
		if name == "parcels" {
			data, err := os.ReadFile("datasets/testdata/invented-parcels.zip")
			if err != nil {
				return nil, err
			}
			text = string(data)
		}
		return datasets.Pack(strings.NewReader(text), options, 0)
	}}
}

func solveWith(t *testing.T, data []byte, sources solvers.Sources) *solvers.Result {
	t.Helper()
	submission, err := solvers.DecodeWith(data, sources)
	if err != nil {
		t.Fatal(err)
	}
	return solve(t.Context(), t, submission, solvers.Settings{})
}

// placesIn is a table of longitudes and latitudes, written in a system.
func placesIn(t *testing.T, code string, degrees ...[2]float64) object {
	system, err := crs.Parse(code)
	if err != nil {
		t.Fatal(err)
	}
	var xs, ys []float64
	for _, place := range degrees {
		x, y := system.FromDegrees(place[0], place[1])
		xs = append(xs, x)
		ys = append(ys, y)
	}
	return object{"x": xs, "y": ys, "crs": code}
}

func TestTablesInAnyTwoSystemsGiveTheSameAnswer(t *testing.T) {
	codes := map[string]float64{"EPSG:4326": 1, "EPSG:3857": 1, "EPSG:25832": 1000, "EPSG:25833": 1000, "EPSG:3035": 1000}
	const want = 44.6 // The kilometres of 0.4° along a meridian, to the nearer candidate.
	for first, perKilometre := range codes {
		for second := range codes {
			result := solvetest.Solve(t, "p-center", object{
				"demand":     placesIn(t, first, [2]float64{11, 60}),
				"candidates": placesIn(t, second, [2]float64{12, 60}, [2]float64{11, 60.4}),
				"count":      1,
			}, nil)
			solvetest.Near(t, first+" with "+second, *result.Objective/perKilometre, want, 0.005)
			if perKilometre == 1 {
				continue
			}
			if place := result.Coordinates.Places[0]; math.Hypot(place.Lon-11, place.Lat-60.4) > 1e-7 {
				t.Errorf("%s with %s has its site at %+v", first, second, place)
			}
		}
	}
}

func TestARegionFromAFileOrInAnotherSystemIsConverted(t *testing.T) {
	for region, wantLongitude := range map[string]float64{
		`{"file": "parcels"}`: 11,
		`{"box": [[11.1, 60], [12, 61]], "crs": "EPSG:4326"}`: 11.1,
	} {
		for _, code := range []string{"EPSG:4326", "EPSG:25832", "EPSG:25833"} {
			data := solvetest.Submission(t, "ordered-median",
				object{"points": placesIn(t, code, [2]float64{10.9, 60.1}), "region": json.RawMessage(region)}, nil)
			inlined, _, err := solvers.Inline(data, filesOf(nil))
			if err != nil {
				t.Fatal(err)
			}
			for _, text := range [][]byte{data, inlined} {
				result := solveWith(t, text, filesOf(nil))
				var solution struct{ Location []float64 }
				_ = json.Unmarshal(mustMarshal(t, result.Solution), &solution)
				if result.Coordinates != nil {
					solution.Location[0] = result.Coordinates.Places[0].Lon
				}
				solvetest.Near(t, fmt.Sprint("the longitude in ", region, " from ", code), solution.Location[0], wantLongitude, 1e-4)
			}
		}
	}
}

func TestAnUnknownSystemIsNamedAndNeverGuessed(t *testing.T) {
	layer := `{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::5514"}},
		"features": [{"geometry": {"type": "Point", "coordinates": [-740000, -1040000]}}]}`
	if result := solvetest.Solve(t, "ordered-median", `{"points": `+layer+`}`, nil); !solvetest.Warns(result, "5514") {
		t.Error(result.Warnings)
	}
	solvetest.Refused(t, solvetest.Submission(t, "p-center", `{"demand": [{"lon": 14, "lat": 50}], "count": 1, "candidates": `+layer+`}`, nil),
		map[string]string{"/problem/candidates": "EPSG:5514"})
	solvetest.Refused(t, solvetest.Submission(t, "ordered-median", `{"points": {"x": [1], "y": [2], "crs": "EPSG:5514"}}`, nil),
		map[string]string{"/problem/points/crs": "5514"})
}

func TestAResultSaysHowItsFilesWereReadAndWhereItIs(t *testing.T) {
	sources := filesOf(map[string]string{"towns": "Easting,Northing,Households\n429000,434000,5\n,,7"})
	data := solvetest.Submission(t, "ordered-median", `{"points": {"file": "towns", "crs": 27700, "skip_bad_rows": true}}`, nil)
	result := solveWith(t, data, sources)
	want := `{"points":{"rows":1,"columns":{"weight":"Households","x":"Easting","y":"Northing"},"crs":"EPSG:27700",` +
		`"skipped_rows":1,"skipped_weight":7}}`
	if got := string(mustMarshal(t, result.Tables)); got != want {
		t.Error(got)
	}
	exported, _, err := export.Write(t.Context(), "geojson", data, sources, mustMarshal(t, result))
	for _, want := range []string{`"name":"urn:ogc:def:crs:EPSG::27700"`, `"lat":53.80`, `[429000,434000]`} {
		if err != nil || !strings.Contains(string(exported), want) {
			t.Errorf("%s lacks %s: %v", exported, want, err)
		}
	}
}

func TestStrayPlacesAndChainsAreNamed(t *testing.T) {
	const towns, stores = "lon,lat,pop\n10.2,60.1,5\n10.6,60.2,3\n10.9,60.9,4\n10.1,60.7,2\n", "lon,lat,size,brand\n10.5,60.5,1,Green\n"
	for _, c := range []struct{ demand, facilities, warning string }{
		{towns, stores, ""},
		{towns + "0,0,1", stores, "line 6 is at 0, 0 (0, 0 is what a failed geocode gives)"},
		{towns + "60.5,10.5,1", stores, "swapped"},
		{towns + "-10.5,60.5,1", stores, "wrong sign"},
		{towns, "lon,lat,size,brand\n60.5,10.5,1,Green", "facilities: places near 60.5, 10.5"},
		{strings.Replace(towns, "lon,lat", "X,Y", 1), strings.Replace(stores, "lon,lat", "X,Y", 1), "look like degrees"},
		{towns, stores + "10.4,60.4,1,green.", `"green."`},
		{towns, stores + "10.4,60.4,1,Geren", `"Geren"`},
	} {
		submission, err := solvers.DecodeWith(solvetest.Submission(t, "huff", `{"demand": {"file": "d"}, "facilities": {"file": "f"},
			"chain": "Green", "new_facility": {"quality": {"min": 1, "max": 1}}}`, nil), filesOf(map[string]string{"d": c.demand, "f": c.facilities}))
		if err != nil {
			t.Fatal(err)
		}
		if said := strings.Join(submission.Warnings, "\n"); !strings.Contains(said, c.warning) || (c.warning == "") != (said == "") {
			t.Errorf("%q and %q give %q, want %q", c.demand, c.facilities, said, c.warning)
		}
	}
}
