package measured

import (
	"slices"
	"strings"
	"testing"
)

func TestPlainTables(t *testing.T) {
	want := []float64{1.5, 1234, 0.125}
	for name, c := range map[string]struct{ text, column, warning string }{
		"commas":                    {"host,ms\na,1.5\nb,1234\nc,0.125\n", "ms", ""},
		"case and spaces":           {" Host , Time MS \na, 1.5\nb, 1234\nc, 0.125", "time_ms", ""},
		"semicolons":                {"host;ms\na;1,5\nb;1.234\nc;0,125\n", "ms", ""},
		"declared":                  {"sep=|\nhost|ms\na|1.5\nb|1,234\nc|0.125\n", "ms", ""},
		"tabs":                      {"host\tms\t\na\t1.5\t\nb\t1234\t\nc\t0.125\t\n", "ms", ""},
		"title and blanks":          {"ms,\nRun,7\n\n# a remark\nhost,ms\na,1.5\n,\nb,\"1,234\"\nc,0.125\n\n", "ms", ""},
		"a category":                {"kind,ms\nread,1.5\ntotal,1234\nread,0.125\n", "ms", ""},
		"no header":                 {"1.5\n1234\n0.125\n", "", ""},
		"one column":                {"ms\n1,5\n1234\n0,125\n", "", ""},
		"remarks":                   {"ms,Notes\n1.5,cold\n1234,\n0.125,\n", "", ""},
		"title, no column":          {"Export of 5 May\nms\n1.5\n1234\n0.125\n", "", `took "ms" for the header`},
		"NA and NaN":                {"host,ms\na,1.5\nb,NA\nb,NaN\nc,1234\nd,0.125\n", "ms", `NaN of column "ms" (2,`},
		"row of units":              {"host,time\n,[ms]\na,1.5\nc,1234\nd,0.125\n", "time", ""},
		"joined files":              {"host,ms\na,1.5\nhost,ms\nc,1234\nd,0.125\n", "ms", ""},
		"position":                  {"host,ms\na,1.5\nc,1234\nd,0.125\n", "2", ""},
		"spaces":                    {" 7   1.5\n 8  1234\n10 0.125\n", "2", ""},
		"units in cells":            {"1.5 ms\n1.234s\n125 µs\n", "", ""},
		"dates and no-break spaces": {"Time,ms\n2030-03-17\u00a017:00:00,1.5\u00a0ms\n2030-03-17\u00a017:00:01,1234\u00a0ms\n2030-03-17\u00a017:00:02,0.125\u00a0ms\n", "", ""},
		"row numbers":               {"n,ms\n1,1.5\n2,1234\n3,0.125\n", "ms", ""},
		"a stray count":             {"host,count,ms\na,2,1.5\nb,9,1234\nc,4,0.125\n", "ms", "add weight=count"},
		"bracketed name":            {"[ms]\n1.5\n1234\n0.125\n", "", ""},
		"JSON list":                 {"[1.5, 1234, 0.125]", "", ""},
		"JSON lines":                {`{"a":[1],"t":{"total":1.5}}` + "\n" + `{"t":{"total":"1234"}} {"t":{"total":null}} {"t":{"total":1.25e-1}}`, "t.total", "skipped 1 record"},
		"empty cell":                {"host,ms\na,1.5\nb,\nc,1234\nd,0.125\n", "ms", "skipped the empty cells"},
	} {
		got, err := readText(c.text, Request{Column: c.column})
		var warning string
		for _, w := range got.Warnings {
			warning += w.Cause
		}
		if err != nil || !slices.Equal(got.Values, want) || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%s: %v, warning %q, error %v", name, got.Values, warning, err)
		}
	}
}

func TestPlainTablesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range []struct{ text, column, want string }{
		{"", "", "no rows"},
		{"ms\n", "ms", "line 1: there are no samples"},
		{"ms\ntimeout\n1\n", "", `line 2: "timeout" is not a number`},
		{"ms\nabout 3\n1\n", "", `line 2: "about 3" is not a number`},
		{"ms\n1\n2 ms\n", "ms", "line 3: this value has a unit and others have none"},
		{"ms\n1\n-2\n", "ms", "line 3: \"-2\" is negative"},
		{"id,ms\n1,5\n2,6\n3,7\n4,8\n", "3", "there is no column 3: the table has 2 columns"},
		{"kb,ms\n1,5\n", "", "several columns"},
		{"id,ms\n1,5\n", "msec", "there is no column"},
		{"ms,ms\n1,5\n", "ms", "two columns"},
		{"1,5\n2,6\n", "", "add a header row"},
		{"id,ms\na,1\nb,2\nTotal,3\n", "ms", "line 4: this looks like a row of totals"},
		{"id;ms\na;1,234\nb;2,345\n", "ms", `line 2: "1,234" is ambiguous`},
		{"id;ms\na;987\nb;1.234\n", "ms", `line 3: "1.234" is ambiguous`},
		{"id,ms\na,1,5\n", "ms", "line 2: the row has 3 cells"},
		{"id,ms\n\"a,1\nb,2\nc,3\n", "ms", "line 2: a quote opens here"},
		{"ms\n\"1\n" + strings.Repeat(strings.Repeat("2", 999)+"\n", 5000), "ms", "is a quote not closed?"},
		{"1 10\n2 20\n", "", "column=2"},
		{"ms\n7,10\n2,5\n", "", "ambiguous"},
		{"percentile,ms\n50,2\n90,5\n99,40\n", "ms", "table of percentiles"},
		{"percentile,ms\n50,2\n90,5\n99,40\n", "", "table of percentiles"},
		{"stat,ms\nmin,1\np50,2\np99,40\n", "ms", "table of percentiles"},
		{"Label,Average,90% Line\na,2,4\nb,3,9\n", "Average", "a statistic of many requests"},
		{"minute,p99\n1,2\n2,3\n", "p99", "a statistic of many requests"},
		{"metric,value\nlatency,2\nbytes,4096\nlatency,3\n", "value", `where="metric == 'latency'" (2)`},
		{"ms,cumulative\n1,5\n2,9\n", "ms", "cumulative counts"},
		{"offset\n0.1\n0.5\n0.6\n1.2\n", "", "time stamps"},
		{"at,ms\n2030-03-17 17:00:00,1\n", "at", "is a time stamp"},
	} {
		if got, err := readText(c.text, Request{Column: c.column}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v, error %v, want %q", c.text, got.Values, err, c.want)
		}
	}

}
