// Command archives builds the release archives, the Python wheels and their checksums. `make dist`
// runs it. It imports only the standard library.
//
//	archives CHECKOUT OUT VERSION OS/ARCH...
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 5 {
		log.Fatal("usage: archives CHECKOUT OUT VERSION OS/ARCH...")
	}
	if err := release(os.Args[1], os.Args[2], os.Args[3], os.Args[4:]); err != nil {
		log.Fatal(err)
	}
}

func release(checkout, out, version string, platforms []string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	python := findPython()
	var sums []byte
	for _, platform := range platforms {
		files, err := releaseFiles(checkout, version, platform, python)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		for _, f := range files {
			if err := os.WriteFile(filepath.Join(out, f.name), f.content, 0o644); err != nil {
				return err
			}
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(f.content), f.name)
			log.Print(filepath.Join(out, f.name))
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}

type file struct {
	name    string
	content []byte
}

// releaseFiles compiles for one platform. It returns the archive and, unless python is empty, the wheel.
func releaseFiles(checkout, version, platform, python string) ([]file, error) {
	stage, err := os.MkdirTemp("", "forksweep-archive-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(stage)
	system, arch, _ := strings.Cut(platform, "/")
	name := strings.Join([]string{"forksweep", version, system, arch}, "_")
	top := filepath.Join(stage, name)
	if err := copyManual(checkout, top); err != nil {
		return nil, err
	}
	binary, extension, pack := filepath.Join(top, "forksweep"), ".tar.gz", tarOf
	if system == "windows" {
		binary, extension, pack = binary+".exe", ".zip", zipOf
	}
	build := exec.Command("go", "build", "-trimpath", "-o", binary,
		"-ldflags", "-s -w -X github.com/forksweep/forksweep/internal/base/buildinfo.stamped="+version, "./cmd/forksweep")
	build.Dir, build.Stderr = checkout, os.Stderr
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	if err := build.Run(); err != nil {
		return nil, err
	}
	content, err := pack(os.DirFS(stage))
	archive := file{name + extension, content}
	if err != nil || python == "" {
		return []file{archive}, err
	}
	wheel, err := buildWheel(python, checkout, binary, version, platform)
	return []file{archive, wheel}, err
}

func copyManual(checkout, top string) error {
	for _, folder := range []string{"docs", "examples", "deploy"} {
		if err := os.CopyFS(filepath.Join(top, folder), os.DirFS(filepath.Join(checkout, folder))); err != nil {
			return err
		}
	}
	for _, file := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(filepath.Join(checkout, file))
		if err == nil {
			err = os.WriteFile(filepath.Join(top, file), text, 0o644)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func zipOf(files fs.FS) ([]byte, error) {
	var content bytes.Buffer
	w := zip.NewWriter(&content)
	err := errors.Join(w.AddFS(files), w.Close())
	return content.Bytes(), err
}

func tarOf(files fs.FS) ([]byte, error) {
	var content bytes.Buffer
	compressor := gzip.NewWriter(&content)
	w := tar.NewWriter(compressor)
	err := errors.Join(w.AddFS(files), w.Close(), compressor.Close())
	return content.Bytes(), err
}
