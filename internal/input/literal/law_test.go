package literal_test

import (
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/inputtest"
)

func TestLawsInFlowStyle(t *testing.T) {
	const both = "erlang(k=2, mean=1) | exponential(mean=2)"
	for _, text := range []string{
		"grid: {service: [erlang(k=2, mean=1), exponential(mean=2)]}",
		"grid:\n  service: [erlang(k=2,\n    mean=1), exponential(rate=0,5)]",
		"grid:\n  service: [“Erlang (K = 2; Mean = 1)”, 'exponential(mean=max(1, 2))']",
		"grid:\n  service:\n  - erlang(k=2, mean=1)\n  - exponential(mean=2)",
		"points: [{service: erlang(k=min(2, 3), mean=1), seed: 1}, {service: exponential(mean=2)}]",
	} {
		inputtest.File(inputtest.Forkjoin+"params: {servers: 2, load: 0.5}\n"+text).Check(t, "service", both)
	}
	inputtest.Command("service=erlang(k=2,mean=1),exponential(mean=2)").Check(t, "service", both)
	inputtest.Command("service=erlang(2, 1)").Refused(t, "must be name=value")
	inputtest.Command("service=gamma(mean=1, mean=2)").Refused(t, "given twice")
	inputtest.Command("service=gamma(scv=1,000)").Refused(t, "ambiguous")
	inputtest.Command("service=exponental").Refused(t, `unknown law "exponental"`, "exponential")
	inputtest.File(inputtest.Forkjoin+"params: {servers: 2, load: 0.5}\ngrid:\n  service: [erlang(k=2, exponential]").Refused(t, "4:13", "do not close")
}

func FuzzLaw(f *testing.F) {
	for _, seed := range []string{"gamma(mean=1, scv=servers*2)", "Erlang (K = 2; shift: 0,5)", "hyperexponential(p=0.1,rate1=1,rate2=max(2,3)),2", "empirical(file='a b.csv')"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, law string) { inputtest.AcceptedOrExplained(t, inputtest.Command("service="+law)) })
}
