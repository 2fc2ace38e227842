package api

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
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
		} else if shown[1] != "" || tries > 500 {
			b.Fatalf("waiting for %q, the page shows:\n%s", text, shown[0])
		}
		time.Sleep(30 * time.Millisecond)
	}
}

// wait waits until an expression is true.
func (b browser) wait(format string, args ...any) {
	b.Helper()
	expression := fmt.Sprintf(format, args...)
	for tries := 0; !ask(b, chromedp.Evaluate[bool]("Boolean("+expression+")")); tries++ {
		if tries > 500 {
			b.Fatalf("waiting for %s, the page shows:\n%s", expression, ask(b, chromedp.Evaluate[string](`document.body.innerText`)))
		}
		time.Sleep(30 * time.Millisecond)
	}
}

// choose sets a field as a user would. In a list, the value may also be a choice's text.
func (b browser) choose(selector, value string) {
	b.Helper()
	const option = `[...document.querySelector(%[1]q).options ?? []].find((o) => o.value === %[2]q || o.text === %[2]q)`
	b.wait(`document.querySelector(%q) && (!document.querySelector(%[1]q).options || `+option+`)`, selector, value)
	b.script(`const e = document.querySelector(%[1]q); e.value = `+option+`?.value ?? %[2]q; e.dispatchEvent(new Event("change"))`,
		selector, value)
}

func (b browser) value(selector string) string {
	return ask(b, chromedp.Evaluate[string](fmt.Sprintf(`document.querySelector(%q).value`, selector)))
}

// press clicks the button with a text, once it can be.
func (b browser) press(text string) {
	b.Helper()
	const find = `[...document.querySelectorAll("button")].find((e) => e.innerText === %q && !e.disabled && e.offsetParent)`
	b.wait(find, text)
	b.script(find+".click()", text)
}

// clickMap clicks at some shares of the map's width and height.
func (b browser) clickMap(across, down float64) {
	b.Helper()
	b.wait(`document.querySelector("canvas.map")?.width > 300`)
	b.script(`document.querySelector("canvas.map").scrollIntoView({block: "center"})`)
	box := ask(b, chromedp.Evaluate[struct{ X, Y, Width, Height float64 }](
		`document.querySelector("canvas.map").getBoundingClientRect().toJSON()`))
	b.do(chromedp.MouseClickXY(box.X+across*box.Width, box.Y+down*box.Height))
}

func (b browser) shoot(name string) {
	if folder := os.Getenv("LOCUS_SCREENSHOTS"); folder != "" {
		b.do(chromedp.Sleep(time.Second))
		if err := os.WriteFile(filepath.Join(folder, name+".png"), ask(b, chromedp.FullScreenshot(100)), 0o600); err != nil {
			b.Fatal(err)
		}
	}
}

// upload gives a file to the field of one table, and waits until that is chosen.
func (b browser) upload(table, name, content string) {
	b.Helper()
	file := filepath.Join(b.TempDir(), name)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		b.Fatal(err)
	}
	b.wait(`document.querySelector("#%s-file")`, table)
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#"+table+"-file"), []string{file}))
	b.wait(`document.querySelector("#%s-file").closest(".control").querySelector("select").innerText.includes(%q)`, table, name)
}

// uploadTown gives one of the guide's files.
func (b browser) uploadTown(table, name string) {
	b.Helper()
	content, err := os.ReadFile("../examples/town/" + name)
	if err != nil {
		b.Fatal(err)
	}
	b.upload(table, name, string(content))
}

// ask goes to an empty form for a problem type.
func (b browser) ask(kind string) {
	b.Helper()
	b.script(`location.hash = "#/"`)
	b.press("Start again")
	b.choose("#question", kind)
}

// solve submits the form, waits for the answer and its map, and returns the job's path.
func (b browser) solve() string {
	b.Helper()
	b.press("Solve")
	b.see("Edit and run again")
	b.wait(`document.querySelector("#map canvas")`)
	return "/v1" + ask(b, chromedp.Evaluate[string](`location.hash.slice(1)`))
}

func (b browser) fitsItsScreen() {
	b.Helper()
	if ask(b, chromedp.Evaluate[bool](`document.documentElement.scrollWidth > innerWidth`)) {
		b.Error("the page is wider than its screen")
	}
}
