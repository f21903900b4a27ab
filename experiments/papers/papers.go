// Package papers holds the experiments that "forksweep reproduce" runs, which docs/background/papers.md
// describes. It imports only the standard library.
package papers

import (
	"embed"
	"io/fs"
)

//go:embed */*.yaml
var files embed.FS

// Files has a folder for each paper. PAPER/ITEM.yaml is an experiment file, for experiments.Parse.
// The format of the other files, paper.yaml and ITEM.printed.yaml, may change.
func Files() fs.FS { return files }
