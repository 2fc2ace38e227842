package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/jobs"
)

// inFolder writes a file, and returns its path.
func inFolder(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// says runs a command that must exit with that code, and print some texts.
func says(t *testing.T, code int, command string, texts ...string) string {
	t.Helper()
	stdout, stderr := locus(t, code, "", strings.Fields(command)...)
	for _, text := range texts {
		if !strings.Contains(stdout+stderr, text) {
			t.Errorf("locus %s lacks %q:\n%s%s", command, text, stdout, stderr)
		}
	}
	return stdout
}

func TestAskingFromFilesHereAndOnAService(t *testing.T) {
	database := pgtest.URL(t)
	server := start(t, `http://[\d.:]+`, "serve", "--listen", "127.0.0.1:0", "--database-url", database)
	towns := inFolder(t, "towns.csv", "Town,x,y,Population\nAsh,0,0,1\nElm,3,4,1\nOak,9,12,5\n")
	villages := inFolder(t, "villages.csv", "name,lon,lat\nAsh,0.001,0.002\nElm,0.008,0.001\n")
	roads := inFolder(t, "town.osm.pbf", string(osmtest.Grid(11, 1).PBF()))
	for _, where := range []string{"", " --server " + server} {
		question := "p-median --demand " + towns + " --count 1" + where
		says(t, 0, "solve "+question+" --time-limit 1m --gap .01", `"objective": 25,`)
		says(t, 0, "solve "+question+" --format text --set name=Depots", "Proven optimal.\nOpen 1 site: Oak.", "3.57 map units")
		says(t, 0, "solve "+question+" --set demand.columns.weight=null --set options.method=heuristic",
			`"objective": 15,`, `"heuristic"`)
		says(t, 0, "solve p-center --count 1 --format text --demand "+villages+" --roads "+roads+where, " min")
		says(t, 0, "evaluate "+question+" --sites Elm", `"objective": 55,`, `"feasible": true`)
		says(t, 0, "evaluate "+question+" --sites Elm,Ash --format text", "Your own plan", "Warning: ")
		says(t, 0, "evaluate ordered-median --at 3,4 --demand "+towns+where, `"objective": 55,`)
		says(t, 0, "study "+question+" --sweep count=1:3 --format csv", "optimal,5,25,true,,,,", "Oak")
		says(t, 0, "study "+question+" --sweep count=2,3 --format text", "count = 2  optimal  5  ")
		says(t, exitInvalid, "solve "+question+" --set cuont=2", `did you mean "count"?`)
	}
	says(t, exitInvalid, "solve "+towns, "is a table, not a submission", "--demand "+towns)
	says(t, exitInvalid, "solve p-median --set count", "PATH=VALUE")
	says(t, exitFailure, "solve p-medain", "nor is it a problem type")
	says(t, 0, "solve ../../examples/huff.json --set facilities.0.name=Renamed --quality 2", `"Renamed"`, `"quality": 2,`)

	t.Setenv("LOCUS_SERVER", server)
	var listed struct{ Jobs []jobs.Job }
	if err := json.Unmarshal([]byte(says(t, 0, "jobs --name depots --since 1h")), &listed); err != nil || len(listed.Jobs) != 1 {
		t.Fatalf("%+v, %v", listed, err)
	}
	id := listed.Jobs[0].ID
	says(t, 0, "jobs list --before 2001-01-01", `"jobs": []`)
	says(t, 0, "jobs list --format text --type p-median", id, "Depots")
	says(t, 0, "jobs get "+id, `"status": "succeeded"`)
	says(t, 0, "jobs cancel "+id+" --format text", "succeeded")
	says(t, 0, "jobs result "+id+" --format text", "Open 1 site: Oak.")
	says(t, exitFailure, "jobs get nothing", "404")
}

func TestWebhooksNeedTheirSecret(t *testing.T) {
	t.Setenv("LOCUS_WEBHOOK_SECRET", "")
	says(t, exitFailure, "worker --allow-webhook hooks.example", "$LOCUS_WEBHOOK_SECRET must be")
	says(t, exitFailure, "api --allow-webhook https://hooks.example/", "must be a host")
}
