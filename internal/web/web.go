// Package web is the page at /. Its files are served as they are written.
package web

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"

	"github.com/locus-solver/locus/examples"
)

//go:embed static
var static embed.FS

// ServeHTTP serves the page at /, and its files and the bundled examples under /web/.
func ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/web/")
	if name == "/" {
		name = "index.html"
	}
	data, err := readFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentType(name))
	w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-cache")
	_, _ = w.Write(data) // A client that has gone cannot be told.
}

func readFile(name string) ([]byte, error) {
	if name == "examples.json" {
		return listExamples()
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
