// Package examples holds ready-made submissions. Their data is invented.
package examples

import "embed"

// Files has one submission named after each problem type, such as huff.json, and some variations.
// The folder studies has bodies for /v1/studies. The folder town, which is not embedded, has the guide's files.
//
//go:embed *.json studies/*.json
var Files embed.FS
