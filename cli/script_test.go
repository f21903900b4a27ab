package cli

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/forksweep/forksweep/internal/testkit/toymodel"
)

// The tests have two commands on their path: forksweep, and toysweep, which adds a model that can misbehave.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"forksweep": func() { Main() },
		"toysweep":  func() { Main(toymodel.Model{Version: 1}) },
	})
}

func TestScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a few hundred processes")
	}
	checkout, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", filepath.Join(checkout, "examples"))
			return nil
		},
	})
}

// exits CODE COMMAND ARG... is exec with a wanted exit code.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE COMMAND ARG...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	if ts.Check(err); got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}
