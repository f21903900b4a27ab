package user

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Each folder in testdata was written by the release that introduced its format, and is never made anew.
// Beside it is its summary as that release exported it.
func TestRunDirectoriesOfEveryFormatResume(t *testing.T) {
	for _, format := range []string{"format-1"} {
		t.Run(format, func(t *testing.T) {
			dir := copyOf(t, filepath.Join("test", "user", "testdata", format), "old")
			stored := records(string(must(os.ReadFile(filepath.Join("testdata", format+".csv")))))
			// lost lists the stored rows that the directory does not have, apart from some columns.
			lost := func(ignored ...string) (missing []record) {
				rows := records(run(t, dir, "forksweep", "export", "old"))
				for _, want := range stored {
					if !slices.ContainsFunc(rows, func(row record) bool {
						for column, cell := range want {
							if row[column] != cell && !slices.Contains(ignored, column) {
								return false
							}
						}
						return true
					}) {
						missing = append(missing, want)
					}
				}
				return missing
			}
			if rows := records(run(t, dir, "forksweep", "export", "old")); len(rows) != len(stored) || lost() != nil {
				t.Errorf("as stored: got %v, want %v", rows, stored)
			}
			summary := must(os.ReadFile(filepath.Join(dir, "old", "summary.parquet")))
			run(t, dir, "forksweep", "status", "old")
			run(t, dir, "forksweep", "report", "old")

			resume := []string{"run", filepath.Join("old", "experiment.yaml"), "--out"}
			// A later build may add formulas, under a new id. It may change a row only in its status, and must keep the summary.
			said := run(t, dir, "forksweep", append(resume, "old")...)
			if strings.Contains(said, "Simulated") {
				t.Errorf("stored work was not used:\n%s", said)
			}
			if changed := lost("work", "note"); changed != nil {
				kept, _ := os.ReadFile(filepath.Join(dir, "old", "summary-earlier-1.parquet"))
				if !bytes.Equal(kept, summary) || lost("work", "note", "status") != nil {
					t.Errorf("resumed: these rows changed: %v", changed)
				}
			}

			if said := run(t, dir, "forksweep", append(resume, "old", "precision=0.1%")...); !strings.Contains(said, "Simulated") {
				t.Errorf("a tighter precision took no work:\n%s", said)
			}
			run(t, dir, "forksweep", append(resume, "new", "precision=0.1%")...)
			extended, fresh := records(run(t, dir, "forksweep", "export", "old")), records(run(t, dir, "forksweep", "export", "new"))
			for i, row := range fresh {
				// Stored theory may differ in its last digits from this architecture's.
				if row["kind"] == "estimate" && !maps.Equal(row, extended[i]) {
					t.Errorf("extended: got %v, want %v", extended[i], row)
				}
			}
		})
	}
}
