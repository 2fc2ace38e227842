package api

import (
	"fmt"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/locus-solver/locus/internal/osmtest"
	"github.com/locus-solver/locus/solvers"
)

func openPage(t *testing.T, changes ...func(*Config)) browser {
	h := newHarness(t, changes...)
	h.startWorker()
	return h.browse()
}

func TestPageFromFilesToOwnSitesAndBack(t *testing.T) {
	b := openPage(t)
	b.ask("huff")
	b.press("Solve")
	b.see("Choose a stored file, or upload one.")
	for range 2 {
		b.upload("demand", "towns.csv", townsFile)
		b.see("3 rows")
		b.ask("huff")
	}
	b.choose("#demand-stored", "towns.csv") // Two would each have their time.
	b.upload("stores", "stores.csv", storesFile)
	b.choose("[name=chain]", "Green")
	b.wait(`document.querySelector("[name='new_facility most']").value === "3.5"`)

	b.choose("[name=decay_rate]", "-1")
	b.press("Solve")
	b.wait(`document.querySelector("[name=decay_rate]").closest(".control").innerText.includes("This must be more than 0")`)
	b.choose("[name=decay_rate]", "1.5")

	b.press("Draw the region")
	for _, corner := range [][2]float64{{0.1, 0.2}, {0.9, 0.2}, {0.5, 0.9}} {
		b.clickMap(corner[0], corner[1])
	}
	b.press("Finish")
	b.see("must be in the outlined region")
	b.upload("exclude", "lake.geojson", `{"type": "FeatureCollection", "crs": null, "features": [{"type": "Feature", "properties": {},
		"geometry": {"type": "Polygon", "coordinates": [[[4, 4], [6, 4], [6, 6], [4, 6], [4, 4]]]}}]}`)
	b.see("stays out of 1 area")
	b.shoot("form")
	job := b.solve()
	b.contains(b.send(http.StatusOK, "GET "+job+"/problem", nil), `"Polygon"`, `"exclude":[{"dataset"`, `"decay_rate":1.5`)
	for _, text := range []string{"Proven optimal", "Market share after", "Population", "Runners-up", "<img src=x>"} {
		b.see(text)
	}

	b.do(chromedp.SendKeys(chromedp.CSS("canvas.map"), "+"+kb.ArrowLeft+kb.Enter))
	b.see("Remove A")
	b.script(`document.querySelectorAll("#trials input").forEach((e) => e.value = 5)`)
	b.press("Add this site")
	b.see("B is not allowed")
	b.do(chromedp.Reload())
	b.see("Chain's sales, against the best")
	b.shoot("own-sites")

	b.script(`history.back()`)
	b.wait(`document.querySelector("[name=decay_rate]")?.value === "1.5"`)
	b.press("Start again")
	b.script(`history.forward()`)
	b.press("Edit and run again")
	b.wait(`document.querySelector("[name=decay_rate]")?.value === "1.5"`)
	b.see("stays out of 1 area")
}

func TestPageAsksAboutAFileThatItCannotRead(t *testing.T) {
	b := openPage(t)
	b.ask("ordered-median")
	b.upload("demand", "towns.csv", "name,east,north,pop 2010,pop 2020\nAsh,430000,433000,9,1\nElm,440000,433000,1,9\nOak,?,1,1,1\n")
	b.see("could each be the weight; choose one among the columns.")
	b.press("Solve")
	b.wait(`document.activeElement.id === "demand-weight"`)
	b.choose("#demand-weight", "pop 2020")
	b.see("or leave such rows out")
	b.do(chromedp.Click(chromedp.CSS("#demand-skips")))
	b.see("1 of 3 rows were skipped")
	b.choose("#demand-system", "EPSG:27700")
	b.solve()
	b.see("Put it at Elm (53.79")
	b.see("Mean distance: 1 km")
}

func TestPageExpandsWithoutForcingAStoreToShrink(t *testing.T) {
	b := openPage(t)
	b.ask("expansion")
	b.upload("demand", "towns.csv", townsFile)
	b.upload("stores", "stores.csv", "name,chain,x,y,size\nHyper,Green,4,4,67500\nLocal,Green,2,3,3000\nKiosk,Green,8,3,3000\nMall,Blue,6,3,20000\n")
	b.choose("[name=chain]", "Green")
	b.wait(`document.querySelector("[name=largest]").value === "67500" && document.querySelector("[name=smallest]").value === "3000"`)
	result := b.send(http.StatusOK, "GET "+b.solve()+"/result", nil)
	if gain, _ := result.at("solution", "gain").(float64); gain < 0 || strings.Contains(string(result.body), "cannot be kept") {
		t.Errorf("%s", result.body)
	}
}

func TestPageChoosesClickedSitesByRoadOverAStreetMap(t *testing.T) {
	var mutex sync.Mutex
	var tiles []string
	tileServer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mutex.Lock()
		defer mutex.Unlock()
		tiles = append(tiles, r.URL.Path)
		_ = png.Encode(w, image.NewGray(image.Rect(0, 0, 256, 256)))
	}))
	defer tileServer.Close()
	requested := func() string {
		mutex.Lock()
		defer mutex.Unlock()
		return strings.Join(tiles, " ")
	}
	b := openPage(t, func(c *Config) { c.MapTiles, c.MapCredit = tileServer.URL+"/{z}/{x}/{y}.png", "© Invented Maps" })
	b.ask("p-median")
	b.upload("demand", "towns.csv", "name,lon,lat,pop\nAsh,0.0012,0.0021,5\nElm,0.0083,0.0011,2\nOak,0.0041,0.0088,3\n")
	b.upload("roads", "town.osm.pbf", string(osmtest.Grid(11, 1).PBF()))
	b.see("OpenStreetMap contributors")
	b.press("Click sites on the map")
	b.clickMap(0.3, 0.8)
	b.wait(`document.querySelectorAll("td input").length === 3`)
	b.clickMap(0.7, 0.3)
	b.press("Finish")
	b.press("Type a site")
	b.wait(`document.querySelectorAll("td input").length === 9`)
	b.choose("tbody tr:last-child input", "Mill")
	b.choose("[name=count]", "2")
	b.solve()
	b.see(" min, and the longest")

	b.choose("#trials input", "Mill")
	b.press("Add")
	b.press("Compare this plan")
	b.see("Mean trip, against the best")

	if requested() != "" {
		t.Errorf("nobody asked for %s", requested())
	}
	b.press("Street map")
	b.see("© Invented Maps")
	b.wait(`performance.getEntriesByType("resource").some((e) => /32768.32767.png|65536.65535.png/.test(e.name))`)
	if !strings.Contains(requested(), "/16/32768/32767.png") && !strings.Contains(requested(), "/17/65536/65535.png") {
		t.Errorf("the tile north-east of (0, 0) is not among %s", requested())
	}
	b.shoot("roads")
}

func TestPagePutsSitesAnywhere(t *testing.T) {
	b := openPage(t)
	b.ask("p-median")
	b.uploadTown("demand", "areas.csv")
	b.choose("[name=anywhere]", "Anywhere")
	b.choose("[name=separation]", "1")
	b.solve()
	b.see("Open the 3 sites on the map")
	b.press("Start from the best")
	b.press("Compare this plan")
	b.see("Mean trip, against the best")
	b.shoot("anywhere")
}

func TestPageFitsPlansAndSweeps(t *testing.T) {
	b := openPage(t)
	b.ask("calibration")
	b.uploadTown("demand", "areas.csv")
	b.uploadTown("stores", "stores.csv")
	b.uploadTown("flows", "trips.csv")
	b.choose("[name=chain]", "Green")
	b.solve()
	b.see("Observed against predicted")
	b.shoot("fit")
	b.press("Use this fit to choose sites")
	b.see("Scenarios, whose decay")
	if decay := b.value("[name=decay]"); decay != `"exponential"` {
		t.Errorf("the decay is %s", decay)
	}
	b.uploadTown("candidates", "plots.csv")
	b.solve()
	b.see("Open 3 stores: ")
	b.see("Under each scenario")
	b.press("Start from the best")
	b.press("Compare this plan")
	b.see("Remove A")
	b.shoot("plan")

	b.press("Vary one setting")
	b.choose("#swept", "count")
	b.press("Solve each")
	b.see("6 of 6 scenarios ended")
	b.see("Sites to open = 6")
	b.see("in other plans")
	b.shoot("study")
}

func TestPageSolvesTheExampleOfEveryQuestionOnAPhone(t *testing.T) {
	b := openPage(t)
	b.do(chromedp.EmulateViewport(380, 800))
	for _, kind := range solvers.ProblemTypes() {
		b.ask(kind.Name)
		b.press("Fill in an invented example")
		b.wait(`document.querySelector("canvas.map")`)
		b.fitsItsScreen()
		job := b.solve()
		b.fitsItsScreen()
		b.shoot(kind.Name)

		// The form must not have changed the problem.
		direct := b.want(http.StatusAccepted, "POST /v1/jobs?wait=60&include=result", kind.Example).at("result", "objective")
		if got := b.send(http.StatusOK, "GET "+job+"/result", nil).at("objective"); got != direct {
			t.Errorf("%s gives %v through the form, and %v directly", kind.Name, got, direct)
		}
	}
}

func TestPageDrawsASampleOfManyRows(t *testing.T) {
	var file strings.Builder
	file.WriteString("x,y,pop\n")
	for row := range 100_000 {
		fmt.Fprintf(&file, "%d,%d,%d\n", row%317, row/317, 1+row%7)
	}
	b := openPage(t)
	b.ask("ordered-median")
	b.upload("demand", "grid.csv", file.String())
	b.see("5,000 of 100,000 rows")
	b.solve()
	b.clickMap(0.4, 0.4)
	b.see("Remove A")
}

func TestPageTakesJSONAndStopsAJob(t *testing.T) {
	b := openPage(t)
	b.script(`location.hash = "#/json"`)
	b.choose("textarea", string(endless))
	b.press("Solve")
	b.see("● bound")
	b.press("Stop, and keep the best so far")
	b.see("Best found, not proven optimal")
	b.script(`location.hash = "#/jobs"`)
	b.see("cancelled")
	b.script(`location.hash = "#/json"`)
	b.choose("textarea", `{"type": "huf"}`)
	b.press("Solve")
	b.wait(`document.querySelector("#alert").innerText.includes('did you mean "huff"?')`)
}
