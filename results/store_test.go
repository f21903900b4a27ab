package results

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/model"
)

var testJudge = &engine.Judge{
	Plan:     model.Plan{Metrics: []model.Metric{{Name: "a"}, {Name: "b"}, {Name: "c"}}, Controls: []string{"x", "odd;=name"}},
	Schedule: engine.Schedule{Relaxation: 16, Longest: 1 << 20, Warmup: -1},
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func randomBlock(index int) *engine.Block {
	rng := rand.New(rand.NewPCG(1, uint64(index)))
	b := &engine.Block{Index: index, Sketches: []stats.Packed{{0, 5, byte(index%100 + 1)}, {}, {}}}
	for range engine.Lanes {
		b.Measures = append(b.Measures, engine.Measure{Value: rng.NormFloat64(), Weight: 3, Trend: rng.Float64()},
			engine.Measure{}, engine.Measure{Value: 5e-324, Weight: rng.Float64()})
		b.Controls = append(b.Controls, rng.NormFloat64()*1e-9, 0)
	}
	return b
}

func begin(dir string) *Store {
	s := must(OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger()))
	check(s.Begin(Info{Model: "toy"}, []byte("model: toy\n"), map[string][]byte{"data/x.csv": []byte("1\n")}))
	return s
}

func TestStoredWorkReadsBackExactly(t *testing.T) {
	dir, work, theory := t.TempDir(), param.ID{1}, param.ID{2}
	labels := []engine.Label{{Metric: "m", Method: "f", Kind: model.Exact}, {Metric: "m", Method: "g", Note: "past a limit"}}
	values := engine.Floats{}.Append(1.0/3, math.NaN())
	s := begin(dir)
	var want []*engine.Block
	for i := range 3000 { // more than a row group, which then ends inside a block
		want = append(want, randomBlock(i))
		if s.AddBlock(work, testJudge, want[i]); i == 10 {
			check(s.Flush())
		}
	}
	check(s.AddSolutions([][]engine.Label{nil, labels}, []engine.Solution{{Work: theory, Shape: 1, Values: values}, {Work: param.ID{3}}}))
	check(errors.Join(s.Flush(), s.Close()))

	s = must(OpenStore(rundir.Access{Dir: dir}, hclog.NewNullLogger()))
	if got := must(s.Blocks(work, nil, testJudge)); !reflect.DeepEqual(got, want) {
		t.Errorf("%d blocks read back, and differ from the %d written", len(got), len(want))
	}
	if gotLabels, gotValues, _ := s.Solution(theory); !reflect.DeepEqual(gotLabels, labels) || !bytes.Equal(gotValues, values) {
		t.Errorf("theory read back as %v, %v", gotLabels, gotValues)
	}
	if !s.Has(param.ID{3}) || s.Has(param.ID{4}) || s.Len() != 3 {
		t.Errorf("the store holds %d work ids; theory without results must count", s.Len())
	}
}

func TestADamagedPartIsSetAsideAlone(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"flipped bit": func(b []byte) []byte { b[len(b)/3] ^= 1; return b },
		"cut short":   func(b []byte) []byte { return b[:len(b)/2] },
		"emptied":     func([]byte) []byte { return nil },
	} {
		dir := t.TempDir()
		s := begin(dir)
		for i := range 2 {
			s.AddBlock(param.ID{byte(i)}, testJudge, randomBlock(i))
			check(s.Flush())
		}
		check(s.Close())
		victim := must(filepath.Glob(filepath.Join(dir, "replications", "part-000001-*")))[0]
		check(os.WriteFile(victim, damage(must(os.ReadFile(victim))), 0o666))
		if err := Export(new(bytes.Buffer), dir, "replications", "csv"); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s: export gave %v", name, err)
		}

		var log bytes.Buffer
		s = must(OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.New(&hclog.LoggerOptions{Output: &log})))
		_, err := os.Stat(filepath.Join(dir, ".state", "damaged", filepath.Base(victim)))
		if s.Has(param.ID{0}) || !s.Has(param.ID{1}) || err != nil || !strings.Contains(log.String(), filepath.Base(victim)) {
			t.Errorf("%s: has %v and %v; set aside: %v; log: %s", name, s.Has(param.ID{0}), s.Has(param.ID{1}), err, &log)
		}
		check(s.Close())
	}
}

func TestOneCoordinatorAtATime(t *testing.T) {
	dir := t.TempDir()
	first := begin(dir)
	if _, err := OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger()); err == nil || !strings.Contains(err.Error(), "in use by another run") {
		t.Errorf("a second writer got %v", err)
	}
	check(must(OpenStore(rundir.Access{Dir: dir}, hclog.NewNullLogger())).Close())
	check(first.Close())
	check(begin(dir).Close())
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	for name, refused := range map[string]bool{"notes.txt": false, "summary.parquet": true, "experiment.yaml": true, "run.json": true} {
		dir := t.TempDir()
		check(os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
		if refused {
			_, err := OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger())
			if entries := must(os.ReadDir(dir)); err == nil || !strings.Contains(err.Error(), name) || len(entries) != 1 {
				t.Errorf("%s: got %v and %v", name, err, entries)
			}
		} else {
			check(begin(dir).Close())
		}
		if string(must(os.ReadFile(filepath.Join(dir, name)))) != "mine" {
			t.Errorf("%s was changed", name)
		}
	}
}

func TestReadingWritesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "absent")
	check(must(OpenStore(rundir.Access{Dir: dir}, hclog.NewNullLogger())).Close())
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the directory now exists: %v", err)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	check(os.WriteFile(filepath.Join(dir, "run.json"), []byte(`{"format": 2, "seeds": "another shape"}`), 0o666))
	if _, err := OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger()); err == nil || !strings.Contains(err.Error(), "newer forksweep") {
		t.Errorf("got %v", err)
	}
}
