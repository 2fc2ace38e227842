// Package web is the page at /. Its files are served as they are written.
package web

import (
	"embed"
	"encoding/json"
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
	data, err := static.ReadFile("static/" + name)
	if name == "examples.json" {
		data, err = listExamples()
	}
	if err != nil {
		http.NotFound(w, r)
		return
	}
	// Some systems register .js as plain text.
	if w.Header().Set("Content-Type", mime.TypeByExtension(path.Ext(name))); path.Ext(name) == ".js" {
		w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
	}
	w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-cache")
	_, _ = w.Write(data) // A client that has gone cannot be told.
}

func listExamples() ([]byte, error) {
	texts := map[string]string{}
	err := fs.WalkDir(examples.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var text []byte
			text, err = examples.Files.ReadFile(name)
			texts[strings.TrimSuffix(name, ".json")] = string(text)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(texts)
}
