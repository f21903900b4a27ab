// Command apicheck fails if the exported Go API of a checkout is incompatible with that of an
// earlier commit. It runs apidiff, and allows only changes to signatures that named an internal
// type, which no other module could write. `make apidiff` runs it, in the tools module.
//
//	apicheck CHECKOUT COMMIT
package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// aliased lists the internal packages whose types are public through an alias, by their path now
// and in the earlier commit. apidiff does not look behind an alias, so they are checked as public.
var aliased = map[string]string{
	"internal/rundir/progress": "internal/progress", // coordinator.Progress
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: apicheck CHECKOUT COMMIT")
	}
	if err := check(os.Stdout, os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func check(out io.Writer, checkout, commit string) error {
	if _, err := run(checkout, "git", "cat-file", "-e", commit+"^{commit}"); err != nil {
		fmt.Fprintf(out, "skipped: git cannot find commit %.7s here; in a shallow clone, run git fetch --unshallow\n", commit)
		return nil
	}
	changes, err := incompatibleChanges(checkout, commit)
	if err != nil {
		return err
	}
	var breaks []string
	allowed := 0
	for line := range strings.Lines(changes) {
		name, change, _ := strings.Cut(strings.TrimSpace(line), ": ")
		before, _, _ := strings.Cut(change, " to ")
		switch {
		case namesInternal(name):
		case strings.HasPrefix(before, "changed from ") && namesInternal(before):
			allowed++
		default:
			breaks = append(breaks, strings.TrimSpace(line))
		}
	}
	if len(breaks) > 0 {
		return fmt.Errorf("the exported API is incompatible with that of %.7s:\n%s", commit, strings.Join(breaks, "\n"))
	}
	fmt.Fprintf(out, "the exported API is compatible with that of %.7s; changed signatures that named an internal type: %d\n", commit, allowed)
	return nil
}

var internalPath = regexp.MustCompile(`/(internal(?:/[\w/-]+|\b))`)

// namesInternal reports whether apidiff's text mentions an internal package that is not aliased.
func namesInternal(text string) bool {
	for _, match := range internalPath.FindAllStringSubmatch(text, -1) {
		if aliased[match[1]] == "" {
			return true
		}
	}
	return false
}

// incompatibleChanges returns apidiff's report on all packages, with one change on each line.
func incompatibleChanges(checkout, commit string) (string, error) {
	apidiff, err := run(".", "go", "tool", "-n", "apidiff")
	if err != nil {
		return "", err
	}
	module, err := run(checkout, "go", "list", "-m")
	if err != nil {
		return "", err
	}
	temp, err := os.MkdirTemp("", "apicheck")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(temp)
	oldTree, oldAPI := filepath.Join(temp, "tree"), filepath.Join(temp, "api")
	if err := extract(checkout, commit, oldTree); err != nil {
		return "", err
	}
	for now, before := range aliased {
		if err := movePackage(oldTree, module, before, now); err != nil {
			return "", err
		}
	}
	if _, err := run(oldTree, apidiff, "-m", "-w", oldAPI, module); err != nil {
		return "", err
	}
	return run(checkout, apidiff, "-m", "-incompatible", "-allow-internal", oldAPI, module)
}

// extract writes the files of a commit into a new folder.
func extract(checkout, commit, dir string) error {
	archive := dir + ".zip"
	if _, err := run(checkout, "git", "archive", "--output", archive, commit); err != nil {
		return err
	}
	files, err := zip.OpenReader(archive)
	if err != nil {
		return err
	}
	defer files.Close()
	return os.CopyFS(dir, files)
}

// movePackage gives a package of the old tree its present path, since apidiff matches types by path.
func movePackage(tree, module, from, to string) error {
	if from == to {
		return nil
	}
	if err := os.CopyFS(filepath.Join(tree, to), os.DirFS(filepath.Join(tree, from))); err != nil {
		return err
	}
	quoted := func(path string) []byte { return fmt.Appendf(nil, "%q", module+"/"+path) }
	return filepath.WalkDir(tree, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		source, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		return os.WriteFile(path, bytes.ReplaceAll(source, quoted(from), quoted(to)), 0o666)
	})
}

// run returns a command's trimmed output, or an error that holds its standard error.
func run(dir, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}
