package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/locus-solver/locus/solvers/internal/table"
)

func encoded(as encoding.Encoding, text string) string {
	return inMemory(as.NewEncoder().String(text))
}

// awkwardTables each have two invented towns: 500 people at 10.25 W, 60.5 N, and 1,300 at 11.5 E, 0.75 S.
var awkwardTables = []struct{ text, warning string }{
	{"WKT,pop\nPOINT Z (-10.25 60.5 7),500\n\"MULTIPOINT ((11.5 -0.75))\",1300", "taken as longitude and latitude"},
	{"geom,pop,count_x,count_y\nSRID=4326;POINT(-10.25 60.5),500,1,2\n\"POLYGON((11 -1,12 -1,12 -0.5,11 -0.5,11 -1))\",1300,3,4", ""},
	{"\"lat, lon\",pop\n\"60.5, -10.25\",500\n\"-0.75,11.5\",1300", ""},
	{"name;Lon/Lat;pop\nAsh;\"(-10,25; 60,5)\";500\nElm;11,5 -0,75;1300", ""},
	{"coordinates;pop\n60°30'N 10°15'W;500\n0°45'S 11°30'E;1300", "latitude and then longitude"},
	{"lat;lon;pop\n60°30′00″N;W 10 15.0;500\n-0:45:00;11.5E;1300", ""},
	{"Latitude,NS,Longitude,EW,pop\n60.5,N,10.25,W,500\n0.75,S,11.5,E,1300", ""},
	{"LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,pop\n60,30,0,N,10,15,0,W,500\n0,45,0,S,11,29,60,E,1300", ""},
	{"lat,min,lon,min,pop\n60,30,-10,15,500\n-0,45,11,30,1300", ""},
	{"lon,lat,lat_min,lat_max,pop\n-10.25,60.5,1,2,500\n11.5,-0.75,1,2,1300", ""},
	{",Place,,People\nname,lon,lat,\n,deg,deg,\nAsh,-10.25,60.5,500\nElm,11.5,-0.75,1300", "line 3, below the header"},
	{"name,lon,lat,pop\nAsh,-10.25,60.5,500\nElm,11.5,-0.75,1300\n\nSource: a, b, c, d, e\n1) or so", "note below the table"},
	{"lon,lat,spend\n-10.25,60.5,CHF 500\n11.5,-0.75,\"₹1,300.00\"", ""},
	{"lon,lat,pop/km2,pop_moe,Demand Point,pop\n-10.25,60.5,1,2,1,500\n11.5,-0.75,3,4,2,1300", ""},
	{"INTPTLONG\tINTPTLAT\tB01003_001E\tB01003_001M\n-010.25\t+60.5\t500\t9\n+011.5\t-0.75\t1300\t9", ""},
	{encoded(simplifiedchinese.GBK, "经度,纬度,总人口,人口密度\n-10.25,60.5,500,1\n11.5,-0.75,1300,2"), "GBK"},
	{encoded(japanese.ShiftJIS, "経度,緯度,人口総数\n-10.25,60.5,500\n11.5,-0.75,1300"), "Shift-JIS"},
	{encoded(charmap.Windows1251, "Долгота;Широта;Население\n-10,25;60,5;500\n11,5;-0,75;1300"), "Windows-1251"},
}

func numbersOf(columns *table.Columns, name string) []float64 {
	for _, c := range columns.List {
		if c.Name == name {
			return c.Numbers
		}
	}
	return nil
}

func columnsOf(t *testing.T, data []byte, mapping map[string]string, use Use) *table.Columns {
	t.Helper()
	packed, err := Pack(bytes.NewReader(data), Options{}, 0)
	if err != nil {
		t.Fatalf("%.200q: %v", data, err)
	}
	columns, err := packed.ColumnsFor(mapping, use)
	if err != nil {
		t.Fatalf("%.200q: %v", data, err)
	}
	return columns
}

func nearly(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestAwkwardTablesGiveTheSamePlaces(t *testing.T) {
	for _, c := range awkwardTables {
		columns := columnsOf(t, []byte(c.text), nil, Use{})
		got := slices.Concat(numbersOf(columns, "lon"), numbersOf(columns, "lat"), numbersOf(columns, "weight"))
		if !slices.EqualFunc(got, []float64{-10.25, 11.5, 60.5, -0.75, 500, 1300}, nearly) {
			t.Errorf("%q gives %v", c.text, got)
		}
		said := strings.Join(columns.Warnings, "\n")
		if !strings.Contains(said, c.warning) || (c.warning == "" && said != "") {
			t.Errorf("%q warns %q, want %q", c.text, said, c.warning)
		}
	}
}

func TestAnEncodingIsToldFromNamesAlone(t *testing.T) {
	for names, as := range map[string]encoding.Encoding{
		"Logroño|São João|Öhringen|Œuilly": charmap.Windows1252,
		"Москва|Нижний Новгород|ТВЕРЬ":     charmap.Windows1251,
		"北京|上海市|广州":                        simplifiedchinese.GBK,
		"さいたま市|東京|ニセコ":                     japanese.ShiftJIS,
	} {
		want := strings.Split(names, "|")
		d, err := Read([]byte(encoded(as, "x,y,name\n1,2,"+strings.Join(want, "\n1,2,"))), Options{})
		if err != nil || !slices.Equal(d.Columns[2].Cells, want) {
			t.Errorf("%s gives %+v, %v", names, d, err)
		}
	}
	d, err := Read([]byte(encoded(charmap.ISO8859_2, "x,y,name\n1,2,Łódź")), Options{Encoding: "ISO-8859-2"})
	if err != nil || d.Columns[2].Cells[0] != "Łódź" || len(d.Warnings) > 0 {
		t.Errorf("%+v, %v", d, err)
	}
}

func TestDoubtfulChoicesWarn(t *testing.T) {
	for _, c := range []struct {
		text, warning string
		mapping       map[string]string
	}{
		{"x,y,demand\n1,1,1\n2,5,2\n3,9,3\n9,9,4", "the rows' numbers", nil},
		{"x,y,pop_year\n1,1,2020\n2,5,2021", "years", nil},
		{"x,y,Z,pop\n1,1,0,5", "three-dimensional", nil},
		{"foo_x,foo_y,pop\n1,1,5", "no coordinates", nil},
		{"x,y,Total\n1,1,5.200", "give decimal=comma", map[string]string{"weight": "Total"}},
		{"Ash,1.5,2.5\nElm,3.5,4.5", "no header", map[string]string{"x": "column 2", "y": "column 3"}},
	} {
		columns := columnsOf(t, []byte(c.text), c.mapping, Use{})
		if !strings.Contains(strings.Join(columns.Warnings, "\n"), c.warning) || columns.Rows < strings.Count(c.text, "\n") {
			t.Errorf("%q has %d rows with %q, want %q", c.text, columns.Rows, columns.Warnings, c.warning)
		}
	}
}

func TestBadRowsAreRefusedTogetherOrSkipped(t *testing.T) {
	text := []byte("name,x,y,pop\nAsh,1,2,10\nElm,,,20\nOak,3,4,n/a\nFir,5,6,-9\nYew,7,8,30\n" + strings.Repeat("Box,NA,1,1\n", 30))
	_, err := tableOf(string(text), Options{}, nil)
	if want := "32 rows cannot be read (line 3, line 4, line 7,"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
	columns := columnsOf(t, text, nil, Use{SkipBadRows: true})
	if got := string(columns.AppendJSON(nil)); got != `{"name":["Ash","Yew"],"weight":[10,30],"x":[1,7],"y":[2,8]}` {
		t.Error(got)
	}
	if columns.Skipped != (table.Skipped{Rows: 33, Weight: 50}) || columns.RowName(1) != "line 6" {
		t.Errorf("%+v is skipped, and the second row is %s", columns.Skipped, columns.RowName(1))
	}
}

func TestShopsWithNoSizesTakeADefault(t *testing.T) {
	text := []byte("lon,lat,brand,brand:wikidata,operator\n1,2,Ours,Q1,Ours Ltd")
	columns := columnsOf(t, text, nil, Use{Kind: Facilities, Defaults: map[string]float64{"quality": 7}})
	if columns.Headers["chain"] != "brand" || !slices.Equal(numbersOf(columns, "quality"), []float64{7}) {
		t.Errorf("%s", columns.AppendJSON(nil))
	}
}

func TestAWorkbookWithTextNumbersMergedCellsAndHiddenRows(t *testing.T) {
	book := excelize.NewFile()
	var errs []error
	for k, row := range [][]any{{"brand", "lon", "lat", "size"}, {"Ours", "1,5", 2.125, "5.200"}, {nil, "2,5", 3.5, "1.234"}} {
		errs = append(errs, book.SetSheetRow("Sheet1", fmt.Sprint("A", k+1), &row))
	}
	var file bytes.Buffer
	errs = append(errs, book.MergeCell("Sheet1", "A2", "A3"), book.SetRowVisible("Sheet1", 3, false), book.Write(&file))
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	columns := columnsOf(t, file.Bytes(), nil, Use{Kind: Facilities})
	if got := string(columns.AppendJSON(nil)); got != `{"chain":["Ours","Ours"],"lat":[2.125,3.5],"lon":[1.5,2.5],"quality":[5200,1234]}` {
		t.Error(got)
	}
	if !strings.Contains(columns.Warnings[0], "hidden") {
		t.Error(columns.Warnings)
	}
}
