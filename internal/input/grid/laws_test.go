package grid_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func TestLawsByPercentilesAndMixtures(t *testing.T) {
	inputtest.Command("service=Percentiles(P99.9=9*x; p50: 2)", "x=1,2").Check(t, "service", "percentiles(p50=2, p99.9=9) | percentiles(p50=2, p99.9=18)")
	inputtest.Command("service=mixture(usual=Log-Normal(p50=2, p99=9), rare=mixture(usual=10*x, rare=exponential, p=0.5), p=x/100)", "x=2").Check(t, "service",
		"mixture(usual=lognormal(p50=2, p99=9), rare=mixture(usual=deterministic(mean=20), rare=exponential(mean=1), p=0.5), p=0.02)")
	inputtest.Command("service=mixture(usual=1, rare=slow, p=0.1)", "slow=erlang(k=2)").Check(t, "service", "mixture(usual=deterministic(mean=1), rare=erlang(k=2, mean=1), p=0.1)")
	inputtest.Command("service=mixture(usual=1, p=0.1)").Refused(t, "needs two laws")
	inputtest.Command("service=mixture(usual=1, rare=normal(mean=2), p=0.1)").Refused(t, "rare of mixture", "lognormal")
	inputtest.Command("service=mixture(usual=1, rare=1<2, p=0.1)").Refused(t, "rare of mixture")
	inputtest.Command("service="+strings.Repeat("mixture(p=0.5, rare=1, usual=", 20)+"1"+strings.Repeat(")", 20)).Refused(t, "at most 15 mixtures")
}

func TestArrivals(t *testing.T) {
	inputtest.Command("arrivals=Poisson,mmpp(ratio=3, share=1/4, length=20)").Check(t, "arrivals", "exponential(mean=1) | mmpp(ratio=3, share=0.25, length=20)")
	inputtest.Command("arrivals=poisson(rate=80)").Refused(t, "poisson alone")
	inputtest.Command("arrivals=poison").Refused(t, `did you mean "poisson"`)
	inputtest.Command("arrivals=trce(file=log.csv)").Refused(t, `did you mean "trace"`)
	inputtest.Command("service=poisson").Refused(t, "law of counts")
	inputtest.Command("service=mmpp(ratio=3, share=0.25, length=20)").Refused(t, "only as the arrivals")
	inputtest.Command("service=arrivals", "arrivals=mmpp(ratio=3, share=0.25, length=20)").Refused(t, "only as the arrivals")
}

func withFiles(params string, files map[string]string) inputtest.Input {
	return inputtest.Input{Text: inputtest.Forkjoin + "params:\n  servers: 2\n  load: 0.5\n  " + params, Beside: files}
}

// asAWorkerSees reads a law back from the point's key and the bytes of its data.
func asAWorkerSees(t *testing.T, in inputtest.Input, name string) dist.Law {
	t.Helper()
	_, points := in.Accepted(t)
	var data []*param.Data
	for _, value := range points[0].Params.Values {
		data = append(data, value.Data()...)
	}
	schema := points[0].Params.Schema
	set, err := schema.Decode(points[0].Params.Key(), func(hash string) (*param.Data, error) {
		i := slices.IndexFunc(data, func(d *param.Data) bool { return d.Hash == hash })
		return param.DecodeData(hash, data[i].Bytes)
	})
	if err != nil {
		t.Fatal(err)
	}
	return set.Law(name)
}

func TestAMixtureOfMeasuredLawsReachesWorkers(t *testing.T) {
	files := map[string]string{"in/fast one.csv": "1\n3\n2\n", "slow.csv": "30\n10\n"}
	in := withFiles("service: mixture(usual=empirical(file='in/fast one.csv', shift=1), rare=empirical(file=slow.csv, scale=2), p=0.25, scale=4)", files)
	if law := asAWorkerSees(t, in, "service"); law.Mean() != 4*(0.75*3+0.25*40) || law.Quantile(1) != 240 {
		t.Errorf("%s has mean %v and maximum %v", law, law.Mean(), law.Quantile(1))
	}
}

func TestATraceReachesWorkersInOrder(t *testing.T) {
	want := []float64{5, 1, 0, 7, 2}
	files := map[string]string{"gaps.csv": "5\n1\n0\n7\n2\n", "log.csv": "at\n100\n106\n105\n106\n113\n115\n"}
	for _, law := range []string{"trace(file=gaps.csv)", "trace(file=log.csv, stamps=true)"} {
		got := make([]float64, 10)
		dist.Streams{}.Times("arrivals", asAWorkerSees(t, withFiles("arrivals: "+law, files), "arrivals"), 1).Fill(got)
		if start := slices.Index(got, 5); !slices.Equal(got[start:start+5], want) {
			t.Errorf("%s gives %v", law, got)
		}
	}
	withFiles("service: trace(file=gaps.csv)", files).Refused(t, "only as the arrivals")
	withFiles("arrivals: mixture(usual=1, rare=trace(file=gaps.csv), p=0.1)", files).Refused(t, "not an arrival process")
}

func TestStampsAndGapsAreNotTakenForEachOther(t *testing.T) {
	files := map[string]string{}
	for i := range 400 {
		files["stamps.csv"] += fmt.Sprintln(1000 + 10*i + i*i%31)
		files["gaps.csv"] += fmt.Sprintln(1 + i*i*i%997)
		files["coarse.csv"] += fmt.Sprintln(1000 + i/10)
	}
	withFiles("arrivals: trace(file=stamps.csv)", files).Refused(t, "stamps=true")
	for law, warning := range map[string]string{
		"stamps.csv, stamps=true": "", "stamps.csv, stamps=false": "", "gaps.csv": "",
		"gaps.csv, stamps=true": "far out of order", "coarse.csv, stamps=true": "90% of the time stamps repeat",
	} {
		e, _ := withFiles("arrivals: trace(file="+law+")", files).Accepted(t)
		if got := fmt.Sprint(e.Warnings()); !strings.Contains(got, warning) || warning == "" && len(e.Warnings()) > 0 {
			t.Errorf("%s: got warnings %s, want %q", law, got, warning)
		}
	}
}

func TestNewLawsTakeUnits(t *testing.T) {
	const mixed = "mixture(usual=lognormal(p50=0.002, p99.9=0.009), rare=deterministic(mean=1), p=0.01)"
	inputtest.Command("service=mixture(usual=lognormal(p50=2ms, p99.9=9ms), rare=1s, p=0.01)").Check(t, "service", mixed)
	inputtest.Command("service=mixture(usual=fast, rare=1s, p=0.01)", "fast=lognormal(p50=2ms, p99.9=9ms)").Check(t, "service", mixed)
	inputtest.Command("service=law", "law=mixture(usual=lognormal(p50=2ms, p99.9=9ms), rare=1s, p=0.01)").Check(t, "service", mixed)
	inputtest.Command("service=1ms", "arrivals=law", "law=poisson,mmpp(ratio=3, share=0.25, length=2min),mixture(usual=1, rare=9, p=0.1)").Check(t, "arrivals",
		"exponential(mean=1) | mmpp(ratio=3, share=0.25, length=120) | mixture(usual=deterministic(mean=1), rare=deterministic(mean=9), p=0.1)")
	inputtest.Command("service=1ms", "arrivals=mmpp(ratio=3, share=0.25, length=20)").Refused(t, "length of mmpp", "needs a unit")
	inputtest.Command("service=mixture(usual=exponential, rare=1s, p=0.01)").Refused(t, "left at its default")
	inputtest.Command("service=mixture(usual=1ms, rare=9, p=0.01)").Refused(t, "rare of mixture", "needs a unit")
	inputtest.Command("service=exponential(mean=1ms, scale=2ms)").Refused(t, "pure number")
	files := map[string]string{"a.csv": "5\n1\n6\n"}
	in := withFiles("service: mixture(usual=empirical(file=a.csv, unit=ms), rare=1s, p=0.5)\n  arrivals: trace(file=a.csv)", files)
	if law := asAWorkerSees(t, in, "service"); law.Mean() != 0.502 {
		t.Errorf("%s has mean %v", law, law.Mean())
	}
}
