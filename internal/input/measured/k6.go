package measured

import (
	"fmt"
	"strings"
)

// k6 is the CSV or JSON output of k6, which has a row for each metric of each request.
var k6 = &requestLog{
	name: "k6 log",
	recognize: func(f *file) bool {
		return f.has("metric_name", "timestamp", "metric_value") || f.format == k6JSON && f.table != nil
	},
	durations: []string{"metric_value", "value"}, unit: millisecond,
	stamps:  []string{"timestamp", "time"}, // in a unit that is an option of k6
	prepare: prepareK6,
}

const k6Duration = "http_req_duration"

func prepareK6(s *scan) func() error {
	t := s.table
	metric, kind := optional(t, "metric_name", "metric"), -1
	if s.file.format == k6JSON {
		kind = optional(t, "type")
	}
	expected, status := optional(t, "expected_response"), optional(t, "status")
	chosen, seen := s.filter.uses(metric), newSeriesCounter(t, metric)
	s.relevant = func(cells []string) bool {
		if kind >= 0 && cells[kind] != "Point" {
			return false
		}
		if s.collector.total == 0 {
			seen.add(cells, 1)
		}
		return chosen || strings.EqualFold(cells[metric], k6Duration)
	}
	s.judge = func(cells []string) (reason, error) {
		switch {
		case cellAt(cells, expected) != "":
			return judgeSuccess("expected_response", cells[expected])
		case cellAt(cells, status) != "" && strings.HasPrefix(cells[metric], "http_"):
			return s.judgeStatus(cells, status), nil
		}
		return kept, nil
	}
	_, note := s.notePooled(optional(t, "name"), "names")
	countName, metrics := s.observe, newSeriesCounter(t, metric)
	s.observe = func(cells []string, x float64) {
		countName(cells, x)
		metrics.add(cells, 1)
	}
	return func() error {
		switch {
		case metrics.mixed():
			return fmt.Errorf("where leaves %s: choose one, such as %s", metrics.describe("metrics"), metrics.choices())
		case len(metrics.series) == 1 && !s.Stamps:
			if s.result.Column = metrics.series[0].cells[0]; !isK6Time(strings.ToLower(s.result.Column)) {
				s.unit = 0
			}
		case len(seen.series) > 0 && s.leftOut[otherMetric].rows == int64(s.rows):
			return fmt.Errorf("the k6 log has no %s: choose a metric, such as %s", k6Duration, seen.choices())
		}
		return note()
	}
}

// isK6Time knows k6's own metrics that are times. A script's own may be anything.
func isK6Time(metric string) bool {
	return strings.HasPrefix(metric, "http_req_") && metric != "http_req_failed" ||
		metric == "iteration_duration" || metric == "group_duration" || metric == "grpc_req_duration"
}
