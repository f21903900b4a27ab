// Package layout checks that the packages keep the import order of docs/architecture.md, and that
// each is documented. It imports only the standard library.
package layout

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/forksweep/forksweep/"

// levels lists the folders, lowest first. A package may import from its own folder and from lower
// levels. "model/*" is several folders, none of which may import another.
var levels = []string{
	"internal/base",
	"internal/kernel",
	"dist",
	"internal/numeric",
	"model",
	"internal/modelkit",
	"model/*",
	"model/all",
	"internal/engine",
	"internal/input",
	"experiments",
	"internal/rundir",
	"results",
	"internal/broker",
	"worker",
	"coordinator",
	"internal/present",
	"cli",
	"internal/testkit",
	"cmd", "bench", "examples", "test",
}

// inputStages orders the packages of internal/input, each of which may import only those before it.
var inputStages = []string{"unit", "formula", "sheet", "parquetfile", "measured", "source", "syntax", "literal", "override", "datafile", "document", "grid"}

func inputStage(pkg string) int {
	return slices.Index(inputStages, strings.TrimPrefix(pkg, "internal/input/"))
}

// importers gives the only folders or packages that may use each of these libraries.
var importers = map[string][]string{
	"github.com/apache/arrow/": {"results", "internal/input/parquetfile"},
	"github.com/chromedp/":     {"internal/testkit"},
	"github.com/nats-io/":      {"internal/broker"},
}

// folderOf returns the folder of levels that holds a package, and its level, which is −1 if there is none.
func folderOf(pkg string) (folder string, level int) {
	parts := strings.Split(pkg, "/")
	if folder = parts[0]; (folder == "internal" || folder == "model") && len(parts) > 1 {
		folder += "/" + parts[1]
	}
	if level = slices.Index(levels, folder); level < 0 && parts[0] == "model" {
		level = slices.Index(levels, "model/*")
	}
	return folder, level
}

func fault(pkg, imported string) string {
	folder, level := folderOf(pkg)
	for prefix, owners := range importers {
		if strings.HasPrefix(imported, prefix) && !slices.Contains(owners, folder) && !slices.Contains(owners, pkg) {
			return "only " + strings.Join(owners, " and ") + " may"
		}
	}
	imported, ours := strings.CutPrefix(imported, module)
	importedFolder, importedLevel := folderOf(imported)
	switch {
	case ours && folder == "internal/input" && importedFolder == folder && (inputStage(imported) < 0 || inputStage(imported) >= inputStage(pkg)):
		return "it is not an earlier stage of internal/input"
	case !ours || importedFolder == folder:
		return ""
	case importedLevel >= level:
		return "it is not on a lower level"
	case importedFolder == "internal/testkit" && folder == "cmd":
		return "it is for tests and benchmarks"
	case strings.HasPrefix(imported, "model/") && level > slices.Index(levels, "model/all") && level < slices.Index(levels, "cli"):
		return "it may know no model by name"
	}
	return ""
}

func TestImportsGoOnlyToLowerLevels(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil || !strings.Contains(string(listing), module+"cli ") {
		t.Fatalf("go list: %v\n%s", err, listing)
	}
	for line := range strings.Lines(string(listing)) {
		names := strings.Fields(line)
		pkg := strings.TrimPrefix(names[0], module)
		if _, level := folderOf(pkg); level < 0 {
			t.Errorf("%s is on no level", pkg)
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
		"dist":                    module + "model",
		"model/dag":               module + "model/forkjoin",
		"internal/numeric/stats":  module + "internal/modelkit/limits",
		"internal/input/override": module + "internal/input/datafile",
		"coordinator":             module + "model/all",
		"cmd/forksweep":           module + "internal/testkit/toymodel",
		"internal/input/measured": "github.com/apache/arrow/go/v15/parquet",
		"worker":                  "github.com/nats-io/nats.go",
		"cli":                     "github.com/apache/arrow/go/v15/arrow",
	} {
		if fault(pkg, imported) == "" {
			t.Errorf("%s may import %s", pkg, imported)
		}
	}
}

func TestInternalHasAtMostTenFoldersAndEachHasALevel(t *testing.T) {
	entries, err := os.ReadDir(filepath.Join("..", "..", "internal"))
	if err != nil || len(entries) > 10 {
		t.Fatalf("internal has %d entries: %v", len(entries), err)
	}
	for _, entry := range entries {
		if _, level := folderOf("internal/" + entry.Name()); level < 0 {
			t.Errorf("internal/%s is on no level", entry.Name())
		}
	}
}

func TestTheArchitecturePageListsTheLevels(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([^`]+)` \\|").FindAllStringSubmatch(section, -1) {
		listed = append(listed, row[1])
		if found, _ := filepath.Glob(filepath.Join("..", "..", row[1])); len(found) == 0 {
			t.Errorf("the page lists %s, which does not exist", row[1])
		}
	}
	if !slices.Equal(listed, levels) {
		t.Errorf("the page lists\n%v\nand the levels are\n%v", listed, levels)
	}
}
