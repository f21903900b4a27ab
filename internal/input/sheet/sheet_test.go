package sheet

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestReadSamples(t *testing.T) {
	want := []float64{1.5, 1234, 0.125}
	for name, c := range map[string]struct{ text, column, warning string }{
		"commas":           {"host,ms\na,1.5\nb,1234\nc,0.125\n", "ms", ""},
		"case and spaces":  {" Host , Time MS \na, 1.5\nb, 1234\nc, 0.125", "time_ms", ""},
		"semicolons":       {"host;ms\na;1,5\nb;1.234\nc;0,125\n", "ms", ""},
		"declared":         {"sep=|\nhost|ms\na|1.5\nb|1,234\nc|0.125\n", "ms", ""},
		"tabs":             {"host\tms\t\na\t1.5\t\nb\t1234\t\nc\t0.125\t\n", "ms", ""},
		"title and blanks": {"ms,\nRun,7\n\n# a remark\nhost,ms\na,1.5\n,\nb,\"1,234\"\nc,0.125\n\n", "ms", ""},
		"a category":       {"kind,ms\nread,1.5\ntotal,1234\nread,0.125\n", "ms", ""},
		"no header":        {"1.5\n1234\n0.125\n", "", ""},
		"one column":       {"ms\n1,5\n1234\n0,125\n", "", ""},
		"remarks":          {"ms,Notes\n1.5,cold\n1234,\n0.125,\n", "", ""},
		"title, no column": {"Export of 5 May\nms\n1.5\n1234\n0.125\n", "", `took "ms" for the header`},
		"empty cell":       {"host,ms\na,1.5\nb,\nc,1234\nd,0.125\n", "ms", "skipped the empty cells"},
	} {
		got, err := ReadSamples(c.text, c.column, 10)
		var warning string
		for _, w := range got.Warnings {
			warning += w.Cause
		}
		if err != nil || !slices.Equal(got.Values, want) || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%s: %v, warning %q, error %v", name, got.Values, warning, err)
		}
	}
}

func TestReadSamplesRefuses(t *testing.T) {
	for _, c := range []struct{ text, column, want string }{
		{"", "", "no rows"},
		{"ms\n", "ms", "line 1: there are no samples"},
		{"ms\nNaN\n1\n", "", `line 2: "NaN" is not a number`},
		{"ms\nabout 3\n1\n", "", `line 2: "about 3" is not a number`},
		{"ms\n1\n2 ms\n", "ms", `line 3: "2 ms" is not a number`},
		{"ms\n1\n-2\n", "ms", "line 3: \"-2\" is negative"},
		{"id,ms\n1,5\n2,6\n3,7\n4,8\n", "3", "by its name, not its number"},
		{"id,ms\n1,5\n", "", "several columns"},
		{"id,ms\n1,5\n", "msec", "there is no column"},
		{"ms,ms\n1,5\n", "ms", "two columns"},
		{"1,5\n2,6\n", "", "add a header row"},
		{"id,ms\na,1\nb,2\nTotal,3\n", "ms", "line 4: this looks like a row of totals"},
		{"id;ms\na;1,234\nb;2,345\n", "ms", `line 2: "1,234" is ambiguous`},
		{"id;ms\na;987\nb;1.234\n", "ms", `line 3: "1.234" is ambiguous`},
		{"id,ms\na,1,5\n", "ms", "line 2: the row has 3 cells"},
		{"id,ms\n\"a,1\nb,2\nc,3\n", "ms", "line 2: a quote opens here"},
		{"ms\n" + strings.Repeat("1\n", 11), "ms", "limit of 10"},
	} {
		if got, err := ReadSamples(c.text, c.column, 10); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v, error %v, want %q", c.text, got.Values, err, c.want)
		}
	}
	if _, err := ReadSamples("ms\n"+strings.Repeat("1\n", 10)+"\n", "ms", 10); err != nil {
		t.Errorf("at the limit: %v", err)
	}
}

func FuzzReadSamples(f *testing.F) {
	f.Add("Title\n\nhost;ms\na;1,5\n\"b\nc\";1.234\n", "ms")
	f.Add("sep=,\n1\n2e3\n", "")
	f.Add("a\tb\t\n# x\n1\t\t\n", "B")
	f.Fuzz(func(t *testing.T, text, column string) {
		got, err := ReadSamples(text, column, 50)
		if _, explained := errors.AsType[*Error](err); explained {
			return
		}
		if err != nil || len(got.Values) == 0 || len(got.Values) > 50 || slices.ContainsFunc(got.Values, func(x float64) bool { return !(x >= 0 && x <= math.MaxFloat64) }) {
			t.Fatalf("%v, error %v", got.Values, err)
		}
	})
}
