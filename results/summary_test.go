package results

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/forksweep/forksweep/internal/engine/param"
)

var testColumns = []Column{{"servers", Int}, {"load", Float}, {"cancel", Bool}, {"label", Text}}

func testRows() []*Row {
	nan, tenth := math.NaN(), 0.1
	return []*Row{
		{Point: "p1", Model: "toy", Work: "w", Metric: "m", Method: "simulation", Kind: "estimate", Status: OK,
			Params: []Cell{{Type: Int, Int: 2}, {Type: Float, Float: 1e-7}, {Type: Bool}, {Type: Text, Text: "=cmd|'/c calc'!A1"}},
			Value:  tenth + 0.2, Low: -1.5, High: 1e300, Replications: 8, JobsSimulated: 1 << 60, Note: "a \"b\",\nc"},
		{Point: "p2", Model: "toy", Seed: -1, Params: make([]Cell, 4), Value: nan, Low: nan, High: nan, Status: Unstable},
	}
}

func writeSummary(t *testing.T, rows []*Row) (dir string) {
	dir = t.TempDir()
	s := begin(dir)
	check(s.WriteSummary(testColumns, slices.Values(rows)))
	check(s.Close())
	return dir
}

func TestSummaryReadsBack(t *testing.T) {
	var want []*Row
	for i := range groupRows/2 + 5 {
		for _, row := range testRows() {
			row.Point, row.Note = row.Point+fmt.Sprint(i), row.Note+strings.Repeat(fmt.Sprint(i), 20)
			want = append(want, row)
		}
	}
	summary := must(OpenSummary(writeSummary(t, want)))
	defer summary.Close()
	i := 0
	for got, err := range summary.Rows() {
		check(err)
		if got.Note != want[i].Note || i%1001 < 2 && fmt.Sprint(got) != fmt.Sprint(*want[i]) {
			t.Fatalf("row %d is %v, want %v", i, got, *want[i])
		}
		i++
	}
	if i != len(want) || summary.NumRows() != int64(i) || !slices.Equal(summary.Columns(), testColumns) {
		t.Errorf("%d of %d rows, columns %v", i, len(want), summary.Columns())
	}
}

func TestReservedNamesAreTheSummarysOwn(t *testing.T) {
	var names []string
	for _, column := range slices.Concat(leadingColumns, trailingColumns) {
		names = append(names, column.Name)
	}
	if !slices.Equal(names, param.SummaryColumns) {
		t.Errorf("the summary has %v, and %v are reserved", names, param.SummaryColumns)
	}
}

func TestExport(t *testing.T) {
	dir := writeSummary(t, testRows())
	for format, want := range map[string]string{
		"csv": `point,model,seed,work,servers,load,cancel,label,metric,method,kind,value,ci_low,ci_high,replications,jobs_simulated,status,note
p1,toy,0,w,2,1e-07,false,'=cmd|'/c calc'!A1,m,simulation,estimate,0.30000000000000004,-1.5,1e+300,8,1152921504606846976,ok,"a ""b"",
c"
p2,toy,-1,,,,,,,,,,,,,,unstable,
`,
		"jsonl": `{"point":"p1","model":"toy","seed":0,"work":"w","servers":2,"load":1e-07,"cancel":false,"label":"=cmd|'/c calc'!A1","metric":"m","method":"simulation","kind":"estimate","value":0.30000000000000004,"ci_low":-1.5,"ci_high":1e+300,"replications":8,"jobs_simulated":1152921504606846976,"status":"ok","note":"a \"b\",\nc"}
{"point":"p2","model":"toy","seed":-1,"work":null,"servers":null,"load":null,"cancel":null,"label":null,"metric":null,"method":null,"kind":null,"value":null,"ci_low":null,"ci_high":null,"replications":null,"jobs_simulated":null,"status":"unstable","note":null}
`} {
		var got strings.Builder
		if err := Export(&got, dir, "summary", format); err != nil || got.String() != want {
			t.Errorf("%s: %v\n%s", format, err, got.String())
		}
	}

	var stream bytes.Buffer
	check(Export(&stream, dir, "summary", "arrow"))
	record := must(must(ipc.NewReader(&stream)).Read())
	if values := record.Column(11).(*array.Float64); values.Value(0) != testRows()[0].Value || !values.IsNull(1) {
		t.Errorf("arrow has values %v", values)
	}
}

func TestADamagedSummaryIsAnErrorAndNeverFewerRows(t *testing.T) {
	dir := writeSummary(t, testRows())
	path := filepath.Join(dir, "summary.parquet")
	whole := must(os.ReadFile(path))
	for at := 0; at < 400; at += 3 {
		damaged := bytes.Clone(whole)
		clear(damaged[at : at+8])
		check(os.WriteFile(path, damaged, 0o666))
		var out strings.Builder
		if err := Export(&out, dir, "summary", "jsonl"); err == nil && strings.Count(out.String(), "\n") != 2 {
			t.Fatalf("damage at byte %d gave no error and %q", at, out.String())
		}
	}
}

func TestWriteTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.csv")
	check(WriteTable(path, testColumns[:2], [][]Cell{{{Type: Int, Int: -3}, {}}}))
	if got := string(must(os.ReadFile(path))); got != "servers,load\n-3,\n" {
		t.Errorf("got %q", got)
	}
	if err := WriteTable(path, testColumns[:1], [][]Cell{{{Type: Text, Text: "x"}}}); err == nil {
		t.Error("text was accepted in a column of integers")
	}
}
