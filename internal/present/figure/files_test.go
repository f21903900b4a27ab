package figure

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
)

func TestNamesAreSafeAndDistinct(t *testing.T) {
	var plots []experiments.Plot
	for _, title := range []string{"../../Up: <b>", "up b", "up-b-2", "NUL", "待ち時間", strings.Repeat("x", 500)} {
		plots = append(plots, experiments.Plot{X: "load", Y: mean, Title: title})
	}
	var names []string
	for _, f := range eightMethods(2).figures(plots...) {
		names = append(names, f.Name)
	}
	wantTexts(t, "names", names, "up-b", "up-b-2", "up-b-2-2", "nul-figure", "response_mean-by-load", strings.Repeat("x", 80))
}

func TestSaveRemovesOnlyItsOwnStaleFiles(t *testing.T) {
	dir := t.TempDir()
	save := func(title string) {
		t.Helper()
		if err := Save(dir, newSweep("x").at(1).simulated(1, 0).figures(experiments.Plot{X: "x", Y: mean, Title: title})); err != nil {
			t.Fatal(err)
		}
	}
	save("old")
	svg, err := os.ReadFile(filepath.Join(dir, Folder, "old.svg"))
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"copy.svg": svg, "notes.txt": nil, "old.pdf": []byte("edited")} {
		if err := os.WriteFile(filepath.Join(dir, Folder, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	save("new")
	entries, err := os.ReadDir(filepath.Join(dir, Folder))
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	wantTexts(t, "files", names, "copy.svg", "new.pdf", "new.png", "new.svg", "notes.txt", "old.pdf")
}
