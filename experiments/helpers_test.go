package experiments_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
)

var models = func() *model.Registry {
	r, err := model.NewRegistry(all.Models()...)
	if err != nil {
		panic(err)
	}
	return r
}()

// An input is an experiment file, the files beside it and the overrides.
type input struct {
	file      string
	beside    map[string]string
	overrides []string
}

func file(text string, overrides ...string) input { return input{file: text, overrides: overrides} }

// command is overrides alone, on a two-server queue unless they say otherwise.
func command(overrides ...string) input {
	for _, standard := range []string{"model=forkjoin", "servers=2", "load=0.5"} {
		key, _, _ := strings.Cut(standard, "=")
		if !slices.ContainsFunc(overrides, func(o string) bool { return strings.HasPrefix(o, key+"=") }) {
			overrides = append(overrides, standard)
		}
	}
	return input{overrides: overrides}
}

func writeFiles(t testing.TB, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

func (in input) expand(t testing.TB) (*experiments.Experiment, []experiments.Point, error) {
	t.Helper()
	name := "sweep.yaml"
	if in.file == "" {
		name = ""
	}
	if in.beside != nil {
		name = filepath.Join(t.TempDir(), name)
		writeFiles(t, filepath.Dir(name), in.beside)
	}
	e, err := experiments.Parse(name, []byte(in.file), in.overrides, models)
	if err != nil {
		return nil, nil, err
	}
	points, err := collect(e)
	return e, points, err
}

// collect stops at a size that only a fuzzer's sweeps reach.
func collect(e *experiments.Experiment) (points []experiments.Point, _ error) {
	for p, err := range e.Points() {
		if err != nil {
			return points, err
		}
		if points = append(points, p); len(points) == 2000 {
			break
		}
	}
	return points, nil
}

// accepted also checks that the saved experiment loads to the same one.
func (in input) accepted(t testing.TB) (*experiments.Experiment, []experiments.Point) {
	t.Helper()
	e, points, err := in.expand(t)
	if err != nil {
		t.Fatalf("%q %q: %v", in.file, in.overrides, err)
	}
	checkSaved(t, e, points)
	return e, points
}

func checkSaved(t testing.TB, e *experiments.Experiment, points []experiments.Point) {
	t.Helper()
	saved := file(string(e.YAML()))
	for name, content := range e.Files() {
		if saved.beside == nil {
			saved.beside = map[string]string{}
		}
		saved.beside[name] = string(content)
	}
	again, pointsAgain, err := saved.expand(t)
	if err != nil {
		t.Fatalf("the saved experiment does not load: %v\n%s", err, saved.file)
	}
	if got, want := describe(again, pointsAgain), describe(e, points); got != want {
		t.Fatalf("saved as\n%s\nit is\n%s\nand it was\n%s", saved.file, got, want)
	}
}

// describe spells out all that an experiment means.
func describe(e *experiments.Experiment, points []experiments.Point) string {
	var b strings.Builder
	fields := reflect.ValueOf(*e)
	for i := range fields.NumField() {
		if f := fields.Type().Field(i); f.IsExported() && f.Name != "Model" {
			fmt.Fprintf(&b, "%s=%v\n", f.Name, fields.Field(i))
		}
	}
	fmt.Fprintln(&b, e.FreeNames())
	for _, p := range points {
		fmt.Fprint(&b, p.ID, " ", p.Seed)
		for _, v := range slices.Concat(p.Params.Values, p.Free) {
			fmt.Fprint(&b, " ", v.Text)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

func valueOf(e *experiments.Experiment, p experiments.Point, name string) param.Value {
	if name == "seed" {
		return param.Int(p.Seed)
	}
	if i, ok := p.Params.Schema.Index(name); ok {
		return p.Params.Values[i]
	}
	return p.Free[slices.IndexFunc(e.FreeNames(), func(f experiments.FreeName) bool { return f.Name == name })]
}

// check compares some columns, as "a b | a b" with a point between bars.
func (in input) check(t *testing.T, names, want string) *experiments.Experiment {
	t.Helper()
	e, points := in.accepted(t)
	var rows []string
	for _, p := range points {
		var row []string
		for name := range strings.FieldsSeq(names) {
			row = append(row, valueOf(e, p, name).Text)
		}
		rows = append(rows, strings.Join(row, " "))
	}
	if got := strings.Join(rows, " | "); got != want {
		t.Errorf("%q %q: %s\n got %s\nwant %s", in.file, in.overrides, names, got, want)
	}
	return e
}

func (in input) refused(t *testing.T, wants ...string) {
	t.Helper()
	_, _, err := in.expand(t)
	if _, ok := err.(*experiments.Error); !ok {
		t.Errorf("%.300q %.300q: got %v, want an *Error with %q", in.file, in.overrides, err, wants)
		return
	}
	for _, want := range wants {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%.300q %.300q:\n got %v\nwant %s", in.file, in.overrides, err, want)
		}
	}
}

func checkWarning(t *testing.T, e *experiments.Experiment, want string) {
	t.Helper()
	if got := strings.Join(e.Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("warnings: got %q, want %q", got, want)
	}
}
