package measured

// vegeta is the output of vegeta encode: JSON lines, or CSV with no header.
var vegeta = &requestLog{
	name:      "Vegeta log",
	recognize: isVegeta,
	durations: []string{"latency"}, unit: nanosecond,
	stamps: []string{"timestamp"}, stampUnit: nanosecond,
	prepare: func(s *scan) func() error {
		code, cause := optional(s.table, "code"), optional(s.table, "error")
		s.judge = func(cells []string) (reason, error) {
			if cellAt(cells, cause) != "" {
				return failed, nil
			}
			return s.judgeStatus(cells, code), nil
		}
		return nil
	},
}

func isVegeta(f *file) bool {
	return f.has("attack", "code", "latency", "bytes_out") || f.nameColumns(func(first []string) []string {
		if len(first) < 9 || !isAtLeast(first[0], 9e17) || !isAtLeast(first[1], 0) || isAtLeast(first[1], 1000) || !isAtLeast(first[2], 0) {
			return nil
		}
		return []string{"timestamp", "code", "latency", "bytes_out", "bytes_in", "error", "body", "attack", "seq", "method", "url", "headers"}
	})
}
