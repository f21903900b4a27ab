//go:build install && unix

package user

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func runsTheQuickstart(t *testing.T, program, examples string) {
	dir := t.TempDir()
	run(t, dir, program, "run", filepath.Join(examples, "quickstart.yaml"))
	if rows := records(run(t, dir, program, "export", "runs/quickstart")); len(rows) < 36 || rows[0]["status"] != "ok" {
		t.Errorf("got %v", rows)
	}
}

func TestInstallFromAnArchive(t *testing.T) {
	dir, name := t.TempDir(), "forksweep_v9.8.7_"+runtime.GOOS+"_"+runtime.GOARCH
	run(t, checkout, "make", "dist", "VERSION=v9.8.7", "ARCHIVES="+dir, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(must(os.ReadFile(filepath.Join(dir, name+".tar.gz")))), name)
	if sums := string(must(os.ReadFile(filepath.Join(dir, "SHA256SUMS")))); sums != want {
		t.Errorf("checksums %q, want %q", sums, want)
	}
	run(t, dir, "tar", "xzf", name+".tar.gz")
	program := filepath.Join(dir, name, "forksweep")
	if version := run(t, dir, program, "version"); !strings.HasPrefix(version, "forksweep v9.8.7 ") {
		t.Errorf("got %q", version)
	}
	runsTheQuickstart(t, program, filepath.Join(dir, name, "examples"))
}

func TestInstallFromAClone(t *testing.T) {
	if _, err := os.Stat(filepath.Join(checkout, ".git")); err != nil {
		t.Skip("this is no git checkout")
	}
	dir := t.TempDir()
	run(t, dir, "git", "clone", "--quiet", "file://"+checkout, "clone")
	t.Setenv("GOBIN", dir)
	// With the archive's settings, the two tests share what is compiled.
	t.Setenv("CGO_ENABLED", "0")
	run(t, filepath.Join(dir, "clone"), "go", "install", "-trimpath", "./cmd/forksweep")
	runsTheQuickstart(t, filepath.Join(dir, "forksweep"), filepath.Join(dir, "clone", "examples"))
}
