package main

import (
	_ "embed"
	"fmt"
	"os/exec"
)

//go:embed baselines.py
var pythonBaselines string

// findPython returns an interpreter that has the library. Distributions install their packages
// for their own, which need not be the first on the path.
func findPython(library string) (string, bool) {
	for _, python := range []string{"python3", "/usr/bin/python3", "python"} {
		if exec.Command(python, "-c", "import "+library).Run() == nil {
			return python, true
		}
	}
	return "", false
}

// timePython leaves the start of the interpreter and the import out of the time.
func timePython(python, library string, servers int, tasks float64) (speed, error) {
	o, err := measure(exec.Command(python, "-c", pythonBaselines, library,
		fmt.Sprint(servers), fmt.Sprint(benchLoad), fmt.Sprint(int(tasks)/servers)))
	if err != nil {
		return speed{}, err
	}
	var seconds, mean float64
	if _, err := fmt.Sscan(string(o.stdout), &seconds, &mean); err != nil {
		return speed{}, fmt.Errorf("reading the %s baseline's output %q: %w", library, o.stdout, err)
	}
	return speed{tasks / seconds, mean}, nil
}
