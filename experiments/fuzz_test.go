package experiments_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model/all"
)

// acceptedOrExplained holds for any input: it is refused in one printable line, or it is saved as
// a file that means the same.
func acceptedOrExplained(t *testing.T, in input) {
	// A fuzzer must not name the machine's own files.
	text := strings.ToLower(fmt.Sprint(in))
	if strings.ContainsAny(text, `/\`) && (strings.Contains(text, "empirical") || strings.Contains(text, "points")) {
		t.Skip()
	}
	e, points, err := in.expand(t)
	if err == nil {
		checkSaved(t, e, points)
		return
	}
	if _, ok := err.(*experiments.Error); !ok || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Fatalf("%T %q", err, err)
	}
}

func FuzzFile(f *testing.F) {
	for _, m := range all.Models() {
		f.Add(string(experiments.Starter(m)))
	}
	f.Add(fullExample)
	f.Add(forkjoin + "points:\n- &a {servers: 2, load: 50%, service: erlang(k=2, mean=1)}\n- {<<: *a, speeds: [1, 2]}")
	f.Add(`{"model":"dag","params":{"graph":"a>b a>c"},"grid":{"load":[0.1,0.2]},"seed":"1:3"}`)
	f.Fuzz(func(t *testing.T, text string) { acceptedOrExplained(t, file(text)) })
}

func FuzzOverrides(f *testing.F) {
	f.Add("servers=2,4", "load=0.1:0.3:0.1")
	f.Add("speeds=[1,r],[2,2]", "r={from: 1, to: 4, count: 3, scale: log}")
	f.Add("name=a: b #c", "where=servers in [2, 4] and not cancel")
	f.Add("quantiles=p99,50%", "plots={x: load, y: response_p99, title: “x”}")
	f.Add("x=“a, b”,null", `where=x != "c"`)
	f.Fuzz(func(t *testing.T, first, second string) { acceptedOrExplained(t, command(first, second)) })
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"1:1.1:0.1", "[3:1:-1, 7]", "{from: 1e-9, to: 2^10, count: 7, scale: log}", "{from:0,1, to: 90%, step: 1/3}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, values string) { acceptedOrExplained(t, axis(values)) })
}

func FuzzLaw(f *testing.F) {
	for _, seed := range []string{"gamma(mean=1, scv=servers*2)", "Erlang (K = 2; shift: 0,5)", "hyperexponential(p=0.1,rate1=1,rate2=max(2,3)),2", "empirical(file='a b.csv')"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, law string) { acceptedOrExplained(t, command("service="+law)) })
}

func FuzzPointsFile(f *testing.F) {
	f.Add(cleanPoints)
	f.Add("Title;;\nsep\nServers;Spare;Load;Notes\n2;0;0,5;\"a\nb\"\n\n4;1;1,125;\n")
	f.Add("\ufeffservers\tspare\tload\tspeeds\r\n2\t0\t50 %\t[1, 2]\r\n")
	f.Fuzz(func(t *testing.T, table string) { acceptedOrExplained(t, withPoints(table)) })
}
