package datasets

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// The places are invented.
const (
	clean = "name,lon,lat,weight\nPeña,-1.25,38.5,12345\n\"Río, Alto\",-1.5,37.75,980\n"
	want  = `{"lat":[38.5,37.75],"lon":[-1.25,-1.5],"name":["Peña","Río, Alto"],"weight":[12345,980]}`
)

func savedWorkbook(t testing.TB) string {
	book := excelize.NewFile()
	if _, err := book.NewSheet("Towns"); err != nil {
		t.Fatal(err)
	}
	for cell, row := range map[string][]any{
		"A1": {"Census"},
		"B3": {"Name", "Lon", "Lat", "Pop"},
		"B4": {"Peña", -1.25, 38.5, 12345},
		"B6": {"Río, Alto", -1.5, "37.75", 980},
	} {
		if err := book.SetSheetRow("Towns", cell, &row); err != nil {
			t.Fatal(err)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func variants(t testing.TB) map[string]string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		"name\tlng\tlat\tdemand\r\nPeña\t-1.25\t38.5\t12345\r\nRío, Alto\t-1.5\t37.75\t980\r\n")
	legacy, _ := charmap.Windows1252.NewEncoder().String(
		"NOMBRE;LONGITUD_ETRS89;LATITUD;Población\nPeña;-1,25;38,5;12.345\nRío, Alto;-1,5;37,75;980\n")
	return map[string]string{
		"clean":        clean,
		"bom":          "\ufeff" + clean,
		"utf-16":       wide,
		"windows-1252": legacy,
		"mac":          strings.ReplaceAll(clean, "\n", "\r"),
		"xlsx":         savedWorkbook(t),
		"title": "Towns, 2020\n,,,\n Name , LONGITUDE,Latitude ,POP,\n\n" +
			"Peña, -1.25,38.5,\"12,345\",\n,,,\n\"Río, Alto\",-1.5,37.75,980,",
		"sep": "sep=|\nname|long|lat|pop\nPeña|−1,25|38,5|12\u00a0345\nRío, Alto|-1,5|37,75|980\n",
		"geojson": `{"type": "FeatureCollection", "features": [
			{"geometry": {"type": "Point", "coordinates": [-1.25, 38.5]}, "properties": {"Name": "Peña", "Population": 12345, "lat": 0}},
			{"geometry": {"type": "Polygon", "coordinates": [[[-2, 37.5], [-1, 37.5], [-1, 38], [-2, 38], [-2, 37.5]]]},
				"properties": {"Population": "980", "Name": "Río, Alto"}}]}`,
	}
}

func tableOf(text string, options Options, mapping map[string]string) (string, error) {
	d, err := Read([]byte(text), options)
	if err != nil {
		return "", err
	}
	table, err := d.Table(mapping, false)
	if err != nil {
		return "", err
	}
	return string(table.JSON), nil
}

func TestEveryWayOfSavingGivesTheSameTable(t *testing.T) {
	for name, text := range variants(t) {
		if got, err := tableOf(text, Options{}, nil); got != want {
			t.Errorf("%s: %s %v", name, got, err)
		}
	}
}

func TestDoubtsNameTheCauseAndTheCure(t *testing.T) {
	for _, c := range []struct {
		text, message string
		options       Options
		mapping       map[string]string
		cured         string
	}{
		{"x,y,pop 2010,pop 2020\n1,2,3,4", `"pop 2010", "pop 2020" could each be the weight`,
			Options{}, map[string]string{"weight": "POP 2020"}, `"weight":[4]`},
		{"x;y;pop\n1;2;1,234", `line 2, column "pop": "1,234" is ambiguous`, Options{Decimal: "comma"}, nil, `"weight":[1.234]`},
		{"x;y;pop\n1;2;1.234", "ambiguous", Options{Decimal: "comma"}, nil, `"weight":[1234]`},
		{"lon,lat\n10,120", "beyond ±90", Options{}, map[string]string{"lon": "lat", "lat": "lon"}, `"lat":[10]`},
		{"a,b\n1,2", "no pair of coordinates", Options{}, map[string]string{"x": "b", "y": "a"}, `"x":[2]`},
		{"x,y,pop\n1,2,3\n,,3", `line 3, column "x" is empty`, Options{}, nil, ""},
		{"x,y,pop\n1,2,n/a", `"n/a" is not a number`, Options{}, map[string]string{"weight": ""}, `"y":[2]}`},
		{"x,y,pop\n1,2,3,5", "line 2 has 4 cells", Options{}, nil, ""},
		{"name,x,y\n\"a,1,2\nb,3,4\n", "line 2 has a quote", Options{}, nil, ""},
		{"name,x,y,pop\nA,1,2,3\nB,2,3,4\nTotal,1.5,2.5,7", "line 4 is the total", Options{}, nil, ""},
		{"x,y,pop\n1,2,3\n2,3,4\n5,1,1\n2,2,2\n10,8,10", "line 6 is the total", Options{}, nil, ""},
		{`{"type": "FeatureCollection", "features": [
			{"geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"pop": 1.234}},
			{"geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"pop": "2,5"}}]}`,
			`"2,5" has another decimal separator`, Options{Decimal: "comma"}, nil, `"weight":[1234,2.5]`},
		{`{"type": "FeatureCollection", "features": [{"geometry": {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}}]}`,
			"single points", Options{}, nil, ""},
		{"1,2\n3,4", "add a header", Options{}, nil, ""},
		{"", "no rows", Options{}, nil, ""},
	} {
		if _, err := tableOf(c.text, Options{}, nil); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q: %v", c.text, err)
		}
		if got, err := tableOf(c.text, c.options, c.mapping); !strings.Contains(got, c.cured) {
			t.Errorf("%q with its cure: %s %v", c.text, got, err)
		}
	}
	if _, err := tableOf(savedWorkbook(t), Options{MaxBytes: 2000}, nil); err == nil || !strings.Contains(err.Error(), "2000 bytes unpacked") {
		t.Error(err)
	}
}

func TestGuessesAreWarnedOf(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Towns")
	for _, name := range book.GetSheetList() {
		err = errors.Join(err, book.SetSheetRow(name, "A1", &[]any{"x", "y", "pop"}), book.SetSheetRow(name, "A2", &[]any{1, 2, 3}))
	}
	book.SetActiveSheet(1)
	err = errors.Join(err, book.SetCellFormula("Towns", "A3", "A2+1"), book.SetSheetVisible("Sheet1", false))
	saved, saveErr := book.WriteToBuffer()
	if err != nil || saveErr != nil {
		t.Fatal(err, saveErr)
	}
	for text, want := range map[string]string{
		"x;y;pop;note\n7.821;47;100;2,5":                                   `7.821 was read as 7821, by the separator of the other columns`,
		"x,y,pop,name\n1,2,3,A\n2,3,4,\"\n3,4,5,\"\n4,5,6,D":               "from line 3 runs over several lines",
		"name,x,y,pop\nA,1,2,3\nSubtotal,1,2,3\nB,5,5,9":                   `line 3, column "name" was read as a place`,
		"x,y,pop\n1,2,3\n2,3,4\n5,1,1\n2,2,2\n3,3,10":                      "line 6 has the weight of all other rows",
		"x,y,pop\n0,0,1\n1,0,1\n0,1,1\n1,1,1\n2,2,1":                       "line 6 has the coordinates of all other rows",
		"name,x,y,pop\nA,1,2,2\nB,5,5,2\nTotal Access,3,1,4":               `line 4, column "name" was read as a place`,
		"name,sex,x,y,pop\nA,Total,1,2,1\nB,Total,5,5,2\nSumé,Total,3,1,3": "",
		`{"type": "FeatureCollection", "features": [
			{"geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"pop": "447.182"}},
			{"geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"pop": "3.223.334"}}
		]}`: "447.182 was taken to group thousands",
		"x,y,pop,decay_rat\n1,2,3,4": `{"decay_rate": …}`,
		saved.String(): `row 3 has only formulas with no saved values, and was skipped; ` +
			`if it is a place, open the workbook and save it again|the sheet "Towns"`,
		"x,y,brand,size_source,size\n-1,-1,Total,web,1\n0,0,Shell,web,2\n1,1,Total,web,4\n2,-3,Esso,web,4\n-2,3,Esso,web,4": "",
	} {
		d, err := Read([]byte(text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(d.Summary().Warnings, "|"); !strings.Contains(got, want) || (want == "" && got != "") {
			t.Errorf("%.80q: %s", text, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range variants(f) {
		f.Add([]byte(text))
	}
	for _, c := range awkwardTables {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Read(data, Options{MaxBytes: 1 << 20})
		if _, worded := errors.AsType[*Error](err); worded {
			return
		}
		if _, encodeErr := json.Marshal([]any{d.Summary(), d.Rows(0, 1000)}); err != nil || encodeErr != nil {
			t.Fatal(err, encodeErr)
		}
	})
}
