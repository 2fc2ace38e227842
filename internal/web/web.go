// Package web is the page at /. Its files are served as they are written.
package web

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"regexp"
	"strings"

	"github.com/locus-solver/locus/examples"
)

//go:embed static
var static embed.FS

// Page serves the page at /, and its files, its settings and the bundled examples under /web/.
type Page struct {
	// MapTiles is empty, or a URL that CheckTiles accepts. MapCredit is shown with its tiles.
	MapTiles, MapCredit string
}

// tileOrigin is the scheme and the host of a URL of tiles, or empty.
func tileOrigin(tiles string) string { return tileURL.FindString(tiles) }

var tileURL = regexp.MustCompile(`^https?://[A-Za-z0-9.-]+(:\d+)?/`)

// CheckTiles says what is wrong with the URL of a street map's tiles, if anything.
func CheckTiles(tiles string) error {
	if tileOrigin(tiles) == "" {
		return errors.New("must start with http:// or https:// and one host, as in https://tiles.example/{z}/{x}/{y}.png")
	}
	for _, place := range []string{"{z}", "{x}", "{y}"} {
		if !strings.Contains(tiles, place) {
			return fmt.Errorf("must have {z}, {x} and {y}, and lacks %s", place)
		}
	}
	return nil
}

func (p Page) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/web/")
	if name == "/" {
		name = "index.html"
	}
	data, err := p.readFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	images := strings.TrimSpace("'self' data: " + tileOrigin(p.MapTiles))
	w.Header().Set("Content-Type", contentType(name))
	w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src "+images+"; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-cache")
	_, _ = w.Write(data) // A client that has gone cannot be told.
}

func (p Page) readFile(name string) ([]byte, error) {
	switch name {
	case "examples.json":
		return listExamples()
	case "settings.json":
		return json.Marshal(map[string]string{"tiles": p.MapTiles, "credit": p.MapCredit})
	}
	return static.ReadFile("static/" + name)
}

func contentType(name string) string {
	extension := path.Ext(name)
	if extension == ".js" { // Some systems register it as plain text.
		return "text/javascript; charset=utf-8"
	}
	return mime.TypeByExtension(extension)
}

// listExamples returns a JSON object with the text of each bundled example under its name.
func listExamples() ([]byte, error) {
	texts := map[string]string{}
	err := fs.WalkDir(examples.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := examples.Files.ReadFile(name)
		if err != nil {
			return err
		}
		texts[strings.TrimSuffix(name, ".json")] = string(text)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading the bundled examples: %w", err)
	}
	return json.Marshal(texts)
}
