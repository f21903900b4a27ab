// Package layout holds the packages to the order of docs/architecture.md.
package layout

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/forksweep/forksweep/"

// A package may import only from lines above its own. A pattern with a star is several packages,
// none of which knows another.
var order = []string{
	"internal/atomicfile", "internal/buildinfo", "internal/browsertest", "internal/httpauth", "internal/memo",
	"internal/progress", "internal/rundir", "internal/spell", "internal/usertext",
	"internal/kernel", "internal/precedence",
	"dist",
	"internal/stats",
	"internal/theory/queue", "internal/theory/*",
	"model",
	"internal/stability", "internal/param", "internal/toymodel", "internal/limits", "internal/workload",
	"internal/engine", "internal/modeltest",
	"model/*", "model/all", "internal/coverage",
	"internal/formula", "internal/sheet", "experiments", "experiments/papers",
	"results",
	"internal/broker",
	"worker",
	"coordinator",
	"internal/report/chart", "internal/report/figure", "internal/report/page", "internal/report",
	"internal/comparison", "internal/reproduce",
	"cli",
	"cmd/*", "bench", "bench/*", "examples/*", "test/*",
}

// soleImporter gives the one package that may use each of these.
var soleImporter = map[string]string{
	"github.com/apache/arrow/": "results",
	"github.com/nats-io/":      "internal/broker",
}

func place(pkg string) int {
	if i := slices.Index(order, pkg); i >= 0 {
		return i
	}
	return slices.IndexFunc(order, func(pattern string) bool {
		matched, _ := path.Match(pattern, pkg)
		return matched
	})
}

func fault(pkg, imported string) string {
	for prefix, owner := range soleImporter {
		if strings.HasPrefix(imported, prefix) && pkg != owner {
			return "only " + owner + " may"
		}
	}
	imported, ours := strings.CutPrefix(imported, module)
	switch {
	case ours && place(imported) >= place(pkg):
		return "it is not above"
	case ours && strings.HasPrefix(imported, "model/") && place(pkg) > place("internal/coverage") && place(pkg) < place("cli"):
		return "it may know no model by name"
	}
	return ""
}

func TestImportsPointOnlyUp(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil || !strings.Contains(string(listing), module+"cli ") {
		t.Fatalf("go list: %v\n%s", err, listing)
	}
	for line := range strings.Lines(string(listing)) {
		names := strings.Fields(line)
		pkg := strings.TrimPrefix(names[0], module)
		if place(pkg) < 0 {
			t.Errorf("%s has no place in the order", pkg)
			continue
		}
		for _, imported := range names[1:] {
			if why := fault(pkg, imported); why != "" {
				t.Errorf("%s imports %s: %s", pkg, imported, why)
			}
		}
	}
}

func TestFaultsAreSeen(t *testing.T) {
	for pkg, imported := range map[string]string{
		"dist":        module + "model",
		"model/dag":   module + "model/forkjoin",
		"coordinator": module + "model/all",
		"worker":      "github.com/nats-io/nats.go",
		"cli":         "github.com/apache/arrow/go/v15/arrow",
	} {
		if fault(pkg, imported) == "" {
			t.Errorf("%s may import %s", pkg, imported)
		}
	}
}
