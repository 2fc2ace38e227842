package datasets

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// The files in testdata are two invented parcels as GDAL writes them: a square with a hole round 10.1 E, 60.1 N, and two
// squares either side of 11.3 E. The Shapefile and the GeoPackage are in EPSG:25832.

func testFile(name string) []byte {
	data := inMemory(os.ReadFile("testdata/invented-parcels" + name))
	if strings.HasSuffix(name, ".gz") {
		return inMemory(io.ReadAll(inMemory(gzip.NewReader(bytes.NewReader(data)))))
	}
	return data
}

func zipOf(parts map[string][]byte) []byte {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for name, data := range parts {
		inMemory(inMemory(w.Create(name)).Write(data))
	}
	return inMemory(&file, w.Close()).Bytes()
}

func shapefileParts() map[string][]byte {
	data := testFile(".zip")
	parts := map[string][]byte{}
	for _, f := range inMemory(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		parts[f.Name] = inMemory(io.ReadAll(inMemory(f.Open())))
	}
	return parts
}

func layerFiles() map[string][]byte {
	return map[string][]byte{
		"Shapefile":  testFile(".zip"),
		"GeoPackage": testFile(".gpkg.gz"),
		"KML":        testFile(".kml"),
		"KMZ":        zipOf(map[string][]byte{"doc.kml": testFile(".kml")}),
	}
}

func TestEveryLayerGivesItsRowsAndItsPolygons(t *testing.T) {
	for format, data := range layerFiles() {
		// The stored form and the unpacked one must both keep all of it.
		form := stored(t, inMemory(Read(data, Options{})).Pack())
		packed := inMemory(Open(bytes.NewReader(form), int64(len(form))))
		columns := inMemory(packed.ColumnsFor(nil, Use{}))
		if got := string(columns.AppendJSON(nil)); !strings.Contains(got, `"name":["Ås","Bø"],"weight":[500,300.5]`) {
			t.Errorf("%s gives %s", format, got)
		}
		areas := inMemory(packed.Areas(""))
		if len(areas.Polygons) != 3 || len(areas.Polygons[0]) != 2 {
			t.Errorf("%s has the polygons %v", format, areas.Polygons)
		}
		xs := slices.Concat(numbersOf(columns, "x"), numbersOf(columns, "lon"))
		ys := slices.Concat(numbersOf(columns, "y"), numbersOf(columns, "lat"))
		lon, lat := geo.SystemNamed(areas.CRS).Known.ToDegrees(xs[1], ys[1])
		if math.Hypot(lon-11.3, lat-60.1) > 1e-3 {
			t.Errorf("%s has its second row at %v, %v", format, lon, lat)
		}
	}
}

func TestEveryLayerKeepsToTheLimits(t *testing.T) {
	for format, data := range layerFiles() {
		if _, err := Pack(bytes.NewReader(data), Options{}, 1); !errors.Is(err, ErrTooManyRows) {
			t.Errorf("%s with one row allowed: %v", format, err)
		}
		if _, err := Pack(bytes.NewReader(data), Options{MaxBytes: 30}, 0); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s with 30 bytes allowed: %v", format, err)
		}
		if _, err := Read(data[:len(data)/3], Options{}); err == nil {
			t.Errorf("%s is read although it is cut short", format)
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	parts := shapefileParts()
	for want, data := range map[string][]byte{
		"OpenDocument":            zipOf(map[string][]byte{"META-INF/manifest.xml": nil}),
		"without its .dbf":        zipOf(map[string][]byte{"a.shp": parts["parcels.shp"]}),
		"one part of a Shapefile": parts["parcels.shp"],
		".dbf table":              parts["parcels.dbf"],
		"Parquet":                 []byte("PAR1\x15\x00"),
		"web page":                []byte("<html><table>"),
	} {
		if _, err := Read(data, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// readsOrRefuses fails if a file panics the readers, or gives an error that is not worded for the user.
func readsOrRefuses(t *testing.T, data []byte) {
	packed, err := Pack(bytes.NewReader(data), Options{MaxBytes: 1 << 20}, 0)
	if err == nil {
		_, err = packed.Summary()
	}
	if err == nil {
		_, err = packed.Areas("")
	}
	if _, worded := errors.AsType[*Error](err); err != nil && !worded {
		t.Fatal(err)
	}
}

func FuzzShapefile(f *testing.F) {
	parts := shapefileParts()
	f.Add(parts["parcels.shp"], parts["parcels.dbf"], parts["parcels.prj"])
	f.Fuzz(func(t *testing.T, shapes, rows, system []byte) {
		readsOrRefuses(t, zipOf(map[string][]byte{"a.shp": shapes, "a.dbf": rows, "a.prj": system}))
	})
}

// FuzzGeoPackage writes over a part of the file, which is too large and too empty to change at random.
func FuzzGeoPackage(f *testing.F) {
	data := testFile(".gpkg.gz")
	const pageBytes = 4096
	for at := 0; at < len(data); at += pageBytes {
		f.Add(uint(at), []byte{0x05, 0, 0, 0, 9})
		f.Add(uint(at+pageBytes-200), []byte{0xff, 0xff, 0xff})
	}
	f.Fuzz(func(t *testing.T, at uint, patch []byte) {
		changed := slices.Clone(data)
		copy(changed[at%uint(len(data)):], patch)
		readsOrRefuses(t, changed)
	})
}

func FuzzKML(f *testing.F) {
	f.Add(testFile(".kml"))
	f.Fuzz(readsOrRefuses)
}
