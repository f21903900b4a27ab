package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/hashicorp/go-hclog"

	"github.com/forksweep/forksweep/internal/rundir"
)

func integer(n int64) Cell { return Cell{Type: Int, Int: n} }
func float(x float64) Cell { return Cell{Type: Float, Float: x} }
func label(s string) Cell  { return Cell{Type: Text, Text: s} }

// rowAt makes a row of a point. An estimate has the interval value ± 1.
func rowAt(point, metric, method, kind string, value float64, status Status, params ...Cell) *Row {
	row := &Row{Point: point, Model: "toy", Params: params, Metric: metric, Method: method, Kind: kind,
		Value: value, Low: math.NaN(), High: math.NaN(), Status: status}
	if kind == "estimate" {
		row.Low, row.High = value-1, value+1
	}
	return row
}

func exactAt(point string, params ...Cell) *Row {
	return rowAt(point, "m", "formula", "exact", 7, OK, params...)
}

// saveRun writes a run directory below the current folder.
func saveRun(dir string, columns []Column, rows ...*Row) {
	s := must(OpenStore(rundir.Access{Dir: dir, Write: true}, hclog.NewNullLogger()))
	check(s.Begin(Info{Model: "toy", Build: "v1.2.3", Confidence: 0.9}, []byte("name: "+dir), nil))
	check(errors.Join(s.WriteSummary(columns, slices.Values(rows)), s.Close()))
}

func exported(q rundir.Query, format string) string {
	var out strings.Builder
	if q.Table == "" {
		q.Table = "summary"
	}
	check(ExportQuery(&out, q, format))
	return out.String()
}

// csvColumns gives some columns of a CSV export that has no quotes, header included.
func csvColumns(q rundir.Query, names ...string) string {
	var lines []string
	var header []string
	for line := range strings.Lines(exported(q, "csv")) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		if header == nil {
			header = cells
		}
		var picked []string
		for _, name := range names {
			picked = append(picked, cells[slices.Index(header, name)])
		}
		lines = append(lines, strings.Join(picked, ","))
	}
	return strings.Join(lines, " ")
}

func inDirs(dirs ...string) rundir.Query { return rundir.Query{Dirs: dirs} }

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestSeveralRunsHaveEveryColumnInItsWidestType(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRun("a", []Column{{"v", Int}, {"mixed", Float}, {"own", Bool}}, exactAt("p", integer(1), float(1e6), Cell{Type: Bool}))
	saveRun("b", []Column{{"mixed", Text}, {"v", Float}}, exactAt("p", label("x"), float(0.5)))
	expect(t, csvColumns(inDirs("a", "b/"), "run", "v", "mixed", "own"), "run,v,mixed,own a,1.0,1000000,false b,0.5,x,")
	expect(t, csvColumns(rundir.Query{Dirs: []string{"a", "b"}, Wide: true}, "run", "point", "m"), "run,point,m a,p,7 b,p,7")

	saveRun("c", []Column{{"run", Int}}, exactAt("p", integer(3)))
	expect(t, csvColumns(inDirs("a", "c"), "run_dir", "run"), "run_dir,run a, c,3")
	expect(t, csvColumns(rundir.Query{Dirs: []string{"a", "c"}, Table: "replications"}, "run_dir", "work"), "run_dir,work")
}

func TestTheWideTablePrefersEstimatesAndKeepsEachFormula(t *testing.T) {
	t.Chdir(t.TempDir())
	nan := math.NaN()
	saveRun("a", nil,
		rowAt("both", "m", "formula", "exact", 7, OK), rowAt("both", "m", "simulation", "estimate", 8, Imprecise),
		rowAt("exact", "m", "a-bound", "upper_bound", 9, OK), exactAt("exact"),
		rowAt("bound", "m", "a-bound", "upper_bound", 9, OK),
		rowAt("waits", "m", "simulation", "estimate", nan, Pending), exactAt("waits"),
		rowAt("unstable", "m", "stability", "exact", nan, Unstable),
		rowAt("failed", "", "theory", "", nan, Failed),
		rowAt("limit", "l", "first", "estimate", 2, Imprecise), rowAt("limit", "l", "second", "estimate", 4, OK))
	expect(t, exported(rundir.Query{Dirs: []string{"a"}, Wide: true}, "csv"),
		`point,model,seed,m,m_low,m_high,m_status,m_formula,m_a-bound,l,l_low,l_high,l_status,l_first,l_second
both,toy,0,8,7,9,imprecise,7,,,,,,,
exact,toy,0,7,,,ok,7,9,,,,,,
bound,toy,0,,,,,,9,,,,,,
waits,toy,0,,,,pending,7,,,,,,,
unstable,toy,0,,,,unstable,,,,,,,,
failed,toy,0,,,,failed,,,,,,failed,,
limit,toy,0,,,,,,,4,3,5,ok,2,4
`)
}

func TestAFreeNameKeepsItsColumnInAWideTable(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRun("a", []Column{{"m", Int}}, exactAt("p", integer(3)))
	expect(t, csvColumns(rundir.Query{Dirs: []string{"a"}, Wide: true}, "m", "m_"), "m,m_ 3,7")
}

func TestAPointThatSpansRowGroupsIsOneWideRow(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := []*Row{exactAt("first")}
	for i := range groupRows + 1 {
		rows = append(rows, exactAt(fmt.Sprint(i)), rowAt(fmt.Sprint(i), "m", "bound", "upper_bound", 9, OK))
	}
	saveRun("a", nil, rows...)
	text := exported(rundir.Query{Dirs: []string{"a"}, Wide: true}, "csv")
	if lines, whole := strings.Count(text, "\n"), strings.Count(text, ",ok,7,9\n"); lines != groupRows+3 || whole != groupRows+1 {
		t.Errorf("%d lines, %d of them with both methods", lines, whole)
	}
}

func TestOnlyTextThatIsAllNumbersBecomesNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRun("a", []Column{{"whole", Text}, {"real", Text}, {"law", Text}, {"code", Text}, {"word", Text}, {"empty", Text}},
		exactAt("p", label("2"), label("2"), label("2"), label("007"), label("NaN"), Cell{}),
		exactAt("q", Cell{}, label("2.5"), label("geometric(mean=2)"), label("8"), label("1"), Cell{}))
	expect(t, string(must(Overview(inDirs("a")))), `{"integers":["whole"],"floats":["real"]}`)
	saveRun("b", []Column{{"whole", Float}, {"real", Text}}, exactAt("p", float(0.5), label("x")))
	expect(t, string(must(Overview(inDirs("a", "b")))), `{"floats":["whole"]}`)
	if line := exported(rundir.Query{Dirs: []string{"a"}, Wide: true}, "jsonl"); !strings.Contains(line, `"whole":2,"real":2.0,"law":"2","code":"007"`) {
		t.Errorf("wide: %s", line)
	}
	if line := exported(inDirs("a"), "jsonl"); !strings.Contains(line, `"whole":"2","real":"2",`) {
		t.Errorf("long: %s", line)
	}
}

func TestTheOverviewCountsTheRowsThatAreNotOK(t *testing.T) {
	t.Chdir(t.TempDir())
	noted := rowAt("p", "m", "simulation", "estimate", 1, Imprecise)
	noted.Note = "why"
	saveRun("a", nil, exactAt("p"), noted)
	saveRun("b", nil, rowAt("p", "m", "simulation", "estimate", 1, Pending), rowAt("q", "m", "simulation", "estimate", 1, Imprecise))
	expect(t, string(must(Overview(inDirs("a", "b")))),
		`{"not_ok":[{"status":"imprecise","rows":2,"note":"why"},{"status":"pending","rows":1,"note":""}]}`)
}

func TestWholeFloatsGetAPointOnlyBesideFractions(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRun("a", []Column{{"some", Float}, {"none", Float}},
		exactAt("p", float(1), float(1)), exactAt("q", float(1e21), float(2)), exactAt("r", float(-1.5), Cell{}))
	expect(t, csvColumns(inDirs("a"), "some", "none", "value"), "some,none,value 1.0,1,7 1e+21,2,7 -1.5,,7")
}

func TestTheHeaderShowsQuotesOnlyIfTheFirstComesLate(t *testing.T) {
	t.Chdir(t.TempDir())
	for first, want := range map[int]string{0: `,note`, sampledRows: `,"note"`, sampledRows + 1: `,note`} {
		var rows []*Row
		for i := range sampledRows + 1 {
			if rows = append(rows, exactAt("p")); i == first {
				rows[i].Note = "a, b"
			}
		}
		saveRun("a", nil, rows...)
		if header, _, _ := strings.Cut(exported(inDirs("a"), "csv"), "\n"); !strings.HasSuffix(header, want) {
			t.Errorf("with the first comma in row %d, the header is %s", first, header)
		}
	}
}

func TestBinaryFormatsSayWhereTheirRowsCameFrom(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRun("a", nil, exactAt("p"))
	saveRun("b", nil)
	want := fmt.Sprint(map[string]string{experimentKey: "name: a", buildKey: "v1.2.3", confidenceKey: "0.9"})
	stored := must(readParquet(bytes.NewReader(must(os.ReadFile(filepath.Join("a", rundir.Summary))))))
	expect(t, strings.Replace(fmt.Sprint(stored.metadata().ToMap()), " "+overviewKey+":{}", "", 1), want)

	feather := must(ipc.NewFileReader(strings.NewReader(exported(inDirs("a"), "feather"))))
	expect(t, fmt.Sprint(feather.Schema().Metadata().ToMap(), must(feather.Record(0)).NumRows()), want+" 1")

	var byRun map[string]map[string]string
	both := must(readParquet(strings.NewReader(exported(inDirs("a", "b"), "parquet"))))
	check(json.Unmarshal([]byte(both.metadata().ToMap()[runsKey]), &byRun))
	expect(t, fmt.Sprintln(byRun["a"], byRun["b"][experimentKey]), want+" name: b\n")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestAFailedWriteIsAnErrorInEveryFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	var rows []*Row
	for i := range 20_000 {
		rows = append(rows, exactAt(fmt.Sprint(i)))
	}
	saveRun("small", nil, rows[0])
	saveRun("large", nil, rows...)
	for format := range encoders {
		for _, dir := range []string{"small", "large"} {
			if err := Export(fullDisk{}, dir, "summary", format); err == nil {
				t.Errorf("%s as %s gave no error", dir, format)
			}
		}
	}
}
