package measured

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// jmeter is JMeter's CSV log, whose columns, separator and header are optional.
var jmeter = &requestLog{
	name:      "JMeter log",
	recognize: isJMeter,
	durations: []string{"elapsed", "latency", "connect", "idletime"}, unit: millisecond,
	stamps: []string{"timestamp"}, stampUnit: millisecond,
	prepare: prepareJMeter,
}

func isJMeter(f *file) bool {
	if f.has("elapsed") {
		return slices.Contains(f.table.names(), "timeStamp") || f.has("responsecode") || f.has("threadname") || f.has("label", "success")
	}
	return f.nameColumns(func(first []string) []string {
		names := []string{"timeStamp", "elapsed", "label", "responseCode", "responseMessage", "threadName", "dataType", "success"}
		success := slices.IndexFunc(first, func(cell string) bool { _, ok := parseTruth(cell); return ok })
		if success != 6 && success != 7 || !isAtLeast(first[0], 9e11) && !isDate(first[0]) || !isAtLeast(first[1], 0) {
			return nil
		}
		return append(names[:success], "success")
	})
}

func prepareJMeter(s *scan) func() error {
	success, code, message := optional(s.table, "success"), optional(s.table, "responsecode"), optional(s.table, "responsemessage")
	s.judge = func(cells []string) (reason, error) {
		if !s.keepSums && strings.HasPrefix(cellAt(cells, message), "Number of samples in transaction") {
			return sumOfOthers, nil
		}
		if success < 0 {
			return s.judgeStatus(cells, code), nil
		}
		return judgeSuccess("success", cells[success])
	}
	labels, note := s.notePooled(optional(s.table, "label"), "labels")
	return func() error {
		// JMeter names the parts of a sample, such as redirects, by its label and a number.
		for _, parent := range labels.series {
			if label := strings.Join(parent.cells, ""); labels.byCells[label+"-0\x00"] != nil && !s.All {
				s.warn(0, "the rows labelled %s may include the times of those labelled %s; choose one kind with where", usertext.Quote(label), usertext.Quote(label+"-0"))
				break
			}
		}
		return note()
	}
}

// judgeSuccess reads a column that is true for a request that succeeded.
func judgeSuccess(name, cell string) (reason, error) {
	succeeded, ok := parseTruth(cell)
	if !ok {
		if succeeded, ok = usertext.Bool(cell); !ok {
			return kept, fmt.Errorf("%s is %s, not true or false: mend the row, or take every request with all=true", name, usertext.Quote(cell))
		}
	}
	return failedIf(!succeeded), nil
}
