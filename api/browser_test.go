package api

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// browser is the page in headless Chromium. With LOCUS_SCREENSHOTS set to a folder, each view is saved there.
type browser struct {
	*harness
	ctx context.Context
}

func (h *harness) browse() browser {
	program, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		h.Skip("chromium is not installed")
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(),
		append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.NoSandbox,
			chromedp.WindowSize(1300, 1100))...)
	h.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	h.Cleanup(stop)
	ctx, stop = context.WithTimeout(ctx, 3*time.Minute)
	h.Cleanup(stop)
	b := browser{h, ctx}
	b.do(chromedp.Navigate(h.url))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func ask[T any](b browser, action chromedp.Action[T]) T {
	b.Helper()
	answer, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.Fatal(err)
	}
	return answer
}

func (b browser) script(format string, args ...any) {
	b.Helper()
	b.do(chromedp.Evaluate[chromedp.Void]("{" + fmt.Sprintf(format, args...) + "}"))
}

// see waits for a text, and fails at once if the page shows an error instead.
func (b browser) see(text string) {
	b.Helper()
	for tries := 0; ; tries++ {
		shown := ask(b, chromedp.Evaluate[[2]string](`[document.body.innerText, document.querySelector("#alert").innerText]`))
		if strings.Contains(shown[0], text) {
			return
		} else if shown[1] != "" || tries > 1000 {
			b.Fatalf("waiting for %q, the page shows:\n%s", text, shown[0])
		}
		time.Sleep(30 * time.Millisecond)
	}
}

func (b browser) choose(selector, value string) {
	b.Helper()
	b.script(`const e = document.querySelector(%q); e.value = %q; e.dispatchEvent(new Event("change"))`, selector, value)
}

func (b browser) shoot(name string) {
	if folder := os.Getenv("LOCUS_SCREENSHOTS"); folder != "" {
		b.do(chromedp.Sleep(300 * time.Millisecond))
		if err := os.WriteFile(filepath.Join(folder, name+".png"), ask(b, chromedp.FullScreenshot(100)), 0o600); err != nil {
			b.Fatal(err)
		}
	}
}

func (b browser) upload(selector, text string) {
	file := filepath.Join(b.TempDir(), "table.csv")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.SetUploadFiles(chromedp.CSS(selector), []string{file}))
}

func (b browser) solveExample(name, text string) {
	b.Helper()
	b.script(`location.hash = "#/"`)
	b.see("Your own files")
	if b.choose("#example", name); text != "" {
		b.choose("textarea", text)
	}
	b.do(chromedp.Click(chromedp.CSS("#examples [type=submit]")))
}

func TestPageFromFilesToAMap(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	b := h.browse()
	b.see("Your own files")
	b.upload("#demand", townsFile)
	b.see("3 rows")
	b.upload("#stores", storesFile)
	b.see("2 rows")
	b.choose("#chain", "Green")
	b.shoot("form")
	b.do(chromedp.Click(chromedp.CSS("#files [type=submit]")))
	b.see("Proven optimal")
	b.see("<img src=x>") // A name stays text.
	b.see("rival stores")
	b.do(chromedp.SendKeys(chromedp.CSS("canvas"), "+"+kb.ArrowLeft+kb.Enter))
	b.see("Against the best")

	for _, view := range [][2]string{
		{"huff", "Stores that lose"}, {"franchise", "Pareto front"}, {"expansion", "Gain over"}, {"leader-follower", "Value of foresight"},
		{"ordered-median", "Proven optimal"}, {"semi-obnoxious", "repelling"}, {"ordered-rational", "Proven optimal"},
		{"huff-lonlat", "newcomer"},
	} {
		b.solveExample(view[0], "")
		b.see(view[1])
		b.see("grey: forbidden")
		b.do(chromedp.Click(chromedp.CSS("canvas")))
		b.see("Your site at")
		b.shoot(view[0])
	}
	b.do(chromedp.EmulateViewport(380, 800))
	if ask(b, chromedp.Evaluate[bool](`document.documentElement.scrollWidth > innerWidth`)) {
		t.Error("the page is wider than a narrow screen")
	}
	b.shoot("narrow")
	b.do(chromedp.EmulateViewport(1300, 900))

	b.solveExample("maximum-capture", "")
	b.see("Sites to open")
	b.see("Market share after")
	b.shoot("maximum-capture")

	b.solveExample("p-median", "")
	b.see("Mean travel")
	b.see("Travels at most")
	b.shoot("p-median")

	b.solveExample("studies/count", "")
	b.see("8 of 8 scenarios ended")
	b.see("count = 8")

	b.solveExample("studies/budget", "")
	b.see("10 of 10 scenarios ended")
	b.shoot("study")
	b.solveExample("huff", string(endless))
	b.see("Solving")
	b.see("● bound")
	b.shoot("running")
	b.do(chromedp.Click(chromedp.CSS("#summary button")))
	b.see("stopped by cancel")
	b.script(`location.hash = "#/jobs"`)
	b.see("cancelled")
	b.shoot("jobs")
	b.solveExample("huff", `{"type": "huf"}`)
	b.see(`did you mean "huff"?`)
}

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
