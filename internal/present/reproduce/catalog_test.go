package reproduce

import (
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/experiments/papers"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func builtIn() *model.Registry { return must(model.NewRegistry(all.Models()...)) }

func TestEveryFileBelongsToAnItemAndLoadsCleanly(t *testing.T) {
	items := must(Items())
	if len(items) != 32 {
		t.Errorf("%d items, want 32", len(items))
	}
	used := map[string]bool{}
	for _, item := range items {
		used[item.Name+".printed.yaml"], used[item.Paper.Name+"/paper.yaml"] = true, true
		if item.Sheet.Title == "" || item.Sheet.Caption == "" || len(item.Sheet.Claims) == 0 {
			t.Errorf("%s lacks a title, a caption or a claim", item.Name)
		}
	}
	for _, sweep := range must(NewPlan(items, nil, builtIn(), "out")).Sweeps {
		used[sweep.Experiment.Name+".yaml"] = true
		if warnings := sweep.Experiment.Warnings(); len(warnings) > 0 {
			t.Errorf("%s: %q", sweep.Dir, warnings)
		}
	}
	for _, name := range must(fs.Glob(papers.Files(), "*/*")) {
		if !used[name] {
			t.Errorf("no item uses %s", name)
		}
	}
}

// blank lists the cells and claims of an item, without our values.
func blank(item Item) []*comparison.Result {
	data := map[string]*comparison.Data{"": {}}
	for _, used := range item.Sheet.Uses {
		data[used] = &comparison.Data{}
	}
	return must(item.Sheet.Compare(data, comparison.Skipped)).Results()
}

// The list of printed numbers uses the papers' letters, and its own names for tables and columns.
var (
	parameters = map[string]string{"N": "servers", "p": "feedback", "lambda": "arrival_rate", "rho": "load", "B": "truncation",
		"mu2": "second_speed", "q_r": "regular_share", "m": "population"}
	tables = map[string]string{"I": "1", "3.1 eq. 3.12": "1", "3.1 eq. 3.16": "2", "3.1 eq. 3.24": "3", "3.1 eq. 3.27": "4", "3.1 eq. 3.29": "5"}
)

type printedNumber struct{ paper, table, params, quantity, printed, halfWidth, recomputed, status string }

func printedNumbers() (numbers []printedNumber) {
	for _, r := range must(csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/printed.csv"))))).ReadAll())[1:] {
		numbers = append(numbers, printedNumber{r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]})
	}
	return numbers
}

func (n printedNumber) inText() bool {
	return strings.HasPrefix(n.table, "text") || strings.HasPrefix(n.table, "eq.")
}

func (n printedNumber) item() string {
	if table, renamed := tables[n.table]; renamed {
		return n.paper + "/table-" + table
	}
	return n.paper + "/table-" + n.table
}

func same(text string, x float64) bool {
	value, _ := strconv.ParseFloat(strings.TrimLeft(text, "<>="), 64) // an empty half-width is 0
	return math.Abs(value-x) < 1e-12
}

func (n printedNumber) is(r *comparison.Result) bool {
	if n.inText() != (r.Says != "") || !same(n.printed, r.Printed.Value) || !same(n.halfWidth, r.Printed.HalfWidth) || !same(n.recomputed, r.Recomputed.Value) {
		return false
	}
	if n.inText() {
		return strings.ContainsAny(n.printed, "<>") == strings.ContainsAny(r.Printed.Text, "<>≤≥")
	}
	for pair := range strings.SplitSeq(n.params, ";") {
		letter, text, _ := strings.Cut(pair, "=")
		name := parameters[letter]
		if letter == "lambda" && r.At["load"] != "" {
			name = "load" // tasks have mean 1
		}
		if ours, selected := r.At[name]; selected && !same(text, must(strconv.ParseFloat(ours, 64))) {
			return false
		}
	}
	_, decimals, _ := strings.Cut(n.printed, ".")
	return r.Printed.Decimals == len(decimals)
}

func TestEveryPrintedNumberHasItsRow(t *testing.T) {
	left := map[string][]*comparison.Result{}
	for _, item := range must(Items()) {
		for _, r := range blank(item) {
			if r.Says == "" {
				left[item.Name] = append(left[item.Name], r)
			} else {
				left[item.Paper.Name] = append(left[item.Paper.Name], r)
			}
		}
	}
	numbers := printedNumbers()
	if len(numbers) != 405 {
		t.Fatalf("the list has %d numbers, want 405", len(numbers))
	}
	for _, n := range numbers {
		place := n.item()
		if n.inText() {
			place = n.paper
		}
		if i := slices.IndexFunc(left[place], n.is); i >= 0 {
			left[place] = slices.Delete(left[place], i, i+1)
		} else {
			t.Errorf("no row for %+v", n)
		}
	}
	for place, rest := range left {
		for _, r := range rest {
			// The list lacks only the column of errors that Varma and Makowski derive from their other two.
			if r.Says == "" && (path.Dir(place) != "varma-makowski-1990" || r.Quantity != "Error %") {
				t.Errorf("%s has %s at %v, which the list has not", place, r.Printed.Text, r.At)
			}
		}
	}
}

func TestChoose(t *testing.T) {
	items := must(Items())
	var names []string
	for _, item := range must(Choose(items, []string{"varki-dowdy-1996/", "Towsley-Yu-1987/table-3", "varki-dowdy-1996/table-1"})) {
		names = append(names, item.Name)
	}
	if want := []string{"towsley-yu-1987/table-3", "varki-dowdy-1996/table-1", "varki-dowdy-1996/table-2"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
	for typed, want := range map[string]string{
		"kumar":                      "did you mean kumar-shorey-1993?",
		"towsley-yu-1987/tabel-1":    "did you mean towsley-yu-1987/table-1?",
		"../../etc":                  "--list",
		"varki-dowdy-1996/near-bala": "--list",
	} {
		if _, err := Choose(items, []string{typed}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", typed, err, want)
		}
	}
}
