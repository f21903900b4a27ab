package measured

import (
	"errors"
	"regexp"
	"strings"
)

const usePercentiles = "give its figures as a law, such as percentiles(p50=2, p90=5, p99=40)"

// binaryFormats are not read. Each is known by its first bytes.
var binaryFormats = []struct{ start, advice string }{
	{"PK\x03\x04", "this is a workbook (.xlsx, .ods) or a zip archive: save the sheet as CSV, or unpack the archive"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook (.xls): save the sheet as CSV"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd: unpack it, or compress it with gzip"},
	{"\xfd7zXZ\x00", "this is compressed with xz: unpack it, or compress it with gzip"},
	{"BZh91AY", "this is compressed with bzip2: unpack it, or compress it with gzip"},
	{"7z\xbc\xaf", "this is a 7-Zip archive: unpack it"},
	{"\x1f\x8b", "this is compressed twice: unpack it once"},
	{"ARROW1", "this is an Arrow or Feather file: write it as Parquet or CSV"},
	{"\x93NUMPY", "this is a NumPy array: write it with numpy.savetxt"},
	{"\x89HDF", "this is an HDF5 file: write the samples as Parquet or CSV"},
	{"\x80\x04\x95", "this is a Python pickle: write the samples as Parquet or CSV"},
	{"\x80\x05\x95", "this is a Python pickle: write the samples as Parquet or CSV"},
	{"SQLite format 3", "this is an SQLite database: export a table with sqlite3 -header -csv"},
	{"%PDF-", "this is a PDF document: export the samples as CSV"},
}

func refuseBinary(start string) error {
	for _, format := range binaryFormats {
		if strings.HasPrefix(start, format.start) {
			return errors.New(format.advice)
		}
	}
	switch {
	case len(start) > 262 && start[257:262] == "ustar" && strings.Contains(start, "\x00"):
		return errors.New("this is a tar archive: unpack it, and name the file in it")
	case strings.Contains(start, "\x06Result") && strings.Contains(start, "\x07Latency"):
		return errors.New("these are Vegeta's binary results: convert them with vegeta encode --to csv")
	}
	return nil
}

// textFormats are not read either. They are looked for only after a failure, since a table's title
// may quote any of them.
var textFormats = []struct{ pattern, advice string }{
	{`<testResults`, "this is JMeter's XML format: run with -Jjmeter.save.saveservice.output_format=csv"},
	{`(?i)\A\s*<(\?xml|!doctype|html)`, "this is XML or HTML: export the samples as CSV"},
	{`\A\s*(//|/\*).*\n\s*[\[{]|\A\s*[\[{]\s*(//|/\*)`, "this is JSON with comments: delete them"},
	{`(?m),HIST[A-Za-z0-9+/]{8}`, "this is an HdrHistogram interval log: convert it with HistogramLogProcessor, and name the .hgrm file"},
	{`This is ApacheBench`, "this is ApacheBench's summary: run ab with -g FILE, and read that with column=ttime, unit=ms"},
	{`(?s)\ARunning \S+ test @.*Thread Stats.*Transfer/sec`, "this is wrk's summary: run wrk2 with --latency for the whole distribution, or " + usePercentiles},
	{`(?s)Summary:.*Slowest:.*Response time histogram:`, "this is the summary of hey: run it with -o csv"},
	{`(?m)^Latencies +\[`, "this is Vegeta's report: convert the results with vegeta encode --to csv"},
	{`"root_group"|http_req_duration\.{3}`, "this is k6's summary: run with --out csv=FILE or --out json=FILE"},
	{`\ARUN\t.*\n(USER|REQUEST)\t`, "this is Gatling's simulation.log: export each REQUEST row's end minus its start as a column of CSV"},
	{`(?s)\A\s*\{\s*"log"\s*:\s*\{.*"entries"`, "this is a HAR file: extract its times with jq -c '.log.entries[] | {time}'"},
	{`(?s)\A\s*\{.*"resultType"\s*:`, "this is an answer of Prometheus's query API: save the target's /metrics page, or a table with the columns le and count"},
	{`(?s)\A\s*\{.*"fio version"`, "this is fio's summary: run with --write_lat_log=NAME, and read that with column=2, unit=ns"},
}

func refuseText(head string) error {
	if hdrHeader.MatchString(head) {
		return nil // a report with a distribution, which has its own errors
	}
	for _, format := range textFormats {
		if regexp.MustCompile(format.pattern).MatchString(head) {
			return errors.New(format.advice)
		}
	}
	return nil
}
