package measured

import (
	"math"
	"slices"
	"testing"
)

// fuzzFrom mutates files and their arguments. Any must be refused, or give times in order.
func fuzzFrom(f *testing.F, files ...string) {
	for _, c := range cases {
		if slices.Contains(files, c.file) {
			f.Add(load(f, c.file), c.request.Column, c.request.Weight, c.request.Where, c.request.All)
		}
	}
	f.Fuzz(checkRead)
}

func checkRead(t *testing.T, text, column, weight, where string, all bool) {
	got, err := readText(text, Request{Column: column, Weight: weight, Where: where, All: all, MaxValues: 6})
	if err != nil {
		return
	}
	if (len(got.Values) == 0) == (len(got.Bins) == 0) || len(got.Values) > 6 && got.Layout == "table" {
		t.Fatalf("got %+v", got)
	}
	if slices.ContainsFunc(got.Values, func(x float64) bool { return !(0 <= x && x <= math.MaxFloat64) }) {
		t.Fatalf("values %v", got.Values)
	}
	if law, err := lawOf(got); err == nil && !(law.Quantile(0) <= law.Quantile(0.5) && law.Quantile(0.5) <= law.Quantile(1) && law.Mean() <= law.Quantile(1)*(1+1e-9)) {
		t.Fatalf("bins %v", got.Bins)
	}
}

func FuzzTable(f *testing.F) {
	f.Add("Title\n\nhost;ms\na;1,5\n\"b\nc\";1.234\n", "ms", "", "host != 'a'", false)
	f.Add("sep=,\n1\n2e3\n", "", "", "", false)
	f.Add("a\tb\t\n# x\n1\t\t\n", "B", "1", "", false)
	fuzzFrom(f, "value-count.csv", "side-notes.csv", "grafana-units.csv", "fio_clat.1.log", "samples.csv.gz")
}

func FuzzRequestLog(f *testing.F) {
	fuzzFrom(f, "jmeter-failed.jtl", "jmeter-parent.jtl", "jmeter-noheader.jtl", "k6.csv", "hey.csv", "vegeta.csv")
}

func FuzzJSON(f *testing.F) {
	f.Add(`{"a":{"b":1},"c":[2]} {"a":{"b":"2 ms"}}`, "a.b", "", "", false)
	fuzzFrom(f, "k6.json")
}

func FuzzSpans(f *testing.F)      { fuzzFrom(f, "zipkin.json", "jaeger.json", "otlp.json") }
func FuzzHDR(f *testing.F)        { fuzzFrom(f, "hdr.csv", "table.hgrm", "wrk2.txt") }
func FuzzLocust(f *testing.F)     { fuzzFrom(f, "locust_stats.csv") }
func FuzzPrometheus(f *testing.F) { fuzzFrom(f, "prometheus.txt", "buckets.csv") }
func FuzzParquet(f *testing.F) {
	f.Add(load(f, "types.parquet"), "ms", "", "op == 'a'", false)
	fuzzFrom(f, "samples.parquet")
}

func FuzzExtract(f *testing.F) {
	for _, file := range []string{"hey.csv", "hdr.csv"} {
		result, _ := readText(load(f, file), Request{})
		f.Add(string(Extract(Request{}, result)), "", "", "", false)
	}
	f.Fuzz(checkRead)
}
