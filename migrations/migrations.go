// Package migrations holds the numbered SQL that builds Locus's tables. Package jobs applies it.
//
// A released file is never edited: a change to the schema is a new file.
package migrations

import "embed"

// Files are the migrations, in goose's format.
//
//go:embed *.sql
var Files embed.FS
