package api

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/jobs"
)

// Invented tables.
const (
	townsFile  = "Town;Easting;Northing;Population\nOld Town;4,8;5,1;9.200\nHarbour;1,4;2,2;5.200\nMills;8,7;3,9;4.800\n"
	storesFile = "Store Name,Brand,X,Y,Footage\n=1+1,Green,4.2,4.6,3.5\n<img src=x>,Blue,6.9,3.1,4.5\n"
)

func (h *harness) upload(text string) string {
	h.Helper()
	return h.want(http.StatusCreated, "POST /v1/datasets", []byte(text), "Content-Type", "application/octet-stream").text("id")
}

func onDatasets(towns, stores string) []byte {
	return fmt.Appendf(nil, `{"type": "huff", "problem": {"demand": {"dataset": %q}, "facilities": {"dataset": %q, "columns": {"chain": "brand"}},
		"chain": "Green", "new_facility": {"quality": {"min": 2, "max": 2}}}}`, towns, stores)
}

func TestDatasetsOutliveTheirDeletionInJobs(t *testing.T) {
	h := newHarness(t)
	towns, stores := h.upload(townsFile), h.upload(storesFile)
	if got := h.want(http.StatusOK, "GET /v1/datasets/"+towns, nil); got.text("columns", "weight") != "Population" ||
		got.at("rows") != 3.0 {
		t.Errorf("%s", got.body)
	}
	if got := h.want(http.StatusOK, "GET /v1/datasets/"+towns+"/rows?offset=1&limit=1", nil); !bytes.Contains(got.body,
		[]byte(`[{"name":"Harbour","weight":5200,"x":1.4,"y":2.2}]`)) {
		t.Errorf("%s", got.body)
	}
	if got := h.want(http.StatusOK, "GET /v1/datasets?limit=1", nil); got.text("next") != stores {
		t.Errorf("%s", got.body)
	}
	body := onDatasets(towns, stores)
	job := h.submit(body)
	for _, id := range []string{towns, stores} {
		h.want(http.StatusNoContent, "DELETE /v1/datasets/"+id, nil)
		h.want(http.StatusNotFound, "GET /v1/datasets/"+id, nil)
	}
	h.want(http.StatusUnprocessableEntity, "POST /v1/jobs", body)
	h.startWorker()
	if got := h.want(http.StatusOK, "GET "+job+"?wait=60&include=result", nil); got.text("result", "outcome") != "optimal" {
		t.Fatalf("%s", got.body)
	}
	if got := h.want(http.StatusOK, "GET "+job+"/problem", nil); !bytes.Equal(got.body, body) {
		t.Errorf("%s", got.body)
	}
	if got := h.send(http.StatusOK, "GET "+job+"/result?format=csv", nil); !bytes.Contains(got.body, []byte("facility,'=1+1,4.2,4.6,")) {
		t.Errorf("%s", got.body)
	}
	h.want(http.StatusNoContent, "DELETE "+job, nil)
	if _, err := h.store.StoredSources(t.Context()).Dataset(towns); err == nil {
		t.Error("the dataset outlives its last job")
	}
}

func TestFaultsInDatasetsNameTheLine(t *testing.T) {
	h := newHarness(t)
	got := h.want(http.StatusUnprocessableEntity, "POST /v1/validate",
		onDatasets(h.upload("x,y,pop\n1,2,3\n\n4,5,-6\n"), h.upload(storesFile)))
	if want := `line 4, column \"pop\": must be 0 or more`; !bytes.Contains(got.body, []byte(want)) {
		t.Errorf("%s", got.body)
	}
	got = h.want(http.StatusUnprocessableEntity, "POST /v1/jobs",
		[]byte(`{"type": "ordered-median", "problem": {"points": {"file": "towns.csv"}}}`))
	if !bytes.Contains(got.body, []byte("only locus solve reads files")) {
		t.Errorf("%s", got.body)
	}
	h.want(http.StatusUnprocessableEntity, "POST /v1/datasets", []byte("x;y;pop\n1;2;1,234\n"))
	h.want(http.StatusCreated, "POST /v1/datasets?decimal=point", []byte("x;y;pop\n1;2;1,234\n"), "Content-Type",
		"application/octet-stream")
}

func TestEveryExampleScoresMapsAndExports(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	names, _ := fs.Glob(examples.Files, "*.json")
	for _, name := range names {
		job := h.submit(h.example(name))
		result := h.want(http.StatusOK, "GET "+job+"?wait=60&include=result", nil)
		plan, _ := json.Marshal(result.at("result", "solution"))
		want, _ := result.at("result", "objective").(float64)
		for _, got := range []reply{
			h.want(http.StatusOK, "POST "+job+"/evaluate", plan),
			h.want(http.StatusOK, "POST /v1/evaluate", append(fmt.Appendf(nil, `{"solution": %s,`, plan), h.example(name)[1:]...)),
		} {
			if value, _ := got.at("objective").(float64); got.at("feasible") != true || math.Abs(value-want) > 1e-5*math.Abs(want) {
				t.Errorf("%s: want %v, got %v with %v", name, want, value, got.at("violations"))
			}
		}
		heat, _ := h.want(http.StatusOK, "GET "+job+"/map", nil).at("heat", "values").([]any)
		choosesSites := result.at("result", "solution", "sites") != nil || result.text("type") == "calibration"
		if choosesSites != (len(heat) == 0) {
			t.Errorf("%s has a heat map of %d cells", name, len(heat))
		}
		if features, _ := h.send(http.StatusOK, "GET "+job+"/result?format=geojson", nil).at("features").([]any); len(features) == 0 {
			t.Errorf("%s has no features", name)
		}
		if err := xml.Unmarshal(h.send(http.StatusOK, "GET "+job+"/result?format=svg", nil).body, new(struct{})); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		summary := h.want(http.StatusOK, "GET "+job+"/summary", nil)
		figures, _ := summary.at("figures").([]any)
		assumptions, _ := summary.at("assumptions").([]any)
		if summary.text("headline") == "" || summary.text("question") == "" || len(figures) == 0 || len(assumptions) == 0 {
			t.Errorf("%s has the summary %s", name, summary.body)
		}
		for _, format := range []string{"html", "xlsx", "text"} {
			h.send(http.StatusOK, "GET "+job+"/result?format="+format, nil)
		}
	}
}

func TestStudies(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	names, _ := fs.Glob(examples.Files, "studies/*.json")
	for _, name := range names {
		got := h.want(http.StatusAccepted, "POST /v1/studies?wait=60", h.example(name))
		rows, _ := got.at("scenarios").([]any)
		if got.text("status") != "succeeded" || len(rows) < 3 {
			t.Fatalf("%s: %s", name, got.body)
		}
		for _, row := range rows {
			cells, _ := row.(map[string]any)
			own, _ := cells["objective"].(float64)
			base, scored := cells["base_plan_objective"].(float64)
			if !scored || (cells["base_plan_feasible"] == true && base > own+1e-5*math.Abs(own)) ||
				(cells["name"] == "+0 %" && math.Abs(base-own) > 1e-9*own) {
				t.Errorf("%s, %s: the base plan has %v, and the optimum %v", name, cells["name"], base, own)
			}
		}
		if table := h.send(http.StatusOK, "GET "+got.header.Get("Location")+"?format=csv", nil); strings.Count(string(table.body),
			"\n") != 1+len(rows) {
			t.Errorf("%s", table.body)
		}
	}

	study := func(scenarios string) []byte { return append([]byte(`{"scenarios": `+scenarios+","), endless[1:]...) }
	if got := h.want(http.StatusUnprocessableEntity, "POST /v1/studies",
		study(`[{"patch": {}}, {"patch": {"demand_scale": -1}}]`)); !bytes.Contains(got.body, []byte("/scenarios/1/patch/demand_scale")) {
		t.Errorf("%s", got.body)
	}
	path := h.want(http.StatusAccepted, "POST /v1/studies", study(`[{"patch": {"min_distance": null}}]`)).header.Get("Location")
	h.want(http.StatusOK, "POST "+path+"/cancel", nil)
	got := h.want(http.StatusOK, "GET "+path+"?wait=60", nil)
	if got.text("status") != "cancelled" {
		t.Errorf("%s", got.body)
	}
	h.want(http.StatusOK, "GET /v1/studies", nil)
	h.want(http.StatusNoContent, "DELETE "+path, nil)
	h.want(http.StatusNotFound, "GET /v1/jobs/"+got.text("base", "job"), nil)
}

// A larger market moves the front's own reference, from which the base plan must then be measured too.
func TestABaseFrontNeverBeatsTheScenariosBound(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	body := append([]byte(`{"scenarios": [{"patch": {"demand_scale": 1.1}}],`), h.example("franchise.json")[1:]...)
	var study jobs.Study
	if err := json.Unmarshal(h.want(http.StatusAccepted, "POST /v1/studies?wait=60", body).body, &study); err != nil {
		t.Fatal(err)
	}
	if row := study.Scenarios[0]; *row.BasePlanObjective > 1.01**row.Objective || *row.BasePlanObjective < 0.5**row.Objective {
		t.Errorf("the base plan has %v, and the scenario's own %v", *row.BasePlanObjective, *row.Objective)
	}
}
