package measured

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/forksweep/forksweep/dist"
)

func readText(text string, r Request) (Result, error) {
	r.MaxValues = cmp.Or(r.MaxValues, 1_000_000)
	return Read(io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))), r)
}

func load(t testing.TB, name string) string {
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func lawOf(r Result) (dist.Law, error) {
	if r.Bins != nil {
		return dist.Histogram(r.Bins)
	}
	return dist.Empirical(r.Values)
}

func warningsOf(r Result) string { return fmt.Sprint(r.Warnings) }

// An answer is what a file must give, in its own unit.
type answer struct {
	mean, p99, unit float64
	count           int64
	warning         string
}

func (want answer) check(t *testing.T, text string, r Request) {
	t.Helper()
	got, err := readText(text, r)
	if err != nil {
		t.Fatal(err)
	}
	law, err := lawOf(got)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(law.Mean()/want.mean-1) > 1e-9 || math.Abs(law.Quantile(0.99)/want.p99-1) > 1e-9 || got.Unit != want.unit || got.Count != want.count {
		t.Errorf("%s: mean %v, p99 %v, unit %v, count %d; want %v", got.Layout, law.Mean(), law.Quantile(0.99), got.Unit, got.Count, want)
	}
	if !strings.Contains(warningsOf(got), want.warning) || want.warning == "" && got.Warnings != nil {
		t.Errorf("warnings %s, want %q", warningsOf(got), want.warning)
	}
}

var cases = []struct {
	file    string
	request Request
	answer
}{
	{"jmeter-failed.jtl", Request{}, answer{30, 60, 1e-3, 4, "3 failed requests, the longest of 1 ms"}},
	{"jmeter-failed.jtl", Request{Column: "elapsed"}, answer{30, 60, 1e-3, 4, "3 failed"}},
	{"jmeter-failed.jtl", Request{Column: "bytes"}, answer{512, 512, 0, 4, "3 failed"}},
	{"jmeter-failed.jtl", Request{All: true}, answer{123.0 / 7, 60, 1e-3, 7, ""}},
	{"jmeter-failed.jtl", Request{All: true, Where: "not success or responseCode == 200 and elapsed > 50"}, answer{63.0 / 4, 60, 1e-3, 4, ""}},
	{"jmeter-parent.jtl", Request{}, answer{30, 60, 1e-3, 4, "1 transaction, the longest of 120 ms"}},
	{"jmeter-parent.jtl", Request{Where: "label == 'visit'"}, answer{120, 120, 1e-3, 1, ""}},
	{"jmeter-noheader.jtl", Request{Column: "2"}, answer{30, 60, 1e-3, 4, ""}},
	{"k6.csv", Request{}, answer{30, 60, 1e-3, 4, ""}},
	{"k6.csv", Request{Column: "metric_value"}, answer{30, 60, 1e-3, 4, ""}},
	{"k6.csv", Request{Where: "metric_name == 'data_received'"}, answer{4096, 4096, 0, 4, ""}},
	{"k6.json", Request{}, answer{30, 60, 1e-3, 4, ""}},
	{"k6.json", Request{Where: "metric == 'http_req_waiting' and name == 'kiosk'"}, answer{29, 59, 1e-3, 4, ""}},
	{"hey.csv", Request{}, answer{0.03, 0.06, 1, 4, "3 failed"}},
	{"vegeta.csv", Request{Column: "3"}, answer{30e6, 60e6, 1e-9, 4, "1 failed"}},
	{"fio_clat.1.log", Request{Column: "2", Unit: 1e-9}, answer{30e3, 60e3, 1e-9, 4, ""}},
	{"locust_stats.csv", Request{}, answer{29, 200, 1e-3, 1000, ""}},
	{"locust_stats.csv", Request{Where: "name == '/kiosk'"}, answer{10, 10, 1e-3, 900, ""}},
	{"hdr.csv", Request{}, answer{3.7, 10, 0, 1000, ""}},
	{"table.hgrm", Request{}, answer{3.7, 10, 0, 1000, ""}},
	{"wrk2.txt", Request{}, answer{3.7, 10, 1e-3, 1000, ""}},
	{"value-count.csv", Request{Weight: "count"}, answer{3.7, 10, 0, 1000, ""}},
	{"value-count.csv", Request{Column: "ms", All: true}, answer{277.75, 1000, 0, 4, ""}},
	{"buckets.csv", Request{}, answer{0.01495, 0.1, 0, 1000, "no sum"}},
	{"prometheus.txt", Request{}, answer{0.01495, 0.1, 1, 1000, ""}},
	{"epoch-column.csv", Request{Column: "ms"}, answer{30, 60, 0, 4, ""}},
	{"samples.csv.gz", Request{}, answer{30, 60, 0, 4, ""}},
	{"samples.parquet", Request{}, answer{30, 60, 0, 4, ""}},
	{"side-notes.csv", Request{}, answer{30, 60, 0, 4, ""}},
	{"grafana-units.csv", Request{}, answer{300, 1100, 1e-3, 4, ""}},
	{"zipkin.json", Request{}, answer{30e3, 60e3, 1e-6, 4, ""}},
	{"jaeger.json", Request{Where: "service == 'kiosk'"}, answer{30e3, 60e3, 1e-6, 4, ""}},
	{"otlp.json", Request{Where: "name == 'shelf'"}, answer{30e6, 60e6, 1e-9, 4, ""}},
}

func packed(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestLayoutsHoweverTheyAreSaved(t *testing.T) {
	for _, c := range cases {
		t.Run(c.file, func(t *testing.T) {
			text := load(t, c.file)
			c.check(t, text, c.request)
			if strings.HasPrefix(c.file, "samples.") {
				return
			}
			windows, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			c.check(t, windows, c.request)
			c.check(t, packed(text), c.request)
			if ext := filepath.Ext(c.file); (ext == ".csv" || ext == ".jtl") && c.file != "vegeta.csv" && c.file != "grafana-units.csv" {
				c.check(t, strings.NewReplacer(",", ";", ".", ",", "true", "WAHR", "false", "FALSCH").Replace(text), c.request)
			}
		})
	}
}

func TestRefusalsNameTheRemedy(t *testing.T) {
	for _, c := range []struct {
		file    string
		request Request
		want    string
	}{
		{"value-count.csv", Request{}, "weight=count"},
		{"value-count.csv", Request{Column: "ms"}, "weight=count"},
		{"epoch-column.csv", Request{Column: "when"}, "trace(file=…, stamps=true)"},
		{"first-row-unit.txt", Request{}, "line 1: this value has a unit"},
		{"one-name-two-columns.csv", Request{}, "ambiguous"},
		{"one-name-two-columns.csv", Request{Column: "ms"}, "ambiguous"},
		{"fio_clat.1.log", Request{}, "column=2"},
		{"jmeter-xml.jtl", Request{}, "output_format=csv"},
		{"jmeter-xml.jtl", Request{Column: "t"}, "output_format=csv"},
		{"samples.xlsx", Request{}, "save the sheet as CSV"},
		{"jmeter-failed.jtl", Request{Unit: 1}, "in ms, not s"},
		{"jmeter-failed.jtl", Request{Column: "timeStamp"}, "time stamps"},
		{"jmeter-failed.jtl", Request{Where: "label == kiosk"}, "text needs quotes"},
		{"jmeter-failed.jtl", Request{Where: "label == 'till'"}, "7 rows not chosen by where"},
		{"jmeter-failed.jtl", Request{Where: "elapsed"}, "must be a condition"},
		{"jmeter-failed.jtl", Request{Ordered: true}, "stamps=true"},
		{"k6.csv", Request{Where: "metric_name != 'vus'"}, "5 metrics"},
		{"locust_stats.csv", Request{Column: "50%"}, "leave out column"},
		{"locust_stats.csv", Request{Where: "type == 'GET'"}, "choose one row"},
		{"table.hgrm", Request{Ordered: true}, "not values in their order"},
	} {
		if _, err := readText(load(t, c.file), c.request); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %+v: error %v, want %q", c.file, c.request, err, c.want)
		}
	}
}

func TestFilesThatAreCutShortAreRefused(t *testing.T) {
	for name, keep := range map[string]string{"table.hgrm": "    1000.000", "zipkin.json": `"b3"`, "prometheus.txt": `kiosk_seconds_bucket{lane="a",le="+Inf"}`} {
		text, _, _ := strings.Cut(load(t, name), keep)
		if _, err := readText(text, Request{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s: %v", name, err)
		}
	}
	whole := load(t, "samples.csv.gz")
	if _, err := readText(whole[:len(whole)-4], Request{}); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("gzip: %v", err)
	}
}

func TestProseIsNotOfferedAsAColumn(t *testing.T) {
	for _, text := range []string{"Results of the soak, second try\nall went well, mostly\n", "Results of the soak\nslowest was 12\n"} {
		for _, r := range []Request{{}, {Column: "ms"}, {Where: "a == 1"}} {
			if _, err := readText(text, r); err == nil || strings.Contains(strings.ToLower(err.Error()), "soak") {
				t.Errorf("%q %+v: %v", text, r, err)
			}
		}
	}
}

func TestSpansOfOneOperation(t *testing.T) {
	for format, text := range map[string]string{
		"Zipkin": `[[{"traceId":"a","name":"page","duration":90},{"traceId":"a","name":"get","duration":10,"tags":{"http.path":"/a"}},
			{"traceId":"a","name":"get","duration":30,"tags":{"http.path":"/b"}},{"traceId":"a","name":"get","duration":500,"tags":{"error":""}}]]`,
		"Jaeger": `{"data":[{"spans":[{"operationName":"page","duration":90},{"operationName":"get","duration":10,"tags":[{"key":"http.path","value":"/a"}]}]},
			{"spans":[{"operationName":"get","duration":30},{"operationName":"get","duration":500,"tags":[{"key":"error","value":true}]}]}]}`,
		"OTLP": `{"resourceSpans":[{"scopeSpans":[{"spans":[{"name":"page","startTimeUnixNano":1,"endTimeUnixNano":91},
			{"name":"get","startTimeUnixNano":"1900000000000000001","endTimeUnixNano":"1900000000000000011","attributes":[{"key":"http.path","value":{"stringValue":"/a"}}]}]}]}]}
			{"resourceSpans":[{"scopeSpans":[{"spans":[{"name":"get","startTimeUnixNano":"5","endTimeUnixNano":"35"},{"name":"get","startTimeUnixNano":"0","endTimeUnixNano":"500","status":{"code":2}}]}]}]}`,
	} {
		t.Run(format, func(t *testing.T) {
			unit := map[bool]float64{true: 1e-9, false: 1e-6}[format == "OTLP"]
			if _, err := readText(text, Request{}); err == nil || !strings.Contains(err.Error(), `where="name == 'get'" (2)`) {
				t.Errorf("a mix gave %v", err)
			}
			answer{20, 30, unit, 2, "1 failed request, the longest of 500"}.check(t, text, Request{Where: "name == 'get'"})
			answer{10, 10, unit, 1, ""}.check(t, text, Request{Where: "http_path == '/a'"})
			answer{157.5, 500, unit, 4, ""}.check(t, text, Request{All: true})
		})
	}
}

func TestPrometheusSeries(t *testing.T) {
	series := func(lane string, first, second, all int, sum float64) string {
		return fmt.Sprintf("t_seconds_bucket{lane=%[1]q,le=\"1\"} %d\nt_seconds_bucket{le=\"3\",lane=%[1]q} %[3]d # {id=\"x\"} 2\nt_seconds_bucket{lane=%[1]q,le=\"+Inf\"} %[4]d\nt_seconds_sum{lane=%[1]q} %[5]g\n", lane, first, second, all, sum)
	}
	text := series("a}", 980, 1000, 1000, 50) + series("b", 0, 0, 0, 0) + series("c", 980, 980, 1000, 590)
	if _, err := readText(text, Request{}); err == nil || !strings.Contains(err.Error(), "mixes 2 series") {
		t.Errorf("a mix gave %v", err)
	}
	// Midpoints would give a mean of 0.53. The sum moves the first bucket, and leaves p99 halfway up the second.
	answer{0.05, 2, 1, 1000, ""}.check(t, text, Request{Where: "lane == 'a}'"})
	// The sum leaves 100 for the 20 beyond the last bound, which so reach from 3 to 7.
	answer{0.59, 5, 1, 1000, "20 of 1,000 samples lie above"}.check(t, text, Request{Where: "lane == 'c'"})
	if got, err := readText(text, Request{All: true}); err != nil || got.Count != 2000 || math.Abs(meanAt(got.Bins, 0.5)-0.32) > 1e-12 {
		t.Errorf("pooled: %+v, %v", got, err)
	}
}

func TestWrk2WithTwoTables(t *testing.T) {
	text := load(t, "wrk2.txt")
	text += "Uncorrected\nValue Percentile TotalCount 1/(1-Percentile)\n2.000 1.000000 7 inf\n"
	answer{3.7, 10, 1e-3, 1000, "first of two"}.check(t, text, Request{})
	answer{2, 2, 1e-3, 7, ""}.check(t, text, Request{Where: "table == 2"})
}

func TestLocustKeepsTheMeanAndTailOfARowThatContradictsItself(t *testing.T) {
	const text = "Name,Request Count,Failure Count,Average Response Time,Min Response Time,50%,90%,99%,100%\nAggregated,1000,5,20,10,50,60,70,80\n"
	answer{20, 70, 1e-3, 1000, "those up to 50% were left out"}.check(t, text, Request{})
}

func TestJMeterWithFewColumns(t *testing.T) {
	answer{15, 20, 1e-3, 2, "1 failed"}.check(t, "timeStamp,elapsed,responseCode\n1,10,200\n2,20,302\n3,1,Non HTTP response code\n", Request{})
}

// The file has three row groups, zstd, and a nested column before those that are read.
func TestParquetTypes(t *testing.T) {
	text := load(t, "types.parquet")
	answer{30, 50, 0, 3, ""}.check(t, text, Request{Column: "ms", Where: "op == 'a' and ok"})
	answer{0.1, 0.1, 0, 3, "skipped 3 records"}.check(t, text, Request{Column: "single"})
	answer{1.25, 1.25, 0, 6, ""}.check(t, text, Request{Column: "decimal"})
}

func TestTimeStamps(t *testing.T) {
	for text, want := range map[string][]float64{
		load(t, "hey.csv"):           {0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2}, // failed requests arrived too
		load(t, "jmeter-parent.jtl"): {1900000000000, 1900000000001, 1900000000002, 1900000000003},
		"at,ms\n1970-01-01T01:00:02.5+01:00,1\n1970-01-01 00:00:01,2\n": {2.5, 1},
	} {
		if got, err := readText(text, Request{Ordered: true, Stamps: true}); err != nil || !slices.Equal(got.Values, want) {
			t.Errorf("%q: %v, %v", text, got.Values, err)
		}
	}
}

func TestAnExtractReadsAsItsOriginal(t *testing.T) {
	for _, c := range cases {
		want, _ := readText(load(t, c.file), c.request)
		extract := string(Extract(c.request, want))
		if got, err := readText(extract, c.request); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", c.file, got, err, want)
		}
		if _, err := readText(extract, Request{Column: "other"}); err == nil {
			t.Errorf("%s: the extract served another request", c.file)
		}
	}
}

// An endlessLog is a header and then one block of rows again and again. It notes the peak of live memory.
type endlessLog struct {
	header, block string
	reads         int
	peak          uint64
}

func (l *endlessLog) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		if at := int(offset) + n; at < len(l.header) {
			n += copy(p[n:], l.header[at:])
		} else {
			n += copy(p[n:], l.block[(at-len(l.header))%len(l.block):])
		}
	}
	if l.reads++; l.reads%8 == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		l.peak = max(l.peak, stats.HeapAlloc)
	}
	return n, nil
}

func TestALongLogIsReadInBoundedMemory(t *testing.T) {
	const blocks, padding = 300, "0123456789012345678901234567890123456789012345678901234567890123456789"
	for _, log := range []*endlessLog{{header: "timeStamp,elapsed,label,success\n"}, {}} {
		for i := range 1000 {
			if log.header != "" {
				log.block += fmt.Sprintf("1900000000000,%d,%s,true\r\n", 10000+i, padding)
			} else {
				log.block += fmt.Sprintf(`{"elapsed":%d,"label":"é%s"}`+"\n", 10000+i, padding)
			}
		}
		size := int64(len(log.header) + blocks*len(log.block))
		got, err := Read(io.NewSectionReader(log, 0, size), Request{Column: "elapsed", MaxValues: 5000})
		if err != nil || got.Warnings != nil {
			t.Fatal(err, got.Warnings)
		}
		law, err := lawOf(got)
		if err != nil || got.Count != 1000*blocks || math.Abs(law.Mean()-10499.5) > 1e-6 || math.Abs(law.Quantile(0.99)/10989-1) > 0.00025 {
			t.Errorf("%d samples, law %v, error %v", got.Count, law, err)
		}
		if log.peak == 0 || log.peak > uint64(size/3) {
			t.Errorf("%d bytes were live for a file of %d", log.peak, size)
		}
	}
}
