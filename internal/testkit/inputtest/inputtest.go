// Package inputtest runs an experiment's text through every stage of reading, so that the tests of each
// stage check what a user would see. It may import experiments and the built-in models.
package inputtest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
)

// Models holds the built-in models.
var Models = func() *model.Registry {
	r, err := model.NewRegistry(all.Models()...)
	if err != nil {
		panic(err)
	}
	return r
}()

// An Input is an experiment file, the files beside it and the overrides.
type Input struct {
	Text      string
	Beside    map[string]string
	Overrides []string
}

// File is a file named sweep.yaml, with overrides.
func File(text string, overrides ...string) Input { return Input{Text: text, Overrides: overrides} }

// Command is overrides alone, on a two-server queue unless they say otherwise.
func Command(overrides ...string) Input {
	for _, standard := range []string{"model=forkjoin", "servers=2", "load=0.5"} {
		key, _, _ := strings.Cut(standard, "=")
		if !slices.ContainsFunc(overrides, func(o string) bool { return strings.HasPrefix(o, key+"=") }) {
			overrides = append(overrides, standard)
		}
	}
	return Input{Overrides: overrides}
}

// WriteFiles writes files, given by relative paths, into a folder.
func WriteFiles(t testing.TB, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

// Expand parses the input and lists its points.
func (in Input) Expand(t testing.TB) (*experiments.Experiment, []experiments.Point, error) {
	t.Helper()
	name := "sweep.yaml"
	if in.Text == "" {
		name = ""
	}
	if in.Beside != nil {
		name = filepath.Join(t.TempDir(), name)
		WriteFiles(t, filepath.Dir(name), in.Beside)
	}
	e, err := experiments.Parse(name, []byte(in.Text), in.Overrides, Models)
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

// Accepted requires that the input is valid, and that its saved form loads to the same experiment.
func (in Input) Accepted(t testing.TB) (*experiments.Experiment, []experiments.Point) {
	t.Helper()
	e, points, err := in.Expand(t)
	if err != nil {
		t.Fatalf("%q %q: %v", in.Text, in.Overrides, err)
	}
	checkSaved(t, e, points)
	return e, points
}

func checkSaved(t testing.TB, e *experiments.Experiment, points []experiments.Point) {
	t.Helper()
	saved := File(string(e.YAML()))
	for name, content := range e.Files() {
		if saved.Beside == nil {
			saved.Beside = map[string]string{}
		}
		saved.Beside[name] = string(content)
	}
	again, pointsAgain, err := saved.Expand(t)
	if err != nil {
		t.Fatalf("the saved experiment does not load: %v\n%s", err, saved.Text)
	}
	if got, want := Describe(again, pointsAgain), Describe(e, points); got != want {
		t.Fatalf("saved as\n%s\nit is\n%s\nand it was\n%s", saved.Text, got, want)
	}
}

// Describe lists an experiment's settings and points, for comparison.
func Describe(e *experiments.Experiment, points []experiments.Point) string {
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

// ValueOf is a point's value of a parameter, a free name or the seed.
func ValueOf(e *experiments.Experiment, p experiments.Point, name string) param.Value {
	if name == "seed" {
		return param.Int(p.Seed)
	}
	if i, ok := p.Params.Schema.Index(name); ok {
		return p.Params.Values[i]
	}
	return p.Free[slices.IndexFunc(e.FreeNames(), func(f experiments.FreeName) bool { return f.Name == name })]
}

// Check compares the values of some names at every point with want, written as "a b
//
// a b".
func (in Input) Check(t *testing.T, names, want string) *experiments.Experiment {
	t.Helper()
	e, points := in.Accepted(t)
	var rows []string
	for _, p := range points {
		var row []string
		for name := range strings.FieldsSeq(names) {
			row = append(row, ValueOf(e, p, name).Text)
		}
		rows = append(rows, strings.Join(row, " "))
	}
	if got := strings.Join(rows, " | "); got != want {
		t.Errorf("%q %q: %s\n got %s\nwant %s", in.Text, in.Overrides, names, got, want)
	}
	return e
}

// Refused requires an *experiments.Error that contains each of wants.
func (in Input) Refused(t *testing.T, wants ...string) {
	t.Helper()
	_, _, err := in.Expand(t)
	if _, ok := err.(*experiments.Error); !ok {
		t.Errorf("%.300q %.300q: got %v, want an *Error with %q", in.Text, in.Overrides, err, wants)
		return
	}
	for _, want := range wants {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%.300q %.300q:\n got %v\nwant %s", in.Text, in.Overrides, err, want)
		}
	}
}

// CheckWarning requires a warning that contains want, or no warning if want is empty.
func CheckWarning(t *testing.T, e *experiments.Experiment, want string) {
	t.Helper()
	if got := strings.Join(e.Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("warnings: got %q, want %q", got, want)
	}
}

// Forkjoin is the first line of a file.
const Forkjoin = "model: forkjoin\n"

// FullExample uses most features of the format.
const FullExample = `name: width-and-variability
model: forkjoin
params:
  service: gamma(mean=1, scv=variability)
  need: servers - 1
  cancel: true
grid:
  servers: [2, 4, 8, 16]
  load: {from: 0.1, to: 0.9, step: 0.1}
  variability: {from: 0.25, to: 4, count: 5, scale: log}
where: servers * load < 12
compute: [simulation, theory]
precision: 0.5%
quantiles: [0.5, 0.99]
max_jobs: 1000000
seed: 10
plots:
  - {x: load, y: response_mean, color: servers, facet: variability, log_y: true}
`

// WithData is an experiment with a service law, and with data in the file "in/my data.csv".
func WithData(law, data string) Input {
	return Input{Text: Forkjoin + "params: {servers: 2, load: 0.5, service: " + law + "}", Beside: map[string]string{"in/my data.csv": data}}
}

// UTF16LE encodes text as Excel's "Unicode text" does.
func UTF16LE(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

// AcceptedOrExplained checks what holds for any input: it is refused in one printable line, or it is
// saved as a file that means the same.
func AcceptedOrExplained(t *testing.T, in Input) {
	// A fuzzer must not name the machine's own files.
	text := strings.ToLower(fmt.Sprint(in))
	if strings.ContainsAny(text, `/\`) && (strings.Contains(text, "empirical") || strings.Contains(text, "points")) {
		t.Skip()
	}
	e, points, err := in.Expand(t)
	if err == nil {
		checkSaved(t, e, points)
		return
	}
	if _, ok := err.(*experiments.Error); !ok || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Fatalf("%T %q", err, err)
	}
}
