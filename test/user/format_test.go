package user

import (
	"maps"
	"os"
	"path/filepath"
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
			sameRows := func(when string) {
				rows := records(run(t, dir, "forksweep", "export", "old"))
				if len(rows) != len(stored) {
					t.Fatalf("%s: %d rows, want %d", when, len(rows), len(stored))
				}
				for i, row := range rows {
					maps.DeleteFunc(row, func(column, _ string) bool { _, known := stored[i][column]; return !known })
					if !maps.Equal(row, stored[i]) {
						t.Errorf("%s: got %v, want %v", when, row, stored[i])
					}
				}
			}
			sameRows("as stored")
			run(t, dir, "forksweep", "status", "old")
			run(t, dir, "forksweep", "report", "old")

			resume := []string{"run", filepath.Join("old", "experiment.yaml"), "--out"}
			if said := run(t, dir, "forksweep", append(resume, "old")...); !strings.Contains(said, "Nothing had to be computed") {
				t.Errorf("stored work was not used:\n%s", said)
			}
			// The stored law has four samples, which a run now says are too few.
			for _, row := range stored {
				if row["kind"] == "estimate" && row["value"] != "" {
					row["status"] = "imprecise"
					delete(row, "note")
				}
			}
			sameRows("resumed")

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
