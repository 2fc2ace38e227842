package export_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"math"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/export"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// market is twice as wide as high, and its names try to be more than text.
const market = `{"type": "huff", "name": "<script>alert(1)</script>", "problem": {"chain": "Green",
	"demand": [{"name": "Ash</text><b>", "x": 0, "y": 0, "weight": 300}, {"name": "Elm\u001b[2J", "x": 20, "y": 10, "weight": 100}],
	"facilities": [{"name": "=SUM(1,1)", "chain": "Green", "x": 2, "y": 9, "quality": 1}, {"x": 15, "y": 2, "quality": 3}],
	"new_facility": {"quality": {"min": 2, "max": 2}}}}`

func write(t *testing.T, submission, format string) []byte {
	t.Helper()
	result, err := solvetest.Decode(t, []byte(submission)).Solve(t.Context(), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	encoded, _ := json.Marshal(result)
	data, _, err := export.Write(t.Context(), format, []byte(submission), solvers.Sources{}, encoded)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestTheReportStandsAloneAndKeepsTextAsText(t *testing.T) {
	report := string(write(t, market, "html"))
	for _, want := range []string{"&lt;script&gt;", "Ash&lt;/text&gt;", "Chain&#39;s sales", "Effects on stores", "What it does not cover"} {
		if !strings.Contains(report, want) {
			t.Errorf("it lacks %q", want)
		}
	}
	for _, unwanted := range []string{"<script", "</text><b>", "profit", ` src=`, `href="http`} {
		if strings.Contains(report, unwanted) {
			t.Errorf("it has %q", unwanted)
		}
	}
	if text := write(t, market, "text"); bytes.ContainsRune(text, 0x1b) || bytes.Count(text, []byte("\n")) > 20 {
		t.Errorf("the summary is %q", text)
	}
}

func TestTheWorkbookHasTidySheetsAndNoFormulas(t *testing.T) {
	book, err := excelize.OpenReader(bytes.NewReader(write(t, market, "xlsx")))
	if err != nil {
		t.Fatal(err)
	}
	const sheet = "Effects on stores"
	rows, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil || len(rows) != 3 || rows[0][2] != "Sales before" {
		t.Fatalf("%q, %v", rows, err)
	}
	for _, cell := range []string{"A2", "A3"} {
		if formula, _ := book.GetCellFormula(sheet, cell); formula != "" {
			t.Errorf("%s has the formula %q", cell, formula)
		}
	}
	if rows[1][0] != "=SUM(1,1)" && rows[2][0] != "=SUM(1,1)" {
		t.Errorf("the name is lost in %q", rows)
	}
	var before [2]float64
	_ = json.Unmarshal([]byte("["+rows[1][2]+","+rows[2][2]+"]"), &before)
	solvetest.Near(t, "all sales before", before[0]+before[1], 400, 1e-12)

	assigned := `{"type": "p-median", "problem": {"count": 1, "demand": {"x": [0, 3, 9], "y": [0, 4, 12], "name": ["Ash", "Elm", "Oak"]}}}`
	book, _ = excelize.OpenReader(bytes.NewReader(write(t, assigned, "xlsx")))
	if rows, _ := book.GetRows("Assignments"); len(rows) != 4 || strings.Join(rows[3], " ") != "3 Oak 1 Elm 10" {
		t.Errorf("the assignments are %q", rows)
	}
}

func TestThePictureHasOneScaleForItsHeatAndItsPlaces(t *testing.T) {
	var picture struct {
		Map struct {
			Image struct {
				Width  float64 `xml:"width,attr"`
				Height float64 `xml:"height,attr"`
				Fit    string  `xml:"preserveAspectRatio,attr"`
			} `xml:"image"`
			Dots []struct {
				X float64 `xml:"cx,attr"`
				Y float64 `xml:"cy,attr"`
			} `xml:"circle"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal(write(t, market, "svg"), &picture); err != nil {
		t.Fatal(err)
	}
	// The heat map covers the places and 3 % of their width on each side.
	heat, ash, elm := picture.Map.Image, picture.Map.Dots[0], picture.Map.Dots[1]
	solvetest.Near(t, "the pixels of a unit across", heat.Width/21.2, (elm.X-ash.X)/20, 1e-3)
	solvetest.Near(t, "the pixels of a unit upwards", heat.Height/11.2, math.Abs(elm.Y-ash.Y)/10, 1e-3)
	solvetest.Near(t, "their ratio", heat.Width/heat.Height, 21.2/11.2, 1e-3)
	if heat.Fit != "none" {
		t.Errorf("the heat map keeps its own shape: %q", heat.Fit)
	}
}

func TestSharesOfTheNewStoreAddUpToItsSales(t *testing.T) {
	result, _ := solvetest.Decode(t, []byte(market)).Solve(t.Context(), solvers.Settings{})
	solution, _ := json.Marshal(result.Solution)
	m, err := solvers.Draw(t.Context(), []byte(market), solvers.Sources{}, solvers.View{Solution: solution, NoHeat: true})
	if err != nil {
		t.Fatal(err)
	}
	solvetest.Near(t, "the sales", 300*m.Shares[0].Share+100*m.Shares[1].Share, m.Figures[1].Value, 1e-9)
}
