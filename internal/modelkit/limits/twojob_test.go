package limits_test

import (
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
)

// sharedServer is two jobs at a processor-sharing server, where a later job delays an earlier one.
// A tagged job of class 1 is three times as long.
type sharedServer struct {
	tasks         *limits.Tasks
	tagged, other float64
}

func (p *sharedServer) Draw(class int) (alone, minLead, maxLead float64) {
	p.tagged, p.other = p.tasks.Next()*float64(1+2*class), p.tasks.Next()
	return p.tagged, -p.tagged, p.other
}

func (p *sharedServer) Response(lead float64) float64 {
	return p.tagged + min(p.tagged+min(lead, 0), p.other-max(lead, 0))
}

func sharedServerPairs(arrivals, service string) limits.Pairs {
	return limits.Pairs{
		Classes: []limits.Class{{Prefix: "short_"}, {Prefix: "long_"}}, Point: open.Point{Arrivals: open.Arrivals{Gaps: law(arrivals)}, Service: law(service)},
		Start: func(_ dist.Streams, tasks *limits.Tasks) limits.Pair { return &sharedServer{tasks: tasks} },
	}
}

// Under processor sharing a job of length x takes x/(1 − load) on average, whatever the law.
func TestTwoJobsThatOvertake(t *testing.T) {
	got := modeltest.SimulateControlled(t, sharedServerPairs("exponential", "gamma(mean=2, scv=2)").System(), 0.01)
	for name, want := range map[string]float64{
		"short_light_traffic_response": 2, "short_light_traffic_slope": 2 * 2,
		"long_light_traffic_response": 6, "long_light_traffic_slope": 6 * 2,
	} {
		modeltest.Agree(t, name, got[name], want, 0)
	}
}

func TestTwoJobsAtTheEdges(t *testing.T) {
	if got := modeltest.Simulate(t, sharedServerPairs("erlang(k=2)", "exponential").System(), 0.05); len(got) != 2 {
		t.Errorf("there is no slope without Poisson arrivals, but got %+v", got)
	}
	got := modeltest.Simulate(t, sharedServerPairs("exponential", "pareto(shape=1.9)").System(), 0.05)
	if slope, response := got["long_light_traffic_slope"], got["long_light_traffic_response"]; slope.Status != "infinite" || response.Note == "" {
		t.Errorf("with infinite variance, got %+v and %+v", slope, response)
	}

	batches := sharedServerPairs("exponential", "exponential")
	var err error
	if batches.Gaps, err = dist.Empirical([]float64{0, 0, 3}); err != nil {
		t.Fatal(err)
	}
	if batches.System() != nil {
		t.Error("jobs that arrive together meet at any load, but have an estimator")
	}
}
