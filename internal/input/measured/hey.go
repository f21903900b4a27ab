package measured

import "slices"

// hey is the output of hey -o csv.
var hey = &requestLog{
	name: "hey log",
	recognize: func(f *file) bool {
		return f.has("response_time", "status_code") && (f.has("dns_dialup") || slices.Contains(f.table.names(), "response-time"))
	},
	durations: []string{"response_time", "dns_dialup", "dns", "request_write", "response_delay", "response_read"}, unit: second,
	stamps: []string{"offset"}, stampUnit: second,
	prepare: func(s *scan) func() error {
		status := optional(s.table, "status_code")
		s.judge = func(cells []string) (reason, error) { return s.judgeStatus(cells, status), nil }
		return nil
	},
}
