package crs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// unregistered are systems that reach what no known code does.
var unregistered = []string{
	"+proj=merc +lat_ts=-41 +lon_0=100 +datum=WGS84",
	"+proj=eqc +lat_ts=30 +lat_0=10 +datum=WGS84",
	"+proj=laea +lat_0=90 +lon_0=-40 +datum=WGS84",
	"+proj=laea +lat_0=45 +lon_0=-100 +ellps=clrk66 +towgs84=-8,160,176",
	"+proj=lcc +lat_1=-30 +lat_0=-30 +k_0=0.999 +lon_0=25 +x_0=1000 +units=ft +datum=WGS84",
	"+proj=aea +lat_1=40 +lat_2=40 +lat_0=30 +to_meter=0.304800609601219 +datum=NAD83",
	"+proj=sterea +lat_0=-46 +lon_0=25 +k=0.99975 +ellps=krass +towgs84=2.3,-147,-92,0.3,-0.3,-0.5,5.7",
	"+proj=tmerc +lon_0=28 +pm=ferro +ellps=bessel +towgs84=682,-203,480",
	"+proj=tmerc +lat_0=40 +lon_0=9 +ellps=intl +towgs84=0,0,0",
}

// runPROJ runs one of PROJ's programs without correction grids, or skips the test if it is not installed.
func runPROJ(t *testing.T, input, program string, arguments ...string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		t.Skipf("%s is not installed", program)
	}
	// PROJ looks for grids beside its database, so it gets a folder with only that.
	database := filepath.Join(filepath.Dir(path), "..", "share", "proj", "proj.db")
	_, err = os.Stat(database)
	if err != nil {
		t.Skipf("finding PROJ's database: %v", err)
	}
	folder := t.TempDir()
	err = os.Symlink(database, filepath.Join(folder, "proj.db"))
	if err != nil {
		t.Skipf("linking PROJ's database: %v", err)
	}
	command := exec.CommandContext(t.Context(), path, arguments...)
	command.Env = append(os.Environ(), "PROJ_DATA="+folder, "PROJ_LIB="+folder, "PROJ_NETWORK=OFF")
	command.Stdin = strings.NewReader(input)
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v", program, arguments, err)
	}
	return string(output)
}

// compare holds a system against cs2cs at random places within 0.1° of one, in both directions.
func compare(t *testing.T, text string, lon, lat, tolerance float64) {
	t.Helper()
	s := mustParse(t, text)
	northingFirst := slices.Contains([]string{"EPSG:31467", "EPSG:3035", "EPSG:31287", "EPSG:6677"}, text)
	random := rand.New(rand.NewPCG(5, 6))
	places := make([][2]float64, 10)
	var input strings.Builder
	for i := range places {
		places[i] = [2]float64{lon + 0.1*random.Float64(), lat + 0.1*random.Float64()}
		fmt.Fprintln(&input, places[i][1], places[i][0])
	}
	if strings.HasPrefix(text, "+") {
		text += " +type=crs"
	}
	output := strings.NewReader(runPROJ(t, input.String(), "cs2cs", "-f", "%.5f", "EPSG:4326", "+to", text))
	for _, place := range places {
		var wantX, wantY, height float64
		_, err := fmt.Fscan(output, &wantX, &wantY, &height)
		if err != nil {
			t.Fatalf("%s: reading the output of cs2cs: %v", text, err)
		}
		if northingFirst {
			wantX, wantY = wantY, wantX
		}
		x, y := s.FromDegrees(place[0], place[1])
		if !(math.Hypot(x-wantX, y-wantY) < tolerance) {
			t.Fatalf("%s: %v becomes %v, %v, want %v, %v", text, place, x, y, wantX, wantY)
		}
		backLon, backLat := s.ToDegrees(wantX, wantY)
		if !(apart(backLon, backLat, place[0], place[1]) < tolerance) {
			t.Fatalf("%s: %v, %v becomes %v, %v, want %v", text, wantX, wantY, backLon, backLat, place)
		}
	}
}

// samples has a place for each projection and each shift.
var samples = []struct {
	code     int
	lon, lat float64
}{
	{25832, 7, 51}, {32756, 151, -34}, {3857, -74, 41}, {3395, 18, -34}, {4087, 100, 14}, {3035, 24, 38},
	{27700, -3.2, 56}, {29903, -6.4, 53.3}, {31467, 8, 48}, {31287, 11.4, 47.2}, {31370, 4.3, 50.8}, {2154, 5, 43.5},
	{27572, 5, 45}, {28992, 6.5, 53}, {2056, 9.5, 46.8}, {3003, 11, 45}, {2100, 23.7, 38}, {23030, -3.7, 40.4},
	{23029, -9.1, 38.7}, {23033, 14.2, 40.8}, {23038, 43, 39}, {2263, -74, 40.7}, {2913, -122.7, 45.5},
	{3435, -87.8, 41.8}, {5070, -118, 34}, {3577, 116, -32}, {3112, 145, -37}, {6677, 139.7, 35.6},
}

func TestAgainstCs2cs(t *testing.T) {
	const tolerance = 0.05 // metres
	for _, c := range samples {
		compare(t, codeName(c.code), c.lon, c.lat, tolerance)
	}
	random := rand.New(rand.NewPCG(7, 8))
	for _, text := range unregistered {
		lon, lat := placeIn(mustParse(t, text).parameters, random)
		compare(t, text, lon, min(lat, 80), tolerance)
	}
}

func TestWKTOfPROJEqualsItsCode(t *testing.T) {
	codes := []int{4326, 4277, 3857, 3395, 3035, 27572, 28992, 2056, 2263, 5070, 23030, 31370}
	for _, code := range codes {
		want := mustParse(t, codeName(code))
		output := runPROJ(t, "", "projinfo", "--single-line", "-o", "WKT1_ESRI,WKT1_GDAL,WKT2_2019", want.Name())
		compared := 0
		for text := range strings.Lines(output) {
			if !wktPattern.MatchString(text) {
				continue
			}
			compared++
			if !mustParse(t, text).Equal(want) {
				t.Errorf("%s differs from %s", want.Name(), text)
			}
		}
		if compared == 0 {
			t.Errorf("projinfo gives no WKT for %s", want.Name())
		}
	}
}
