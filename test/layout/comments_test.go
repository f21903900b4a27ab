package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// undocumented lists the folders of Go files without a package comment. It reads files of every
// build tag. A comment in a test file counts only in a folder that has nothing but tests.
func undocumented(t *testing.T, tree fs.FS) []string {
	code, tests := map[string]bool{}, map[string]bool{}
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir // as the go command does
		case path.Ext(name) != ".go":
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		documented, comment := code, file.Doc.Text()
		if strings.HasSuffix(name, "_test.go") {
			documented = tests
		}
		found := strings.HasPrefix(comment, "Package "+file.Name.Name+" ") || file.Name.Name == "main" && comment != ""
		documented[path.Dir(name)] = documented[path.Dir(name)] || found
		return nil
	})
	if err != nil || len(code) == 0 {
		t.Fatalf("found %d packages: %v", len(code), err)
	}
	folders := tests
	maps.Copy(folders, code)
	maps.DeleteFunc(folders, func(_ string, documented bool) bool { return documented })
	return slices.Sorted(maps.Keys(folders))
}

func TestEveryPackageHasAComment(t *testing.T) {
	for _, folder := range undocumented(t, os.DirFS("../..")) {
		t.Errorf(`%s has no comment "Package NAME ..." that says its job and what it may import`, folder)
	}
}

func TestAMissingCommentIsSeen(t *testing.T) {
	tree := fstest.MapFS{}
	for name, source := range map[string]string{
		"good/a.go":         "package good",
		"good/b.go":         "// Package good is.\npackage good",
		"tests/a_test.go":   "// Package tests is.\npackage tests",
		"bare/a.go":         "package bare",
		"bare/a_test.go":    "// Package bare is.\npackage bare",
		"tagged/a.go":       "//go:build unix\npackage main",
		"wrong/a.go":        "// Package other is.\npackage wrong",
		"x/testdata/any.go": "package any",
	} {
		tree[name] = &fstest.MapFile{Data: []byte(source)}
	}
	if got, want := undocumented(t, tree), []string{"bare", "tagged", "wrong"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
