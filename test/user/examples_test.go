package user

import (
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

type record map[string]string

func (r record) number(column string) float64 { return must(strconv.ParseFloat(r[column], 64)) }

func records(text string) (rows []record) {
	lines := must(csv.NewReader(strings.NewReader(text)).ReadAll())
	for _, line := range lines[1:] {
		row := record{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestEveryExampleFileRuns(t *testing.T) {
	for _, file := range must(filepath.Glob(filepath.Join(checkout, "examples", "*.yaml"))) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			dir := t.TempDir()
			run(t, dir, "forksweep", "run", file, "precision=5%", "--out", "out")
			if figures := must(filepath.Glob(filepath.Join(dir, "out", "figures", "*.svg"))); len(figures) == 0 {
				t.Error("no figure was drawn")
			}
		})
	}
}

func TestTheGoProgramRunsASweepAndReadsIt(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(run(t, checkout, "go", "run", "./examples/go-api", t.TempDir())), "\n")
	fields := strings.Fields(lines[0])
	mean, halfWidth := must(strconv.ParseFloat(fields[2], 64)), must(strconv.ParseFloat(fields[4], 64))
	if len(lines) != 3 || math.Abs(mean-7) > 2*halfWidth+0.01 { // (12 − load)/(8(1 − load)), shown to two decimals
		t.Errorf("got %q", lines)
	}
}

func TestAModelInAModuleOfItsOwn(t *testing.T) {
	dir := t.TempDir()
	program := filepath.Join(dir, "impatient"+strings.TrimSpace(run(t, dir, "go", "env", "GOEXE")))
	run(t, filepath.Join(checkout, "examples", "own-model"), "go", "build", "-o", program, ".")
	sweep := []string{"run", "model=impatient", "patience=1,2", "load=0.5,1.5", "quantiles=0.9"}
	run(t, dir, program, append(sweep, "--out", "local")...)

	checked := 0
	for _, row := range records(run(t, dir, program, "export", "local")) {
		if row["metric"] != "lost_share" {
			continue
		}
		// M/M/1 with a fixed patience (Barrer 1957).
		load := row.number("load")
		tail := math.Exp(-(1 - load) * row.number("patience"))
		want := (1 - load) * load * tail / (1 - load*load*tail)
		if checked++; math.Abs(row.number("value")-want) > 2*(row.number("ci_high")-row.number("value")) {
			t.Errorf("got %v, want %v", row, want)
		}
	}
	if figures := must(filepath.Glob(filepath.Join(dir, "local", "figures", "*.svg"))); checked != 4 || len(figures) == 0 {
		t.Errorf("%d shares and %d figures", checked, len(figures))
	}

	address := loopback.Address(t)
	worker := exec.CommandContext(t.Context(), program, "worker", "--nats", address)
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = worker.Wait() }) // the context has killed it
	run(t, dir, program, append(sweep, "--out", "remote", "--slots", "0", "--listen", address)...)
	if string(must(os.ReadFile(filepath.Join(dir, "local", "summary.parquet")))) != string(must(os.ReadFile(filepath.Join(dir, "remote", "summary.parquet")))) {
		t.Error("a worker process gives another summary")
	}
}
