// Locus finds where a facility should go, and proves its answer. See README.md, or run locus --help.
package main

import (
	_ "embed"
	"os"

	"github.com/locus-solver/locus/internal/cli"
)

//go:embed openapi.yaml
var openAPI []byte

func main() { os.Exit(cli.Main(openAPI)) }
