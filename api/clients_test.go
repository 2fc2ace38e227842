package api

import (
	"encoding/json"
	"os"
	"os/exec"
	"testing"
)

func TestClientExamples(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	for program, script := range map[string]string{"sh": "solve.sh", "python3": "solve.py", "node": "solve.js"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "" {
			t.Logf("%s is not installed", program)
			continue
		}
		output, err := exec.CommandContext(t.Context(), program, "../examples/clients/"+script, h.url,
			"../examples/huff.json").CombinedOutput()
		var result struct{ Outcome string }
		if err != nil || json.Unmarshal(output, &result) != nil || result.Outcome != "optimal" {
			t.Errorf("%s: %v: %s", script, err, output)
		}
	}
}
