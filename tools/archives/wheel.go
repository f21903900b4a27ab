package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
)

// findPython returns $PYTHON or python3 if it has pip, and otherwise says so and returns "".
func findPython() string {
	python := cmp.Or(os.Getenv("PYTHON"), "python3")
	if exec.Command(python, "-m", "pip", "--version").Run() != nil {
		log.Printf("skipped: the wheels need %s with pip", python)
		return ""
	}
	return python
}

// buildWheel packs a binary with the Python package. python/hatch_build.py reads the variables.
func buildWheel(python, checkout, binary, version, platform string) (file, error) {
	dir, err := os.MkdirTemp("", "forksweep-wheel-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	pip := exec.Command(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", dir, filepath.Join(checkout, "python"))
	pip.Stdout, pip.Stderr = os.Stderr, os.Stderr
	pip.Env = append(os.Environ(),
		"FORKSWEEP_WHEEL_BINARY="+binary, "FORKSWEEP_WHEEL_VERSION="+version, "FORKSWEEP_WHEEL_PLATFORM="+platform)
	if err := pip.Run(); err != nil {
		return file{}, fmt.Errorf("pip wheel: %w", err)
	}
	wheels, err := os.ReadDir(dir)
	if err != nil || len(wheels) != 1 {
		return file{}, cmp.Or(err, fmt.Errorf("pip wheel wrote %d files", len(wheels)))
	}
	content, err := os.ReadFile(filepath.Join(dir, wheels[0].Name()))
	return file{wheels[0].Name(), content}, err
}
