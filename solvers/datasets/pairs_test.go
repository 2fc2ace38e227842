package datasets

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheSummaryOfTravelCosts(t *testing.T) {
	for _, c := range []struct{ text, columns, warning string }{
		{"from_id,to_id,minutes\na,b,1\n", "map[cost:minutes destination:to_id origin:from_id]", ""},
		{"IN_FID,NEAR_FID,NEAR_DIST\n1,2,3\n", "map[cost:NEAR_DIST destination:NEAR_FID origin:IN_FID]", ""},
		{"from,to,km,minutes\na,b,1,2\n", "map[destination:to origin:from]", "could each be the cost"},
		{"from,to,km\na,b,-1\n", "map[cost:km destination:to origin:from]", `line 2, column "km": must be 0 or more`},
		{"origin,Mill,Miles End,Quay\na,1,,2\n", "map[origin:origin]", ""},
		{",101,102\na,1,2\n", "map[origin:column 1]", "taken as costs of travel"},
		{"name,E,N,pop\na,1,2,3\n", "map[name:name weight:pop]", "no pair of coordinates"},
		{"town,a,b\nc,1,2\n", "map[name:town]", "no pair of coordinates was recognised among"},
		{"origin,store,road_km,drive_min\na,b,1,2\n", "map[destination:store origin:origin]", "could each be the cost"},
		{"name,street,note\na,b,c\n", "map[name:name]", "no pair of coordinates"},
		{"x,y,pop,source,store,distance\n1,2,3,a,b,4\n", "map[name:store weight:pop x:x y:y]", ""},
	} {
		d, err := Read([]byte(c.text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		summary := d.Summary()
		if got := fmt.Sprint(summary.Columns); got != c.columns {
			t.Errorf("%q has the columns %s", c.text, got)
		}
		if got := strings.Join(summary.Warnings, "|"); !strings.Contains(got, c.warning) || (c.warning == "" && got != "") {
			t.Errorf("%q has the warnings %q", c.text, got)
		}
	}
}

func TestALongFileKeepsItsNamesBeyondItsDictionaryAndTheLimitOnRows(t *testing.T) {
	const rows = mostEntries + 2
	var text strings.Builder
	text.WriteString("from,to,km\n")
	for row := range rows {
		fmt.Fprintf(&text, "o%d,d%d,%d\n", row, row%3, row)
	}
	packed, err := Pack(strings.NewReader(text.String()), Options{}, 100)
	if err != nil {
		t.Fatal(err)
	}
	opened, err := Open(packed.Bytes(), packed.Bytes().Size())
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range []int{0, mostEntries - 1, mostEntries, rows - 1} {
		got, err := opened.Rows(row, 1)
		if want := fmt.Sprintf("[map[cost:%d destination:d%d origin:o%d]]", row, row%3, row); fmt.Sprint(got) != want {
			t.Errorf("got %v, %v, want %s", got, err, want)
		}
	}
}

func TestASpoolRepeatsALargeFileAndLeavesNothingBehind(t *testing.T) {
	data := make([]byte, (chunksInMemory+3)*chunkBytes+5)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	folder := t.TempDir()
	for temporary, spills := range map[string]bool{folder: true, filepath.Join(folder, "missing"): false} {
		t.Setenv("TMPDIR", temporary)
		s := &spool{source: bytes.NewReader(data)}
		for pass := range 2 {
			if got, err := io.ReadAll(s.reader()); err != nil || !bytes.Equal(got, data) {
				t.Errorf("pass %d gives other bytes, or the error %v", pass, err)
			}
		}
		if (s.overflow != nil) != spills {
			t.Errorf("with the folder %s, the temporary file is %v", temporary, s.overflow)
		}
		s.release()
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}
