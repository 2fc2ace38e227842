package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
)

const (
	townRows = `[{"name": "Ash", "lon": 0.0012, "lat": 0.0021, "weight": 5}, {"lon": 0.0083, "lat": 0.0011, "weight": 2},
		{"lon": 0.0041, "lat": 0.0088, "weight": 3}]`
	townRival = `[{"lon": 0.006, "lat": 0.0055, "quality": 1}]`
	townSites = `[{"name": "Mill", "lon": 0.002, "lat": 0.0035}, {"lon": 0.0075, "lat": 0.003}, {"lon": 0.005, "lat": 0.0071}]`
)

func (h *harness) addTown() (id string) {
	file := osmtest.Grid(11, 1).PBF()
	return h.want(http.StatusCreated, "POST /v1/networks?name=Town", file, "Content-Type", "application/octet-stream").text("id")
}

func (h *harness) contains(got reply, wants ...string) {
	h.Helper()
	for _, want := range wants {
		if !bytes.Contains(got.body, []byte(want)) {
			h.Errorf("want %q in %.600s", want, got.body)
		}
	}
}

func TestEverySiteTypeGivesOnANetworkWhatItGivesOnItsMatrix(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	id := h.addTown()
	matrixTo := func(sites string) string {
		text, err := json.Marshal(h.want(http.StatusOK, "POST /v1/networks/"+id+"/matrix",
			[]byte(`{"origins": `+townRows+`, "destinations": `+sites+`, "mode": "bike"}`)).at("matrix"))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	var job string
	for kind, rest := range map[string]string{
		"p-median": `"count": 2`, "p-center": `"count": 2`, "set-covering": `"radius": 9`,
		"maximal-covering": `"count": 1, "radius": 9`,
		"maximum-capture":  `"count": 1, "quality": 2, "facilities": ` + townRival,
	} {
		matrix := matrixTo(townSites)
		if kind == "maximum-capture" {
			matrix = matrixTo(strings.TrimSuffix(townRival, "]") + "," + strings.TrimPrefix(townSites, "["))
		}
		var objectives []float64
		for _, travel := range []string{`{"matrix": ` + matrix + `}`, `{"network": "` + id + `", "mode": "bike"}`} {
			job = h.submit(fmt.Appendf(nil, `{"type": %q, "problem": {"demand": %s, "candidates": %s, "travel": %s, %s}}`,
				kind, townRows, townSites, travel, rest))
			objective, _ := h.want(http.StatusOK, "GET "+job+"?wait=30&include=result", nil).at("result", "objective").(float64)
			objectives = append(objectives, objective)
		}
		if objectives[0] <= 0 || math.Abs(objectives[0]-objectives[1]) > 1e-9 {
			t.Errorf("%s: %v", kind, objectives)
		}
		h.contains(h.send(http.StatusOK, "GET "+job+"/result?format=geojson", nil), `"role":"catchment"`, "OpenStreetMap")
	}

	// The last job keeps its network.
	h.want(http.StatusNoContent, "DELETE /v1/networks/"+id, nil)
	h.want(http.StatusNotFound, "GET /v1/networks/"+id, nil)
	h.contains(h.want(http.StatusOK, "GET "+job+"/map", nil), `"roads":[{"class"`, `"catchments"`)
	h.contains(h.want(http.StatusOK, "POST "+job+"/evaluate", []byte(`{"sites": [{"row": 0}]}`)), `"objective":`)
}

func TestAStudyRunsOnANetwork(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	study := h.want(http.StatusAccepted, "POST /v1/studies", fmt.Appendf(nil, `{"type": "p-median",
		"problem": {"demand": %s, "count": 1, "travel": {"network": %q}},
		"scenarios": [{"patch": {"count": 2}}, {"patch": {"travel": {"mode": "foot"}}}]}`, townRows, h.addTown()))
	got := h.want(http.StatusOK, "GET "+study.header.Get("Location")+"?wait=30", nil)
	if bytes.Count(got.body, []byte(`"optimal"`)) < 2 {
		t.Errorf("%s", got.body)
	}
}

func TestFaultsOfNetworksAreNamed(t *testing.T) {
	h := newHarness(t)
	id := h.addTown()
	h.contains(h.want(http.StatusOK, "GET /v1/networks", nil), `"name":"Town"`, `"nodes":121`)
	h.contains(h.want(http.StatusUnprocessableEntity, "POST /v1/networks", []byte("x,y")), "not an OpenStreetMap PBF")
	h.contains(h.want(http.StatusOK, "POST /v1/networks/"+id+"/matrix", []byte(`{"origins": [{"name": "Far", "lon": 1, "lat": 1}],
		"destinations": `+townSites+`}`)), "[[null,null,null]]", `origins row 0 (\"Far\")`)
	for want, problem := range map[string]string{
		"no such network":     `"demand": ` + townRows + `, "travel": {"network": "none"}`,
		"/v1/networks":        `"demand": ` + townRows + `, "travel": {"network": {"file": "town.osm.pbf"}}`,
		"/travel/mode":        `"demand": ` + townRows + `, "travel": {"network": "` + id + `", "mode": "bus"}`,
		"places on the earth": `"demand": [{"name": "Ash"}], "travel": {"network": "` + id + `"}`,
		`give \"offset\" in`:  `"demand": ` + townRows + `, "travel": {"network": "` + id + `"}`,
	} {
		body := `{"type": "maximum-capture", "problem": {"count": 1, "quality": 1, "facilities": ` + townRival + `,
			` + problem + `}}`
		h.contains(h.want(http.StatusUnprocessableEntity, "POST /v1/jobs", []byte(body)), want)
	}
}
