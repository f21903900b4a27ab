package datafile_test

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/datafile"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func withPoints(table string, overrides ...string) inputtest.Input {
	return inputtest.Input{Text: inputtest.Forkjoin + "points: cases.csv\nparams: {need: servers - spare}", Beside: map[string]string{"cases.csv": table}, Overrides: overrides}
}

const cleanPoints = "servers,spare,arrival_rate,service\n4,1,0.5,\"erlang(k=2, mean=1.5)\"\n8,0,1.125,\n"

func TestPointsFile(t *testing.T) {
	const columns, want = "servers need arrival_rate service", "4 3 0.5 erlang(k=2, mean=1.5) | 8 8 1.125 exponential(mean=1)"
	for name, table := range map[string]string{
		"clean":          cleanPoints,
		"Excel Unicode":  inputtest.UTF16LE("\ufeffservers\tspare\tarrival_rate\tservice\r\n4\t1\t0.5\terlang(k=2, mean=1.5)\r\n8\t0\t1.125\t\r\n"),
		"decimal commas": "sep=;\nServers;Spare;Arrival Rate;Service\n4;1;0,5;erlang(k=2, mean=1,5)\n8;0;1,125;\n",
		"title":          "Service,,,\n,,,\n# exported today\n" + strings.Replace(cleanPoints, "\n8", "\n\n  \n8", 1) + ",,,\n",
		"index, remarks": ",Remarks, servers, spare, arrival_rate, service,\n0,\"two\nlines\", 4.0, 1, 50%, \"erlang(k=2, mean=1.5)\",\n1,,8,0,1.125,,\n",
	} {
		t.Run(name, func(t *testing.T) { inputtest.CheckWarning(t, withPoints(table).Check(t, columns, want), "") })
	}
	withPoints(cleanPoints, "servers=3", "load=0.5", "service=1").Check(t, "servers need", "3 2 | 3 3")
	for table, want := range map[string]string{
		"servers,spare,laod\n2,0,0.5":              `cases.csv:1:3: "laod" is not a parameter of model forkjoin, and no expression uses it; did you mean "load"?`,
		"servers,spare,load\n2,0,0.5\n2,0,n/a":     `cases.csv:3:3: load: "n/a" is not a number`,
		"servers,spare,load\n2,0,0.5\nTotal,0,0.5": `cases.csv:3:1: servers: "Total" is not a number`,
		"servers,spare,load\n2,0,0,5":              "cases.csv:2: the row has 4 cells and the header 3",
		"servers,spare,load\n2,0":                  "cases.csv:2: the row ends after 2",
		"servers;spare;load\n2;0;1,125":            `cases.csv:2:3: load: "1,125" is ambiguous`,
		"servers,spare,,load\n2,0,7,0.5":           "column with no name",
		"servers,spare,load,Load\n2,0,0.5,0.5":     "two columns are named",
		"servers,spare,load\n2,0,0.5\n2,2,0.5":     "(at servers=2, load=0.5, spare=2)",
		"servers,spare,load\n":                     "no points below the header",
		"2,0,0.5\n":                                "no header row",
		"":                                         "no rows",
	} {
		withPoints(table).Refused(t, want)
	}
}

func TestLabelColumn(t *testing.T) {
	labelled := func(column string, overrides ...string) inputtest.Input {
		return inputtest.Input{Text: inputtest.Forkjoin + "params: {load: 0.5}\npoints: cases.csv\nplots: {x: load, y: response_mean, color: " + column + "}",
			Beside: map[string]string{"cases.csv": column + ",servers\nToday,2\n3 servers (new),3\n=A1,4\n"}, Overrides: overrides}
	}
	labelled("design").Check(t, "design servers", "Today 2 | 3 servers (new) 3 | =A1 4")
	labelled("design", "plots={x: design, y: response_mean}").Check(t, "design", "Today | 3 servers (new) | =A1")
	inputtest.CheckWarning(t, labelled("design", "plots=").Check(t, "servers", "2 | 3 | 4"), "design is left out")
	labelled("servise").Refused(t, `did you mean "service"?`)
	withPoints("owner,servers,spare,load\nAda,2,0,0.5").Refused(t, `"owner" is not a parameter`, `a column named "remarks" is ignored`)
}

func TestDataInTheHomeFolder(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	inputtest.WriteFiles(t, home, map[string]string{"t.csv": "1\n3\n"})
	inputtest.Command("service=empirical(file=~/t.csv)").Check(t, "arrival_rate", "0.25")
}

func TestEmpirical(t *testing.T) {
	const law, data = "empirical(file=in/my data.csv, column=Time (ms))", "host,time (ms)\na,1\nb,2\nc,6\n"
	e, points := inputtest.WithData(law, data).Accepted(t)
	service := inputtest.ValueOf(e, points[0], "service")
	if mean := points[0].Params.Law("service").Mean(); mean != 3 || len(e.Files()) != 1 {
		t.Errorf("mean %v and %d files, want 3 and 1", mean, len(e.Files()))
	}
	for path, content := range e.Files() {
		if !strings.HasPrefix(path, "data/") || string(content) != data {
			t.Errorf("the copy %s holds %q", path, content)
		}
	}

	_, same := inputtest.WithData(`Empirical(file="in\my data.csv", sha256=`+service.Data()[0].Hash[:12]+")", "1.0\r\n2\r\n6").Accepted(t)
	_, changed := inputtest.WithData(law, data+"d,3\n").Accepted(t)
	if same[0].ID != points[0].ID || changed[0].ID == points[0].ID {
		t.Errorf("id %s, with the same samples %s, with others %s", points[0].ID, same[0].ID, changed[0].ID)
	}
	inputtest.WithData("empirical(file=in/my data.csv, shift=servers/2)", "ms\n1\n5").Check(t, "arrival_rate", "0.125")

	inputtest.WithData("empirical(file=in/my data.csv, column=time)", data).Refused(t, "my data.csv:1", `did you mean "time (ms)"?`)
	inputtest.WithData("empirical(file=in/my data.csv)", data).Refused(t, "several columns")
	inputtest.WithData("empirical(file=in/mydata.csv)", data).Refused(t, "sweep.yaml:2:42", `did you mean "my data.csv"?`)
	inputtest.WithData("empirical(file=in/my data.csv, sha256=0000)", "1").Refused(t, "the samples have changed")
	inputtest.WithData("empirical(file=in/my data.csv, shift=-1)", "1").Refused(t, "0 or more")
	inputtest.WithData(law, data+"d,-1\n").Refused(t, "my data.csv:5", "negative")
}

const jmeterLog = "timeStamp,elapsed,label,success\n1,10,a,true\n2,20,\"b, c\",true\n3,60,a,true\n4,2,a,false\n"

func TestReadings(t *testing.T) {
	e, points := inputtest.WithData(`empirical(file=in/my data.csv, where="label != 'b, c'")`, jmeterLog).Accepted(t)
	want := datafile.Reading{Source: `my_data.csv, where="label != 'b, c'"`, Layout: `JMeter log, "elapsed"`, Unit: "ms", Count: "2 samples",
		LeftOut: "1 row not chosen by where, 1 row failed", Mean: "35 ms", P50: "10 ms", P99: "60 ms", Max: "60 ms"}
	if got := e.Readings(); len(got) != 1 || got[0] != want {
		t.Errorf("got %+v", got)
	}
	// The summary's text of the law reads the same samples.
	text := strings.Replace(inputtest.ValueOf(e, points[0], "service").Text, "my_data", "in/my data", 1)
	if _, again := inputtest.WithData(text, jmeterLog).Accepted(t); again[0].ID != points[0].ID {
		t.Errorf("%s is another law", text)
	}
}

func TestWeightsInSeconds(t *testing.T) {
	_, points := inputtest.WithData("empirical(file=in/my data.csv, weight=count, unit=ms)", "ms,count\n10,1\n2,3\n").Accepted(t)
	if law := points[0].Params.Law("service"); math.Abs(law.Mean()-0.004) > 1e-15 || law.Quantile(0.75) != 0.002 {
		t.Errorf("mean %v, p75 %v", law.Mean(), law.Quantile(0.75))
	}
}

func TestAStoredRunKeepsItsReading(t *testing.T) {
	const path = "run/data/0123456789ab/log.jtl"
	everyRow, err := param.NewData([]float64{10, 20, 60, 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		arguments, stored string
		mean              float64
	}{{"", "", 30}, {", sha256=" + everyRow.Hash[:12], "", 23}, {"", everyRow.Hash, 23}} {
		in := inputtest.Input{Text: inputtest.Forkjoin + "params:\n  servers: 1\n  load: 0.5\n  service: empirical(file=" + path + ", column=elapsed" + c.arguments + ")",
			Beside: map[string]string{path: jmeterLog, "run/run.json": fmt.Sprintf(`{"data": [%q]}`, cmp.Or(c.stored, "00"))}}
		e, points, err := in.Expand(t)
		if err != nil || points[0].Params.Law("service").Mean() != c.mean {
			t.Fatalf("%+v: %v", c, err)
		}
		inputtest.CheckWarning(t, e, map[float64]string{30: "1 failed request", 23: "as the stored results did"}[c.mean])
	}
}

func TestALargeFileIsKeptAsAnExtract(t *testing.T) {
	log := jmeterLog + strings.Repeat("5,30,"+strings.Repeat("x", 1<<16)+",true\n", 520)
	e, _ := inputtest.WithData("empirical(file=in/my data.csv)", log).Accepted(t)
	for path, content := range e.Files() {
		if len(content) > 5000 {
			t.Errorf("%s has %d bytes", path, len(content))
		}
	}
}

func TestEmpiricalInPointsFile(t *testing.T) {
	inputtest.Input{Text: inputtest.Forkjoin + "params: {servers: 2, load: 0.5}\npoints: design/cases.csv", Beside: map[string]string{
		"design/cases.csv": "service\nempirical(file=a/t.csv)\nempirical(file=../t.csv)\n",
		"design/a/t.csv":   "1\n3\n",
		"t.csv":            "4\n6\n",
	}}.Check(t, "arrival_rate", "0.25 | 0.1")
}

func TestMillionSamples(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a large file")
	}
	const n = 1_000_000
	var data strings.Builder
	data.WriteString("id;ms\n")
	for i := range n {
		fmt.Fprintf(&data, "%d;%d.%03d\n", i, i/1000, i%1000)
	}
	_, points, err := inputtest.WithData("empirical(file=in/my data.csv, column=ms)", data.String()).Expand(t)
	if err != nil {
		t.Fatal(err)
	}
	if mean, want := points[0].Params.Law("service").Mean(), (n-1)/2000.0; math.Abs(mean/want-1) > 1e-9 {
		t.Errorf("mean %v, want %v", mean, want)
	}
}

func FuzzPointsFile(f *testing.F) {
	f.Add(cleanPoints)
	f.Add("Title;;\nsep\nServers;Spare;Load;Notes\n2;0;0,5;\"a\nb\"\n\n4;1;1,125;\n")
	f.Add("\ufeffservers\tspare\tload\tspeeds\r\n2\t0\t50 %\t[1, 2]\r\n")
	f.Fuzz(func(t *testing.T, table string) { inputtest.AcceptedOrExplained(t, withPoints(table)) })
}
