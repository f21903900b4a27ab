package engine

import (
	"strings"
	"testing"

	"github.com/forksweep/forksweep/model"
)

func TestFewSamplesAreDoubted(t *testing.T) {
	for _, c := range []struct {
		metric       string
		kind         model.Kind
		value        float64
		samples      int64
		tasks, spare float64
		needed       string
	}{
		{"response_p99", model.Estimate, 5, 999, 1, 0, "1,000"},
		{"response_p99", model.Estimate, 5, 1000, 1, 0, ""},
		{"response_p99", model.Estimate, 5, 200, 64, 0, "64,000"}, // 10/(1 − 0.99^(1/64))
		{"response_p99", model.Estimate, 5, 100_000, 64, 0, ""},
		{"response_p99", model.Estimate, 5, 99, 2, 1, "100"}, // both tasks are late with chance 0.1²
		{"edit_response_p99.9", model.UpperBound, 5, 200, 1, 0, "10,000"},
		{"response_over_50ms", model.Estimate, 1e-4, 200, 1, 0, "100,000"},
		{"response_mean", model.Estimate, 5, 200, 64, 0, "930"},
		{"response_mean", model.Estimate, 5, 200, 4, 0, ""},
		{"response_mean", model.Exact, 5, 3, 1, 0, ""},
		{"utilization", model.Estimate, 0.5, 200, 64, 0, ""},
	} {
		f := Finding{Metric: c.metric, Kind: c.kind, Value: c.value, Status: OK}
		doubted := (&SampleCheck{param: "service", samples: c.samples, tasks: c.tasks, spare: c.spare}).Apply(&f)
		if doubted != (c.needed != "") || doubted != (f.Status == Imprecise) || doubted && !strings.Contains(f.Note, "about "+c.needed+" samples") {
			t.Errorf("%+v: %s, %s", c, f.Status, f.Note)
		}
	}
}
