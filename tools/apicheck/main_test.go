package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var released = map[string]string{
	"go.mod":                        "module example.com/m\n\ngo 1.26\n",
	"internal/progress/progress.go": "package progress\ntype Snapshot struct{ Done int }\n",
	"internal/param/param.go":       "package param\ntype ID int\ntype Point struct{ Seed int }\n",
	"extra/extra.go":                "package extra\n",
	"api/api.go": `package api
import ("example.com/m/internal/param"; "example.com/m/internal/progress")
type Progress = progress.Snapshot
type Point struct{ Seed int }
func Run(name string) (p Progress) { return }
func Has(id param.ID) {}
func Load(path string) {}
`,
}

// writeTree writes the released files, with pairs of old and new text replaced in paths and contents.
func writeTree(t *testing.T, dir string, replacements ...string) {
	edit := strings.NewReplacer(replacements...)
	for name, content := range released {
		path := filepath.Join(dir, edit.Replace(name))
		if err := errors.Join(os.RemoveAll(filepath.Join(dir, name)), os.MkdirAll(filepath.Dir(path), 0o777),
			os.WriteFile(path, []byte(edit.Replace(content)), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func releasedRepository(t *testing.T) string {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("needs git")
	}
	dir := t.TempDir()
	writeTree(t, dir)
	for _, command := range []string{"init", "add .", "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -m release"} {
		if _, err := run(dir, "git", strings.Fields(command)...); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestOnlyBreaksFail(t *testing.T) {
	for name, c := range map[string]struct{ old, new, want string }{
		"an addition":                   {"func Load", "func New() {}\nfunc Load", ""},
		"an internal signature":         {"id param.ID", "id param.ID, n int", ""},
		"an internal package":           {"internal/param", "internal/engine/param", ""},
		"a removed function":            {"func Load", "func load", "Load: removed"},
		"a removed package":             {"extra", "other", "extra: removed"},
		"a signature":                   {"path string", "path []byte", "Load: changed"},
		"a signature made internal":     {"path string", "path param.ID", "Load: changed"},
		"a signature with an alias":     {"name string", "name int", "Run: changed"},
		"a field behind an alias":       {"Done int", "Finished int", "Snapshot.Done: removed"},
		"a type moved behind an alias":  {"Point struct{ Seed int }\nfunc", "Point = param.Point\nfunc", "Point: changed"},
		"an alias given another target": {"= progress.Snapshot", "= []progress.Snapshot", "Progress: changed"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := releasedRepository(t)
			writeTree(t, dir, c.old, c.new, "internal/progress", "internal/rundir/progress")
			err := check(new(strings.Builder), dir, "HEAD")
			if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestAMissingCommitIsSkipped(t *testing.T) {
	var out strings.Builder
	if err := check(&out, releasedRepository(t), strings.Repeat("1", 40)); err != nil || !strings.HasPrefix(out.String(), "skipped") {
		t.Errorf("got %v and %q", err, &out)
	}
}
